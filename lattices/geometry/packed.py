"""The packed layout, in which time and memory go by lattice points.

The lattice point x is stored at x // lattice.strides. On BCC that is (x0, x1//2, x2//2), and on FCC
(x0, x1, x2//2). Where a side of the box is odd, the last cell of some rows lies beyond it and is
unused.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lattices.base.errors import InputError, quoted
from lattices.base.numbers import divide_up
from lattices.geometry.domain import (
    Array,
    flat_offsets,
    no_distance,
    points,
    shape_in_memory,
    sliceable,
    spell_shape,
)
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector

Slices = tuple[slice, ...]


class Coset(NamedTuple):
    """The lattice points that lie whole periods apart: a regular grid in both layouts."""

    in_box: Slices
    in_packed: Slices


class Rows(NamedTuple):
    """The rows of a packed box, for one period of planes. A plane's phase is its place in that."""

    columns: int
    residues: Array  # [kind, axis]: x % strides, for the points x of a row of that kind
    kinds: Array  # [phase, row]
    lengths: Array  # [phase, row]: the number of lattice points
    in_box: Array  # [phase, row]: the flat index of the first, within its plane of the box


def pack(array: ArrayLike, lattice: str | Lattice) -> Array:
    """The lattice points of a box, with nothing between them. Unused cells hold zero.

    >>> pack(np.ones((8, 8, 8)), "bcc").shape
    (8, 4, 4)
    """
    box = np.asarray(sliceable(array, "the array"))
    lattice = Lattice.parse(lattice)
    packed = np.zeros(packed_shape(box.shape, lattice), box.dtype)
    for coset in cosets(box.shape, lattice):
        packed[coset.in_packed] = box[coset.in_box]
    return packed


def unpack(
    array: ArrayLike, lattice: str | Lattice, shape: Sequence[int], *, fill: Any = None
) -> Array:
    """The box of a packed array. Cells off the lattice hold `fill`, by default "no distance".

    >>> unpack([[[7]], [[8]]], "bcc", (2, 2, 2), fill=0).tolist()
    [[[7, 0], [0, 0]], [[0, 0], [0, 8]]]
    """
    packed = np.asarray(sliceable(array, "the array"))
    shape = shape_in_memory(shape)
    lattice = Lattice.parse(lattice)
    require_packed(packed.shape, shape, lattice)
    box = np.full(shape, _filling(fill, packed.dtype), packed.dtype)
    for coset in cosets(shape, lattice):
        box[coset.in_box] = packed[coset.in_packed]
    return box


def _filling(fill: Any, dtype: np.dtype[Any]) -> Any:
    """What the cells off the lattice hold. It is never wrapped or cut to fit an integer type."""
    if fill is None:
        return False if dtype.kind == "b" else no_distance(dtype)
    number = np.asarray(sliceable(fill, "fill"))
    with np.errstate(invalid="ignore"):
        fits = number.ndim == 0 and (dtype.kind == "f" or number.astype(dtype) == number)
    if not fits:
        raise InputError(f"fill must be one number that {dtype} holds, not {quoted(fill)}")
    return number


def packed_shape(shape: Sequence[int], lattice: Lattice) -> Vector:
    if len(shape) != lattice.ndim:
        raise InputError(
            f"the shape {spell_shape(shape)} has {len(shape)} axes, "
            f"and the lattice has {lattice.ndim}"
        )
    return tuple(divide_up(side, stride) for side, stride in zip(shape, lattice.strides))


def require_packed(given: Sequence[int], box: Sequence[int], lattice: Lattice) -> None:
    """Refuse a shape that is not the packed shape of the box."""
    expected = packed_shape(box, lattice)
    if tuple(given) != expected:
        raise InputError(
            f"a {spell_shape(box)} box of {lattice} packs to {spell_shape(expected)}, "
            f"not {spell_shape(given)}"
        )


def cosets(shape: Sequence[int], lattice: Lattice) -> Iterator[Coset]:
    """The lattice points of a box as regular grids, one for each point of its first period."""
    period = lattice.period
    first_period = [min(side, period) for side in shape]
    for corner in points(lattice.cells(first_period)):
        in_box = []
        in_packed = []
        for start, side, stride in zip(corner, shape, lattice.strides):
            count = divide_up(side - start, period)
            in_box.append(slice(start, None, period))
            in_packed.append(_progression(start // stride, period // stride, count))
        yield Coset(tuple(in_box), tuple(in_packed))


def _progression(first: int, step: int, count: int) -> slice:
    last = first + step * (count - 1)
    return slice(first, last + 1, step)


def packed_rows(lattice: Lattice, box: Vector) -> Rows:
    """For two dimensions or more."""
    strides = lattice.strides
    period = lattice.period // strides[0]  # after so many packed planes, the rows repeat
    shape = (period, *packed_shape(box, lattice)[1:])
    residue = residues(lattice, shape)

    first_points = residue.copy()
    for axis, index in list(enumerate(np.indices(shape[:-1], sparse=True)))[1:]:
        first_points[..., axis] += index * strides[axis]
    from_first_point: Any = box[-1] - first_points[..., -1]  # cells of each row
    is_in_the_box = (first_points < box).all(axis=-1)  # a packed row may lie past it
    lengths = np.where(is_in_the_box, divide_up(from_first_point, strides[-1]), 0)

    codes, kinds = np.unique(flat_offsets(residue, strides), return_inverse=True)
    return Rows(
        columns=shape[-1],
        residues=np.transpose(np.unravel_index(codes, strides)),
        kinds=kinds.reshape(period, -1),
        lengths=lengths.reshape(period, -1),
        in_box=flat_offsets(first_points, box).reshape(period, -1),
    )


def residues(lattice: Lattice, shape: Sequence[int]) -> Array:
    """For each row of a packed array of this shape, x % strides of its points: [*row, axis].

    One point of each row is built as a sum of basis vectors. The basis is triangular, so each
    vector can bring its axis to the row's index without moving the axes before it.
    """
    rows_shape = shape[:-1]
    point = np.zeros((*rows_shape, lattice.ndim), np.int64)
    for axis, wanted_index in enumerate(np.indices(rows_shape, sparse=True)):
        index_so_far = point[..., axis] // lattice.strides[axis]
        copies = wanted_index - index_so_far
        point += copies[..., None] * np.array(lattice.basis[axis])
    return np.asarray(point % np.array(lattice.strides))
