"""A library, and one of its calls with the contract that it documents."""

from dataclasses import dataclass, field
from typing import Any

from lattices.masks.mask import Mask
from verify.documents.findings import Conventions

OURS = "chamfer-verify"
IMAGEMAGICK = "imagemagick"  # a program; every other library is a Python module

SPACING = ("spacing",)

# Masks in 2D and 3D, whose steps go to the cells that share a face, or any corner.
FACE_STEPS = ("z2:1", "z3:1")
UNIT_STEPS = ("z2:1,1", "z3:1,1,1")
TRUE_LENGTH_STEPS = ("z2:1,sqrt(2)", "z3:1,sqrt(2),sqrt(3)")

# A method whose time grows with the square of the image's size would hang on longer sides.
BRUTE_FORCE_SIDE = 32
BRUTE_FORCE_LIMIT = f"brute force is for small images: sides up to {BRUTE_FORCE_SIDE}"

_SURVEYED_DIMENSIONS = (2, 3)


@dataclass(frozen=True, kw_only=True)
class BuiltIn:
    library: str  # as it is imported
    about: str
    function: str  # in `peers`, or else in `lattices`
    masks: tuple[str, ...] = ()  # the default first, then those for other dimensions
    arguments: dict[str, Any] = field(default_factory=dict)  # of the function, beside the inputs
    outside: str = "free"
    conventions: Conventions = field(default_factory=Conventions)
    limit: str = ""  # what the conventions allow for
    dimensions: tuple[int, ...] | None = None  # the numbers of axes that it takes, if not any

    def takes_axes(self, ndim: int) -> bool:
        return self.dimensions is None or ndim in self.dimensions

    @property
    def surveyed_dimensions(self) -> list[int]:
        """Those in which it has a contract of its own, of the two that most images have."""
        if self.conventions.metric:
            return [ndim for ndim in _SURVEYED_DIMENSIONS if self.takes_axes(ndim)]
        return [Mask.parse(spelling).ndim for spelling in self.masks]


def euclidean(**parts: Any) -> Conventions:
    return Conventions(metric="euclidean", **parts)
