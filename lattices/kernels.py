"""The compiled scans of the production transform. One pair serves every mask, lattice and dimension.

A scan keeps its last few planes in `ring`, with margins that hold what lies outside the image. A mask
vector is then an offset into the ring, and no loop tests for a border. `lattices.sweep` lays all this out.

Indices are unsigned wherever a loop should vectorise: numba tests signed ones for wrapping around.
"""

import heapq
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from lattices.compiled import inlined, kernel
from lattices.domain import Array
from lattices.lanes import load_block, load_register, relax, run_backward, run_forward, spread, store, width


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
def _aim(scan: Scan, plane: Any, sources: Array) -> int:
    """Point the vectors at the planes that they read. Gives the start of this plane in the ring."""
    size = scan.ring.size // scan.depth
    for t in range(scan.weights.size):
        start = (plane - scan.planes_back[t]) % scan.depth * size
        for kind in range(sources.shape[0]):
            sources[kind, t] = start + scan.offsets[kind, t]
    return int(plane % scan.depth * size)


@inlined
def _relax_from_other_rows(
    ring: Array, at: int, length: int, sources: Array, kind: int, row: int, weights: Array
) -> None:
    block = width(load_block(ring, 0))
    k = 0
    while k < length:
        best = load_block(ring, at + k)
        for t in range(uint64(weights.size)):
            best = relax(best, load_block(ring, sources[uint64(kind), t] + row + k), spread(best, weights[t]))
        store(ring, at + k, best)
        k += block


@inlined
def _leap(ring: Array, first: int, length: int, direction: int, leaps: Array, weights: Array) -> None:
    """Steps within the row that skip points. Few masks need any, so this stays scalar."""
    for t in range(leaps.size):
        for k in range(length):
            at = first + direction * k
            ring[at] = min(uint64(ring[at]), uint64(ring[at - direction * leaps[t]]) + uint64(weights[t]))


@kernel
def scan_forward(scan: Scan, first_plane: int, foreground: Array, halfway: Array) -> None:
    """Scan planes of `foreground`, shaped [plane, row, point], into `halfway`."""
    ring, weights, running, top = scan.ring, scan.weights, scan.running, scan.bounds[0]
    outside_block = spread(load_block(ring, 0), scan.bounds[1])
    outside = spread(load_register(ring, 0), scan.bounds[1])
    sources = np.empty_like(scan.offsets)
    planes, rows, columns = foreground.shape
    zero = ring.dtype.type(0)  # a plain 0 beside a uint64 would make both floats
    for p in range(uint64(planes)):
        start = _aim(scan, first_plane + np.int64(p), sources)
        phase = (first_plane + np.int64(p)) % scan.row_kinds.shape[0]
        for r in range(uint64(rows)):
            row, length = scan.row_starts[r], scan.row_lengths[phase, r]
            at = start + row
            for k in range(uint64(length)):
                ring[uint64(at) + k] = top if foreground[p, r, k] else zero
            _relax_from_other_rows(ring, at, length, sources, scan.row_kinds[phase, r], row, weights)
            if running.size:
                carry, j = outside, 0
                while j < length:
                    best, carry = run_forward(load_register(ring, at + j), carry, running)
                    store(ring, at + j, best)
                    j += width(carry)
            _leap(ring, at, length, 1, scan.leaps, scan.leap_weights)
            # Whole blocks ran past the end of the row, and a shorter row leaves the last one's points.
            for j in range(length, columns + 1, width(outside_block)):
                store(ring, at + j, outside_block)
            for k in range(uint64(length)):
                halfway[p, r, k] = ring[uint64(at) + k]


@kernel
def scan_backward(scan: Scan, first_plane: int, halfway: Array, out: Array, nothing: Any, unit: Any) -> int:
    """Scan planes of `halfway` from the last to the first, into `out`. Gives the largest value met.

    `out` may share memory with `halfway`. `unit` is None, or what the distances are divided by.
    """
    ring, weights, running, top = scan.ring, scan.weights, scan.running, scan.bounds[0]
    outside_block = spread(load_block(ring, 0), scan.bounds[1])
    outside = spread(load_register(ring, 0), scan.bounds[1])
    sources = np.empty_like(scan.offsets)
    planes, rows, columns = out.shape
    largest = ring.dtype.type(0)
    for plane in range(planes - 1, -1, -1):
        start = _aim(scan, first_plane + plane, sources)
        phase = (first_plane + plane) % scan.row_kinds.shape[0]
        for index in range(rows - 1, -1, -1):
            p, r = uint64(plane), uint64(index)
            row, length = scan.row_starts[r], scan.row_lengths[phase, r]
            at = start + row
            for k in range(uint64(length)):
                ring[uint64(at) + k] = halfway[p, r, k]
            _relax_from_other_rows(ring, at, length, sources, scan.row_kinds[phase, r], row, weights)
            for j in range(length, columns + 1, width(outside_block)):
                store(ring, at + j, outside_block)
            if running.size:
                carry, j = outside, (length - 1) // width(outside) * width(outside)
                while j >= 0:
                    best, carry = run_backward(load_register(ring, at + j), carry, running)
                    store(ring, at + j, best)
                    j -= width(carry)
            _leap(ring, at + length - 1, length, -1, scan.leaps, scan.leap_weights)
            for k in range(uint64(length)):
                value = ring[uint64(at) + k]
                largest = max(largest, value)
                if unit is None:
                    out[p, r, k] = nothing if value == top else out.dtype.type(value)
                else:
                    out[p, r, k] = nothing if value == top else out.dtype.type(value / unit)
            for j in range(length, columns):
                out[p, r, j] = nothing
    return largest  # type: ignore[no-any-return]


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
