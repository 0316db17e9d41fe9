"""Preferring a counterexample that no other reading of the border would excuse."""

from collections.abc import Callable
from itertools import chain, islice

from lattices.geometry.domain import OUTSIDE, Array, Cells
from verify.cases.case import Case
from verify.fuzz.plan.small import single_points

_MOST_CANDIDATES = 400


def wrong_under_every_rule(case: Case, values: Array) -> Cells:
    wrong = case.wrong(values)
    if not case.contract.is_plain:  # libraries agree on its rule, or it allows no other
        return wrong
    for outside in OUTSIDE:
        wrong = wrong & case.under(outside).wrong(values)
    return wrong


def first_unarguable(first_failure: Case, is_unarguable: Callable[[Case], bool]) -> Case | None:
    """The smallest image with one background point that will do, or else the first failure."""
    small = islice(single_points(first_failure.contract), _MOST_CANDIDATES)
    return next(filter(is_unarguable, chain(small, [first_failure])), None)
