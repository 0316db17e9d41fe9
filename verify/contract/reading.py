"""How the values of one map are read: what a distance is reported as, and the other way round."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from math import ceil, floor, isqrt
from typing import Any

import numpy as np

from lattices.base.numbers import Number
from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from verify.contract.contract import ROOT, Contract
from verify.contract.rounding import ROUNDINGS, TO_NEAREST, UNROUNDED, Interval, Rounding
from verify.contract.values import has_fraction, is_the_marker, marks_no_distance

_SAFE_IN_FLOAT64 = 2**52  # below this, a quotient of integers is whole if its float is
_ROOMY_IN_FLOAT64 = 2**46  # below this, a root is a multiple of 1/2 only if its float is
_SAFE_IN_INT64 = 2**62  # below this, an integer can be doubled
_FAR_FROM_OVERFLOW = 2**900  # a float64 holds this times any exact distance

_ROUNDINGS_OF_A_DISTANCE = (
    3.5  # of the integer, twice if it is squared; of its power; some to spare
)
_ROUNDINGS_OF_A_UNIT = 4  # of its two terms, the product and the quotient


@dataclass(frozen=True)
class Reading:
    rounding: Rounding
    unit: Fraction  # an exact distance of this size is reported as 1
    cap: Fraction | None
    dtype: np.dtype[Any]
    marker: Number | None = None  # of "no distance", if one was declared

    def distances(self, exact: Array) -> Array:
        """Exact distances in the map's units, as float64."""
        distances = exact.astype(np.float64)
        if max(self.unit.as_integer_ratio()) > _FAR_FROM_OVERFLOW:
            doublings = self.unit.numerator.bit_length() - self.unit.denominator.bit_length()
            with np.errstate(over="ignore"):  # no map holds such a distance
                return np.ldexp(distances / float(self.unit / Fraction(2) ** doublings), -doublings)
        if self.unit.denominator != 1:
            distances *= float(self.unit.denominator)
        distances /= float(self.unit.numerator)
        return distances

    def is_expected(self, exact: Array, actual: Array) -> Cells:
        """Which values are for certain just what the contract reports."""
        same: Cells = actual == self.expected(exact)
        if self.rounding is TO_NEAREST and self.unit.numerator % 2 == 0 and self.sure_below:
            whole, rest = np.divmod(exact * self.unit.denominator, self.unit.numerator)
            tie_went_down = (2 * rest == self.unit.numerator) & (actual == whole)
            same |= tie_went_down & (whole <= self.float_cap)
        return same & (exact < self.sure_below)

    def expected(self, exact: Array) -> Array:
        """What the contract reports, as float64. It is right to the last bit below `sure_below`."""
        if self.rounding is UNROUNDED or self.unit.numerator == 1:
            values = self.distances(exact)
        else:
            values = self._rounded(exact)
        return values if self.cap is None else np.minimum(values, self.float_cap)

    def _rounded(self, exact: Array) -> Array:
        sure = exact < self.sure_below
        values = np.zeros(exact.shape)
        if self.sure_below:
            numerators = exact * self.unit.denominator
            values[...] = self.rounding.quotients(numerators, self.unit.numerator)
        if not sure.all():
            values[~sure] = self.rounding.quotients(self.distances(exact[~sure]), 1)
        return values

    def deviations(self, exact: Array, actual: Array, capped: Cells) -> Array:
        """How far each value is from what the contract reports."""
        expected = self.expected(exact)
        large = exact >= self.sure_below
        if large.any():
            expected = expected.astype(np.longdouble)
            expected[large] = self._expected_in_longdouble(exact[large])
        deviations: Array = abs(actual - expected)
        if capped.any():
            deviations[capped] = abs(self.float_cap - expected[capped].astype(np.float64))
        return deviations

    def _expected_in_longdouble(self, exact: Array) -> Array:
        """A whole number as it is, and any other as float64 holds it. It decides no verdict."""
        distances = exact * np.longdouble(self.unit.denominator)
        distances /= np.longdouble(self.unit.numerator)
        if self.rounding is UNROUNDED:
            values = np.where(has_fraction(distances), distances.astype(np.float64), distances)
        else:
            values = self.rounding.quotients(distances, 1)
        return np.asarray(np.minimum(values, self.float_cap))

    @cached_property
    def sure_below(self) -> int:
        """Exact distances below this are small enough for machine numbers to convert exactly."""
        safe = _SAFE_IN_FLOAT64 if self.rounding is UNROUNDED else _SAFE_IN_INT64
        if self.unit.numerator >= safe:
            return 0
        return min(safe // self.unit.denominator, floor(_SAFE_IN_FLOAT64 * self.unit))

    @cached_property
    def float_error(self) -> float:
        """A bound on the relative error of `distances`. A unit that is a power of two adds none."""
        of_the_unit = 0 if self._is_binary else _ROUNDINGS_OF_A_UNIT
        return (_ROUNDINGS_OF_A_DISTANCE + of_the_unit) * 2.0**-53

    @cached_property
    def _is_binary(self) -> bool:
        return self.unit.numerator.bit_count() == self.unit.denominator.bit_count() == 1

    @cached_property
    def float_cap(self) -> float:
        return np.inf if self.cap is None else float(self.cap)

    @cached_property
    def value_at_cap(self) -> Fraction:
        """The least value that is cut down to the cap, or is the cap."""
        assert self.cap is not None
        return self.cap if self.rounding is UNROUNDED else Fraction(ceil(self.cap))

    def capped(self, actual: Array, *, in_float32: bool) -> Cells:
        """Which values are the cap, also as a float that they have passed through holds it."""
        if self.cap is None:
            return np.zeros(actual.shape, bool)
        capped: Cells = actual == self._cap_in_full
        if self.dtype.kind == "f":
            capped |= actual == np.float64(self.float_cap)
        if self.dtype.kind == "f" and in_float32:
            narrow = np.float16 if self.dtype.type is np.float16 else np.float32
            capped |= (actual == narrow(self.float_cap)) & np.isfinite(actual)
        return capped

    def has_no_distance(self, actual: Array, capped: Cells) -> Cells:
        """Which values are right where there is no distance."""
        if self.marker is not None:
            return is_the_marker(actual, self.marker)
        return marks_no_distance(actual) | capped

    def is_below_cap(self, actual: Array) -> Cells:
        return np.asarray(actual < (np.inf if self.cap is None else self._cap_in_full))

    @cached_property
    def _cap_in_full(self) -> Any:
        """The cap as a number that the map's values compare with to their last bit."""
        assert self.cap is not None
        if self.dtype.kind in "iu" and self.cap.denominator == 1:
            return self.cap.numerator
        if self.dtype.type is np.longdouble:
            return np.longdouble(self.cap.numerator) / np.longdouble(self.cap.denominator)
        return np.float64(self.float_cap)

    def agrees(self, value: Fraction, exact: int, relative: Fraction, absolute: Fraction) -> bool:
        """Whether some distance within the tolerance would have been reported as this value."""
        distance = self._distance(exact)
        if self.rounding is UNROUNDED and value == float(distance):
            return True
        tolerance = distance * relative + absolute
        return self._reported_as(value).meets(Interval(distance - tolerance, distance + tolerance))

    def _distance(self, exact: int) -> Fraction:
        return exact / self.unit

    def _reported_as(self, value: Fraction) -> Interval:
        distances = self.rounding.preimage(value)
        is_the_cap = self.cap is not None and value == self.value_at_cap
        return distances.without_upper_end() if is_the_cap else distances

    def gap(self, values: Array, capped: Cells, distances: Array, tolerances: Array) -> Array:
        """`agrees` in floats: how far apart its two intervals are. Negative where they overlap."""
        excess = values - distances
        if self.rounding is UNROUNDED and self.cap is None:
            return np.asarray(abs(excess) - tolerances)
        too_large_by = excess - float(self.rounding.below)
        too_small_by = -excess - float(self.rounding.above)
        too_small_by[capped] = -np.inf
        return np.asarray(np.maximum(too_large_by, too_small_by) - tolerances)


class _PowerReading(Reading, ABC):
    """Of a map that holds a power of the exact distances. Machine numbers settle less there."""

    sure_below = 0

    def is_expected(self, exact: Array, actual: Array) -> Cells:
        same = actual == self.expected(exact)
        if self.rounding is UNROUNDED:
            return np.asarray(same & (exact != NONE))
        return np.asarray(same & (exact <= (self._rounds_rightly_up_to if self._is_binary else 0)))

    @property
    @abstractmethod
    def _rounds_rightly_up_to(self) -> int:
        """Under a binary unit: floats put a power of these on the right side of each half."""

    @property
    def _roomy_in_float64(self) -> int:
        """Integers up to this have bits to spare, before and after their division by the unit."""
        return floor(_ROOMY_IN_FLOAT64 * min(self.unit, Fraction(1)))

    def expected(self, exact: Array) -> Array:
        values = self.distances(exact)
        if self.rounding is not UNROUNDED:
            values = self.rounding.quotients(values, 1)
        return values if self.cap is None else np.minimum(values, self.float_cap)

    def deviations(self, exact: Array, actual: Array, capped: Cells) -> Array:
        return np.asarray(abs(np.where(capped, self.float_cap, actual) - self.expected(exact)))


class _SquareReading(_PowerReading):
    @cached_property
    def _rounds_rightly_up_to(self) -> int:
        return isqrt(self._roomy_in_float64)

    def distances(self, exact: Array) -> Array:
        return np.asarray(super().distances(exact) * exact)

    def _distance(self, exact: int) -> Fraction:
        return exact**2 / self.unit


class _RootReading(_PowerReading):
    @cached_property
    def _rounds_rightly_up_to(self) -> int:
        return self._roomy_in_float64

    def distances(self, exact: Array) -> Array:
        return np.asarray(np.sqrt(super().distances(exact)))

    def agrees(self, value: Fraction, exact: int, relative: Fraction, absolute: Fraction) -> bool:
        """The distance is a root, so the tolerance goes to the other side, and both are squared."""
        reported = self._reported_as(value)
        square = exact / self.unit
        least = (reported.low - absolute) / (1 + relative)
        is_far_enough = square > least**2 or (square == least**2 and reported.includes_low)
        if least >= 0 and not is_far_enough:
            return False
        if reported.high is None or relative >= 1:
            return True
        most = (reported.high + absolute) / (1 - relative)
        return square < most**2 or (square == most**2 and reported.includes_high)


@lru_cache(maxsize=256)  # the fuzzer asks again for each tiny image
def reading_of(dtype: np.dtype[Any], contract: Contract) -> Reading:
    if contract.conventions.rounding:
        rounding = ROUNDINGS[contract.conventions.rounding]
    else:
        rounding = UNROUNDED if dtype.kind == "f" else TO_NEAREST
    kind = Reading
    if contract.power != 1:
        kind = _RootReading if contract.power == ROOT else _SquareReading
    return kind(rounding, contract.unit, contract.cap, dtype, contract.conventions.no_distance)
