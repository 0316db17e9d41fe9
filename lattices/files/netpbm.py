"""PBM, PGM and PPM. Arrays are [row, column].

Values are read as they are stored. Pillow would stretch them from the file's maximum to 255.
"""

import re
from io import BytesIO
from pathlib import Path

import netpbmfile
import numpy as np

from lattices.files.bitmap import as_grey_picture
from lattices.files.picture import Geometry, Picture, from_channels, require_size
from lattices.geometry.domain import Array

_BITMAPS = ("P1", "P4")  # in these, 1 is black
_COMMENT = rb"#[^\r\n]*"
_NUMBER = rb"(?:\s|%b)++\d+" % _COMMENT
_HEADER = re.compile(rb"P[14](?:%b){2}|P[2356](?:%b){3}" % (_NUMBER, _NUMBER))


def read(path: Path) -> Picture:
    with netpbmfile.NetpbmFile(BytesIO(_with_a_plain_header(path.read_bytes()))) as file:
        require_size(file.shape, path)
        values = file.asarray()
    geometry = Geometry(format="netpbm")
    if file.depth > 1:
        return from_channels(values, geometry)
    return Picture(~values if file.magicnumber in _BITMAPS else values, geometry)


def _with_a_plain_header(content: bytes) -> bytes:
    """netpbmfile takes comments in only some of the places where they may stand."""
    header = _HEADER.match(content)
    if header is None:
        raise ValueError("it does not start with the header of a PBM, PGM or PPM file")
    words = re.sub(_COMMENT, b"", header[0]).split()
    rest = content[header.end() :]
    is_from_windows = b"\r\n" in header[0] and rest.startswith(b"\r\n")
    return b" ".join(words) + b"\n" + rest[2 if is_from_windows else 1 :]


def write(path: Path, values: Array, geometry: Geometry) -> None:
    stored = as_grey_picture(values, "PGM", in_bytes=values.dtype == np.uint8)
    netpbmfile.imwrite(path, stored, magicnumber="P5", maxval=np.iinfo(stored.dtype).max)
