"""Whether a target's values are a simple multiple of the right ones."""

from fractions import Fraction

import numpy as np

from verify.contract.values import marks_no_distance
from verify.fuzz.explain.model import Model, Sample

_LARGEST_TERM = 12  # of a fraction that is not a whole number, or one over a whole number
_NEAR = 0.02  # relative; rounding moves the values of the panel's large image by less


def constant_factor(belief: Model, panel: list[Sample]) -> Fraction | None:
    """A guess, from the farthest point of the panel's largest image. None if it is about 1."""
    if not panel or belief.conventions.returns == "nearest":
        return None
    case, values = max(panel, key=lambda sample: sample.values.size)
    predicted = belief.predict_values(case)
    distances = np.where(case.judged & np.isfinite(predicted), predicted, 0)
    farthest = distances.argmax()
    value = belief.view(case).distances_in(values).flat[farthest]
    if not distances.flat[farthest] or not value > 0 or marks_no_distance(value):
        return None
    ratio = float(value) / float(distances.flat[farthest])
    at_least_one = max(ratio, 1 / ratio)
    simple = Fraction(round(at_least_one))
    if abs(simple / at_least_one - 1) > _NEAR:
        simple = Fraction(at_least_one).limit_denominator(_LARGEST_TERM)
    if simple == 1:
        return None
    return simple if ratio > 1 else 1 / simple
