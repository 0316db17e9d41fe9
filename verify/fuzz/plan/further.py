"""Cases that are aimed at a spacing, a domain, a cost and labels."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import count, product
from typing import Any

import numpy as np

from lattices.geometry.domain import Cells, points
from lattices.geometry.linear import Vector
from verify.cases.case import Case, image_with, with_side
from verify.cases.painting import paint
from verify.cases.terrain import (
    COST_STYLES,
    DOMAIN_STYLES,
    LABEL_STYLES,
    SPACING_STYLES,
    large_labels,
)
from verify.contract.contract import Contract
from verify.fuzz.plan.aimed import MEMORY_ORDER, bulky_shapes, layouts_for, one_end, unequal_shape
from verify.fuzz.plan.effort import Effort
from verify.fuzz.plan.entry import Entry, Sizes
from verify.fuzz.plan.recipes import ONES, Recipe
from verify.targets.worker import ARRAYS

SPACINGS = "spacings"
DOMAINS = "mazes and walls"
COSTS = "costs"
LABELS = "labels"
SMALL_INPUTS = "every small domain, cost or labelling"

_ELONGATED_SIDE = 60
_THIN_SIDES = (3, 2, 2, 2, 2, 2)

_SMALL_COSTS = (0.0, 1.0, 3.0)
_SMALL_LABELS = (0, 1, 2)
_POINTS_OF_A_SMALL_COST = 4
_POINTS_OF_A_SMALL_DOMAIN = 9

Draw = Callable[[Vector], Cells]


def aimed_at_further_inputs(contract: Contract, *, gets_a_copy: bool) -> Iterator[Entry]:
    aimed = _Aimed(contract)
    if contract.takes("spacing"):
        yield from aimed.spacings()
    if contract.takes("domain"):
        yield from aimed.domains()
    if contract.takes("cost"):
        yield from aimed.costs()
    if contract.conventions.multi_label:
        yield from aimed.labels()
    if not gets_a_copy:
        yield from aimed.one_array_in_another_order()


class _Aimed:
    def __init__(self, contract: Contract) -> None:
        self._contract = contract
        self._lattice = contract.metric.lattice
        self._ndim = contract.metric.ndim
        self._numbers = count()
        self._unequal = unequal_shape(self._ndim)
        self._bulky = bulky_shapes(self._ndim)

    def _entry(self, family: str, shape: Vector, draw: Draw, **style: Any) -> Entry:
        """The other inputs are all ones in every second entry."""
        number = next(self._numbers)
        others = Recipe.numbered(number) if number % 2 else replace(ONES, seed=number)
        return Entry(family, shape, draw, recipe=replace(others, **style))

    def _in_a_corner(self, end: int) -> Draw:
        return partial(one_end, end, self._lattice)

    def _painted(self, style: str) -> Draw:
        return partial(
            paint, style, lattice=self._lattice, seed=next(self._numbers) + next(self._numbers)
        )

    def spacings(self) -> Iterator[Entry]:
        """A stand-in for infinity is too small where one source is far off, and rows have none."""
        thin = _THIN_SIDES[: self._ndim]
        elongated = [with_side(thin, axis, _ELONGATED_SIDE) for axis in range(self._ndim)]
        for style in SPACING_STYLES:
            for shape, end in product([self._unequal, *elongated], (0, -1)):
                yield self._entry(SPACINGS, shape, self._in_a_corner(end), spacing=style)
            for shape, painting in product((self._unequal, self._bulky[0]), ("sparse", "dense")):
                yield self._entry(SPACINGS, shape, self._painted(painting), spacing=style)

    def domains(self) -> Iterator[Entry]:
        """A winding path needs a pass for each turn, so a limit on those shows on large mazes."""
        for shape, style in product([self._unequal, *self._bulky[:3]], DOMAIN_STYLES):
            for draw in (self._in_a_corner(0), self._in_a_corner(-1), self._painted("sparse")):
                yield self._entry(DOMAINS, shape, draw, domain=style)

    def costs(self) -> Iterator[Entry]:
        for shape, style in product([self._unequal, *self._bulky[:3]], COST_STYLES):
            for draw in (self._in_a_corner(0), self._in_a_corner(-1), self._painted("sparse")):
                yield self._entry(COSTS, shape, draw, cost=style)

    def labels(self) -> Iterator[Entry]:
        paintings = ("no-background", "sparse", "blobs")
        for shape, style in product([self._unequal, *self._bulky[:2]], LABEL_STYLES):
            for painting in paintings:
                yield self._entry(LABELS, shape, self._painted(painting), labels=style)
        sets = len(large_labels(self._contract.conventions.dtype))
        for seed, painting in product(range(3 * sets), paintings[:2]):
            draw = self._painted(painting)
            yield self._entry(LABELS, self._unequal, draw, labels="large", seed=seed)

    def one_array_in_another_order(self) -> Iterator[Entry]:
        """Code that reads one array by another's strides is right while they all agree."""
        further = [name for name in ARRAYS if self._contract.takes(name)]
        if not further:
            return
        shapes = (self._unequal, (self._unequal[0],) * self._ndim, self._bulky[0])
        for name, layout, shape in product(
            ("image", *further), layouts_for(self._contract)[1:], shapes
        ):
            recipe = replace(Recipe.numbered(next(self._numbers)), domain="holes", cost="fractions")
            yield Entry(
                MEMORY_ORDER, shape, self._painted("sparse"), f"{name}:{layout}", recipe=recipe
            )


def every_small_input(contract: Contract, effort: Effort) -> Iterator[Case]:
    """On a few tiny boxes: each domain, each cost of 0, 1 and 3, and each labelling of 0, 1, 2."""
    if contract.takes("domain"):
        for shape in _tiny_shapes(contract, min(effort.box_points, _POINTS_OF_A_SMALL_DOMAIN)):
            for domain in _fillings(contract, shape, (False, True)):
                yield _from_the_first_point(contract, shape, domain=domain)
    if contract.takes("cost"):
        for shape in _tiny_shapes(contract, _POINTS_OF_A_SMALL_COST):
            for cost in _fillings(contract, shape, _SMALL_COSTS):
                yield _from_the_first_point(contract, shape, cost=cost)
    if contract.conventions.multi_label:
        for shape in _tiny_shapes(contract, _most_labelled_points(effort)):
            for image in _fillings(contract, shape, _SMALL_LABELS):
                labels = np.maximum(image, 1).astype(contract.conventions.dtype)
                yield Case(image != 0, contract, family=SMALL_INPUTS, labels=labels)


def _most_labelled_points(effort: Effort) -> int:
    return min(effort.box_points // 2, 6)


def _from_the_first_point(contract: Contract, shape: Vector, **inputs: Any) -> Case:
    origin = (0,) * len(shape)
    return Case(image_with(shape, [origin]), contract, family=SMALL_INPUTS, **inputs)


def _tiny_shapes(contract: Contract, most_points: int) -> list[Vector]:
    """The fullest box of so many points whose sides are near each other, and its transpose."""
    lattice = contract.metric.lattice
    shape = (1,) * lattice.ndim
    while True:
        axis = int(np.argmin(shape))
        larger = with_side(shape, axis, shape[axis] + 1)
        if lattice.cells(larger).sum() > most_points:
            break
        shape = larger
    if Sizes.of(contract.conventions).least_judged > min(shape):
        return []
    return sorted({shape, shape[::-1]})


def _fillings(contract: Contract, shape: Vector, values: tuple[Any, ...]) -> Iterator[Any]:
    """Each way to give the points these values. Cells off the lattice get the second."""
    places = tuple(np.transpose(points(contract.metric.lattice.cells(shape))))
    for chosen in product(values, repeat=len(places[0])):
        filling = np.full(shape, values[1])
        filling[places] = chosen
        yield filling
