"""A verdict on a stored map, before it is made a document."""

from typing import NamedTuple

from msgspec import UNSET, UnsetType

from lattices.geometry.linear import Vector, spell
from verify.check.tally import Found
from verify.documents.base import Verdict
from verify.documents.findings import WrongPoint
from verify.documents.tolerance import Tolerance


class Judgement(NamedTuple):
    verdict: Verdict
    method: str
    wrong_points: int = 0
    first_wrong: WrongPoint | None = None
    tolerance: Tolerance | None = None
    notes: tuple[str, ...] = ()
    named: Vector | UnsetType = UNSET

    def with_note(self, note: str | None) -> "Judgement":
        return self._replace(notes=(*self.notes, note)) if note else self


def from_findings(
    method: str, wrong: Found, needs_float32: Found, tolerance: Tolerance | None
) -> Judgement:
    if wrong.count:
        return Judgement("fails", method, wrong.count, wrong.first, tolerance)
    first = needs_float32.first
    if first is None:
        return Judgement("holds", method, tolerance=tolerance)
    note = (
        f"Only a computation in float32 explains {needs_float32.count} of the values, the first at "
        f"{spell(first.point)}: got {first.actual}, expected {first.expected}. "
        "If the map was computed so, give --precision float32."
    )
    return Judgement("undecided", method, tolerance=tolerance, notes=(note,))
