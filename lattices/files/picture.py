"""What a file holds: values on a grid, and where the grid sits in space."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import isnan, prod
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lattices.base import limits
from lattices.base.errors import InputError, LimitError
from lattices.geometry.domain import Array, spell_shape

MILLIMETRES = {
    "meter": 1000,
    "cm": 10,
    "inch": 25.4,
    "mm": 1,
    "micron": 1e-3,
    "nm": 1e-6,
    "angstrom": 1e-7,
    "pm": 1e-9,
}

# By `Geometry.format`: whether x is an array's first axis, or its last. In others it is none.
X_IS_FIRST = {
    **dict.fromkeys(("nifti", "nrrd", "metaimage"), True),
    **dict.fromkeys(("bitmap", "jpeg", "netpbm", "tiff", "slices"), False),
    **dict.fromkeys(("hdf5", "mrc", "ome-zarr", "raw"), False),
}

# These hold the directions of their axes. The others lie along those of space, or are in none.
ORIENTED = ("nifti", "nrrd", "metaimage", "hdf5")

# ITK and DICOM count towards the left and the back. A file that names no space is taken so.
LPS_TO_NIFTI = (-1, -1, 1)

_UNIT_ALIASES = {
    "m": "meter",
    "um": "micron",
    "µm": "micron",  # the micro sign
    "μm": "micron",  # the Greek letter
    "\\u00b5m": "micron",  # the micro sign, escaped
    "microns": "micron",
    "centimeter": "cm",
    "millimeter": "mm",
    "micrometer": "micron",
    "nanometer": "nm",
    "picometer": "pm",
    "å": "angstrom",
    "in": "inch",
}


def known_unit(name: object) -> str | None:
    """A file's name for a unit, as a key of MILLIMETRES; None if it is none of those."""
    spelled = str(name).lower()
    unit = _UNIT_ALIASES.get(spelled, spelled)
    return unit if unit in MILLIMETRES else None


def unit_ratio(unit: str | None, wanted: str | None) -> float:
    """The factor from one unit to the wanted one. It is 1 if either is unknown."""
    return MILLIMETRES[unit] / MILLIMETRES[wanted] if unit and wanted else 1


@dataclass(frozen=True)
class Geometry:
    """Where a grid sits, as far as its file says. Space is NIfTI's: right, anterior, superior."""

    spacing: tuple[float, ...] | None = None  # along each array axis; NaN for an unknown depth
    unit: str | None = None  # a key of MILLIMETRES
    directions: Array | None = None  # [axis, 3]: a step along each array axis, in space
    origin: Array | None = None
    format: str = ""  # of the file that it came from
    header: Any = None  # that format's own record, which a map in the same format keeps

    @property
    def placed(self) -> bool:
        """Whether the first three axes all have a direction in space."""
        return self.directions is not None and bool(np.isfinite(self.directions[:3]).all())

    @property
    def x_is_first(self) -> bool | None:
        return X_IS_FIRST.get(self.format)

    @property
    def is_calibrated(self) -> bool:
        """Whether it has an x, and more to say than that each cell measures 1."""
        has_more = self.x_is_first or self.placed or set(self.spacing or ()) - {1}
        return self.x_is_first is not None and bool(has_more)

    def is_reversed_in(self, other_format: str) -> bool:
        """Whether x is the first axis in one of the two formats, and the last in the other."""
        return {self.x_is_first, X_IS_FIRST.get(other_format)} == {True, False}

    def in_unit(self, unit: str) -> "Geometry":
        """A geometry with no unit is in millimetres, as it is to ITK."""
        factor = unit_ratio(self.unit or "mm", unit)
        return replace(
            self,
            unit=unit,
            spacing=self.spacing and tuple(size * factor for size in self.spacing),
            directions=None if self.directions is None else self.directions * factor,
            origin=None if self.origin is None else self.origin * factor,
        )

    def along(self, axes: list[int]) -> "Geometry":
        """The geometry of the image that has only these axes."""
        spacing = self.spacing
        if spacing:
            spacing = tuple(spacing[axis] for axis in axes)
        directions = None if self.directions is None else self.directions[axes]
        return replace(self, spacing=spacing, directions=directions)

    def reversed(self) -> "Geometry":
        """The geometry of the transposed image."""
        spacing = self.spacing and self.spacing[::-1]
        directions = None if self.directions is None else self.directions[::-1]
        return replace(self, spacing=spacing, directions=directions)

    def with_a_depth(self) -> "Geometry":
        """To ITK, slices whose distance is not known are a millimetre apart."""
        depth = 1 / MILLIMETRES[self.unit or "mm"]
        spacing = self.spacing and tuple(depth if isnan(size) else size for size in self.spacing)
        return replace(self, spacing=spacing)


class Stored(NamedTuple):
    """A grid with all the axes that its file has."""

    shape: tuple[int, ...]
    geometry: Geometry


@dataclass(frozen=True)
class Picture:
    values: Any  # an array; one that is memory-mapped or chunked is not read yet
    geometry: Geometry = Geometry()
    colour: bool = False  # whether the last axis holds red, green and blue
    alpha: Array | None = None
    files: tuple[Path, ...] = ()  # besides the named one, such as the data of a detached header
    stack: "Picture | None" = None  # another reading with one more axis, such as the channels
    warning: str | None = None
    indices: Array | None = None  # the labels behind `values` that are colours, or scaled
    layers: Array | None = None  # [layer, ...]: labels that may overlap; `values` has the largest
    segments: tuple[str, ...] = ()  # the names of what the layers hold
    stored: "Stored | None" = None  # if axes of length 1 were dropped
    is_lossy: bool = False  # whether saving it has changed its values

    @property
    def has_colours(self) -> bool:
        """Whether any cell is no grey."""
        return self.colour and bool((self.values != self.values[..., :1]).any())


def from_channels(values: Array, geometry: Geometry) -> Picture:
    """A picture whose last axis holds grey or red, green and blue, and perhaps alpha."""
    channels = values.shape[-1]
    alpha = values[..., -1] if channels in (2, 4) else None
    if channels <= 2:
        return Picture(values[..., 0], geometry, alpha=alpha)
    return Picture(values[..., :3], geometry, colour=True, alpha=alpha)


def refuse_lossy(picture: Picture, path: Path, holds: str) -> None:
    if picture.is_lossy:
        raise InputError(
            f"{path} is JPEG, which does not keep exact values. Save the {holds} as PNG or TIFF."
        )


def require_size(shape: Sequence[int], path: Path) -> None:
    """Refuse by the declared size, before anything is decoded."""
    if prod(map(int, shape)) > limits.IMAGE_CELLS:
        raise LimitError(
            f"{path} declares {spell_shape(shape)} cells, past the limit of {limits.IMAGE_CELLS}. "
            "Larger volumes can be streamed from .npy."
        )
