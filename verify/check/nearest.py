"""How far each cell is from the source that a map names for it, along paths of mask steps.

That takes a search from each named cell. Two facts keep those small. Both use D, the distance from
the nearest of all named cells:

- No path is shorter than D. So where one of length D runs through cells that all name its source,
  the cell is settled. In most right maps this settles every cell, and each is visited once.
- A path that is longer than D by some slack at one cell is so at all later ones. So a search for
  the other cells can drop any path whose slack passes all that their limits allow.
"""

from typing import NamedTuple

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from lattices.transform.compiled import bare_kernel
from lattices.transform.cost_search import (
    CUT_OFF,
    WALL,
    Terrain,
    step_cost,
    terrain,
    with_margin,
    without_margin,
)
from lattices.transform.heap import drop_least, drop_stale, new_heap, push
from verify.check.costs import confirmed_cost_distances, start_values

_NOBODY = -1  # in place of a cell's index


class _Scratch(NamedTuple):
    values: Array  # [cell]: its distance in the current search; between searches CUT_OFF or WALL
    waiting: Array  # [owner]: how many of its cells have no length yet
    touched: Array  # the cells to which the current search has given a value
    keys: Array  # the heap
    cells: Array


def path_lengths(
    named: Array,
    mask: Mask,
    cells: Cells,
    cost: Array | None,
    rule: str,
    *,
    start_pays: bool,
    limit: Array,
    at_least: Array | None = None,
) -> Array:
    """start(s) + d(s, p) for the cell s that p names by its flat index, confined to `cells`.

    The units are those of `confirmed_cost_distances`. A cell gets NONE if it names −1, if no path
    leads to it, or if the length passes its `limit`. If the caller knows that no length is below
    `at_least`, that settles more cells at once: with labels, some named cells are no sources for p.
    """
    shape = cells.shape
    names_a_point = cells & (named >= 0)
    names_a_point[names_a_point] = cells.reshape(-1)[named[names_a_point]]
    is_named = np.zeros(cells.size, bool)
    is_named[named[names_a_point]] = True
    least = confirmed_cost_distances(
        ~is_named.reshape(shape), mask, cells, cost, rule, start_pays=start_pays
    )
    wanted = names_a_point & (least != NONE) & (least <= limit)
    if not wanted.any():
        return np.full(shape, NONE)

    # From here on, arrays and indices are those of the flat image with its margin.
    values = with_margin(np.where(cells, CUT_OFF, WALL), mask, WALL)
    places = without_margin(np.arange(values.size), mask, shape).reshape(-1)
    owners = with_margin(
        np.where(wanted, places[np.where(wanted, named, 0)], _NOBODY), mask, _NOBODY
    )
    starts = np.broadcast_to(start_values(mask, cost, start_pays=start_pays), shape)
    starts = with_margin(starts, mask, 0)
    least = with_margin(least, mask, NONE)
    ground = terrain(mask, shape, cost, rule, np.int64)
    heap = new_heap(values, len(mask.steps))
    scratch = _Scratch(values, np.empty_like(values), np.empty_like(values), *heap)
    lengths = np.full(values.size, NONE)

    no_slack = np.zeros(values.size, np.int64)
    shortest = least if at_least is None else np.maximum(least, with_margin(at_least, mask, 0))
    _search_each(ground, owners, starts, shortest, no_slack, True, lengths, scratch)
    owners[lengths != NONE] = _NOBODY
    left = np.flatnonzero(owners != _NOBODY)
    if left.size:
        slacks = no_slack
        limits = with_margin(np.broadcast_to(limit, shape).astype(np.int64), mask, 0)
        np.maximum.at(slacks, owners[left], limits[left] - least[left])
        _search_each(ground, owners, starts, least, slacks, False, lengths, scratch)

    found = without_margin(lengths, mask, shape)
    return np.where(found <= limit, found, NONE)


@bare_kernel
def _search_each(
    ground: Terrain,
    owners: Array,
    starts: Array,
    least: Array,
    slacks: Array,
    own_cells_only: bool,
    lengths: Array,
    scratch: _Scratch,
) -> None:
    """Dijkstra's algorithm from each owner, until all its cells have their `lengths`.

    It follows no path that is longer than `least` by more than the owner's slack.
    """
    offsets, weights, cost, rule, rounds = ground
    values, waiting, touched, keys, cells = scratch
    waiting[:] = 0
    for owner in owners:
        if owner != _NOBODY:
            waiting[owner] += 1

    for source in range(owners.size):
        if waiting[source] == 0 or starts[source] >= CUT_OFF:
            continue
        slack = slacks[source]
        if starts[source] - least[source] > slack:
            continue
        values[source] = starts[source]
        touched[0] = source
        touched_count = 1
        push(keys, cells, 0, starts[source], source)
        count = 1
        while count > 0 and waiting[source] > 0:
            at = cells[0]
            value = keys[0]
            drop_least(keys, cells, count)
            count -= 1
            if value != values[at]:  # a stale entry
                continue
            if owners[at] == source:
                lengths[at] = value
                waiting[source] -= 1

            if count + offsets.size > keys.size:
                count = drop_stale(keys, cells, count, values)
            for step in range(offsets.size):
                ahead = at + offsets[step]
                if own_cells_only and owners[ahead] != source:
                    continue
                length = value + step_cost(weights, cost, rule, rounds, step, at, ahead)
                if length < values[ahead] and length - least[ahead] <= slack:
                    if values[ahead] == CUT_OFF:
                        touched[touched_count] = ahead
                        touched_count += 1
                    values[ahead] = length
                    push(keys, cells, count, length, ahead)
                    count += 1
        for entry in range(touched_count):
            values[touched[entry]] = CUT_OFF
