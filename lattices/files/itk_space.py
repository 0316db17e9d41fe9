"""A grid's place as ITK gives it: x first, in its own space, with unit vectors for the axes."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lattices.base.errors import InputError
from lattices.files.picture import LPS_TO_NIFTI, Geometry, Picture, from_channels
from lattices.geometry.domain import Array

_COLOUR_CHANNELS = (3, 4)  # red, green and blue, and perhaps alpha


class ItkGrid(NamedTuple):
    spacing: Array
    origin: Array
    cosines: Array  # [axis, axis of the space]

    @classmethod
    def upright(cls, spacing: Array, origin: Array) -> "ItkGrid":
        return cls(np.asarray(spacing, float), np.asarray(origin, float), np.eye(len(spacing)))

    @classmethod
    def of(cls, geometry: Geometry, ndim: int) -> "ItkGrid":
        """From a geometry whose first axis is x. Its unit stays."""
        grid = cls.upright(np.array(geometry.spacing or (1,) * ndim), np.zeros(ndim))
        if geometry.directions is not None and geometry.origin is not None and geometry.placed:
            spatial = min(ndim, 3)
            steps = geometry.directions[:spatial] * LPS_TO_NIFTI
            cosines = steps / np.linalg.norm(steps, axis=1, keepdims=True)
            grid.cosines[:spatial, :spatial] = cosines[:, :spatial]
            grid.origin[:spatial] = (geometry.origin * LPS_TO_NIFTI)[:spatial]
        return grid

    def geometry(self, format_name: str, unit: str | None = None) -> Geometry:
        """With x first. Axes past the third are not in space."""
        ndim = len(self.spacing)
        spatial = min(ndim, 3)
        directions = np.zeros((ndim, 3))
        directions[:, :spatial] = (self.cosines * self.spacing[:, None])[:, :spatial]
        directions[3:] = np.nan
        origin = np.zeros(3)
        origin[:spatial] = self.origin[:spatial]
        spacing = tuple(abs(self.spacing).tolist())
        return Geometry(
            spacing, unit, directions * LPS_TO_NIFTI, origin * LPS_TO_NIFTI, format_name
        )


def in_colour(values: Any, geometry: Geometry, path: Path, files: tuple[Path, ...] = ()) -> Picture:
    """An image with several values in each cell, on its last axis. Only colours can be read."""
    if values.shape[-1] not in _COLOUR_CHANNELS:
        raise InputError(f"{path} has {values.shape[-1]} values in each cell. Save one of them.")
    return replace(from_channels(values[...], geometry), files=files)


def with_a_third_axis_if_tilted(values: Array, geometry: Geometry) -> tuple[Array, Geometry]:
    """ITK's space has as many axes as its grid, so a plane that leaves x and y needs a third."""
    directions = geometry.directions
    if values.ndim != 2 or directions is None or not geometry.placed or not directions[:, 2].any():
        return values, geometry
    normal = np.cross(*directions)
    return values[..., None], replace(
        geometry,
        spacing=geometry.spacing and (*geometry.spacing, 1),
        directions=np.vstack([directions, normal / np.linalg.norm(normal)]),
    )
