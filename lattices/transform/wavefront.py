"""Distances inside a domain, by a front that moves out from the sources. This is Dial's algorithm.

No step is shorter than the lightest. So the cells of the front that are within that step of its
nearest one cannot improve each other, and their values are final. They form a band, and step to
their neighbours in any order, with no heap. A cell joins the front once, when it is first reached.

Whether a step improves a cell is a toss-up for the processor. So no loop here branches on that:
it writes in any case, and counts only what it keeps.
"""

import numpy as np
from numba import uint64

from lattices.geometry.domain import Array, Cells, flat_offsets, padded, window
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from lattices.transform.compiled import bare_kernel, inlined
from lattices.transform.cost_search import row_offsets
from lattices.transform.lanes import prefetch_element

# A cell may wait for as many bands as the heaviest step is long. Past this, a heap is quicker.
_MOST_BANDS_OF_A_STEP = 64

_LOOK_AHEAD = 8  # cells of a band


def suits(mask: Mask) -> bool:
    weights = mask.steps.values()
    return max(weights) <= _MOST_BANDS_OF_A_STEP * min(weights)


def spread_front(foreground: Cells, cells: Cells, mask: Mask) -> Array:
    """Distances by paths through `cells`. All other cells get 0, as the sources do.

    Its sums stop at NONE, so the caller must guard against an overflow.
    """
    # Walls and the margin hold 0, which no step improves. So no step needs a test for them.
    values = np.multiply(padded(cells & foreground, mask.reach, False), NONE, dtype=np.uint64)
    sources = np.flatnonzero(padded(cells & ~foreground, mask.reach, False))
    # Only what is used of these takes memory. The loops write one place past what they keep.
    front, band = (np.empty(np.count_nonzero(cells) + 1, np.int64) for _ in range(2))
    front[: sources.size] = sources

    offsets = -flat_offsets(list(mask.steps), values.shape)  # a mask's vectors lead to the source
    rows = row_offsets(mask, cells.shape)
    weights = np.array(list(mask.steps.values()), np.uint64)
    _spread(values.reshape(-1), offsets, weights, weights.min(), rows, front, sources.size, band)
    return values.view(np.int64)[window(mask.reach, cells.shape)]


@bare_kernel
def _spread(
    values: Array,
    offsets: Array,
    weights: Array,
    lightest: int,
    rows: Array,
    front: Array,
    waiting: int,
    band: Array,
) -> None:
    """Values are unsigned, so that adding a weight cannot wrap."""
    band_end = uint64(0)
    while waiting:
        band_end += lightest
        size = _take_band(values, band_end, front, waiting, band)
        waiting -= size
        for turn in range(size):
            soon = band[uint64(min(turn + _LOOK_AHEAD, size - 1))]
            for row in range(uint64(rows.size)):
                prefetch_element(values, soon + rows[row])

            at = band[uint64(turn)]
            value = values[uint64(at)]
            for step in range(uint64(offsets.size)):
                ahead = at + offsets[step]
                before = values[uint64(ahead)]
                after = min(before, value + weights[step])
                values[uint64(ahead)] = after
                front[uint64(waiting)] = ahead
                waiting += (before == uint64(NONE)) & (after != before)


@inlined
def _take_band(values: Array, band_end: int, front: Array, waiting: int, band: Array) -> int:
    """Move the cells below `band_end` from the front to the band. Gives their number."""
    size = 0
    for entry in range(waiting):
        cell = front[uint64(entry)]
        band[uint64(size)] = cell
        front[uint64(entry - size)] = cell
        size += values[uint64(cell)] < band_end
    return size
