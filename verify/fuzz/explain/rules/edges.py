"""Faults in which an index runs past the edge of the image, and comes back in at the other side."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from lattices.geometry.lattice import whole_periods
from verify.cases.case import image_with, with_side
from verify.contract.values import marks_no_distance
from verify.fuzz.explain.diagnosis import WRAP_AROUND, Diagnosis
from verify.fuzz.explain.failure import Failure

# The box that shows it, in reaches of the mask. It is long, so that no true path is as short.
_LENGTH = 16
_HALF_WIDTH = 2
_STEPS_AROUND = 2  # a flat index comes back in on the next row


def wrap_around(failure: Failure) -> Diagnosis | None:
    """Each wrong value could have come in over an edge. And the far side of a long image is only a
    step from background on the near side, and follows it when that moves inwards.
    """
    case, belief = failure.case, failure.belief
    if belief.wraps or not case.contract.is_plain or case.outside == "background":
        return None
    wrapping = replace(belief, wraps=True)
    if not wrapping.explains(case, failure.values):
        return None

    def at_some_end() -> bool:
        ends = product(range(case.mask.ndim), (False, True))
        return any(_wraps(failure, axis, turned) for axis, turned in ends)

    if not failure.knowledge.remembered("wraps", case.mask, at_some_end):
        return None
    return Diagnosis(
        WRAP_AROUND,
        why="Distances leave the image at one edge, and come back in at the opposite one.",
        fix="Test each neighbour's coordinates against both ends of their axes. In Python the "
        "index -1 is the last cell, and a flat index runs on into the next row.",
        shows=wrapping.explains,
        belief=wrapping,
    )


def _wraps(failure: Failure, axis: int, turned: bool) -> bool:
    mask = failure.case.mask
    step = float(max(mask.weights.values()) / failure.case.contract.scale)
    at_the_far_end = partial(_least_at_the_far_end, failure, axis, turned)
    from_the_face = at_the_far_end(depth=0)
    if not 0 < from_the_face <= _STEPS_AROUND * step:
        return False
    return from_the_face < at_the_far_end(depth=whole_periods(2 * max(mask.reach), mask.lattice))


def _least_at_the_far_end(failure: Failure, axis: int, turned: bool, *, depth: int) -> float:
    """In a long box with one background point, so deep inside its near end. NaN with no answer."""
    mask = failure.case.mask
    reach = whole_periods(max(mask.reach), mask.lattice)
    middle = (_HALF_WIDTH * reach,) * mask.ndim
    last = _LENGTH * reach
    shape = with_side([2 * x + 1 for x in middle], axis, last + 1)
    source = with_side(middle, axis, last - depth if turned else depth)
    case = failure.case.with_image(image_with(shape, [source]))
    values = failure.harness.map_of(case)
    if values is None:
        return np.nan
    at_the_end = np.zeros(shape, bool)
    np.moveaxis(at_the_end, axis, 0)[0 if turned else last] = True
    found = values[at_the_end & case.judged & ~marks_no_distance(values)]
    return float(found.min()) if found.size else np.nan
