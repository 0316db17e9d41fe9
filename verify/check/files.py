"""The files of a check, read as their contract needs them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec

from lattices.files.alignment import turn_onto
from lattices.files.binary import Selection, as_binary, as_labels
from lattices.files.formats import read_map, read_picture
from lattices.files.picture import Picture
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


def read_results(path: Path, contract: Contract, image: Picture) -> list[Any]:
    """The map on the image's axes, and then as it is stored, if that is another array that fits.

    A wrong shape is left for `check` to name.
    """
    shape = tuple(image.values.shape)
    if contract.returns == "nearest":  # its values count along the image's axes, as stored
        return [_read_nearest(path, shape)]
    stored = read_map(path, len(shape), strict=not contract.is_euclidean)
    turned = turn_onto(image, stored.geometry, stored.values.shape).applied_to(stored.values)
    if turned is stored.values or tuple(stored.values.shape) != shape:
        return [turned]
    return [turned, stored.values]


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
