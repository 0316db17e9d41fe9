"""The table of file formats, and reading a file by its extension."""

import logging
import pkgutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from lattices.base.errors import InputError, quoted
from lattices.files.choice import existing_file
from lattices.files.chunked import select
from lattices.files.picture import Picture, Stored, refuse_lossy
from lattices.geometry.domain import sliceable, spell_shape
from lattices.geometry.linear import Vector


@dataclass(frozen=True)
class Format:
    """A file format, and the module of this package that has its functions:

        def read(path: Path) -> Picture
        def write(path: Path, values: Array, geometry: Geometry) -> None

    A reader may let its library's exceptions through, and a writer need not clean up after one.
    """

    extensions: tuple[str, ...]  # in lower case
    module: str
    name: str = ""  # the `Geometry.format` that its reader gives
    is_written: bool = True
    takes_choice: bool = False  # `read` also gets what follows a colon after the file's name
    is_container: bool = False  # `contents(path)` names all that a file holds
    names_map: bool = False  # `write` also gets the map's name
    is_several_files: bool = False

    def function(self, name: str) -> Any:
        """It is imported on use, since libraries are slow to load."""
        return pkgutil.resolve_name(f"{__package__}.{self.module}:{name}")


_archive = partial(Format, takes_choice=True, is_container=True, names_map=True)

NPY = Format((".npy",), "npy")
_PLANES = (  # these can be the slices in a folder
    NPY,
    Format((".csv", ".tsv", ".txt"), "grid"),
    Format((".png", ".bmp"), "bitmap", "bitmap"),
    Format((".tif", ".tiff"), "tiff", "tiff", takes_choice=True),
    Format((".pgm",), "netpbm", "netpbm"),
    Format((".pbm", ".ppm", ".pnm"), "netpbm", is_written=False),
    Format((".jpg", ".jpeg"), "jpeg", is_written=False),
)
ZARR = Format(
    (".zarr",), "zarr", "ome-zarr", takes_choice=True, is_container=True, is_several_files=True
)
SLICES = Format((), "slices", "slices", takes_choice=True, is_several_files=True)
FORMATS = (
    *_PLANES,
    Format((".nii", ".nii.gz"), "nifti", "nifti"),
    Format((".nrrd",), "nrrd", "nrrd", takes_choice=True),
    Format((".nhdr",), "nrrd", "nrrd", takes_choice=True, is_several_files=True),
    Format((".mha",), "metaimage", "metaimage"),
    Format((".mhd",), "metaimage", "metaimage", is_several_files=True),
    Format((".mrc", ".rec", ".map"), "mrc", "mrc"),
    Format((".raw", ".bin"), "raw", "raw", takes_choice=True),
    _archive((".npz",), "npz"),
    _archive((".mat",), "matlab"),
    _archive((".h5", ".hdf5", ".hdf", ".he5"), "hdf5", "hdf5"),
    ZARR,
    SLICES,
)

ZARR_MARKS = ("zarr.json", ".zarray", ".zgroup")  # a folder with one of these is in a store

_BY_EXTENSION = {suffix: row for row in FORMATS for suffix in row.extensions}


def _extension(path: Path) -> str:
    """The one of the table that a name ends with, whatever its case. Empty if there is none."""
    return next((suffix for suffix in _BY_EXTENSION if path.name.lower().endswith(suffix)), "")


def format_by_name(path: Path) -> Format | None:
    return _BY_EXTENSION.get(_extension(path))


def is_a_slice(path: Path) -> bool:
    return path.is_file() and format_by_name(path) in _PLANES and not path.name.startswith(".")


def unknown_extension(path: Path, action: str) -> InputError:
    known = [suffix for suffix, row in _BY_EXTENSION.items() if row.is_written or action == "read"]
    return InputError(f"cannot {action} {path}: the extension must be one of {' '.join(known)}")


def _format_to_read(path: Path) -> Format:
    chosen = format_by_name(path)
    if path.is_dir():
        is_a_store = any((path / mark).is_file() for mark in ZARR_MARKS)
        return ZARR if is_a_store else chosen or SLICES
    if not path.exists():
        raise InputError(f"cannot read {path}: there is no such file")
    if chosen is None:
        raise unknown_extension(path, "read")
    return chosen


def read_picture(path: Path, ndim: int | None, *, strict: bool = True) -> Picture:
    """A file's content with `ndim` axes, not counting colour. Only axes of length 1 are dropped.

    It keeps its own axes if `ndim` is None, or if they do not fit and `strict` is false.
    """
    file, choice = existing_file(path)
    chosen = _format_to_read(file)
    if choice and not chosen.takes_choice:
        raise InputError(f"{file} holds one image, so it takes no {quoted(choice)} after a colon")
    with damage_refused(file):
        read = chosen.function("read")
        picture: Picture = read(file, choice) if chosen.takes_choice else read(file)
    stack = picture.stack
    if stack is not None and (stack.values.ndim == ndim if ndim else picture.has_colours):
        picture = stack
    return with_axes(replace(picture, files=(file, *picture.files)), ndim, path, strict=strict)


def read_map(
    path: Path,
    ndim: int,
    *,
    strict: bool = True,
    holds: str = "distances",
    may_be_lossy: bool = False,
) -> Picture:
    """A file of numbers. It may be stored in colour, if all its colours are greys."""
    picture = read_picture(path, ndim, strict=strict)
    if not may_be_lossy:
        refuse_lossy(picture, path, holds)
    if picture.layers is not None:
        raise InputError(f"{path} is a segmentation in several layers, so it holds no {holds}")
    if not picture.colour:
        return picture
    if picture.has_colours:
        raise InputError(
            f"{path} is in colour, so it holds no {holds}. Save the map as a grey image."
        )
    return replace(picture, values=picture.values[..., 0], colour=False)


class _RaiseComplaints(logging.Handler):
    """tifffile logs a damaged file and carries on with what it could read. This stops it."""

    def emit(self, record: logging.LogRecord) -> None:
        raise ValueError(record.getMessage())


@contextmanager
def damage_refused(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in a reader into an InputError, and silence its warnings."""
    log = logging.getLogger("tifffile")
    complaints = _RaiseComplaints(logging.ERROR)
    log.addHandler(complaints)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except MemoryError as error:
        raise InputError(
            f"{path} declares more cells than fit in memory. Stream it from .npy."
        ) from error
    except Exception as error:  # each library has its own for a damaged file, and leaks others
        cause = str(error) or type(error).__name__
        suffix = _extension(path)
        subject = f"{path} as {suffix}" if suffix else path
        raise InputError(f"cannot read {subject}: {cause}") from error
    finally:
        log.removeHandler(complaints)


def with_axes(picture: Picture, ndim: int | None, path: Path, *, strict: bool) -> Picture:
    values = sliceable(picture.values, str(path))
    shape = tuple(values.shape[:-1] if picture.colour else values.shape)
    if 0 in shape:
        raise InputError(f"{path} is {spell_shape(shape)}, so it has no cells")
    if ndim is None or len(shape) == ndim:
        return picture
    axes = axes_to_keep(shape, ndim)
    if len(axes) != ndim and not strict:
        return picture
    if len(axes) != ndim:
        raise InputError(
            f"{path} has {len(shape)} axes ({spell_shape(shape)}), and the mask is for {ndim}. "
            "Use a mask of the image's dimension."
        )
    index = tuple(slice(None) if axis in axes else 0 for axis in range(len(shape)))
    return replace(
        picture,
        values=select(values, index),
        alpha=None if picture.alpha is None else picture.alpha[index],
        geometry=picture.geometry.along(axes),
        indices=None if picture.indices is None else picture.indices[index],
        layers=None if picture.layers is None else picture.layers[(slice(None), *index)],
        stored=Stored(shape, picture.geometry),
    )


def axes_to_keep(shape: Vector, ndim: int) -> list[int]:
    """While there are too many, drop axes of length 1: from the end, the start, and between."""
    axes = list(range(len(shape)))
    for end in (-1, 0):
        while len(axes) > ndim and shape[axes[end]] == 1:
            axes.pop(end)
    for axis in [axis for axis in axes if shape[axis] == 1][: max(0, len(axes) - ndim)]:
        axes.remove(axis)
    return axes
