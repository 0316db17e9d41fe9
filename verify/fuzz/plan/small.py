"""The small boxes: their images with one background point, and all their images."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count, product
from math import prod

from lattices.geometry.domain import points
from lattices.geometry.linear import Vector
from verify.cases.case import SINGLE_POINT, Case, image_with
from verify.cases.stack import Box
from verify.contract.contract import Contract
from verify.fuzz.plan.effort import Effort
from verify.fuzz.plan.entry import Sizes
from verify.fuzz.plan.recipes import Recipe

_EVERY_POINT_CELLS = 400  # a larger box gets its background point in one corner only
_SPARSE_LATTICE_SIDE = 4  # of the boxes in which only the points of the lattice are counted

# With further inputs, smaller boxes under several of those show more than larger ones under one.
_FEWER_POINTS = 4
_RECIPES_FOR_A_BOX = 2


def single_points(contract: Contract) -> Iterator[Case]:
    """Every image with one background point on the small boxes, smallest first.

    For two scans these decide all images of a box: both they and the true map are minima over them.
    """
    mask = contract.metric
    sizes = Sizes.of(contract.conventions)
    sides = range(sizes.least_judged, sizes.least_judged + _small_sides(contract))
    shapes = {sizes.clip(shape) for shape in product(sides, repeat=mask.ndim)}
    for shape in _smallest_first(shapes):
        places = [(0,) * mask.ndim]
        if prod(shape) <= _EVERY_POINT_CELLS:
            places = points(mask.lattice.cells(shape))
        for place in places:
            yield Case(image_with(shape, [place]), contract, family=SINGLE_POINT)


def _small_sides(contract: Contract) -> int:
    """How many sides count as small. In 2D the whole mask should fit, around a point."""
    mask = contract.metric
    if mask.ndim == 1:
        return 12
    if mask.ndim == 2:
        return min(7, max(5, 2 * max(mask.reach) + 1))
    if mask.ndim == 3:
        return 3 if mask.lattice.index == 1 else 4
    return 2


def small_boxes(contract: Contract, effort: Effort) -> list[Box]:
    """The boxes of which every image is tried, smallest first."""
    lattice = contract.metric.lattice
    # Past 3D there are many more shapes of each size.
    most_points = effort.box_points if lattice.ndim <= 3 else effort.box_points // 2
    if contract.conventions.takes and most_points > 3 * _FEWER_POINTS:
        most_points -= _FEWER_POINTS
    shapes = set(_shapes_up_to(most_points, lattice.ndim))
    if lattice.ndim == 2:
        shapes = {shape for shape in shapes if max(shape) <= effort.box_side}
    if lattice.ndim == 3:
        # On BCC and FCC a box has fewer points than cells.
        cubes = product(range(1, _SPARSE_LATTICE_SIDE + 1), repeat=3)
        shapes |= {shape for shape in cubes if lattice.cells(shape).sum() <= most_points}
    framed = (tuple(side + 2 * contract.frame for side in shape) for shape in shapes)
    boxes = [Box(contract, shape) for shape in _smallest_first(set(framed))]
    if contract.conventions.takes:
        boxes = list(_with_further_inputs(boxes))
    return [box for box in boxes if box.cells.any()]


def _with_further_inputs(boxes: list[Box]) -> Iterator[Box]:
    """All the images of one box share them. Those are binary, so they have no labels."""
    recipes = map(Recipe.numbered, count())
    for box, _ in product(boxes, range(_RECIPES_FOR_A_BOX)):
        recipe = replace(next(recipes), labels=None)
        yield replace(box, like=recipe.applied_to(box.blank))


def small_shapes(contract: Contract, effort: Effort) -> list[Vector]:
    """Those of the boxes, and of the images with one point, if no frame were ignored."""
    plain = contract.with_conventions(ignore_border=0)
    shapes = {case.shape for case in single_points(plain)}
    return _smallest_first(shapes | {box.shape for box in small_boxes(plain, effort)})


def _shapes_up_to(cells: int, ndim: int) -> Iterator[Vector]:
    if ndim == 0:
        yield ()
        return
    for side in range(1, cells + 1):
        for rest in _shapes_up_to(cells // side, ndim - 1):
            yield (side, *rest)


def _smallest_first(shapes: set[Vector]) -> list[Vector]:
    return sorted(shapes, key=lambda shape: (prod(shape), shape))
