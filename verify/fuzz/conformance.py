"""A conformance run: plan the cases, run them, and shrink and explain those that fail."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from lattices.base.errors import InputError
from verify.cases.stack import SMALL_BOXES, Stack
from verify.contract.contract import Contract
from verify.documents.base import Verdict
from verify.documents.findings import (
    CONTRADICTION,
    INTERRUPTED,
    NO_MASK,
    SHORT,
    Conformance,
    Finding,
    LeftOut,
)
from verify.fuzz.explain.habits import stays_inside_when_stretched
from verify.fuzz.judge import Judge
from verify.fuzz.laws import contradiction
from verify.fuzz.plan.aimed import LONG, WIDE
from verify.fuzz.plan.effort import DEFAULT_EFFORT, effort_name
from verify.fuzz.plan.schedule import GIVEN, Item, Omission, Plan
from verify.fuzz.probe import Inference, identify, require_dimension, spell_contract
from verify.fuzz.run.attempts import Attempts, Budget
from verify.fuzz.run.harness import Harness, harnessed
from verify.fuzz.run.ledger import Ledger
from verify.fuzz.run.pace import DEFAULT_TIMEOUT
from verify.fuzz.status import Estimate, Status
from verify.targets.resolve import TargetLike, resolve

# A run that has failed goes on for other faults, but not at any price.
_SMALL_IMAGES_ONCE_FAILED = 100_000
_CELLS_ONCE_FAILED = 2_000_000  # of one image; the large ones of a standard run have fewer
_DEATHS_ONCE_FAILED = 60
_MOST_DEATHS = 400  # which a baseline may know of

_PROBED = (
    "The mask was probed from the target, so this run cannot reveal a wrong weight. Give --mask."
)
_INFERRED = (
    "The contract was inferred from the target, so this run cannot reveal that another was meant. "
    "To pin it, give: {}"
)
_TO_NONZERO = "It measures to the non-zero cells of its input: --distance-to nonzero."
_ROUNDED_AWAY = (
    "Its rounding hides its weights, and far from the background its values differ from those of "
    "the probed mask. Give --mask."
)
_OTHER_NEAREST = (
    "Nearest sources hide a mask's weights, and some of its choices are not those of the mask that "
    "was guessed. Give --mask."
)
_DIED_TOO_OFTEN = "The run stopped early: the target died or hung too often."
_SMALLER_PLAN = "A program that is started for each case gets fewer small and random images."
_QUICK = "A quick run tries no large images, and fewer small ones. --effort standard does."
_VISIBLE_DEVIATION = 1e-6  # in a rounded map, a lesser one is a tie that went the other way


@dataclass(frozen=True, kw_only=True)
class _Settings:
    effort: str
    seed: int
    budget: Budget
    baseline: Sequence[Finding]
    recording: bool
    started: float = field(default_factory=time.monotonic)


def fuzz(
    target: TargetLike,
    contract: Contract,
    *,
    effort: str = DEFAULT_EFFORT,
    seed: int = 0,
    cases: int | None = None,
    seconds: float | None = None,
    images: Sequence[Any] = (),
    ndim: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    baseline: Sequence[Finding] = (),
    recording: bool = False,
    folder: Path | None = None,
    progress: Callable[[Status], None] | None = None,
) -> Conformance:
    """Try an implementation on many images. With `recording`, its findings can be a baseline."""
    if seed < 0 or (cases or 0) < 0 or not (seconds or 0) >= 0:
        raise InputError("the seed, the number of cases and the time cannot be negative")
    settings = _Settings(
        effort=effort_name(effort),
        seed=seed,
        budget=Budget(cases, seconds),
        baseline=baseline,
        recording=recording,
    )
    require_dimension(ndim)
    resolved = resolve(target, contract.given_mask, folder=folder, ndim=ndim)
    if contract.random_domains and not resolved.ours:
        raise InputError(
            "only production and two-scan take a domain with --domains. Give --takes domain."
        )
    if images and resolved.mask is None and resolved.ours:
        raise InputError("images need a mask")
    ndim = ndim or (np.ndim(images[0]) if images else None)

    with harnessed(resolved, contract, timeout, ndim) as harness:
        inference = None
        if harness.contract.mask is None and not resolved.ours:
            inference = identify(harness, ndim)
            if inference.contract is None:
                return _without_a_mask(harness, inference, ndim, settings)
            harness.contract = inference.contract
        if stays_inside_when_stretched(harness):
            harness.contract = replace(harness.contract, outside="confined")
        plan = Plan(harness.contract, resolved, effort=settings.effort, seed=seed, images=images)
        run = _Run(harness, plan, settings, inference)
        run.go_through(progress)
        return run.result(dimension_was_named=bool(contract.mask or ndim))


def _document(harness: Harness, settings: _Settings, **results: Any) -> Conformance:
    return Conformance(
        target=harness.resolved.target,
        versions=harness.resolved.versions,
        conventions=harness.contract.conventions,
        seed=settings.seed,
        effort=settings.effort,
        seconds=round(time.monotonic() - settings.started, 2),
        **results,
    )


def _without_a_mask(
    harness: Harness, inference: Inference, ndim: int | None, settings: _Settings
) -> Conformance:
    """No mask fits, so there is no oracle. The target can still contradict itself."""
    target = harness.resolved.target
    finding = contradiction(harness, ndim) if harness.contract.is_plain else None
    if finding:
        stored = [known for known in settings.baseline if known.target == target]
        is_known = any((known.kind, known.why) == (CONTRADICTION, finding.why) for known in stored)
        finding = msgspec.structs.replace(finding, known=is_known)
    advice = "If it is meant to have one, give it with --mask, or give --metric euclidean."
    return _document(
        harness,
        settings,
        verdict="fails" if finding and not finding.known else "undecided",
        mask=None,
        mask_name=NO_MASK,
        probed=True,
        outside=harness.contract.outside or "any",
        cases=0,
        partial=True,
        findings=(finding,) if finding else (),
        notes=(f"No chamfer mask fits the target. {inference.document.notes[0]} {advice}",),
    )


class _Run:
    def __init__(
        self, harness: Harness, plan: Plan, settings: _Settings, inference: Inference | None
    ) -> None:
        self._harness = harness
        self._contract = harness.contract
        self._plan = plan
        self._settings = settings
        self._inference = inference
        self._ledger = Ledger()
        if inference and not self._contract.is_plain:
            self._ledger.note("probe", _INFERRED.format(spell_contract(self._contract)))
        elif inference:
            self._ledger.note("probe", _PROBED)
        if inference and self._contract.measures_to_nonzero:
            self._ledger.note("sources", _TO_NONZERO)
        for note in inference.idle_keywords if inference else ():
            self._ledger.note(note, note)
        known = [finding for finding in settings.baseline if self._could_find(finding)]
        self._judge = Judge(harness, self._ledger, known, recording=settings.recording)

    @property
    def _outside(self) -> str:
        """With no mask, each case has a rule of its own, unless one was named."""
        return self._contract.rule if self._contract.mask else self._contract.outside or "any"

    def _could_find(self, finding: Finding) -> bool:
        name = self._contract.mask and self._contract.metric_name
        target = self._harness.resolved.target
        return finding.belongs_to(target, name, self._outside, self._contract.conventions)

    @property
    def _has_failed(self) -> bool:
        return self._judge.investigation.found_something_new and not self._settings.recording

    def go_through(self, progress: Callable[[Status], None] | None) -> None:
        estimate = Estimate(self._plan, self._ledger, self._settings.budget)

        def show_progress(under_way: int = 0) -> None:
            if progress:
                findings = len(self._judge.investigation.findings)
                progress(estimate.status(findings, under_way, self._harness.pace.quickest))

        attempts = Attempts(self._harness, self._ledger, self._settings.budget, show_progress)
        try:
            self._judge.replay_known()
            for item in attempts.within_budget(self._plan):
                self._try(item, attempts)
                show_progress()
                most_deaths = _DEATHS_ONCE_FAILED if self._has_failed else _MOST_DEATHS
                if self._harness.deaths > most_deaths:
                    self._ledger.cut_short(_DIED_TOO_OFTEN)
                    return
        except KeyboardInterrupt:
            self._ledger.cut_short(INTERRUPTED)
            self._judge.investigation.keep_what_was_under_way()

    def _try(self, item: Item, attempts: Attempts) -> None:
        if attempts.is_skipped(item):
            return
        if self._has_failed and self._is_costly(item):
            attempts.skip(item, "the run had failed")
        elif isinstance(item, Stack):
            self._judge.judge_stack(attempts.attempt_each(item))
        elif outcome := attempts.attempt(item):
            self._judge.judge_case(item, outcome)
        if self._has_failed and any(f.kind == "hang" for f in self._judge.investigation.findings):
            self._harness.pace.impatient = True  # the verdict no longer depends on it

    def _is_costly(self, item: Item) -> bool:
        if isinstance(item, Stack):
            return self._ledger.tried[SMALL_BOXES] > _SMALL_IMAGES_ONCE_FAILED
        return item.family != GIVEN and prod(item.shape) > _CELLS_ONCE_FAILED

    def _note_the_limits(self, left_out: list[LeftOut]) -> None:
        ledger = self._ledger
        unreached = {entry.family for entry in left_out if entry.reason == ledger.ended_by}
        if GIVEN in unreached:
            ledger.cut_short("The run ended before it had tried all the given images.")
        if unreached & {LONG, WIDE} and not ledger.partial:
            ledger.note("short", SHORT)
        if self._harness.resolved.process_per_case:
            ledger.note("program", _SMALLER_PLAN)
        if self._settings.effort == "quick":
            ledger.note("effort", _QUICK)
        deviation = ledger.tolerance.largest_deviation if ledger.tolerance else 0
        if self._inference and self._inference.hides_its_weights and deviation > _VISIBLE_DEVIATION:
            is_nearest = self._contract.returns == "nearest"
            ledger.doubt("rounded", _OTHER_NEAREST if is_nearest else _ROUNDED_AWAY)

    def _verdict(self, findings: Sequence[Finding]) -> Verdict:
        if any(not finding.known for finding in findings):
            return "fails"
        ledger = self._ledger
        is_whole = not ledger.partial and not ledger.in_doubt
        return "holds" if ledger.judged_a_point and is_whole else "undecided"

    def result(self, *, dimension_was_named: bool) -> Conformance:
        mask = self._contract.mask
        ledger = self._ledger
        if mask and mask.ndim in (2, 3) and not dimension_was_named:
            other = 5 - mask.ndim
            or_a_mask = "" if self._contract.is_euclidean else " or a --mask"
            reason = f"{other}D was not tried: give --ndim {other}{or_a_mask}"
            ledger.never_planned.append(Omission(f"{other}D images", reason))
        ledger.leave_out_the_frame(self._contract.frame)
        left_out = ledger.left_out(self._plan)
        self._note_the_limits(left_out)
        self._judge.note_the_seeds_part()
        findings = self._judge.findings()
        return _document(
            self._harness,
            self._settings,
            verdict=self._verdict(findings),
            mask=self._contract.mask_document,
            mask_name=self._contract.metric_name if mask else "random",
            probed=self._inference is not None,
            outside=self._outside,
            cases=ledger.tried.total(),
            tried=dict(+ledger.tried),
            partial=ledger.partial,
            findings=findings,
            fixed=tuple(self._judge.fixed),
            notes=tuple(ledger.notes.values()),
            left_out=tuple(left_out),
            tolerance=ledger.tolerance,
        )
