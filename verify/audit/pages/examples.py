"""The part of reports/peers.md that is on libraries in other languages."""

from collections.abc import Iterator

from msgspec.structs import asdict

from lattices.geometry.domain import spell_shape
from verify.audit.examples import Example
from verify.audit.pages.counterexamples import Counterexample, counterexample
from verify.documents.findings import Conformance, Conventions
from verify.report.ci import markdown_table
from verify.report.text import spell_mask


def counterexamples(example: Example) -> list[tuple[str, Counterexample]]:
    """Each with the name of its entry."""
    return [
        (name, counterexample(name, finding))
        for name, run in example.runs.items()
        for finding in run.findings
    ]


def sections(examples: list[Example]) -> Iterator[str]:
    yield "## Libraries in other languages"
    yield (
        "Each table is `chamfer-verify run` in a folder of `examples/`, whose suite says why it "
        "declares what it does. The file `faults.*` there shows the same faults without "
        "chamfer-verify. After that run, `chamfer-verify replay FILE --serve 'SERVER'` in the same "
        "folder runs a stored case."
    )
    head = ["entry", "server", "mask", "outside", "declared", "cases", "result"]
    for example in examples:
        yield f"### {example.library}"
        yield f"From [examples/{example.folder}](../examples/{example.folder})."
        yield markdown_table([head, *(_row(*entry) for entry in example.runs.items())])
        if items := [_item(*found) for found in counterexamples(example)]:
            yield "\n".join(items)


def _row(name: str, run: Conformance) -> list[str]:
    usual = asdict(Conventions(contiguous=True))  # for a server
    declared = {key: value for key, value in asdict(run.conventions).items() if value != usual[key]}
    failures = [f"{finding.kind} on {spell_shape(finding.shape)}" for finding in run.findings]
    return [
        f"`{name}`",
        f"`{run.target}`",
        f"`{spell_mask(run.mask_name)}`",
        run.outside,
        ", ".join(f"{key} {value}" for key, value in declared.items()),
        str(run.cases),
        ", ".join(failures) or run.verdict,
    ]


def _item(name: str, found: Counterexample) -> str:
    sentences = found.description, found.finding.why, found.finding.fix, found.link
    return f"- `{name}`: {' '.join(filter(None, sentences))}"
