"""The rows that tell what is wrong at a point, and by which way its distance is reached."""

import numpy as np
from msgspec import UNSET, UnsetType

from lattices.base.numbers import Number
from lattices.geometry.linear import spell, subtract
from verify.documents.base import Point, Value
from verify.documents.findings import Finding, MapCheck
from verify.report.contract_text import is_euclidean
from verify.report.words import Rows, spell_exactly, spell_value

_MOST_STOPS = 7  # of a path that is spelled in full


def point_rows(finding: Finding) -> Rows:
    rows = []
    if finding.point is not None:
        text = _spell_values(finding.actual, finding.expected)
        if finding.conventions.returns == "nearest":
            source = next(iter(finding.nearest or finding.path), None)
            text = _spell_choice(finding.named, finding.actual, source, finding.expected)
        if finding.wrong_points > 1:
            text += f"; {finding.wrong_points} points are wrong"
        rows.append((f"at {spell(finding.point)}", text))
    if len(finding.path) > 1 and is_euclidean(finding.mask_name):
        rows.append(("straight", _spell_line(finding)))
    elif len(finding.path) > 1:
        rows.append(("shortest", _spell_path(finding)))
    return rows


def first_wrong_rows(result: MapCheck) -> Rows:
    if not (first := result.first_wrong):
        return []
    text = _spell_values(first.actual, first.expected)
    if result.conventions.returns == "nearest":
        text = _spell_choice(result.named, first.actual, None, first.expected)
    return [(f"at {spell(first.point)}", text), ("wrong points", str(result.wrong_points))]


def _spell_values(actual: Value, expected: Value) -> str:
    got, due = _told_apart(actual, expected)
    return f"got {got}, expected {due}"


def _told_apart(actual: Value, expected: Value) -> tuple[str, str]:
    """With all their digits, if the usual ones are the same."""
    got, due = spell_value(actual), spell_value(expected)
    if not isinstance(actual, int | float) or not isinstance(expected, int | float):
        return got, due
    if spell_value(float(actual)) == spell_value(float(expected)):
        return spell_exactly(actual), spell_exactly(expected)
    return got, due


def _spell_choice(
    named: Point | UnsetType, actual: Value, source: Point | None, expected: Value
) -> str:
    """`actual` is the distance of the cell that was named, and `expected` that of a nearest one."""
    got, due = _told_apart(actual, expected)
    if named is UNSET:
        choice = "named no cell of the image"
    elif expected is None:
        choice = f"named {spell(named)}"
    elif actual in (None, "nan"):
        choice = f"named {spell(named)}, which is no source within reach"
    else:
        choice = f"named {spell(named)} at distance {got}"
    if expected is None:
        return f"{choice}, and no source can be reached"
    return f"{choice}, and {'the nearest' if source is None else spell(source)} is at {due}"


def _spell_line(finding: Finding) -> str:
    """Its two ends, and Pythagoras's sum."""
    start, end = finding.path[0], finding.path[-1]
    spacing = finding.spacing or (1,) * len(start)
    legs = [
        str(abs(cells)) if length == 1 else f"({abs(cells)} × {spell_exactly(length)})"
        for cells, length in zip(subtract(end, start), spacing)
        if cells
    ]
    total = " + ".join(f"{leg}²" for leg in legs)
    if finding.conventions.returns != "squared":
        total = f"√({total})" if len(legs) > 1 else legs[0].strip("()")
    return f"{spell(start)} → {spell(end)}    {total}"


def _spell_path(finding: Finding) -> str:
    stops = [spell(point) for point in finding.path]
    cost = " + ".join(_spell_step(weight, finding) for weight in finding.path_weights)
    if len(stops) > _MOST_STOPS:
        stops = [*stops[:3], "…", *stops[-2:]]
        cost = f"{len(finding.path_weights)} steps"
    if finding.conventions.start_pays:
        cost = f"{spell_value(_cost_at(finding.path[0], finding))} to start + {cost}"
    if finding.conventions.returns == "squared":
        cost = f"({cost})²"
    return f"{' → '.join(stops)}    {cost}"


def _spell_step(weight: Number, finding: Finding) -> str:
    """A mask's own weight has all its digits, since the user wrote them."""
    return spell_value(weight) if finding.conventions.takes else str(weight)


def _cost_at(point: Point, finding: Finding) -> float:
    return finding.cost[np.ravel_multi_index(point, finding.shape)] if finding.cost else 1
