"""A run as JUnit XML, and as a Markdown step summary."""

from collections import Counter
from collections.abc import Iterable, Sequence
from xml.etree import ElementTree

from verify.documents.runs import Job, Run
from verify.report.findings_text import limit_rows
from verify.report.markdown import code_block, escaped
from verify.report.matrix import Matrix
from verify.report.runs_text import job_contract, job_details, job_summary
from verify.report.words import marked_if_partial, one_line, printable, spell_mask

_XML_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>'
# An undecided job is an error, not a skip, which dashboards would show as passing.
_JUNIT_TAGS = {"holds": "system-out", "fails": "failure", "undecided": "error"}

_SUMMARY_BYTES = 1_000_000  # GitHub drops a step summary of over 1 MiB
_CELL_CHARACTERS = 200  # the most of a job's summary that the table shows


def junit(run: Run) -> str:
    """One test suite, with a test case for each job."""
    verdicts = Counter(job.verdict for job in run.jobs)
    totals = {
        "tests": str(len(run.jobs)),
        "failures": str(verdicts["fails"]),
        "errors": str(verdicts["undecided"]),
        "time": f"{sum(job.seconds for job in run.jobs):.2f}",
    }
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, name="chamfer-verify")
    properties = ElementTree.SubElement(suite, "properties")
    for name, value in (("seed", run.seed), ("shard", run.shard), ("partial", run.partial)):
        ElementTree.SubElement(properties, "property", name=name, value=str(value))
    for job in run.jobs:
        suite.append(_test_case(job))
    ElementTree.indent(root)
    return f"{_XML_DECLARATION}\n{ElementTree.tostring(root, 'unicode')}\n"


def _test_case(job: Job) -> ElementTree.Element:
    command = "certify" if job.certificate else "fuzz"
    case = ElementTree.Element(
        "testcase",
        classname=f"chamfer-verify.{command}",  # Jenkins splits at the last dot
        name=one_line(job.name),
        time=str(job.seconds),
    )
    if job.conformance and (limits := limit_rows(job.conformance)):
        properties = ElementTree.SubElement(case, "properties")
        for name, value in limits:
            ElementTree.SubElement(properties, "property", name=name, value=printable(value))
    outcome = ElementTree.SubElement(case, _JUNIT_TAGS[job.verdict])
    if job.verdict != "holds":
        outcome.set("message", printable(job_summary(job)))
    outcome.text = job_details(job)
    return case


def markdown(run: Run) -> str:
    """The table of all jobs, and then in full each job that has something to report."""
    parts = [
        marked_if_partial(f"## chamfer-verify: {run.verdict}", run.partial),
        f"Seed {run.seed}, shard {run.shard}.",
        _job_table(Matrix(run)),
    ]
    for job in run.jobs:
        if _has_something_to_report(job):
            parts.append(f"### {escaped(job.row)}, {escaped(job_contract(job))}")
            parts.append(code_block(job_details(job)))
    return _cut_to_fit("\n\n".join(parts) + "\n")


def markdown_table(rows: Iterable[Sequence[str]]) -> str:
    """The first row holds the headings. Cells are not escaped."""
    headings, *body = rows
    rule = ["---"] * len(headings)
    return "\n".join(f"| {' | '.join(row)} |" for row in (headings, rule, *body))


def _job_table(matrix: Matrix) -> str:
    masks = [escaped(spell_mask(column)) for column in matrix.columns]
    rows = [["target", *masks]]
    for row in matrix.rows:
        cells = [_job_cell(matrix.at(row, column)) for column in matrix.columns]
        rows.append([escaped(row), *cells])
    return markdown_table(rows)


def _job_cell(jobs: list[Job]) -> str:
    outcomes = []
    for job in jobs:
        summary = job_summary(job)
        if len(summary) > _CELL_CHARACTERS:
            summary = summary[:_CELL_CHARACTERS] + "…"
        outcomes.append(f"**{job.verdict}** {escaped(summary)}")
    return " ".join(outcomes)


def _has_something_to_report(job: Job) -> bool:
    result = job.conformance
    if result and (result.findings or result.fixed):
        return True
    return job.verdict != "holds"


def _cut_to_fit(summary: str) -> str:
    encoded = summary.encode()
    if len(encoded) <= _SUMMARY_BYTES:
        return summary
    start = encoded[:_SUMMARY_BYTES].decode(errors="ignore")
    whole_lines, _, _ = start.rpartition("\n")
    return whole_lines + "\n\nCut short here. The HTML page has the rest.\n"
