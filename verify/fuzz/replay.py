"""Running stored findings again. Expected values are worked out anew, and never read."""

import shlex
import time
from typing import NamedTuple

import msgspec

from lattices.base.errors import InputError
from verify.cases.stored import stored_case, stored_contract
from verify.contract.contract import Contract
from verify.documents.base import Verdict
from verify.documents.findings import CONTRADICTION, Conformance, Finding, Target
from verify.fuzz.investigate import Investigation
from verify.fuzz.laws import contradiction
from verify.fuzz.run.growth import TooSlow, patient_answer
from verify.fuzz.run.harness import Harness, fails, harnessed, is_excused
from verify.fuzz.run.ledger import Ledger
from verify.fuzz.run.pace import DEFAULT_TIMEOUT
from verify.targets.builtin import is_built_in
from verify.targets.resolve import Resolved, resolve


class _Replayed(NamedTuple):
    resolved: Resolved
    contract: Contract
    finding: Finding | None  # None if the case no longer fails


def replay(
    findings: list[Finding],
    target: Target | None = None,
    *,
    timeout: float = DEFAULT_TIMEOUT,
) -> Conformance:
    """Run each finding's case under its own contract, on `target` or on its built-in one."""
    started = time.monotonic()
    if not findings:
        raise InputError("the file holds no counterexample")
    if target is None:
        for finding in findings:
            _require_built_in(finding.target)

    ledger = Ledger()
    replays = [_replay_one(stored, target or stored.target, timeout, ledger) for stored in findings]
    failing = [replayed.finding for replayed in replays if replayed.finding]
    fixed = [stored for stored, replayed in zip(findings, replays) if not replayed.finding]
    passing: Verdict = "undecided" if ledger.in_doubt else "holds"
    resolved, contract, _ = replays[-1]
    return Conformance(
        verdict="fails" if failing else passing,
        target=resolved.target,
        versions=resolved.versions,
        mask=contract.mask_document,
        mask_name=contract.metric_name,
        outside=contract.rule,
        conventions=contract.conventions,
        seed=0,
        cases=len(findings),
        tried={"stored": len(findings)},
        seconds=round(time.monotonic() - started, 2),
        findings=tuple(failing),
        fixed=() if ledger.in_doubt else tuple(fixed),
        notes=tuple(ledger.notes.values()),
        left_out=tuple(ledger.left_out()),
        tolerance=ledger.tolerance,
    )


def _require_built_in(target: Target) -> None:
    if not is_built_in(target):
        raise InputError(
            "a stored file never chooses what code runs. "
            f"To run its target, add it to the command: {shlex.join(target.words)}"
        )


def _replay_one(finding: Finding, target: Target, timeout: float, ledger: Ledger) -> _Replayed:
    contract = stored_contract(finding)
    ledger.leave_out_the_frame(contract.frame)
    if target.command:
        target = msgspec.structs.replace(target, format=target.format or finding.target.format)
    resolved = resolve(target, contract.given_mask, ndim=len(finding.shape))
    if contract.random_domains and not resolved.ours:
        raise InputError(
            "this counterexample has a random domain, which only production and two-scan take"
        )
    with harnessed(resolved, contract, timeout) as harness:
        return _Replayed(resolved, harness.contract, _as_it_is_today(finding, harness, ledger))


def _as_it_is_today(stored: Finding, harness: Harness, ledger: Ledger) -> Finding | None:
    if stored.kind == CONTRADICTION:
        return contradiction(harness, len(stored.shape))
    case = stored_case(stored, harness.contract)
    outcome = patient_answer(harness, case, harness.call_stored(case, stored.kind))
    if isinstance(outcome, TooSlow):
        ledger.doubt("slow", outcome.why)
        return None
    if fails(case, outcome):
        return Investigation(harness).as_it_is_today(stored, case, outcome)
    if not is_excused(case, outcome):
        ledger.compared(case.compare(outcome.values), case.shape)
    return None
