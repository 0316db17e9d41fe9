"""A target under test: calling it on a case, and judging what it returns."""

import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np

from lattices.base.errors import InputError
from lattices.geometry.domain import Array
from lattices.geometry.linear import Vector
from verify.cases.case import Case, as_input, image_with
from verify.cases.stack import Stack
from verify.contract.contract import Contract
from verify.contract.results import flat_indices
from verify.fuzz.plan.entry import Sizes
from verify.fuzz.run.pace import SMALL_CELLS, Pace
from verify.targets.reproduce import plain_foreground
from verify.targets.resolve import Resolved
from verify.targets.worker import DEATHS, Answers, Outcome, wrong_shape

_LONGEST_TIMEOUT = 1e6
_REMEMBERED_CALLS = 2000
_TRIES_OF_A_FLICKER = 30

_PNG_TYPES = ("bool", "uint8", "uint16")

COORDINATES = "If those are the coordinates of nearest sources, declare --returns nearest."


class Harness:
    def __init__(self, resolved: Resolved, contract: Contract, timeout: float) -> None:
        self.resolved = resolved
        self.contract = contract
        self.pace = Pace(resolved, timeout)
        self.history: deque[Case] = deque(maxlen=_REMEMBERED_CALLS)  # what this process has seen
        self.deaths = 0
        self.last_message = ""
        self.last_seconds = 0.0

    def accepts(self, shape: Vector) -> bool:
        is_allowed = Sizes.of(self.contract.conventions).allow(shape)
        return is_allowed and not self.resolved.cannot_carry(shape)

    def call(self, case: Case, wait: float | None = None) -> Outcome:
        """The target's answer. No answer is a "hang" here, which `growth` may yet find slow."""
        runner = self.resolved.runner
        image = case.as_input(self._plain_foreground(case.contract))
        wait = wait or self.pace.first_wait(image.size)
        runner.start()
        start = time.perf_counter()
        outcome = runner.call(image, case.layout, self._arguments(case), wait)
        self.last_seconds = time.perf_counter() - start
        outcome = _with_one_value_a_cell(outcome, case)
        self.last_message = outcome.message
        if outcome.fault in DEATHS:
            self._count_a_death()
        else:
            self.pace.record(image.size, self.last_seconds)
            # A copy of a large case lacks its maps, which need not stay in memory.
            self.history.append(case if image.size <= SMALL_CELLS else replace(case))
        return outcome

    def call_each(self, stack: Stack, start: int) -> Answers:
        """The answers for one or more images of a stack, from this position on."""
        contract = stack.box.contract
        images = as_input(stack.foreground[start:], contract, self._plain_foreground(contract))
        wait = self.pace.first_wait(prod(stack.shape))
        answers = self.resolved.runner.call_each(images, self._arguments(stack.box.blank), wait)
        if any(fault in DEATHS for fault, _ in answers.faults.values()):
            self._count_a_death()
        return _each_with_one_value_a_cell(answers, stack)

    def _count_a_death(self) -> None:
        self.deaths += 1
        self.history.clear()

    def _plain_foreground(self, contract: Contract) -> int:
        return plain_foreground(contract.conventions, self.resolved)

    def _arguments(self, case: Case) -> dict[str, Any]:
        if not self.resolved.ours:
            return self.resolved.arguments | case.further_inputs()
        problem = {"mask": case.mask, "outside": case.outside, "domain": case.domain}
        if case.contract.takes("cost"):
            problem["cost_rule"] = case.contract.conventions.cost_rule
        return self.resolved.arguments | problem | case.further_inputs()

    def map_of(self, case: Case) -> Array | None:
        """The target's map, if it takes an image of this size and gives one."""
        return self.call(case).values if self.accepts(case.shape) else None

    def displace(self, case: Case) -> None:
        """Show the target another shape, which clears most caches and buffers."""
        shape = tuple(side + 1 if self.accepts((side + 1,)) else side - 1 for side in case.shape)
        if self.accepts(shape):
            self.call(case.with_image(image_with(shape, [(0,) * len(shape)])))

    def call_afresh(self, case: Case) -> Outcome:
        """The case after its earlier calls, in a new process if the target has one."""
        self.resolved.runner.stop()
        if not self.resolved.runner.isolated:
            self.displace(case)
        self.history.clear()
        for earlier in case.earlier:
            self.call(earlier)
        return self.call(case)

    def call_stored(self, case: Case, kind: str) -> Outcome:
        """A stored finding's case. One that came and went by chance gets several tries."""
        outcome = self.call_afresh(case)
        flickers = kind == "state" and not case.earlier
        for _ in range(_TRIES_OF_A_FLICKER if flickers else 0):
            if fails(case, outcome):
                break
            outcome = self.call(case)
        return outcome

    def passes(self, case: Case) -> bool:
        return self.accepts(case.shape) and not fails(case, self.call(case))


def _with_one_value_a_cell(outcome: Outcome, case: Case) -> Outcome:
    """Coordinates become flat indices, if the contract is for nearest sources."""
    if outcome.values is None or outcome.values.shape == case.shape:
        return outcome
    if case.contract.returns == "nearest":
        return outcome._replace(values=flat_indices(outcome.values, case.shape))
    return _unasked_coordinates(outcome.values.shape, case.shape)


def _each_with_one_value_a_cell(answers: Answers, stack: Stack) -> Answers:
    maps, faults = [], dict(answers.faults)
    for positions, values in answers.maps:
        if values.shape[1:] == stack.shape:
            maps.append((positions, values))
        elif stack.box.contract.returns == "nearest":
            maps.append((positions, flat_indices(np.moveaxis(values, 1, 0), stack.shape)))
        else:
            _, fault, message = _unasked_coordinates(values.shape[1:], stack.shape)
            faults |= dict.fromkeys(positions.tolist(), (str(fault), message))
    return Answers(answers.answered, maps, faults)


def _unasked_coordinates(returned: Vector, shape: Vector) -> Outcome:
    outcome = wrong_shape(returned, shape)
    return outcome._replace(message=f"{outcome.message} {COORDINATES}")


def is_excused(case: Case, outcome: Outcome) -> bool:
    """Libraries differ on an image with no background, and many raise. Dying is always a fault."""
    conventions = case.contract.conventions
    if not case.empty or conventions.strict_empty:
        return False
    if outcome.fault is None and conventions.no_distance is not None:
        return False  # the contract says what such a map holds
    return outcome.fault in (None, "exception", "wrong-shape")


def fails(case: Case, outcome: Outcome) -> bool:
    if is_excused(case, outcome):
        return False
    return bool(outcome.fault or case.wrong(outcome.values).any())


def documented_contract(resolved: Resolved) -> Contract:
    """What a target promises where the user does not say."""
    return Contract(resolved.mask, resolved.outside, resolved.conventions)


def _require_within_our_transforms(contract: Contract, resolved: Resolved) -> None:
    plain = contract.with_conventions(takes=())
    if not plain.is_plain or contract.takes("spacing") or contract.conventions.start_pays:
        raise InputError(
            f"{resolved.target} gives the distances of a binary image under a mask. "
            "Of the further inputs, it can take a domain, and production also a cost."
        )


@contextmanager
def harnessed(
    resolved: Resolved, contract: Contract, timeout: float, ndim: int | None = None
) -> Iterator[Harness]:
    """The target, started, under the user's contract over its own. It is stopped afterwards.

    `ndim` is for the Euclidean metric.
    """
    if not 0 < timeout < _LONGEST_TIMEOUT:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    contract = contract.over(documented_contract(resolved)).in_dimension(ndim)
    if resolved.ours:
        _require_within_our_transforms(contract, resolved)
    resolved.require_inputs(contract.conventions.takes)
    dtype = contract.conventions.dtype
    if resolved.target.format == "png" and dtype not in _PNG_TYPES:
        raise InputError(f"PNG cannot hold {dtype}. Use npy or tif.")
    try:
        resolved.runner.start()
        yield Harness(resolved, contract, timeout)
    finally:
        resolved.runner.stop()
