"""NRRD. Arrays are [i, j, k], in the order in which the header lists its axes."""

from pathlib import Path
from typing import Any, NamedTuple

import nrrd
import numpy as np

from lattices.files.picture import Geometry, Picture, known_unit, require_size
from lattices.geometry.domain import Array

_Header = dict[str, Any]

# A map keeps these fields of its image's header.
_GEOMETRY_FIELDS = (
    "space",
    "space dimension",
    "space origin",
    "space units",
    "measurement frame",
    "space directions",
    "spacings",
    "units",
    "labels",
    "centerings",
    "kinds",
    "axis mins",
    "axis maxs",
)
_SIGNS_TO_NIFTI = {"LPS": (-1, -1, 1), "LAS": (-1, 1, 1)}  # by the initials of the space's axes
_UNIT_NAMES = {"meter": "m", "micron": "um"}
_QUICKEST_GZIP = 1  # the default takes many times as long as the transform


class _Placement(NamedTuple):
    """Where the grid sits in the header's own space."""

    spacing: Array  # [axis]
    directions: Array  # [axis, axis of the space]
    origin: Any  # a point, or 0


def read(path: Path) -> Picture:
    with path.open("rb") as file:
        header = nrrd.read_header(file)
        require_size(header["sizes"], path)
        values = nrrd.read_data(header, file, str(path))
    geometry = _geometry(header, values.ndim)
    detached = header.get("data file", header.get("datafile"))
    files = (path.parent / detached,) if detached else ()
    return Picture(values, geometry, files=files)


def _geometry(header: _Header, ndim: int) -> Geometry:
    spacing = None
    directions = None
    origin = np.zeros(3)
    if placement := _placement(header, ndim):
        spacing = tuple(
            float(abs(size)) if np.isfinite(size) else 1.0 for size in placement.spacing
        )
        space_ndim = placement.directions.shape[1]
        if space_ndim <= 3:
            signs = _signs_to_nifti(header)
            origin[:space_ndim] = placement.origin
            origin *= signs
            directions = np.pad(placement.directions, [(0, 0), (0, 3 - space_ndim)]) * signs
    units = header.get("space units") or header.get("units")
    unit = known_unit(units[-1]) if units else None
    return Geometry(spacing, unit, directions, origin, format="nrrd", header=header)


def _placement(header: _Header, ndim: int) -> _Placement | None:
    """A header gives a direction for each axis, or just a spacing, or neither."""
    if "space directions" in header:
        directions = np.array(header["space directions"], float)
        spacing = np.linalg.norm(directions, axis=1)
        return _Placement(spacing, directions, header.get("space origin", 0))
    if "spacings" in header:
        spacing = header["spacings"]
        # Along an axis of cells, the minimum is the first cell's edge, and not its centre.
        of_cells = np.array(header.get("centerings", [""] * ndim)) == "cell"
        to_centre = np.where(of_cells, 0.5, 0) * spacing
        origin = np.nan_to_num(header.get("axis mins", 0) + to_centre)
        return _Placement(spacing, np.diag(spacing), origin)
    return None


def _signs_to_nifti(header: _Header) -> Array:
    """The signs that turn the header's anatomical axes into NIfTI's."""
    space = str(header.get("space", ""))  # as "left-posterior-superior", or "LPS"
    initials = "".join(word[:1] for word in space.split("-")) if "-" in space else space
    return np.array(_SIGNS_TO_NIFTI.get(initials.upper()[:3], (1, 1, 1)))


def write(path: Path, values: Array, geometry: Geometry) -> None:
    header = _header_for(geometry, values.ndim)
    with path.open("wb") as file:
        nrrd.write(file, values, header, compression_level=_QUICKEST_GZIP)


def _header_for(geometry: Geometry, ndim: int) -> _Header:
    if geometry.format == "nrrd":
        return {key: value for key, value in geometry.header.items() if key in _GEOMETRY_FIELDS}
    unit = _UNIT_NAMES.get(geometry.unit or "", geometry.unit)
    header: _Header = {}
    if geometry.placed:
        header["space"] = "right-anterior-superior"
        header["space directions"] = geometry.directions
        header["space origin"] = geometry.origin
        if unit:
            header["space units"] = [unit] * 3
    elif geometry.spacing:
        header["spacings"] = geometry.spacing
        if unit:
            header["units"] = [unit] * ndim
    return header
