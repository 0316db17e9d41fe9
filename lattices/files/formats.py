"""The table of file formats, and reading or writing a file by its extension."""

import logging
import pkgutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lattices.base.errors import InputError
from lattices.files.picture import X_IS_FIRST, Picture, Stored
from lattices.files.writing import whole
from lattices.geometry.domain import Array, sliceable, spell_shape
from lattices.geometry.linear import Vector


@dataclass(frozen=True)
class Format:
    """A file format. Its reader and writer are functions of this package, as "module:function".

        def read(path: Path) -> Picture
        def write(path: Path, values: Array, geometry: Geometry) -> None

    A reader may let its library's exceptions through, and a writer need not clean up after one.
    """

    extensions: tuple[str, ...]  # in lower case
    reader: str
    writer: str | None
    name: str = ""  # the `Geometry.format` that its reader gives


FORMATS = (
    Format((".npy",), "npy:read", "npy:write"),
    Format((".csv", ".tsv", ".txt"), "grid:read", "grid:write"),
    Format((".png", ".bmp"), "bitmap:read", "bitmap:write", "bitmap"),
    Format((".tif", ".tiff"), "tiff:read", "tiff:write", "tiff"),
    Format((".nii", ".nii.gz"), "nifti:read", "nifti:write", "nifti"),
    Format((".nrrd",), "nrrd:read", "nrrd:write", "nrrd"),
    # No writers: these are several files, which cannot take their names at one stroke.
    Format((".nhdr",), "nrrd:read", None),
    Format((".zarr",), "zarr:read", None),
)

_BY_EXTENSION = {suffix: row for row in FORMATS for suffix in row.extensions}


def load_function(name: str) -> Any:
    """A reader or writer of the table. It is imported on use, since libraries are slow to load."""
    return pkgutil.resolve_name(f"{__package__}.{name}")


def extension(path: Path, *, writing: bool = False) -> str:
    """The extension of the table that a name ends with, whatever its case."""
    known = [suffix for suffix, row in _BY_EXTENSION.items() if row.writer or not writing]
    for suffix in known:
        if path.name.lower().endswith(suffix):
            return suffix
    action = "write" if writing else "read"
    raise InputError(f"cannot {action} {path}: the extension must be one of {' '.join(known)}")


def read_picture(path: Path, ndim: int | None, *, strict: bool = True) -> Picture:
    """A file's content with `ndim` axes, not counting colour. Only axes of length 1 are dropped.

    It keeps its own axes if `ndim` is None, or if they do not fit and `strict` is false.
    """
    suffix = extension(path)
    if not path.exists():
        raise InputError(f"cannot read {path}: there is no such file")
    with _damage_refused(path, suffix):
        read = load_function(_BY_EXTENSION[suffix].reader)
        picture: Picture = read(path)
    stack = picture.stack
    if stack is not None and (stack.values.ndim == ndim if ndim else picture.has_colours):
        picture = stack
    return _with_axes(picture, ndim, path, strict)


def read_map(path: Path, ndim: int, *, strict: bool = True, holds: str = "distances") -> Picture:
    """A file of numbers. It may be stored in colour, if all its colours are greys."""
    picture = read_picture(path, ndim, strict=strict)
    if picture.layers is not None:
        raise InputError(f"{path} is a segmentation in several layers, so it holds no {holds}")
    if not picture.colour:
        return picture
    if picture.has_colours:
        raise InputError(
            f"{path} is in colour, so it holds no {holds}. Save the map as a grey image."
        )
    return replace(picture, values=picture.values[..., 0], colour=False)


def write_map(path: Path, values: Array, like: Picture) -> None:
    """Write a map whole, with the geometry of the image that it belongs to."""
    chosen = _BY_EXTENSION[extension(path, writing=True)]
    assert chosen.writer is not None
    geometry = like.geometry
    if geometry.is_reversed_in(chosen.name):
        values = values.T
        geometry = geometry.along(list(reversed(range(values.ndim))))
    elif like.stored and _lists_dropped_axes(chosen, like.stored):
        values = values.reshape(like.stored.shape)
        geometry = like.stored.geometry
    with whole(path) as scratch:
        write = load_function(chosen.writer)
        write(scratch, np.asarray(values), geometry)


def _lists_dropped_axes(chosen: Format, stored: Stored) -> bool:
    """NIfTI and NRRD keep their own axes of length 1, and each other's that are in space."""
    is_in_space = len(stored.shape) == 3 and stored.geometry.placed
    is_nifti_or_nrrd = X_IS_FIRST.get(chosen.name, False)
    return is_nifti_or_nrrd and (chosen.name == stored.geometry.format or is_in_space)


class _RaiseComplaints(logging.Handler):
    """tifffile logs a damaged file and carries on with what it could read. This stops it."""

    def emit(self, record: logging.LogRecord) -> None:
        raise ValueError(record.getMessage())


@contextmanager
def _damage_refused(path: Path, suffix: str) -> Iterator[None]:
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
        raise InputError(f"cannot read {path} as {suffix}: {cause}") from error
    finally:
        log.removeHandler(complaints)


def _with_axes(picture: Picture, ndim: int | None, path: Path, strict: bool) -> Picture:
    values = sliceable(picture.values, str(path))
    shape = tuple(values.shape[:-1] if picture.colour else values.shape)
    if 0 in shape:
        raise InputError(f"{path} is {spell_shape(shape)}, so it has no cells")
    if ndim is None or len(shape) == ndim:
        return picture
    axes = _axes_to_keep(shape, ndim)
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
        values=values[index],
        alpha=None if picture.alpha is None else picture.alpha[index],
        geometry=picture.geometry.along(axes),
        indices=None if picture.indices is None else picture.indices[index],
        layers=None if picture.layers is None else picture.layers[(slice(None), *index)],
        stored=Stored(shape, picture.geometry),
    )


def _axes_to_keep(shape: Vector, ndim: int) -> list[int]:
    """While there are too many, drop axes of length 1: from the end, and then from the start."""
    axes = list(range(len(shape)))
    for end in (-1, 0):
        while len(axes) > ndim and shape[axes[end]] == 1:
            axes.pop(end)
    return axes
