"""How far a sum of costs may be off, because of the arithmetic that produced it.

Each step that costs anything may round the sum once. Costs can lead a path anywhere, so its steps
are bounded by what it can afford: it enters no cell twice, and the cheapest cells are only so many.
"""

import sys
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, prod

import numpy as np

from lattices.geometry.domain import Array
from verify.contract.allowance import Allowance, exact_up_to, is_dyadic
from verify.contract.arithmetic import FLOAT32_BITS, FLOAT64_BITS
from verify.contract.measures import Tolls

# Of a step's weight with its stretch, its costs, their mean and the product; the start; a scale.
_ROUNDINGS_OF_A_TOLL = 12
_OUR_ROUNDINGS_OF_A_TOLL = 3  # in float64, before it is made a whole number of units
_LARGEST_FLOAT = Fraction(sys.float_info.max)  # the square of a huge cost's unit may pass it


@dataclass(frozen=True)
class CostAllowance(Allowance):
    @property
    def _tolls(self) -> Tolls:
        assert self.contract.tolls is not None
        return self.contract.tolls

    def _steps(self, exact: Array) -> Array:
        """The most steps that cost anything, on a path of each of these costs."""
        rounded_away = 0 if self._tolls.is_exact else prod(self.room.shape)
        costs = exact.astype(np.float64) + rounded_away
        return np.asarray(np.floor(np.interp(costs, self._tolls.totals, self._tolls.counts)))

    def _of_distances(self, exact: Array) -> Array:
        steps = self._steps(exact)
        share = (steps + _ROUNDINGS_OF_A_TOLL) * 2.0**-self.arithmetic.bits
        share += self._float_weight_error
        if self._tolls.cancellation and self.arithmetic.bits <= FLOAT32_BITS:
            share += steps * self._tolls.cancellation / np.maximum(exact, 1)
        share[exact <= self._largest_exact_sum(self.arithmetic.bits)] = 0
        return np.asarray(np.minimum(share, self.arithmetic.widest))

    def _largest_exact_sum(self, bits: int) -> int:
        tolls, contract = self._tolls, self.contract
        if self.arithmetic.in_another_unit or contract.is_stretched or tolls.cancellation:
            return 0
        is_binary = is_dyadic(1 / contract.denominator) and contract.scale == 1
        return 1 << bits if tolls.is_exact and is_binary else 0

    def relative(self, exact: Array) -> Array:
        """Where our own tolls are rounded, each is off by half a unit, and so is a start."""
        share = super().relative(exact)
        if self._tolls.is_exact:
            return share
        ours = (self._steps(exact) + 1) / 2 / np.maximum(exact, 1)
        return np.asarray(share + (ours * (2 + ours) if self.contract.power != 1 else ours))

    @cached_property
    def absolute(self) -> Fraction:
        """An exact distance of 0 has no share, though it may stand for tolls that rounded away."""
        lost_steps = 0 if self._tolls.is_exact else ceil(self._steps(np.zeros(1))[0])
        lost = Fraction(lost_steps) ** int(self.contract.power) / self.contract.unit
        return min(self._declared_absolute + lost, _LARGEST_FLOAT)

    @cached_property
    def _float_weight_error(self) -> float:
        """Even a float64 computation may have float32 constants for weights."""
        weights = self.contract.metric.weights.values()
        held = all(weight <= exact_up_to(weight, FLOAT32_BITS) for weight in weights)
        return 0.0 if held else 2.0**-FLOAT32_BITS

    @cached_property
    def _weight_error(self) -> float:
        of_weights = float(self.contract.weight_error + self.contract.metric.weight_error)
        of_tolls = 0 if self._tolls.is_exact else _OUR_ROUNDINGS_OF_A_TOLL * 2.0**-FLOAT64_BITS
        return of_weights + of_tolls
