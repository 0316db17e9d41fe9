"""Faults in how a target reads its further inputs, or in which result it gives."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from lattices.geometry.domain import Array
from verify.cases.case import Case
from verify.fuzz.explain.diagnosis import WRONG_VALUE, Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.model import Model
from verify.fuzz.explain.slips import Slip, slips_under

# Each input, with what the same image is once that has no effect.
_WITH_ONES = {
    "labels": "with one label for all its foreground",
    "spacing": "with a spacing of 1",
    "cost": "with a cost of 1 in each cell",
    "domain": "with no walls",
}


def known_slip(failure: Failure) -> Diagnosis | None:
    """One or two of the usual slips give this map, and the target's maps of the panel."""
    case, belief, knowledge = failure.case, failure.belief, failure.knowledge
    if knowledge.harness.resolved.ours:
        return None
    fitting = knowledge.remembered("slips", (case.mask, belief), lambda: _fitting_slips(failure))
    for slips in fitting:
        model = _with(belief, *slips)
        # Where a slip leaves no source, any map would pass. Then only the panel can speak for it.
        has_evidence = not model.view(case).empty or belief.misses(knowledge.panel(case), allowed=0)
        if has_evidence and model.explains(case, failure.values):
            return _diagnosis(failure, slips)
    return None


def _with(model: Model, *slips: Slip) -> Model:
    return replace(model, slips=(*model.slips, *slips))


def _fitting_slips(failure: Failure) -> list[tuple[Slip, ...]]:
    belief = failure.belief
    panel = failure.knowledge.panel(failure.case)
    if all((sample.values == 0).all() for sample in panel):
        return []  # slips that make every step free would explain a target that computes nothing
    known_kinds = {slip.kind for slip in belief.slips}
    slips = [slip for slip in slips_under(failure.case.contract) if slip.kind not in known_kinds]

    def fits(chosen: tuple[Slip, ...]) -> bool:
        return not _with(belief, *chosen).misses(panel, allowed=0)

    singles: list[tuple[Slip, ...]] = [(slip,) for slip in slips if fits((slip,))]
    if singles or failure.case.contract.is_plain:
        return singles
    pairs = (pair for pair in combinations(slips, 2) if pair[0].kind != pair[1].kind)
    return list(filter(fits, pairs))


def _diagnosis(failure: Failure, slips: tuple[Slip, ...]) -> Diagnosis:
    """Of two slips, one that this map needs. The other is found from a later failure."""
    belief = failure.belief
    model = _with(belief, *slips)

    def matters(slip: Slip, case: Case, values: Array) -> bool:
        without_it = _with(belief, *(other for other in slips if other != slip))
        return not without_it.explains(case, values)

    slip = next((each for each in slips if matters(each, failure.case, failure.values)), slips[0])

    def shows(case: Case, values: Array) -> bool:
        sees_a_source = not model.view(case).empty  # or else any map would pass for the model's
        return sees_a_source and model.explains(case, values) and matters(slip, case, values)

    return Diagnosis(slip.kind, slip.why, slip.fix, shows, belief=_with(belief, slip))


def only_with_an_input(failure: Failure) -> Diagnosis | None:
    """The same image is right once one of its further inputs is all ones."""
    knowledge = failure.knowledge
    if failure.case.contract.is_plain or WRONG_VALUE in knowledge.signatures:
        return None  # with other inputs, such a fault may merely not show
    known_first = sorted(_WITH_ONES, key=lambda name: name not in knowledge.signatures)
    name = next((name for name in known_first if _is_needed(failure, failure.case, name)), None)
    if name is None:
        return None
    return Diagnosis(
        name,
        f"The same image gives the right map {_WITH_ONES[name]}.",
        shows=lambda case, _: _is_needed(failure, case, name),
    )


def _is_needed(failure: Failure, case: Case, name: str) -> bool:
    if getattr(case, name) is None:
        return False
    ones = np.ones(case.shape) if name == "cost" else None  # so that it has a cost's tolerance
    return failure.knowledge.passes(replace(case, **{name: ones}))  # type: ignore[arg-type]
