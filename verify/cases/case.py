"""A test case: one image under a contract, and what its map must be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lattices.geometry.domain import Array, Cells, points
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from verify.check.expected import ORACLE_EDGES
from verify.check.instance import Instance
from verify.contract.comparison import Comparison
from verify.contract.contract import Contract
from verify.documents.findings import Image
from verify.oracle.graph import Problem

SINGLE_POINT = "one background point"
RANDOM_MASK = "random masks and domains"

# Images with one point share their graphs, so the oracle serves them for longer than others. Random
# masks are there to test the production transform, so it serves those for longer still.
_ORACLE_EDGES_BY_FAMILY = {SINGLE_POINT: 10_000, RANDOM_MASK: 60_000}


@dataclass(frozen=True, eq=False)
class Case(Instance):
    layout: str = "c"  # in memory
    earlier: tuple["Case", ...] = ()  # calls that must come first
    family: str = ""  # the part of the plan that it is from
    foreground_values: tuple[float, ...] = ()  # in place of the declared one; they take turns

    @property
    def _oracle_edges(self) -> int:
        return _ORACLE_EDGES_BY_FAMILY.get(self.family, ORACLE_EDGES)

    @property
    def largest_distance(self) -> int:
        return int(self.exact.max(initial=0, where=self.exact != NONE))

    def problem(self) -> Problem:
        return self.space.problem(self.foreground, self.outside)

    def wrong(self, values: Array) -> Cells:
        """The points at which a map of this image breaks the contract."""
        return self.compare(values).wrong

    def compare(self, values: Array) -> Comparison:
        """The last comparison is kept, since each step of the fuzzer asks about the same map."""
        last = self._last_comparison
        if not last or last[0] is not values:
            last[:] = [values, super().compare(values)]
        kept: Comparison = last[1]
        return kept

    @cached_property
    def _last_comparison(self) -> list[Any]:
        return []

    def under(self, outside: str) -> "Case":
        """The same image under another outside rule. It is kept, and so is its exact map."""
        if outside == self.outside:
            return self
        if outside not in self._under:
            self._under[outside] = replace(self, contract=replace(self.contract, outside=outside))
        return self._under[outside]

    @cached_property
    def _under(self) -> dict[str, "Case"]:
        return {}

    def in_array(self, layout: str, foreground_values: tuple[float, ...], family: str) -> "Case":
        """The same image in another array. It shares this case's exact map, if that is at hand."""
        other = replace(self, layout=layout, foreground_values=foreground_values, family=family)
        if "exact" in vars(self):  # where `cached_property` keeps it
            vars(other)["exact"] = self.exact
        return other

    def with_exact(self, exact: Array) -> "Case":
        """The same case, in which these distances count as the right ones."""
        other = replace(self)
        vars(other)["exact"] = exact
        return other

    def with_image(self, foreground: Cells) -> "Case":
        """A plain case under the same contract. Any further inputs are all ones."""
        return Case(foreground, self.contract)

    def reshaped(self, change: Callable[[Array], Array]) -> "Case":
        """With the same change to each of its arrays."""
        arrays = {name: getattr(self, name) for name in ("foreground", "domain", "cost", "labels")}
        changed: dict[str, Any] = {
            name: change(array) for name, array in arrays.items() if array is not None
        }
        return replace(self, **changed)

    def widened(self, padding: Sequence[tuple[int, int]]) -> "Case":
        """With so many more planes of foreground before and after, along each axis, in C order."""
        wider = self.reshaped(lambda array: np.pad(array, padding, mode="edge"))
        foreground = np.pad(self.foreground, padding, constant_values=True)
        if self.contract.is_plain:
            return self.with_image(foreground)
        return replace(wider, foreground=foreground, layout="c", foreground_values=())

    def as_input(self, plain: int) -> Array:
        """The array that a target gets."""
        if self.image is not self.foreground:
            return self.image.astype(self.contract.conventions.dtype)
        return as_input(self.foreground, self.contract, plain, self.foreground_values)

    def further_inputs(self) -> dict[str, Any]:
        """Those that the contract takes, by their keywords."""
        ones: dict[str, Callable[[], Any]] = {
            "spacing": lambda: (1.0,) * len(self.shape),
            "domain": lambda: np.ones(self.shape, bool),
            "cost": lambda: np.ones(self.shape),
        }
        given = {name: getattr(self, name) for name in self.contract.conventions.takes}
        return {name: ones[name]() if value is None else value for name, value in given.items()}

    @property
    def listed_background(self) -> Cells:
        """With any beyond the domain, if the target takes one and must pass over those cells."""
        if not self.contract.takes("domain"):
            return self.background
        return self.mask.lattice.cells(self.shape) & ~self.foreground

    def stored(self) -> Image:
        return Image(
            shape=self.shape,
            background=tuple(points(self.listed_background)),
            layout=self.layout,
            foreground_values=self.foreground_values,
            excluded=tuple(points(self.mask.lattice.cells(self.shape) & ~self.cells)),
            spacing=self.spacing or (),
            cost=() if self.cost is None else tuple(self.cost.ravel().tolist()),
            labels=() if self.labels is None else tuple(map(int, self.image.ravel().tolist())),
        )


def image_with(shape: Sequence[int], background: Sequence[Sequence[int]] | Array) -> Cells:
    """A box that is foreground but for the given points."""
    image = np.ones(shape, bool)
    coordinates = np.array(background, np.intp).reshape(-1, len(shape))
    image[tuple(coordinates.T)] = False
    return image


def as_input(
    foreground: Cells, contract: Contract, plain: int, values: tuple[float, ...] = ()
) -> Array:
    """The array that a target gets. Its non-zero cells hold `values` in turn, or else `plain`."""
    dtype = contract.conventions.dtype
    is_nonzero = ~foreground if contract.measures_to_nonzero else foreground
    if values:
        image = np.resize(np.array(values, dtype), foreground.shape)
        image[~is_nonzero] = 0
        return image
    image = is_nonzero.astype(dtype)
    if image.dtype != bool:
        image *= image.dtype.type(plain)
    return image


def with_side(shape: Sequence[int], axis: int, side: int) -> Vector:
    """The shape, with another length along one axis."""
    return (*shape[:axis], side, *shape[axis + 1 :])


def is_foreground_in(dtype: str, value: float) -> bool:
    """Whether an array of this type holds the value, and it is not zero."""
    if dtype == "bool":
        return value == 1
    if np.dtype(dtype).kind == "f":
        return float(np.finfo(dtype).tiny) <= abs(value) <= float(np.finfo(dtype).max)
    return (
        isinstance(value, int)
        and value != 0
        and np.iinfo(dtype).min <= value <= np.iinfo(dtype).max
    )


def is_in_box(point: Sequence[int], shape: Sequence[int]) -> bool:
    return len(point) == len(shape) and all(0 <= x < side for x, side in zip(point, shape))
