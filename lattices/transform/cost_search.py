"""Dijkstra's algorithm where each step pays for the cells at its ends.

One kernel serves two arithmetics. The transform sums in float64. The verifier has each step rounded
to an integer, so that the sums are exact.

On a large image a search mostly waits for memory, since the nearest cell may be anywhere. So this
one goes in rounds. A round takes the nearest of the waiting cells as a batch, and steps
from them in any order, fetching their neighbours in advance. Cells that this brings within the
batch's range go through a heap, as usual. After the round all values in that range are final, and
no cell has had more than two turns in it.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from lattices.geometry.cost import COST_RULES
from lattices.geometry.domain import Array, Cells, flat_offsets, padded, window
from lattices.masks.mask import Mask
from lattices.transform.compiled import bare_kernel, inlined
from lattices.transform.heap import drop_least, drop_stale, new_heap, push
from lattices.transform.lanes import prefetch_element

CUT_OFF = 2**62  # of integer steps and sums, so that adding two cannot wrap
WALL = -1  # the value of a cell that is no point. No path is shorter, so none enters it.

_SAMPLES = 8  # a batch ends at the least of so many waiting values, so it is about 1/8 of them
_LOOK_AHEAD = 4  # entries of a batch

_ENTERED = COST_RULES.index("entered")
_MEAN = COST_RULES.index("mean")
_NO_COST = len(COST_RULES)


Entries = tuple[Array, Array]  # distances, and their cells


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
    return Terrain(
        offsets=-flat_offsets(
            list(mask.steps), _wider(shape, mask)
        ),  # a mask's vectors lead to the source
        weights=np.array(list(mask.steps.values()), sums),
        cost=np.zeros(0) if cost is None else with_margin(cost, mask, 0),
        rule=_NO_COST if cost is None else COST_RULES.index(rule),
        rounds=np.dtype(sums).kind == "i",
    )


def _wider(shape: tuple[int, ...], mask: Mask) -> list[int]:
    return [side + 2 * reach for side, reach in zip(shape, mask.reach)]


def with_margin(array: Array, mask: Mask, value: Any) -> Array:
    """An array as the kernels take it."""
    return padded(array, mask.reach, value).reshape(-1)


def without_margin(flat: Array, mask: Mask, shape: tuple[int, ...]) -> Array:
    return flat.reshape(_wider(shape, mask))[window(mask.reach, shape)]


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
    batch, near, far = (new_heap(values, len(mask.steps)) for _ in range(3))
    batch_keys, batch_cells = batch
    batch_keys[: sources.size] = values[sources]
    batch_cells[: sources.size] = sources
    rows = row_offsets(mask, starts.shape)
    _spread(ground, rows, values, order, sources.size, batch, near, far)
    distances = without_margin(values, mask, starts.shape)
    return distances, None if order is None else without_margin(order, mask, starts.shape)


def row_offsets(mask: Mask, shape: tuple[int, ...]) -> Array:
    """Those of the rows that steps lead to. Neighbours in one row share a cache line."""
    rows = sorted({(*vector[:-1], 0) for vector in mask.steps})
    return -flat_offsets(rows, _wider(shape, mask))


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
    rows: Array,
    values: Array,
    order: Array | None,
    batch_size: int,
    batch: Entries,
    near: Entries,
    far: Entries,
) -> None:
    """The rounds. The first batch is the sources, and `rows` are the offsets to fetch in advance.

    `near` is the heap of the cells below the batch's `bound`, and `far` a list of the others.
    """
    offsets, weights, cost, rule, rounds = ground
    batch_keys, batch_cells = batch
    near_keys, near_cells = near
    far_keys, far_cells = far
    bound = values.dtype.type(0)
    taken = near_count = far_count = turn = 0
    while True:
        if taken < batch_size:
            value = batch_keys[taken]
            at = batch_cells[taken]
            taken += 1
            _fetch(values, cost, rows, batch_cells[min(taken + _LOOK_AHEAD, batch_size - 1)])
        elif near_count > 0:
            value = near_keys[0]
            at = near_cells[0]
            drop_least(near_keys, near_cells, near_count)
            near_count -= 1
            _fetch(values, cost, rows, near_cells[0])
        elif far_count > 0:
            bound, batch_size = _next_batch(far, far_count, batch)
            far_count -= batch_size
            taken = 0
            continue
        else:
            return
        if value != values[uint64(at)]:  # the cell has been lowered since, and has another turn
            continue
        turn += 1
        if order is not None:
            order[uint64(at)] = turn

        if near_count + offsets.size > near_keys.size:
            near_count = drop_stale(near_keys, near_cells, near_count, values)
        if far_count + offsets.size > far_keys.size:
            far_count = drop_stale(far_keys, far_cells, far_count, values)
        for step in range(uint64(offsets.size)):
            ahead = uint64(at + offsets[step])
            length = value + step_cost(weights, cost, rule, rounds, step, uint64(at), ahead)
            if length < values[ahead]:
                values[ahead] = length
                if length < bound:
                    push(near_keys, near_cells, near_count, length, ahead)
                    near_count += 1
                else:
                    far_keys[uint64(far_count)] = length
                    far_cells[uint64(far_count)] = ahead
                    far_count += 1


@inlined
def _fetch(values: Array, cost: Array, rows: Array, at: int) -> None:
    for row in range(uint64(rows.size)):
        prefetch_element(values, at + rows[row])
        prefetch_element(cost, at + rows[row])


@inlined
def _next_batch(far: Entries, count: int, batch: Entries) -> tuple[Any, int]:
    """Move the nearest of `count` entries to the batch. Gives their bound and their number."""
    far_keys, far_cells = far
    batch_keys, batch_cells = batch
    bound = far_keys[count // 2]
    for sample in range(_SAMPLES):
        bound = min(bound, far_keys[(2 * sample + 1) * count // (2 * _SAMPLES)])
    size = 0
    for entry in range(count):
        key = far_keys[uint64(entry)]
        cell = far_cells[uint64(entry)]
        if key <= bound:
            batch_keys[uint64(size)] = key
            batch_cells[uint64(size)] = cell
            size += 1
        else:
            far_keys[uint64(entry - size)] = key
            far_cells[uint64(entry - size)] = cell
    return bound, size
