"""Writing files whole or not at all."""

import errno
import os
import secrets
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from lattices.base.errors import InputError

_NAME_TAIL = 40  # characters of a name that its scratch file keeps, so that it is never too long
_BLOCK_BYTES = 1 << 20
_CANNOT_ALLOCATE = (errno.EINVAL, errno.EOPNOTSUPP, errno.ENOSYS)  # on this kind of file system


def refuse_overwriting(output: Path, *inputs: Path | None) -> None:
    """Raise if the output is one of the inputs, under any name."""
    for source in inputs:
        if source and output.exists() and source.exists() and output.samefile(source):
            raise InputError(
                f"{output} is an input, and would be overwritten. Choose another name."
            )
        if source and output.resolve() in source.resolve().parents:
            raise InputError(f"{output} holds an input, {source}. Choose another name.")


def data_file(header: Path) -> Path:
    """Where a detached header's data go. With the whole name in it, it is no other header's."""
    return header.with_name(f"{header.name}.raw")


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """A scratch file beside `path`, which takes its name only if the block completes."""
    # It ends as `path` does, since some writers choose their format by the extension.
    scratch = path.with_name(f".{secrets.token_hex(4)}.{path.name[-_NAME_TAIL:]}")
    with _room_for(path):
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        try:
            yield scratch
            _flush(scratch)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


@contextmanager
def whole_set(path: Path) -> Iterator[Path]:
    """`whole` for a folder, or a header with its data file. They are made in a scratch folder."""
    with _room_for(path), TemporaryDirectory(prefix=".", dir=path.parent) as scratch:
        new, old = Path(scratch, "new"), Path(scratch, "old")
        new.mkdir()
        old.mkdir()
        yield new / path.name
        for made in filter(Path.is_file, new.rglob("*")):
            _flush(made)
        _exchange(new, path.parent, old)


@contextmanager
def _room_for(path: Path) -> Iterator[None]:
    """Make the file's folder, and turn any refusal by the system into an InputError."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def _exchange(new: Path, folder: Path, old: Path) -> None:
    """All that is replaced goes first, so that no old header ever stands beside new data."""
    names = sorted(made.name for made in new.iterdir())  # a header comes before its data file
    for name in names:
        if (folder / name).exists() and (folder / name).is_dir() != (new / name).is_dir():
            kind = "a folder" if (new / name).is_dir() else "a regular file"
            raise InputError(f"cannot write {folder / name}: it is not {kind}")
    moves = [(folder / name, old / name) for name in names if (folder / name).exists()]
    moves += [(new / name, folder / name) for name in reversed(names)]
    with ExitStack() as undoing:
        for source, target in moves:
            source.rename(target)
            undoing.callback(target.rename, source)
        undoing.pop_all()


def _flush(path: Path) -> None:
    with path.open("rb+") as file:
        os.fsync(file.fileno())  # a full disk may show itself only now


def reserve(path: Path) -> None:
    """Claim disk space for all of a sparse file, or raise OSError. Its content stays as it is."""
    with path.open("rb+") as file:
        if not _allocate(file, path.stat().st_size):
            _write_again(file)


def _allocate(file: BinaryIO, size: int) -> bool:
    """Whether the system could claim the space without writing to it."""
    allocate = getattr(os, "posix_fallocate", None)  # macOS has none
    if allocate is None:
        return False
    try:
        allocate(file.fileno(), 0, size)
    except OSError as error:
        if error.errno in _CANNOT_ALLOCATE:
            return False
        raise
    return True


def _write_again(file: BinaryIO) -> None:
    while block := file.read(_BLOCK_BYTES):
        file.seek(-len(block), os.SEEK_CUR)
        file.write(block)


def write_text(path: Path, text: str) -> None:
    with whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")
