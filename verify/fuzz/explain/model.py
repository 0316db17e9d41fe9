"""Models of what a target really computes."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations, product
from math import inf
from typing import Any, NamedTuple

import msgspec
import numpy as np

from lattices.base.errors import LimitError
from lattices.geometry.domain import OUTSIDE, Array, Cells
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from lattices.transform.exact import exact_distances
from lattices.transform.two_scans import Order, TwoScan, scan_order
from verify.cases.case import Case
from verify.contract.contract import Contract
from verify.contract.results import as_floats
from verify.documents.findings import Conventions
from verify.fuzz.explain.slips import Slip

C_ORDER: Order = ()  # in any dimension, since one model serves cases of several


class Sample(NamedTuple):
    """A case, and the target's map of it."""

    case: Case
    values: Array


@dataclass(frozen=True)
class Model:
    """The transform that a case's contract describes, but for the fields that are set."""

    conventions: Conventions
    mask: Mask | None = None
    outside: str | None = None
    order: Order | None = None  # it makes two scans, in this order
    horizon: int | None = None  # an image with a distance this large overflows, to any effect
    wraps: bool = False  # paths may leave the image at one side, and come back in at the other
    slips: tuple[Slip, ...] = ()  # it takes its inputs otherwise, or gives another result

    def with_conventions(self, **changes: Any) -> "Model":
        return replace(self, conventions=msgspec.structs.replace(self.conventions, **changes))

    @property
    def is_plain(self) -> bool:
        return not (self.slips or self.wraps) and Contract(conventions=self.conventions).is_plain

    def contract_for(self, case: Case) -> Contract:
        if not (self.mask or self.outside) and self.conventions == case.contract.conventions:
            return case.contract
        return replace(
            case.contract,
            mask=self.mask or case.mask,
            outside=self.outside or case.outside,
            conventions=self.conventions,
        )

    def view(self, case: Case) -> Case:
        """The case as this model takes it. Its exact distances are the model's."""
        contract = self.contract_for(case)
        seen = case if contract is case.contract else replace(case, contract=contract)
        for slip in self.slips:
            seen = slip.change(seen)
        if self.order is not None:
            order = self.order or scan_order(None, seen.mask.ndim)
            scans = TwoScan(seen.cells, seen.terms.metric, order)
            return seen.with_exact(scans(seen.foreground, seen.outside))
        if seen is case or self.slips:
            return seen
        if seen.mask == case.mask and seen.outside == case.outside:
            return seen.with_exact(case.exact)
        if contract.is_plain:  # a guess needs no confirming
            return seen.with_exact(
                exact_distances(seen.foreground, seen.mask, seen.outside, seen.domain)
            )
        return seen

    def predict(self, case: Case) -> Array:
        """Its exact distances, in the unit of its own view of the case."""
        return self.view(case).exact

    def predict_values(self, case: Case) -> Array:
        """The same in the units of a map, unrounded. inf is no distance."""
        view = self.view(case)
        return as_floats(view.exact, view.terms)

    def wrong(self, case: Case, values: Array) -> Cells:
        """The points of a map that this model would not have given."""
        if self.horizon is not None and case.largest_distance >= self.horizon * _scaling(case):
            return np.zeros(case.shape, bool)
        view = self.view(case)
        if self.wraps:
            return np.asarray(view.wrong(values) & ~self._may_have_wrapped(case, values))
        if not self.slips:
            return view.wrong(values)
        if view.empty and not case.empty:
            return np.zeros(case.shape, bool)  # it sees no source, so its map may hold anything
        try:
            return np.asarray(view.wrong(values) & case.cells)
        except LimitError:  # the spacing as it takes it, and not as it was given, is past 64 bits
            return np.zeros(case.shape, bool)

    def _may_have_wrapped(self, case: Case, values: Array) -> Cells:
        """Too small, but no less than the way from the edge costs."""
        from_the_edge = replace(self, outside="background", order=None).predict_values(case)
        return np.asarray(
            (np.floor(from_the_edge) <= values) & (values < self.predict_values(case))
        )

    def explains(self, case: Case, values: Array) -> bool:
        return not self.wrong(case, values).any()

    def misses(self, panel: list[Sample], allowed: float = inf) -> int:
        """The points of the panel that it gets wrong. It stops counting past `allowed`."""
        total = 0
        for case, values in panel:
            total += int(self.wrong(case, values).sum())
            if total > allowed:
                break
        return total

    def differs_from(self, other: "Model", case: Case) -> bool:
        """Whether the two give this case different distances, before any convention."""
        return bool((self._in_weight_units(case) != other._in_weight_units(case)).any())

    def _in_weight_units(self, case: Case) -> Array:
        view = self.view(case)
        return np.where(view.exact == NONE, inf, view.exact / float(view.terms.denominator))

    def at_each_border(self, case: Case) -> list["Model"]:
        """Itself under each way to treat the border: as declared, by two scans, by another rule."""
        if self.outside or self.order is not None:
            return [self]
        contract = case.contract
        if contract.takes("cost"):
            return [self]  # which is confined, and for which nobody expects two scans to do
        could_scan = contract.sums_weights and not contract.conventions.multi_label
        # Under the rule "background", two scans are exact.
        orders = scan_orders(case.mask.ndim) if could_scan and case.outside != "background" else []
        by_two_scans = [replace(self, order=order) for order in orders]
        rules = [rule for rule in OUTSIDE if rule != "background" or contract.returns != "nearest"]
        by_other_rules = [replace(self, outside=rule) for rule in rules if rule != case.outside]
        return [self, *by_two_scans, *by_other_rules]


def _scaling(case: Case) -> Fraction:
    """How many of a case's units are one of its contract's. A spacing or a cost has its own."""
    return case.terms.denominator / case.contract.denominator


def scan_orders(ndim: int) -> list[Order]:
    """C order first. Beyond 3D there are too many, so only it and Fortran order."""
    if ndim > 3:
        return [C_ORDER, tuple((axis, 1) for axis in reversed(range(ndim)))]
    orders = [C_ORDER]
    for axes in permutations(range(ndim)):
        for directions in product((1, -1), repeat=ndim):
            orders.append(tuple(zip(axes, directions)))
    return orders
