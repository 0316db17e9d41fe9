"""Writing a result's files into the output folder."""

import hashlib
import json
import os
import re
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from msgspec import UNSET
from msgspec.structs import replace

from lattices.base.errors import InputError
from lattices.files.writing import whole, write_text
from lattices.masks.mask import SCHEMA
from verify.documents.base import decided, to_json
from verify.documents.findings import Baseline, Conformance, Finding, Target, Vectors
from verify.documents.masks import Certificate, Front
from verify.documents.runs import Job, Run
from verify.report import ci
from verify.report.contract_text import contract_parts
from verify.report.pages import page
from verify.report.words import spell_mask

_LABEL_CHARACTERS = 40  # the most of a file's name that is words
_HASH_DIGITS = 6
# These fields count in a name only where they are set, so that a plain contract's names stay.
_IDLE_FIELD = re.compile(
    r", (metric|takes|cost_rule|start_pays|multi_label|returns|inside|zero_level"
    r"|excluded|spacing|cost|labels)=(None|False|\(\))"
)

# A file that goes with a finding: its role, its suffix, and what writes it. The caller supplies
# them, since a report computes nothing.
Attachment = tuple[str, str, Callable[[Path], object]]
Attach = Callable[[Finding], Iterable[Attachment]]


def prepare(folder: Path) -> None:
    """Find out before the work, not after it, that its results could not be kept."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror}. Choose another folder with --out."
        ) from error


def _stem(label: str, *, identity: tuple[object, ...]) -> str:
    """A file name that is readable, and the same only for the same identity."""
    _folders, _, name = label.rpartition("/")
    words = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")
    digest = hashlib.sha256(_IDLE_FIELD.sub("", repr(identity)).encode()).hexdigest()
    return f"{words[:_LABEL_CHARACTERS]}-{digest[:_HASH_DIGITS]}"


def _label(target: Target) -> str:
    return target.name or ("server" if target.serve else "command")


def _store_finding(finding: Finding, folder: Path, attach: Attach | None = None) -> Finding:
    """Gives the finding with the path of its file."""
    identity: tuple[object, ...] = (
        finding.target,
        finding.mask_name,
        finding.outside,
        finding.conventions,
        finding.kind,
        finding.shape,
        finding.background,
        finding.excluded,
        finding.layout,
        finding.earlier,
        finding.image.foreground_values,
    )
    if finding.spacing or finding.cost or finding.labels:
        identity += (finding.image,)
    stem = _stem(_label(finding.target), identity=identity)
    path = folder / f"{stem}.json"
    files = _store_files(attach(finding), folder / stem) if attach else UNSET
    stored = replace(finding, file=str(path), files=files)
    write_text(path, to_json(replace(stored, extent=UNSET)))
    return stored


def _store_files(attachments: Iterable[Attachment], folder: Path) -> dict[str, str]:
    paths = {}
    for role, suffix, write in attachments:
        path = folder / f"{role}.{suffix}"
        with whole(path) as scratch:
            write(scratch)
        paths[role] = str(path)
    return paths


def _store_findings(result: Conformance, folder: Path, attach: Attach | None) -> Conformance:
    findings = (_store_finding(finding, folder, attach) for finding in result.findings)
    return replace(result, findings=tuple(findings))


def store_conformance(
    result: Conformance, folder: Path, attach: Attach | None = None
) -> Conformance:
    """One file for each finding, and the whole result as JSON and as a page."""
    identity: tuple[object, ...] = (result.target, result.mask_name, result.outside, result.seed)
    identity += tuple(contract_parts(result.conventions))
    stem = _stem(_label(result.target), identity=identity)
    page_path = folder / f"fuzz-{stem}.html"
    stored = replace(_store_findings(result, folder, attach), report=str(page_path))
    write_text(page_path.with_suffix(".json"), to_json(stored))
    write_text(page_path, page(stored))
    return stored


def store_certificate(certificate: Certificate, folder: Path) -> tuple[Certificate, Path]:
    """The certificate, its page beside it, and any counterexample. Gives the certificate's path."""
    properties = dict(certificate.properties)
    for name, claim in certificate.properties.items():
        if claim.counterexample:
            counterexample = _store_finding(claim.counterexample, folder)
            properties[name] = replace(claim, counterexample=counterexample)
    stored = replace(certificate, properties=properties)

    stem = _stem(spell_mask(stored.mask_name), identity=(stored.mask_name, stored.domain))
    path = folder / f"certificate-{stem}.json"
    write_text(path, to_json(stored))
    write_text(path.with_suffix(".html"), page(stored))
    return stored, path


def _store_job(job: Job, folder: Path, attach: Attach | None) -> Job:
    if job.certificate:
        certificate, _path = store_certificate(job.certificate, folder)
        return replace(job, certificate=certificate)
    if job.conformance:
        return replace(job, conformance=_store_findings(job.conformance, folder, attach))
    return job


def store_run(run: Run, folder: Path, attach: Attach | None = None) -> tuple[Run, Path]:
    """The files of each job, and the run in each format. Gives the path of the index page."""
    stored = replace(run, jobs=tuple(_store_job(job, folder, attach) for job in run.jobs))
    shard = _shard_suffix(run.shard)
    summary = ci.markdown(stored)
    index = folder / f"index{shard}.html"
    contents = {
        folder / f"run{shard}.json": to_json(stored),
        folder / f"junit{shard}.xml": ci.junit(stored),
        folder / f"summary{shard}.md": summary,
        index: page(stored),
    }
    for path, content in contents.items():
        write_text(path, content)
    if step_summary := os.environ.get("GITHUB_STEP_SUMMARY"):
        with open(step_summary, "a", encoding="utf-8") as file:
            file.write(summary)
    return stored, index


def _shard_suffix(shard: str) -> str:
    """Shards get file names of their own, so that their folders can be merged."""
    if shard == "1/1":
        return ""
    return "-" + shard.replace("/", "-of-")


def store_baseline(path: Path, earlier: list[Finding], results: list[Conformance]) -> None:
    """Record these results' findings, and keep those of targets and masks that were not run."""
    findings = []
    for finding in earlier:
        was_run = any(result.covers(finding) for result in results)
        if not was_run:
            findings.append(finding)
    for result in results:
        for finding in result.findings:
            findings.append(replace(finding, known=False, file=None, files=UNSET, cells=()))
    baseline = Baseline(verdict=decided(not findings), findings=tuple(findings))
    write_text(path, to_json(baseline))


def store_vectors(vectors: Vectors, folder: Path) -> Path:
    identity = (vectors.mask_name, vectors.outside, vectors.conventions, len(vectors.vectors))
    stem = _stem(spell_mask(vectors.mask_name), identity=identity)
    path = folder / f"vectors-{stem}.json"
    write_text(path, to_json(vectors))
    return path


def store_masks(front: Front, folder: Path) -> list[Path]:
    """Each row of a front as a mask file."""
    paths = []
    for row in front.front:
        stem = _stem("-".join(map(str, row.weights)), identity=(row.mask_name,))
        path = folder / f"mask-{stem}.json"
        write_text(path, json.dumps({"schema": SCHEMA} | row.mask) + "\n")
        paths.append(path)
    return paths
