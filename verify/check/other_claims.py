"""Other contracts that a map which fails may keep: the usual slips in saying what was computed.

None is named unless the whole map holds under it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import TypeVar

import numpy as np

from lattices.base.errors import InputError
from lattices.geometry.cost import COST_RULES
from lattices.geometry.domain import OUTSIDE, overlap
from lattices.geometry.linear import Vector
from verify.check import hints
from verify.check.claim import Claim
from verify.check.passes import Block, blocks
from verify.check.tally import Comparer, tally_up
from verify.contract.contract import grid
from verify.contract.units import Spacing
from verify.contract.values import marks_no_distance
from verify.documents.findings import WrongPoint

Result = TypeVar("Result")
Proposal = tuple[str, Claim]  # the flags that would declare it

_ZERO_LEVELS = (None, "rim", "face-rim")
_SPACING_DIGITS = (6, 16)  # significant ones; a spacing is tried with the fewest


def explanation(claim: Claim, first_wrong: WrongPoint) -> str | None:
    """A note on any flag under which the map holds."""
    return (
        other_contract(claim, first_wrong)
        or _first_that_holds(claim, first_wrong.point, (_outside_rules, _sources))
        or _other_spelling(claim)
    )


def other_contract(claim: Claim, first_wrong: WrongPoint) -> str | None:
    """A note on what else the map may measure or return."""
    families = (_results, _signs, _spacings, _cost_rules, _labels, _straight_lines)
    return _first_that_holds(claim, first_wrong.point, families)


def _other_spelling(claim: Claim) -> str | None:
    """A note on the scale, rounding, marker or frame under which the map holds."""
    instance = claim.instance
    distances = instance.distances_in(claim.values)
    whole = tuple(slice(0, side) for side in instance.shape)

    def exact_map(function: Callable[[Block], Result]) -> Iterator[Result]:
        return map(function, blocks(whole, instance.exact, distances, claim.domain, instance.mask))

    comparer = Comparer(instance.terms, instance.shape, whole_box=claim.domain is None)
    comparer, tally = tally_up(comparer, exact_map)
    # The tally is in the image's coarsest unit, so it only proposes.
    for other in hints.holding_conventions(comparer, tally, exact_map):
        changes = {name: getattr(other.conventions, name) for name in hints.RESPELLED}
        if _holds(claim.declaring(**changes)):
            return hints.note(hints.flags(other, instance.contract))
    frame = hints.wider_frame(comparer, tally) if tally.wrong.count else None
    return frame if frame and _holds(claim.declaring(ignore_border=tally.frame)) else None


def _first_that_holds(
    claim: Claim, point: Vector, families: tuple[Callable[[Claim], Iterator[Proposal]], ...]
) -> str | None:
    for family in families:
        for flags, other in family(claim):
            if _holds(other, first_at=point):
                return hints.note(flags)
    return None


def _holds(claim: Claim, first_at: Vector | None = None) -> bool:
    try:
        if first_at is not None and not claim.holds_at(first_at):
            return False
        return claim.judge().verdict == "holds"
    except InputError:  # it makes no sense, or is past a limit: that must not cost the verdict
        return False


def _results(claim: Claim) -> Iterator[Proposal]:
    declared = claim.contract.returns
    for returns in ("distance", "squared"):
        if declared not in (returns, "nearest"):
            other = claim.declaring(returns=returns, inside=None, zero_level=None)
            yield f"--returns {returns}", other


def _signs(claim: Claim) -> Iterator[Proposal]:
    conventions = claim.contract.conventions
    is_signed = conventions.returns == "signed"
    if conventions.returns == "nearest" or not (is_signed or (claim.values < 0).any()):
        return
    for zero_level, inside in product(_ZERO_LEVELS, (None, "negative")):
        flags = [] if is_signed else ["--returns signed"]
        if inside != conventions.inside:
            flags.append(f"--inside {inside or 'positive'}")
        if zero_level != conventions.zero_level:
            flags.append(f"--zero-level {zero_level or 'none'}")
        if flags:
            other = claim.declaring(returns="signed", inside=inside, zero_level=zero_level)
            yield " ".join(flags), other


def _spacings(claim: Claim) -> Iterator[Proposal]:
    tried = {claim.spacing or (1.0,) * claim.image.ndim}
    for spacing in (*hints.slips_of(claim.spacing), *_fitted_spacings(claim)):
        if spacing not in tried:
            tried.add(spacing)
            yield hints.spacing_flag(spacing), replace(claim, spacing=spacing)


def _fitted_spacings(claim: Claim) -> Iterator[Spacing]:
    """No cell beside a source is farther than the one step to it, and some are just that far."""
    instance, contract = claim.instance, claim.instance.contract
    if claim.cost is not None or contract.returns == "nearest":
        return
    lengths = []
    for step in map(tuple, np.eye(claim.image.ndim, dtype=int).tolist()):
        weight = instance.mask.weights.get(step)
        if weight is None:
            return
        here, there = overlap(step, instance.shape)
        differ = instance.image[here] != instance.image[there]
        beside = abs(np.concatenate([claim.values[here][differ], claim.values[there][differ]]))
        farthest = float(beside[~marks_no_distance(beside)].max(initial=0)) * contract.scale
        length = farthest**0.5 if contract.returns == "squared" else farthest
        lengths.append(length / weight if length > 0 else None)
    if not contract.is_euclidean and len(set(lengths) - {None}) < 2:
        return  # to stretch a mask evenly is to scale it, which has a flag and a rule of its own
    for digits in _SPACING_DIGITS:
        yield tuple(float(f"{length or 1:.{digits}g}") for length in lengths)


def _cost_rules(claim: Claim) -> Iterator[Proposal]:
    declared = claim.instance.contract.conventions
    if claim.cost is None:
        return
    for start_pays, rule in product((declared.start_pays, not declared.start_pays), COST_RULES):
        flags = [] if rule == declared.cost_rule else [f"--cost-rule {rule}"]
        if start_pays != declared.start_pays:
            flags.append("--start-pays" if start_pays else "no --start-pays")
        if flags:
            yield " and ".join(flags), claim.declaring(cost_rule=rule, start_pays=start_pays)


def _labels(claim: Claim) -> Iterator[Proposal]:
    labels = claim.image[claim.image != 0]
    if (labels == labels[:1]).all():
        return
    if claim.contract.conventions.multi_label:
        yield "--nonzero in place of --multi-label", claim.declaring(multi_label=False)
    else:
        yield "--multi-label", claim.declaring(multi_label=True)


def _straight_lines(claim: Claim) -> Iterator[Proposal]:
    axes = grid(claim.image.ndim)
    if not claim.contract.is_euclidean and claim.contract.metric.lattice == axes.lattice:
        contract = replace(claim.contract, mask=axes).with_conventions(metric="euclidean")
        yield "--metric euclidean in place of --mask", replace(claim, contract=contract)


def _outside_rules(claim: Claim) -> Iterator[Proposal]:
    declared = claim.instance.outside
    for rule in OUTSIDE:
        is_the_same = claim.contract.is_euclidean and "background" not in (rule, declared)
        if rule != declared and not is_the_same:
            other = replace(claim, contract=replace(claim.contract, outside=rule))
            yield f"--outside {rule}", other


def _sources(claim: Claim) -> Iterator[Proposal]:
    contract = claim.contract.with_other_sources()
    yield f"--distance-to {contract.sources}", replace(claim, contract=contract)
