"""Dijkstra's algorithm where each step pays for the cells at its ends.

One kernel serves two arithmetics. The transform sums in float64. The verifier has each step rounded
to an integer, so that the sums are exact.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from lattices.geometry.cost import COST_RULES
from lattices.geometry.domain import Array, Cells, flat_offsets, padded, window
from lattices.masks.mask import Mask
from lattices.transform.compiled import bare_kernel, inlined
from lattices.transform.heap import drop_least, drop_stale, new_heap, push

CUT_OFF = 2**62  # of integer steps and sums, so that adding two cannot wrap
WALL = -1  # the value of a cell that is no point. No path is shorter, so none enters it.

_ENTERED = COST_RULES.index("entered")
_MEAN = COST_RULES.index("mean")
_NO_COST = len(COST_RULES)


class Terrain(NamedTuple):
    """A mask and a cost image, on flat arrays with a margin: no step tests for the border."""

    offsets: Array  # [step]: how far it moves, away from the source
    weights: Array  # [step]: in units of 1/mask.denominator, and in the type of the sums
    cost: Array  # [cell]
    rule: int
    rounds: bool  # whether the sums are integers


def terrain(
    mask: Mask, shape: tuple[int, ...], cost: Array | None, rule: str, sums: Any
) -> Terrain:
    """`sums` is float64 or int64. With no cost, a step pays its weight."""
    wider = [side + 2 * reach for side, reach in zip(shape, mask.reach)]
    return Terrain(
        offsets=-flat_offsets(list(mask.steps), wider),  # a mask's vectors lead to the source
        weights=np.array(list(mask.steps.values()), sums),
        cost=np.zeros(0) if cost is None else with_margin(cost, mask, 0),
        rule=_NO_COST if cost is None else COST_RULES.index(rule),
        rounds=np.dtype(sums).kind == "i",
    )


def with_margin(array: Array, mask: Mask, value: Any) -> Array:
    """An array as the kernels take it."""
    return padded(array, mask.reach, value).reshape(-1)


def without_margin(flat: Array, mask: Mask, shape: tuple[int, ...]) -> Array:
    wider = [side + 2 * reach for side, reach in zip(shape, mask.reach)]
    return flat.reshape(wider)[window(mask.reach, shape)]


def cost_search(
    starts: Array, cells: Cells, mask: Mask, cost: Array | None, rule: str
) -> tuple[Array, Array | None]:
    """The distances, and for integers the order in which the search reached their final values.

    `starts` has the value with which each source starts, and elsewhere the value for no distance:
    inf in float64, or CUT_OFF in int64. What is not among the `cells` gets WALL.
    """
    ground = terrain(mask, starts.shape, cost, rule, starts.dtype)
    values = with_margin(starts, mask, WALL)
    np.copyto(without_margin(values, mask, starts.shape), WALL, where=~cells)
    has_start = starts < (CUT_OFF if ground.rounds else np.inf)
    sources = np.flatnonzero(with_margin(has_start & cells, mask, False))
    order = np.zeros(values.size, np.int64) if ground.rounds else None
    _spread(ground, values, sources, values[sources], order, *new_heap(values, len(mask.steps)))
    distances = without_margin(values, mask, starts.shape)
    return distances, None if order is None else without_margin(order, mask, starts.shape)


@inlined
def step_cost(
    weights: Array, cost: Array, rule: int, rounds: bool, step: int, a: int, b: int
) -> Any:
    """What step number `step` pays from cell a to cell b, in the type of the weights."""
    if rule == _NO_COST:
        return weights[step]
    if rule == _ENTERED:
        paid = cost[b]
    elif rule == _MEAN:
        paid = (cost[a] + cost[b]) / 2
    else:
        paid = abs(cost[a] - cost[b])
    price = weights[step] * paid
    if rounds:
        price = np.rint(price) if price < CUT_OFF else float(CUT_OFF)
    return weights.dtype.type(price)


@bare_kernel
def _spread(
    ground: Terrain,
    values: Array,
    sources: Array,
    starts: Array,
    order: Array | None,
    keys: Array,
    cells: Array,
) -> None:
    """Step from each source, and then always from the nearest cell that has been lowered.

    So the sources, which may be most of the image, never pass through the heap.
    """
    offsets, weights, cost, rule, rounds = ground
    count = 0
    turn = 0
    while turn < sources.size or count > 0:
        if turn < sources.size:
            at = sources[turn]
            value = starts[turn]
        else:
            at = cells[0]
            value = keys[0]
            drop_least(keys, cells, count)
            count -= 1
        turn += 1
        if value != values[at]:  # the cell has been lowered since, and has another turn
            continue
        if order is not None:
            order[at] = turn

        if count + offsets.size > keys.size:
            count = drop_stale(keys, cells, count, values)
        for step in range(uint64(offsets.size)):
            ahead = uint64(at + offsets[step])
            length = value + step_cost(weights, cost, rule, rounds, step, uint64(at), ahead)
            if length < values[ahead]:
                values[ahead] = length
                push(keys, cells, count, length, ahead)
                count += 1
