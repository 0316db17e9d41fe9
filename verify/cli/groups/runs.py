"""How much a conformance run tries, and which findings it knows already."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

from typer import Option

from lattices.base.errors import InputError
from verify.cli.binding import Group
from verify.cli.options import Scheduler, Seed
from verify.cli.output import BAD_INPUT, HOLDS

if TYPE_CHECKING:
    from verify.documents.findings import Conformance, Finding
    from verify.documents.runs import Job, Run
    from verify.suite.jobs import Shard

_SHARD = re.compile(r"\s*(?P<number>[0-9]{1,6})\s*/\s*(?P<total>[0-9]{1,6})\s*")


class BudgetOptions(Group):
    heading = "Budget"

    seed: Seed = None
    time: Annotated[
        float | None, Option(min=0, metavar="SECONDS", help="Try cases for this long.")
    ] = None
    cases: Annotated[int | None, Option(min=0, metavar="N", help="Try this many cases.")] = None
    effort: Annotated[
        str, Option(metavar="LEVEL", help="How much to try: quick, standard or thorough.")
    ] = "standard"


class SuiteOptions(Group):
    heading = "Suite"

    config: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="The suite. Default: chamfer-verify.toml, or else pyproject.toml."
        ),
    ] = None
    jobs: Annotated[int, Option(min=1, metavar="N", help="Run this many jobs at once.")] = 1
    shard: Annotated[
        str,
        Option(metavar="I/N", help="Run only the I-th of N shares of the jobs, counting from 1."),
    ] = "1/1"
    seed: Seed = None
    scheduler: Scheduler = None
    effort: Annotated[
        str | None, Option(metavar="LEVEL", help="quick, standard or thorough, for every job.")
    ] = None

    def parsed_shard(self) -> "Shard":
        from verify.suite.jobs import Shard

        if match := _SHARD.fullmatch(self.shard):
            shard = Shard(int(match["number"]), int(match["total"]))
            if 1 <= shard.number <= shard.total:
                return shard
        raise InputError(f"--shard takes I/N with I from 1 to N, as in 1/4, not {self.shard!r}")


class Ending(NamedTuple):
    """What a baseline adds to the end of a run."""

    lines: tuple[str, ...] = ()  # printed after the result
    status: int | None = None  # in place of the verdict's


class BaselineOptions(Group):
    heading = "Baseline"

    baseline: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Known findings: replay them first, and fail only on new faults."
        ),
    ] = None
    update_baseline: Annotated[
        bool, Option("--update-baseline", help="Record this run's findings in the baseline.")
    ] = False

    def or_file(self, file: Path | None) -> "BaselineOptions":
        """These options, with this file unless --baseline names one."""
        return BaselineOptions(baseline=self.baseline or file, update_baseline=self.update_baseline)

    def read(self) -> "list[Finding]":
        """The known findings. A baseline that is about to be made has none."""
        from verify.fuzz.stored import read_findings

        if self.baseline is None:
            if self.update_baseline:
                raise InputError(
                    "--update-baseline needs a baseline: name its file with --baseline"
                )
            return []
        if self.baseline.exists():
            return read_findings(self.baseline)
        if self.update_baseline:
            return []
        raise InputError(f"there is no baseline {self.baseline}. Make it with --update-baseline.")

    def record_fuzz(self, known: "list[Finding]", result: "Conformance") -> Ending:
        """Update the baseline, if that was asked for and the run was whole."""
        if not self.update_baseline or not result.cases or result.partial:
            return Ending()
        status = None if result.verdict == "undecided" else HOLDS
        return Ending(lines=(self._store(known, [result]),), status=status)

    def record_suite(self, known: "list[Finding]", run: "Run") -> Ending:
        """The same for a suite. A job that could not be set up is bad input, and prevents it."""
        if any(job.error for job in run.jobs):
            return Ending(status=BAD_INPUT)
        if not self.update_baseline or run.partial:
            return Ending()
        line = self._store(known, [job.conformance for job in run.jobs if job.conformance])
        settled = all(_is_settled_by_baseline(job) for job in run.jobs)
        lines = [line]
        if any(job.verdict == "fails" and job.certificate for job in run.jobs):
            lines.append("A baseline does not excuse a [[certify]] entry that fails.")
        return Ending(lines=tuple(lines), status=HOLDS if settled else None)

    def _store(self, known: "list[Finding]", results: "list[Conformance]") -> str:
        from verify.report import store

        assert self.baseline is not None  # `read` has refused an update without one
        store.store_baseline(self.baseline, known, results)
        return f"The baseline {self.baseline} is up to date."


def _is_settled_by_baseline(job: "Job") -> bool:
    """A baseline takes in a target's failures, but not a mask's, nor what is undecided."""
    if job.verdict == "fails":
        return job.conformance is not None
    return job.verdict == "holds"
