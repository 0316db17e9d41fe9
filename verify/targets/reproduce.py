"""A finding as a stand-alone script, for a bug report. It needs only numpy and the target."""

from verify.documents.findings import Conventions, Finding, Image
from verify.targets.definitions import spell_keywords
from verify.targets.resolve import Resolved
from verify.targets.script_assertions import (
    assert_files_unchanged,
    assert_result,
    assert_unchanged,
)
from verify.targets.script_inputs import array_names, build_inputs, further_inputs


def reproduction(finding: Finding, resolved: Resolved) -> str:
    """A script that makes the finding's calls, and fails for as long as the fault is there."""
    conventions = finding.conventions
    foreground = plain_foreground(conventions, resolved)

    lines = ["import numpy as np", "", resolved.definition, ""]
    for earlier in finding.earlier:
        lines += build_inputs(earlier, conventions, foreground)
        lines.append(f"transform({_passed(earlier, finding, resolved)})")
    lines += build_inputs(finding.image, conventions, foreground)

    passed = _passed(finding.image, finding, resolved)
    call = f"transform({passed})"
    if finding.kind != "modified-input":
        lines += assert_result(call, finding)
    elif resolved.target.command:
        lines += assert_files_unchanged(call, passed)
    else:
        lines += assert_unchanged(call, array_names(finding.image, conventions))
    return "\n".join(lines) + "\n"


def plain_foreground(conventions: Conventions, resolved: Resolved) -> int:
    """The value of foreground in most inputs. If any will do, it is the target's own."""
    for value in (conventions.foreground, resolved.conventions.foreground):
        if isinstance(value, int):
            return value
    return 1


def _passed(image: Image, finding: Finding, resolved: Resolved) -> str:
    """The arguments of the call on one of the finding's images."""
    passed = ["image"]
    if resolved.ours:
        passed.append(repr(finding.mask_name))
        passed += spell_keywords(resolved.arguments | {"outside": finding.outside})
        if finding.conventions.cost_rule:
            passed += spell_keywords({"cost_rule": finding.conventions.cost_rule})
    passed += [f"{name}={name}" for name in further_inputs(image, finding.conventions)]
    return ", ".join(passed)
