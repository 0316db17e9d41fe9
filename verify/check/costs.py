"""Exact distances with a cost image, for images too large for the oracle's graph.

The production search proposes them, and is not trusted: the local check confirms each map.
"""

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from lattices.transform.cost_search import CUT_OFF, cost_search
from verify.check.reference import require_confirmed
from verify.oracle.costs import solves_with_costs


def confirmed_cost_distances(
    foreground: Cells,
    mask: Mask,
    cells: Cells,
    cost: Array | None,
    rule: str,
    *,
    start_pays: bool,
) -> Array:
    """The least sums, as int64, along paths in `cells` from one of them that is not foreground.

    A step by v costs rint(mask.steps[v] · paid), with what the rule says is paid in float64, or
    with no cost mask.steps[v]. A cell that no sum below 2^62 reaches gets NONE.
    """
    starts = np.where(foreground, CUT_OFF, start_values(mask, cost, start_pays=start_pays))
    found, order = cost_search(starts, cells, mask, cost, rule)
    assert order is not None
    exact = np.where(cells & (found < CUT_OFF), found, NONE)
    require_confirmed(
        solves_with_costs(exact, order, foreground, mask, cells, cost, rule, start_pays=start_pays)
    )
    return exact


def start_values(mask: Mask, cost: Array | None, *, start_pays: bool) -> Array:
    """What each cell would start with as a source, up to the cut-off. It may be one for all."""
    if cost is None or not start_pays:
        return np.zeros((), np.int64)
    with np.errstate(over="ignore", invalid="ignore"):  # cells that are no points may hold anything
        starts: Array = np.fmin(np.rint(float(mask.denominator) * cost), CUT_OFF).astype(np.int64)
    return starts
