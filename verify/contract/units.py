"""The contract of one image: what its spacing and its cost do to the exact distances.

Exact distances are 64-bit integers. Each image gets a unit in which they are exact, if one leaves
room for its longest path. If none does, it gets the finest that leaves room, and the error of that
is added to the tolerance, which a verdict states.
"""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import isqrt, lcm, prod

import numpy as np

from lattices.base.errors import InputError, LimitError
from lattices.base.numbers import positive
from lattices.base.roots import Root, square_root
from lattices.geometry.domain import Array, overlap
from lattices.geometry.linear import Vector
from lattices.masks.mask import Mask
from verify.contract.arithmetic import FLOAT32_BITS, FLOAT64_BITS
from verify.contract.contract import Contract
from verify.contract.measures import Lines, Tolls
from verify.contract.values import is_held_by

Spacing = tuple[float, ...]

_ROOM_BITS = 61  # an exact distance has at most so many, so that sums of a few still fit
_STEPS_IN_A_SIDE = 8  # with no walls, a path takes fewer than so many steps for each cell of a side
_COARSEST_WEIGHT = Fraction(1, 2**20)  # relative; a unit that holds one worse is refused


def for_image(
    contract: Contract,
    shape: Vector,
    spacing: Spacing | None = None,
    cost: Array | None = None,
    *,
    finer: int = 0,
) -> Contract:
    """With a cost, the unit can be made 2^finer times finer. Large distances then do not fit."""
    if spacing is not None and set(spacing) != {1}:
        contract = _with_spacing(contract, shape, spacing)
    if cost is not None:
        contract = replace(contract, tolls=_tolls(contract, cost, finer))
    return contract


@lru_cache(maxsize=256)
def _with_spacing(contract: Contract, shape: Vector, given: Spacing) -> Contract:
    spacing = tuple(positive(length, "a spacing") for length in given)
    if len(spacing) != len(shape):
        raise InputError(f"the spacing has {len(spacing)} values, and the image {len(shape)} axes")
    if contract.is_euclidean:
        lines, error = _lines(spacing, shape)
        contract = replace(contract, lines=lines)
    else:
        has_walls = contract.takes("domain")
        steps = prod(shape) if has_walls else _STEPS_IN_A_SIDE * sum(shape)
        mask, error = _stretched(contract.metric, spacing, steps.bit_length())
        contract = replace(contract, mask=mask, is_stretched=True)
    if error > _COARSEST_WEIGHT:
        raise LimitError("the spacings are too far apart for 64 bits, on an image of this size")
    return replace(contract, weight_error=contract.weight_error + error)


def _doublings_within(room: int, largest: Fraction) -> int:
    """How often a number can be doubled, and still have at most `room` bits."""
    return room - (largest.numerator.bit_length() - largest.denominator.bit_length() + 1)


def _lines(spacing: tuple[Fraction, ...], shape: Vector) -> tuple[Lines, Fraction]:
    """With the relative error of its squares."""
    squares = [length**2 for length in spacing]
    diagonal = Fraction(sum(square * (side + 1) ** 2 for square, side in zip(squares, shape)))
    denominator = Fraction(lcm(*(square.denominator for square in squares)))
    if diagonal * denominator >= 2**_ROOM_BITS:
        denominator = Fraction(2) ** _doublings_within(_ROOM_BITS, diagonal)
    held = tuple(int(square * denominator) for square in squares)
    error = max(1 - units / (square * denominator) for units, square in zip(held, squares))
    return Lines(spacing, held, denominator), error


@lru_cache(maxsize=256)
def _stretched(mask: Mask, spacing: tuple[Fraction, ...], step_bits: int) -> tuple[Mask, Fraction]:
    """Each weight grows as its vector's length does. With the relative error of the weights."""
    length = mask.lattice.squared_length
    squares = {}
    for vector, weight in mask.weights.items():
        moved = [x * stretch for x, stretch in zip(vector, spacing)]
        square = weight.square if isinstance(weight, Root) else weight**2
        squares[vector] = square * length(moved) / length(vector)  # type: ignore[arg-type]

    room = _ROOM_BITS - step_bits
    with suppress(LimitError):  # the weights have too many digits
        weights = {vector: square_root(square) for vector, square in squares.items()}
        stretched = Mask(mask.lattice, weights, symmetry="none")
        if max(stretched.steps.values()).bit_length() <= room:
            return stretched, Fraction(0)

    denominator = Fraction(2) ** (_doublings_within(2 * room, max(squares.values())) // 2)
    held = {vector: isqrt(int(square * denominator**2)) or 1 for vector, square in squares.items()}
    weights = {vector: units / denominator for vector, units in held.items()}
    return Mask(mask.lattice, weights, symmetry="none"), Fraction(1, min(held.values()))


def _tolls(contract: Contract, cost: Array, finer: int) -> Tolls:
    mask, rule = contract.metric, contract.conventions.cost_rule
    heaviest = max(mask.denominator, *mask.steps.values())  # a start weighs 1
    dearest = Fraction(float(cost.max(initial=0)))
    if not dearest:
        return Tolls(shift=0, is_exact=True, totals=(0,), counts=(0,), cancellation=0)

    # A path visits no cell twice, and a step pays at most the costs of its two ends.
    total = Fraction(float((cost / float(dearest)).sum())) * dearest
    finest = _doublings_within(_ROOM_BITS, 3 * heaviest * total) + finer
    shift = max(0, _binary_places(cost) + (1 if rule == "mean" else 0))
    is_exact = shift <= finest and 2 * heaviest * dearest * 2**shift < 2**FLOAT64_BITS
    shift = shift if is_exact else finest

    with np.errstate(over="ignore", under="ignore"):
        in_units = np.ldexp(cost, shift)
        totals, counts = _cheapest_first(_least_tolls(in_units, mask, rule))
        may_cancel = rule == "difference" and not is_held_by(np.float32, cost).all()
        cancellation = 2 * heaviest * in_units.max() * 2.0**-FLOAT32_BITS if may_cancel else 0
    return Tolls(shift, is_exact, totals, counts, float(cancellation))


def _binary_places(cost: Array) -> int:
    """After the point, of the cost that has most. Some cost must be above 0."""
    fractions, exponents = np.frexp(cost[cost > 0])
    digits = np.ldexp(fractions, FLOAT64_BITS).astype(np.int64)
    _, last_digit = np.frexp((digits & -digits).astype(np.float64))
    return int((FLOAT64_BITS + 1 - last_digit - exponents).max())


def _least_tolls(cost: Array, mask: Mask, rule: str | None) -> Array:
    """Each step of a path that costs anything costs at least a different one of these."""
    lightest = float(min(mask.steps.values()))
    if rule == "entered":
        return lightest * cost.ravel()
    if rule == "mean":  # a step pays half of its dearer end, and a cell ends two steps
        return np.tile(lightest * cost.ravel() / 2, 2)
    least = np.full(cost.shape, np.inf)
    for vector, weight in mask.steps.items():
        here, there = overlap(vector, cost.shape)
        with np.errstate(invalid="ignore"):
            tolls = float(weight) * abs(cost[here] - cost[there])
        np.minimum(least[here], tolls, out=least[here], where=tolls > 0)
    return least.ravel()


def _cheapest_first(tolls: Array) -> tuple[tuple[float, ...], tuple[int, ...]]:
    """Running totals and counts, with each toll taken down to a power of two."""
    _, exponents = np.frexp(tolls[(tolls > 0) & (tolls < 2.0**_ROOM_BITS)])
    lowest = int(exponents.min(initial=_ROOM_BITS))
    counts = np.bincount(exponents - lowest)
    (present,) = counts.nonzero()
    totals = np.ldexp(counts[present].astype(np.float64), present + lowest - 1)
    return (0, *totals.cumsum().tolist()), (0, *counts[present].cumsum().tolist())
