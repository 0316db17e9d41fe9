"""Any program as a target: an image file in, a map file out, and no shell between."""

import io
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

from lattices.base.errors import InputError, one_of
from lattices.files.formats import read_map
from lattices.files.picture import require_size
from lattices.geometry.domain import Array
from verify.targets import protocol
from verify.targets.exchange import WRITERS, in_shape, suffix_of, write_further
from verify.targets.runner import ending, last_words
from verify.targets.worker import ARRAYS, FURTHER_INPUTS, coordinates_shape

FORMATS = tuple(WRITERS)
_OTHER_NAMES = {"tiff": "tif", "text": "txt", "raw": "txt"}
_PLACEHOLDERS = ("{input}", "{output}")
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_SHELL_OPERATORS = ("|", "<", ">", ">>", "&&", "||", ";")

_MOST_PAGES = 65535  # ITK and older releases of libtiff count a file's pages in 16 bits
_MOST_STORED_AXES = 6  # ImageJ's hyperstack: time, depth, channel, row, column and sample
_LOG_TAIL_BYTES = 1 << 16  # far more than the last words, however many paths are taken out of it


def file_suffix(file_format: str | None, ndim: int | None) -> str:
    """The suffix of the files that a command exchanges, if they can hold so many axes."""
    spelled = (file_format or "npy").lower()
    suffix = one_of("file format", _OTHER_NAMES.get(spelled, spelled), FORMATS)
    if ndim and not _can_hold(suffix, ndim):
        raise InputError(f"{suffix} files cannot hold images with {ndim} axes. Use npy.")
    return suffix


def _can_hold(suffix: str, ndim: int) -> bool:
    if suffix == "png":
        return ndim == 2
    if suffix == "tif":
        return ndim >= 2
    return True


def lost_in_file(suffix: str, shape: tuple[int, ...]) -> str | None:
    """Why common readers would take such a file for another shape, or None if they would not.

    Past three axes, a TIFF has its shape only in a note, which any program for it must read.
    """
    if not _can_hold(suffix, len(shape)):
        return f"{suffix} files cannot hold images with {len(shape)} axes"
    if suffix != "tif" or len(shape) != 3:
        return None
    pages = shape[0]
    if pages == 1:
        return "a TIFF of one page is a 2D image to most readers"
    if pages > _MOST_PAGES:
        return f"some readers stop at {_MOST_PAGES} pages of a TIFF"
    return None


def parse_command(command: str, folder: Path) -> list[str]:
    """The words of a command that takes an input file and an output file."""
    if not all(placeholder in command for placeholder in _PLACEHOLDERS):
        raise InputError(
            "the command needs both {input} and {output}, as in 'prog {input} {output}'"
        )
    return split_command(command, folder)


def split_command(command: str, folder: Path) -> list[str]:
    """The command's words, with the program's absolute path as the first."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"cannot split the command into words: {error}") from error
    if not words:
        raise InputError("the command is empty")
    for word in words:
        if word in _SHELL_OPERATORS:
            raise InputError(
                f"the command runs with no shell, so '{word}' would be passed as a word. "
                "Use a script."
            )
    program, *arguments = words
    return [_find_program(program, folder), *arguments]


def _find_program(name: str, folder: Path) -> str:
    """As in a shell, a name with a slash is a path, and any other is looked up on the PATH."""
    path = shutil.which(folder / name if "/" in name else name)
    if path is None:
        raise InputError(f"cannot run {name}: there is no such program, or it is not executable")
    return str(Path(path).absolute())


def require_placeholders(command: str, suffix: str, takes: tuple[str, ...]) -> None:
    """A command has a place for each further input of the contract, and for no other."""
    for name in FURTHER_INPUTS:
        placeholder = f"{{{name}}}"
        if placeholder in command and name not in takes:
            raise InputError(
                f"the command has {placeholder}, and the contract has no {name}. "
                f"Add --takes {name}."
            )
        is_in_the_input_file = suffix == "txt"
        if name in takes and placeholder not in command and not is_in_the_input_file:
            raise InputError(f"the contract takes a {name}, so the command needs {placeholder}")


def filled_in(words: list[str], values: dict[str, str]) -> list[str]:
    """The command's words, with these values for the placeholders of their names."""
    return [_PLACEHOLDER.sub(lambda found: values.get(found[1], found[0]), word) for word in words]


def file_names(suffix: str) -> dict[str, str]:
    """For each placeholder that stands for a file."""
    names = ("input", "output", "domain", "cost")
    return {name: f"{name}.{suffix_of(name, suffix)}" for name in names}


def run_command(image: Array, words: list[str], suffix: str, folder: str, **inputs: Any) -> Array:
    """The map that the program writes for this image, and these further inputs.

    This runs in the worker, as a Python target would, and shows the program's faults as a
    function's: ChildProcessError is a crash, and RuntimeError an exception.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        files = {name: Path(scratch, file) for name, file in file_names(suffix).items()}
        arrays = _write_inputs(files, suffix, image, inputs)
        written = {name: files[name].read_bytes() for name in arrays}
        values = {name: str(files[name]) for name in (*arrays, "output")}
        if inputs.get("spacing") is not None:
            values["spacing"] = ",".join(str(float(length)) for length in inputs["spacing"])

        with tempfile.TemporaryFile() as log:
            status = subprocess.call(filled_in(words, values), stdout=log, stderr=log, cwd=folder)
            said = _last_words_without_scratch(log, scratch)

        if status != 0:
            fault = ChildProcessError if status < 0 else RuntimeError
            raise fault(f"The command {ending(status)}. {said}".strip())
        if not files["output"].exists():
            raise RuntimeError(f"The command wrote no output file. {said}".strip())
        for name, array in arrays.items():
            if files[name].is_file() and files[name].read_bytes() != written[name]:
                array[...] = array == 0  # the caller sees a changed file as a changed array
        try:
            return _read_output(files["output"], image.shape)
        except InputError as error:
            raise RuntimeError(_without_scratch(str(error), scratch)) from None


def _write_inputs(
    files: dict[str, Path], suffix: str, image: Array, inputs: dict[str, Any]
) -> dict[str, Array]:
    """The arrays that were written, by their placeholders."""
    in_the_same_file = inputs if suffix == "txt" else {}
    WRITERS[suffix](str(files["input"]), image, **in_the_same_file)
    further = {name: inputs[name] for name in ARRAYS if inputs.get(name) is not None}
    for name, array in further.items():
        write_further(str(files[name]), name, array)
    return {"input": image, **further}


def _read_output(path: Path, shape: tuple[int, ...]) -> Array:
    """The map or the coordinates in a file. In an image format, axes of length 1 may differ."""
    if path.suffix == ".txt":
        outcome = protocol.read_map(path.read_bytes(), shape)
        if outcome.fault:
            raise InputError(outcome.message)
        return np.asarray(outcome.values)
    for wanted in (shape, coordinates_shape(shape)):
        for reading in _readings(path, len(wanted)):
            values: Array = in_shape(reading, wanted) if path.suffix != ".npy" else reading
            if values.shape == wanted:
                return np.array(values)  # a copy: the file may be mapped
    return np.array(read_map(path, len(shape)).values)


def _readings(path: Path, expected_ndim: int) -> Iterator[Array]:
    """The arrays that a file can be taken for, the likeliest first."""
    for ndim in (expected_ndim, *range(_MOST_STORED_AXES + 1)):
        with suppress(InputError):  # the file has another number of axes, or is damaged
            yield read_map(path, ndim).values
    if path.suffix == ".tif":
        with suppress(Exception):  # a damaged file, which `read_map` describes better
            yield from _grey_pages(path)


def _grey_pages(path: Path) -> Iterator[Array]:
    """A TIFF's pages, if they are plain grey, whatever its description says of them.

    A writer may drop an axis of length 1 from the pages alone, as tifffile does in ImageJ's form.
    """
    import tifffile  # noqa: PLC0415 (it is slow to load, and most commands need none of it)

    with tifffile.TiffFile(path, is_shaped=False, is_imagej=False, is_ome=False) as file:
        first = file.pages.first
        if first.photometric == tifffile.PHOTOMETRIC.MINISBLACK and first.samplesperpixel == 1:
            require_size((len(file.pages), *first.shape), path)
            yield file.asarray(key=slice(None))


def _last_words_without_scratch(log: IO[bytes], scratch: str) -> str:
    """The paths go first. Else the cut might leave half of one, and would move with its length."""
    size = log.seek(0, os.SEEK_END)
    log.seek(max(0, size - _LOG_TAIL_BYTES))
    tail = _without_scratch(os.fsdecode(log.read()), scratch)
    return last_words(io.BytesIO(os.fsencode(tail)))


def _without_scratch(message: str, scratch: str) -> str:
    """The message, with "..." for the folders whose names differ from run to run.

    Those are the case's scratch folder, and the worker's, which holds it and is the TMPDIR of the
    program. A program may print either with its links resolved, or the first by a relative path.
    """
    case_folder = Path(scratch)
    for folder in (case_folder, case_folder.parent):
        spellings = {str(folder), str(folder.resolve())}
        for spelling in sorted(spellings, key=len, reverse=True):  # one may hold the other
            message = message.replace(spelling, "...")
    relative_path = rf"(?<![\w./-])[\w./-]*{re.escape(case_folder.name)}"
    return re.sub(relative_path, "...", message)
