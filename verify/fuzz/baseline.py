"""What a baseline knows, so that it hides nothing new.

A stored finding is known only while its case fails in the same way. Beyond those cases, a baseline
has their *extent*: how wrong the target was on each case of the run that recorded it. Whatever the
kind of fault, a case that has become worse is new. The random cases of another seed are in no
extent. They are judged by the model and the footprints of the stored faults, in `explain`.
"""

import operator
import re
import zlib
from collections.abc import Sequence
from hashlib import blake2b
from math import isclose
from typing import NamedTuple

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from verify.cases.case import RANDOM_MASK, Case
from verify.cases.stack import Stack
from verify.contract.contract import Contract
from verify.contract.results import as_floats
from verify.contract.values import marks_no_distance, reported
from verify.documents.base import Value
from verify.documents.findings import Extent, Finding
from verify.fuzz.explain.diagnosis import (
    MEMORY_ORDER,
    NO_DISTANCE,
    SMALL_INFINITY,
    STATE,
    WRAP_AROUND,
    WRONG_VALUE,
)
from verify.fuzz.explain.signature import signature
from verify.fuzz.explain.slips import DISTANCE_TO, METRIC, RESULT
from verify.fuzz.plan.drawn import RANDOM
from verify.fuzz.run.harness import is_excused
from verify.targets.worker import Outcome

# Kinds whose reason states the whole fault: a mask, a rule or a limit.
_STATED_IN_FULL = (
    "wrong-weight",
    "missing-vector",
    "extra-vector",
    "scale",
    NO_DISTANCE,
    "rounding",
    "outside-rule",
    "saturation",
    "overflow",
)
# Kinds whose model gives each wrong value, so that no other fault can pass for them.
_MODELLED = {*_STATED_IN_FULL, "border-point"} - {"overflow"}
# Kinds whose wrong values may be whatever was in memory.
_WITHOUT_A_FIXED_VALUE = (STATE, MEMORY_ORDER)
# A stored kind, and one that the same fault may have under today's rules.
_RENAMED = {("saturation", WRONG_VALUE), (WRONG_VALUE, "scale")}
# A released baseline may have these under any kind.
_NEWER_KINDS = (DISTANCE_TO, NO_DISTANCE, METRIC, RESULT, SMALL_INFINITY, WRAP_AROUND)

_NUMBER = re.compile(r"\d+\.\d+")
_SAME_NUMBER = 1e-5  # relative; two machines may round a float map differently

_MOST_CASES = 20_000  # in an extent; --time and --cases may add random ones without end
_RANDOM_CHECKSUM_BYTES = 6  # each seed has other images, so 32 bits would collide in time


def needs_an_extent(known: Sequence[Finding]) -> bool:
    """Whether a new fault could pass for one of these, and an extent would prevent that."""
    kinds = {finding.kind for finding in known}
    return STATE not in kinds and not kinds <= _MODELLED


def is_the_stored_fault(stored: Finding, found: Finding, outcome: Outcome) -> bool:
    """Whether a stored case, which still fails and is `found` today, fails as it did."""
    is_renamed = (stored.kind, found.kind) in _RENAMED or (
        found.kind in _NEWER_KINDS and stored.kind != found.kind
    )
    if not is_renamed:
        if signature(stored.kind, stored.why) != signature(found.kind, found.why):
            return False
        if stored.kind in _STATED_IN_FULL and not _same_words(stored.why, found.why):
            return False
    if stored.point is None or stored.kind in _WITHOUT_A_FIXED_VALUE:
        return True
    if outcome.values is None:
        return False
    value = outcome.values[stored.point]
    if stored.conventions.returns == "nearest":
        return (stored.point, stored.named) == (found.point, found.named)
    spellings = (reported(value), reported(value, literal=True))
    return any(_same_value(stored.actual, spelling) for spelling in spellings)


def _same_value(first: Value, second: Value) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return isclose(first, second, rel_tol=_SAME_NUMBER)
    return first == second


def _same_words(first: str, second: str) -> bool:
    if _NUMBER.sub("", first) != _NUMBER.sub("", second):
        return False
    pairs = zip(_NUMBER.findall(first), _NUMBER.findall(second))
    return all(_same_value(float(one), float(other)) for one, other in pairs)


class Tally(NamedTuple):
    """How wrong the answers to a case, or to a stack, are."""

    faults: int = 0
    wrong_points: int = 0
    excess: float = 0
    shortfall: float = 0

    def plus(self, other: "Tally") -> "Tally":
        return Tally(*map(operator.add, self, other))

    def is_worse_than(self, recorded: "Tally") -> bool:
        if self.faults != recorded.faults:
            return self.faults > recorded.faults  # with fewer, there are maps that had no record
        return (
            self.wrong_points > recorded.wrong_points
            or self.excess > recorded.excess * (1 + _SAME_NUMBER)
            or self.shortfall > recorded.shortfall * (1 + _SAME_NUMBER)
        )


def tally_of_maps(exact: Array, values: Array, wrong: Cells, contract: Contract) -> Tally:
    measurable = wrong & (exact != NONE) & np.isfinite(values) & ~marks_no_distance(values)
    errors = values[measurable].astype(float) - as_floats(exact[measurable], contract)
    return Tally(
        wrong_points=int(wrong.sum()),
        excess=float(errors[errors > 0].sum()),
        shortfall=abs(float(errors[errors < 0].sum())),
    )


def tally_of_case(case: Case, outcome: Outcome) -> Tally:
    if is_excused(case, outcome):
        return Tally()
    faults = Tally(faults=1 if outcome.fault else 0)
    if outcome.values is None:
        return faults
    wrong = case.wrong(outcome.values)
    if case.layout != "c":  # its values may be whatever was in memory
        return faults.plus(Tally(wrong_points=1 if wrong.any() else 0))
    distances = case.distances_in(outcome.values)
    return faults.plus(tally_of_maps(case.exact, distances, wrong, case.terms))


def _further_inputs(case: Case) -> bytes:
    """Nothing under a plain contract."""
    inputs = [*case.further_inputs().values(), *([] if case.labels is None else [case.image])]
    return b"".join(np.asarray(each).tobytes() for each in inputs)


def _checksum(item: Case | Stack) -> int:
    if isinstance(item, Stack):
        return zlib.crc32(
            repr((item.shape, item.numbers)).encode() + _further_inputs(item.box.blank)
        )
    about = repr((item.shape, item.layout, item.foreground_values)).encode()
    content = about + np.packbits(item.foreground).tobytes() + _further_inputs(item)
    if item.family != RANDOM:
        return zlib.crc32(content)
    content += np.packbits(item.cells).tobytes()
    return int.from_bytes(blake2b(content, digest_size=_RANDOM_CHECKSUM_BYTES).digest())


def extents_of(findings: Sequence[Finding]) -> list[Extent]:
    return [finding.extent for finding in findings if isinstance(finding.extent, Extent)]


class Tallies:
    """An extent, as it is recorded or looked up."""

    def __init__(self, known: Sequence[Finding] = ()) -> None:
        """With the extent that these findings have, unless their target's answers vary anyway."""
        self._by_case: dict[int, Tally] = {}
        if any(finding.kind == STATE for finding in known):
            return
        for extent in extents_of(known):
            tallies = map(
                Tally, extent.faults, extent.wrong_points, extent.excess, extent.shortfall
            )
            self._by_case.update(zip(extent.cases, tallies))

    def __bool__(self) -> bool:
        return bool(self._by_case)

    def recorded(self, item: Case | Stack) -> Tally | None:
        return self._by_case.get(_checksum(item))

    def record(self, item: Case | Stack, tally: Tally) -> None:
        is_one_too_many = item.family == RANDOM and len(self._by_case) >= _MOST_CASES
        if item.family != RANDOM_MASK and not is_one_too_many:  # a checksum has no mask in it
            self._by_case[_checksum(item)] = tally

    def extent(self) -> Extent:
        tallies = self._by_case.values()
        return Extent(
            cases=tuple(self._by_case),
            faults=tuple(tally.faults for tally in tallies),
            wrong_points=tuple(tally.wrong_points for tally in tallies),
            excess=tuple(_stored(tally.excess) for tally in tallies),
            shortfall=tuple(_stored(tally.shortfall) for tally in tallies),
        )


def _stored(error: float) -> float:
    return float(f"{error:.8g}")
