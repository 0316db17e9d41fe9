"""PNG, BMP and TIFF. Arrays are [row, column], and TIFF stacks [page, row, column]."""

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import tifffile

from lattices.domain import Array
from lattices.errors import InputError
from lattices.images.picture import Geometry, Picture, exactly_as, require_size

_IMAGEJ_TYPES = ("uint8", "uint16", "float32")


def _channels(values: Array, geometry: Geometry) -> Picture:
    """A picture whose last axis holds grey or red, green and blue, and perhaps alpha."""
    alpha = values[..., -1] if values.shape[-1] in (2, 4) else None
    if values.shape[-1] <= 2:
        return Picture(values[..., 0], geometry, alpha=alpha)
    return Picture(values[..., :3], geometry, colour=True, alpha=alpha)


def read_bitmap(path: Path) -> Picture:
    allowed, PIL.Image.MAX_IMAGE_PIXELS = PIL.Image.MAX_IMAGE_PIXELS, None  # our own limit follows
    try:
        image = PIL.Image.open(path, formats=["PNG", "BMP"])
    finally:
        PIL.Image.MAX_IMAGE_PIXELS = allowed
    with image:
        require_size(image.size[::-1], path)
        if getattr(image, "n_frames", 1) > 1:
            raise InputError(f"{path} is animated. Save one frame, or a TIFF stack.")
        dpi = image.info.get("dpi") or image.info.get("aspect")
        spacing = (25.4 / dpi[1], 25.4 / dpi[0]) if dpi and all(dpi) else None
        geometry = Geometry(spacing, format="bitmap")
        if image.format == "PNG" and image.mode in ("RGB", "RGBA", "LA"):
            import imagecodecs  # Pillow would keep only the high byte of 16-bit colour

            return _channels(imagecodecs.png_decode(path.read_bytes()), geometry)
        if image.mode in ("P", "PA", "RGB", "RGBA"):  # a palette counts by its colours, not by their numbers
            return _channels(np.asarray(image.convert("RGBA")), geometry)
        return Picture(np.asarray(image) != 0 if image.mode == "1" else np.asarray(image), geometry)


def write_bitmap(path: Path, values: Array, geometry: Geometry) -> None:
    name = path.suffix[1:].upper()
    if values.ndim != 2:
        raise InputError(f"{name} has two axes, and this map has {values.ndim}. Write .npy or .tif.")
    if values.dtype.kind == "f":
        raise InputError(f"{name} holds only integers, so it would round this map. Write .npy or .tif.")
    stored = exactly_as(values, np.uint8 if name == "BMP" or values.dtype == np.uint8 else np.uint16, name)
    spacing = geometry.spacing
    options = {"dpi": (25.4 / spacing[1], 25.4 / spacing[0])} if spacing and len(spacing) == 2 else {}
    PIL.Image.fromarray(stored).save(path, name, **options)


def _tiff_geometry(file: Any, ndim: int) -> Geometry:
    page, imagej = file.pages[0], file.imagej_metadata or {}
    described = {**(file.shaped_metadata or [{}])[0], **imagej}
    header = {key: described[key] for key in ("spacing", "unit", "xorigin", "yorigin", "zorigin") if key in described}
    x, y = page.resolution  # pixels per unit
    spacing = None
    if x and y and (ndim == 2 or (ndim == 3 and (imagej or x != y or "spacing" in header))):
        depth = header.get("spacing", 1 if imagej else 1 / x)
        spacing = (float(depth), 1 / y, 1 / x)[-ndim:] if isinstance(depth, int | float) and depth > 0 else None
    return Geometry(spacing, format="tiff", header=(header, (x, y), page.resolutionunit))


def read_tiff(path: Path) -> Picture:
    with tifffile.TiffFile(path) as file:
        series, page = file.series[0], file.pages.first
        pages = len(file.series) if len(file.series) > 1 else None  # a stack that was written page by page
        require_size((pages or 1, *series.shape), path)
        if any((other.shape, other.dtype) != (series.shape, series.dtype) for other in file.series):
            raise InputError(f"{path} holds {pages} images of different shapes or types. Save one per file.")
        values = np.stack([each.asarray() for each in file.series]) if pages else series.asarray()
        axes = "I" * bool(pages) + series.axes
        # Unless told otherwise, tifffile stores an array axis of length 3 or 4 as colour. It notes the
        # array's shape too, so the mask's dimension can settle which was meant.
        doubtful = bool(file.is_shaped) and "S" in axes
        if page.photometric == tifffile.PHOTOMETRIC.PALETTE and page.colormap is not None:
            colours = np.moveaxis(page.colormap[:, values.astype(np.intp)] >> 8, 0, -1).astype(np.uint8)
            return _channels(colours, _tiff_geometry(file, values.ndim))
        if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE and not file.is_shaped:
            # White is stored as zero. Black is background in every format, so go by what a viewer shows.
            values = ~values if values.dtype == bool else (1 << page.bitspersample) - 1 - values
        if "S" not in axes:
            return Picture(values, _tiff_geometry(file, values.ndim))
        if page.photometric == tifffile.PHOTOMETRIC.SEPARATED or values.shape[axes.index("S")] > 4:
            raise InputError(f"{path} is neither grey nor RGB. Save it as a grey image.")
        picture = _channels(np.moveaxis(values, axes.index("S"), -1), _tiff_geometry(file, values.ndim - 1))
        return Picture(
            picture.values, picture.geometry, picture.colour, picture.alpha, stack=values if doubtful else None
        )


def write_tiff(path: Path, values: Array, geometry: Geometry) -> None:
    if values.ndim < 2:
        raise InputError("TIFF needs at least two axes. Write .npy or .csv.")
    options: dict[str, Any] = {"photometric": "minisblack", "metadata": {}}
    if geometry.format == "tiff":
        described, resolution, unit = geometry.header
        options |= {"metadata": dict(described), "resolution": resolution, "resolutionunit": unit}
    elif geometry.spacing and len(geometry.spacing) == values.ndim:
        options["resolution"] = tuple(float(1 / Fraction(s)) for s in geometry.spacing[:-3:-1])
        options |= {"metadata": {"spacing": geometry.spacing[0]} if values.ndim == 3 else {}, "resolutionunit": 1}
    if options["metadata"] and values.dtype.name in _IMAGEJ_TYPES and values.ndim <= 3 and min(values.shape) > 1:
        options |= {"imagej": True, "metadata": options["metadata"] | {"axes": "ZYX"[-values.ndim :]}}
    tifffile.imwrite(path, values, **options)
