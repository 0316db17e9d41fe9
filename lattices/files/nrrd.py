"""NRRD. Arrays are [i, j, k], in the order in which the header lists its axes."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import nrrd
import numpy as np

from lattices.base.errors import InputError
from lattices.files.choice import pick
from lattices.files.itk_space import with_a_third_axis_if_tilted
from lattices.files.picture import LPS_TO_NIFTI, Geometry, Picture, known_unit, require_size
from lattices.files.writing import data_file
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
_SEGMENT_ID = re.compile(r"Segment\d+_ID")
_QUICKEST_GZIP = 1  # the default takes many times as long as the transform


class _Placement(NamedTuple):
    """Where the grid sits in the header's own space."""

    spacing: Array  # [axis]
    directions: Array  # [axis, axis of the space]
    origin: Any  # a point, or 0


def read(path: Path, choice: str) -> Picture:
    with path.open("rb") as file:
        header = nrrd.read_header(file)
        require_size(header["sizes"], path)
        values = nrrd.read_data(header, file, str(path))
    detached = header.get("data file", header.get("datafile"))
    files = (path.parent / detached,) if detached else ()

    has_layers = "Segment0_ID" in header and header.get("kinds", [""])[0] == "list"  # in Slicer
    layers = values if has_layers else values[None]
    geometry = _geometry(_without_the_first_axis(header) if has_layers else header, layers.ndim - 1)
    if choice:
        return Picture(_segment(layers, header, choice, path), geometry, files=files)
    if len(layers) == 1:
        return Picture(layers[0], geometry, files=files)
    names = tuple(_segments(header))
    return Picture(layers.max(axis=0), geometry, files=files, layers=layers, segments=names)


def _segments(header: _Header) -> dict[str, str]:
    """The start of each segment's keys, by its name, or by its ID if others share that name."""
    starts = [key.removesuffix("ID") for key in header if _SEGMENT_ID.fullmatch(key)]
    names = [header.get(f"{start}Name") for start in starts]
    return {
        name if name and names.count(name) == 1 else header[f"{start}ID"]: start
        for name, start in zip(names, starts)
    }


def _segment(layers: Array, header: _Header, choice: str, path: Path) -> Array:
    """The cells of one segment. Before Slicer 4.11, each had a layer of its own and no label."""
    starts = _segments(header)
    if not starts:
        raise InputError(
            f"{path} is no segmentation from Slicer, so it takes no name after a colon"
        )
    offered = {
        name: f"label {header.get(f'{start}LabelValue', 1)}" for name, start in starts.items()
    }
    start = starts[pick(offered, choice, path, "segment")]
    layer = layers[int(header.get(f"{start}Layer", list(starts.values()).index(start)))]
    label = header.get(f"{start}LabelValue")
    return np.asarray(layer != 0 if label is None else layer == int(label))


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
        signs = _signs_to_nifti(header)
        in_space = placement.directions[:, :3]  # ITK counts time as a fourth axis of space
        space_ndim = in_space.shape[1]
        origin[:space_ndim] = np.atleast_1d(placement.origin)[:3]
        origin *= signs
        directions = np.pad(in_space, [(0, 0), (0, 3 - space_ndim)]) * signs
        directions[~in_space.any(axis=1)] = np.nan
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
    if geometry.format != "nrrd":
        values, geometry = with_a_third_axis_if_tilted(values, geometry)
    header = _header_for(geometry, values.ndim)
    if path.suffix.lower() == ".nrrd":
        with path.open("wb") as file:
            nrrd.write(file, values, header, compression_level=_QUICKEST_GZIP)
        return
    scratch = path.with_name("header.nhdr")  # pynrrd knows that extension only in lower case
    header["encoding"] = "raw"
    nrrd.write(str(scratch), values, header, detached_header=str(data_file(path)))
    scratch.rename(path)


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
