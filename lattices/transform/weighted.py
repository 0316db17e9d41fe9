"""The production transform with a cost image. It sums in float64, in memory."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from lattices.base.errors import InputError
from lattices.geometry.cost import WHOLE_IN_FLOAT64, as_cost, parse_cost_rule, too_costly
from lattices.geometry.domain import (
    Array,
    Cells,
    domain_cells,
    no_distance,
    nonzero,
    require_room,
    sliceable,
)
from lattices.geometry.linear import Vector
from lattices.geometry.packed import pack, unpack
from lattices.masks.mask import Mask
from lattices.transform.cost_search import cost_search

_FLOAT64 = np.dtype(np.float64)


def weighted_map(
    image: Any,
    mask: Mask,
    domain: ArrayLike | None,
    cost: ArrayLike,
    rule: str,
    dtype: np.dtype[Any] | None,
    packed_box: Vector | None,
) -> Array:
    """`distance_transform`, once its other arguments are checked."""
    lattice = mask.lattice
    shape = packed_box or image.shape
    require_room(shape, "a cost image")
    if packed_box is not None:
        image = unpack(image, lattice, shape, fill=0)
        cost = unpack(sliceable(cost, "the cost"), lattice, shape, fill=0)
        domain = None if domain is None else unpack(domain, lattice, shape, fill=0)
    cells = domain_cells(shape, lattice, domain)
    values = _in_a_box(nonzero(image), cells, mask, cost, parse_cost_rule(rule), dtype)
    if packed_box is None:
        return values
    packed = pack(values, lattice)
    packed[~pack(np.ones(shape, bool), lattice)] = no_distance(packed.dtype)
    return packed


def _in_a_box(
    foreground: Cells, cells: Cells, mask: Mask, cost: Any, rule: str, dtype: np.dtype[Any] | None
) -> Array:
    """The cheapest paths through `cells` from the background, as a map of the given type."""
    cost = as_cost(cost, cells)
    dtype = _FLOAT64 if dtype is None else dtype
    if dtype.kind != "f" and (cost != np.floor(cost)).any():
        raise _would_round("the costs", dtype)

    starts = np.where(foreground, np.inf, 0.0)
    sums, _ = cost_search(starts, cells, mask, cost, rule)
    if _could_overflow(cost, mask):
        at_no_cost, _ = cost_search(starts, cells, mask, np.zeros_like(cost), rule)
        if (np.isinf(sums) != np.isinf(at_no_cost)).any() or _mean_overflows(cost, rule):
            raise too_costly(_FLOAT64)
    # Whole weights and one division at the end keep whole costs exact for as long as can be.
    distances = sums / float(mask.denominator)
    if not cells.all():
        distances[~cells] = np.inf
    if dtype == _FLOAT64:
        return distances
    return _as_floats(distances, dtype) if dtype.kind == "f" else _as_integers(distances, dtype)


def _could_overflow(cost: Array, mask: Mask) -> bool:
    """No shortest path has more steps than there are cells. The 2 is for the sum in a mean."""
    return 2.0 * float(cost.max(initial=0)) * max(mask.steps.values()) * cost.size == np.inf


def _mean_overflows(cost: Array, rule: str) -> bool:
    """Such a step would be passed over, though it may be the cheapest."""
    return rule == "mean" and 2 * float(cost.max()) == np.inf


def _as_floats(distances: Array, dtype: np.dtype[Any]) -> Array:
    with np.errstate(over="ignore"):
        values = distances.astype(dtype)
    if (np.isinf(values) != np.isinf(distances)).any():
        raise too_costly(dtype)
    return values


def _as_integers(distances: Array, dtype: np.dtype[Any]) -> Array:
    reached = distances != np.inf
    largest = float(distances.max(initial=0, where=reached))
    if largest >= WHOLE_IN_FLOAT64 / 2:  # a mean has halves
        raise InputError(
            f"with a cost, the sums are exact only below 2^52, so {dtype} could hold rounded "
            "ones. Use float64."
        )
    if (distances != np.floor(distances)).any():
        raise _would_round("the means of the costs", dtype)
    if largest >= no_distance(dtype):
        raise InputError(
            f"{dtype} is too narrow: it holds distances up to {no_distance(dtype) - 1}. "
            "Use a wider dtype."
        )
    values = np.where(reached, distances, 0).astype(dtype)
    values[~reached] = no_distance(dtype)
    return values


def _would_round(what: str, dtype: np.dtype[Any]) -> InputError:
    return InputError(
        f"{what} are not integers, so {dtype} would round the map. Use a float dtype."
    )
