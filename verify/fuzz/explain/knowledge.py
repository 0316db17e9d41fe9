"""What a run has learnt about its target so far.

`belief` is the declared transform with every fault found so far. A failure that it explains is not
new, so one fault is one finding. A failure that it does not explain is, so a known fault hides no
other.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, TypeVar

from lattices.base.numbers import plain
from lattices.geometry.domain import Array, Cells
from lattices.masks.mask import Mask
from verify.cases.case import Case
from verify.contract.rounding import ROUNDINGS
from verify.fuzz.explain.diagnosis import WRONG_VALUE, Diagnosis
from verify.fuzz.explain.footprint import Footprint, beyond, learn_footprint, roots, roots_of
from verify.fuzz.explain.mask_difference import mask_difference
from verify.fuzz.explain.model import Model, Sample
from verify.fuzz.explain.observation import observed_masks
from verify.fuzz.explain.panel import sample_panel
from verify.fuzz.explain.scale import constant_factor
from verify.fuzz.run.answers import Maps, StackAnswers, any_in_each
from verify.fuzz.run.harness import Harness, fails
from verify.targets.worker import Outcome

Answer = TypeVar("Answer")

# Beside a fault that no model gives, none can fit the panel wholly. It must then leave no more
# than one in so many of the points that are wrong.
_LEFT_UNEXPLAINED = 4

_SUSPECTS_IN_A_STACK = 24


class Knowledge:
    def __init__(self, harness: Harness) -> None:
        self.harness = harness
        self.belief = Model(harness.contract.conventions)
        self.signatures: set[str] = set()  # of the faults found
        self.footprints: list[Footprint] = []  # of those that no model gives, beside a baseline
        self._answers: dict[Hashable, tuple[Hashable, Any]] = {}

    def adopt(self, diagnosis: Diagnosis) -> None:
        self.signatures.add(diagnosis.signature)
        self.belief = diagnosis.belief or self.belief

    def new_fault(self, outcome: Outcome) -> str | None:
        """What went wrong with the call. With a map, a known fault is passed over to look at it."""
        if outcome.values is not None and outcome.fault in self.signatures:
            return None
        return outcome.fault

    def is_new(self, case: Case, outcome: Outcome) -> bool:
        """Whether this is a failure that the faults found so far do not explain."""
        if not fails(case, outcome):
            return False
        if self.new_fault(outcome):
            return True
        if case.empty and outcome.fault:
            return False
        return not self.belief.explains(case, outcome.values)

    def passes(self, case: Case) -> bool:
        """Whether the target is right on a case, but for the faults found so far."""
        if not self.harness.accepts(case.shape):
            return False
        return not self.is_new(case, self.harness.call(case))

    def learn_where(self, smallest: Case, values: Array) -> None:
        self.footprints.append(learn_footprint(self.harness, self.belief, smallest, values))

    def is_elsewhere(self, case: Case, values: Array) -> bool:
        """Whether a map is wrong beyond the footprints, if there are any."""
        return bool(self.footprints and self.roots_elsewhere(case, values).any())

    def roots_elsewhere(self, case: Case, values: Array) -> Cells:
        strays: Cells = beyond(self.footprints, roots_of(self.belief, case, values))[0]
        return strays

    def first_suspect(self, answers: StackAnswers, maps: Maps) -> int | None:
        """The first image of a stack whose map is beyond the belief, and beyond any footprints."""
        belief = self.belief
        if not belief.is_plain:
            return self._first_of_some_suspects(answers, maps)
        predicted = answers.stack.maps(belief.predict)
        contract = belief.contract_for(answers.stack.case(0))
        wrong = answers.compare(maps, predicted, contract).wrong
        suspects = any_in_each(wrong)
        if self.footprints and suspects.any():
            found = roots(predicted[maps.positions], maps.values, wrong, contract)
            suspects = any_in_each(beyond(self.footprints, found))
        return int(maps.positions[suspects][0]) if suspects.any() else None

    def _first_of_some_suspects(self, answers: StackAnswers, maps: Maps) -> int | None:
        """Such a belief predicts one image at a time, so only some wrong maps are held to it."""
        (failing,) = any_in_each(answers.stack.compare(*maps).wrong).nonzero()
        for index in failing[:: len(failing) // _SUSPECTS_IN_A_STACK + 1]:
            position = int(maps.positions[index])
            case, values = answers.stack.case(position), maps.values[index]
            is_beyond = not self.footprints or self.is_elsewhere(case, values)
            if is_beyond and not self.belief.explains(case, values):
                return position
        return None

    def remembered(self, question: Hashable, about: Hashable, ask: Callable[[], Answer]) -> Answer:
        """Evidence that costs calls is kept, until the question is asked about something else."""
        if question not in self._answers or self._answers[question][0] != about:
            self._answers[question] = (about, ask())
        answer: Answer = self._answers[question][1]
        return answer

    def panel(self, like: Case) -> list[Sample]:
        about = (like.mask, like.outside)
        return self.remembered("panel", about, lambda: sample_panel(self.harness, like))

    def observed_masks(self, like: Case) -> list[Mask]:
        """None where the target uses the mask that it is given, or its maps hide its weights."""
        if self.harness.resolved.ours or self.harness.contract.conventions.rounding:
            return []
        if not like.contract.sums_weights:
            return []
        about = (like.mask, like.outside)
        return self.remembered("mask", about, lambda: observed_masks(self.harness, like))

    def fitting_models(self, like: Case) -> list[Model]:
        """The variants of the belief that give the target's maps of the panel, simplest first."""
        about = (like.mask, like.outside, self.belief, WRONG_VALUE in self.signatures)
        return self.remembered("models", about, lambda: self._fit(like))

    def _fit(self, like: Case) -> list[Model]:
        panel = self.panel(like)
        variants = self._variants(like)
        if not panel:
            return []
        allowed = 0
        if WRONG_VALUE in self.signatures:
            allowed = self.belief.misses(panel) // _LEFT_UNEXPLAINED
        misses = {model: model.misses(panel, allowed) for model in variants}
        return sorted(
            (model for model in misses if misses[model] <= allowed), key=misses.__getitem__
        )

    def _variants(self, like: Case) -> list[Model]:
        belief = self.belief
        bases = [belief]
        has_fractions = belief.conventions.scale != 1 or like.mask.denominator > 1
        has_fractions |= like.contract.is_euclidean or bool(like.contract.conventions.takes)
        if has_fractions and like.contract.returns != "nearest":
            other_modes = [mode for mode in ROUNDINGS if mode != belief.conventions.rounding]
            bases += [belief.with_conventions(rounding=mode) for mode in other_modes]
        for observed in self.observed_masks(like):
            if belief.mask is None and mask_difference(like.mask, observed):
                bases.append(replace(belief, mask=observed))
        if factor := constant_factor(belief, self.panel(like)):
            bases.append(belief.with_conventions(scale=plain(like.contract.scale / factor)))
        return [model for base in bases for model in base.at_each_border(like) if model != belief]
