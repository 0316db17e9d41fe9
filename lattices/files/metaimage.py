"""MetaImage, as ITK, elastix and Slicer save it. Arrays are [x, y, z], as DimSize lists them.

It is read here, since ITK is hundreds of megabytes, and the one light library for the format
refuses ITK's 2D and 64-bit files. The tests compare both directions with SimpleITK.
"""

import zlib
from math import prod
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lattices.base.errors import InputError, quoted
from lattices.files.itk_space import ItkGrid, in_colour, with_a_third_axis_if_tilted
from lattices.files.picture import Geometry, Picture, require_size
from lattices.files.writing import data_file
from lattices.geometry.domain import Array

_TYPES = {
    "MET_CHAR": "i1",
    "MET_UCHAR": "u1",
    "MET_SHORT": "i2",
    "MET_USHORT": "u2",
    "MET_LONG": "i4",  # on every platform
    "MET_ULONG": "u4",
    "MET_INT": "i4",
    "MET_UINT": "u4",
    "MET_LONG_LONG": "i8",
    "MET_ULONG_LONG": "u8",
    "MET_FLOAT": "f4",
    "MET_DOUBLE": "f8",
}
_TYPE_NAMES = {code: name for name, code in _TYPES.items()}  # the later of two names is the usual

_SYNONYMS = {
    "Position": "Offset",
    "Origin": "Offset",
    "Rotation": "TransformMatrix",
    "Orientation": "TransformMatrix",
    "ElementByteOrderMSB": "BinaryDataByteOrderMSB",
}
_LAST_KEY = "ElementDataFile"
_DATA_AT_THE_END = -1  # as a HeaderSize
_ZLIB_OR_GZIP = zlib.MAX_WBITS | 32
_LONGEST_LINE = 2**16


class _Header(dict[str, str]):
    def __missing__(self, key: str) -> str:
        raise ValueError(f"its header has no {key}")

    def is_true(self, key: str, default: str = "False") -> bool:
        return self.get(key, default)[:1] in ("T", "t", "1")

    def numbers(self, key: str, default: Array) -> Array:
        """In the default's shape."""
        if key not in self:
            return default
        found = np.array(self[key].split()[: default.size], float)
        if found.size < default.size:
            raise ValueError(f"its {key} has {found.size} numbers, and needs {default.size}")
        return found.reshape(default.shape)

    @property
    def dtype(self) -> np.dtype[Any]:
        name = self["ElementType"].removesuffix("_ARRAY")
        if name not in _TYPES:
            raise ValueError(f"its ElementType {quoted(name)} is no type of numbers")
        return np.dtype((">" if self.is_true("BinaryDataByteOrderMSB") else "<") + _TYPES[name])


def read(path: Path) -> Picture:
    with path.open("rb") as file:
        header = _read_header(file)
        sides = header["DimSize"].split()
        if len(sides) != int(header["NDims"]):
            raise ValueError(f"its NDims is {header['NDims']}, and its DimSize has {len(sides)}")
        channels = int(header.get("ElementNumberOfChannels", 1))
        shape = (channels, *map(int, sides))
        require_size(shape, path)
        files = _data_files(header, file, path, slices=shape[-1])
        if files:
            cells = np.concatenate(
                [_cells_in(each, header, prod(shape) // len(files)) for each in files]
            )
        else:
            cells = _cells(file, header, prod(shape))
    if cells.size != prod(shape):
        raise ValueError(f"its {len(files)} data files do not make up its DimSize")

    values = cells.reshape(shape, order="F")
    geometry = _grid(header, len(sides)).geometry("metaimage")
    if channels == 1:
        return Picture(values[0], geometry, files=files)
    return in_colour(np.moveaxis(values, 0, -1), geometry, path, files)


def _read_header(file: BinaryIO) -> _Header:
    header = _Header()
    while _LAST_KEY not in header:
        line = file.readline(_LONGEST_LINE)
        if not line:
            raise ValueError(f"its header has no {_LAST_KEY}")
        key, _, value = map(str.strip, _as_text(line).partition("="))
        header[_SYNONYMS.get(key, key)] = value
    return header


def _as_text(line: bytes) -> str:
    return line.decode("utf-8-sig", "surrogateescape")


def _data_files(header: _Header, file: BinaryIO, path: Path, slices: int) -> tuple[Path, ...]:
    """Empty if the data follow the header. Else one file, or a list or a pattern of slices."""
    value = header[_LAST_KEY]
    first, *further = value.split() or [""]
    if value.upper() == "LOCAL":
        names = []
    elif first == "LIST":
        names = [name for line in file if (name := _as_text(line).strip())]
    elif "%" in first and not (path.parent / value).exists():  # as in: slice%03d.raw 1 40 1
        start = int(further[0]) if further else 1
        step = int(further[2]) if len(further) > 2 else 1
        names = [first % (start + step * number) for number in range(slices)]
    else:
        names = [value]
    return tuple(path.parent / name for name in names)


def _cells_in(data: Path, header: _Header, count: int) -> Array:
    if not data.is_file():
        raise ValueError(f"its data file {data} is missing")
    with data.open("rb") as file:
        return _cells(file, header, count)


def _cells(file: BinaryIO, header: _Header, count: int) -> Array:
    needed = count * header.dtype.itemsize
    skipped = int(header.get("HeaderSize", 0))
    if skipped > 0:
        file.seek(skipped)
    data = file.read()
    if not header.is_true("BinaryData", default="True"):
        data = np.array(data.split()[:count]).astype(header.dtype).tobytes()
    elif header.is_true("CompressedData"):
        data = zlib.decompressobj(_ZLIB_OR_GZIP).decompress(data, needed + 1)
    if len(data) < needed:
        raise ValueError(f"it declares {needed} bytes of data, but has {len(data)}")
    start = len(data) - needed if skipped == _DATA_AT_THE_END else 0
    return np.frombuffer(data, header.dtype, count, start)


def _grid(header: _Header, ndim: int) -> ItkGrid:
    return ItkGrid(
        spacing=header.numbers("ElementSpacing", header.numbers("ElementSize", np.ones(ndim))),
        origin=header.numbers("Offset", np.zeros(ndim)),
        cosines=header.numbers("TransformMatrix", np.eye(ndim)),
    )


def write(path: Path, values: Array, geometry: Geometry) -> None:
    values, geometry = with_a_third_axis_if_tilted(values, geometry.in_unit("mm"))
    code = f"{values.dtype.kind}{values.dtype.itemsize}"
    if code not in _TYPE_NAMES:
        raise InputError(f"MetaImage cannot hold {values.dtype}. Choose another --dtype.")
    grid = ItkGrid.of(geometry, values.ndim)
    is_detached = path.suffix.lower() == ".mhd"
    fields = {
        "ObjectType": "Image",
        "NDims": values.ndim,
        "BinaryData": True,
        "BinaryDataByteOrderMSB": False,
        "CompressedData": False,
        "TransformMatrix": _spell(grid.cosines),
        "Offset": _spell(grid.origin),
        "ElementSpacing": _spell(grid.spacing),
        "DimSize": _spell(np.array(values.shape)),
        "ElementType": _TYPE_NAMES[code],
        _LAST_KEY: data_file(path).name if is_detached else "LOCAL",
    }
    header = "".join(f"{key} = {value}\n" for key, value in fields.items())
    path.write_text(header, encoding="utf-8", errors="surrogateescape")
    with (data_file(path) if is_detached else path).open("ab") as file:
        file.write(np.ascontiguousarray(values.T, f"<{code}").data)


def _spell(numbers: Array) -> str:
    without_negative_zeros = numbers + 0
    return " ".join(map(repr, without_negative_zeros.ravel().tolist()))
