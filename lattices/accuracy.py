"""How far a mask's distance is from the Euclidean one (the paper's section 2.4)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from math import ceil, prod, sqrt

import numpy as np

from lattices import limits
from lattices.distances import NONE
from lattices.domain import Array
from lattices.errors import InputError, LimitError
from lattices.lattice import Lattice, integers_over_denominator
from lattices.linear import Matrix, Vector, combine, dot, duals, primitive
from lattices.mask import Mask, MaskLike
from lattices.polytope import unit_ball


@dataclass(frozen=True)
class MaskError:
    """Far from the origin, scale·d is within `percent` of the Euclidean distance, and no other scale does better.

    It is most below it in the direction `shortest`, and most above it in the direction `longest`.
    """

    percent: float
    scale: float
    shortest: Vector
    longest: Vector
    squared_ratio: Fraction  # (hi/lo)², which orders masks by error exactly


@lru_cache(maxsize=32)
def _inverse_gram(lattice: Lattice) -> tuple[Matrix, Fraction]:
    """The inverse of the lattice's Gram matrix, as integers and a factor."""
    gram, denominator = integers_over_denominator(lattice.gram)
    rows, volume = duals(gram)
    return rows, Fraction(denominator, volume)


def mask_error(mask: MaskLike) -> MaskError:
    """The relative error at the best scale. For a mask that is no norm it holds only in the far field.

    d/‖·‖ runs from lo, the least w/‖v‖, to hi, the greatest length of a facet's normal.

    >>> round(mask_error("z2:5,7,11").percent, 4)
    1.7934
    """
    mask = Mask.parse(mask)
    ball = unit_ball(mask)
    if not ball:
        raise InputError("the mask's vectors do not surround the origin, so some directions have no distance")
    inverse, factor = _inverse_gram(mask.lattice)
    lows = {v: w * w / mask.lattice.squared_length(v) for v, w in mask.steps.items()}
    highs = {}
    for facet in ball:
        direction = combine(facet.normal, inverse)
        highs[primitive(direction)] = dot(direction, facet.normal) * factor / facet.height**2
    shortest, longest = min(lows, key=lows.__getitem__), max(highs, key=highs.__getitem__)
    lo, hi = sqrt(lows[shortest]) / mask.denominator, sqrt(highs[longest]) / mask.denominator
    return MaskError(100 * (hi - lo) / (hi + lo), 2 / (hi + lo), shortest, longest, highs[longest] / lows[shortest])


def neighbourhood(mask: Mask, radius: float) -> tuple[Array, Array, Array]:
    """The lattice points within a Euclidean radius that have a distance: coordinates, lengths, distances."""
    from lattices.transform import exact_distances  # only here, so that error figures do not wait for numba

    lattice = mask.lattice
    if not 0 < radius < 1e9:
        raise InputError(f"the radius must be positive and below 1e9, not {radius}")
    extents = radius * np.linalg.norm(np.linalg.inv(lattice.placement), axis=0)
    centre = tuple(ceil(extent / lattice.period) * lattice.period for extent in extents)
    if prod(2 * c + 1 for c in centre) > limits.NEIGHBOURHOOD_CELLS * 8:
        raise LimitError(f"radius {radius:g} spans more than the limit of {limits.NEIGHBOURHOOD_CELLS * 8} cells")
    image = np.ones([2 * c + 1 for c in centre], bool)
    image[centre] = False
    exact = exact_distances(image, mask, "free")
    coordinates = centre - np.argwhere(exact != NONE)
    lengths = np.linalg.norm(coordinates @ lattice.placement, axis=1)
    within = lengths <= radius * (1 + 1e-12)
    return coordinates[within], lengths[within], exact[exact != NONE][within] / mask.denominator


def absolute_error(mask: Mask, radius: float, scale: float) -> tuple[float, Vector]:
    """The largest |scale·d − ‖p‖| within a radius, and a point where it occurs. It uses true distances."""
    coordinates, lengths, distances = neighbourhood(mask, radius)
    errors = abs(scale * distances - lengths)
    return float(errors.max()), tuple(coordinates[errors.argmax()].tolist())
