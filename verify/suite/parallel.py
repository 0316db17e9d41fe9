"""Making calls in other processes: a local pool, or a Dask cluster. Jobs come as they finish."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import TypeVar

from verify.check.cluster import connected, results
from verify.documents.runs import Job

Call = Callable[[], Job]  # it must be one that pickle can send
Result = TypeVar("Result")

_ONE_AT_A_TIME = threading.Lock()


def in_pool(calls: Sequence[Callable[[], Result]], processes: int) -> Iterator[Result]:
    """No process of the pool outlives this one, however it ends.

    Each waits on the far end of a pipe, the lifeline, which closes when this process lets go of
    its own end or dies.
    """
    context = multiprocessing.get_context("spawn")
    their_lifeline, lifeline = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(
        max_workers=min(processes, len(calls)),
        mp_context=context,
        initializer=_follow_parent,
        initargs=(their_lifeline,),
    )
    try:
        futures = [pool.submit(call) for call in calls]
        for future in as_completed(futures):
            yield future.result()
        pool.shutdown()  # with all work done, the processes may end in good order
    finally:
        lifeline.close()
        pool.shutdown(cancel_futures=True)


def _follow_parent(lifeline: Connection) -> None:
    """In a pool process: leave Ctrl-C to the parent, and end when the lifeline closes."""

    def exit_when_closed() -> None:
        with suppress(EOFError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_when_closed, daemon=True).start()


def on_cluster(calls: Sequence[Call], address: str) -> Iterator[Job]:
    with connected(address) as client:
        futures = [client.submit(_call_alone, call, pure=False) for call in calls]
        yield from results(futures)


def _call_alone(call: Call) -> Job:
    """A Dask worker runs tasks in threads, and Hypothesis keeps global state."""
    with _ONE_AT_A_TIME:
        return call()
