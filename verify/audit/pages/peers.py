"""reports/peers.md: which library keeps which contract, and each fault with its reproduction."""

from collections.abc import Callable, Iterator
from itertools import compress

from verify.audit import survey
from verify.audit.examples import Example
from verify.audit.faults import Fault
from verify.audit.pages import examples as other_languages
from verify.audit.pages.counterexamples import Counterexample, counterexample, trimmed
from verify.audit.pages.markdown import GENERATED, page
from verify.audit.survey import Row, Runs
from verify.documents.findings import Conformance, Conventions
from verify.report.ci import markdown_table
from verify.report.contract_text import spell_contract


def _is_approximate(contract: Conventions) -> bool:
    return bool(contract.tolerance or contract.absolute_tolerance)


# The columns of the first table. A run counts in each that its contract has.
_CONTRACTS: dict[str, Callable[[Conventions], object]] = {
    "mask": lambda contract: not contract.metric,
    "Euclidean": lambda contract: contract.metric,
    "spacing": lambda contract: "spacing" in contract.takes,
    "domain": lambda contract: "domain" in contract.takes,
    "cost entered": lambda contract: contract.cost_rule == "entered",
    "mean cost": lambda contract: contract.cost_rule == "mean",
    "start pays": lambda contract: contract.start_pays,
    "labels": lambda contract: contract.multi_label,
    "squared": lambda contract: contract.returns == "squared",
    "signed": lambda contract: contract.returns == "signed" and not contract.zero_level,
    "signed, 0 on the rim": lambda contract: contract.zero_level,
    "nearest": lambda contract: contract.returns == "nearest",
    "approximate": _is_approximate,
}


def all_counterexamples(faults: list[Fault], examples: list[Example]) -> list[Counterexample]:
    of_examples = [
        found for example in examples for _, found in other_languages.counterexamples(example)
    ]
    return [*map(_counterexample, faults), *of_examples]


def _counterexample(fault: Fault) -> Counterexample:
    """One run may show two faults of one kind, so the name has the number too."""
    row, finding, _ = fault.clearest
    return counterexample(f"{fault.number:02}-{row.name}", finding)


def render(runs: Runs, faults: list[Fault], examples: list[Example]) -> str:
    return page(
        *_introduction(runs, faults),
        _overview(runs, faults),
        *_fault_sections(faults),
        *_run_sections(runs, faults),
        *other_languages.sections(examples),
    )


def _introduction(runs: Runs, faults: list[Fault]) -> Iterator[str]:
    yield "# Conformance of other libraries"
    yield (
        "Each distance function was held to the contract that its documentation states, in 2D and "
        "3D. A limit that a library documents is declared as a convention and is no fault, and "
        'neither is what it does with no background. "holds" means that no case failed; it is not '
        f"a proof. {GENERATED}"
    )
    yield (
        f"Of {len(runs)} [runs](#runs), {_holding(runs)} hold. The others show {len(faults)} "
        "[faults](#faults). A cell says how many hold, of the runs whose contract has that part. "
        "One that fails need not do so in that part, and may need a very long or thin image."
    )


def _by_library(runs: Runs) -> dict[str, Runs]:
    libraries: dict[str, Runs] = {}
    for row, run in runs.items():
        libraries.setdefault(row.library, {})[row] = run
    return libraries


def _overview(runs: Runs, faults: list[Fault]) -> str:
    table = [["library", *_CONTRACTS, "faults"]]
    for library, own in _by_library(runs).items():
        cells = [
            _tally({row: run for row, run in own.items() if has(run.conventions)})
            for has in _CONTRACTS.values()
        ]
        table.append([f"{library} {_version(own)}", *cells, _links(own, faults)])
    return markdown_table(table)


def _version(runs: Runs) -> str:
    return ", ".join(sorted({found for run in runs.values() for found in run.versions.values()}))


def _holding(runs: Runs) -> int:
    return sum(run.verdict == "holds" for run in runs.values())


def _tally(runs: Runs) -> str:
    return f"{_holding(runs)}/{len(runs)}" if runs else ""


def _link(fault: Fault) -> str:
    return f"[{fault.number}](#fault-{fault.number})"


def _links(runs: Runs, faults: list[Fault]) -> str:
    return " ".join(_link(fault) for fault in faults if any(map(fault.shows_in, runs)))


def _fault_sections(faults: list[Fault]) -> Iterator[str]:
    yield "## Faults"
    titles = [[_link(fault), fault.clearest.row.library, fault.cause.title] for fault in faults]
    yield markdown_table([["fault", "library", "what goes wrong"], *titles])
    yield (
        "Each script was run where chamfer-verify cannot be imported. "
        "`chamfer-verify replay FILE` runs a stored case against the version that you have."
    )
    for fault in faults:
        found = _counterexample(fault)
        names = dict.fromkeys(f"`{seen.row.name}`" for seen in fault.sightings)
        explanation = fault.cause.explanation or found.finding.why
        yield f"### Fault {fault.number}"
        yield f"**{fault.clearest.row.library}: {fault.cause.title}.** {explanation}"
        yield f"{found.description} {found.link} Seen in {', '.join(names)}."
        yield f"```python\n{found.finding.reproduction}```"
        ending = fault.clearest.ending
        subject = f"Under glibc's heap checks, `{ending.environment}`, it"
        yield f"{subject if ending.environment else 'It'} ends with `{trimmed(ending.text)}`."


def _run_sections(runs: Runs, faults: list[Fault]) -> Iterator[str]:
    command = f"chamfer-verify fuzz TARGET --ndim N --seed {survey.SEED} --cases {survey.CASES}"
    yield "## Runs"
    yield (
        f"Each row is `{command}`. That is the whole default plan, with its long and large images, "
        "but for the last of the smallest images. ImageMagick's shorter plan has no `--cases`. "
        "An approximate method's worst error is the largest that passed, in the map's own units."
    )
    head = ["target", "call", "contract", "documented limit", "worst error", "result", "faults"]
    for library, own in _by_library(runs).items():
        yield f"### {library} {_version(own)}"
        rows = [_row(row, run, faults) for row, run in own.items()]
        yield markdown_table(_without_empty_columns(head, rows))


def _without_empty_columns(head: list[str], rows: list[list[str]]) -> list[list[str]]:
    is_used = [any(column) for column in zip(*rows)]
    return [list(compress(row, is_used)) for row in (head, *rows)]


def _row(row: Row, run: Conformance, faults: list[Fault]) -> list[str]:
    return [
        f"`{row.name}`",
        row.entry.about,
        spell_contract(run.mask_name, run.conventions, run.outside),
        row.entry.limit,
        _worst_error(run),
        run.verdict,
        _links({row: run}, faults),
    ]


def _worst_error(run: Conformance) -> str:
    if run.tolerance is None or not _is_approximate(run.conventions):
        return ""
    return f"{run.tolerance.largest_deviation:.2g}"
