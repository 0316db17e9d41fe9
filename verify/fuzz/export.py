"""Test vectors, for projects that will not depend on Python."""

from collections.abc import Iterator
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np
from msgspec import UNSET
from numpy.typing import ArrayLike

from lattices.geometry.domain import Cells
from lattices.geometry.lattice import Lattice, whole_periods
from lattices.geometry.linear import Vector
from lattices.masks.mask import Mask
from lattices.transform.two_scans import TwoScan, scan_order
from verify.cases.case import Case, image_with, with_side
from verify.cases.painting import paint
from verify.cases.ties import tied_sources
from verify.contract.contract import Contract
from verify.documents.findings import TestVector, Vectors
from verify.fuzz.explain.panel import corner_points
from verify.fuzz.export_inputs import Aimed, further_vectors
from verify.fuzz.plan.aimed import PAST_8_BITS, PAST_16_BITS
from verify.fuzz.plan.small import single_points

_CORNERS = 8
_BORDER_CASES = 6
_BUSY_STYLES = ("sparse", "dense", "blobs", "empty-rows", "no-foreground")
_WIDE_SIDES = (17, 33, 65)  # each one past the width of a register or a tile
_SEAM_SIDE = 130  # two past 128


class _Aimed(NamedTuple):
    """A binary image. Any further input that goes with it is all ones."""

    name: str
    aims_at: str
    image: Cells


def export_vectors(contract: Contract, *, long: bool) -> Vectors:
    """Images with their expected maps. `long` adds images past the 16-bit limits."""
    contract = contract.settled()
    mask = contract.metric
    images = [
        _centre(mask),
        *_corners(mask.lattice),
        *_thin(mask.lattice),
        *_border(contract),
        *_busy(mask.lattice),
        *_wide(mask.lattice),
        *_seams(mask.lattice),
        *_long(mask.ndim, [PAST_8_BITS, PAST_16_BITS] if long else [PAST_8_BITS]),
    ]
    aimed = [Aimed(name, aims_at, Case(image, contract)) for name, aims_at, image in images]
    if not contract.is_plain:
        # Libraries differ on an image in which no point has a distance.
        aimed = [each for each in (*aimed, *further_vectors(contract)) if not each.case.empty]
    return Vectors(
        mask=contract.mask_document,
        mask_name=contract.metric_name,
        outside=contract.rule,
        conventions=contract.conventions,
        vectors=tuple(_vector(number, each) for number, each in enumerate(aimed, 1)),
    )


def _vector(number: int, aimed: Aimed) -> TestVector:
    case = aimed.case
    inputs = case.further_inputs()
    if case.contract.conventions.multi_label:
        inputs["labels"] = case.image
    return TestVector(
        name=f"{number:02}-{aimed.name}",
        aims_at=aimed.aims_at,
        shape=case.shape,
        background=case.stored().background,
        expected=tuple(
            case.expected_at(point) if case.cells[point] else None
            for point in np.ndindex(case.shape)
        ),
        nearest=tuple(tied_sources(case)) if case.contract.returns == "nearest" else UNSET,
        **{name: _in_c_order(values) for name, values in inputs.items()},
    )


def _in_c_order(values: ArrayLike) -> tuple[Any, ...]:
    array = np.ravel(values)
    return tuple((array.astype(int) if array.dtype == bool else array).tolist())


def _unequal_box(ndim: int) -> Vector:
    return ((7, 5, 4) if ndim <= 3 else (3, 2, 2, 3, 2, 2))[:ndim]


def _centre(mask: Mask) -> _Aimed:
    centre = [whole_periods(2 * reach, mask.lattice) for reach in mask.reach]
    shape = [2 * half + 1 for half in centre]
    return _Aimed("centre", "wrong weight, missing vector", image_with(shape, [centre]))


def _corners(lattice: Lattice) -> Iterator[_Aimed]:
    box = _unequal_box(lattice.ndim)
    aim = "skipped corner or row, axes confused, outside rule"
    for corner in islice(corner_points(lattice, box), _CORNERS):
        yield _Aimed("corner", aim, image_with(box, [corner]))


def _thin(lattice: Lattice) -> Iterator[_Aimed]:
    aim = "axis of length 1, crash on a thin image"
    for axis, side in product(range(lattice.ndim), (1, 2)):
        shape = with_side(_unequal_box(lattice.ndim), axis, side)
        yield _Aimed("thin", aim, paint("point", shape, lattice, axis))


def _border(contract: Contract) -> Iterator[_Aimed]:
    """The smallest images on which two scans are wrong, if there are any."""
    if contract.is_euclidean:
        return
    if not contract.is_plain:
        contract = Contract(contract.mask, contract.outside)
    order = scan_order(None, contract.metric.ndim)

    def two_scans_fail(case: Case) -> bool:
        scanned = TwoScan(case.cells, case.mask, order)(case.foreground, case.outside)
        return bool((scanned != case.exact).any())

    for case in islice(filter(two_scans_fail, single_points(contract)), _BORDER_CASES):
        yield _Aimed("border", "border-point violation", case.foreground)


def _busy(lattice: Lattice) -> Iterator[_Aimed]:
    shape = _unequal_box(lattice.ndim)
    if lattice.ndim <= 3:
        shape = tuple(side + 4 for side in shape)
    aim = "assignment in place of a minimum, state kept between calls"
    for seed, style in enumerate(_BUSY_STYLES):
        yield _Aimed(style, aim, paint(style, shape, lattice, seed))


def _wide(lattice: Lattice) -> Iterator[_Aimed]:
    for side, axis in product(_WIDE_SIDES, range(lattice.ndim)):
        shape = with_side((3,) * lattice.ndim, axis, side)
        yield _Aimed("wide", "vector or tile width", paint("sparse", shape, lattice, side))


def _seams(lattice: Lattice) -> Iterator[_Aimed]:
    """One background point at either end of a strip, in each of its first and last two cells."""
    for axis in range(lattice.ndim):
        shape = with_side((2,) * lattice.ndim, axis, _SEAM_SIDE)
        places = np.argwhere(lattice.cells(shape))
        along_the_strip = places[np.argsort(places[:, axis], kind="stable")]
        for place in along_the_strip[[0, 1, -2, -1]]:
            yield _Aimed("seam", "vector or tile width", image_with(shape, [place]))


def _long(ndim: int, sides: list[int]) -> Iterator[_Aimed]:
    for side, axis in product(sides, range(ndim)):
        shape = with_side((1,) * ndim, axis, side)
        yield _Aimed("long", "saturation, overflow", image_with(shape, [(0,) * ndim]))
