"""Going through a plan, within the user's budget.

Each planned case is tried, or is on record in the ledger as left out. The clock ends a run only if
the user gave it a time.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from math import inf

from lattices.geometry.linear import Vector
from verify.cases.case import Case
from verify.cases.stack import Stack
from verify.contract.values import says_no_distance
from verify.fuzz.plan.aimed import FOREGROUND_VALUES, UNUSUAL_ARRAYS
from verify.fuzz.plan.schedule import Item, Omission, Plan
from verify.fuzz.run.answers import StackAnswers
from verify.fuzz.run.growth import TooSlow, patient_answer
from verify.fuzz.run.harness import Harness, fails, is_excused
from verify.fuzz.run.ledger import Ledger
from verify.targets.worker import DEATHS, Outcome

_QUOTED_CHARACTERS = 200

_FATAL = "the target crashed or hung on their shape"
_TOO_SLOW = "the target is too slow"


@dataclass(frozen=True)
class Budget:
    """The user's own limits. If they are larger than the plan, random cases fill them."""

    cases: int | None = None
    seconds: float | None = None


class Attempts:
    def __init__(
        self,
        harness: Harness,
        ledger: Ledger,
        budget: Budget,
        on_progress: Callable[[int], None],
    ) -> None:
        """`on_progress` is called during a stack, with the number of its images that are done."""
        self._harness = harness
        self._ledger = ledger
        self._budget = budget
        self._on_progress = on_progress
        self._deadline = inf
        self._fatal_shapes: set[Vector] = set()  # each death costs a new process, or a wait
        self._slow_families: set[str] = set()

    def within_budget(self, plan: Plan) -> Iterator[Item]:
        cases, seconds = self._budget.cases, self._budget.seconds
        if cases is None and seconds is None:
            yield from plan
            return
        self._deadline = inf if seconds is None else time.monotonic() + seconds
        spent = 0
        for item in chain(plan, plan.more()):
            if spent == cases:
                self._ledger.ended_by = f"--cases {cases}"
                return
            if time.monotonic() >= self._deadline:
                self._ledger.ended_by = f"--time {seconds:g}"
                return
            if isinstance(item, Stack) and cases is not None:
                item = item.first(cases - spent)
            spent += _count(item)
            yield item

    def skip(self, item: Item, reason: str) -> None:
        self._ledger.skipped[Omission(item.family, reason)] += _count(item)

    def is_skipped(self, item: Item) -> bool:
        if item.shape in self._fatal_shapes:
            self.skip(item, _FATAL)
        elif item.family in self._slow_families:
            self.skip(item, _TOO_SLOW)
        else:
            return False
        return True

    def attempt(self, case: Case) -> Outcome | None:
        """The target's answer, or None if there is nothing in it to look into."""
        outcome = patient_answer(self._harness, case, self._harness.call(case))
        if isinstance(outcome, TooSlow):
            self._slow_families.add(case.family)
            self.skip(case, _TOO_SLOW)
            self._ledger.doubt("slow", outcome.why)
            return None
        self._ledger.tried[case.family] += 1
        self._ledger.judged_a_point = self._ledger.judged_a_point or bool(case.judged.any())
        if _is_beyond_the_contract(case):
            self._note_a_difference(case, outcome)
            return None
        if outcome.fault in DEATHS:
            self._fatal_shapes.add(case.shape)
        elif is_excused(case, outcome):
            self._note_an_oddity(case, outcome)
        elif outcome.values is not None:
            self._ledger.compared(case.compare(outcome.values), case.shape)
        return outcome

    def attempt_each(self, stack: Stack) -> StackAnswers:
        """The answers for a stack: all of them, unless the target dies or the time is up."""
        answers = StackAnswers(stack)
        while answers.answered < len(stack) and time.monotonic() < self._deadline:
            answers.add(self._harness.call_each(stack, answers.answered))
            if answers.death is not None:
                return self._only_the_death(answers, answers.death)
            self._on_progress(answers.answered)
        self._ledger.tried[stack.family] += answers.answered
        return answers

    def _only_the_death(self, answers: StackAnswers, position: int) -> StackAnswers:
        """Which other answers got through before it depends on the clock, so none counts."""
        stack = answers.stack
        self._fatal_shapes.add(stack.shape)
        self._ledger.tried[stack.family] += 1
        self._ledger.skipped[Omission(stack.family, _FATAL)] += len(stack) - 1
        return StackAnswers(stack, faults={position: answers.faults[position]})

    def _note_a_difference(self, case: Case, outcome: Outcome) -> None:
        plain = replace(case, layout="c", foreground_values=())
        if not fails(case, outcome) or not self._harness.passes(plain):
            return
        effect = "its map is wrong"
        if outcome.fault:
            effect = f"it fails ({outcome.message[:_QUOTED_CHARACTERS]})"
        if case.foreground_values:
            values = ", ".join(map(str, case.foreground_values))
            note = f"With foreground {values}, {effect}. Only --foreground any makes that a fault."
            self._ledger.note("foreground", note)
        else:
            note = f"If its input is {case.layout}, {effect}. That is not counted as a fault."
            self._ledger.note(case.layout, note)

    def _note_an_oddity(self, case: Case, outcome: Outcome) -> None:
        """What the target does with no background, unless it says "no distance" everywhere."""
        if outcome.values is None:
            oddity = f"it gives no map ({outcome.message[:_QUOTED_CHARACTERS]})"
        else:
            values = case.distances_in(outcome.values)[case.judged]
            distances = outcome.values[case.judged][~says_no_distance(values, case.contract)]
            if not distances.size:
                return
            oddity = f"it returns {distances[0]}"
        lacking = "background" if case.contract.is_plain else "source"
        self._ledger.note("empty", f"With no {lacking}, {oddity}. That is not counted as a fault.")


def _count(item: Item) -> int:
    return len(item) if isinstance(item, Stack) else 1


def _is_beyond_the_contract(case: Case) -> bool:
    """Whether the input is one that the target never promised to take."""
    if case.family == FOREGROUND_VALUES:
        return case.contract.conventions.foreground != "any"
    return case.family == UNUSUAL_ARRAYS
