"""The compiled scans of the production transform. One pair serves every mask, lattice and dimension.

A scan keeps its last few planes in `ring`, with margins that hold what lies outside the image. A mask
vector is then an offset into the ring, and no loop tests for a border. `lattices.sweep` lays all this out.

Each block of a row stays in registers from input to output. The index of the innermost loop is unsigned,
since numba tests signed ones for wrapping around.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from lattices.compiled import inlined, kernel
from lattices.domain import Array
from lattices.lanes import keep_first, load, maximum, read, relax, run_backward, run_forward, spread, store, where_nonzero, width, write


class Scan(NamedTuple):
    """One scan's half of the mask, as places in the ring."""

    ring: Array
    depth: int  # planes in the ring
    row_starts: Array  # [row]: its place in a plane of the ring
    row_lengths: Array  # [plane % period, row]: its number of lattice points
    row_kinds: Array  # [plane % period, row]: rows of one kind share their offsets
    planes_back: Array  # [vector]
    offsets: Array  # [kind, vector]: within a plane of the ring
    weights: Array  # [vector]
    running: Array  # costs for the step to the next point of the row; empty if the mask has none
    leaps: Array  # lengths of the longer steps within the row
    leap_weights: Array
    bounds: Array  # [0]: the value for "no distance"; [1]: the value outside the image


@inlined
def _aim(scan: Scan, plane: int, sources: Array) -> int:
    """Point the vectors at the planes that they read. Gives the start of this plane in the ring."""
    size = scan.ring.size // scan.depth
    for t in range(scan.weights.size):
        start = (plane - scan.planes_back[t]) % scan.depth * size
        for kind in range(sources.shape[0]):
            sources[kind, t] = start + scan.offsets[kind, t]
    return int(plane % scan.depth * size)


@inlined
def _leap(ring: Array, first: int, count: int, direction: int, leaps: Array, weights: Array) -> None:
    """Steps within the row that skip points. Few masks need any, so this stays scalar."""
    for t in range(leaps.size):
        for at in range(first, first + direction * count, direction):
            ring[at] = min(uint64(ring[at]), uint64(ring[at - direction * leaps[t]]) + uint64(weights[t]))


@kernel
def scan_forward(scan: Scan, first_plane: int, foreground: Array, halfway: Array) -> None:
    """Scan planes of `foreground`, shaped [plane, row, point], into `halfway`."""
    ring, weights, running, sources = scan.ring, scan.weights, scan.running, np.empty_like(scan.offsets)
    top, outside = spread(load(ring, 0), scan.bounds[0]), spread(load(ring, 0), scan.bounds[1])
    (planes, rows, columns), block = foreground.shape, width(top)
    for plane in range(planes):
        start, phase = _aim(scan, first_plane + plane, sources), (first_plane + plane) % scan.row_kinds.shape[0]
        for r in range(rows):
            row, length, kind = scan.row_starts[r], scan.row_lengths[phase, r], uint64(scan.row_kinds[phase, r])
            place, carry = (plane * rows + r) * columns, outside
            for k in range(0, columns, block):
                best = where_nonzero(read(foreground, place + k, columns - k, top), top)
                for t in range(uint64(weights.size)):
                    best = relax(best, load(ring, sources[kind, t] + row + k), spread(best, weights[t]))
                if running.size:
                    best, carry = run_forward(best, carry, running)
                if length - k < block:
                    best = keep_first(best, max(0, length - k), outside)
                store(ring, start + row + k, best)
                if scan.leaps.size:
                    _leap(ring, start + row + k, min(block, length - k), 1, scan.leaps, scan.leap_weights)
                    best = load(ring, start + row + k)
                write(halfway, place + k, columns - k, best, top, scan.bounds[0], None)


@kernel
def scan_backward(scan: Scan, first_plane: int, halfway: Array, out: Array, nothing: Any, unit: Any) -> int:
    """Scan planes of `halfway` from the last to the first, into `out`. Gives the largest value met.

    `out` may share memory with `halfway`. `unit` is None, or what the distances are divided by.
    """
    ring, weights, running, sources = scan.ring, scan.weights, scan.running, np.empty_like(scan.offsets)
    top, outside = spread(load(ring, 0), scan.bounds[0]), spread(load(ring, 0), scan.bounds[1])
    (planes, rows, columns), block = out.shape, width(top)
    largest = zeros = spread(top, 0)
    for plane in range(planes - 1, -1, -1):
        start, phase = _aim(scan, first_plane + plane, sources), (first_plane + plane) % scan.row_kinds.shape[0]
        for r in range(rows - 1, -1, -1):
            row, length, kind = scan.row_starts[r], scan.row_lengths[phase, r], uint64(scan.row_kinds[phase, r])
            place, carry = (plane * rows + r) * columns, outside
            for k in range((columns - 1) // block * block, -1, -block):
                best, count = read(halfway, place + k, columns - k, top), max(0, min(block, length - k))
                for t in range(uint64(weights.size)):
                    best = relax(best, load(ring, sources[kind, t] + row + k), spread(best, weights[t]))
                if count < block:
                    best = keep_first(best, count, outside)
                if running.size:
                    best, carry = run_backward(best, carry, running)
                store(ring, start + row + k, best)
                if scan.leaps.size:
                    _leap(ring, start + row + k + count - 1, count, -1, scan.leaps, scan.leap_weights)
                    best = load(ring, start + row + k)
                if count < block:
                    largest, best = maximum(largest, keep_first(best, count, zeros)), keep_first(best, count, top)
                else:
                    largest = maximum(largest, best)
                write(out, place + k, columns - k, best, top, nothing, unit)
    maxima = np.empty(block, ring.dtype)
    store(maxima, 0, largest)
    return maxima.max()  # type: ignore[no-any-return]


@kernel
def settle(values: Array, movable: Array, offsets: Array, weights: Array) -> None:
    """Lower upper bounds to distances, by Dijkstra's algorithm from the points that a step improves.

    The arrays are flat, with a margin of points that are not movable.
    """
    heap = [(values[0], 0)][:0]
    for at in range(values.size):
        if movable[at]:
            before = values[at]
            for t in range(offsets.size):
                if values[at + offsets[t]] < values[at] - weights[t]:
                    values[at] = values[at + offsets[t]] + weights[t]
            if values[at] < before:
                heap.append((values[at], at))
    heapq.heapify(heap)
    while heap:
        value, at = heapq.heappop(heap)
        if value == values[at]:
            for t in range(offsets.size):
                other = at - offsets[t]
                if movable[other] and value < values[other] - weights[t]:
                    values[other] = value + weights[t]
                    heapq.heappush(heap, (values[other], other))
