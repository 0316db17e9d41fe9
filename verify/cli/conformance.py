"""Commands about implementations."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from verify.cli.binding import Without
from verify.cli.groups.contract import ProbeContract, TargetContract, VectorContract
from verify.cli.groups.images import GivenImages
from verify.cli.groups.reporting import Printing, Reporting
from verify.cli.groups.runs import BaselineOptions, BudgetOptions, SuiteOptions
from verify.cli.groups.target import TargetOptions
from verify.cli.output import fuzzing_progress, log_errors, log_job


def fuzz(
    target: TargetOptions,
    contract_options: TargetContract,
    budget: BudgetOptions,
    given: GivenImages,
    baseline: BaselineOptions,
    reporting: Reporting,
) -> None:
    """Check an implementation against the oracle. Report its smallest failures."""
    seed = reporting.announce_seed(budget.seed)  # before the imports, which take a while
    from verify.cases.files import attachments
    from verify.fuzz.conformance import fuzz
    from verify.report import store

    contract = contract_options.declared()
    images = given.read(target.completing(contract))
    known = baseline.read()
    store.prepare(reporting.out)
    with fuzzing_progress() as report:
        result = fuzz(
            target.named(),
            contract,
            effort=budget.effort,
            seed=seed,
            cases=budget.cases,
            seconds=budget.time,
            images=images,
            ndim=target.ndim,
            timeout=target.timeout,
            baseline=known,
            recording=baseline.update_baseline,
            progress=report,
        )
    result = store.store_conformance(result, reporting.out, attachments)
    ending = baseline.record_fuzz(known, result)
    reporting.finish(result, *ending.lines, status=ending.status)


def replay(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="A counterexample, or a baseline, report or certificate with some."
        ),
    ],
    target: Annotated[TargetOptions, Without("ndim")],
    reporting: Printing,
) -> None:
    """Run a stored counterexample again. Name its target unless it is a built-in one."""
    from verify.fuzz.replay import replay
    from verify.fuzz.stored import read_findings

    reporting.finish(replay(read_findings(file), target.named_if_any(), timeout=target.timeout))


def probe(
    target: Annotated[TargetOptions, Without("scan_order")],
    contract_options: ProbeContract,
    reporting: Printing,
) -> None:
    """Find out which contract a black box keeps: its metric, inputs, result and border."""
    from verify.fuzz.probe import probe

    found = probe(
        target.named(), contract_options.declared(), ndim=target.ndim, timeout=target.timeout
    )
    reporting.finish(found)


def run(options: SuiteOptions, baseline: BaselineOptions, reporting: Reporting) -> None:
    """Run a CI suite, and write JUnit XML, Markdown, JSON and HTML."""
    from verify.cases.files import attachments
    from verify.report import store
    from verify.suite.configuration import read_suite
    from verify.suite.jobs import run_suite

    shard = options.parsed_shard()
    suite = read_suite(options.config).with_effort(options.effort)
    seed = reporting.announce_seed(suite.seed if options.seed is None else options.seed)
    baseline = baseline.or_file(suite.baseline)
    known = baseline.read()
    store.prepare(reporting.out)
    result = run_suite(
        suite,
        seed=seed,
        baseline=known,
        recording=baseline.update_baseline,
        shard=shard,
        jobs=options.jobs,
        scheduler=options.scheduler,
        report=log_job,
    )
    result, index = store.store_run(result, reporting.out, attachments)
    log_errors(result)
    ending = baseline.record_suite(known, result)
    reporting.finish(result, f"report  {index}", *ending.lines, status=ending.status)


def export(
    *,
    contract_options: VectorContract,
    long: Annotated[
        bool, Option("--long", help="Add images 70000 cells long, past the 16-bit limits.")
    ] = False,
    reporting: Reporting,
) -> None:
    """Write test vectors as JSON. Each is flagged with the fault that it aims at."""
    from verify.fuzz.export import export_vectors
    from verify.report import store

    vectors = export_vectors(contract_options.declared(), long=long)
    path = store.store_vectors(vectors, reporting.out)
    reporting.finish(vectors, f"  written to   {path}")


def targets(reporting: Printing) -> None:
    """List the built-in targets."""
    from verify.cli import listings

    reporting.finish(listings.targets(as_json=reporting.as_json))
