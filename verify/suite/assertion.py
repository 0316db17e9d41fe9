"""Conformance as an assertion, for anyone's test suite."""

import warnings
from collections.abc import Sequence
from math import inf
from typing import Any

from lattices.base.arguments import flag, several
from lattices.base.numbers import integer, rational
from lattices.geometry.domain import sliceable
from lattices.masks.mask import MaskLike
from verify.contract.contract import declare
from verify.documents.findings import INTERRUPTED, Conformance, Conventions
from verify.fuzz.conformance import fuzz
from verify.fuzz.plan.effort import DEFAULT_EFFORT
from verify.fuzz.run.pace import DEFAULT_TIMEOUT
from verify.report.findings_text import limit_rows
from verify.report.text import render
from verify.targets.resolve import TargetLike


def assert_conforms(
    target: TargetLike,
    mask: "MaskLike | None" = None,
    *,
    outside: str | None = None,
    conventions: Conventions | None = None,
    seed: int = 0,
    cases: int | None = None,
    seconds: float | None = None,
    images: Sequence[Any] = (),
    effort: str = DEFAULT_EFFORT,
    ndim: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    metric: str | None = None,
    takes: str | Sequence[str] | None = None,
    cost_rule: str | None = None,
    start_pays: bool = False,
    distance_to: str | None = None,
    multi_label: bool = False,
    returns: str | None = None,
    inside: str | None = None,
    zero_level: str | None = None,
) -> Conformance:
    """Fuzz a transform against the oracle, and raise AssertionError unless the run holds.

    A function runs in this process. A name, such as "module:function", runs in a worker process,
    where a crash or a hang is a finding too. The seed is fixed by default, so that a test does not
    flicker. `effort` is "quick", "standard" or "thorough". If the run holds but left cases out, as
    `cases`, `seconds` and size limits make it do, a UserWarning names them. It writes no file.

    `metric` and the keywords after it are the parts of the contract, named as their flags are.
    Each may also stand in `conventions`.

    >>> from lattices import distance_transform
    >>> def transform(image):
    ...     return distance_transform(image, "z2:3,4")
    >>> assert_conforms(transform, "z2:3,4", effort="quick").verdict
    'holds'
    """
    __tracebackhide__ = True  # pytest then shows the caller's line as the one that failed
    is_blank = isinstance(outside, str) and not outside
    contract = declare(
        mask,
        outside=None if is_blank else outside,
        conventions=conventions,
        metric=metric,
        takes=takes,
        cost_rule=cost_rule,
        start_pays=flag(start_pays, "start_pays"),
        distance_to=distance_to,
        multi_label=flag(multi_label, "multi_label"),
        returns=returns,
        inside=inside,
        zero_level=zero_level,
    )
    result = fuzz(
        target,
        contract,
        effort=effort,
        seed=integer(seed, "seed"),
        cases=None if cases is None else integer(cases, "cases"),
        seconds=None if seconds is None else _seconds(seconds),
        images=[sliceable(image, "an image") for image in several(images, "images")],
        ndim=None if ndim is None else integer(ndim, "ndim"),
        timeout=float(rational(timeout, "timeout")),
    )
    if INTERRUPTED in result.notes:
        raise KeyboardInterrupt  # the fuzzer caught it, and the caller's tests should stop too
    if result.verdict != "holds":
        raise AssertionError(_explanation(result, seed))
    if result.left_out:
        omissions = [text for label, text in limit_rows(result) if label == "left out"]
        warnings.warn(f"{result.target} holds, but left out: {'; '.join(omissions)}", stacklevel=2)
    return result


def _seconds(given: object) -> float:
    is_endless = isinstance(given, float) and given == inf
    return inf if is_endless else float(rational(given, "seconds"))


def _explanation(result: Conformance, seed: int) -> str:
    paragraphs = [f"seed {seed}", render(result)]
    for finding in result.findings:
        paragraphs.append(f"To reproduce the {finding.kind} finding:\n\n{finding.reproduction}")
    return "\n\n".join(paragraphs)
