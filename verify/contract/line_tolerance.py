"""How far a Euclidean distance may be off, because of the arithmetic that produced it.

It is one sum of a few squares and a root, so its error does not grow with the distance. That
changes along an axis whose spacing has multiples that the arithmetic cannot hold: a transform may
count along it by adding up the spacing, or subtract two coordinates that were both rounded.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import hypot

import numpy as np

from lattices.geometry.domain import Array
from verify.contract.allowance import Allowance, exact_up_to, is_dyadic
from verify.contract.arithmetic import FLOAT32_BITS

# Of the spacing, its product, the square, the root and a scale, as they show in the distance.
# Each axis adds a sum.
_ROUNDINGS_OF_A_LINE = 4

# Of each coordinate's product, and of the spacing where only one of the two has that rounded.
_ROUNDINGS_OF_COORDINATES = 3


@dataclass(frozen=True)
class LineAllowance(Allowance):
    def _of_distances(self, exact: Array) -> Array:
        inexact = self._inexact_axes
        if self.rounded and not inexact and is_dyadic(1 / self.contract.scale):
            return np.zeros(exact.shape)  # the root of a square is exact, and must not round away
        roundings = np.full(exact.shape, float(_ROUNDINGS_OF_A_LINE + len(self.room.shape)))
        if inexact:
            roundings += self._along_inexact_axes(exact)
        share = roundings * 2.0**-self.arithmetic.bits + self._float_spacing_error
        if self.arithmetic.takes_no_roots:
            share[exact <= 1 << self.arithmetic.bits] = 0
        widest: Array | float = self.arithmetic.widest
        if inexact and self.contract.returns != "squared":  # the gap counts towards that limit
            widest = np.maximum(0, widest - self._gap / self._distances(exact))
        return np.asarray(np.minimum(share, widest))

    def _distances(self, exact: Array) -> Array:
        return np.asarray(np.sqrt(np.maximum(exact, 1) / float(self.contract.denominator)))

    def _along_inexact_axes(self, exact: Array) -> Array:
        """In roundings of the distance."""
        distances = self._distances(exact)
        finest = min(spacing for spacing, _ in self._inexact_axes)
        longest = max(side for _, side in self._inexact_axes)
        # A rounding is relative to the sum so far, which on average is half the distance.
        of_counting = np.minimum(distances / finest, longest) / 2
        of_two_coordinates = _ROUNDINGS_OF_COORDINATES * self._extent / distances
        return np.asarray(np.maximum(of_counting, of_two_coordinates))

    @cached_property
    def absolute(self) -> Fraction:
        """A source may be a rounded coordinate away from itself, which no share of 0 allows."""
        if self._declared is not None or not self._inexact_axes:
            return self._declared_absolute
        power = 2 if self.contract.returns == "squared" else 1
        return self._declared_absolute + Fraction(self._gap) ** power / self.contract.scale

    @cached_property
    def _gap(self) -> float:
        """Between two roundings of one coordinate."""
        finest = min(spacing for spacing, _ in self._inexact_axes)
        between_coordinates = _ROUNDINGS_OF_COORDINATES * self._extent * 2.0**-self.arithmetic.bits
        return min(between_coordinates, finest * self.arithmetic.widest)

    @cached_property
    def _extent(self) -> float:
        return hypot(*(spacing * side for spacing, side in self._inexact_axes))

    @cached_property
    def _spacing(self) -> tuple[Fraction, ...]:
        """Of the axes along which there is anywhere to go; 1 for the others."""
        lines, room = self.contract.lines, self.room
        spacing = lines.spacing if lines else (Fraction(1),) * len(room.shape)
        return tuple(
            length if side > 1 or room.outside == "background" else Fraction(1)
            for length, side in zip(spacing, room.shape)
        )

    @cached_property
    def _inexact_axes(self) -> list[tuple[float, int]]:
        """Each with its spacing and its side."""
        return [
            (float(spacing), side)
            for spacing, side in zip(self._spacing, self.room.shape)
            if exact_up_to(spacing, self.arithmetic.bits) < spacing * side
        ]

    @cached_property
    def _float_spacing_error(self) -> float:
        """Even a float64 computation may take its spacing as float32."""
        held = all(spacing <= exact_up_to(spacing, FLOAT32_BITS) for spacing in self._spacing)
        return 0.0 if held else 2.0**-FLOAT32_BITS

    @cached_property
    def _weight_error(self) -> float:
        return float(self.contract.weight_error)
