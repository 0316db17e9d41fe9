"""From a stored finding back to its contract and its case. A file is not trusted to make sense."""

from collections.abc import Sequence
from dataclasses import replace
from math import prod

import numpy as np

from lattices.base import limits
from lattices.base.errors import InputError, LimitError, one_of
from lattices.base.numbers import positive
from lattices.geometry.domain import Array, Cells, spell_shape
from lattices.geometry.linear import Vector, spell
from verify.cases.case import Case, image_with, is_foreground_in, is_in_box
from verify.contract.contract import Contract, declare
from verify.contract.conventions import stated_conventions, stated_in
from verify.documents.findings import Finding, Image
from verify.targets.worker import ARRAYS, LAYOUTS

_SHOWN_COORDINATES = 8  # of a point in a message


def stored_contract(finding: Finding) -> Contract:
    conventions = finding.conventions
    if finding.mask is None and not conventions.metric:
        raise InputError("the stored finding has neither a mask nor a metric")
    contract = declare(
        finding.mask,
        outside=finding.outside,
        conventions=stated_in(conventions) | stated_conventions(conventions),
        random_domains=bool(finding.excluded) and "domain" not in conventions.takes,
    )
    return contract.in_dimension(len(finding.shape))


def stored_case(finding: Finding, contract: Contract) -> Case:
    """The finding's image and the calls before it, under its contract."""
    if finding.point is not None:
        _box_without(finding.shape, [finding.point], contract)  # refuses one that is not in the box
    earlier = tuple(_case(image, contract) for image in finding.earlier)
    return replace(_case(finding.image, contract), earlier=earlier)


def _case(image: Image, contract: Contract) -> Case:
    foreground = _box_without(image.shape, image.background, contract)
    for value in image.foreground_values:
        if not is_foreground_in(contract.conventions.dtype, value):
            raise InputError(f"the stored value {value} is no foreground in the input's type")
    return Case(
        foreground,
        contract,
        domain=_box_without(image.shape, image.excluded, contract) if image.excluded else None,
        layout=_layout(image.layout),
        foreground_values=image.foreground_values,
        spacing=_spacing(image, contract) if image.spacing else None,
        cost=_cost(image, contract) if image.cost else None,
        labels=_labels(image, foreground, contract) if image.labels else None,
    )


def _layout(stored: str) -> str:
    array, colon, name = stored.rpartition(":")
    return (
        (one_of("array", array, ARRAYS) if colon else "") + colon + one_of("layout", name, LAYOUTS)
    )


def _require_input(name: str, is_taken: bool, values: Sequence[float], count: int) -> None:
    if not is_taken:
        raise InputError(f"the stored finding has {name}, which its contract does not take")
    if len(values) != count:
        raise InputError(f"the stored finding has {len(values)} values for {name}, not {count}")


def _spacing(image: Image, contract: Contract) -> tuple[float, ...]:
    _require_input("a spacing", contract.takes("spacing"), image.spacing, len(image.shape))
    return tuple(float(positive(length, "the stored spacing")) for length in image.spacing)


def _cost(image: Image, contract: Contract) -> Array:
    _require_input("a cost", contract.takes("cost"), image.cost, prod(image.shape))
    cost = np.reshape(image.cost, image.shape).astype(np.float64)
    if not (np.isfinite(cost) & (cost >= 0)).all():
        raise InputError("each stored cost must be finite, and at least 0")
    return cost


def _labels(image: Image, foreground: Cells, contract: Contract) -> Array:
    conventions = contract.conventions
    _require_input("labels", conventions.multi_label, image.labels, prod(image.shape))
    for label in set(image.labels) - {0}:
        if not is_foreground_in(conventions.dtype, label):
            raise InputError(f"the stored label {label} does not fit {conventions.dtype}")
    labels = np.array(image.labels, conventions.dtype).reshape(image.shape)
    if (foreground != (labels != 0))[contract.metric.lattice.cells(image.shape)].any():
        raise InputError("the stored labels are not 0 on just the stored background")
    labels[labels == 0] = 1  # for any cell that becomes foreground
    return labels


def _box_without(shape: Vector, listed: Sequence[Vector], contract: Contract) -> Cells:
    ndim = contract.metric.ndim
    if len(shape) != ndim:
        raise InputError(f"the stored image has {len(shape)} axes, and its mask is for {ndim}")
    if prod(shape) > limits.STORED_CELLS:
        raise LimitError(
            f"the stored image is {spell_shape(shape)}, "
            f"past the limit of {limits.STORED_CELLS} cells"
        )
    for point in listed:
        if not is_in_box(point, shape):
            shown = spell(point[:_SHOWN_COORDINATES])
            raise InputError(f"the stored point {shown} is not in the {spell_shape(shape)} box")
    return image_with(shape, listed)
