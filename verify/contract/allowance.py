"""What every tolerance is made of: the arithmetic's part, the weights' part, or what was declared.

The arithmetic's part depends on what is computed. It is in `tolerance` for sums of a mask's
weights, in `cost_tolerance` for sums of costs, and in `line_tolerance` for straight lines.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from lattices.base.numbers import rational
from lattices.geometry.domain import Array
from verify.contract.arithmetic import FLOAT16_BITS, Arithmetic
from verify.contract.contract import SQUARE, Contract
from verify.contract.steps import Room

_ROUNDINGS_OF_A_SQUARE = 3  # of the product, and two of a scale


def is_dyadic(number: Fraction) -> bool:
    return number.denominator.bit_count() == 1


def exact_up_to(weight: Fraction, bits: int) -> Fraction:
    """Floats of so many bits hold each multiple of this weight's last binary digit, up to here."""
    if not is_dyadic(weight):
        return Fraction(0)
    last_digit = Fraction(weight.numerator & -weight.numerator, weight.denominator)
    return last_digit * (1 << bits)


@dataclass(frozen=True)
class Allowance(ABC):
    """The tolerance of one contract, under one arithmetic, on images of one shape."""

    contract: Contract
    room: Room
    arithmetic: Arithmetic
    rounded: bool  # the map holds whole numbers in place of the distances

    @abstractmethod
    def _of_distances(self, exact: Array) -> Array:
        """For each exact distance, the share of it that the arithmetic may lose or add."""

    @property
    @abstractmethod
    def _weight_error(self) -> float:
        """The same share for our own exact distances, where a weight is not held exactly."""

    def _largest_exact_sum(self, bits: int) -> int:
        """In units: floats of so many bits hold each distance up to this."""
        return 0

    @cached_property
    def absolute(self) -> Fraction:
        return self._declared_absolute

    def relative(self, exact: Array) -> Array:
        """For each exact distance, the share of its value by which a map may be off."""
        if self._declared is not None:
            return np.full(exact.shape, self._declared + self._our_error)
        share = self._of_distances(exact)
        if self.contract.returns == "squared":
            share = self._of_squares(share)
        if self.arithmetic.stored_in_float16:
            largest_held = self._largest_exact_sum(FLOAT16_BITS) if self.contract.power == 1 else 0
            share[exact > largest_held] += 2.0**-FLOAT16_BITS
            share = np.minimum(share, self.arithmetic.widest)
        return share + self._our_error if self._our_error else share

    def _of_squares(self, share: Array) -> Array:
        share = share * (2 + share)
        if self.contract.power == SQUARE and not self.rounded:
            share += _ROUNDINGS_OF_A_SQUARE * 2.0**-self.arithmetic.bits
        return np.asarray(np.minimum(share, self.arithmetic.widest))

    def basis(self, relative: float) -> str:
        """In words, where a relative tolerance of this size comes from."""
        sources = []
        has_its_own = relative > self._our_error or self.absolute > self._declared_absolute
        if self._declared is None and has_its_own:
            sources.append(self.arithmetic.basis)
        if self.is_declared:
            sources.append("declared tolerance")
        if self._our_error:
            held = "spacing" if self.contract.is_euclidean else "weights"
            sources.append(f"the precision of the {held}")
        return "; ".join(sources)

    @property
    def is_declared(self) -> bool:
        return bool(self._declared or self._declared_absolute)

    @cached_property
    def _our_error(self) -> float:
        error = self._weight_error
        return error * (2 + error) if self.contract.power == SQUARE else error

    @cached_property
    def _declared(self) -> float | None:
        tolerance = self.contract.conventions.tolerance
        return None if tolerance is None else float(rational(tolerance, "tolerance"))

    @cached_property
    def _declared_absolute(self) -> Fraction:
        return rational(self.contract.conventions.absolute_tolerance or 0, "absolute_tolerance")
