"""Conformance runs of the built-in targets, each kept in a file once it is done."""

import hashlib
import inspect
from functools import partial
from pathlib import Path
from typing import NamedTuple

import msgspec

from lattices.base.errors import InputError
from lattices.files.writing import write_text
from verify.cases.stack import SMALL_BOXES
from verify.contract.contract import declare
from verify.documents.base import to_json
from verify.documents.findings import Conformance
from verify.fuzz.conformance import fuzz
from verify.suite.parallel import in_pool
from verify.targets import builtin, peers

SEED = 1

# The default plan ends with all images of each small box, over a million in 3D. This many cases
# reach into those, past everything else. A program's plan is shorter, and is run whole.
CASES = 5000

_DIGEST_LENGTH = 8


class Row(NamedTuple):
    """A built-in target in one dimension."""

    name: str
    ndim: int

    @property
    def entry(self) -> builtin.BuiltIn:
        return builtin.as_installed(self.name)

    @property
    def library(self) -> str:
        return builtin.LIBRARIES[self.entry.library].title

    def __str__(self) -> str:
        return f"{self.name}-{self.ndim}d"


Runs = dict[Row, Conformance]


def rows() -> list[Row]:
    return [
        Row(name, ndim)
        for library in builtin.LIBRARIES.values()
        for name, entry in library.entries.items()
        for ndim in entry.surveyed_dimensions
    ]


def survey(folder: Path, jobs: int = 1) -> Runs:
    """Make the runs that the folder lacks. It has a folder for each library."""
    for row in rows():
        builtin.require_installed(row.name)
    files = {row: _file(row, folder) for row in rows()}
    missing = [partial(_store, row, file) for row, file in files.items() if not file.exists()]
    for line in in_pool(missing, jobs) if missing else ():
        print(line, flush=True)
    return {
        row: msgspec.json.decode(file.read_bytes(), type=Conformance) for row, file in files.items()
    }


def _file(row: Row, folder: Path) -> Path:
    """Its name changes with the entry, its call and the library's version; not with the fuzzer."""
    entry = row.entry
    call = inspect.getsource(getattr(peers, entry.function))
    made_of = entry, call, builtin.versions(entry.library), SEED, CASES
    digest = hashlib.sha256(repr(made_of).encode()).hexdigest()[:_DIGEST_LENGTH]
    return folder / row.library.lower() / f"{row}-{digest}.json"


def _store(row: Row, file: Path) -> str:
    result = run(row)
    write_text(file, to_json(result))
    return f"{row}: {result.verdict} after {result.seconds:.0f} s"


def run(row: Row) -> Conformance:
    is_a_program = row.entry.library == builtin.IMAGEMAGICK
    cases = None if is_a_program else CASES
    result = fuzz(row.name, declare(), ndim=row.ndim, seed=SEED, cases=cases)
    if result.verdict == "holds" and not is_a_program and SMALL_BOXES not in result.tried:
        raise InputError(f"{CASES} cases do not reach the end of the plan for {row}")
    return result
