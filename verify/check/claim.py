"""A stored map in memory, with its inputs and the contract that it is said to keep."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from msgspec import UNSET

from lattices.files.binary import Foreground
from lattices.geometry.cost import as_cost
from lattices.geometry.domain import Array, Cells, domain_cells, nonzero, require_room
from lattices.geometry.linear import Vector
from verify.check.finer import in_fitting_units
from verify.check.inputs import Inputs
from verify.check.instance import Instance
from verify.check.judgement import Judgement, from_findings
from verify.check.tally import Found
from verify.contract.contract import Contract
from verify.contract.results import flat_indices
from verify.contract.units import Spacing
from verify.documents.findings import WrongPoint
from verify.documents.tolerance import widest

_METHOD = "comparison with the exact map"


@dataclass(frozen=True, eq=False)
class Claim:
    contract: Contract  # as declared: `instance` has it with the inputs that it takes
    image: Array  # with its labels, if it has any
    values: Array  # nearest sources are flat indices
    domain: Cells | None
    spacing: Spacing | None
    cost: Array | None

    def declaring(self, **conventions: Any) -> "Claim":
        return replace(self, contract=self.contract.with_conventions(**conventions))

    @cached_property
    def instance(self) -> Instance:
        """An InputError if the contract makes no sense."""
        contract = settled(self.contract, self.spacing, self.domain, self.cost)
        foreground = nonzero(self.image)
        return Instance(
            ~foreground if contract.measures_to_nonzero else foreground,
            contract,
            self.domain,
            spacing=self.spacing,
            cost=self.cost,
            labels=self.image if contract.conventions.multi_label else None,
        )

    def judge(self) -> Judgement:
        wrong = needs_float32 = Found()
        tolerance = None
        for instance, cells in in_fitting_units(self.instance, self.values):
            comparison = instance.compare_among(cells, self.values)
            wrong += self._found(instance, comparison.wrong)
            needs_float32 += self._found(instance, comparison.needs_float32)
            tolerance = widest(tolerance, comparison.tolerance)
        judgement = from_findings(_METHOD, wrong, needs_float32, tolerance)
        if wrong.first is None or self.contract.returns != "nearest":
            return judgement
        named = self.instance.named_at(self.values, wrong.first.point)
        return judgement._replace(named=UNSET if named is None else named)

    def holds_at(self, point: Vector) -> bool:
        """A quick test, which every map that holds passes."""
        alone = np.zeros(self.image.shape, bool)
        alone[point] = True
        return not self.instance.compare_among(alone, self.values).wrong.any()

    def _found(self, instance: Instance, cells: Cells) -> Found:
        if not cells.any():
            return Found()
        point = tuple(map(int, np.unravel_index(cells.argmax(), cells.shape)))
        first = WrongPoint(
            point=point,
            expected=instance.expected_at(point),
            actual=instance.actual_at(self.values, point),
        )
        return Found(int(np.count_nonzero(cells)), first)


def settled(contract: Contract, spacing: Any, domain: Any, cost: Any) -> Contract:
    """The whole contract of a stored map: it takes those inputs that are not None."""
    taking = contract.taking(
        spacing=spacing is not None, domain=domain is not None, cost=cost is not None
    )
    return taking.settled()


def read_claim(contract: Contract, inputs: Inputs, spacing: Spacing | None, cost: Any) -> Claim:
    """Read all the arrays."""
    require_room(inputs.shape, "this contract")
    values = np.asarray(inputs.values[...])
    if values.shape != inputs.shape:
        values = flat_indices(values, inputs.shape)
    domain = None if inputs.domain is None else nonzero(inputs.domain)
    if cost is not None:
        cost = as_cost(cost, domain_cells(inputs.shape, contract.metric.lattice, domain))
    image = np.ascontiguousarray(_labels(inputs.image))
    return Claim(contract, image, np.ascontiguousarray(values), domain, spacing, cost)


def _labels(image: Any) -> Any:
    """Where all labels count as foreground, they are kept: a hint may need them."""
    if isinstance(image, Foreground) and image.selection.nonzero and not image.selection.invert:
        return image.values
    return image
