"""Faults that come from the array, and not from the image in it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lattices.geometry.domain import Array, Cells
from verify.cases.case import Case, image_with, with_side
from verify.fuzz.explain.diagnosis import MEMORY_ORDER, STATE, WRONG_VALUE, Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.knowledge import Knowledge
from verify.fuzz.explain.state import is_same
from verify.targets.worker import ARRAYS

_LAYOUTS = {
    "fortran": "in Fortran order",
    "reversed": "with negative strides",
    "gapped": "with gaps between its cells",
}

_SAME_VALUE = 1e-4  # relative; another order of the same sums rounds differently

_LINE = 9  # cells of the line that is tried with one layer and with two
_MOST_OF_THE_LINE = 5


def memory_order(failure: Failure) -> Diagnosis | None:
    """The same image is right in C order, or has another map there."""
    *_, name = failure.case.layout.rpartition(":")
    layout = _LAYOUTS.get(name, name)
    is_alone = not any(map(failure.case.contract.takes, ARRAYS))
    return _against_the_usual_array(
        failure,
        usual=lambda case: None if case.layout == "c" else replace(case, layout="c"),
        kind=MEMORY_ORDER,
        where=f"in C order, and this one {'' if is_alone else 'with an input '}{layout}",
        fix="Respect the input's strides, or copy it to C order first.",
    )


def foreground_value(failure: Failure) -> Diagnosis | None:
    """The same image is right with the usual value for its foreground, or has another map then."""
    return _against_the_usual_array(
        failure,
        usual=lambda case: replace(case, foreground_values=()) if case.foreground_values else None,
        kind="foreground-value",
        where="with the usual value for foreground",
        fix="Take every value but 0 for foreground, or declare the one with --foreground N.",
    )


def _against_the_usual_array(
    failure: Failure, *, usual: Callable[[Case], Case | None], kind: str, where: str, fix: str
) -> Diagnosis | None:
    """`usual` gives a case in the usual array, or None if it is in that already."""
    knowledge = failure.knowledge

    def is_right_there(case: Case, values: Array) -> bool:
        other = usual(case)
        return other is not None and knowledge.passes(other)

    def differs_there(case: Case, values: Array) -> bool:
        other = usual(case)
        return other is not None and _has_other_errors(knowledge, case, values, other)

    if is_right_there(failure.case, failure.values):
        return Diagnosis(kind, f"The same image gives the right map {where}.", fix, is_right_there)
    # A second fault may spoil the usual array too, and must not hide this one.
    if differs_there(failure.case, failure.values):
        return Diagnosis(kind, f"The same image gives another map {where}.", fix, differs_there)
    return None


def _has_other_errors(knowledge: Knowledge, case: Case, values: Array, usual: Case) -> bool:
    """Whether a wrong value is not the one that the usual array gets, call after call."""
    if STATE in knowledge.signatures:
        return False
    outcome = knowledge.harness.call(usual)
    if outcome.values is None:
        return False
    alike = np.isclose(values, outcome.values, rtol=_SAME_VALUE, equal_nan=True)
    if alike[knowledge.belief.wrong(case, values)].all():
        return False
    return is_same(outcome, knowledge.harness.call(usual))


def axis_of_length_1(failure: Failure) -> Diagnosis | None:
    """The image has an axis of length 1, and is right with a second layer along it."""
    flat_axes = [axis for axis, side in enumerate(failure.case.shape) if side == 1]
    if not flat_axes:
        return None
    if WRONG_VALUE in failure.knowledge.signatures:
        # That other fault may spoil the thicker image too, so lines are compared point by point.
        is_shown = any(_lines_need_two_layers(failure, axis) for axis in flat_axes)
    else:
        is_shown = _only_flat_images_fail(failure)
    if not is_shown:
        return None
    return Diagnosis(
        "axis-of-length-1",
        why="The image has an axis of length 1. "
        "With a second layer along it, this fault goes away.",
        shows=lambda case, _: 1 in case.shape,
    )


def _only_flat_images_fail(failure: Failure) -> bool:
    case = failure.case
    solid = [sample for sample in failure.knowledge.panel(case) if 1 not in sample.case.shape]
    if failure.belief.misses(solid, allowed=0):
        return False
    second_layers = [(0, 1 if side == 1 else 0) for side in case.shape]
    return failure.knowledge.passes(case.widened(second_layers))


def _lines_need_two_layers(failure: Failure, axis: int) -> bool:
    """From both ends of a line, most points are wrong, but right as either of two layers."""
    mask = failure.case.mask
    if mask.ndim == 1 or mask.lattice.index > 1:
        return False

    def mended_by_a_layer(end: int) -> int:
        alone = _wrong_on_a_line(failure, axis, layers=1, layer=0, end=end)
        as_first = _wrong_on_a_line(failure, axis, layers=2, layer=0, end=end)
        as_second = _wrong_on_a_line(failure, axis, layers=2, layer=1, end=end)
        return int((alone & ~as_first & ~as_second).sum())

    def from_both_ends() -> bool:
        return all(mended_by_a_layer(end) >= _MOST_OF_THE_LINE for end in (0, _LINE - 1))

    return failure.knowledge.remembered(("flat lines", mask, axis), None, from_both_ends)


def _wrong_on_a_line(failure: Failure, axis: int, *, layers: int, layer: int, end: int) -> Cells:
    """The wrong points of a line with background at one end, in one of some layers along `axis`."""
    ndim = failure.case.mask.ndim
    along = (axis + 1) % ndim
    shape = with_side(with_side((1,) * ndim, along, _LINE), axis, layers)
    background = with_side(with_side((0,) * ndim, along, end), axis, layer)
    line = failure.case.with_image(image_with(shape, [background]))
    values = failure.harness.map_of(line)
    if values is None:
        return np.ones(_LINE, bool)
    wrong_in_layer: Cells = np.take(failure.belief.wrong(line, values), layer, axis)
    return wrong_in_layer.ravel()
