"""The process in which a target runs.

It is started as a script and imports nothing of chamfer-verify, so that a user's own `verify.py` or
`lattices.py` is the one that their code gets. It also runs in other environments, so it keeps to
what Python 3.7 and NumPy 1 have.

The parent first sends a Source, and gets None once it is loaded, or the reason why it cannot be.
Then each request names `call` or `call_each`, with its arguments, and gets an Outcome or Answers.
During `call_each` the worker keeps the number of the current image in a file that both have mapped,
so that a crash or a hang is traced to its case.
"""

from __future__ import annotations

import importlib
import importlib.util
import io
import mmap
import os
import pickle
import signal
import sys
import time
import traceback
from collections.abc import Callable, MutableSequence, Sequence
from multiprocessing.connection import Connection
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

# Each is an expression in `image`, so that a reproduction shows the very code that ran.
LAYOUTS = {
    "c": "image.copy()",
    "fortran": "np.array(image, order='F')",
    "reversed": "np.flip(np.flip(image).copy())",
    "gapped": "np.stack([image, image == 0], axis=-1)[..., 0]",
    "read-only": "np.frombuffer(image.tobytes(), image.dtype).reshape(image.shape)",
    "unaligned": "np.ndarray(image.shape, image.dtype, bytearray(1) + image.tobytes(), offset=1)",
}
_LAY_OUT = {name: eval(f"lambda image: {code}", {"np": np}) for name, code in LAYOUTS.items()}

ARRAYS = ("image", "domain", "cost")  # the inputs that have a layout, and that a target can change
FURTHER_INPUTS = ("spacing", "domain", "cost")  # in the order in which a request has them

DEATHS = ("crash", "hang")  # the faults after which the target's process is gone

POSITION_BYTES = 8

_PICKLE_PROTOCOL = 4  # which every Python that we run in can read

_NUMBER_KINDS = "biuf"  # of numpy's dtypes: bool, signed, unsigned and float


class Source(NamedTuple):
    """Where a worker finds its function."""

    module: str  # or a file
    function: str
    folder: str | None = None  # where the user's own modules are
    library: str | None = None  # imported first, so that a broken install is a set-up error


class Outcome(NamedTuple):
    """A map, or the kind of fault that left none."""

    values: Any = None
    fault: str | None = None
    message: str = ""


class Answers(NamedTuple):
    """The outcomes for the first `answered` images of a stack, each by its position there."""

    answered: int
    maps: list[tuple[Any, Any]]  # for each type and shape: the positions, and the maps in one array
    faults: dict[int, tuple[str, str]]  # the kind of fault, and its message


class _Pickler(pickle.Pickler):
    """Arrays go as plain bytes, since NumPy 1 cannot read the pickles of NumPy 2."""

    def persistent_id(self, item: Any) -> Any:
        if not isinstance(item, np.ndarray):
            return None
        return item.dtype.str, item.shape, item.tobytes()


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, parts: Any) -> Any:
        dtype, shape, content = parts
        return np.frombuffer(content, dtype).reshape(shape).copy()


def send(channel: Connection, message: Any) -> None:
    pickled = io.BytesIO()
    _Pickler(pickled, _PICKLE_PROTOCOL).dump(message)
    channel.send_bytes(pickled.getbuffer())


def receive(channel: Connection) -> Any:
    return _Unpickler(io.BytesIO(channel.recv_bytes())).load()


def layout_of(array_name: str, layout: str) -> str:
    """One array's name in LAYOUTS. "fortran" is for all arrays, and "cost:fortran" for that one."""
    only_for, _, name = layout.rpartition(":")
    return name if only_for in ("", array_name) else "c"


def coordinates_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of a result that names a point for each cell of an image."""
    return (len(shape), *shape)


def wrong_shape(returned: tuple[int, ...], shape: tuple[int, ...]) -> Outcome:
    return Outcome(fault="wrong-shape", message=f"It returned shape {returned} for shape {shape}.")


def call(
    function: Callable[..., Any], image: Any, layout: str, arguments: dict[str, Any]
) -> Outcome:
    """Call the target on copies of the arrays in this layout, and see that it gives a map."""
    given = _LAY_OUT[layout_of("image", layout)](image)
    further = {
        name: _LAY_OUT[layout_of(name, layout)](array)
        for name, array in arguments.items()
        if name in ARRAYS and array is not None
    }
    try:
        result = function(given, **{**arguments, **further})
        values = np.array(result)  # a copy: the target may reuse its buffer
    except ChildProcessError as error:
        return Outcome(fault="crash", message=_readable(str(error)))
    except (Exception, SystemExit) as error:
        return Outcome(fault="exception", message=_describe(error))

    if values.dtype.kind not in _NUMBER_KINDS:
        message = f"It returned {_name_of(result, values)}, not an array of real numbers."
        return Outcome(fault="wrong-shape", message=message)
    if values.shape != image.shape and values.shape != coordinates_shape(image.shape):
        return wrong_shape(values.shape, image.shape)
    if _differs(given, image):
        return _modified(values, "image" if further else "array")
    for name, array in further.items():
        if _differs(array, arguments[name]):
            return _modified(values, name)
    return Outcome(values)


def _differs(copy: Any, original: Any) -> bool:
    return bool(copy.shape != original.shape or copy.tobytes() != original.tobytes())


def _modified(values: Any, name: str) -> Outcome:
    return Outcome(values, "modified-input", f"It changed the {name} that it was given.")


def call_each(
    function: Callable[..., Any],
    images: Any,
    arguments: dict[str, Any],
    seconds: float,
    position: MutableSequence[int] | memoryview,
) -> Answers:
    """Call the target on one image after another, and report back once `seconds` have passed."""
    report_at = time.monotonic() + seconds
    outcomes: list[Outcome] = []
    for image in images:
        position[0] = len(outcomes)
        outcomes.append(call(function, image, "c", arguments))
        if time.monotonic() > report_at:
            break
    return gathered(outcomes)


def gathered(outcomes: Sequence[Outcome]) -> Answers:
    maps: dict[Any, dict[int, Any]] = {}
    faults = {}
    for position, (values, fault, message) in enumerate(outcomes):
        if values is not None:
            maps.setdefault((values.dtype, values.shape), {})[position] = values
        if fault:
            faults[position] = (fault, message)
    stacked = [(np.array([*alike]), np.array([*alike.values()])) for alike in maps.values()]
    return Answers(len(outcomes), stacked, faults)


def _name_of(result: Any, values: Any) -> str:
    name = type(result).__name__
    return f"{name} of dtype {values.dtype}" if values.ndim else name


def _describe(error: BaseException) -> str:
    return _readable("".join(traceback.format_exception_only(type(error), error)).strip())


def _readable(message: str) -> str:
    """Half of a surrogate pair, as from a file name that is not UTF-8, fits into no report."""
    return message.encode(errors="backslashreplace").decode()


def _load(source: Source) -> Callable[..., Any]:
    if source.library:
        importlib.import_module(source.library)
    if source.folder:
        sys.path.insert(0, source.folder)

    found: Any
    if source.module.endswith(".py"):
        found = _import_file(Path(source.module))
    else:
        found = importlib.import_module(source.module)
    for attribute in source.function.split("."):
        found = getattr(found, attribute)
    if not callable(found):
        raise TypeError(f"{source.function} is not a function")
    return found  # type: ignore[no-any-return]


def _import_file(path: Path) -> ModuleType:
    """The file as a module that can import its neighbours, and displaces none that is loaded."""
    sys.path.insert(0, str(path.parent))
    name = "target" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    spec.loader.exec_module(module)
    return module


def _watch(lifeline: int, channel: int) -> None:
    """End this process group when the parent lets go of the lifeline, however it dies.

    The watcher is a process, since a thread could not run while a hung target holds the GIL.
    """
    if os.fork() == 0:
        os.close(channel)
        os.read(lifeline, 1)  # nothing is ever written, so this returns when the pipe closes
        os.killpg(0, signal.SIGKILL)
    os.close(lifeline)


def main() -> None:
    channel, lifeline, position_file = map(int, sys.argv[1:])
    del sys.argv[1:]  # the target may read its command line
    our_folder = Path(__file__).resolve().parent
    sys.path[:] = [folder for folder in sys.path if Path(folder).resolve() != our_folder]
    os.set_inheritable(channel, False)  # a child that held it open would hide our crash
    _watch(lifeline, channel)

    position = memoryview(mmap.mmap(position_file, POSITION_BYTES)).cast("q")
    os.close(position_file)
    parent = Connection(channel)
    try:
        function = _load(Source(*receive(parent)))
    except BaseException as error:
        send(parent, _describe(error))
        return
    send(parent, None)
    while True:
        task, *details = receive(parent)
        if task == "call":
            send(parent, tuple(call(function, *details)))
        else:
            images, arguments, seconds = details
            send(parent, tuple(call_each(function, images, arguments, seconds, position)))


if __name__ == "__main__":
    main()
