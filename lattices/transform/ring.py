"""Planning two scans, and laying out their memory.

A scan looks back only as many planes as its vectors reach, so it keeps just those, in a ring. The
planes are packed (`lattices.geometry.packed`), and have margins that hold the value outside the
image. Each row is whole blocks that start on a cache line, after a lead that is its left margin and
the right margin of the row before:

    | lead | block | block | lead | block | block | ... | lead |

In the packed layout, where a vector leads depends on the residue of its row: x % strides, for the
row's points x. Rows with one residue are of one kind, and each kind has its own offsets.
"""

from functools import lru_cache
from math import prod
from typing import Any, NamedTuple

import numpy as np

from lattices.base.numbers import divide_up
from lattices.geometry.domain import Array, flat_offsets
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from lattices.geometry.packed import Rows, packed_rows, packed_shape
from lattices.masks.mask import Steps
from lattices.transform.host import BLOCK_BYTES, CACHE_LINE_BYTES
from lattices.transform.kernels import Scan
from lattices.transform.running import running_costs

_PLANS_KEPT = 16  # on a small image, a plan costs more than its scans

_Listed = tuple[tuple[Vector, int], ...]  # vectors with their weights, in a hashable form


class Scale(NamedTuple):
    """The numbers that a scan works with."""

    lane_type: np.dtype[Any]  # an integer type; lanes.py says what its sign decides
    top: int  # values stop here, and this one means "no distance"
    outside: int  # the value beyond the box


class Pass(NamedTuple):
    """The first two arguments of a kernel."""

    scan: Scan
    leaps: Array | None  # [leap, (length, weight)]


class Plan(NamedTuple):
    """Two scans of one box. They lay out their ring alike, and so do all plans for that box."""

    first: Pass
    second: Pass
    ring_size: int

    def new_ring(self) -> Array:
        return _aligned_empty(self.ring_size, self.first.scan.weights.dtype)


class _Layout(NamedTuple):
    """Where the rows lie in the ring."""

    slots: int
    slot_size: int
    plane_shape: list[int]  # with its margins
    row_starts: Array


def plan_for(
    lattice: Lattice, box: Vector, steps: Steps, scale: Scale, *, mirrored: bool = False
) -> Plan:
    """If it is `mirrored`, the first scan starts at the last plane, and the second at the first."""
    return _plan(lattice, box, tuple(steps.items()), scale, mirrored)


@lru_cache(maxsize=_PLANS_KEPT)
def _plan(lattice: Lattice, box: Vector, steps: _Listed, scale: Scale, mirrored: bool) -> Plan:
    itemsize = scale.lane_type.itemsize
    layout = _lay_out(packed_shape(box, lattice), _packed_reach(steps, lattice), itemsize)
    rows = packed_rows(lattice, box)
    first = _pass(lattice, steps, scale, layout, rows, ascends=not mirrored, backward=False)
    second = _pass(lattice, steps, scale, layout, rows, ascends=mirrored, backward=True)
    return Plan(first, second, _round_up(layout.slots * layout.slot_size, BLOCK_BYTES // itemsize))


def _pass(
    lattice: Lattice,
    steps: _Listed,
    scale: Scale,
    layout: _Layout,
    rows: Rows,
    *,
    ascends: bool,
    backward: bool,
) -> Pass:
    lane_type = scale.lane_type
    half = tuple(step for step in steps if _is_visited(step[0], ascends, backward))
    across, along = _across_and_along(half, lattice, scale.top)
    pairs = _pairs_of_one_weight(across)
    vectors = np.array(pairs, np.int64).reshape(-1, 2, lattice.ndim)
    moves = (rows.residues[:, None, None] + vectors) // lattice.strides  # [kind, pair, 2, axis]
    within_a_plane = flat_offsets(moves[..., 1:], layout.plane_shape).reshape(moves.shape[:-1])
    slots = (np.arange(layout.slots)[:, None, None, None] + moves[..., 0]) % layout.slots

    costs = []
    if next_point_weight := along.pop(1, None):
        costs = running_costs(lane_type.itemsize, backward, next_point_weight, scale.top)
    running = _aligned_empty(len(costs), lane_type)
    running[:] = costs

    scan = Scan(
        ascends=ascends,
        columns=rows.columns,
        slot_size=layout.slot_size,
        rows=np.stack(np.broadcast_arrays(layout.row_starts, rows.lengths, rows.kinds), axis=-1),
        weights=np.array([across[first] for first, _ in pairs], lane_type),
        sources=slots * layout.slot_size + within_a_plane,
        running=running,
        top=lane_type.type(scale.top),
        outside=lane_type.type(scale.outside),
    )
    return Pass(scan, np.array(list(along.items()), np.int64) if along else None)


def _is_visited(vector: Vector, ascends: bool, backward: bool) -> bool:
    """Whether it points at what the scan has already visited. The scan uses just those vectors."""
    planes, *in_the_plane = vector
    if planes:
        return (planes < 0) == ascends
    return (in_the_plane > [0] * len(in_the_plane)) == backward


def _across_and_along(half: _Listed, lattice: Lattice, top: int) -> tuple[Steps, dict[int, int]]:
    """The weights of the vectors that leave their row, and of the others by length in points."""
    across = {}
    along = {}
    for vector, weight in half:
        if any(vector[:-1]):
            across[vector] = min(weight, top)
        else:
            length = abs(vector[-1]) // lattice.strides[-1]
            along[length] = min(weight, top)
    return across, along


def _pairs_of_one_weight(steps: Steps) -> list[tuple[Vector, Vector]]:
    """The vectors two by two. One that is left over pairs with itself."""
    pairs: list[tuple[Vector, Vector]] = []
    for weight in sorted(set(steps.values())):
        vectors = [vector for vector in steps if steps[vector] == weight]
        if len(vectors) % 2 == 1:
            vectors.append(vectors[-1])
        pairs += zip(vectors[::2], vectors[1::2])
    return pairs


def _packed_reach(steps: _Listed, lattice: Lattice) -> list[int]:
    """How many packed cells the vectors reach along each axis."""
    reach = []
    for axis, stride in enumerate(lattice.strides):
        farthest = max((abs(vector[axis]) for vector, _ in steps), default=0)
        reach.append(divide_up(farthest, stride))
    return reach


def _lay_out(shape: Vector, reach: list[int], itemsize: int) -> _Layout:
    _, *sides, columns = shape
    planes_back, *margins, reach_in_row = reach
    lead = _round_up(reach_in_row, CACHE_LINE_BYTES // itemsize)
    row_size = lead + _round_up(columns, BLOCK_BYTES // itemsize)
    padded_sides = [side + 2 * margin for side, margin in zip(sides, margins)]

    row_numbers = np.array([0])  # of the image's rows, among those of the padded plane
    for side, margin, padded_side in zip(sides, margins, padded_sides):
        inside = np.arange(margin, margin + side)
        row_numbers = (row_numbers[:, None] * padded_side + inside).ravel()

    return _Layout(
        slots=planes_back + 1,
        slot_size=prod(padded_sides) * row_size + lead,  # the last row needs a right margin too
        plane_shape=[*padded_sides, row_size],
        row_starts=row_numbers * row_size + lead,
    )


def _aligned_empty(size: int, dtype: np.dtype[Any]) -> Array:
    """It starts on a cache line."""
    memory = np.empty(size + CACHE_LINE_BYTES, dtype)
    bytes_to_next_line = -memory.ctypes.data % CACHE_LINE_BYTES
    start = bytes_to_next_line // dtype.itemsize
    return memory[start : start + size]


def _round_up(number: int, multiple: int) -> int:
    return divide_up(number, multiple) * multiple
