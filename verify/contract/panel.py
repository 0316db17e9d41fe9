"""The judges of one map: one for each arithmetic that it may come from."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from lattices.geometry.domain import Array, Cells
from verify.contract.allowance import Allowance
from verify.contract.arithmetic import (
    DECLARED_FLOAT32,
    Arithmetic,
    Traits,
    assumed,
    if_declared,
    is_rounded,
    may_drift,
)
from verify.contract.contract import Contract
from verify.contract.cost_tolerance import CostAllowance
from verify.contract.drift import Traces, only_just_wrong, traces_at
from verify.contract.judge import Judge
from verify.contract.line_tolerance import LineAllowance
from verify.contract.reading import reading_of
from verify.contract.steps import Room
from verify.contract.tolerance import MaskAllowance
from verify.documents.tolerance import Tolerance, widest


@lru_cache(maxsize=256)  # the fuzzer asks again for each tiny image
def allowance(contract: Contract, room: Room, arithmetic: Arithmetic, rounded: bool) -> Allowance:
    if contract.is_euclidean:
        return LineAllowance(contract, room, arithmetic, rounded)
    if contract.tolls:
        return CostAllowance(contract, room, arithmetic, rounded)
    return MaskAllowance(contract, room, arithmetic, rounded)


class Panel:
    """Like a `Judge`, it takes flat arrays of the values that are not plainly right."""

    def __init__(self, contract: Contract, room: Room, traits: Traits) -> None:
        self._contract = contract
        self._room = room
        self._traits = traits
        self.float32_is_declared = contract.conventions.precision == "float32"
        self._assumed = list(map(self._judge_for, assumed(traits, contract)))

    def _judge_for(self, arithmetic: Arithmetic) -> Judge:
        contract, traits = self._contract, self._traits
        arithmetic = replace(arithmetic, takes_no_roots=traits.has_whole_squares)
        return Judge(
            reading_of(traits.dtype, contract),
            allowance(contract, self._room, arithmetic, is_rounded(traits.dtype, contract)),
            in_float32=traits.all_float32 or self.float32_is_declared,
        )

    def judge(self, exact: Array, actual: Array) -> tuple[Cells, Tolerance | None]:
        """Which values are right, and the tolerance that those needed."""
        return _accepted_by_any(self._assumed, exact, actual)

    def judge_again(self, exact: Array, actual: Array) -> tuple[Cells, Tolerance | None]:
        """The same for values that `judge` refused, by the arithmetics that must be declared."""
        judges = list(map(self._judge_for, if_declared(self._traits, self._contract)))
        return _accepted_by_any(judges, exact, actual)

    def traces(self, exact: Array, actual: Array) -> Traces:
        """Of drift, among values that `judge` refused."""
        if self._traits.drifts or not may_drift(self._traits.dtype, self._contract):
            return Traces()
        all_float32 = self._traits.all_float32
        distances = only_just_wrong(exact, actual, self._assumed, all_float32=all_float32)
        float32 = self._judge_for(DECLARED_FLOAT32).allowance
        assert isinstance(float32, MaskAllowance)  # no other map may drift
        return traces_at(distances, float32, all_float32=all_float32)


def _accepted_by_any(
    judges: list[Judge], exact: Array, actual: Array
) -> tuple[Cells, Tolerance | None]:
    """A value goes from judge to judge until one accepts it."""
    right = np.zeros(exact.shape, bool)
    tolerance = None
    for judge in judges:
        explains_only = judge.allowance.arithmetic.explains_only
        asked = ~right & explains_only(actual) if explains_only else ~right
        if asked.any():
            places = ... if asked.all() else asked  # the former spares two copies
            right[places], used = judge.judge(exact[places], actual[places])
            tolerance = widest(tolerance, used)
        if right.all():
            break
    return right, tolerance
