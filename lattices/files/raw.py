"""Raw bytes. Their layout follows the name: volume.raw:40x50x60:uint16:big-endian:offset=512.

Arrays are [z, y, x], so x varies fastest, as it does in the data of every header's format.
They are memory-mapped, so they may be larger than memory.
"""

import re
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lattices.base.errors import InputError, quoted
from lattices.files.picture import Geometry, Picture
from lattices.geometry.domain import Array, spell_shape

_SHAPE = re.compile(r"[1-9]\d*([x×,][1-9]\d*)*", re.ASCII)
_OFFSET = re.compile(r"offset=(\d+)", re.ASCII)
_TYPE = re.compile(r"bool|u?int(8|16|32|64)|float(16|32|64)")  # "int" or "float" has no one size
_BYTE_ORDERS = {"little-endian": "<", "big-endian": ">"}


class _Layout(NamedTuple):
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    offset: int


def read(path: Path, choice: str) -> Picture:
    shape, dtype, offset = _layout(choice, path)
    needed = offset + prod(shape) * dtype.itemsize
    present = path.stat().st_size
    if present != needed:
        after = f" after an offset of {offset}" if offset else ""
        raise InputError(
            f"{path} has {present} bytes, but {spell_shape(shape)} cells of {dtype.name}{after} "
            f"take {needed}. Check the shape and the type, and skip a header with :offset=BYTES."
        )
    stored = np.uint8 if dtype.kind == "b" else dtype  # NumPy expects a bool to be 0 or 1
    return Picture(np.memmap(path.absolute(), stored, "r", offset, shape), Geometry(format="raw"))


def _layout(choice: str, path: Path) -> _Layout:
    advice = (
        "Give its shape, slowest axis first, and its type after colons, as in "
        f"'{path}:40x50x60:uint8' for 40 slices of 50 rows. "
        "Add :big-endian or :offset=BYTES if needed."
    )
    given: dict[str, Any] = {}
    for word in choice.lower().split(":") if choice else ():
        part, value = _part(word)
        if part is None or part in given:
            raise InputError(f"{quoted(word)} does not fit into the layout of {path}. {advice}")
        given[part] = value
    if "shape" not in given or "type" not in given:
        raise InputError(f"{path} holds raw bytes. {advice}")
    dtype = np.dtype(given["type"]).newbyteorder(given.get("byte order", "<"))
    return _Layout(given["shape"], dtype, given.get("offset", 0))


def _part(word: str) -> tuple[str | None, Any]:
    if _SHAPE.fullmatch(word):
        return "shape", tuple(map(int, re.findall(r"\d+", word)))
    if _TYPE.fullmatch(word):
        return "type", word
    if word in _BYTE_ORDERS:
        return "byte order", _BYTE_ORDERS[word]
    if offset := _OFFSET.fullmatch(word):
        return "offset", int(offset[1])
    return None, None


def write(path: Path, values: Array, geometry: Geometry) -> None:
    path.write_bytes(np.ascontiguousarray(values, values.dtype.newbyteorder("<")).data)
