"""The files of a check, read as their contract needs them."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from lattices.files.alignment import Warn, lying_elsewhere, turn_onto
from lattices.files.binary import Selection, as_binary, as_labels
from lattices.files.formats import read_map, read_picture, with_axes
from lattices.files.picture import Geometry, Picture
from lattices.geometry.linear import Vector
from verify.contract.contract import Contract
from verify.documents.findings import MapCheck

_AS_STORED = (
    "The map is compared cell by cell, as the two arrays are stored. To ITK and Fiji it has its "
    "axes swapped, and does not lie over the image."
)
_MIRRORED = (
    "The map would hold cell by cell, but its header mirrors it. In space it does not lie over "
    "the image. Give it the image's geometry."
)


class Pair(NamedTuple):
    """An image and its map. A wrong shape is left for `check` to name."""

    image: Picture
    maps: list[Any]  # on the image's axes, and then as stored, if that is another array that fits
    map_geometry: Geometry  # on the image's axes
    is_mirrored: bool = False  # whether some axis of the map runs against the image's


def read_pair(
    paths: tuple[Path, Path],
    contract: Contract,
    selection: Selection,
    spacing: str | None,
    warn: Warn,
) -> Pair:
    """With the mask's axes. Straight lines have those of the spacing, or else of the files."""
    image_path, map_path = paths
    ndim = None if spacing is None else len(spacing.split(","))
    if not contract.is_euclidean:
        ndim = contract.metric.ndim
    picture = read_picture(image_path, ndim, strict=not contract.is_euclidean)
    convert = as_labels if contract.conventions.multi_label else as_binary
    image = convert(picture, selection, image_path)
    shape = tuple(image.values.shape)
    if contract.returns == "nearest":  # its values count along the image's axes, as stored
        return Pair(image, [_read_nearest(map_path, shape)], Geometry())

    stored = read_map(map_path, len(shape), strict=not contract.is_euclidean)
    stored_shape = tuple(stored.values.shape)
    if ndim is None and len(stored_shape) < len(shape):  # as for a volume of one slice
        flatter = with_axes(picture, len(stored_shape), image_path, strict=False)
        image = convert(flatter, selection, image_path)
        shape = tuple(image.values.shape)
    warn(lying_elsewhere(map_path, stored, image))
    turn = turn_onto(image, stored.geometry, stored_shape)
    turned = turn.applied_to(stored.values)
    geometry = stored.geometry.along(list(turn.axes)) if turned.shape == shape else Geometry()
    if turned is stored.values or stored_shape != shape:
        return Pair(image, [turned], geometry)
    return Pair(image, [turned, stored.values], geometry, is_mirrored=bool(turn.flipped))


def judged_either_way(pair: Pair, check: Callable[[Any], MapCheck]) -> MapCheck:
    """A map that holds only with its axes swapped holds with a note: tools differ in their order.

    They do not differ in what is left and right, so a map that is mirrored in space fails.
    """
    turned, *as_stored = pair.maps
    if not as_stored:
        return check(turned)
    result = check(turned) if turned.shape == pair.image.values.shape else None
    if result and result.verdict == "holds":
        return result
    other = check(as_stored[0])
    if result and other.verdict != "holds":
        return result
    if result and pair.is_mirrored:
        return msgspec.structs.replace(result, notes=(_MIRRORED,))
    return msgspec.structs.replace(other, notes=(*other.notes, _AS_STORED))


def _read_nearest(path: Path, shape: Vector) -> Any:
    """Flat indices or coordinates."""
    ndim = len(shape)
    coordinates = read_picture(path, ndim + 1, strict=False)
    if not coordinates.colour and tuple(coordinates.values.shape) == (ndim, *shape):
        return coordinates.values
    return read_map(path, ndim, strict=False, holds="indices").values
