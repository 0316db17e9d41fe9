"""A target's answers for a whole stack of small images."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lattices.geometry.domain import Array, Cells
from verify.cases.stack import Stack
from verify.contract.comparison import Comparison, compare
from verify.contract.contract import Contract
from verify.targets.worker import DEATHS, Answers, Outcome


class Maps(NamedTuple):
    """Maps of one type, each with the position of its image in the stack."""

    positions: Array
    values: Array


@dataclass
class StackAnswers:
    stack: Stack
    answered: int = 0
    faults: dict[int, Outcome] = field(default_factory=dict)  # by position
    _parts: dict[str, list[Maps]] = field(default_factory=dict)  # by type

    def add(self, answers: Answers) -> None:
        """The answers for the next images. How they were parted has no effect on a verdict."""
        for positions, values in answers.maps:
            maps = Maps(positions + self.answered, values)
            self._parts.setdefault(values.dtype.str, []).append(maps)
        for position, (fault, message) in answers.faults.items():
            self.faults[position + self.answered] = Outcome(fault=fault, message=message)
        self.answered += answers.answered

    @property
    def death(self) -> int | None:
        """The position of the first image on which the target crashed or hung."""
        return next((at for at, outcome in self.faults.items() if outcome.fault in DEATHS), None)

    def maps(self) -> Iterator[Maps]:
        for parts in self._parts.values():
            yield Maps(*map(np.concatenate, zip(*parts)))

    def compare(self, maps: Maps, exact: Array, contract: Contract) -> Comparison:
        """Maps of plain distances against `exact`, which has one for each image of the stack."""
        cells = np.broadcast_to(self.stack.box.cells, maps.values.shape)
        return compare(exact[maps.positions], maps.values, cells, contract, shape=self.stack.shape)

    def outcome(self, position: int) -> Outcome:
        outcome = self.faults.get(position, Outcome())
        for positions, values in self.maps():
            for map_of_it in values[positions == position]:
                return outcome._replace(values=map_of_it)
        return outcome


def any_in_each(cells: Cells) -> Cells:
    """For each image of a stack, whether it has any of these cells."""
    return np.asarray(cells.reshape(len(cells), -1).any(axis=1))
