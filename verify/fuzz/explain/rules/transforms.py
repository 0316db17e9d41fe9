"""Faults in which the target computes another transform, and does that rightly.

The evidence is the same for each: a model gives this map, and the target's maps of the panel.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import msgspec

from lattices.geometry.domain import Array, padded
from lattices.geometry.lattice import whole_periods
from lattices.masks.borders import border_points
from lattices.transform.two_scans import scan_order
from verify.cases.border import explain_border
from verify.cases.case import Case
from verify.documents.findings import Finding
from verify.fuzz.explain.diagnosis import Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.mask_difference import mask_difference
from verify.fuzz.explain.model import Model


def other_mask(failure: Failure) -> Diagnosis | None:
    """Another mask gives these maps: with a wrong weight, an extra vector or a missing one."""
    model = failure.departure("mask")
    if model is None or model.mask is None:
        return None
    scale = float(failure.case.contract.scale)
    difference = mask_difference(failure.case.mask, model.mask, scale)
    if difference is None:
        return None
    belief = replace(failure.belief, mask=model.mask)
    return replace(difference, shows=_changes_a_distance(failure, model, belief), belief=belief)


def other_scale(failure: Failure) -> Diagnosis | None:
    """Another scale gives these maps."""
    model = failure.departure("scale")
    if model is None:
        return None
    scale = model.conventions.scale
    is_vague = model.conventions.tolerance or model.conventions.absolute_tolerance
    return Diagnosis(
        "scale",
        why=f"The map is right but for its scale, which is {'about ' if is_vague else ''}{scale}.",
        fix=f"If that is meant, declare it with --scale {scale}.",
        shows=model.explains,
        belief=replace(failure.belief, conventions=model.conventions),
    )


def other_rounding(failure: Failure) -> Diagnosis | None:
    """Another rounding gives these maps."""
    model = failure.departure("rounding")
    if model is None:
        return None
    mode = model.conventions.rounding
    return Diagnosis(
        "rounding",
        why=f"The map is right but for its rounding, which is {mode}.",
        fix=f"If that is documented, declare it with --rounding {mode}.",
        shows=model.explains,
        belief=replace(failure.belief, conventions=model.conventions),
    )


def other_outside_rule(failure: Failure) -> Diagnosis | None:
    """Another outside rule gives these maps."""
    model = failure.departure("outside")
    if model is None:
        return None
    belief = replace(failure.belief, outside=model.outside)
    return Diagnosis(
        "outside-rule",
        why=f"This is the map for outside '{model.outside}', not '{failure.case.outside}'.",
        fix=f"If that is meant, declare it with --outside {model.outside}.",
        shows=_changes_a_distance(failure, model, belief),
        belief=belief,
    )


def border_point(failure: Failure) -> Diagnosis | None:
    """Two scans give these maps, foreground is on the border, and a background border cures it."""
    model = failure.departure("scans")
    if model is None or not _background_border_cures(failure, model):
        return None
    belief = replace(failure.belief, order=model.order)
    in_a_domain = failure.case.contract.takes("domain") and failure.case.domain is not None
    order = model.order or scan_order(None, failure.case.mask.ndim)
    return Diagnosis(
        "border-point",
        why="",
        shows=_changes_a_distance(failure, model, belief),
        belief=belief,
        elaborate=_with_more_scans if in_a_domain else partial(explain_border, order=order),
    )


def _with_more_scans(finding: Finding, case: Case) -> Finding:
    return msgspec.structs.replace(
        finding,
        why="Its maps are those of two scans, which cannot follow a path that turns around a wall.",
        fix="Scan until nothing changes, or use Dijkstra's algorithm.",
    )


def _changes_a_distance(
    failure: Failure,
    model: Model,
    with_the_fault: Model,
) -> Callable[[Case, Array], bool]:
    """A smaller case shows the fault if the model still gives its map, and the fault matters."""
    without_the_fault = failure.belief

    def shows(case: Case, values: Array) -> bool:
        return model.explains(case, values) and with_the_fault.differs_from(without_the_fault, case)

    return shows


def _background_border_cures(failure: Failure, model: Model) -> bool:
    """Theorem 3.1: both with its border points made background, and in a frame of background."""
    case = failure.case
    border = border_points(case.shape, case.mask, domain=case.domain)
    if not (border & case.foreground).any():
        return False
    frame = [whole_periods(reach, case.mask.lattice) for reach in case.mask.reach]
    cleared = replace(case, foreground=case.foreground & ~border)
    framed = case.with_image(padded(case.foreground & case.cells, frame, False))
    without_scans = replace(model, order=None)
    for cure in (cleared, framed):
        if failure.harness.accepts(cure.shape):
            values = failure.harness.map_of(cure)
            if values is None or not without_scans.explains(cure, values):
                return False
    return True
