"""The text of results about implementations and their maps."""

import shlex
from collections import Counter
from pathlib import Path

from lattices.geometry.domain import spell_shape
from lattices.geometry.linear import spell_some
from verify.documents.findings import (
    CONTRADICTION,
    Conformance,
    Conventions,
    Finding,
    MapCheck,
    Vectors,
)
from verify.documents.runs import Probe
from verify.report.contract_text import contract_parts, is_euclidean, spell_contract, spell_metric
from verify.report.fault_text import first_wrong_rows, point_rows
from verify.report.inputs_text import input_rows, spell_spacing
from verify.report.words import (
    Rows,
    block,
    counted,
    is_custom,
    marked_if_partial,
    spell_error,
    spell_tolerance,
)
from verify.targets.builtin import is_built_in


def render_finding(finding: Finding) -> str:
    status = "KNOWN" if finding.known else "FAILS"
    return block(f"{status}  {finding_title(finding)}", finding_rows(finding))


def finding_title(finding: Finding) -> str:
    parts = [str(finding.target)]
    if finding.kind != CONTRADICTION:
        parts += [spell_metric(finding.mask_name), *contract_parts(finding.conventions)]
    if finding.outside != "free":
        parts.append(f"outside {finding.outside}")
    region = "domain" if finding.excluded else "box"
    parts.append(f"{spell_shape(finding.shape)} {region}")
    return ", ".join(parts)


def finding_rows(finding: Finding) -> Rows:
    """The input, what went wrong, and what to do about it. Rows with no text are left out."""
    kind = "border-point violation" if finding.kind == "border-point" else finding.kind
    rows = [("kind", kind), *input_rows(finding), *_fault_rows(finding), *_remedy_rows(finding)]
    return [(label, text) for label, text in rows if text]


def _fault_rows(finding: Finding) -> Rows:
    rows = point_rows(finding)
    rows.append(("why", finding.why))
    if finding.wedge:
        rows.append(("wedge", spell_some(finding.wedge.vectors)))
    return rows


def _remedy_rows(finding: Finding) -> Rows:
    rows = [("fix", finding.fix)]
    if finding.repair:
        rows.append(("repaired", shlex.quote(finding.repair.mask)))
    if finding.file:
        rows.append(("replay", _replay_command(finding.file, finding)))
    if finding.files:
        paths = [Path(path) for path in finding.files.values()]
        rows.append(("files", f"{', '.join(path.name for path in paths)} in {paths[0].parent}"))
    return rows


def _replay_command(file: str, finding: Finding) -> str:
    """A stored file never chooses what code runs, so this names any target that is not built in."""
    target = finding.target
    words = ["chamfer-verify", "replay", file]
    if not is_built_in(target):
        words += target.words
    return shlex.join(words)


def _contract_of(result: Conformance | MapCheck | Vectors) -> str:
    return spell_contract(result.mask_name, result.conventions, result.outside)


def contract_rows(result: Conformance) -> Rows:
    return [*_metric_rows(result.mask_name, result.conventions), ("outside", result.outside)]


def _metric_rows(mask_name: str, conventions: Conventions) -> Rows:
    """Unlike a title, these have room for a mask's whole spelling."""
    rows = [("metric", spell_metric(mask_name)) if is_euclidean(mask_name) else ("mask", mask_name)]
    if parts := contract_parts(conventions):
        rows.append(("contract", ", ".join(parts)))
    return rows


def render_conformance(result: Conformance) -> str:
    """Each finding, and then a summary of the run."""
    subject = f"{result.target}, {_contract_of(result)}"
    outcome = f"{counted(len(result.findings), 'finding')} in {result.seconds:.1f} s"
    if result.left_out:
        outcome += ", with cases left out"
    heading = marked_if_partial(f"{result.verdict.upper()}  {subject}: {outcome}", result.partial)
    summary = block(heading, _conformance_rows(result))
    return "\n\n".join([*map(render_finding, result.findings), summary])


def _conformance_rows(result: Conformance) -> Rows:
    rows = [*limit_rows(result), ("tried", spell_tried(result) if result.cases else "nothing")]
    rows += [("note", note) for note in result.notes]
    for finding in result.fixed:
        shape = spell_shape(finding.shape)
        rows.append(("fixed", f"The stored {finding.kind} finding on {shape} no longer fails."))
    if is_custom(result.mask_name) and not result.findings:  # a finding would have shown it
        rows.append(("mask", result.mask_name))
    if result.report:
        rows.append(("report", result.report))
    return rows


def limit_rows(result: Conformance) -> Rows:
    """What a verdict does not cover: a row for each reason to leave cases out; the tolerance."""
    families: dict[str, list[str]] = {}
    for entry in result.left_out:
        count = "" if entry.cases is None else f"{entry.cases} "
        families.setdefault(entry.reason, []).append(f"{count}{entry.family}")
    rows = [("left out", f"{', '.join(names)} ({reason})") for reason, names in families.items()]
    if result.tolerance:
        rows.append(("tolerance", spell_tolerance(result.tolerance)))
    return rows


def spell_tried(result: Conformance) -> str:
    families = ", ".join(f"{count} {family}" for family, count in result.tried.items())
    return f"{result.cases} cases: {families}"


def render_check(result: MapCheck) -> str:
    rows = [("method", result.method)]
    if result.spacing:
        rows.append(("spacing", spell_spacing(result.spacing)))
    rows += first_wrong_rows(result)
    if result.tolerance:
        rows.append(("tolerance", spell_tolerance(result.tolerance)))
    rows += [("note", note) for note in result.notes]
    subject = f"{spell_shape(result.shape)} map, {_contract_of(result)}"
    return block(f"{result.verdict.upper()}  {subject}", rows)


def render_probe(result: Probe) -> str:
    rows = []
    if result.mask_name:
        rows += _metric_rows(result.mask_name, result.conventions)
        rows += [("scale", str(result.scale)), ("outside", str(result.outside))]
        if not is_euclidean(result.mask_name):
            rows.append(("norm", str(result.norm)))
        if result.error:
            rows.append(("error", spell_error(result.error)))
    rows += [("note", note) for note in result.notes]
    text = block(f"{result.verdict.upper()}  {result.target}", rows)
    if result.configuration:
        text += f"\n\n# For chamfer-verify.toml:\n{result.configuration}"
    return text


def render_vectors(result: Vectors) -> str:
    aims = Counter(vector.aims_at for vector in result.vectors)
    rows = [(f"{count} aim at", aim) for aim, count in aims.items()]
    return block(f"{len(result.vectors)} test vectors, {_contract_of(result)}", rows)
