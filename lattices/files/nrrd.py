"""NRRD. Arrays are [i, j, k], in the order in which the header lists its axes."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import nrrd
import numpy as np

from lattices.files.picture import LPS_TO_NIFTI, Geometry, Picture, known_unit, require_size
from lattices.geometry.domain import Array

_Header = dict[str, Any]

# A map keeps these fields of its image's header.
_SPACE_FIELDS = (
    "space",
    "space dimension",
    "space origin",
    "space units",
    "measurement frame",
)
_AXIS_FIELDS = (
    "space directions",
    "spacings",
    "units",
    "labels",
    "centerings",
    "kinds",
    "axis mins",
    "axis maxs",
)
_SIGNS_TO_NIFTI = {"RAS": (1, 1, 1), "LAS": (-1, 1, 1)}  # by the initials of the space's axes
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
    detached = header.get("data file", header.get("datafile"))
    files = (path.parent / detached,) if detached else ()
    if "Segment0_ID" in header and header.get("kinds", [""])[0] == "list":  # as Slicer saves them
        spatial = _without_the_first_axis(header)
        layers = values if len(values) > 1 else None
        return Picture(
            values.max(axis=0), _geometry(spatial, values.ndim - 1), files=files, layers=layers
        )
    return Picture(values, _geometry(header, values.ndim), files=files)


def _without_the_first_axis(header: _Header) -> _Header:
    return {key: value[1:] if key in _AXIS_FIELDS else value for key, value in header.items()}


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
    return np.array(_SIGNS_TO_NIFTI.get(initials.upper()[:3], LPS_TO_NIFTI))


def write(path: Path, values: Array, geometry: Geometry) -> None:
    if geometry.format != "nrrd" and _is_a_tilted_plane(geometry, values.ndim):
        values, geometry = values[..., None], _with_a_normal(geometry)
    header = _header_for(geometry, values.ndim)
    with path.open("wb") as file:
        nrrd.write(file, values, header, compression_level=_QUICKEST_GZIP)


def _is_a_tilted_plane(geometry: Geometry, ndim: int) -> bool:
    """ITK reads a file only if its space has as many axes as its grid."""
    directions = geometry.directions
    return ndim == 2 and geometry.placed and directions is not None and bool(directions[:, 2].any())


def _with_a_normal(plane: Geometry) -> Geometry:
    assert plane.directions is not None
    normal = np.cross(*plane.directions)
    return replace(plane, directions=np.vstack([plane.directions, normal / np.linalg.norm(normal)]))


def _header_for(geometry: Geometry, ndim: int) -> _Header:
    if geometry.format == "nrrd":
        kept = _SPACE_FIELDS + _AXIS_FIELDS
        return {key: value for key, value in geometry.header.items() if key in kept}
    if geometry.unit:
        geometry = geometry.in_unit("mm")  # ITK reads no other
    unit = geometry.unit
    header: _Header = {}
    if geometry.placed and geometry.directions is not None and ndim < 3:
        header["space dimension"] = ndim
        header["space directions"] = (geometry.directions * LPS_TO_NIFTI)[:, :ndim]
        header["space origin"] = (geometry.origin * np.array(LPS_TO_NIFTI))[:ndim]
        if unit:
            header["space units"] = [unit] * ndim
    elif geometry.placed:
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
