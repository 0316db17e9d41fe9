"""The survey's findings, gathered by their cause. Each has been seen to fail without us."""

from collections import defaultdict
from typing import NamedTuple

from verify.audit.causes import CAUSES
from verify.audit.survey import Row, Runs
from verify.audit.witness import witness
from verify.documents.findings import Finding


class Sighting(NamedTuple):
    row: Row
    finding: Finding
    ending: str  # of its reproduction


class Fault(NamedTuple):
    number: int
    title: str
    explanation: str
    sightings: list[Sighting]

    @property
    def clearest(self) -> Sighting:
        """One that gave a map, if any did, and then the one with the least to read."""
        return min(
            self.sightings,
            key=lambda seen: (seen.finding.point is None, len(seen.finding.reproduction)),
        )

    def shows_in(self, row: Row) -> bool:
        return any(seen.row == row for seen in self.sightings)


def faults(runs: Runs) -> list[Fault]:
    by_cause = defaultdict(list)
    for row, run in runs.items():
        for finding in run.findings:
            by_cause[_cause(row, finding)].append(Sighting(row, finding, witness(finding)))
    return [
        Fault(number, title, explanation, sightings)
        for number, ((title, explanation), sightings) in enumerate(by_cause.items(), 1)
    ]


def _cause(row: Row, finding: Finding) -> tuple[str, str]:
    """A finding that no known cause explains is a fault of its own, in the fuzzer's words."""
    for cause in CAUSES:
        if cause.explains(row.name, finding):
            return f"{row.library}: {cause.title}", cause.explanation
    return f"{row.library}: {finding.kind} in {row.name}, {row.ndim}D", ""
