"""Every image of a small box, in stacks that are run and judged as one array.

The images of a box of M points are numbered: bit k of the number is set if point k is background.
A map is the minimum of the maps of its single background points. So M maps from the oracle give
all 2^M by array minima. That holds with any spacing, domain and cost that the images share.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import prod

import numpy as np

from lattices.geometry.domain import Array, Cells, points
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from verify.cases.case import SINGLE_POINT, Case, image_with
from verify.contract import results
from verify.contract.comparison import Comparison, compare
from verify.contract.contract import Contract

SMALL_BOXES = "every image of a small box"

Predict = Callable[[Case], Array]

_STACK_IMAGES = 4096


@dataclass(frozen=True)
class Box:
    contract: Contract
    shape: Vector
    like: Case | None = None  # it has the further inputs, which all the images share

    @cached_property
    def blank(self) -> Case:
        """Image 0, without background."""
        like = self.like or Case(np.ones(self.shape, bool), self.contract)
        return replace(like, foreground=np.ones(self.shape, bool), family=SMALL_BOXES)

    @property
    def cells(self) -> Cells:
        """Those that may be background. A frame that is ignored stays foreground."""
        return self.blank.judged

    @property
    def images(self) -> int:
        return 1 << int(self.cells.sum())

    def items(self) -> Iterator["Case | Stack"]:
        """An image whose map a contract may leave open is in no stack."""
        yield self.blank
        end = self.images
        if self.contract.returns == "signed":
            end -= 1
            yield replace(self.blank, foreground=~self.cells)
        for start in range(0, end, _STACK_IMAGES):
            if numbers := range(max(start, 1), min(start + _STACK_IMAGES, end)):
                yield Stack(self, numbers)

    def with_one_point(self, point: Vector) -> Case:
        return replace(self.blank, foreground=image_with(self.shape, [point]), family=SINGLE_POINT)


@lru_cache(maxsize=4)
def _single_maps(box: Box, outside: str) -> Array:
    """The distances from each cell alone, by its flat index. One that is no point has none."""
    maps = np.full((prod(box.shape), *box.shape), NONE)
    for point in points(box.blank.cells):
        alone = box.with_one_point(point)
        maps[np.ravel_multi_index(point, box.shape)] = alone.space.distances(
            alone.foreground, outside
        )
    return maps


def _exact(case: Case) -> Array:
    return case.exact


@lru_cache(maxsize=4)
def _all_maps(box: Box, predict: Predict) -> Array:
    """The map of each image, by its number. Each point in turn doubles the table."""
    maps = predict(box.blank)[np.newaxis]
    for point in points(box.cells):
        maps = np.concatenate([maps, np.minimum(maps, predict(box.with_one_point(point)))])
    return maps


@dataclass(frozen=True)
class Stack:
    box: Box
    numbers: range

    family = SMALL_BOXES

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def shape(self) -> Vector:
        """Of one image."""
        return self.box.shape

    @cached_property
    def foreground(self) -> Cells:
        """The images, along a first axis."""
        bits = np.arange(self.box.cells.sum())
        is_background = (np.array(self.numbers)[:, np.newaxis] >> bits) & 1
        images = np.ones((len(self), *self.shape), bool)
        images[:, self.box.cells] = is_background == 0
        return images

    def maps(self, predict: Predict = _exact) -> Array:
        """The exact maps, or those of another transform that is a minimum over single points."""
        if self.box.contract.returns == "signed":
            return self._signed_sizes
        return _all_maps(self.box, predict)[self.numbers.start : self.numbers.stop]

    @cached_property
    def _signed_sizes(self) -> Array:
        return results.signed_sizes(self.foreground, self.box.contract, self._least_of_single_maps)

    def _least_of_single_maps(self, images: Cells, outside: str) -> Array:
        blank = self.box.blank
        least = np.full(images.shape, blank.space.distances(blank.foreground, outside))
        for is_source, alone in zip(
            ~images.reshape(len(self), -1).T, _single_maps(self.box, outside)
        ):
            least[is_source] = np.minimum(least[is_source], alone)
        return least

    def compare(self, positions: Array, values: Array) -> Comparison:
        """As `Case.compare`, for the maps of the images at these positions."""
        blank, exact = self.box.blank, self.maps()[positions]
        cells = np.broadcast_to(self.box.cells, values.shape)
        whole_box = blank.domain is None
        if blank.contract.returns != "nearest":
            sizes = self.distances_in(positions, values)
            return compare(exact, sizes, cells, blank.terms, shape=self.shape, whole_box=whole_box)
        named = results.named_cells(values, self.shape)
        lengths = self._lengths_to(positions, named)
        return results.compare_nearest(
            exact, named, lengths, cells, blank.terms, shape=self.shape, whole_box=whole_box
        )

    def distances_in(self, positions: Array, values: Array) -> Array:
        """As `Case.distances_in`, likewise."""
        terms = self.box.blank.terms
        if terms.returns == "signed":
            exact = self.maps()[positions]
            return results.sizes_of(values, self.foreground[positions], exact, terms)
        if terms.returns == "nearest":
            named = results.named_cells(values, self.shape)
            return results.named_distances(named, self._lengths_to(positions, named), terms)
        return values

    def _lengths_to(self, positions: Array, named: Array) -> Array:
        cells = prod(self.shape)
        sources = named.reshape(-1, cells)
        foreground = self.foreground[positions].reshape(-1, cells)
        is_a_source = (sources != results.NO_CELL) & ~np.take_along_axis(
            foreground, sources, axis=1
        )
        lengths = _single_maps(self.box, self.box.contract.rule).reshape(cells, cells)
        return np.where(is_a_source, lengths[sources, np.arange(cells)], NONE).reshape(named.shape)

    def first(self, count: int) -> "Stack":
        return Stack(self.box, self.numbers[:count])

    def case(self, position: int) -> Case:
        return replace(self.box.blank, foreground=self.foreground[position])
