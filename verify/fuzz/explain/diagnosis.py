"""What a rule concludes from a failure."""

from collections.abc import Callable
from dataclasses import dataclass

from lattices.geometry.domain import Array
from verify.cases.case import Case
from verify.documents.findings import Finding
from verify.fuzz.explain.model import Model
from verify.fuzz.explain.signature import signature

WRONG_VALUE = "wrong-value"  # the kind for a map that no other rule explains
SMALL_INFINITY = "small-infinity"
WRAP_AROUND = "wrap-around"
STATE = "state"
MEMORY_ORDER = "memory-order"
NO_DISTANCE = "no-distance"


def _always(case: Case, values: Array) -> bool:
    return True


def _unchanged(finding: Finding, case: Case) -> Finding:
    return finding


@dataclass(frozen=True)
class Diagnosis:
    kind: str
    why: str
    fix: str = ""
    # Whether a smaller case and its map still show this fault, and not just any.
    shows: Callable[[Case, Array], bool] = _always
    # The model of the target with this fault added, if a model can hold it.
    belief: Model | None = None
    # The least distance that shows this fault, in units of 1/denominator, if it has one.
    onset: int | None = None
    # Adds what can be said only of the shrunk case.
    elaborate: Callable[[Finding, Case], Finding] = _unchanged

    @property
    def signature(self) -> str:
        return signature(self.kind, self.why)
