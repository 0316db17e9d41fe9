"""The usual slips: a target computes rightly, but from other inputs or to another result.

Each is a change to a case, after which the case's exact map is the one that such a target gives.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

import numpy as np

from lattices.geometry.domain import Array
from lattices.geometry.linear import spell
from verify.cases.case import Case
from verify.contract.contract import Contract, grid
from verify.contract.conventions import COST_RULES, EUCLIDEAN

DISTANCE_TO = "distance-to"
METRIC = "metric"
RESULT = "result"

_WHAT_A_STEP_PAYS = {
    "entered": "the cost of the cell that it enters",
    "mean": "the mean of the costs at its two ends",
    "difference": "the difference of the costs at its two ends",
}
_WHERE_ZERO_IS = {
    None: "between the foreground and the background, so that no cell is 0",
    "rim": "on the foreground cells that touch the background, even at a corner",
    "face-rim": "on the foreground cells that share a face with the background",
}
_NARROW_LABEL_TYPES = ("uint8", "uint16", "float32", "uint32", "float64")
_MOST_AXES_TO_PERMUTE = 3

Change = Callable[[Case], Case]


@dataclass(frozen=True)
class Slip:
    kind: str  # of the finding. Two slips of one kind exclude each other.
    why: str
    fix: str
    change: Change = field(compare=False)


def slips_under(contract: Contract) -> Iterator[Slip]:
    """The likeliest first."""
    yield from _of_the_result(contract)
    if contract.takes("spacing"):
        yield from _of_the_spacing(contract)
    if contract.takes("cost"):
        yield from _of_the_cost(contract)
    if contract.takes("domain"):
        yield from _of_the_domain()
    if contract.conventions.multi_label:
        yield from _of_the_labels(contract)
    yield from _of_the_metric(contract)


def _declare(flags: str) -> str:
    return f"If that is meant, declare it with {flags}."


def _under(**conventions: Any) -> Change:
    return lambda case: replace(case, contract=case.contract.with_conventions(**conventions))


def _of_the_result(contract: Contract) -> Iterator[Slip]:
    conventions = contract.conventions
    if contract.returns == "distance":
        why = "It returns the squared distance."
        yield Slip(RESULT, why, _declare("--returns squared"), _under(returns="squared"))
    if contract.returns == "distance" and not (conventions.multi_label or conventions.start_pays):
        why = "It returns a signed map, which is negative on the background."
        yield Slip(RESULT, why, _declare("--returns signed"), _under(returns="signed"))
    if contract.returns in ("squared", "signed"):
        why = f"It returns the plain distance, which is not {contract.returns}."
        change = _under(returns=None, inside=None, zero_level=None)
        yield Slip(RESULT, why, _declare("--returns distance"), change)
    if contract.returns == "signed":
        yield from _of_the_sign(contract)
    elif not contract.is_plain and not conventions.multi_label:
        found = contract.with_other_sources().sources
        why = f"It measures to the {found} cells of its input, not to the {contract.sources} ones."
        yield Slip(DISTANCE_TO, why, _declare(f"--distance-to {found}"), _with_other_sources)


def _with_other_sources(case: Case) -> Case:
    return replace(case, foreground=~case.foreground)


def _of_the_sign(contract: Contract) -> Iterator[Slip]:
    conventions = contract.conventions
    other = None if conventions.inside else "negative"
    why = f"Its sign is flipped: it is {other or 'positive'} on the foreground."
    yield Slip("sign", why, _declare(f"--inside {other or 'positive'}"), _under(inside=other))
    for level, place in _WHERE_ZERO_IS.items():
        if level != conventions.zero_level:
            fix = _declare(f"--zero-level {level or 'none'}")
            yield Slip("zero-level", f"Its zero level is {place}.", fix, _under(zero_level=level))


def _respaced(change: Callable[[tuple[float, ...]], Any]) -> Change:
    return lambda case: replace(case, spacing=case.spacing and tuple(change(case.spacing)))


def _in_order(axes: tuple[int, ...]) -> Change:
    return _respaced(lambda spacing: [spacing[axis] for axis in axes])


def _of_the_spacing(contract: Contract) -> Iterator[Slip]:
    ndim = contract.metric.ndim
    kind = "spacing-misread"
    in_order = "The spacing is in the order of the array's axes: the first is for axis 0."
    yield Slip(kind, "It ignores the spacing.", "", lambda case: replace(case, spacing=None))
    if ndim == 1:
        return
    usual = tuple(range(ndim))
    why = "It takes the spacing reversed, with the last axis first."
    yield Slip(kind, why, in_order, _in_order(usual[::-1]))
    for axes in permutations(usual) if ndim <= _MOST_AXES_TO_PERMUTE else ():
        if axes not in (usual, usual[::-1]):
            why = f"It applies the spacing to the wrong axes: they get the values {spell(axes)}."
            yield Slip(kind, why, in_order, _in_order(axes))
    for axis in usual:
        why = f"It takes the spacing of axis {axis} for every axis."
        yield Slip(kind, why, "", _in_order((axis,) * ndim))
        why = f"It ignores the spacing of axis {axis}."
        yield Slip(kind, why, "", _without_spacing_along(axis))
    if contract.is_euclidean:
        why = "It multiplies each square by the spacing, and not by the square of the spacing."
        yield Slip(kind, why, "", _respaced(lambda spacing: np.sqrt(spacing).tolist()))


def _without_spacing_along(axis: int) -> Change:
    return _respaced(lambda spacing: (*spacing[:axis], 1.0, *spacing[axis + 1 :]))


def _recosted(change: Callable[[Array], Array]) -> Change:
    return lambda case: case if case.cost is None else replace(case, cost=change(case.cost))


def _of_the_cost(contract: Contract) -> Iterator[Slip]:
    conventions = contract.conventions
    for rule in COST_RULES:
        if rule != conventions.cost_rule:
            why = f"It has another cost rule, {rule}: a step pays {_WHAT_A_STEP_PAYS[rule]}."
            yield Slip("cost-rule", why, _declare(f"--cost-rule {rule}"), _under(cost_rule=rule))
    if conventions.start_pays:
        why = "Its paths start at 0: the start does not pay its own cost."
        yield Slip(
            "start-pays", why, "If that is meant, drop --start-pays.", _under(start_pays=False)
        )
    elif contract.returns != "signed" and not conventions.multi_label:
        why = "The start pays: its paths begin at the cost of their source, and not at 0."
        yield Slip("start-pays", why, _declare("--start-pays"), _under(start_pays=True))
    kind = "cost-misread"
    yield Slip(kind, "It ignores the cost.", "", lambda case: replace(case, cost=None))
    yield Slip(kind, "It cuts each cost down to a whole number.", "", _recosted(np.floor))
    why = "It takes a cost of zero for a wall."
    fix = "A step that costs nothing is still a step. A sparse matrix drops such edges."
    yield Slip(kind, why, fix, lambda case: _with_walls_at_zero(case, but_for_sources=True))
    yield Slip(kind, f"{why} So it loses a source there.", fix, _with_walls_at_zero)


def _with_walls_at_zero(case: Case, *, but_for_sources: bool = False) -> Case:
    if case.cost is None:
        return case
    is_open = (case.cost > 0) | (case.background & but_for_sources)
    return replace(case, domain=case.cells & is_open)


def _of_the_domain() -> Iterator[Slip]:
    kind = "domain-misread"
    yield Slip(kind, "It ignores the domain.", "", lambda case: replace(case, domain=None))
    why = "It takes background that is outside the domain for a source."
    fix = "A cell outside the domain is no source, whatever the image holds there."
    yield Slip(kind, why, fix, lambda case: replace(case, domain=case.cells | ~case.foreground))


def _of_the_labels(contract: Contract) -> Iterator[Slip]:
    kind = "labels-merged"
    why = "Labels that touch are merged: it measures to the cells of 0 alone."
    yield Slip(kind, why, "If that is meant, drop --multi-label.", _under(multi_label=False))
    if np.dtype(contract.conventions.dtype).kind != "u":
        why = "It takes labels below 0 for background."
        yield Slip(kind, why, "Test a label with != 0, and not with > 0.", _without_negative_labels)
    for narrow in _NARROW_LABEL_TYPES:
        if not np.can_cast(contract.conventions.dtype, narrow) or narrow == "float64":
            why = f"Large labels are merged or lost, as they would be in {narrow}."
            fix = "Compare labels in their own type, or declare a narrower one with --dtype."
            yield Slip(kind, why, fix, _with_labels_in(narrow))


def _without_negative_labels(case: Case) -> Case:
    if case.labels is None:
        return case
    return replace(case, foreground=case.foreground & (case.labels > 0))


def _with_labels_in(dtype: str) -> Change:
    def change(case: Case) -> Case:
        if case.labels is None:
            return case
        whole = case.labels.astype(np.int64) if case.labels.dtype.kind == "f" else case.labels
        labels = whole.astype(dtype)
        return replace(case, labels=labels, foreground=case.foreground & (labels != 0))

    return change


def _of_the_metric(contract: Contract) -> Iterator[Slip]:
    lattice = contract.metric.lattice
    has_walls = contract.takes("domain") or contract.takes("cost") or contract.random_domains
    if contract.is_euclidean or has_walls or lattice != grid(lattice.ndim).lattice:
        return

    def change(case: Case) -> Case:
        straight = replace(
            case.contract.with_conventions(metric=EUCLIDEAN), mask=grid(lattice.ndim)
        )
        return replace(case, contract=straight)

    why = "It measures along straight lines, and not by the steps of a mask."
    yield Slip(METRIC, why, _declare("--metric euclidean"), change)
