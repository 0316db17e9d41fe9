"""JPEG. Arrays are [row, column]. It is only read, since it would not keep a map's values."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from PIL.ExifTags import Base

from lattices.files.bitmap import geometry_of, open_unlimited
from lattices.files.picture import Picture, require_size

_UPRIGHT = 1  # as an Exif orientation


def read(path: Path) -> Picture:
    with open_unlimited(path, "JPEG") as image:
        require_size((image.height, image.width), path)
        colour = image.mode != "L"
        values = np.asarray(image.convert("RGB") if colour else image)
        # With no unit of its own, Pillow takes a resolution from Exif or invents one. ITK has none.
        resolution = image.info if image.info.get("jfif_unit") else {}
        is_turned = image.getexif().get(Base.Orientation, _UPRIGHT) > _UPRIGHT
    warning = f"viewers turn or flip {path}, as its Exif tag says. It is read as it is stored."
    geometry = replace(geometry_of(resolution), format="jpeg")
    return Picture(values, geometry, colour, warning=warning if is_turned else None, is_lossy=True)
