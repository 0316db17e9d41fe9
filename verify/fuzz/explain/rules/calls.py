"""Faults that one call shows by itself."""

from verify.contract.conventions import INPUTS
from verify.fuzz.explain.diagnosis import Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.rules.conventions import declare_the_marker, marker_that_explains


def faulty_call(failure: Failure) -> Diagnosis | None:
    """What happened: a crash, a hang, an exception, a wrong shape or a modified input."""
    fault = failure.knowledge.new_fault(failure.outcome)
    if fault is None:
        return None
    fix = "If it is only slow, raise --timeout, or lower --max-size." if fault == "hang" else ""
    return Diagnosis(fault, failure.outcome.message, fix or _hint_at_inputs(failure))


def _hint_at_inputs(failure: Failure) -> str:
    """Python names the keywords that a call lacks, and one that the function does not know."""
    message, takes = failure.outcome.message, failure.case.contract.conventions.takes
    named = [name for name in INPUTS if f"'{name}'" in message and message.startswith("TypeError")]
    if named and "missing" in message:
        needed = ",".join(name for name in INPUTS if name in (*named, *takes))
        return f"If it takes those, declare that with --takes {needed}."
    if named and "unexpected keyword" in message:
        return f"Each input of --takes is passed by its keyword, as in f(image, {named[0]}=...)."
    return ""


def no_background(failure: Failure) -> Diagnosis | None:
    """The image has no background, and the contract asks for "no distance" there."""
    if not failure.case.empty:
        return None
    marker = marker_that_explains(failure)
    return Diagnosis(
        "no-background",
        why='With no background, every point must be marked "no distance".',
        fix="" if marker is None else declare_the_marker(marker),
        shows=lambda case, _: case.empty,
    )
