"""Judging a run's answers: against the contract, and against what its baseline knows."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec

from lattices.geometry.domain import spell_shape
from verify.cases.case import RANDOM_MASK, Case
from verify.cases.stack import Stack
from verify.cases.stored import stored_case, stored_contract
from verify.documents.findings import CONTRADICTION, Finding
from verify.fuzz.baseline import (
    Tallies,
    Tally,
    extents_of,
    needs_an_extent,
    tally_of_case,
    tally_of_maps,
)
from verify.fuzz.investigate import Investigation
from verify.fuzz.plan.drawn import RANDOM
from verify.fuzz.run.answers import StackAnswers, any_in_each
from verify.fuzz.run.growth import TooSlow, patient_answer
from verify.fuzz.run.harness import Harness, fails
from verify.fuzz.run.ledger import Ledger
from verify.targets.worker import Outcome

KNOWN = "known findings"

_NO_EXTENT = (
    "The baseline does not record how far its faults reach, so a new fault that is much like a "
    "known one may pass for it. Run with --update-baseline once."
)
_ANOTHER_SEED = (
    "Nothing that the baseline records has become worse. The run fails on a random image that the "
    "baseline has not seen, so the fault may be an old one. Run with the --seed that recorded the "
    "baseline. If that holds, keep to that seed, or add this finding with --update-baseline."
)
_ONLY_THIS_SEED = (
    "Only random images have failed, so a run with another seed may miss the fault, and so may its "
    "baseline. Record a baseline with this --seed, and keep to it."
)


class _Regression(NamedTuple):
    case: Case
    outcome: Outcome
    why: str


class Judge:
    def __init__(
        self, harness: Harness, ledger: Ledger, known: Sequence[Finding], *, recording: bool
    ) -> None:
        """`known` has the baseline's findings for this run. `recording` is to make a new one."""
        self._harness = harness
        self._ledger = ledger
        self._known = known
        self._recording = recording
        self._tallies = Tallies(() if recording else known)
        self._regression: _Regression | None = None
        self._findings_by_chance = 0  # from random images that are in no record
        self._a_fixed_case_failed = False  # one that no seed changes
        self.investigation = Investigation(harness, for_a_baseline=recording)
        self.fixed: list[Finding] = []

    def replay_known(self) -> None:
        """A stored case that fails in another way is a failure like any other, once all are in."""
        replays = [self._replay(stored) for stored in self._known if stored.kind != CONTRADICTION]
        still_known = list(self.investigation.findings)
        for changed in filter(None, replays):
            self.investigation.look_into(*changed)
        if not still_known:
            self._tallies = Tallies()
        has_extent = self._recording or extents_of(self._known)
        if not has_extent and needs_an_extent(still_known):
            self._ledger.note("extent", _NO_EXTENT)

    def _replay(self, stored: Finding) -> tuple[Case, Outcome] | None:
        """Gives the case and its outcome if it fails, but not as the baseline has it."""
        harness = self._harness
        case = stored_case(stored, stored_contract(stored))
        outcome = patient_answer(harness, case, harness.call_stored(case, stored.kind))
        self._ledger.tried[KNOWN] += 1
        if isinstance(outcome, TooSlow):
            self._ledger.doubt("slow", outcome.why)
            return None
        if not fails(case, outcome):
            self.fixed.append(stored)
            return None
        if self.investigation.recognises(stored, case, outcome):
            return None
        if stored.point and not outcome.fault and not case.wrong(outcome.values)[stored.point]:
            self.fixed.append(stored)  # another fault shows in its image
        return case, outcome

    def judge_case(self, case: Case, outcome: Outcome) -> None:
        investigation = self.investigation
        recorded = None
        if self._recording or self._tallies:
            tally = tally_of_case(case, outcome)
            recorded = self._recorded(case, tally)
            if recorded is not None and tally.is_worse_than(recorded):
                self._regress(case, outcome, _worse_case(tally, recorded))
            elif recorded is not None and self._is_as_recorded(case, outcome, recorded):
                return

        found_before = len(investigation.findings)
        investigation.look_into(case, outcome)
        if case.family not in (RANDOM, RANDOM_MASK):
            self._a_fixed_case_failed |= fails(case, outcome)
        elif case.family == RANDOM and recorded is None:
            self._findings_by_chance += len(investigation.findings) - found_before

    def _is_as_recorded(self, case: Case, outcome: Outcome, recorded: Tally) -> bool:
        """A tally does not say how a call failed, nor how a map is wrong outside C order."""
        if recorded.faults:
            return False
        return not self.investigation.is_a_new_fault_of_layout(case, outcome)

    def judge_stack(self, answers: StackAnswers) -> None:
        stack = answers.stack
        tally = Tally(faults=len(answers.faults))
        failing = list(answers.faults)
        for maps in answers.maps():
            comparison = stack.compare(*maps)
            self._ledger.compared(comparison, stack.shape)
            if comparison.wrong.any():
                exact = stack.maps()[maps.positions]
                distances, terms = stack.distances_in(*maps), stack.box.blank.terms
                tally = tally.plus(tally_of_maps(exact, distances, comparison.wrong, terms))
                failing += maps.positions[any_in_each(comparison.wrong)].tolist()

        recorded = self._recorded(stack, tally)
        if recorded is not None and tally.is_worse_than(recorded):
            images = f"{len(stack)} images of the {spell_shape(stack.shape)} box, this among them"
            why = _worse(images, tally, recorded)
            self._regress(stack.case(failing[0]), answers.outcome(failing[0]), why)
        elif recorded is not None and tally.faults == recorded.faults == 0:
            return
        if failing:
            self._a_fixed_case_failed = True
            self.investigation.look_into_stack(answers)

    def _recorded(self, item: Case | Stack, tally: Tally) -> Tally | None:
        """What the baseline has for a case. While one is recorded, the tally goes into it."""
        if self._recording:
            self._tallies.record(item, tally)
            return None
        return self._tallies.recorded(item)

    def _regress(self, case: Case, outcome: Outcome, why: str) -> None:
        self._regression = self._regression or _Regression(case, outcome, why)

    def note_the_seeds_part(self) -> None:
        """If all that is new came by chance, the target may be just what it was."""
        new = sum(not finding.known for finding in self.investigation.findings)
        if not new or new > self._findings_by_chance or self._regression:
            return
        if self._tallies and not self._recording:
            self._ledger.note("seed", _ANOTHER_SEED)
        elif not self._a_fixed_case_failed:
            self._ledger.note("seed", _ONLY_THIS_SEED)

    def findings(self) -> tuple[Finding, ...]:
        """All of them. A case that became worse is one only if no new fault accounts for it."""
        investigation = self.investigation
        if self._regression and not investigation.found_something_new:
            investigation.add_what_became_worse(*self._regression)
        if not (self._recording and investigation.findings):
            return tuple(investigation.findings)
        first, *others = investigation.findings
        return (msgspec.structs.replace(first, extent=self._tallies.extent()), *others)


def _spell_errors(tally: Tally) -> str:
    return f"+{tally.excess:.8g} and −{tally.shortfall:.8g}"


def _worse_case(tally: Tally, recorded: Tally) -> str:
    if recorded == Tally():
        return "The known faults do not account for it: the baseline has this case as right."
    return _worse("this image", tally, recorded)


def _worse(images: str, tally: Tally, recorded: Tally) -> str:
    if tally.faults > recorded.faults:
        change = f"{recorded.faults} failed calls, and there are {tally.faults}"
    elif tally.wrong_points > recorded.wrong_points:
        change = f"{recorded.wrong_points} wrong points, and there are {tally.wrong_points}"
    else:
        change = f"errors of {_spell_errors(recorded)} in all, and they are {_spell_errors(tally)}"
    return f"The known faults do not account for it. For {images}, the baseline has {change} now."
