"""From a failing case to a finding: the place, the values there, and the shortest path to it."""

import numpy as np
from msgspec import UNSET
from msgspec.structs import replace

from lattices.geometry.domain import Array, Cells, points, window
from lattices.geometry.linear import Vector, add
from lattices.masks.borders import border_points
from lattices.masks.distances import NONE
from verify.cases.case import Case
from verify.cases.route import nearest_sources, route_to
from verify.contract.results import named_cells
from verify.contract.values import expected_value, reported
from verify.documents.base import Value
from verify.documents.findings import Cell, Finding, Target

# The side of the part of an image that a finding stores for its picture, by dimension.
_EXCERPT_SIDES = {1: 24, 2: 14, 3: 6}
_EXCERPT_SIDE_PAST_3D = 3


def describe(
    kind: str,
    target: Target,
    case: Case,
    actual: Array | None,
    focus: Cells | None = None,
    *,
    wrong: Cells | None = None,
) -> Finding:
    """The facts of a failure.

    `actual` is None if the target gave no map. Where a map has several faults, `focus` marks the
    points of this one. `wrong` is for a caller who knows those points with no tolerance.
    """
    finding = _about_the_input(kind, target, case)
    if wrong is None:
        wrong = np.zeros(case.shape, bool) if actual is None else case.wrong(actual)
    if actual is None or not wrong.any():
        origin = (0,) * case.mask.ndim
        return replace(finding, cells=_excerpt(case, None, wrong, origin))

    point = _nearest_wrong_point(case, wrong, focus)
    route = route_to(case, point)
    # A short integer type's maximum is a real value, where distances run past it.
    is_short_integer = actual.dtype.kind in "iu" and actual.dtype.itemsize <= 2
    ran_past_it = kind in ("saturation", "overflow") and case.exact[point] != NONE
    value = case.actual_at(actual, point)
    if is_short_integer and ran_past_it:
        value = reported(actual[point], literal=True)
    if case.contract.returns == "nearest":
        named, nearest = case.named_at(actual, point), nearest_sources(case, point)
        finding = replace(finding, named=named or UNSET, nearest=nearest or UNSET)
    return replace(
        finding,
        point=point,
        expected=case.expected_at(point),
        actual=value,
        wrong_points=int(wrong.sum()),
        confirmed_by=route.confirmed_by,
        path=route.path,
        path_weights=route.weights,
        cells=_excerpt(case, actual, wrong, point),
    )


def _about_the_input(kind: str, target: Target, case: Case) -> Finding:
    image = case.stored()
    return Finding(
        kind=kind,
        target=target,
        mask=case.contract.mask_document,
        mask_name=case.contract.metric_name,
        outside=case.outside,
        conventions=case.contract.conventions,
        shape=case.shape,
        background=image.background,
        excluded=image.excluded,
        layout=case.layout,
        foreground_values=case.foreground_values or UNSET,
        earlier=tuple(earlier.stored() for earlier in case.earlier),
        spacing=image.spacing or UNSET,
        cost=image.cost or UNSET,
        labels=image.labels or UNSET,
    )


def _nearest_wrong_point(case: Case, wrong: Cells, focus: Cells | None) -> Vector:
    """The one nearest the background. Those beyond it may only have inherited its error."""
    if focus is not None and (wrong & focus).any():
        wrong = wrong & focus
    nearest = case.exact[wrong].argmin()
    return tuple(np.argwhere(wrong)[nearest].tolist())


def _excerpt(case: Case, actual: Array | None, wrong: Cells, centre: Vector) -> tuple[Cell, ...]:
    """The cells around a point."""
    most = _EXCERPT_SIDES.get(case.mask.ndim, _EXCERPT_SIDE_PAST_3D)
    size = [min(side, most) for side in case.shape]
    centred = np.subtract(centre, most // 2)
    corner = np.clip(centred, 0, np.subtract(case.shape, size)).tolist()
    border = border_points(case.shape, case.mask, domain=case.domain)
    shown = (add(corner, offset) for offset in points(case.cells[window(corner, size)]))
    lengths = None  # of the sources that it names, for all cells in one search
    if actual is not None and case.contract.returns == "nearest":
        lengths = case.lengths_to(named_cells(actual, case.shape))

    def shown_value(point: Vector) -> Value:
        if lengths is not None:
            return expected_value(lengths[point], case.terms)
        return None if actual is None else case.actual_at(actual, point)

    return tuple(
        Cell(
            point=point,
            background=bool(case.background[point]),
            border=bool(border[point]) and not case.contract.is_euclidean,
            wrong=bool(wrong[point]),
            expected=case.expected_at(point),
            actual=shown_value(point),
        )
        for point in shown
    )
