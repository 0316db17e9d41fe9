"""An entry of the plan: a case that is not yet built, and the sizes that it must keep to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf

from lattices.geometry.domain import Cells
from lattices.geometry.linear import Vector
from verify.cases.case import Case
from verify.contract.contract import Contract
from verify.documents.findings import Conventions
from verify.fuzz.plan.recipes import Recipe

_KEPT_INSIDE = 6  # planes of each axis that stay inside an ignored frame


@dataclass(frozen=True)
class Sizes:
    """The sides that the target takes, and the frame that its maps are not judged in."""

    least: int
    most: float
    frame: int = 0

    @classmethod
    def of(cls, conventions: Conventions) -> "Sizes":
        least, most = conventions.min_size or 1, conventions.max_size or inf
        return cls(least, most, conventions.ignore_border)

    @property
    def least_judged(self) -> int:
        """The shortest side of an image that has a cell inside the frame."""
        return max(self.least, 2 * self.frame + 1)

    def allow(self, shape: Sequence[int]) -> bool:
        return all(self.least <= side <= self.most for side in shape)

    def clip(self, shape: Sequence[int]) -> Vector:
        """The nearest shape that they allow."""
        return tuple(int(min(max(side, self.least), self.most)) for side in shape)

    def fit(self, shape: Sequence[int]) -> Vector:
        """The same, after short sides have grown by the frame."""
        return self.clip([max(side, min(side, _KEPT_INSIDE) + 2 * self.frame) for side in shape])


@dataclass(frozen=True)
class Entry:
    family: str
    shape: Vector  # as it is wanted; the size limits may change it
    draw: Callable[[Vector], Cells]  # its image, on the shape that it gets
    layout: str = "c"
    foreground_values: tuple[float, ...] = ()
    recipe: Recipe | None = None  # for the further inputs; None leaves it to the plan

    def case(self, shape: Vector, contract: Contract) -> Case:
        case = Case(
            self.draw(shape),
            contract,
            layout=self.layout,
            family=self.family,
            foreground_values=self.foreground_values,
        )
        return self.recipe.applied_to(case) if self.recipe else case
