"""PNG and BMP. Arrays are [row, column]."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import PIL.Image

from lattices.base.errors import InputError
from lattices.files import bmp, png_scale
from lattices.files.picture import MILLIMETRES, Geometry, Picture, from_channels, require_size
from lattices.geometry.domain import Array, no_distance

_INCH = MILLIMETRES["inch"]

# The resolutions that the header's field can hold.
_LEAST_DPI = 1
_DPI_LIMIT = 5e7


def read(path: Path) -> Picture:
    if fields := bmp.read_by_fields(path):
        dpi = tuple(count * _INCH / MILLIMETRES["meter"] for count in fields.pixels_per_metre)
        return from_channels(fields.values, geometry_of({"dpi": dpi}))
    with open_unlimited(path, "PNG", "BMP") as image:
        require_size((image.height, image.width), path)
        if getattr(image, "n_frames", 1) > 1:
            raise InputError(f"{path} is animated. Save one frame, or a TIFF stack.")
        spacing = png_scale.read(path)
        geometry = Geometry(spacing, format="bitmap") if spacing else geometry_of(image.info)
        if image.mode == "P":
            mode = "RGBA" if image.has_transparency_data else "RGB"
            colours = from_channels(np.asarray(image.convert(mode)), geometry)
            return replace(colours, indices=np.asarray(image))
        if image.format == "PNG" and image.mode in ("RGB", "RGBA", "LA"):
            # Pillow would keep only the high byte of 16-bit colour.
            return from_channels(imagecodecs.png_decode(path.read_bytes()), geometry)
        if image.mode in ("RGB", "RGBA"):
            return from_channels(np.asarray(image), geometry)
        values = bmp.read_indices(path) if image.format == "BMP" else np.asarray(image)
        alpha = None
        if "transparency" in image.info:  # one grey is transparent
            alpha = imagecodecs.png_decode(path.read_bytes())[..., -1]
        return Picture(values != 0 if image.mode == "1" else values, geometry, alpha=alpha)


def open_unlimited(path: Path, *formats: str) -> PIL.Image.Image:
    """Open a file without Pillow's limit on its size, since our own applies."""
    allowed = PIL.Image.MAX_IMAGE_PIXELS
    PIL.Image.MAX_IMAGE_PIXELS = None
    try:
        return PIL.Image.open(path, formats=formats)
    finally:
        PIL.Image.MAX_IMAGE_PIXELS = allowed


def geometry_of(info: dict[Any, Any]) -> Geometry:
    """From the dots per inch, or from an aspect, which is a resolution with no unit."""
    resolution = info.get("dpi") or info.get("aspect")
    spacing = None
    if resolution and all(resolution):
        across, down = resolution
        spacing = (_INCH / down, _INCH / across)
    unit = "mm" if "dpi" in info else None
    return Geometry(spacing, unit, format="bitmap")


def write(path: Path, values: Array, geometry: Geometry) -> None:
    name = path.suffix.removeprefix(".").upper()
    stored = as_grey_picture(values, name, in_bytes=name == "BMP" or values.dtype == np.uint8)
    PIL.Image.fromarray(stored).save(path, name, **_resolution_options(geometry))
    is_in_dpi = geometry.format == "bitmap" and geometry.unit  # which ITK reads in neither file
    if name == "PNG" and geometry.spacing and geometry.is_calibrated and not is_in_dpi:
        png_scale.add(path, geometry.in_unit("mm").spacing or ())


def as_grey_picture(values: Array, name: str, *, in_bytes: bool) -> Array:
    """A map in 8 or 16 bits, for the format of this name."""
    if values.ndim != 2:
        raise InputError(
            f"{name} has two axes, and this map has {values.ndim}. Write .npy or .tif."
        )
    if values.dtype.kind == "f":
        raise InputError(
            f"{name} holds only integers, so it would round this map. Write .npy or .tif."
        )
    return _exactly_as(values, np.uint8 if in_bytes else np.uint16, name)


def _exactly_as(values: Array, dtype: Any, format_name: str) -> Array:
    """Integer distances in a narrower type, with "no distance" as its maximum. None is clipped."""
    top = np.iinfo(dtype).max
    reached = values != no_distance(values.dtype)
    largest = int(values.max(initial=0, where=reached))
    if largest >= top:
        raise InputError(
            f"{format_name} holds distances up to {top - 1}, and this map reaches {largest}. "
            "Write .npy or .tif."
        )
    return np.where(reached, values.astype(dtype), top).astype(dtype)


def _resolution_options(geometry: Geometry) -> dict[str, Any]:
    if not geometry.spacing:
        return {}
    millimetres = MILLIMETRES[geometry.unit or "mm"]
    dpi = tuple(_INCH / (size * millimetres) for size in reversed(geometry.spacing))
    fits = min(dpi) >= _LEAST_DPI and max(dpi) < _DPI_LIMIT
    return {"dpi": dpi} if fits else {}
