"""Reading a mask off a target, from its map around one background point."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf, sqrt

import numpy as np

from lattices.base.errors import InputError
from lattices.base.numbers import rational
from lattices.base.roots import square_root
from lattices.geometry.domain import Array
from lattices.geometry.lattice import whole_periods
from lattices.geometry.linear import Vector, subtract
from lattices.masks.mask import Mask, simplest_first
from verify.cases.case import Case, image_with, with_side
from verify.contract.values import marks_no_distance, says_no_distance
from verify.fuzz.run.harness import Harness

Distances = dict[Vector, float]

PRECISION = 3e-5  # relative, of a weight that is read off a float map: 16.16 fixed point passes

# By dimension, how many radii the image extends from its centre, to keep the border's effects away.
_RADII_TO_THE_BORDER = {1: 4, 2: 4, 3: 3}
_RADII_PAST_3D = 2
_MOST_CELLS = 2**22

# A weight is taken for a decimal of up to so many digits if it is this near, relatively.
_SHORT_DIGITS = 5
_NEAR_A_SHORT_DECIMAL = 8e-6
_NEAR_IN_FLOAT64 = 1e-12
_FLOAT32_DIGITS = 7
_FLOAT64_DIGITS = 10

_LARGEST_SQUARE = 100  # of the length of a mask vector
_ROUNDINGS_IN_A_READING = 2  # of the weight, and of its quotient by the scale


def read_distances(harness: Harness, like: Case, radius: int, more: int = 0) -> Distances | None:
    """The distance that the target gives each vector up to a radius and some `more`."""
    lattice = like.mask.lattice
    values = _map_around_a_point(harness, like, radius)
    if values is None:
        return None
    half = len(values) // 2
    centre = (half,) * lattice.ndim
    if values[centre] != 0:
        return None
    radius = min(radius + more, half)
    to_the_border = _least_way_out(values, half, radius, lattice.period)
    limit = min(to_the_border, declared_cap(harness, values))
    has_a_distance = ~marks_no_distance(values) & ~says_no_distance(values, like.contract)
    distances = {}
    for vector in product(range(-radius, radius + 1), repeat=lattice.ndim):
        place = subtract(centre, vector)  # the vector leads from here to the background
        value = values[place]
        if vector in lattice and 0 < value < limit and has_a_distance[place]:
            distances[vector] = float(value)
    return distances


def _map_around_a_point(harness: Harness, like: Case, radius: int) -> Array | None:
    """The map of a cube with background at its centre, without any frame that is ignored."""
    ndim = like.mask.ndim
    frame = whole_periods(like.contract.frame, like.mask.lattice)
    half = _half_side(like, radius, frame)
    shape = (2 * half + 1,) * ndim
    if half - frame < radius or shape[0] ** ndim > _MOST_CELLS:
        return None
    values = _plain_distances(harness, like, shape, (half,) * ndim)
    return None if values is None else values[(slice(frame, shape[0] - frame),) * ndim]


def _plain_distances(harness: Harness, like: Case, shape: Vector, source: Vector) -> Array | None:
    """From one source, with any squaring, sign or start taken out of the target's map."""
    contract = like.contract
    image = image_with(shape, [source])
    # Outside one cell of foreground, all signed maps agree but for their sign.
    values = harness.map_of(like.with_image(~image if contract.returns == "signed" else image))
    if values is None or values.dtype.kind == "b":
        return values
    with np.errstate(invalid="ignore"):
        if contract.returns == "signed":
            return np.where(image, abs(values), 0)
        if contract.returns == "squared":
            values = np.sqrt(values)
        return np.asarray(values - values[source]) if contract.conventions.start_pays else values


def declared_cap(harness: Harness, values: Array) -> float:
    """As the map's type holds it. A value at the cap says nothing of the mask."""
    cap = harness.contract.conventions.cap
    if cap is None:
        return inf
    exactly = float(rational(cap, "cap"))
    return min(exactly, float(np.float32(exactly))) if values.dtype.kind == "f" else exactly


def _least_way_out(values: Array, half: int, radius: int, period: int) -> float:
    """If the outside is background: what the border costs at least, from within the radius.

    A value that high may be the distance to the border, and says nothing of the mask.
    """
    corner = values[(0,) * values.ndim]
    halfway = values[(half // 2 // period * period,) * values.ndim]
    if not 0 < corner < halfway or half - radius < 2 * period:
        return inf
    # Near a face, the value rises by the same amount with each period inwards.
    centre = (half,) * values.ndim
    per_plane = min(
        float(values[with_side(centre, axis, period)] - values[with_side(centre, axis, 0)]) / period
        for axis in range(values.ndim)
    )
    return (half - radius) * per_plane if per_plane > 0 else inf


def _half_side(like: Case, radius: int, frame: int) -> int:
    """From the centre to the border: whole periods, so that the centre is on the lattice."""
    lattice = like.mask.lattice
    conventions = like.contract.conventions
    half = frame + radius * _RADII_TO_THE_BORDER.get(lattice.ndim, _RADII_PAST_3D)
    if conventions.max_size:
        half = min(half, (conventions.max_size - 1) // 2)
    half -= half % lattice.period
    return max(half, whole_periods(conventions.min_size or 0, lattice))


def precision_of(distances: Distances) -> float:
    """Whole numbers are taken as exact."""
    return 0 if all(distance == int(distance) for distance in distances.values()) else PRECISION


def irreducible(distances: Distances) -> Distances:
    """The least mask with these distances: the vectors that no two shorter ones add up to."""
    slack = 1 + precision_of(distances)
    kept: Distances = {}
    for vector in sorted(distances, key=lambda vector: (distances[vector], simplest_first(vector))):
        detours = (kept[step] + distances.get(subtract(vector, step), inf) for step in kept)
        if all(detour > distances[vector] * slack for detour in detours):
            kept[vector] = distances[vector]
    return kept


def is_closed(distances: Distances, weights: Distances) -> bool:
    """Whether each distance is one step more than another, as with a chamfer mask.

    For the Euclidean distance, each larger radius has vectors that no shorter ones add up to.
    """
    precision = precision_of(distances)
    known = distances | {(0,) * len(next(iter(distances))): 0}
    for vector, distance in distances.items():
        by_a_step = min(w + known.get(subtract(vector, step), inf) for step, w in weights.items())
        if abs(by_a_step - distance) > 2 * precision * distance:
            return False
    return True


def is_float32(value: float) -> bool:
    return float(np.float32(value)) == value


def resolution(readings: Iterable[float]) -> float:
    """The relative gap between neighbouring values of the type that these came from."""
    return float(np.finfo(np.float32 if all(map(is_float32, readings)) else np.float64).eps)


def as_a_root(weight: float, gap: float) -> Fraction | None:
    """The root of a small whole number, if the weight is within this relative gap of one."""
    square = round(weight**2)
    is_root = weight != int(weight) and abs(sqrt(square) / weight - 1) <= gap
    return square_root(Fraction(square)) if is_root and square <= _LARGEST_SQUARE else None


def spelled(weight: float) -> Fraction:
    """The shortest decimal that a float map cannot tell from this weight."""
    if weight == int(weight):
        return Fraction(int(weight))
    near = _NEAR_A_SHORT_DECIMAL if is_float32(weight) else _NEAR_IN_FLOAT64
    for digits in range(1, _SHORT_DIGITS + 1):
        decimal = f"{weight:.{digits}g}"
        if abs(float(decimal) / weight - 1) < near:
            return Fraction(decimal)
    digits = _FLOAT32_DIGITS if is_float32(weight) else _FLOAT64_DIGITS
    return Fraction(f"{weight:.{digits}g}")


def _spelled_closely(weight: float, gap: float) -> Fraction:
    """A root, or else the shortest decimal that rounds to this weight in the map's type."""
    decimals = [Fraction(f"{weight:.{digits}g}") for digits in range(1, _FLOAT64_DIGITS + 1)]
    near = (decimal for decimal in decimals if abs(decimal / weight - 1) <= gap / 2)
    return as_a_root(weight, gap) or next(near, decimals[-1])


def observed_masks(harness: Harness, like: Case) -> list[Mask]:
    """The mask that the target shows: read roughly, and then to the last digit of its map.

    The rough reading is right for a target that computes in fixed point. Only the close one shows a
    weight that is nearly right, such as 1.4142 for sqrt(2).
    """
    declared = like.mask
    # One step further than the declared mask shows extra vectors, where that is affordable.
    radius = max(declared.reach) + (1 if declared.ndim <= 3 else 0)
    distances = read_distances(harness, like, radius)
    if not distances:
        return []
    steps = irreducible(distances)
    seen = {vector: distance * float(harness.contract.scale) for vector, distance in steps.items()}
    gap = resolution(steps.values())
    close_precision = _ROUNDINGS_IN_A_READING * gap + float(declared.weight_error)
    masks = []
    with suppress(InputError):  # what was read may be no mask at all
        masks.append(_as_mask(seen, declared, precision_of(distances), spelled))
        if precision_of(distances):
            spell = partial(_spelled_closely, gap=gap)
            masks.append(_as_mask(seen, declared, close_precision, spell))
    return list(dict.fromkeys(masks))


def _as_mask(
    seen: Distances, declared: Mask, precision: float, spell: Callable[[float], Fraction]
) -> Mask:
    """The weights seen, but the declared ones wherever they agree within the precision."""
    weights = {}
    for vector, weight in seen.items():
        promised = declared.weights.get(vector)
        if promised is not None and abs(weight / promised - 1) <= precision:
            weights[vector] = promised
        else:
            weights[vector] = spell(weight)
    return Mask(declared.lattice, weights, symmetry="none")
