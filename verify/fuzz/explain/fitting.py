"""Fitting a model to a target whose mask is not known.

The distances around one background point suggest masks and conventions. Each guess is then tried,
under each way to treat the border, on the target's maps of a panel of other images.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from math import inf
from typing import NamedTuple

import numpy as np

from lattices.base.errors import InputError
from lattices.geometry.domain import OUTSIDE
from lattices.geometry.lattice import BUILT_IN, Lattice
from lattices.geometry.linear import Vector, hermite
from lattices.masks.catalogue import CATALOGUE
from lattices.masks.mask import Mask
from lattices.transform.two_scans import Order
from verify.cases.case import Case
from verify.contract.contract import Contract
from verify.contract.rounding import ROUNDINGS
from verify.contract.values import expected_value
from verify.fuzz.explain import habits
from verify.fuzz.explain.model import C_ORDER, Model, Sample, scan_orders
from verify.fuzz.explain.observation import (
    Distances,
    as_a_root,
    irreducible,
    is_closed,
    precision_of,
    read_distances,
    resolution,
    spelled,
)
from verify.fuzz.explain.panel import sample_panel
from verify.fuzz.run.harness import Harness

# By dimension, the largest coordinate of a mask vector that is looked for.
_RADII = {1: 12, 2: 6, 3: 4, 4: 2}
_RADIUS_PAST_4D = 1
_RADII_IN_A_SIDE = 4

_LARGEST_SCALE = 40  # a divisor is a mask's first weight, and those in use are smaller
_NEARLY_WHOLE = 2e-6  # relative: some float32 roundings


class Reading(NamedTuple):
    seen: Distances  # around one background point
    steps: Distances  # the least mask that gives the nearer ones


class Fit(NamedTuple):
    model: Model
    misses: int  # points of the panel
    panel: list[Sample]
    steps: Distances


def read_around_a_point(harness: Harness, like: Case) -> Reading | None:
    radius = _RADII.get(like.mask.ndim, _RADIUS_PAST_4D)
    max_size = like.contract.conventions.max_size
    if max_size:
        radius = min(radius, (max_size - 1 - 2 * like.contract.frame) // _RADII_IN_A_SIDE)
    seen = read_distances(harness, like, radius, more=1) or {}
    near = {vector: seen[vector] for vector in seen if max(map(abs, vector)) <= radius}
    return Reading(seen, irreducible(near)) if near else None


def fit_with_habits(harness: Harness, like: Case, reading: Reading) -> Fit | None:
    """With a marker of "no distance" if the target has one, and then with a frame if it must."""
    fit = _fit_with_a_marker(harness, like) or _best_fit(harness, like, reading)
    if fit is None or not fit.misses or "ignore_border" in like.contract.stated:
        return fit
    width = _frame_that_explains(harness, like, fit)
    if width is None:
        return fit
    framed = blank(like.contract.with_conventions(ignore_border=width), like.mask)
    inner = read_around_a_point(harness, framed)
    better = inner and fit_with_habits(harness, framed, inner)
    return better if better and not better.misses else fit


def _frame_that_explains(harness: Harness, like: Case, fit: Fit) -> int | None:
    """The frame may have made the wrong outside rule the nearest, so each is tried."""
    assert fit.model.mask is not None
    with_its_mask = blank(like.contract, fit.model.mask)
    for model in _at_each_border(fit.model):
        width = habits.suspected_frame(model, fit.panel)
        if not width or not habits.is_wrong_on_every_face(model, fit.panel):
            continue
        if habits.is_right_inside(harness, model, with_its_mask, width):
            return width
    return None


def _fit_with_a_marker(harness: Harness, like: Case) -> Fit | None:
    """A marker may also fill the cells off the lattice, so the distances are read anew."""
    if "no_distance" in like.contract.stated:
        return None
    empty = habits.maps_without_background(harness, like)
    marker = habits.marker_at_the_centre(empty)
    if marker is None or _is_a_usual_marker(empty[0]):
        return None
    marked = blank(like.contract.with_conventions(no_distance=marker), like.mask)
    reading = read_around_a_point(harness, marked)
    fit = reading and _best_fit(harness, marked, reading)
    return fit if fit and not fit.misses else None


def _is_a_usual_marker(empty: Sample) -> bool:
    return not empty.case.wrong(empty.values)[habits.centre(empty.case)]


def blank(contract: Contract, mask: Mask) -> Case:
    """A case that only says which lattice and conventions others are for."""
    outside = "confined" if contract.takes("domain") or contract.takes("cost") else "free"
    return Case(np.ones((1,) * mask.ndim, bool), replace(contract, mask=mask, outside=outside))


def guesses(seen: Distances, steps: Distances, given: Contract) -> Iterator[Model]:
    """Masks and conventions that might give the distances seen, the plainest first."""
    known = Model(given.conventions)
    weights = {vector: distance * float(given.scale) for vector, distance in steps.items()}
    lattice = _lattice_of(list(weights), len(next(iter(weights))))
    if is_closed(seen, steps):
        divisor = _whole_divisor(weights, _LARGEST_SCALE if given.scale == 1 else 1)
        if divisor:
            whole = {vector: round(weight * divisor) for vector, weight in weights.items()}
            scaled = known.with_conventions(scale=divisor) if divisor > 1 else known
            yield replace(scaled, mask=_simplest(lattice, whole))
        gap = resolution(steps.values())
        spellings = {
            vector: as_a_root(weight, gap) or spelled(weight) for vector, weight in weights.items()
        }
        yield replace(known, mask=_simplest(lattice, spellings))
    if precision_of(steps) == 0:  # whole numbers may be rounded ones, which hide their weights
        rounded = _rounded_known_masks(lattice, known)
        yield from (model for model in rounded if _gives_its_weights(model, seen))


def weight_error(steps: Distances, contract: Contract) -> Fraction:
    """How far the mask's weights are from those that were read, and what a reading may be off."""
    if precision_of(steps) == 0:
        return Fraction(0)
    weights = contract.metric.weights
    gaps = [
        abs(Fraction(seen) * contract.scale / weights[step] - 1) for step, seen in steps.items()
    ]
    return max(gaps).limit_denominator(2**60) + Fraction(resolution(steps.values()))


def _gives_its_weights(model: Model, seen: Distances) -> bool:
    """A quick test: each vector of its mask was seen with its weight, as that would be reported."""
    contract = Contract(model.mask, conventions=model.conventions)
    return all(
        seen.get(vector, 0) == expected_value(units, contract)
        for vector, units in contract.metric.steps.items()
    )


def _whole_divisor(weights: Distances, largest: int) -> int | None:
    """The least number by which whole weights may have been divided to give these."""
    for divisor in range(1, largest + 1):
        multiples = [weight * divisor for weight in weights.values()]
        if all(abs(whole - round(whole)) <= _NEARLY_WHOLE * whole for whole in multiples):
            return divisor
    return None


def _rounded_known_masks(lattice: Lattice, known: Model) -> Iterator[Model]:
    catalogue = sorted(map(Mask.parse, CATALOGUE), key=lambda mask: mask.denominator)
    for mask, rounding in product(catalogue, ROUNDINGS):
        if mask.lattice.basis == lattice.basis:
            scale = min(mask.steps.values()) if mask.denominator == 1 else 1
            yield replace(known.with_conventions(scale=scale, rounding=rounding), mask=mask)


def _lattice_of(vectors: list[Vector], ndim: int) -> Lattice:
    """The lattice that the target reaches. A mask with hexagonal symmetry is told apart later."""
    basis = hermite(vectors)
    if len(basis) < ndim:
        return BUILT_IN[f"z{ndim}"]
    for known in BUILT_IN.values():
        if known.basis == basis:
            return known
    return Lattice.parse({"basis": basis})


def _simplest(lattice: Lattice, weights: Mapping[Vector, object]) -> Mask:
    """The mask on whichever lattice with these points spells it in the fewest words."""
    alike = [known for known in BUILT_IN.values() if known.basis == lattice.basis] or [lattice]
    masks = [Mask(known, weights, symmetry="none") for known in alike]
    return min(masks, key=lambda mask: len(str(mask)))


def _best_fit(harness: Harness, like: Case, reading: Reading) -> Fit | None:
    best: Fit | None = None
    panel: list[Sample] = []
    with suppress(InputError):  # what was read may be no mask at all
        for guess in guesses(*reading, like.contract):
            assert guess.mask is not None
            panel = panel or sample_panel(harness, blank(like.contract, guess.mask))
            is_plainest = best is None and not guess.conventions.rounding
            orders = scan_orders(guess.mask.ndim) if is_plainest else [C_ORDER]
            for model in _at_each_border(guess, orders):
                to_beat = best.misses if best else inf
                misses = model.misses(panel, allowed=to_beat)
                if misses < to_beat:
                    best = Fit(model, misses, panel, reading.steps)
            if best and best.misses == 0:
                break
    return best if panel else None


def _at_each_border(model: Model, orders: Sequence[Order] = (C_ORDER,)) -> list[Model]:
    by_rules = [replace(model, outside=rule, order=None) for rule in OUTSIDE]
    return by_rules + [replace(model, outside=None, order=order) for order in orders]
