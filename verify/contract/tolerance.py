"""How far a value may be from its distance, because of the arithmetic that produced it.

This is the rule for sums of a mask's weights. All of it follows from the effective weights,
weight / scale, so no spelling of a contract has a tolerance of its own. docs/tolerance.md gives
the rule with its reasons.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import floor

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from lattices.masks.mask import Steps
from verify.contract.allowance import Allowance, exact_up_to, is_dyadic
from verify.contract.arithmetic import FIXED_POINT_UNITS, FLOAT32_BITS
from verify.contract.steps import most_steps, usable_steps, worthwhile_steps

# An exact step rounds only as the sum passes a power of two. In roundings of the whole distance,
# those come to at most 1 + 1/2 + 1/4 + ...
_ROUNDINGS_OF_EXACT_STEPS = 2
_ROUNDINGS_OF_THE_SCALE = 2  # in taking its reciprocal, and in multiplying by that
_ROUNDINGS_OF_A_STRETCH = 6  # in a step's two lengths, their quotient, and the weight times that

_TABULATED_STEPS = 4096  # the tolerance of paths up to this long is worked out once


@dataclass(frozen=True)
class MaskAllowance(Allowance):
    def sums_may_round(self, exact: Array) -> Cells:
        """For each exact distance, whether adding up its path may have cost a rounding."""
        return np.asarray(exact > (self._all_exact_up_to if self._inexact_steps else NONE))

    @cached_property
    def usable_steps(self) -> Steps:
        return usable_steps(self.contract.metric, self.room)

    def _of_distances(self, exact: Array) -> Array:
        if not self._inexact_steps:
            return np.full(exact.shape, self._of_exact_sums)
        affordable = exact // self._lightest_inexact_step
        if affordable.max() < _TABULATED_STEPS:
            share = self._table.take(affordable, mode="clip")
        else:
            share = self._of_path(affordable.astype(np.float64))
        share[~self.sums_may_round(exact)] = self._of_exact_sums
        return share

    @cached_property
    def _of_exact_sums(self) -> float:
        """Weights such as 1 and 4/3 are summed as 3 and 4. The scale then rounds any distance."""
        steps = worthwhile_steps(self.contract.metric, self.room)
        if self.rounded or all(is_dyadic(units / self._unit) for units in steps.values()):
            return 0.0
        return _ROUNDINGS_OF_THE_SCALE * 2.0**-self.arithmetic.bits

    @cached_property
    def _table(self) -> Array:
        return self._of_path(np.arange(_TABULATED_STEPS, dtype=np.float64))

    def _of_path(self, affordable: Array) -> Array:
        """The relative error of a distance that is worth so many of the lightest inexact step."""
        taken = np.minimum(affordable, self._most_inexact_steps)

        # A rounding is relative to the sum so far, which lacks all the steps that are to come.
        roundings = taken - taken * (taken - 1) / (2 * affordable + 2)
        roundings += _ROUNDINGS_OF_EXACT_STEPS + _ROUNDINGS_OF_THE_SCALE
        roundings += _ROUNDINGS_OF_A_STRETCH if self.contract.is_stretched else 0
        share = roundings * 2.0**-self.arithmetic.bits
        share += self._float_weight_error
        share += self._fixed_point_error * self._inexact_part(taken, affordable)
        if self.rounded:
            share[taken == 0] = 0  # so that a tie must go the declared way
        return np.asarray(np.minimum(share, self.arithmetic.widest))

    def _inexact_part(self, taken: Array, affordable: Array) -> Array:
        """The largest share of a distance that its inexact steps can make up."""
        heaviest_over_lightest = max(self._inexact_steps.values()) / self._lightest_inexact_step
        return np.asarray(np.minimum(heaviest_over_lightest * taken / np.maximum(affordable, 1), 1))

    @cached_property
    def _weight_error(self) -> float:
        mask = self.contract.metric
        uses_a_root = any(map(mask.is_root, self.usable_steps))
        return float(self.contract.weight_error + (mask.weight_error if uses_a_root else 0))

    @cached_property
    def _unit(self) -> Fraction:
        """Of the sums, which a squared map holds only before their squaring."""
        if self.contract.power == 1:
            return self.contract.unit
        return self.contract.denominator

    @property
    def _any_step_may_round(self) -> bool:
        return self.arithmetic.in_another_unit or self.contract.is_stretched

    @cached_property
    def _weights(self) -> dict[Vector, Fraction]:
        """The effective weights, of the steps that count in this image."""
        return {vector: units / self._unit for vector, units in self.usable_steps.items()}

    @cached_property
    def _inexact_steps(self) -> dict[Vector, int]:
        """The steps that may round a sum somewhere in the image, with their weights in units."""
        if self._any_step_may_round:
            return dict(self.usable_steps)
        mask = self.contract.metric
        weights = set(self._weights.values())
        if self.arithmetic.counts_exactly and all(weight.denominator == 1 for weight in weights):
            return {}
        farthest = most_steps(self.usable_steps, mask, self.room) * max(weights, default=0)
        return {
            vector: mask.steps[vector]
            for vector, weight in self._weights.items()
            if exact_up_to(weight, self.arithmetic.bits) <= farthest
        }

    @cached_property
    def _lightest_inexact_step(self) -> int:
        return min(self._inexact_steps.values())

    @cached_property
    def _most_inexact_steps(self) -> float:
        return float(most_steps(self._inexact_steps, self.contract.metric, self.room))

    @cached_property
    def _all_exact_up_to(self) -> int:
        if self._any_step_may_round:
            return 0
        return self._largest_exact_sum(self.arithmetic.bits)

    def _largest_exact_sum(self, bits: int) -> int:
        """In units: floats of so many bits hold each sum of weights up to this."""
        unit = self._unit
        largest = NONE
        for weight in set(self.usable_steps.values()):
            without_it = weight - 1  # a lesser sum has no such step
            with_it = floor(exact_up_to(weight / unit, bits) * unit)
            largest = min(largest, max(without_it, with_it))
        return largest

    @cached_property
    def _float_weight_error(self) -> float:
        """Even a float64 computation may have float32 constants for weights."""
        if self.arithmetic.in_another_unit:
            return 2.0**-self.arithmetic.bits
        weights = self._weights.values()
        held = all(weight <= exact_up_to(weight, FLOAT32_BITS) for weight in weights)
        return 0.0 if held else 2.0**-FLOAT32_BITS

    @cached_property
    def _fixed_point_error(self) -> float:
        """Relative, of a weight of 1/2 or more. A lesser weight is allowed no more."""
        weights = self._weights.values()
        held = all(FIXED_POINT_UNITS % weight.denominator == 0 for weight in weights)
        return 1 / FIXED_POINT_UNITS if self.arithmetic.fixed_point and not held else 0.0
