"""Whether a map drifts as float32 sums in another unit do.

Steps of 0.955, summed in float32 and divided by 0.955, drift away from 1, 2, 3, ... although the
effective weight is exact. A contract's spelling must not decide whether that is allowed, so the map
does. Drift grows by a few roundings a step. The nearest value that it makes wrong is therefore only
just wrong, and such a value is a *trace*. A fault that sets in at once leaves none.
"""

from dataclasses import dataclass

import numpy as np

from lattices.geometry.domain import Array
from lattices.masks.distances import NONE
from verify.contract.arithmetic import FLOAT32_BITS
from verify.contract.judge import Judge
from verify.contract.tolerance import MaskAllowance
from verify.contract.values import has_fraction

_ROUNDINGS_OF_A_STEP = 3  # of the weight, the sum and the scale
_ROUNDINGS_OF_A_FLOAT32_RESULT = 2  # of the scale's reciprocal, and of the product
_FAINTEST_TRACE = 2.0**-36  # relative; rounding to float32 hardly ever changes a number by less


@dataclass(frozen=True)
class Traces:
    """Those of the parts of a map add up to those of the whole."""

    distances: frozenset[int] = frozenset()  # the least and the greatest that have one
    one_suffices: bool = False

    def __add__(self, other: "Traces") -> "Traces":
        distances = self.distances | other.distances
        ends = frozenset({min(distances), max(distances)}) if distances else distances
        return Traces(ends, self.one_suffices or other.one_suffices)

    @property
    def show_drift(self) -> bool:
        return self.one_suffices or len(self.distances) > 1


def only_just_wrong(
    exact: Array, actual: Array, judges: list[Judge], *, all_float32: bool
) -> Array:
    """The distances of the traces, among values that all these judges have refused.

    A whole number is none: exact sums that are off by one look just the same.
    """
    candidates = has_fraction(actual) & (exact != NONE)
    exact, actual = exact[candidates], actual[candidates]
    if not exact.size:
        return np.zeros(0, np.int64)
    distances = judges[0].reading.distances(exact)
    deviations = abs(actual - distances)
    relative = np.max([judge.allowance.relative(exact) for judge in judges], axis=0)
    allowed = distances * relative + float(judges[0].allowance.absolute)
    roundings = _ROUNDINGS_OF_A_STEP + (_ROUNDINGS_OF_A_FLOAT32_RESULT if all_float32 else 0)
    is_slight = deviations <= allowed + distances * roundings * 2.0**-FLOAT32_BITS
    return np.asarray(exact[is_slight & (deviations > distances * _FAINTEST_TRACE)])


def traces_at(exact: Array, float32: MaskAllowance, *, all_float32: bool) -> Traces:
    """The traces at these distances.

    Any one number is a float32 value in some unit. So in a map that is not float32, a lone trace
    counts only where a rounding is due: in a single weight, or in sums that are inexact anyway.
    """
    if not exact.size:
        return Traces()
    is_one_step = np.isin(exact, list(float32.usable_steps.values()))
    rounding_is_due = bool((is_one_step | float32.sums_may_round(exact)).any())
    ends = frozenset({int(exact.min()), int(exact.max())})
    return Traces(ends, one_suffices=all_float32 or rounding_is_due)
