"""An instance of a contract: the inputs of one call, and whether a map of them is right."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from lattices.geometry.domain import Array, Cells, domain_cells
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from verify.check.expected import ORACLE_EDGES, Space
from verify.contract import results
from verify.contract.comparison import Comparison, compare
from verify.contract.contract import Contract
from verify.contract.frame import inside_the_frame
from verify.contract.units import Spacing, for_image
from verify.contract.values import actual_value, expected_value, only_float32_values, reported
from verify.documents.base import Value


@dataclass(frozen=True, eq=False)
class Instance:
    """A further input that the contract takes, and that is None here, is all ones."""

    foreground: Cells
    contract: Contract
    domain: Cells | None = None
    spacing: Spacing | None = field(default=None, kw_only=True)
    cost: Array | None = field(default=None, kw_only=True)  # float64
    labels: Array | None = field(default=None, kw_only=True)  # those of the foreground count
    finer: int = field(default=0, kw_only=True)  # with a cost: so many more bits after the point

    @property
    def mask(self) -> Mask:
        """As declared. That of `terms` is stretched by the spacing."""
        return self.contract.metric

    @property
    def outside(self) -> str:
        return self.contract.rule

    @property
    def shape(self) -> Vector:
        return tuple(self.foreground.shape)

    @cached_property
    def cells(self) -> Cells:
        """The points of the image: on the lattice, and in the domain."""
        return domain_cells(self.shape, self.mask.lattice, self.domain)

    @cached_property
    def judged(self) -> Cells:
        """The points whose values count: those in no frame that is ignored."""
        return inside_the_frame(self.cells, self.contract.frame, self.shape)

    @cached_property
    def background(self) -> Cells:
        return self.cells & ~self.foreground

    @cached_property
    def image(self) -> Array:
        """Each cell's label, and 0 on the background."""
        if self.labels is None or not self.contract.conventions.multi_label:
            return self.foreground
        return np.where(self.foreground, self.labels, 0)

    @cached_property
    def empty(self) -> bool:
        """No point has a distance."""
        values = self.image[self.cells]
        if self.contract.returns == "signed" and not values.any():
            return True
        is_uniform = values.all() and (values == values[:1]).all()
        return self.outside != "background" and bool(is_uniform)

    @cached_property
    def _cost_in_effect(self) -> Array | None:
        conventions = self.contract.conventions
        ones_matter = conventions.start_pays or conventions.cost_rule == "difference"
        return np.ones(self.shape) if self.cost is None and ones_matter else self.cost

    @cached_property
    def terms(self) -> Contract:
        """The contract with this spacing and cost. It has the unit of the exact distances."""
        return for_image(
            self.contract, self.shape, self.spacing, self._cost_in_effect, finer=self.finer
        )

    @property
    def _oracle_edges(self) -> int:
        return ORACLE_EDGES

    @cached_property
    def space(self) -> Space:
        return Space(self.terms, self.cells, self.domain, self._cost_in_effect, self._oracle_edges)

    @cached_property
    def exact(self) -> Array:
        """The distances, as int64 in the unit of `terms`. A signed map's have no signs."""
        if self.contract.returns == "signed":
            return results.signed_sizes(self.foreground, self.contract, self.space.distances)
        if self.image is not self.foreground:
            return self.space.between_labels(self.image)
        return self.space.distances(self.foreground, self.outside)

    def compare(self, values: Array) -> Comparison:
        """The map has the image's shape. Nearest sources are flat indices in it."""
        return self.compare_among(self.cells, values)

    def compare_among(self, cells: Cells, values: Array) -> Comparison:
        """`compare`, on only some of the points."""
        whole_box = self.domain is None
        if self.contract.returns != "nearest":
            sizes = self.distances_in(values)
            all_float32 = self._has_only_float32_sums(sizes) if self.terms.tolls else None
            return compare(
                self.exact, sizes, cells, self.terms, whole_box=whole_box, all_float32=all_float32
            )
        named = np.where(cells, results.named_cells(values, self.shape), results.NO_CELL)
        return results.compare_nearest(
            self.exact,
            named,
            self.lengths_to(named),
            cells,
            self.terms,
            shape=self.shape,
            whole_box=whole_box,
        )

    def _has_only_float32_sums(self, sizes: Array) -> bool:
        """Of the whole map. With costs, a number past float32's range may be a distance."""
        marker = self.contract.conventions.no_distance
        if not only_float32_values(sizes, self.judged, marker):
            return False
        return not (_is_past_float32(sizes) & self.judged & (self.exact != NONE)).any()

    def distances_in(self, values: Array) -> Array:
        """The distances that a map stands for, to set beside `exact`."""
        if self.contract.returns == "signed":
            return results.sizes_of(values, self.foreground, self.exact, self.contract)
        if self.contract.returns == "nearest":
            named = results.named_cells(values, self.shape)
            return results.named_distances(named, self.lengths_to(named), self.terms)
        return values

    def lengths_to(self, named: Array) -> Array:
        """The exact distance from each point to the cell that it names, if that is its source."""
        theirs = self.image.ravel()[named]
        is_a_source = (theirs == 0) | ((theirs != self.image) & self.foreground)
        is_a_source &= (named != results.NO_CELL) & self.cells.ravel()[named] & self.cells
        return self.space.lengths_to(np.where(is_a_source, named, results.NO_CELL), self.exact)

    def expected_at(self, point: Vector) -> Value:
        """What a map must hold there, for a document. For a nearest source, its distance."""
        value = expected_value(self.exact[point], self.terms)
        if self.contract.returns != "signed" or self.exact[point] == NONE:
            return value
        assert isinstance(value, int | float)
        is_negative = results.negative_cells(self.foreground[point], self.contract)
        return -value if is_negative else value

    def actual_at(self, values: Array, point: Vector) -> Value:
        """What a map holds there, likewise. None also for a named cell that is no source."""
        if self.terms.tolls and self.exact[point] != NONE and _is_past_float32(values[point]):
            return reported(values[point], literal=True)
        if self.contract.returns != "nearest":
            return actual_value(values[point], self.contract)
        alone = np.full(self.shape, results.NO_CELL)
        alone[point] = results.named_cells(np.asarray(values[point]), self.shape)
        return expected_value(self.lengths_to(alone)[point], self.terms)

    def named_at(self, values: Array, point: Vector) -> Vector | None:
        """The cell that a map of nearest sources names there, if it is one of the image."""
        index = int(results.named_cells(np.asarray(values[point]), self.shape))
        if index == results.NO_CELL:
            return None
        return tuple(map(int, np.unravel_index(index, self.shape)))


def _is_past_float32(values: Array) -> Cells:
    """But short of float64's largest number, which only ever marks "no distance"."""
    return np.asarray((values > np.finfo(np.float32).max) & (values < np.finfo(np.float64).max))
