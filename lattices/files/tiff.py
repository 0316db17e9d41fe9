"""TIFF, with what ImageJ, OME and tifffile add to it. Arrays are [page, row, column].

tifffile calls a file "shaped" if it wrote the file itself, and noted the array's shape in it.
"""

import re
from dataclasses import replace
from html import unescape
from math import isnan, nan
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import PHOTOMETRIC

from lattices.base.errors import InputError
from lattices.files.choice import describe, pick
from lattices.files.picture import (
    Geometry,
    Picture,
    from_channels,
    known_unit,
    require_size,
    unit_ratio,
)
from lattices.geometry.domain import Array

# The values of the tag ResolutionUnit.
_NO_UNIT = 1
_UNIT_CODES = {"inch": 2, "cm": 3}
_CODED_UNITS = {code: unit for unit, code in _UNIT_CODES.items()}

_ORIGIN_KEYS = ("xorigin", "yorigin", "zorigin")  # ImageJ's
_OME_PIXELS = re.compile(r"<(?:\w+:)?Pixels\s[^>]*>")
_OME_SIZE = re.compile(r'PhysicalSize([XYZ](?:Unit)?)="([^"]+)"')
_CHANNEL_AXIS = "S"  # tifffile's letter for the samples of a pixel
_MOST_CHANNELS = 4  # red, green, blue and alpha


def read(path: Path, choice: str) -> Picture:
    with tifffile.TiffFile(path) as file:
        series = _chosen_series(file, choice, path)
        require_size((len(series), *series[0].shape), path)
        values, axes = _values_and_axes(series)
        page = series[0].keyframe
        geometry = _geometry(file, series[0], values.ndim)
        # To ImageJ, a palette or "white is zero" is only how the values are shown.
        is_as_shown = not file.is_imagej
        if is_as_shown and page.photometric == PHOTOMETRIC.PALETTE and page.colormap is not None:
            colours = from_channels(_palette_colours(values, page.colormap), geometry)
            return replace(colours, indices=values)

        warning = None
        if is_as_shown and page.photometric == PHOTOMETRIC.MINISWHITE:
            if values.dtype == bool and file.is_shaped:  # tifffile marks every bool array so
                warning = (
                    f"{path} is a bool array that viewers show with True in black. "
                    "True is read as foreground."
                )
            else:  # black is background in every format, so go by what a viewer shows
                values = _inverted(values, page.bitspersample)
        if _CHANNEL_AXIS in axes:
            stack = Picture(values, geometry)
            return _with_channels(file, series[0], stack, axes.index(_CHANNEL_AXIS), path)
        return Picture(values, geometry, warning=warning)


def _chosen_series(file: Any, choice: str, path: Path) -> list[Any]:
    """A stack that was written page by page has a series for each, and all of them are meant."""
    are_alike = len({(series.shape, series.dtype) for series in file.series}) == 1
    if are_alike and not choice:
        return list(file.series)
    offered = {str(at): describe(each.shape, each.dtype) for at, each in enumerate(file.series)}
    return [file.series[int(pick(offered, choice, path, "image"))]]


def _values_and_axes(series: list[Any]) -> tuple[Array, str]:
    """The array, and tifffile's letter for each of its axes."""
    if len(series) == 1:
        return series[0].asarray(), series[0].axes
    return np.stack([each.asarray() for each in series]), "I" + series[0].axes


def _palette_colours(numbers: Array, palette: Array) -> Array:
    """The colour of each cell, as bytes on a last axis. `palette` is [channel, number]."""
    if palette.max() > np.iinfo(np.uint8).max:  # it should have 16 bits, but some hold only bytes
        palette = palette >> 8
    return np.moveaxis(palette[:, numbers.astype(np.intp)], 0, -1).astype(np.uint8)


def _inverted(values: Array, bits: int) -> Array:
    if values.dtype == bool:
        return ~values
    white = (1 << bits) - 1
    return white - values


def _with_channels(file: Any, series: Any, stack: Picture, axis: int, path: Path) -> Picture:
    """The picture in which one axis of `stack` holds the channels."""
    values = stack.values
    in_inks = series.keyframe.photometric == PHOTOMETRIC.SEPARATED
    if in_inks or values.shape[axis] > _MOST_CHANNELS:
        raise InputError(f"{path} is neither grey nor RGB. Save it as a grey image.")
    geometry = _geometry(file, series, values.ndim - 1)
    picture = from_channels(np.moveaxis(values, axis, -1), geometry)
    # Unless told otherwise, tifffile stores an array axis of length 3 or 4 as colour. It notes the
    # array's shape too, so the mask's dimension can settle which was meant.
    return replace(picture, stack=stack) if file.is_shaped else picture


def _geometry(file: Any, series: Any, ndim: int) -> Geometry:
    number = file.series.index(series)
    shaped = (file.shaped_metadata or ())[number : number + 1]
    described = {**(shaped[0] if shaped else {}), **(file.imagej_metadata or {})}
    header = {key: described[key] for key in _ORIGIN_KEYS if key in described}

    (depth, height, width), unit = _voxel(file, number, described)
    if not depth:
        has_a_size = unit or (height, width) != (1, 1)
        depth = nan if has_a_size and not file.is_imagej else 1  # ImageJ leaves out a depth of 1
    sizes = [depth, height, width]
    known = all(isinstance(size, int | float) and not size <= 0 for size in sizes)
    if not known or ndim not in (2, 3):
        return Geometry(format="tiff", header=header)
    return Geometry(tuple(map(float, sizes[-ndim:])), unit, format="tiff", header=header)


def _voxel(file: Any, number: int, described: dict[str, Any]) -> tuple[list[Any], str | None]:
    """A voxel's depth, height and width, each None if the file lacks it, and their unit."""
    page = file.series[number].keyframe
    columns_per_unit, rows_per_unit = page.resolution
    images = _OME_PIXELS.findall(file.ome_metadata or "")
    if ome := dict(_OME_SIZE.findall(images[number] if number < len(images) else "")):
        return _ome_voxel(ome)
    if "XResolution" not in page.tags:  # tifffile would say 1, and the unit's default is the inch
        return [described.get("spacing"), 1, 1], known_unit(described.get("unit"))
    height = 1 / rows_per_unit if rows_per_unit else None
    width = 1 / columns_per_unit if columns_per_unit else None
    unit = known_unit(described.get("unit")) or _CODED_UNITS.get(page.resolutionunit)
    return [described.get("spacing"), height, width], unit


def _ome_voxel(ome: dict[str, str]) -> tuple[list[Any], str | None]:
    """Each axis has a unit of its own. All are given in that of X."""
    units = {axis: known_unit(unescape(ome.get(f"{axis}Unit", "um"))) for axis in "ZYX"}
    sizes = []
    for axis, unit in units.items():
        factor = unit_ratio(unit, units["X"])
        sizes.append(float(ome[axis]) * factor if axis in ome else None)
    return sizes, units["X"]


def write(path: Path, values: Array, geometry: Geometry) -> None:
    if values.ndim < 2:
        raise InputError("TIFF needs at least two axes. Write .npy or .csv.")
    options = {"photometric": "minisblack", **_calibration(values.shape, geometry)}
    if values.ndim != 3 or values.shape[-1] > 1:
        tifffile.imwrite(path, values, **options)
        return
    with tifffile.TiffWriter(path) as file:  # at one stroke, a width of 1 would become a channel
        for plane in values:
            file.write(plane, contiguous=True, **options)


def _calibration(shape: tuple[int, ...], geometry: Geometry) -> dict[str, Any]:
    """The options with which tifffile records the geometry."""
    is_in_millimetres = geometry.unit in ("mm", None)
    if is_in_millimetres and geometry.format != "tiff" and set(geometry.spacing or ()) - {1}:
        geometry = geometry.in_unit("cm")  # which ITK reads too, unlike a unit of ImageJ's
    spacing = geometry.spacing
    ndim = len(shape)
    if not spacing or ndim > 3:
        return {}
    described = dict(geometry.header) if geometry.format == "tiff" else {}
    has_a_depth = ndim == 2 or not isnan(spacing[0])
    if ndim == 3 and has_a_depth:
        described["spacing"] = spacing[0]
    if geometry.unit:
        described["unit"] = geometry.unit
    options = {
        "resolution": (1 / spacing[-1], 1 / spacing[-2]),
        "resolutionunit": _UNIT_CODES.get(geometry.unit or "", _NO_UNIT),
    }
    calibrated = geometry.unit or set(spacing) != {1}
    if calibrated and has_a_depth and min(shape) > 1:  # ImageJ's form drops axes of length 1
        description = tifffile.imagej_description(shape, "ZYX"[-ndim:], **described)
        return {**options, "description": description, "metadata": None}
    return {**options, "metadata": described}
