"""Squared Euclidean distances of any size, in integers.

The least Σ squares[axis]·Δ² can be taken one axis after another. Along the first, that is the gap
to the nearest source of the line. Along each later one, a cell u with the value f(u) offers every
cell x the parabola f(u) + square·(x − u)², and x takes the lowest (Meijster, Roerdink and
Hesselink, 2000). No number here passes twice Σ squares[axis]·(side + 1)².
"""

from math import prod

import numpy as np
from numba import uint64

from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from lattices.transform.compiled import inlined, kernel

_LINES = 16  # that are copied out together, so that each cache line is read once


def squared_distances(foreground: Cells, squares: tuple[int, ...]) -> Array:
    """The least Σ squares[axis]·Δ² to a cell that is not foreground, as int64. NONE with no source.

    The caller keeps Σ squares[axis]·(side + 1)² below 2^61.
    """
    shape = foreground.shape
    if foreground.all():
        return np.full(shape, NONE)
    values = np.empty(shape, np.int64)
    planes = np.ascontiguousarray(foreground).reshape(shape[0], -1)
    planes.flags.writeable = False  # of this view; numba would compile once for each state
    _first_axis(planes, squares[0], values.reshape(planes.shape))
    for axis in range(1, len(shape)):
        if shape[axis] > 1:
            _later_axis(values.reshape(prod(shape[:axis]), shape[axis], -1), squares[axis])
    return values


@kernel
def _first_axis(foreground: Array, square: int, values: Array) -> None:
    """Count the cells since the last source, forwards and then backwards, in all lines at once."""
    side, lines = values.shape
    gaps = np.full(lines, side)  # a gap of `side` or more: no source so far
    for x in range(side):
        for line in range(lines):
            gaps[line] = (gaps[line] + 1) * foreground[x, line]
            values[x, line] = gaps[line]
    for x in range(side - 1, -1, -1):
        for line in range(lines):
            gap = min(gaps[line] + 1, values[x, line])
            gaps[line] = gap
            values[x, line] = square * gap * gap if gap < side else NONE


@kernel
def _later_axis(values: Array, square: int) -> None:
    """Lower each line along the middle axis to the envelope of its parabolas."""
    blocks, side, columns = values.shape
    lines = np.empty((min(_LINES, columns), side), np.int64)
    apexes = np.empty(side, np.int64)
    heights = np.empty(side, np.int64)
    starts = np.empty(side, np.int64)
    for block in range(blocks):
        for first in range(0, columns, _LINES):
            count = min(_LINES, columns - first)
            for x in range(side):
                for line in range(count):
                    lines[line, x] = values[block, x, uint64(first + line)]
            for line in range(count):
                _lower(lines[line], square, apexes, heights, starts)
            for x in range(side):
                for line in range(count):
                    values[block, x, uint64(first + line)] = lines[line, x]


@inlined
def _lower(line: Array, square: int, apexes: Array, heights: Array, starts: Array) -> None:
    """The envelope is a stack: parabola k is the lowest from starts[k] until the next starts."""
    side = line.size
    count = 0
    for u in range(side):
        height = line[u]
        if height == NONE:
            continue
        start = 0
        while count > 0:
            top = uint64(count - 1)  # numba tests a signed index for wrapping
            # The new parabola is below the top one at x just if slope·x > lead.
            slope = 2 * square * (u - apexes[top])
            lead = height - heights[top] + square * (u * u - apexes[top] * apexes[top])
            if slope * starts[top] > lead:
                count -= 1
            else:
                start = lead // slope + 1 if slope * (side - 1) > lead else side
                break
        if start < side:
            apexes[uint64(count)] = u
            heights[uint64(count)] = height
            starts[uint64(count)] = start
            count += 1

    if count > 0:
        top = uint64(count - 1)
        for x in range(side - 1, -1, -1):
            gap = x - apexes[top]
            line[uint64(x)] = heights[top] + square * gap * gap
            top -= uint64(x == starts[top])
