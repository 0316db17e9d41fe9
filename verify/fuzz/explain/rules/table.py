"""The rules, in the order in which they are tried."""

from collections.abc import Callable

import numpy as np

from lattices.base.numbers import plain
from verify.fuzz.explain.diagnosis import WRONG_VALUE, Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.rules import arrays, calls, conventions, edges, inputs, limits, transforms
from verify.fuzz.explain.scale import constant_factor

_ROUGHEST_APPROXIMATION = 0.5  # relative; the taxicab distance is off by 0.41

Rule = Callable[[Failure], Diagnosis | None]

RULES: tuple[Rule, ...] = (
    calls.faulty_call,  # first, so that the others can count on a map
    conventions.other_sources,
    calls.no_background,
    arrays.memory_order,
    arrays.foreground_value,
    inputs.known_slip,
    transforms.other_mask,
    transforms.other_scale,
    transforms.other_rounding,
    transforms.other_outside_rule,
    transforms.border_point,
    conventions.other_marker,
    edges.wrap_around,
    limits.saturation,
    limits.overflow,
    limits.square_overflow,
    limits.small_infinity,
    arrays.axis_of_length_1,
    inputs.only_with_an_input,
)


def diagnose(failure: Failure) -> Diagnosis:
    for rule in RULES:
        diagnosis = rule(failure)
        if diagnosis:
            return diagnosis
    why = "No other mask, outside rule, scan order, rounding or cap was found to give this map."
    if not failure.case.contract.is_plain:
        why = "No other reading of its inputs, its result or its border was found to give this map."
    fix = _hint_at_scale(failure) or conventions.hint_at_a_frame(failure)
    fix = fix or limits.hint_at_a_long_side(failure) or _hint_at_an_approximation(failure)
    return Diagnosis(WRONG_VALUE, why, fix)


def _hint_at_scale(failure: Failure) -> str:
    """Values may be a multiple of the right ones though no scale gives them: rounded first, say."""
    factor = constant_factor(failure.belief, failure.knowledge.panel(failure.case))
    if factor is None or not failure.belief.explains(failure.case, failure.values / float(factor)):
        return ""
    return f"Its values are {plain(factor)} times the right ones. See --scale."


def _hint_at_an_approximation(failure: Failure) -> str:
    case = failure.case
    if not case.contract.is_euclidean:
        return ""
    wrong = failure.belief.wrong(case, failure.values)
    due = failure.belief.predict_values(case)[wrong]
    with np.errstate(all="ignore"):
        error = (abs(case.distances_in(failure.values)[wrong] - due) / due).max(initial=0)
    if not 0 < error < _ROUGHEST_APPROXIMATION:
        return ""
    return (
        f"It is off by {error:.2g} of the distance here. If it only approximates, see --tolerance."
    )
