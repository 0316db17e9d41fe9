"""NumPy's .npy files. They are memory-mapped, so they may be larger than memory."""

from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np

from lattices.base.errors import InputError
from lattices.files.picture import Geometry, Picture
from lattices.geometry.domain import Array


def read(path: Path) -> Picture:
    with path.open("rb") as file:
        shape, dtype = read_header(file)
        present = path.stat().st_size - file.tell()
    if dtype.hasobject:
        raise InputError(
            f"{path} holds pickled Python objects, which are never loaded. Save a numeric array."
        )
    needed = prod(shape) * dtype.itemsize
    if needed > present:
        raise InputError(
            f"{path} declares {needed} bytes of data, but holds {present}: it is cut short"
        )
    return Picture(np.load(path, mmap_mode="r" if needed else None, allow_pickle=False))


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """The array's shape and type."""
    if np.lib.format.read_magic(file) == (1, 0):
        shape, _, dtype = np.lib.format.read_array_header_1_0(file)
    else:
        shape, _, dtype = np.lib.format.read_array_header_2_0(file)
    return shape, dtype


def write(path: Path, values: Array, geometry: Geometry) -> None:
    with path.open("wb") as file:  # given a name, NumPy would add .npy to one that ends in .NPY
        np.save(file, values)
