"""Running a suite. A task that has been performed is a job."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from lattices.base.errors import InputError
from verify.cases.given import read_given
from verify.documents.base import combined
from verify.documents.findings import INTERRUPTED, Conformance, Finding
from verify.documents.masks import Certificate
from verify.documents.runs import Job, Run
from verify.fuzz.conformance import fuzz
from verify.proofs.certify import certify
from verify.suite.build import build_for
from verify.suite.parallel import Call, in_pool, on_cluster
from verify.suite.tasks import FuzzTask, Suite, Task


class Shard(NamedTuple):
    """One of `total` shares of a suite, counting from 1. The tasks are dealt out in turn."""

    number: int
    total: int

    def share_of(self, tasks: Sequence[Task]) -> Sequence[Task]:
        return tasks[self.number - 1 :: self.total]

    def __str__(self) -> str:
        return f"{self.number}/{self.total}"


WHOLE_SUITE = Shard(1, 1)


class Shared(NamedTuple):
    """What all the jobs of a run get."""

    folder: Path
    seed: int
    baseline: Sequence[Finding]
    recording: bool  # the baseline is being updated


def run_suite(
    suite: Suite,
    *,
    seed: int,
    baseline: Sequence[Finding] = (),
    recording: bool = False,
    shard: Shard = WHOLE_SUITE,
    jobs: int = 1,
    scheduler: str | None = None,
    report: Callable[[Job], None] = lambda job: None,
) -> Run:
    """Perform the shard's tasks, `jobs` at a time or on a cluster, and `report` each as it ends.

    Every job gets the same seed, so its result does not depend on the shard, process or machine
    that it runs in.
    """
    tasks = shard.share_of(suite.tasks)
    shared = Shared(suite.folder.absolute(), seed, baseline, recording)
    done = _until_interrupted(_built_and_finished(tasks, shared, jobs, scheduler), report)

    results = [done.get(task.name) or _undecided(task) for task in tasks]
    some_left_out = len(done) < len(tasks)
    some_cut_short = any(job.conformance.partial for job in results if job.conformance)
    return Run(
        verdict=combined([job.verdict for job in results]),
        seed=seed,
        shard=str(shard),
        partial=some_left_out or some_cut_short,
        jobs=tuple(results),
    )


def _built_and_finished(
    tasks: Sequence[Task], shared: Shared, jobs: int, scheduler: str | None
) -> Iterator[Job]:
    """A task whose build fails is not run, since it would test what an earlier build left."""
    errors = build_for(tasks, shared.folder)
    yield from (_undecided(task, error=errors[task.name]) for task in tasks if task.name in errors)
    calls = [partial(perform, task, shared) for task in tasks if task.name not in errors]
    yield from _as_finished(calls, jobs, scheduler)


def _as_finished(calls: Sequence[Call], jobs: int, scheduler: str | None) -> Iterator[Job]:
    if calls and scheduler:
        return on_cluster(calls, scheduler)
    if calls and jobs > 1:
        return in_pool(calls, jobs)
    return (call() for call in calls)


def _until_interrupted(finished: Iterator[Job], report: Callable[[Job], None]) -> dict[str, Job]:
    """The jobs that finish, by name. What was done before Ctrl-C or a pool's death is kept."""
    done = {}
    with suppress(KeyboardInterrupt, BrokenProcessPool):
        for job in finished:
            done[job.name] = job
            report(job)
            # The fuzzer catches Ctrl-C itself, and says so in its result.
            if job.conformance and INTERRUPTED in job.conformance.notes:
                break
    return done


def perform(task: Task, shared: Shared) -> Job:
    """A task that cannot be set up gives a job with an error, so that the others still run."""
    start = time.monotonic()
    result: Conformance | Certificate
    try:
        if isinstance(task, FuzzTask):
            result = _fuzz(task, shared)
        else:
            result = certify(task.contract.metric, shape=task.shape)
    except InputError as error:
        return _undecided(task, error=str(error))
    return Job(
        name=task.name,
        row=task.row,
        column=result.mask_name,
        verdict=result.verdict,
        seconds=round(time.monotonic() - start, 2),
        conformance=result if isinstance(result, Conformance) else None,
        certificate=result if isinstance(result, Certificate) else None,
    )


def _fuzz(task: FuzzTask, shared: Shared) -> Conformance:
    images = [read_given(path, task.contract.in_dimension(task.ndim)) for path in task.images]
    return fuzz(
        task.target,
        task.contract,
        effort=task.budget.effort,
        seed=shared.seed,
        cases=task.budget.cases,
        seconds=task.budget.seconds,
        images=images,
        ndim=task.ndim,
        timeout=task.budget.timeout,
        baseline=shared.baseline,
        recording=shared.recording,
        folder=shared.folder,
    )


def _undecided(task: Task, *, error: str | None = None) -> Job:
    return Job(name=task.name, row=task.row, column=task.column, verdict="undecided", error=error)
