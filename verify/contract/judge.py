"""Whether values are within the tolerance of their distances.

A value is right if some distance within the tolerance would have been reported as that value.
`Reading.agrees` says so in fractions. Floats only settle the cells that are far from the edge of
that rule, which is nearly all of them.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np
from msgspec import UNSET

from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from verify.contract.allowance import Allowance
from verify.contract.reading import Reading
from verify.contract.rounding import UNROUNDED
from verify.contract.values import has_fraction
from verify.documents.tolerance import Tolerance

# Relative to the numbers compared. It is some 20 times the error of the float64 operations on them.
_TOO_CLOSE_FOR_FLOATS = 1e-14


@dataclass(frozen=True)
class Judge:
    """It takes flat arrays: exact distances, and values that are not `Reading.is_expected`."""

    reading: Reading
    allowance: Allowance
    in_float32: bool  # the values have passed through float32, and so has the cap
    _decided: dict[tuple[int, Any], bool] = field(default_factory=dict)  # in fractions, so far

    def judge(self, exact: Array, actual: Array) -> tuple[Cells, Tolerance | None]:
        """Which values are right, and the tolerance that those needed."""
        reading = self.reading
        values = actual.astype(np.promote_types(actual.dtype, np.float64))
        capped = reading.capped(actual, in_float32=self.in_float32)
        possible = self._is_possible(actual) | capped
        if reading.cap is not None:
            values[capped] = float(reading.value_at_cap)

        relative = self.allowance.relative(exact)
        near = possible & (exact != NONE) & self._is_near(exact, actual, values, capped, relative)
        if near.all():
            return near, self._tolerance_used(exact, actual, capped, relative)
        rightly_has_none = (exact == NONE) & reading.has_no_distance(actual, capped)
        right = near | rightly_has_none
        return right, self._tolerance_used(exact[near], actual[near], capped[near], relative[near])

    def _is_possible(self, actual: Array) -> Cells:
        """Which values the contract could report for some distance."""
        possible: Cells = (actual >= 0) & self.reading.is_below_cap(actual)
        if self.reading.rounding is not UNROUNDED:
            possible &= ~has_fraction(actual)
        return possible

    def _is_near(
        self, exact: Array, actual: Array, values: Array, capped: Cells, relative: Array
    ) -> Cells:
        distances = self.reading.distances(exact)
        tolerances = distances * relative
        if self.allowance.absolute:
            tolerances += float(self.allowance.absolute)
        gap = self.reading.gap(values, capped, distances, tolerances)
        near: Cells = gap <= 0

        too_close = abs(gap) < _TOO_CLOSE_FOR_FLOATS * (distances + values)
        if too_close.any() and self.reading.rounding is UNROUNDED:
            # Two floats that near have an exact difference, so only the distance's error is left.
            too_close &= capped | (gap > -self.reading.float_error * distances)
        if too_close.any():
            # With no tolerance, the expected value is the only right one.
            only_expected = (tolerances == 0) & (exact < self.reading.sure_below) & ~capped
            near &= ~only_expected
            too_close &= ~only_expected & (exact != NONE)
            near[too_close] = self._is_near_in_fractions(
                exact[too_close], actual[too_close], capped[too_close], relative[too_close]
            )
        return near

    def _is_near_in_fractions(
        self, exact: Array, actual: Array, capped: Cells, relative: Array
    ) -> Cells:
        firsts, pair_of_cell = _distinct_pairs(exact, actual)  # a map repeats its values
        agreement = []
        for place in firsts:
            pair = (int(exact[place]), actual[place].item())
            if pair not in self._decided:
                self._decided[pair] = self._agrees(*pair, capped[place], relative[place])
            agreement.append(self._decided[pair])
        return np.array(agreement, bool)[pair_of_cell]

    def _agrees(self, units: int, number: Any, is_capped: bool, relative: float) -> bool:
        value = self.reading.value_at_cap if is_capped else Fraction(*number.as_integer_ratio())
        return self.reading.agrees(value, units, Fraction(relative), self.allowance.absolute)

    def _tolerance_used(
        self, exact: Array, actual: Array, capped: Cells, relative: Array
    ) -> Tolerance | None:
        """What it took to accept these values. None if the contract reports just them."""
        deviations = self.reading.deviations(exact, actual, capped)
        deviates = deviations > 0
        if not self.allowance.absolute:
            deviates &= relative > 0  # or else it is `expected` that is off, in its last bit
        if not deviates.all():
            exact, relative, deviations = exact[deviates], relative[deviates], deviations[deviates]
        if not deviations.size:
            return None
        widest = float(relative.max())
        return Tolerance(
            basis=self.allowance.basis(widest),
            relative=widest,
            absolute=float(self.allowance.absolute),
            largest_deviation=float(deviations.max()),
            worst_error=self._worst_error(exact, deviations)
            if self.allowance.is_declared
            else UNSET,
        )

    def _worst_error(self, exact: Array, deviations: Array) -> float:
        shares = deviations / self.reading.distances(exact)
        return float(shares.max(initial=0, where=exact > 0))


def _distinct_pairs(exact: Array, actual: Array) -> tuple[Array, Array]:
    """The first cell with each pair of a distance and a value, and the pair of each cell."""
    _, distance_numbers = np.unique(exact, return_inverse=True)
    values, value_numbers = np.unique(actual, return_inverse=True)
    pairs = distance_numbers * len(values) + value_numbers
    _, firsts, pair_of_cell = np.unique(pairs, return_index=True, return_inverse=True)
    return firsts, pair_of_cell
