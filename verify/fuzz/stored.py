"""Reading the findings out of any document that holds some."""

from pathlib import Path

import msgspec

from lattices.base.text import read_document, require_schema
from verify.cases.stored import stored_case, stored_contract
from verify.documents.base import load, schema
from verify.documents.findings import Baseline, Conformance, Finding
from verify.documents.masks import Certificate
from verify.documents.runs import Run

_DOCUMENTS = ("counterexample", "baseline", "fuzz", "run", "certificate")


def read_findings(path: Path) -> list[Finding]:
    """The findings of a counterexample, a baseline, a fuzz or run report, or a certificate."""
    return [_canonical(finding) for finding in _findings_in(path)]


def _findings_in(path: Path) -> list[Finding]:
    content = read_document(path)
    names = {schema(kind).name: kind for kind in _DOCUMENTS}
    source = str(path)
    match names[require_schema(content, *names)]:
        case "counterexample":
            return [load(Finding, content, source)]
        case "baseline":
            return list(load(Baseline, content, source).findings)
        case "fuzz":
            return list(load(Conformance, content, source).findings)
        case "run":
            results = [job.conformance for job in load(Run, content, source).jobs]
            return [finding for result in results if result for finding in result.findings]
        case _:
            claims = load(Certificate, content, source).properties.values()
            return [claim.counterexample for claim in claims if claim.counterexample]


def _canonical(finding: Finding) -> Finding:
    """A finding is matched by its contract, however the file spells it."""
    case = stored_case(finding, stored_contract(finding).settled())
    return msgspec.structs.replace(
        finding,
        mask_name=case.contract.metric_name,
        outside=case.outside,
        conventions=case.contract.conventions,
    )
