"""The files of a check, read as their contract needs them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from lattices.files.alignment import turn_onto
from lattices.files.binary import Selection, as_binary, as_labels
from lattices.files.formats import read_map, read_picture
from lattices.files.picture import Geometry, Picture
from lattices.geometry.linear import Vector
from verify.contract.contract import Contract
from verify.documents.findings import MapCheck

_AS_STORED = (
    "The map is compared with its axes swapped or flipped, just as the two arrays are stored. "
    "ITK and Fiji would not lay it over the image."
)


def read_image(
    path: Path, contract: Contract, selection: Selection, spacing: str | None
) -> Picture:
    """With the mask's axes. For straight lines it keeps its own, or fits them to the spacing."""
    if contract.is_euclidean:
        ndim = None if spacing is None else len(spacing.split(","))
        picture = read_picture(path, ndim, strict=False)
    else:
        picture = read_picture(path, contract.metric.ndim)
    convert = as_labels if contract.conventions.multi_label else as_binary
    return convert(picture, selection, path)


class Results(NamedTuple):
    """A map's file. A wrong shape is left for `check` to name."""

    maps: list[Any]  # on the image's axes, and then as stored, if that is another array that fits
    geometry: Geometry  # on the image's axes


def read_results(path: Path, contract: Contract, image: Picture) -> Results:
    shape = tuple(image.values.shape)
    if contract.returns == "nearest":  # its values count along the image's axes, as stored
        return Results([_read_nearest(path, shape)], Geometry())
    stored = read_map(path, len(shape), strict=not contract.is_euclidean)
    turn = turn_onto(image, stored.geometry, stored.values.shape)
    turned = turn.applied_to(stored.values)
    geometry = stored.geometry.along(list(turn.axes)) if turned.shape == shape else Geometry()
    if turned is stored.values or tuple(stored.values.shape) != shape:
        return Results([turned], geometry)
    return Results([turned, stored.values], geometry)


def judged_either_way(maps: list[Any], shape: Vector, check: Callable[[Any], MapCheck]) -> MapCheck:
    """A map that holds only as it is stored holds with a note."""
    turned, *as_stored = maps
    if not as_stored:
        return check(turned)
    result = check(turned) if turned.shape == shape else None
    if result and result.verdict == "holds":
        return result
    other = check(as_stored[0])
    if result and other.verdict != "holds":
        return result
    return msgspec.structs.replace(other, notes=(*other.notes, _AS_STORED))


def _read_nearest(path: Path, shape: Vector) -> Any:
    """Flat indices or coordinates."""
    ndim = len(shape)
    coordinates = read_picture(path, ndim + 1, strict=False)
    if not coordinates.colour and tuple(coordinates.values.shape) == (ndim, *shape):
        return coordinates.values
    return read_map(path, ndim, strict=False, holds="indices").values
