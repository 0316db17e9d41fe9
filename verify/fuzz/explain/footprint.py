"""Where a fault shows that no model gives, so that it does not stand for every other such fault.

Most wrong points only inherit their error from a neighbour. The others are its *roots*. A fault's
footprint says whether its roots are too high or too low, near which faces of the image they lie,
and how small an image can show it. It is learnt by trying the target on images like the fault's
minimal counterexample, and on that image moved about. A failure with a root beyond the footprint
is another fault.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice, permutations, product
from math import prod
from typing import NamedTuple

import numpy as np

from lattices.geometry.domain import Array, Cells, overlap
from lattices.geometry.lattice import whole_periods
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from verify.cases.case import Case, image_with, with_side
from verify.cases.painting import paint
from verify.contract.contract import Contract
from verify.contract.values import marks_no_distance
from verify.fuzz.explain.model import Model
from verify.fuzz.explain.panel import corner_points
from verify.fuzz.run.harness import Harness

_NEAR_A_FACE = 3  # planes; a 5×5 mask at the border reaches the third
_GROWTHS = (1, 2, 4, 9, 14, 21)  # of a counterexample's sides; three leave room far from the faces
_SPREAD = 3  # inner planes with roots, which show that the fault may be in any
_STYLES = ("point", "sparse", "sparse", "dense", "dense", "blobs")
_MOST_CORNERS = 8
_MOST_TRANSPOSES = 6
_MOST_CELLS = 20_000  # of a counterexample that is worth some hundred more calls of its size

# Shrinking may stop short of the smallest case, but not at more than so many times its cells.
_SHRINKING_SLACK = 4


class Roots(NamedTuple):
    """In maps that are stacked along a first axis."""

    too_high: Cells
    too_low: Cells


def roots(exact: Array, values: Array, wrong: Cells, contract: Contract) -> Roots:
    """The wrong points that no wrong neighbour, nearer the background, accounts for."""
    expected = np.where(exact == NONE, np.inf, exact / float(contract.unit))
    actual = np.where(marks_no_distance(values), np.inf, values)
    too_low = wrong & (actual < expected)
    found = Roots(wrong & ~too_low, too_low.copy())
    for vector in contract.metric.steps:
        here, there = ((slice(None), *cells) for cells in overlap(vector, wrong.shape[1:]))
        found.too_high[here] &= ~(wrong[there] & (exact[there] < exact[here]))
        found.too_low[here] &= ~(too_low[there] & (actual[there] < actual[here]))
    return found


def roots_of(belief: Model, case: Case, values: Array) -> Roots:
    """Those of one map, but for the faults that the model has."""
    if not belief.is_plain:  # no step tells which point inherits from which, so each is a root
        wrong = belief.wrong(case, values)[np.newaxis]
        return Roots(wrong, np.zeros_like(wrong))
    arrays = (belief.predict(case), values, belief.wrong(case, values))
    exact, stacked, wrong = (array[np.newaxis] for array in arrays)
    return roots(exact, stacked, wrong, belief.contract_for(case))


class Margins(NamedTuple):
    """So many planes at each end of an axis."""

    axis: int
    at_the_start: int
    at_the_end: int


@dataclass(frozen=True)
class Footprint:
    least_cells: int
    too_high: bool = True
    too_low: bool = True
    margins: tuple[Margins, ...] = ()  # for each axis on which the roots keep to the faces

    def holds(self, found: Roots) -> Roots:
        """Those of the roots that are in the footprint."""
        shape = found.too_high.shape[1:]
        within = np.full(shape, prod(shape) >= self.least_cells)
        for axis, at_the_start, at_the_end in self.margins:
            between = slice(at_the_start, max(0, shape[axis] - at_the_end))
            np.moveaxis(within, axis, 0)[between] = False
        return Roots(
            found.too_high & within & self.too_high,
            found.too_low & within & self.too_low,
        )


def beyond(footprints: list[Footprint], found: Roots) -> Cells:
    """The roots that are in none of the footprints."""
    strays = found.too_high | found.too_low
    for footprint in footprints:
        held = footprint.holds(found)
        strays &= ~(held.too_high | held.too_low)
    return strays


def learn_footprint(harness: Harness, belief: Model, smallest: Case, values: Array) -> Footprint:
    least_cells = prod(smallest.shape) // _SHRINKING_SLACK
    if prod(smallest.shape) > _MOST_CELLS or harness.contract.mask is None or not belief.is_plain:
        return Footprint(least_cells)
    seen = [roots_of(belief, smallest, values)]
    for image in _images_like(smallest):
        case = smallest.with_image(image)
        its_values = harness.map_of(case)
        if its_values is not None:
            seen.append(roots_of(belief, case, its_values))
    margins = [_margins(seen, axis) for axis in range(smallest.mask.ndim)]
    return Footprint(
        least_cells,
        too_high=any(found.too_high.any() for found in seen),
        too_low=any(found.too_low.any() for found in seen),
        margins=tuple(filter(None, margins)),
    )


def _margins(seen: list[Roots], axis: int) -> Margins | None:
    """None if the fault may show in any plane. `seen` starts with the counterexample's roots.

    Roots in just one or two inner planes, which the counterexample lacks, are another fault's.
    """
    from_start = [0]
    from_end = [0]
    inner = set()
    for found in seen:
        side = found.too_high.shape[1 + axis]
        for plane in _planes(found, axis):
            is_near_the_start = plane < _NEAR_A_FACE
            is_near_the_end = plane >= side - _NEAR_A_FACE
            if is_near_the_start and not is_near_the_end:
                from_start.append(plane + 1)
            elif is_near_the_end and not is_near_the_start:
                from_end.append(side - plane)
            elif not is_near_the_start:
                inner.add(plane)
    if len(inner) >= _SPREAD or inner & _planes(seen[0], axis):
        return None
    margins = Margins(axis, max(from_start), max(from_end))
    # In a thin image a plane is near both faces, so its roots say only that they are near one.
    return margins if _covers(margins, seen) else Margins(axis, _NEAR_A_FACE, _NEAR_A_FACE)


def _planes(found: Roots, axis: int) -> set[int]:
    every_root = (found.too_high | found.too_low)[0]
    return set(np.nonzero(every_root)[axis].tolist())


def _covers(margins: Margins, seen: list[Roots]) -> bool:
    """Whether the margins hold the roots of all the thin images."""
    for found in seen:
        side = found.too_high.shape[1 + margins.axis]
        between = range(margins.at_the_start, side - margins.at_the_end)
        if side < 2 * _NEAR_A_FACE and not _planes(found, margins.axis).isdisjoint(between):
            return False
    return True


def _images_like(smallest: Case) -> Iterator[Cells]:
    lattice = smallest.mask.lattice
    seeds = count()
    for shape in _shapes_like(smallest.shape):
        for corner in sorted(set(corner_points(lattice, shape)))[:_MOST_CORNERS]:
            yield image_with(shape, [corner])
        for style in _STYLES:
            yield paint(style, shape, lattice, next(seeds))
    yield from _moved_inwards(smallest)


def _moved_inwards(smallest: Case) -> Iterator[Cells]:
    """A fault that follows the content goes along, where painted images would seldom show it."""
    lattice = smallest.mask.lattice
    nearest = whole_periods(_NEAR_A_FACE, lattice)
    for axis, step in product(range(lattice.ndim), range(_SPREAD)):
        padding = [(0, 0)] * lattice.ndim
        padding[axis] = (nearest + step * lattice.period, _NEAR_A_FACE)
        yield np.pad(smallest.foreground, padding, constant_values=True)


def _shapes_like(shape: Vector) -> list[Vector]:
    """Its transposes, and the shape grown along all axes and along each."""
    shapes = list(islice(permutations(shape), _MOST_TRANSPOSES))
    shapes += [tuple(side + growth for side in shape) for growth in _GROWTHS]
    for transposed in (shape, shape[::-1]):
        for axis, side in enumerate(transposed):
            shapes.append(with_side(transposed, axis, side + _GROWTHS[-3]))
    return list(dict.fromkeys(shapes))
