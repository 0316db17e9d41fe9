"""Cost images: what a step pays for the cells at its two ends."""

from typing import Any

import numpy as np

from lattices.base.errors import InputError, LimitError, one_of
from lattices.geometry.domain import Array, Cells, outside_rule, sliceable, spell_shape
from lattices.geometry.linear import spell

# A step a → b pays its weight times cost(b), (cost(a) + cost(b))/2, or |cost(a) − cost(b)|.
COST_RULES = ("entered", "mean", "difference")

WHOLE_IN_FLOAT64 = 2**53  # float64 holds every integer up to this one


def parse_cost_rule(rule: str) -> str:
    return one_of("cost rule", rule, COST_RULES)


def refuse_without_cost(rule: str, *, start_pays: bool = False) -> None:
    """For a call with no cost image, in which these arguments would be ignored."""
    if parse_cost_rule(rule) != "entered":
        raise InputError(f"the cost rule '{rule}' needs a cost image")
    if start_pays:
        raise InputError("start_pays needs a cost image")


def outside_with_cost(outside: str) -> str:
    """Nothing outside has a cost, so paths are confined. That overrides the default, free."""
    if outside_rule(outside) == "background":
        raise InputError(
            "with a cost, outside cannot be background, since no cost is given there. "
            "Pad the image with background, and the cost with it."
        )
    return "confined"


def as_cost(value: Any, cells: Cells) -> Array:
    """A cost image as float64 in C order, which may be `value` itself.

    Only the points, which are the `cells`, need a valid cost. The others get 0.
    """
    given = sliceable(value, "the cost")
    if tuple(given.shape) != cells.shape:
        raise InputError(
            f"the cost is {spell_shape(given.shape)}, and the image is {spell_shape(cells.shape)}"
        )
    given = np.asarray(given)
    if not cells.all():
        given = np.where(cells, given, given.dtype.type(0))
    with np.errstate(over="ignore"):  # a long double that overflows is refused as infinite
        cost = np.ascontiguousarray(given, np.float64)

    largest = cost.max(initial=0)
    if np.isnan(largest):
        raise InputError(f"the cost is NaN at {_first(np.isnan(cost))}")
    if cost.min(initial=0) < 0:
        raise InputError(f"the cost is negative at {_first(cost < 0)}")
    if np.isinf(largest):
        raise InputError(
            f"the cost is infinite at {_first(np.isinf(cost))}. "
            "For a wall, leave the cell out of the domain."
        )
    if given.dtype.kind in "iu" and int(given.max(initial=0)) > WHOLE_IN_FLOAT64:
        raise InputError(
            f"the cost passes 2^53 at {_first(given > WHOLE_IN_FLOAT64)}, so float64 may round it. "
            "Convert it to float64 if that will do."
        )
    return cost


def too_costly(dtype: np.dtype[Any]) -> LimitError:
    return LimitError(f"with these costs, the sums overflow {dtype}. Scale the costs down.")


def _first(cells: Cells) -> str:
    return spell(tuple(map(int, np.unravel_index(cells.argmax(), cells.shape))))
