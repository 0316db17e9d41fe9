"""Images and their domains: a box, or any subset of one."""

import re
from collections.abc import Iterator, Sequence
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lattices.base import limits
from lattices.base.arguments import at_least, several
from lattices.base.errors import InputError, LimitError, one_of
from lattices.base.numbers import integer
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector

# What lies beyond the domain: space that paths may cross, a wall, or background.
OUTSIDE = ("free", "confined", "background")

Cells = NDArray[np.bool_]
Array = NDArray[Any]

_REAL_KINDS = "biuf"  # NumPy's letters for booleans, signed and unsigned integers, and floats


def outside_rule(outside: str) -> str:
    return one_of("outside rule", outside, OUTSIDE)


def spell_shape(shape: Sequence[int]) -> str:
    return "×".join(map(str, shape))


def parse_shape(value: object) -> Vector:
    """A shape as in 5x5x5, or as a list."""
    sides = re.split(r"[x×X,]", value) if isinstance(value, str) else several(value, "a shape")
    return tuple(at_least(0, side, "a side of the shape") for side in sides)


def shape_in_memory(value: object) -> Vector:
    """The shape of an array that is about to be made."""
    shape = parse_shape(value)
    if prod(max(side, 1) for side in shape) > limits.IMAGE_CELLS:
        raise LimitError(f"{spell_shape(shape)} is past the limit of {limits.IMAGE_CELLS} cells")
    return shape


def require_room(shape: Sequence[int], what: str) -> None:
    """For work that holds several 64-bit numbers for each cell."""
    if prod(shape) > limits.WORKED_CELLS:
        raise LimitError(
            f"{what} needs all {spell_shape(shape)} cells in memory, "
            f"past the limit of {limits.WORKED_CELLS}"
        )


def parse_point(value: object) -> Vector:
    return tuple(integer(x, "a coordinate of the point") for x in several(value, "the point"))


def holds_numbers(dtype: np.dtype[Any]) -> bool:
    return dtype.kind in _REAL_KINDS


def sliceable(value: Any, what: str) -> Any:
    """An array of real numbers. Memory-mapped, Zarr and Dask arrays stay unread."""
    if hasattr(value, "toarray"):
        raise InputError(f"{what} is a sparse matrix. Pass its toarray().")
    try:
        is_array = isinstance(getattr(value, "dtype", None), np.dtype) and hasattr(value, "shape")
        array = value if is_array else np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is not a rectangular array") from error
    if not holds_numbers(array.dtype):
        raise InputError(f"{what} must hold booleans, integers or floats, not {array.dtype}")
    return array


def as_image(value: Any, lattice: Lattice) -> Any:
    """A sliceable array with as many axes as the lattice."""
    image = sliceable(value, "the image")
    if len(image.shape) != lattice.ndim:
        raise InputError(
            f"the image has {len(image.shape)} axes ({spell_shape(image.shape)}), "
            f"and the mask is for {lattice.ndim}. Use a mask of the image's dimension."
        )
    return image


def nonzero(block: Any) -> Cells:
    """The foreground of an image or of a block of one, in C order."""
    values = np.asarray(block)
    refuse_nan(values)
    return np.ascontiguousarray(values, bool)


def refuse_nan(image: Array) -> None:
    if image.dtype.kind == "f" and np.isnan(image).any():
        raise InputError("the image holds NaN, which is neither foreground nor background")


def domain_cells(shape: Sequence[int], lattice: Lattice, domain: ArrayLike | None) -> Cells:
    """The points of an image: the cells that are on the lattice and in the domain."""
    if len(shape) != lattice.ndim:
        raise InputError(
            f"the shape {spell_shape(shape)} has {len(shape)} axes, "
            f"and the mask is for {lattice.ndim}"
        )
    cells = lattice.cells(shape)
    if domain is None:
        return cells
    chosen = sliceable(domain, "the domain")
    if tuple(chosen.shape) != tuple(shape):
        raise InputError(
            f"the domain is {spell_shape(chosen.shape)}, and the image is {spell_shape(shape)}"
        )
    return cells & nonzero(chosen)


def points(cells: Cells) -> list[Vector]:
    """The coordinates of the cells that are true, in C order."""
    return list(map(tuple, np.argwhere(cells).tolist()))


def padded(array: Array, margins: Sequence[int], value: Any) -> Array:
    """`np.pad` with a constant, at a fraction of its cost on small arrays."""
    shape = [side + 2 * margin for side, margin in zip(array.shape, margins)]
    result = np.full(shape, value, array.dtype)
    result[window(margins, array.shape)] = array
    return result


def window(start: Sequence[int], shape: Sequence[int]) -> tuple[slice, ...]:
    """The slices of the box of this shape whose first cell is `start`."""
    return tuple(slice(first, first + side) for first, side in zip(start, shape))


def overlap(vector: Vector, shape: Sequence[int]) -> tuple[tuple[slice, ...], tuple[slice, ...]]:
    """The cells p for which p + vector is in the box too, and those cells p + vector."""
    lengths = [max(0, side - abs(step)) for step, side in zip(vector, shape)]
    here = window([max(0, -step) for step in vector], lengths)
    there = window([max(0, step) for step in vector], lengths)
    return here, there


def flat_offsets(vectors: ArrayLike, shape: Sequence[int]) -> NDArray[np.int64]:
    """How far each vector moves in a flattened C-order array."""
    ndim = len(shape)
    strides = np.array([prod(shape[axis + 1 :]) for axis in range(ndim)], np.int64)
    return np.array(vectors, np.int64).reshape(-1, ndim) @ strides


def slabs(shape: Sequence[int], cells: int) -> Iterator[slice]:
    """Runs of whole planes along axis 0, of about `cells` cells each."""
    plane_count = shape[0]
    cells_per_plane = max(1, prod(shape[1:]))
    thickness = max(1, cells // cells_per_plane)
    for first in range(0, plane_count, thickness):
        yield slice(first, min(first + thickness, plane_count))


def no_distance(dtype: np.dtype[Any]) -> float | int:
    """What a map of this type holds where there is no distance."""
    return np.inf if dtype.kind == "f" else int(np.iinfo(dtype).max)
