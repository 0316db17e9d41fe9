"""The exact distances of one image, from the oracle if it is small, or else from a reference.

The references load numba, for which a certificate or a small map need not wait. So each is
imported where it is needed.
"""

# ruff: noqa: PLC0415

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from lattices.base.numbers import rational
from lattices.geometry.domain import Array, Cells, padded, window
from lattices.geometry.lattice import whole_periods
from lattices.geometry.linear import Vector
from lattices.masks.completion import box_steps
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from verify.check import labels
from verify.contract.contract import Contract
from verify.contract.results import NO_CELL
from verify.oracle.euclid import brute_force
from verify.oracle.graph import Problem, edge_estimate

# Past so many edges, or pairs of a cell and a source, a reference gives the map sooner.
ORACLE_EDGES = 2500
_PAIRS_FOR_AN_EDGE = 20

_HUGE_COST = 2.0**200  # in units; two floats past it are equal, or much more than 2^62 apart
_LABEL_BY_LABEL = 1000  # cells; in a smaller image each label gets a transform of all of it

# A search for a named source stops this far past the distance and its declared tolerance.
_FAR_TOO_LONG = 1 / 8
_FEW_CELLS = 10_000  # in an image of at most so many, it never stops

# Starting a transform takes as long as so many of its cells do. Two scans are quick for each cell.
_CELLS_FOR_A_SEARCH = 10_000
_CELLS_FOR_TWO_SCANS = 100_000


@dataclass(frozen=True, eq=False)
class Space:
    """Where distances are measured: all that they depend on, but for their sources."""

    terms: Contract
    cells: Cells
    domain: Cells | None = None
    cost: Array | None = None
    oracle_edges: int = ORACLE_EDGES

    @property
    def _mask(self) -> Mask:
        return self.terms.metric

    @cached_property
    def _squares(self) -> tuple[int, ...]:
        return self.terms.lines.squares if self.terms.lines else (1,) * self.cells.ndim

    @property
    def _shift(self) -> int:
        return self.terms.tolls.shift if self.terms.tolls else 0

    @cached_property
    def _cost_in_units(self) -> Array | None:
        if self.cost is None:
            return None
        with np.errstate(over="ignore"):
            cost = np.ldexp(self.cost, self._shift)
        # Any step that pays one of these is cut off. But two that are equal have no difference.
        huge = cost > _HUGE_COST
        if huge.any():
            _, ranks = np.unique(self.cost[huge], return_inverse=True)
            cost[huge] = _HUGE_COST * (2 + ranks)
        return cost

    @property
    def _cost_rule(self) -> str:
        return self.terms.conventions.cost_rule or "entered"

    def distances(self, foreground: Cells, outside: str) -> Array:
        """To the cells that are not foreground, as int64 in the unit of `terms`."""
        if self.terms.is_euclidean:
            return self._along_lines(foreground, outside)
        if edge_estimate(foreground.shape, self._mask, outside) <= self.oracle_edges:
            return self.by_the_oracle(self.problem(foreground, outside))
        if self._cost_in_units is None:
            from verify.check.reference import confirmed_distances

            return confirmed_distances(foreground, self._mask, outside, self.domain)
        from verify.check.costs import confirmed_cost_distances

        return confirmed_cost_distances(
            foreground,
            self._mask,
            self.cells,
            self._cost_in_units,
            self._cost_rule,
            start_pays=self.terms.conventions.start_pays,
        )

    def problem(self, foreground: Cells, outside: str) -> Problem:
        return Problem(
            foreground,
            self._mask,
            outside,
            self.domain,
            cost=self.cost,
            cost_rule=self._cost_rule,
            start_pays=self.terms.conventions.start_pays,
        )

    def by_the_oracle(self, problem: Problem) -> Array:
        if self.cost is None:
            return problem.distances()
        exact = np.full(problem.shape, NONE)
        to_units = Fraction(2) ** self._shift
        for point, length in problem.lengths().items():
            exact[point] = min(round(length * to_units), NONE)
        return exact

    def _along_lines(self, foreground: Cells, outside: str) -> Array:
        if outside == "background":
            margins = (1,) * foreground.ndim
            framed = self._along_lines(padded(foreground, margins, False), "free")
            return framed[window(margins, foreground.shape)]
        sources = foreground.size - np.count_nonzero(foreground)
        if sources * foreground.size <= _PAIRS_FOR_AN_EDGE * self.oracle_edges:
            return brute_force(foreground, self._squares)
        from verify.check.euclid import squared_distances

        return squared_distances(foreground, self._squares)

    def between_labels(self, image: Array) -> Array:
        """From each labelled cell to the cells with any other value."""
        if image.size > _LABEL_BY_LABEL:
            scans = self.cost is None and not self.terms.is_euclidean
            exact = labels.between_labels(
                image,
                self._in_a_box,
                margins=self._label_margins,
                period=self._mask.lattice.period,
                cells_for_a_call=_CELLS_FOR_TWO_SCANS if scans else _CELLS_FOR_A_SEARCH,
            )
            return exact if self.cells.all() else np.where(self.cells, exact, NONE)
        exact = np.where(self.cells, 0, NONE)
        for label in np.unique(image[self.cells & (image != 0)]):
            own = image == label
            exact[own] = self.distances(own, self.terms.rule)[own]
        return exact

    def _in_a_box(self, box: labels.Box, foreground: Cells) -> Array:
        domain, cost = (None if array is None else array[box] for array in (self.domain, self.cost))
        part = Space(self.terms, self.cells[box], domain, cost, oracle_edges=0)
        return part.distances(foreground, self.terms.rule)

    @property
    def _label_margins(self) -> Vector | None:
        """How far beyond its box a label's nearest sources may lie. None if that has no bound.

        Under the Euclidean metric it is 1: a source that is moved onto that frame comes nearer.
        """
        if self.terms.is_euclidean or self.terms.rule != "free":
            return self._mask.reach
        # With these steps, free paths need not leave the image.
        steps = box_steps(self._mask, "free") if self.domain is None else None
        return tuple(max(map(abs, column)) for column in zip(*steps)) if steps else None

    def lengths_to(self, named: Array, exact: Array) -> Array:
        """From each cell to the one whose flat index it holds. NONE for `NO_CELL`.

        In a large image with walls or costs, a length that is far past `exact` is NONE too.
        """
        if self.terms.is_euclidean or self.terms.rule == "free":
            return np.where(named == NO_CELL, NONE, self._lengths_of(_offsets(named)))
        from verify.check.nearest import path_lengths

        is_quick = named.size <= _FEW_CELLS or np.count_nonzero(named != NO_CELL) == 1
        limit = np.full(named.shape, NONE - 1) if is_quick else self._longest_in_question(exact)
        return path_lengths(
            named,
            self._mask,
            self.cells,
            self._cost_in_units,
            self._cost_rule,
            start_pays=self.terms.conventions.start_pays,
            limit=limit,
            at_least=None if is_quick else exact,
        )

    def _longest_in_question(self, exact: Array) -> Array:
        """A longer path is wrong. To follow all of those, each search might fill the image."""
        conventions = self.terms.conventions
        relative = float(rational(conventions.tolerance or 0, "tolerance"))
        absolute = rational(conventions.absolute_tolerance or 0, "absolute_tolerance")
        units = float(min(absolute * self.terms.unit, Fraction(NONE)))
        if self.terms.tolls and not self.terms.tolls.is_exact:
            units += exact.size  # each step is rounded to a unit
        longest = (exact * (1 + relative) + units + 1) * (1 + _FAR_TOO_LONG)
        return np.asarray(np.minimum(longest, NONE // 2).astype(np.int64))

    def _lengths_of(self, offsets: list[Array]) -> Array:
        """Where nothing is in the way, a distance depends only on the offset from its source."""
        if self.terms.is_euclidean:
            return np.asarray(sum(square * x * x for square, x in zip(self._squares, offsets)))
        lattice = self._mask.lattice
        centre: Vector = tuple(whole_periods(-int(x.min(initial=0)), lattice) for x in offsets)
        shape = [middle + int(x.max(initial=0)) + 1 for middle, x in zip(centre, offsets)]
        around = np.ones(shape, bool)
        around[centre] = False
        table = Space(self.terms, lattice.cells(shape)).distances(around, "free")
        return np.asarray(table[tuple(middle + x for middle, x in zip(centre, offsets))])


def _offsets(named: Array) -> list[Array]:
    """Along each axis, from the named cell to the one that names it. 0 where none is named."""
    # Flattened, since NumPy 2.4 unravels a long array wrongly if its last axis has length 1.
    flat = np.unravel_index(np.maximum(named, 0).ravel(), named.shape)
    sources = [along_an_axis.reshape(named.shape) for along_an_axis in flat]
    places: tuple[Array, ...] = np.indices(named.shape, sparse=True)
    return [np.where(named == NO_CELL, 0, place - source) for place, source in zip(places, sources)]
