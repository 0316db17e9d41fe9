"""The compiled scans of the production transform. They serve every mask, lattice and dimension.

A scan keeps its last few planes in a ring, with margins that hold what lies outside the image.
A mask vector is then an offset into the ring, and no loop tests for a border. ring.py lays it out.

The first scan goes forward through each plane, and the second one backward. Either may take the
planes in either order. A row is worked in blocks, each of which stays in vector registers from
input to output. A block is relaxed in three ways, which between them use every vector of the scan's
half of the mask:

    across    from other rows, which are finished, so all lanes go at once (`_relax_across`)
    running   from the next point of the same row (running.py)
    leaps     from points farther along the same row (`_leap`)

All images here are flat. Indices are unsigned where it counts: numba tests others for wrapping.
"""

from typing import Any, NamedTuple

from numba import int64, uint64

from lattices.geometry.domain import Array
from lattices.transform.compiled import bare_kernel, inlined
from lattices.transform.lanes import (
    keep_first,
    largest_lane,
    load,
    maximum,
    prefetch,
    read,
    relax,
    spread,
    store,
    where_nonzero,
    width,
    write,
)
from lattices.transform.running import run_backward, run_forward

_PREFETCH_AHEAD = 1024  # elements; the hardware follows a backward scan poorly

# The columns of a table of rows.
_START = 0  # its place in a plane of the ring
_POINTS = 1  # its number of lattice points
_KIND = 2  # rows of one kind share their offsets

# The columns of a table of leaps.
_LENGTH = 0
_WEIGHT = 1


class Scan(NamedTuple):
    """One scan's half of the mask, as places in the ring.

    The vectors that lead across rows come in pairs of one weight, which share their addition.
    The pattern of rows repeats every few planes, and a plane's phase is its place in that period.
    A plane's slot is its place in the ring.
    """

    ascends: bool  # whether it takes the planes in their order
    columns: int  # of a packed row
    slot_size: int
    rows: Array  # [phase, row, (start, points, kind)]
    weights: Array  # [pair], in the type of the lanes
    sources: Array  # [slot, kind, pair, 2]: where each vector reads, for the start of a plane
    running: Array  # costs for the step to the next point of the row; empty if the mask has none
    top: Any  # the value for "no distance", in the type of the lanes
    outside: Any  # the value outside the image, likewise


@inlined
def _relax_across(best: Any, ring: Array, at: int, sources: Array, weights: Array) -> Any:
    """Relax the block at `at` in its plane by the vectors that lead to other rows."""
    for pair in range(uint64(weights.size)):
        first = load(ring, sources[pair, 0] + at)
        second = load(ring, sources[pair, 1] + at)
        best = relax(best, first, second, weights[pair])
    return best


@inlined
def _leap(ring: Array, first: int, count: int, direction: int, leaps: Array) -> None:
    """Relax `count` points of the ring by the steps within the row that skip points.

    Few masks have any, so this stays scalar. A kernel that gets None for them compiles without it.
    """
    for leap in range(len(leaps)):
        for at in range(first, first + direction * count, direction):
            behind = at - direction * leaps[leap, _LENGTH]
            ring[at] = min(uint64(ring[at]), uint64(ring[behind]) + uint64(leaps[leap, _WEIGHT]))


@inlined
def _clear(ring: Array, outside: Any) -> None:
    for at in range(0, ring.size, width(outside)):
        store(ring, at, outside)


@bare_kernel
def first_scan(
    scan: Scan,
    leaps: Array | None,
    ring: Array,
    starts_here: bool,
    planes: tuple[int, int],
    foreground: Array,
    plane_stride: int,
    halfway: Array,
) -> None:
    """Scan these planes of the box, from bytes that are zero on the background into `halfway`.

    Both hold just those planes. In `foreground`, each starts `plane_stride` after the one before.
    """
    top = spread(ring, scan.top)
    outside = spread(ring, scan.outside)
    block = width(top)
    phases, rows, _ = scan.rows.shape
    columns = scan.columns
    start, stop = planes
    if starts_here:
        _clear(ring, outside)

    for turn in range(stop - start):
        plane = turn if scan.ascends else stop - start - 1 - turn
        slot = uint64(start + plane) % uint64(len(scan.sources))
        phase = uint64(start + plane) % uint64(phases)
        # A block may run over into what is still to be written.
        unwritten_end = halfway.size if scan.ascends else (plane + 1) * rows * columns
        for row in range(uint64(rows)):
            row_start = scan.rows[phase, row, _START]
            points = scan.rows[phase, row, _POINTS]
            sources = scan.sources[slot, uint64(scan.rows[phase, row, _KIND])]
            carry = outside
            for column in range(0, columns, block):
                in_image = plane * plane_stride + int64(row) * columns + column
                in_halfway = (plane * rows + int64(row)) * columns + column
                in_plane = row_start + column
                in_ring = int64(slot) * scan.slot_size + in_plane
                points_left = points - column

                cells = read(foreground, in_image, foreground.size - in_image, top)
                best = where_nonzero(cells, top)
                best = _relax_across(best, ring, in_plane, sources, scan.weights)
                if scan.running.size:
                    best, carry = run_forward(best, carry, scan.running)
                if points_left < block:
                    best = keep_first(best, max(0, points_left), outside)
                store(ring, in_ring, best)
                if leaps is not None:
                    _leap(ring, in_ring, min(block, points_left), 1, leaps)
                    best = load(ring, in_ring)
                write(halfway, in_halfway, unwritten_end - in_halfway, best, top, scan.top, None)


@bare_kernel
def second_scan(
    scan: Scan,
    leaps: Array | None,
    ring: Array,
    starts_here: bool,
    planes: tuple[int, int],
    halfway: Array,
    out: Array,
    nothing: Any,
    unit: float | None,
) -> int:
    """Scan these planes of the box, from `halfway` into `out`. Gives the largest value met.

    `out` may share memory with `halfway`. It gets `nothing` for "no distance", and the distances
    divided by `unit`, unless that is None.
    """
    top = spread(ring, scan.top)
    outside = spread(ring, scan.outside)
    zeros = spread(ring, 0)
    block = width(top)
    phases, rows, _ = scan.rows.shape
    columns = scan.columns
    last_block = (columns - 1) // block * block
    start, stop = planes
    if starts_here:
        _clear(ring, outside)

    largest = zeros
    for turn in range(stop - start):
        plane = turn if scan.ascends else stop - start - 1 - turn
        slot = uint64(start + plane) % uint64(len(scan.sources))
        phase = uint64(start + plane) % uint64(phases)
        for row in range(rows - 1, -1, -1):
            row_start = scan.rows[phase, uint64(row), _START]
            points = scan.rows[phase, uint64(row), _POINTS]
            sources = scan.sources[slot, uint64(scan.rows[phase, uint64(row), _KIND])]
            carry = outside
            for column in range(last_block, -1, -block):
                in_image = (plane * rows + row) * columns + column
                in_plane = row_start + column
                in_ring = int64(slot) * scan.slot_size + in_plane
                in_block = max(0, min(block, points - column))
                prefetch(out, in_image - _PREFETCH_AHEAD, top)
                prefetch(halfway, in_image - _PREFETCH_AHEAD, top)

                best = read(halfway, in_image, halfway.size - in_image, top)
                best = _relax_across(best, ring, in_plane, sources, scan.weights)
                if in_block < block:  # first, since the running minimum starts beyond the row's end
                    best = keep_first(best, in_block, outside)
                if scan.running.size:
                    best, carry = run_backward(best, carry, scan.running)
                store(ring, in_ring, best)
                if leaps is not None:
                    _leap(ring, in_ring + in_block - 1, in_block, -1, leaps)
                    best = load(ring, in_ring)
                if in_block < block:  # lanes beyond the row's end count for nothing, and show none
                    largest = maximum(largest, keep_first(best, in_block, zeros))
                    best = keep_first(best, in_block, top)
                else:
                    largest = maximum(largest, best)
                write(out, in_image, columns - column, best, top, nothing, unit)
    return largest_lane(largest)  # type: ignore[no-any-return]
