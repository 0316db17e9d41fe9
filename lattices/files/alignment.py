"""Laying the cells of one file over those of another.

To ITK and Fiji, x is the column of a picture, and the first axis of a NIfTI, NRRD or MetaImage
file. So the axes are reversed between those two families. A plain array, as in .npy, has no x.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lattices.files.picture import ORIENTED, Geometry, Picture
from lattices.geometry.linear import Vector

Warn = Callable[[list[str]], None]

_PARALLEL = 0.999  # the least cosine between two axes that count as one
_SAME_SIZE = 1e-3  # relative
_SAME_PLACE = 0.25  # in cells


class Turn(NamedTuple):
    """Axis k of the result is `axes[k]`, and runs the other way if k is among the `flipped`."""

    axes: tuple[int, ...]
    flipped: tuple[int, ...] = ()

    @property
    def changes_nothing(self) -> bool:
        return not self.flipped and list(self.axes) == sorted(self.axes)

    def applied_to(self, values: Any) -> Any:
        if self.changes_nothing:
            return values  # which may be mapped or chunked
        return np.flip(np.transpose(values, self.axes), self.flipped)


def turn_onto(image: Picture, geometry: Geometry, shape: Vector) -> Turn:
    """For another file's grid: by its orientation if that lays it on the image, or else by x."""
    axes = tuple(range(len(shape)))
    if turn := _by_orientation(image, geometry, shape):
        return turn
    return Turn(axes[::-1] if image.geometry.is_reversed_in(geometry.format) else axes)


def _by_orientation(image: Picture, geometry: Geometry, shape: Vector) -> Turn | None:
    """None unless the two grids then coincide. Arrays are often saved with a dummy affine."""
    if image.geometry.format not in ORIENTED or geometry.format not in ORIENTED:
        return None
    in_mm, other_in_mm = image.geometry.in_unit("mm"), geometry.in_unit("mm")
    own, other = in_mm.directions, other_in_mm.directions
    origin, other_origin = in_mm.origin, other_in_mm.origin
    if own is None or other is None or origin is None or other_origin is None:
        return None
    if own.shape != other.shape or len(own) != len(shape):
        return None
    lengths = [np.linalg.norm(directions, axis=1) for directions in (own, other)]
    with np.errstate(all="ignore"):  # an axis that is not in space gives NaN, which matches none
        cosines = own @ other.T / np.outer(*lengths)
    axes = abs(cosines).argmax(axis=1)
    matches = cosines[range(len(axes)), axes]
    if len(set(axes)) < len(axes) or not (abs(matches) > _PARALLEL).all():
        return None
    flipped = np.flatnonzero(matches < 0)
    first_cell = other_origin + sum((shape[axis] - 1) * other[axis] for axis in axes[flipped])
    if np.linalg.norm(first_cell - origin) > _SAME_PLACE * lengths[0].min():
        return None
    return Turn(tuple(axes.tolist()), tuple(flipped.tolist()))


def lying_elsewhere(path: Path, other: Picture, image: Picture) -> list[str]:
    """A warning if both files say where they lie in space, and those places differ."""
    geometries = (image.geometry, other.geometry)
    are_placed = all(geometry.format in ORIENTED and geometry.placed for geometry in geometries)
    shape = other.values.shape
    if not are_placed or len(shape) != len(image.values.shape) or len(shape) > 3:
        return []
    turn = _by_orientation(image, other.geometry, shape)
    if turn is None:
        return [
            f"{path} has another origin or direction than the image. It is matched cell by cell."
        ]
    sizes = (image.geometry, other.geometry.along(list(turn.axes)))
    own, others = (np.array(geometry.in_unit("mm").spacing) for geometry in sizes)
    if np.allclose(own, others, rtol=_SAME_SIZE, atol=0):
        return []
    return [f"{path} has another spacing than the image. It is matched cell by cell."]


def aligned(values: Any, geometry: Geometry, image: Picture) -> Any:
    """Another file's values on the image's axes. If only their own order fits, they keep it."""
    turned = turn_onto(image, geometry, values.shape).applied_to(values)
    fits_only_as_stored = turned.shape != values.shape == image.values.shape
    return values if fits_only_as_stored else turned
