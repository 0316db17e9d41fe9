"""A finding as reports/peers.md describes and stores it."""

import re
from typing import NamedTuple

from msgspec.structs import replace

from lattices.geometry.domain import spell_shape
from lattices.geometry.linear import spell
from verify.documents.findings import Finding
from verify.report.fault_text import point_rows

FOLDER = "counterexamples"  # beside the page

# From here on, a library's message may name the folders that it was built in.
_END_OF_MESSAGE = re.compile(r"\n| in function|OpenCV\(")

_MOST_SOURCES_SPELLED = 6


class Counterexample(NamedTuple):
    name: str  # of its file
    finding: Finding

    @property
    def path(self) -> str:
        """Where it is stored, relative to the page."""
        return f"{FOLDER}/{self.name}.json"

    @property
    def link(self) -> str:
        return f"[Stored case]({self.path})."

    @property
    def description(self) -> str:
        finding = self.finding
        sentences = [f"A {spell_shape(finding.shape)} image with {_inputs(finding)}."]
        for place, values in point_rows(finding)[:1]:
            sentences.append(f"{place.capitalize()}: {values}.")
        return " ".join(sentences)


def counterexample(name: str, finding: Finding) -> Counterexample:
    """`name` is that of the target, or of the entry in an example's suite."""
    return Counterexample(f"{name}-{finding.kind}", replace(finding, why=trimmed(finding.why)))


def trimmed(message: str) -> str:
    return _END_OF_MESSAGE.split(message)[0].rstrip(": ")


def _inputs(finding: Finding) -> str:
    what = "non-zero cells" if finding.conventions.distance_to == "nonzero" else "background"
    sources = f"{what} {' '.join(map(spell, finding.background))}"
    if not 0 < len(finding.background) <= _MOST_SOURCES_SPELLED:
        sources = f"{len(finding.background)} sources"
    if finding.spacing:
        return f"{sources} and the spacing {finding.spacing}"
    return sources
