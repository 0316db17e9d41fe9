"""MATLAB's .mat files. Arrays are [row, column, page], as MATLAB indexes them.

A field of a struct is named as in MATLAB, `result.mask`, and so is an entry of a cell array,
`masks{2}`. Version 7.3 is HDF5 inside, with each array's axes reversed.
"""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import scipy.io
import scipy.sparse

from lattices.base.errors import InputError, quoted
from lattices.files.choice import pick_array
from lattices.files.picture import Geometry, Picture, require_size
from lattices.geometry.domain import Array, holds_numbers

_VARIABLE_NAME = re.compile(r"[A-Za-z]\w{0,62}", re.ASCII)
_MOST_BYTES = 2**31 - 2**10  # of a variable before version 7.3, less its header

Named = Iterator[tuple[str, Any]]


def read(path: Path, choice: str) -> Picture:
    if not h5py.is_hdf5(path):
        return _picked(dict(_arrays(path)), choice, path)
    with h5py.File(path) as file:
        found = (_in_hdf5(name, file[name]) for name in _variables(file))
        return _picked({name: array for arrays in found for name, array in arrays}, choice, path)


def _picked(arrays: dict[str, Any], choice: str, path: Path) -> Picture:
    offered = {name: (array.shape, array.dtype) for name, array in arrays.items()}
    array = arrays[pick_array(offered, choice, path)]
    require_size(array.shape, path)
    return Picture(array.toarray() if hasattr(array, "toarray") else array)


def _arrays(path: Path) -> Named:
    """In MATLAB's types: a double may be stored as bytes, but 255 is not its maximum."""
    with warnings.catch_warnings(record=True, action="always") as losses:
        arrays = dict(_loaded(path, in_matlab_types=True))
    if not losses:
        return iter(arrays.items())
    # That cast drops imaginary parts, and would pass a complex array off as a real one.
    return ((name, arrays[name]) for name, _ in _loaded(path, in_matlab_types=False))


def _loaded(path: Path, *, in_matlab_types: bool) -> Named:
    variables = scipy.io.loadmat(str(path), appendmat=False, mat_dtype=in_matlab_types)
    for name, value in variables.items():
        if not name.startswith("__"):
            yield from _inside(name, value)


def _inside(name: str, value: Any) -> Named:
    if holds_numbers(value.dtype):
        yield name, value
    elif value.dtype.names:
        for number, entry in enumerate(value.ravel(order="F"), start=1):
            owner = name if value.size == 1 else f"{name}({number})"
            for field in value.dtype.names:
                if hasattr(entry[field], "dtype"):
                    yield from _inside(f"{owner}.{field}", entry[field])
    elif value.dtype.hasobject:
        for number, entry in enumerate(value.ravel(order="F"), start=1):
            if hasattr(entry, "dtype"):
                yield from _inside(f"{name}{{{number}}}", entry)


class _Reversed:
    """A dataset with MATLAB's axes, which is read only if it is picked."""

    def __init__(self, dataset: Any) -> None:
        self._dataset = dataset
        self.shape = dataset.shape[::-1]
        self.dtype = dataset.dtype

    def toarray(self) -> Any:
        return self._dataset[...].T


def _variables(file: Any) -> list[str]:
    return [name for name in file if not name.startswith("#")]  # the others hold cells' entries


def _in_hdf5(name: str, node: Any) -> Named:
    matlab_class = node.attrs.get("MATLAB_class")
    if "MATLAB_sparse" in node.attrs:
        yield name, _sparse(node)
    elif isinstance(node, h5py.Group):
        for field in node:
            yield from _in_hdf5(f"{name}.{field}", node[field])
    elif h5py.check_ref_dtype(node.dtype):
        for number, reference in enumerate(node[...].ravel(), start=1):
            yield from _in_hdf5(f"{name}{{{number}}}", node.file[reference])
    elif matlab_class not in (b"char", "char") and holds_numbers(node.dtype):
        is_a_stand_in = "MATLAB_empty" in node.attrs or "MATLAB_object_decode" in node.attrs
        if not is_a_stand_in:
            yield name, _Reversed(node)


def _sparse(group: Any) -> Any:
    """A matrix of only zeros has neither values nor their rows."""
    column_starts = group["jc"][...]
    shape = int(group.attrs["MATLAB_sparse"]), len(column_starts) - 1
    if "data" not in group:
        return scipy.sparse.csc_array(shape)
    return scipy.sparse.csc_array((group["data"][...], group["ir"][...], column_starts), shape)


def contents(path: Path) -> list[str]:
    if h5py.is_hdf5(path):
        with h5py.File(path) as file:
            return _variables(file)
    return [name for name, _, _ in scipy.io.whosmat(str(path), appendmat=False)]


def write(path: Path, values: Array, geometry: Geometry, name: str) -> None:
    if not _VARIABLE_NAME.fullmatch(name):
        raise InputError(f"MATLAB allows no variable named {quoted(name)}")
    if values.nbytes > _MOST_BYTES:
        raise InputError(
            "a .mat file holds maps of up to 2 GiB. Write .h5, which MATLAB reads too."
        )
    if values.dtype.kind == "f" and values.dtype not in (np.float32, np.float64):
        raise InputError(f"MATLAB cannot hold {values.dtype}. Choose another --dtype.")
    scipy.io.savemat(str(path), {name: values}, appendmat=False)
