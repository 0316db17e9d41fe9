"""Step 3: making a failing case small.

Each pass proposes simpler cases, boldest first. The first that still fails is kept, and the pass
starts again on that. The passes repeat until none makes progress. Hypothesis cannot do this for
us: it shrinks only what it drew, and a failure may come from a real image or one of 70000 cells.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod

import numpy as np

from lattices.geometry.domain import Cells
from lattices.geometry.linear import Vector
from verify.cases.case import Case, image_with, with_side
from verify.fuzz import simplify
from verify.targets.worker import ARRAYS

Pass = Callable[[Case], Iterator[Case]]

# The budget is in cells, so that runs repeat. A call on a small image counts as `_CELLS_OF_A_CALL`.
_WORK = 30_000_000
_CELLS_OF_A_CALL = 20_000
_HUGE_CELLS = _WORK // 16  # so many calls bisect a side of 70000

# A larger case is first cut down by bisection, to within a share of each side and of its points.
_LARGE_CELLS = 2000
_ROUGHLY = (8, 100_000)
_WORTH_EVERY_PASS = 20_000  # cells; a case that stays larger is nearly as small as it can be

# How many candidates of one sort are worth a call each.
_THIN_SIDES = 4
_EVERY_CUT_SIDE = 12
_GROUPS_OF_POINTS = 16
_HOLES = 30
_EVERY_PLACE = 64
_ODD_SIDES = range(5, 70)
_ODD_SIDES_BELOW = 1000


def shrink(case: Case, still_fails: Callable[[Case], bool], attempts: int | None = None) -> Case:
    """The smallest case found for which `still_fails`, which is asked at most `attempts` times."""
    search = _Search(still_fails, attempts)
    while plainer := search.first_failing(case, simplify.to_ones(case)):
        case = plainer
    case = search.first_failing(case, simplify.with_a_zero(case)) or case
    for parts in _ROUGHLY if prod(case.shape) > _LARGE_CELLS else ():
        case = _bisected(case, search, parts)
    passes: list[Pass] = [_in_c_order, _one_foreground_value, _without_domain]
    passes += [simplify.to_ones, simplify.spacing]
    if prod(case.shape) <= _WORTH_EVERY_PASS:
        passes += [partial(_crops, axis=axis) for axis in _shortest_axis_first(case)]
        passes += [_fewer_points, simplify.labels, simplify.cost, _simpler]
    before = None
    while before is not case:
        before = case
        for candidates_for in passes:
            while smaller := search.first_failing(case, candidates_for(case)):
                case = smaller
    return case


def cut_at_the_fault(case: Case, faulty: Cells, still_fails: Callable[[Case], bool]) -> Case:
    """A huge case, cut off past the first of these cells, as seen from either end.

    The budget allows it only a few calls, which are too few to find that place by bisection.
    """
    if prod(case.shape) <= _HUGE_CELLS or not faulty.any():
        return case
    axis = int(np.argmax(case.shape))
    side = case.shape[axis]
    planes = np.nonzero(faulty)[axis]
    first, last = int(planes.min()), int(planes.max())
    cuts = [(first + 1, side - first - 1), (0, last - last % case.mask.lattice.period)]
    candidates = (_without_planes(case, axis, start, length) for start, length in cuts if length)
    return _Search(still_fails, None).first_failing(case, candidates) or case


class _Search:
    """Tries each candidate once, until the budget is spent."""

    def __init__(self, still_fails: Callable[[Case], bool], attempts: int | None) -> None:
        self._still_fails = still_fails
        self._attempts = attempts
        self._tried: set[Hashable] = set()
        self._work = 0

    def first_failing(self, case: Case, candidates: Iterator[Case]) -> Case | None:
        for candidate in candidates:
            if self._is_spent():
                return None
            identity = _identity(candidate)
            lost_its_background = candidate.empty and not case.empty
            if identity in self._tried or lost_its_background:
                continue
            self._tried.add(identity)
            self._work += max(_CELLS_OF_A_CALL, prod(candidate.shape))
            if self._still_fails(candidate):
                return candidate
        return None

    def _is_spent(self) -> bool:
        out_of_attempts = len(self._tried) == self._attempts
        return out_of_attempts or self._work > _WORK


def _identity(case: Case) -> Hashable:
    form = (case.shape, case.layout, case.foreground_values, case.spacing)
    arrays = (case.foreground, case.cells, case.cost, case.labels)
    return form, *(None if array is None else hash(array.tobytes()) for array in arrays)


def _shortest_axis_first(case: Case) -> list[int]:
    return sorted(range(len(case.shape)), key=case.shape.__getitem__)


def _bisected(case: Case, search: _Search, parts: int) -> Case:
    """Cut off half, then a quarter and so on down to one in `parts`, each tried just once.

    If a fault needs only that the image be large enough, or full enough, this finds the threshold
    in a few calls. The passes would start again from the boldest cut after each success.
    """
    period = case.mask.lattice.period
    for axis, at_the_start in product(_shortest_axis_first(case), (False, True)):
        finest = case.shape[axis] // parts
        for length in _halvings(case.shape[axis] - 1):
            if finest <= length < case.shape[axis] and not (at_the_start and length % period):
                start = 0 if at_the_start else case.shape[axis] - length
                cut = _without_planes(case, axis, start, length)
                case = search.first_failing(case, iter([cut])) or case
    finest = int(case.background.sum()) // parts
    for length in _halvings(max(0, int(case.background.sum()) - 1)):
        if length >= finest:
            foreground = case.foreground.copy()
            foreground.flat[np.flatnonzero(case.background)[-length:]] = True
            case = search.first_failing(case, iter([replace(case, foreground=foreground)])) or case
    return case


def _in_c_order(case: Case) -> Iterator[Case]:
    if case.layout != "c":
        yield replace(case, layout="c")
    arrays = [name for name in ARRAYS if case.contract.takes(name)]
    if arrays and case.layout != "c" and ":" not in case.layout:
        for name in ("image", *arrays):
            yield replace(case, layout=f"{name}:{case.layout}")


def _one_foreground_value(case: Case) -> Iterator[Case]:
    if case.foreground_values:
        yield replace(case, foreground_values=())
    if len(case.foreground_values) > 1:
        for value in case.foreground_values:
            yield replace(case, foreground_values=(value,))


def _without_domain(case: Case) -> Iterator[Case]:
    if case.domain is not None:
        yield replace(case, domain=None, foreground=~case.background)


def _halvings(most: int) -> list[int]:
    """The powers of two up to `most`, largest first."""
    return [1 << bits for bits in reversed(range(most.bit_length()))]


def _crops(case: Case, axis: int) -> Iterator[Case]:
    """The case without a run of planes: at the end, at the start, or in between."""
    side = case.shape[axis]
    leaving_it_thin = [side - kept for kept in range(1, min(side, _THIN_SIDES + 1))]
    for length in leaving_it_thin + _halvings(side - 1):
        last_start = side - length
        yield _without_planes(case, axis, last_start, length)
        if length % case.mask.lattice.period:
            continue  # the lattice would slip under what follows the cut
        inner_starts = range(1, last_start) if side <= _EVERY_CUT_SIDE else [(last_start + 1) // 2]
        for start in (0, *inner_starts):
            yield _without_planes(case, axis, start, length)


def _without_planes(case: Case, axis: int, start: int, length: int) -> Case:
    planes = slice(start, start + length)
    return case.reshaped(lambda array: np.delete(array, planes, axis))


def _fewer_points(case: Case) -> Iterator[Case]:
    background = np.argwhere(case.listed_background)
    needed = 0 if case.outside == "background" or case.labels is not None else 1
    for length in _halvings(max(0, len(background) - needed)):
        for start in range(0, len(background), length)[:_GROUPS_OF_POINTS]:
            kept = np.delete(background, slice(start, start + length), axis=0)
            yield replace(case, foreground=image_with(case.shape, kept))


def _simpler(case: Case) -> Iterator[Case]:
    """What cropping alone cannot reach."""
    if case.domain is not None:
        yield from _fewer_holes(case)
    elif case.background.sum() == 1 and case.cost is None and case.labels is None:
        yield from _one_plane_less(case)
        yield from _odd_sides(case)
        if not case.background.flat[0]:
            yield _with_one_point(case, case.shape, (0,) * len(case.shape))


def _fewer_holes(case: Case) -> Iterator[Case]:
    assert case.domain is not None
    holes = np.flatnonzero(~case.domain)
    for length in _halvings(len(holes)):
        for start in range(0, len(holes), length)[:_HOLES]:
            domain = case.domain.copy()
            domain.flat[holes[start : start + length]] = True
            filled = domain & ~case.domain
            yield replace(case, domain=domain, foreground=case.foreground | filled)


def _one_plane_less(case: Case) -> Iterator[Case]:
    """Smaller boxes, with the one background point anywhere."""
    for axis, side in enumerate(case.shape):
        if side == 1:
            continue
        shape = with_side(case.shape, axis, side - 1)
        places = np.argwhere(case.mask.lattice.cells(shape))
        for place in places if len(places) <= _EVERY_PLACE else places[[0, -1]]:
            yield _with_one_point(case, shape, place)


def _odd_sides(case: Case) -> Iterator[Case]:
    """A fault at some widths only, such as one past a multiple of 16, escapes halving."""
    for axis, side in enumerate(case.shape):
        if side >= _ODD_SIDES_BELOW:
            continue
        for shorter in (shorter for shorter in _ODD_SIDES if shorter < side - 1):
            shape = with_side(case.shape, axis, shorter)
            for end in np.argwhere(case.mask.lattice.cells(shape))[[0, -1]]:
                yield _with_one_point(case, shape, end)


def _with_one_point(case: Case, shape: Vector, point: Vector) -> Case:
    return replace(case, foreground=image_with(shape, [point]))
