"""The text of results about masks and lattices."""

import shlex

from lattices.geometry.domain import spell_shape
from lattices.geometry.linear import spell, spell_some
from verify.documents.masks import (
    Accuracy,
    Certificate,
    Conditions,
    Front,
    LatticeProof,
    RealOptimum,
    Recheck,
    Row,
)
from verify.report.findings_text import render_finding
from verify.report.words import Rows, block, columns, spell_error, spell_mask

_FRONT_HEADINGS = ("weights", "error %", "scale", "box-safe", "MASK")
_ROUTE_LABELS = {
    ("exact", "z3"): "by z3 and search",
    ("exact",): "by search alone",
    ("z3",): "by z3 alone",
}


def render_certificate(certificate: Certificate) -> str:
    """A row for each property, and then any counterexamples."""
    claims = certificate.properties
    rows = [(name, f"{claim.verdict}  {claim.reason}") for name, claim in claims.items()]
    heading = f"{certificate.verdict.upper()}  {certificate_title(certificate)}"
    parts = [block(heading, rows + certificate_rows(certificate))]
    for claim in claims.values():
        if claim.counterexample:
            parts.append(render_finding(claim.counterexample))
    return "\n\n".join(parts)


def certificate_title(certificate: Certificate) -> str:
    title = f"mask {spell_mask(certificate.mask_name)}"
    if certificate.domain and certificate.domain.shape:
        title += f", two scans on {spell_shape(certificate.domain.shape)}"
    return title


def certificate_rows(certificate: Certificate) -> Rows:
    """What a certificate says beside its properties."""
    rows = []
    if certificate.redundant:
        rows.append(("redundant", f"{spell_some(certificate.redundant)}; two scans may need them"))
    if certificate.error:
        rows.append(("error", spell_error(certificate.error)))
    two_scans = certificate.properties.get("two_scan_exact")
    if two_scans and two_scans.repair:
        rows.append(("repair", f"{two_scans.repair}: no distance changes"))
        rows.append(("repaired", shlex.quote(two_scans.repair.mask)))
    return rows + _route_rows(certificate) + _solver_rows(certificate)


def _route_rows(certificate: Certificate) -> Rows:
    rows = []
    for routes, label in _ROUTE_LABELS.items():
        names = [name for name, claim in certificate.properties.items() if claim.routes == routes]
        if names:
            rows.append((label, ", ".join(names)))
    return rows


def _solver_rows(certificate: Certificate) -> Rows:
    """The exceptions that z3 found, and the obligations on which it gave up."""
    rows = []
    for obligation in certificate.obligations:
        model = obligation.model or {}
        if obligation.witness:
            rows.append(("z3's witness", str(obligation.witness)))
        elif obligation.name == "preservation" and model:
            path = " → ".join(map(spell, model.values()))
            rows.append(("z3's path", f"{path}, within one wedge, crosses a face and comes back"))
    unknown = [entry.name for entry in certificate.obligations if entry.answer == "unknown"]
    if unknown:
        rows.append(("z3 gave up on", ", ".join(unknown)))
    return rows


def render_recheck(result: Recheck) -> str:
    rows = [(name, f"{verdict}, confirmed") for name, verdict in result.confirmed.items()]
    return block(f"{result.verdict.upper()}  {result.reason}", rows)


def render_proof(proof: LatticeProof) -> str:
    rows = []
    for lemma in proof.lemmas:
        text = f"{lemma.verdict}  {lemma.statement}"
        if lemma.model:
            text += f"; but see {lemma.model}"
        rows.append((lemma.name, text))
    subject = f"{proof.lattice}, index {proof.index}, over unbounded integers"
    return block(f"{proof.verdict.upper()}  {subject}", rows)


def render_front(result: Front) -> str:
    vectors = " ".join(map(spell, result.vectors))
    parts = [f"{result.lattice}, vectors {vectors}, weights up to {result.max_weight}"]
    if result.front:
        parts.append(columns([_FRONT_HEADINGS, *map(_front_cells, result.front)]))
    else:
        parts.append("No such weights give a norm.")
    if result.real_optimum:
        parts.append(_spell_optimum(result.real_optimum))
    return "\n\n".join(parts)


def _front_cells(row: Row) -> tuple[str, ...]:
    return (
        ",".join(map(str, row.weights)),
        f"{row.error.percent:.4f}",
        f"{row.error.scale:.6g}",
        "yes" if row.box_safe else "no",
        shlex.quote(row.mask_name),
    )


def _spell_optimum(optimum: RealOptimum) -> str:
    label = "real optimum" if optimum.exhaustive else "best real weights found"
    weights = ", ".join(f"{weight:.5f}" for weight in optimum.weights)
    return f"{label}: {optimum.error.percent:.4f} % with {weights}"


def render_conditions(result: Conditions) -> str:
    rows = [(name, spell(vector)) for name, vector in result.vectors.items()]
    for number, region in enumerate(result.regions):
        label = "a norm if" if number == 0 else "or if"
        rows.append((label, ", ".join(region.inequalities) or "always"))
    if not result.exhaustive:
        rows.append(("note", "The search was cut short: there may be more regions."))
    elif not result.regions:
        rows.append(("note", "No weights give a norm."))
    if result.claim:
        text = f"{result.claim} {result.verdict}"
        if result.counterexample:
            weights = ",".join(map(str, result.counterexample))
            text += f": {weights} is a norm too"
        rows.append(("claim", text))
    return block(f"{result.verdict.upper()}  norms on {result.lattice}", rows)


def render_accuracy(result: Accuracy) -> str:
    rows = [
        ("relative", spell_error(result.error)),
        ("too short", f"most along {spell(result.error.shortest or ())}"),
        ("too long", f"most along {spell(result.error.longest or ())}"),
    ]
    if result.worst_point:
        worst = f"{result.absolute_error:.4f} at {spell(result.worst_point)}"
        rows.append(("absolute", f"{worst}, within radius {result.radius:g}"))
    return block(f"mask {spell_mask(result.mask_name)}", rows)
