"""The text of a suite's run, and of each of its jobs."""

from collections.abc import Callable

from verify.documents.base import Verdict
from verify.documents.findings import SHORT, Conformance
from verify.documents.masks import Certificate
from verify.documents.runs import Job, Run
from verify.report.contract_text import contract_parts, is_euclidean
from verify.report.findings_text import render_conformance
from verify.report.masks_text import render_certificate
from verify.report.words import columns, counted, marked_if_partial, printable, spell_mask

_UPDATE_FLAG = "--update-baseline"


def render_run(run: Run) -> str:
    """The jobs that call for a change in full, then a line for every job, then the verdict."""
    details = [job_details(job) for job in run.jobs if _calls_for_a_change(job)]
    rows = [(job.verdict, job.row, job_contract(job), job_summary(job)) for job in run.jobs]
    jobs = counted(len(run.jobs), "job")
    verdict = f"{run.verdict.upper()}  {jobs}, seed {run.seed}, shard {run.shard}"
    parts = [*details, printable(columns(rows)), marked_if_partial(verdict, run.partial)]
    return "\n\n".join(parts)


def job_contract(job: Job, spell: Callable[[str], str] = spell_mask) -> str:
    """Its column, and what else tells it from a job with the same target and metric."""
    result = job.conformance
    if result is None:
        return spell(job.column)
    metric = result.mask_name if is_euclidean(result.mask_name) else job.column
    return ", ".join([spell(metric), *contract_parts(result.conventions)])


def _calls_for_a_change(job: Job) -> bool:
    """Whether the job does not hold, or shows that the baseline is out of date."""
    if job.conformance and job.conformance.fixed:
        return True
    return job.verdict == "fails" or (job.verdict == "undecided" and job.conformance is not None)


def job_details(job: Job) -> str:
    """A job's result in full."""
    if job.conformance:
        return render_conformance(job.conformance)
    if job.certificate:
        return render_certificate(job.certificate)
    return printable(job_summary(job))


def job_summary(job: Job) -> str:
    """A few words on a job's outcome."""
    if job.conformance:
        return _conformance_summary(job.conformance)
    if job.certificate:
        return _certificate_summary(job.certificate, job.verdict)
    if job.error:
        return f"set-up error: {job.error}"
    return "not run"


def _conformance_summary(result: Conformance) -> str:
    words = []
    for finding in result.findings:
        words.append(f"{finding.kind} (known)" if finding.known else finding.kind)
    words += [f"{finding.kind} (fixed)" for finding in result.fixed]
    if result.partial:
        words.append("partial run")
    if SHORT in result.notes:
        words.append(f"{result.cases} cases, too few for the long and wide images")
    if result.verdict == "holds" and any(_UPDATE_FLAG in note for note in result.notes):
        words.append(f"the baseline needs {_UPDATE_FLAG}")  # such a job's notes are not shown
    if not words:
        words.append(f"{result.cases} cases")
    summary = ", ".join(words)
    if families := dict.fromkeys(entry.family for entry in result.left_out):
        summary += f"; left out: {', '.join(families)}"
    return summary


def _certificate_summary(certificate: Certificate, verdict: Verdict) -> str:
    """The properties that share the job's verdict, unless that is "holds"."""
    if verdict == "holds":
        return ""
    names = [name for name, claim in certificate.properties.items() if claim.verdict == verdict]
    return ", ".join(names)
