"""PNG's sCAL chunk, in which ITK keeps a pixel's size. Pillow neither reads nor writes it.

ITK marks the sizes as metres, but means millimetres. So they are taken to have no unit.
"""

import os
import struct
import zlib
from pathlib import Path

_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_CHUNK_START = struct.Struct(">I4s")  # the length of its data, and its name
_CHECKSUM = struct.Struct(">I")
_HEADER_END = 33  # the signature and the chunk IHDR
_METRES = b"\x01"


def read(path: Path) -> tuple[float, float] | None:
    """A pixel's height and width, if the file is a PNG that has them."""
    with path.open("rb") as file:
        if file.read(len(_SIGNATURE)) != _SIGNATURE:
            return None
        while True:
            length, name = _CHUNK_START.unpack(file.read(_CHUNK_START.size))
            if name == b"IDAT":  # it must come before the pixels
                return None
            if name == b"sCAL":
                width, height = map(float, file.read(length)[len(_METRES) :].split(b"\0")[:2])
                return height, width
            file.seek(length + _CHECKSUM.size, os.SEEK_CUR)


def add(path: Path, spacing: tuple[float, ...]) -> None:
    height, width = spacing
    data = _METRES + f"{width!r}\0{height!r}".encode()
    chunk = (
        _CHUNK_START.pack(len(data), b"sCAL") + data + _CHECKSUM.pack(zlib.crc32(b"sCAL" + data))
    )
    content = path.read_bytes()
    path.write_bytes(content[:_HEADER_END] + chunk + content[_HEADER_END:])
