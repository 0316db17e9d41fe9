"""The BMP files that Pillow would misread or refuse: those with bit fields, alpha or few greys."""

import struct
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import numpy as np
import PIL.BmpImagePlugin

from lattices.base.numbers import divide_up
from lattices.files.picture import require_size
from lattices.geometry.domain import Array

_HEADER = struct.Struct("<2s8xIIii2xHI4xii8x4I")
_FILE_HEADER_BYTES = 14
_FULL_BYTE = 255
_PLAIN = 0  # as a compression method
_BIT_FIELDS = 3
_BIT_FIELDS_WITH_ALPHA = 6
_LEAST_HEADER_BYTES = 40  # the shorter one of OS/2 has other fields
_HEADER_WITH_ALPHA_BYTES = 56
_PLAIN_FIELDS = (0xFF0000, 0xFF00, 0xFF, 0xFF000000)  # the last is unused, or else alpha


class _Header(NamedTuple):
    magic: bytes
    pixels_at: int
    size: int
    width: int
    height: int  # negative if the top row comes first
    bits: int
    compression: int
    across: int  # pixels in a metre
    down: int
    red: int
    green: int
    blue: int
    alpha: int


class Channels(NamedTuple):
    values: Array  # [row, column, channel]
    pixels_per_metre: tuple[int, int]  # across and down


def read_by_fields(path: Path) -> Channels | None:
    """A file of 32 bits a pixel, or of 16 with bit fields. None for any other."""
    with path.open("rb") as file:
        header = _Header(*_HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b"\0")))
        fields = _fields(header)
        if fields is None:
            return None
        rows, columns = abs(header.height), header.width
        require_size((rows, columns), path)
        row_bytes = divide_up(columns * header.bits, 32) * 4
        file.seek(header.pixels_at)
        words = np.frombuffer(file.read(rows * row_bytes), f"<u{header.bits // 8}")
    words = words.reshape(rows, row_bytes // words.itemsize)[:, :columns].astype(np.uint32)
    from_the_top = words[::-1] if header.height > 0 else words
    channels = [_channel(from_the_top, field) for field in fields]
    if header.compression == _PLAIN and channels[-1].min() == channels[-1].max():
        channels.pop()
    return Channels(np.stack(channels, axis=-1), (header.across, header.down))


def _fields(header: _Header) -> tuple[int, ...] | None:
    """The bits of red, green, blue and any alpha."""
    if header.magic != b"BM" or header.size < _LEAST_HEADER_BYTES or header.bits not in (16, 32):
        return None
    if header.compression not in (_BIT_FIELDS, _BIT_FIELDS_WITH_ALPHA):
        return _PLAIN_FIELDS if (header.compression, header.bits) == (_PLAIN, 32) else None
    colours = (header.red, header.green, header.blue)
    if not any(colours):
        raise ValueError("its header gives no bits to any colour")
    is_long = header.size >= _HEADER_WITH_ALPHA_BYTES
    names_alpha = is_long or header.compression == _BIT_FIELDS_WITH_ALPHA
    return (*colours, header.alpha) if names_alpha and header.alpha else colours


def read_indices(path: Path) -> Array:
    """Pillow drops a palette of plain greys, and may then take the wrong number of bits a pixel.

    So it gets a copy of the file in which the first colour is no grey.
    """
    content = bytearray(path.read_bytes())
    (header_bytes,) = struct.unpack_from("<I", content, _FILE_HEADER_BYTES)
    content[_FILE_HEADER_BYTES + header_bytes] = 1
    return np.asarray(PIL.BmpImagePlugin.BmpImageFile(BytesIO(content)))


def _channel(words: Array, field: int) -> Array:
    """As bytes from 0 to 255, whatever its number of bits; or as it is, if it has more."""
    lowest_bit = field & -field or 1
    full = field // lowest_bit
    values = (words & field) // lowest_bit
    if full >= _FULL_BYTE:
        return np.asarray(values, np.min_scalar_type(full))
    return np.asarray(values * _FULL_BYTE // max(full, 1), np.uint8)
