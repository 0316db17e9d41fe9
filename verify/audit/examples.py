"""Conformance runs of libraries in other languages: the suites under examples/."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from lattices.base.errors import InputError
from verify.audit.survey import SEED
from verify.documents.findings import Conformance
from verify.suite.configuration import read_suite
from verify.suite.jobs import run_suite
from verify.targets.command import split_command

EXAMPLES = Path(__file__).parents[2] / "examples"  # of a checkout
_SUITE = "chamfer-verify.toml"


class Example(NamedTuple):
    """A library in another language, as its suite found it."""

    folder: str  # under examples/
    library: str  # with its version
    runs: dict[str, Conformance]  # by the name of the suite's entry


def survey_examples() -> Iterator[Example]:
    suites = sorted(EXAMPLES.glob(f"*/{_SUITE}"))
    if not suites:
        raise InputError(f"{EXAMPLES} has no suite. The survey runs in a checkout.")
    for suite in suites:
        yield run_example(suite.parent)


def run_example(source: Path, effort: str | None = None) -> Example:
    """Build and run it in a copy of its folder. A job that cannot run is an error."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(source, Path(scratch, source.name), symlinks=True))
        suite = read_suite(folder / _SUITE).with_effort(effort)
        runs = {}
        for job in run_suite(suite, seed=SEED).jobs:
            if job.conformance is None or job.conformance.partial:
                raise InputError(f"{job.name} did not finish: {job.error or 'it was interrupted'}")
            runs[job.row] = job.conformance
        any_run = next(iter(runs.values()))
        return Example(source.name, _library(str(any_run.target.serve), folder), runs)


def _library(serve: str, folder: Path) -> str:
    """An example's adapter logs its library and version as it starts."""
    words = split_command(serve, folder)
    log = subprocess.check_output(words, cwd=folder, stdin=subprocess.DEVNULL, text=True)
    return log.strip()
