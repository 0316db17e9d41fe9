"""What an image's spacing and cost come to, in the integers that its distances are held in."""

from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Lines:
    """The squared length of a vector v is Σ squares[axis]·v[axis]² / denominator."""

    spacing: tuple[Fraction, ...]
    squares: tuple[int, ...]
    denominator: Fraction


@dataclass(frozen=True)
class Tolls:
    """A step costs its weight in the mask's units, times what it pays, times 2^shift."""

    shift: int
    is_exact: bool  # that is a whole number for each step; or else it is rounded to one
    # No path that costs totals[i] has more than counts[i] steps that cost anything.
    totals: tuple[float, ...]
    counts: tuple[int, ...]
    # By how much a step's cost can move, if the costs that it subtracts are first made float32.
    cancellation: float
