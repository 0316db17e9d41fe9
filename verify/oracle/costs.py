"""The local check with a cost image, in which a step may cost nothing.

A map f is the distance map if both of these hold:

1. No start and no step would lower a value. Then f is no larger than the distance, by induction
   along a shortest path.
2. Each value is a source's start, or a neighbour's value plus the step from there, where that
   neighbour comes earlier in some order. Going back from neighbour to neighbour must then end at a
   source, on a path that costs just f(p). So f is no smaller.

Without the order, cells joined by steps of cost zero could support each other at any low value.
The order is a witness: a wrong one can make a right map fail, but no wrong map pass.
"""

import numpy as np

from lattices.geometry.domain import Array, Cells, flat_offsets, padded
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask

_CUT_OFF = 2**62  # a step or a sum that reaches this leads nowhere
_BLOCK = 2**14  # cells; the arrays of one block stay in the cache


def solves_with_costs(
    distances: Array,
    order: Array,
    foreground: Cells,
    mask: Mask,
    cells: Cells,
    cost: Array | None,
    rule: str,
    *,
    start_pays: bool,
) -> bool:
    """Whether `distances` are the least sums of steps, each rounded to an integer, or else NONE."""
    reached = distances != NONE
    in_range = cells & (distances >= 0) & (distances < _CUT_OFF)
    if (reached & ~in_range).any():
        return False
    values = np.minimum(distances, _CUT_OFF).astype(np.uint64)  # in which no sum of two wraps

    start = _whole(mask.denominator, cost) if start_pays and cost is not None else np.uint64(0)
    sources = cells & ~foreground
    if (sources & (start < values)).any():
        return False
    needs_step = reached & ~(sources & (start == values))

    # With a margin that has no distance, the neighbours of a run of cells are another run.
    wider = padded(values, mask.reach, _CUT_OFF)
    offsets = flat_offsets(list(mask.steps), wider.shape).tolist()
    values = wider.reshape(-1)
    order = padded(order, mask.reach, 0).reshape(-1)
    cost = None if cost is None else padded(cost, mask.reach, 0).reshape(-1)
    cells = padded(cells, mask.reach, False).reshape(-1)
    needs_step = padded(needs_step, mask.reach, False).reshape(-1)

    margin = max(map(abs, offsets))
    for first in range(margin, values.size - margin, _BLOCK):
        here = slice(first, min(first + _BLOCK, values.size - margin))
        for offset, weight in zip(offsets, mask.steps.values()):
            there = slice(here.start + offset, here.stop + offset)
            if cost is None:
                sums = values[there] + np.uint64(weight)
            else:
                sums = values[there] + _whole(weight, _paid(cost[there], cost[here], rule))
            if (cells[here] & (sums < values[here])).any():
                return False
            needs_step[here] &= ~((sums == values[here]) & (order[there] < order[here]))
    return not needs_step.any()


@np.errstate(over="ignore", invalid="ignore")
def _paid(left: Array, entered: Array, rule: str) -> Array:
    if rule == "entered":
        return entered
    paid: Array = (left + entered) / 2 if rule == "mean" else abs(left - entered)
    return paid


@np.errstate(over="ignore")
def _whole(weight: int, paid: Array) -> Array:
    rounded: Array = np.fmin(np.rint(float(weight) * paid), _CUT_OFF)
    return rounded.astype(np.int64).view(np.uint64)
