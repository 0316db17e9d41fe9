"""Faults in which distances run past what the target's numbers can hold."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import isqrt, log2
from typing import NamedTuple

import numpy as np

from lattices.base.numbers import plain
from lattices.geometry.domain import Array, Cells
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from verify.cases.case import Case, with_side
from verify.contract.results import as_floats
from verify.contract.values import marks_no_distance
from verify.fuzz.explain.diagnosis import SMALL_INFINITY, Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.model import Model
from verify.fuzz.explain.panel import large_image

# Saturation is tried again on an image that is longer by so many cells and by an eighth.
_FURTHER_CELLS = 12
_STOPPED_DISTANCES = 3  # different ones; two could be a coincidence
_STOPPED_SHARE = 0.6  # of those that are as far; another fault may account for the rest
_NEAR_A_POWER = 4  # a limit may leave room for one more step
_INNER_PLANES = 3  # of the thicker image, beyond the reach of its faces

_TYPE_BITS = (7, 8, 15, 16)  # the ends of the integer types that a run's images reach
_NEAR_SHARE = Fraction(1, 4)  # of the limit: up to there no sum has wrapped yet
_NEAR_STEPS = 4  # near must span so many steps, to say anything
_WRONG_NEAR_SHARE = 0.25  # another fault may account for these
_WRAPPED_DISTANCES = 3  # different ones; two could be a coincidence

_SQUARE_BITS = (15, 16, 31, 32)
_LONG_SIDES = {
    4096: "float32 cannot hold a square",
    32768: "an index passes a signed 16-bit integer",
    46341: "a square passes a signed 32-bit integer",
    65536: "an index passes 16 bits, and a square 32",
}
_JUST_PAST = 1.1

_SHIFT = 15  # planes; it moves the background against tiles whose width is a power of two
_WIDEST_PLANE = 1100  # a longer side adds only to the cost
_FARTHEST_SHARE = Fraction(7, 8)  # of an image's largest distance, from which on points are far
_WRONG_FARTHEST_SHARE = 0.5


def saturation(failure: Failure) -> Diagnosis | None:
    """Many different distances come out as one smaller value, and none as more. It is tried on a
    longer image too, and on a thicker one.
    """
    belief = failure.belief
    if failure.case.contract.returns == "nearest":
        return None
    cap = _commonest_wrong_value(failure)
    if cap <= 0 or "saturation" in failure.knowledge.signatures:
        return None

    def is_cut_off(case: Case, values: Array) -> bool:
        return _past_the_cap(belief, case, values, cap).stopped.size > 0

    if not is_cut_off(failure.case, failure.values) or not _stops_further_out(failure, cap):
        return None
    if not _stops_inside_too(failure, cap) or _passes_elsewhere(failure, cap):
        return None
    spelled_cap = plain(Fraction(cap) if cap == int(cap) else Fraction(repr(cap)))
    cure = _cure(failure, cap)
    return Diagnosis(
        "saturation",
        why=f"Distances stop at {cap:.8g}.",
        fix=f"{cure} If this limit is documented, declare it with --cap {spelled_cap}.",
        shows=is_cut_off,
        belief=belief.with_conventions(cap=spelled_cap),
    )


def _passes_elsewhere(failure: Failure, cap: float) -> bool:
    """A misplaced index can leave one value all over some images, and larger ones in others."""
    for case, values in failure.knowledge.panel(failure.case):
        distances = case.distances_in(values)
        if (case.judged & ~marks_no_distance(distances) & (distances > cap)).any():
            return True
    return False


def _cure(failure: Failure, cap: float) -> str:
    """A type ends at a power of two, and a start such as 9999 does not."""
    case = failure.case
    if abs(cap - 2 ** round(log2(cap))) > _NEAR_A_POWER and cap == int(cap):
        no_sources = failure.harness.map_of(case.with_image(np.ones(case.shape, bool)))
        if no_sources is not None and (no_sources == cap).all():
            return "That is what it gives with no source at all, so start from a larger value."
    return "Use a wider type."


class _PastTheCap(NamedTuple):
    beyond: Array  # the exact distances that are past it
    stopped: Array  # those of them that are wrong by being the cap


def _past_the_cap(belief: Model, case: Case, values: Array, cap: float) -> _PastTheCap:
    view = belief.view(case)
    exact = view.exact
    has_a_distance = case.judged & (exact != NONE)
    beyond = has_a_distance & (as_floats(exact, view.terms) > cap)
    stopped = beyond & (view.distances_in(values) == cap) & belief.wrong(case, values)
    return _PastTheCap(exact[beyond], exact[stopped])


def _commonest_wrong_value(failure: Failure) -> float:
    distances = failure.case.distances_in(failure.values)
    wrong = distances[failure.belief.wrong(failure.case, failure.values)]
    levels, counts = np.unique(wrong[np.isfinite(wrong)], return_counts=True)
    commonest: float = levels[counts.argmax()].item() if len(levels) else 0
    return commonest


def _stops_further_out(failure: Failure, cap: float) -> bool:
    """Further out there are more distances to stop, and a cap that follows the size has moved."""
    case = failure.case
    axis = int(np.argmax(case.shape))
    padding = [(0, 0)] * case.mask.ndim
    padding[axis] = (0, _FURTHER_CELLS + case.shape[axis] // 8)
    longer = case.widened(padding)
    if not failure.harness.accepts(longer.shape):
        longer = case
    values = failure.harness.call(longer).values
    if values is None:
        return False
    beyond, stopped = _past_the_cap(failure.belief, longer, values, cap)
    if len(np.unique(stopped)) < _STOPPED_DISTANCES:
        return False
    return bool(stopped.size >= _STOPPED_SHARE * (beyond >= stopped.min()).sum())


def _stops_inside_too(failure: Failure, cap: float) -> bool:
    """A thin image is all frame. A frame that is overwritten leaves the inside of a thick one."""
    case = failure.case
    thick = [2 * (reach + case.contract.frame) + _INNER_PLANES for reach in case.mask.reach]
    padding = [(0, max(0, least - side)) for least, side in zip(thick, case.shape)]
    thicker = case.widened(padding)
    values = failure.harness.map_of(thicker)
    if values is None:
        return True  # the size limits allow none
    values = thicker.distances_in(values)
    distances = thicker.judged & ~marks_no_distance(values)
    predicted = failure.belief.predict_values(thicker)
    raised_to_the_cap = (values == cap) & (predicted < cap / 2)
    return not (distances & ((values > cap) | raised_to_the_cap)).any()


def small_infinity(failure: Failure) -> Diagnosis | None:
    """Each wrong value is too small, and is what that cell gets when the image has no source."""
    if failure.case.contract.returns in ("nearest", "signed"):
        return None

    def stops_at_its_infinity(case: Case, values: Array) -> bool:
        wrong = failure.belief.wrong(case, values)
        due = failure.belief.predict_values(case)[wrong]
        if not (wrong.any() and (values[wrong] > 0).all() and (values[wrong] < due).all()):
            return False
        without_sources = failure.harness.map_of(case.with_image(np.ones(case.shape, bool)))
        return without_sources is not None and np.array_equal(without_sources[wrong], values[wrong])

    if failure.case.empty or not stops_at_its_infinity(failure.case, failure.values):
        return None
    thick = failure.case.with_image(np.ones_like(large_image(failure.case)))
    start = failure.harness.map_of(thick)
    if start is not None and len(np.unique(start[thick.judged])) > 1:
        return None  # an infinity is the same in every cell, unlike a frame that is overwritten
    return Diagnosis(
        SMALL_INFINITY,
        why="The wrong values are too small, and are those that it gives with no source at all.",
        fix="Start from a value that is larger than any distance in the image.",
        shows=stops_at_its_infinity,
    )


def overflow(failure: Failure) -> Diagnosis | None:
    """Near distances are right, and no far one comes out past the end of an integer type. The
    far ones are what is left past that end, or else are right once all distances stay short of it.
    """
    case = failure.case
    if not case.contract.sums_weights or case.terms is not case.contract:
        return None
    limit = _wraps_at(failure.belief, case, failure.values)
    if limit is None:
        return None
    horizon = int(limit * case.mask.denominator)
    # A sum wraps before any distance does: scans try a step or two past the true one.
    first_at_risk = horizon - 2 * max(case.mask.steps.values())
    is_shown = _gives_remainders(failure, horizon) or (
        _wraps_when_turned(failure, limit) and not _fails_short_of(failure, first_at_risk)
    )
    if not is_shown:
        return None
    return Diagnosis(
        "overflow",
        why=f"Near distances are right, and none comes out as {plain(limit)} weight units or more.",
        fix="Use a wider type.",
        shows=lambda smaller, _: smaller.largest_distance >= horizon,
        belief=replace(failure.belief, horizon=first_at_risk),
        onset=horizon,
    )


def square_overflow(failure: Failure) -> Diagnosis | None:
    """A Euclidean map is right up to where squares pass an integer type, and wrong from there."""
    case = failure.case
    if not case.contract.is_euclidean or case.terms is not case.contract:
        return None
    for bits in _SQUARE_BITS:
        if _is_wrong_just_past(bits, failure.belief, case, failure.values):
            return _squares_pass(failure, bits)
    return None


def _is_wrong_just_past(bits: int, belief: Model, case: Case, values: Array) -> bool:
    far = case.judged & (case.exact != NONE) & (case.exact >= 2**bits)
    return bool(far.any()) and np.array_equal(belief.wrong(case, values), far)


def _squares_pass(failure: Failure, bits: int) -> Diagnosis:
    first = isqrt(2**bits - 1) + 1
    is_the_end_of_a_type = bits % 2 == 0  # the distance itself then passes half as many bits
    of_the_result = f", or return one that holds {first}" if is_the_end_of_a_type else ""
    return Diagnosis(
        "overflow",
        why=f"It is right below a distance of {first}, where the square passes 2^{bits} − 1.",
        fix=f"Square in a wider type{of_the_result}.",
        shows=partial(_is_wrong_just_past, bits, failure.belief),
        belief=replace(failure.belief, horizon=2**bits),
        onset=2**bits,
    )


def hint_at_a_long_side(failure: Failure) -> str:
    """For a wrong value whose smallest image is just long enough to pass the end of a type."""
    if not failure.case.contract.is_euclidean:
        return ""
    side = max(failure.case.shape)
    for first, cause in _LONG_SIDES.items():
        if first <= side < first * _JUST_PAST:
            return f"From coordinate {first} on, {cause}. Look for that, and use a wider type."
    return ""


def _gives_remainders(failure: Failure, horizon: int) -> bool:
    """This needs no further call, which on a huge image takes seconds."""
    case = failure.case
    far = case.judged & (case.exact >= horizon) & (case.exact != NONE)
    remainders = case.exact[far] % horizon
    if len(np.unique(remainders)) < _WRAPPED_DISTANCES:
        return False
    return bool(np.array_equal(failure.values[far] * float(case.contract.unit), remainders))


def _wraps_when_turned(failure: Failure, limit: Fraction) -> bool:
    """A fault of one place, such as a tile's edge, moves when the image is turned around."""
    turned = failure.case.with_image(np.flip(failure.case.foreground))
    values = failure.harness.call(turned).values
    if values is None:
        return False
    return turned.empty or _wraps_at(failure.belief, turned, values) == limit


def _fails_short_of(failure: Failure, distance: int) -> bool:
    """Tiles with too short a halo lose far distances too, but wherever the limit of a type is."""
    for image in _with_planes_of_background(failure.case, distance):
        case = failure.case.with_image(image)
        values = failure.harness.map_of(case)
        if values is None or not 0 < case.largest_distance < distance:
            continue
        is_far = case.exact >= float(case.largest_distance * _FARTHEST_SHARE)
        farthest = case.judged & is_far & (case.exact != NONE)
        wrong = failure.belief.wrong(case, values)[farthest]
        if wrong.size and wrong.mean() >= _WRONG_FARTHEST_SHARE:
            return True
    return False


def _with_planes_of_background(case: Case, distance: int) -> Iterator[Cells]:
    """For each axis, images like the case's whose points stay just short of this distance."""
    lattice = case.mask.lattice
    across = [min(side, _WIDEST_PLANE) for side in case.shape]
    for axis, side in enumerate(case.shape):
        reach = _planes_short_of(distance, case.mask, axis)
        # One has the case's length, in case only long images are tiled.
        planes = list(range(0, side, 2 * reach))
        if side - 1 - planes[-1] > reach:
            planes.append(side - 1)
        yield _with_planes(with_side(across, axis, side), axis, planes, lattice)
        # In the others, no second plane stands in for one that a tile cannot see.
        shifted = with_side(across, axis, _SHIFT + min(side, reach + 1))
        yield _with_planes(shifted, axis, [_SHIFT], lattice)
        yield _with_planes(shifted, axis, [shifted[axis] - 1 - _SHIFT], lattice)


def _planes_short_of(distance: int, mask: Mask, axis: int) -> int:
    """How many planes a path can cross along an axis, for less than this distance."""
    crossing = (vector for vector in mask.steps if vector[axis])
    costs = (Fraction(mask.steps[vector], abs(vector[axis])) for vector in crossing)
    return max(1, distance // min(costs, default=distance) - 1)


def _with_planes(shape: Vector, axis: int, planes: list[int], lattice: Lattice) -> Cells:
    image = np.ones(shape, bool)
    np.moveaxis(image, axis, 0)[planes] = False
    return image | ~lattice.cells(shape)


def _wraps_at(belief: Model, case: Case, values: Array) -> Fraction | None:
    """The limit, in weight units, at which this map looks wrapped."""
    scale = case.contract.scale
    largest_given = float(values[case.judged & ~marks_no_distance(values)].max(initial=0)) * scale
    shortest_step = min(case.mask.weights.values())
    wrong = belief.wrong(case, values)
    # The narrow type may hold the distances before they are scaled, or after.
    limits = [Fraction(2**bits) * factor for bits in _TYPE_BITS for factor in (Fraction(1), scale)]
    for limit in limits:
        end_of_near = limit * _NEAR_SHARE
        near_says_something = end_of_near > _NEAR_STEPS * shortest_step
        fills_the_type = end_of_near < largest_given < limit
        if not (near_says_something and fills_the_type):
            continue
        horizon = int(limit * case.mask.denominator)
        near = case.judged & (case.exact < float(horizon * _NEAR_SHARE))
        far = case.judged & (case.exact >= horizon) & (case.exact != NONE)
        near_are_right = wrong[near].sum() < _WRONG_NEAR_SHARE * near.sum()
        if far.any() and wrong[far].all() and near_are_right:
            return limit
    return None
