"""Judging small distances precisely, in an image whose costs are far apart.

The unit of an image leaves room for its dearest path. Beside costs of 1e12, a distance of 1e-12 is
then no units at all, and any small value would pass for it. So cells of too few units are left for
a finer unit, in which the large distances are cut off. That goes on until no cell is left.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from lattices.geometry.domain import Array, Cells
from verify.check.instance import Instance

# Half a unit for each step is then at most 1024 times what float64 itself may lose in that step.
_ENOUGH_UNITS = 2**42
_ROOM_BITS = 60  # of the distances that a finer unit is for; sums are cut off at 2^62


def in_fitting_units(instance: Instance, values: Array) -> Iterator[tuple[Instance, Cells]]:
    """The instance in ever finer units, each with the cells to judge in it."""
    left = instance.judged
    least_cost = None
    while (tolls := instance.terms.tolls) and not tolls.is_exact:
        too_few = left & (instance.exact < _ENOUGH_UNITS) & ~_is_plainly_zero(instance, values)
        if not too_few.any():
            break
        least_cost = least_cost or _least_cost(instance)
        if least_cost * Fraction(2) ** tolls.shift >= _ENOUGH_UNITS:
            break  # what has fewer units costs nothing at all
        yield instance, left & ~too_few
        left = too_few
        # Each step may have lost half a unit.
        longest = int(instance.exact[left].max()) + left.size
        instance = replace(instance, finer=instance.finer + _ROOM_BITS - longest.bit_length())
    yield instance, left


def _is_plainly_zero(instance: Instance, values: Array) -> Cells:
    """The sources that hold 0, if that is right in any unit."""
    conventions = instance.contract.conventions
    if conventions.start_pays or conventions.returns in ("signed", "nearest"):
        return np.zeros(instance.shape, bool)
    return np.asarray(instance.background & (values == 0))


def _least_cost(instance: Instance) -> Fraction:
    """No step or start that costs anything costs less, in units of 1/mask.denominator."""
    assert instance.space.cost is not None
    costs = instance.space.cost.ravel()
    if instance.contract.conventions.cost_rule == "difference":
        costs = np.diff(np.unique(costs), prepend=0)
    mask = instance.terms.metric
    lightest = min(mask.denominator, *mask.steps.values())
    return lightest * Fraction(float(costs[costs > 0].min())) / 2  # a mean pays half
