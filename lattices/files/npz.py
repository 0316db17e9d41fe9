"""NumPy's .npz archives, which hold arrays by name."""

from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from lattices.files.choice import pick_array
from lattices.files.npy import read_header
from lattices.files.picture import Geometry, Picture, require_size
from lattices.geometry.domain import Array, holds_numbers

_SUFFIX = ".npy"


def read(path: Path, choice: str) -> Picture:
    with ZipFile(path) as archive:
        arrays = {}
        for member in archive.namelist():
            if member.endswith(_SUFFIX):
                with archive.open(member) as file:
                    shape, dtype = read_header(file)
                if holds_numbers(dtype):
                    arrays[member.removesuffix(_SUFFIX)] = shape, dtype
        name = pick_array(arrays, choice, path)
        require_size(arrays[name][0], path)
        with archive.open(name + _SUFFIX) as file:
            return Picture(np.lib.format.read_array(file, allow_pickle=False))


def contents(path: Path) -> list[str]:
    with ZipFile(path) as archive:
        return [member.removesuffix(_SUFFIX) for member in archive.namelist()]


def write(path: Path, values: Array, geometry: Geometry, name: str) -> None:
    member: Any
    with (
        ZipFile(path, "w") as archive,
        archive.open(name + _SUFFIX, "w", force_zip64=True) as member,
    ):
        np.lib.format.write_array(member, values)
