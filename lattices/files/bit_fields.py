"""A 32-bit BMP whose header says which bits hold each channel. Pillow knows only some."""

import struct
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lattices.files.picture import require_size
from lattices.geometry.domain import Array

_HEADER = struct.Struct("<2s8xIIii2xHI4xii8x4I")
_BIT_FIELDS = 3  # as a compression method
_BIT_FIELDS_WITH_ALPHA = 6
_HEADER_WITH_ALPHA_BYTES = 56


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


def read(path: Path) -> Channels | None:
    """None for any other file."""
    with path.open("rb") as file:
        header = _Header(*_HEADER.unpack(file.read(_HEADER.size).ljust(_HEADER.size, b"\0")))
        has_fields = header.compression in (_BIT_FIELDS, _BIT_FIELDS_WITH_ALPHA)
        if header.magic != b"BM" or header.bits != 32 or not has_fields:
            return None
        shape = (abs(header.height), header.width)
        require_size(shape, path)
        file.seek(header.pixels_at)
        words = np.frombuffer(file.read(4 * shape[0] * shape[1]), "<u4").reshape(shape)

    fields = [header.red, header.green, header.blue]
    names_alpha = header.size >= _HEADER_WITH_ALPHA_BYTES
    if header.alpha and (names_alpha or header.compression == _BIT_FIELDS_WITH_ALPHA):
        fields.append(header.alpha)
    if not any(fields[:3]):
        raise ValueError("its header gives no bits to any colour")
    rows = words[::-1] if header.height > 0 else words
    values = np.stack([_channel(rows, field) for field in fields], axis=-1)
    return Channels(values, (header.across, header.down))


def _channel(words: Array, field: int) -> Array:
    lowest_bit = field & -field or 1
    return np.asarray((words & field) // lowest_bit, np.min_scalar_type(field // lowest_bit))
