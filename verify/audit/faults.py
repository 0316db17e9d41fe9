"""The survey's findings, gathered by their cause. Each has been seen to fail without us."""

from collections import defaultdict
from typing import NamedTuple

from lattices.base.errors import InputError
from verify.audit.causes import CAUSES, Cause
from verify.audit.survey import Row, Runs
from verify.audit.witness import Ending, witness
from verify.documents.findings import Finding


class Sighting(NamedTuple):
    row: Row
    finding: Finding
    ending: Ending  # of its reproduction


class Fault(NamedTuple):
    number: int
    cause: Cause
    sightings: list[Sighting]

    @property
    def clearest(self) -> Sighting:
        """One that gave a map, if any did, and then the one with the least to read."""
        return min(
            (seen for seen in self.sightings if seen.ending.is_as_stated),
            key=lambda seen: (seen.finding.point is None, len(seen.finding.reproduction)),
        )

    def shows_in(self, row: Row) -> bool:
        return any(seen.row == row for seen in self.sightings)


def faults(runs: Runs) -> list[Fault]:
    by_cause = defaultdict(list)
    for row, run in runs.items():
        for finding in run.findings:
            by_cause[cause_of(row, finding)].append(Sighting(row, finding, witness(finding)))
    for cause, sightings in by_cause.items():
        _require_reproduced(cause, sightings)
    return [Fault(number, *fault) for number, fault in enumerate(by_cause.items(), 1)]


def cause_of(row: Row, finding: Finding) -> Cause:
    """A finding that no known cause explains is a fault of its own, with no explanation."""
    for cause in CAUSES:
        if cause.explains(row.name, finding):
            return cause
    return Cause(title=f"{finding.kind} in {row.name}, {row.ndim}D", targets=row.name)


def _require_reproduced(cause: Cause, sightings: list[Sighting]) -> None:
    """Every script must fail as stated, or where memory is corrupted at least one."""
    doubtful = [seen for seen in sightings if not seen.ending.is_as_stated]
    if cause.corrupts_memory and len(doubtful) < len(sightings):
        return
    for row, finding, ending in doubtful:
        raise InputError(
            f"the reproduction of {finding.kind} in {row} does not fail as stated. "
            f"It ends with: {ending.text}"
        )
