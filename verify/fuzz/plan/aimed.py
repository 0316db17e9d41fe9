"""Cases that are built for the kinds of fault that libraries have shipped."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, product
from math import prod

import numpy as np

from lattices.geometry.domain import Cells
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from verify.cases.case import image_with, is_foreground_in, with_side
from verify.cases.painting import STYLES, paint
from verify.contract.contract import Contract
from verify.fuzz.plan.entry import Entry

LONG = "long"
WIDE = "wide"
MEMORY_ORDER = "memory order"
FOREGROUND_VALUES = "other foreground values"
UNUSUAL_ARRAYS = "read-only or unaligned"

UNUSUAL_LAYOUTS = ("read-only", "unaligned")

PAST_8_BITS = 300
PAST_16_BITS = 70_000
_LONGER_SIDES = (4500, PAST_16_BITS, 33_000)  # past 4096, 65535 and 32767

# Around the widths of vector registers and tiles, from 8 to 512.
_WIDE_SIDES = tuple(2**bits + step for bits in range(3, 10) for step in (-1, 0, 1))
_BUSY_SIDE = 130  # wide images below this also come with much background

_BULKY_SHAPES: dict[int, list[Vector]] = {
    2: [(33, 31), (66, 67), (130, 129), (260, 300)],
    3: [(9, 10, 11), (17, 18, 19), (35, 34, 33)],
}
_BUSY_CELLS = 20_000  # bulky images below this also come with much background

# Each is tried if the input's type holds it. They show a test for == 1 or > 0, a signed byte, a
# cast to a byte or to an integer, and labels that are told apart.
_OTHER_FOREGROUNDS: tuple[tuple[float, ...], ...] = (
    (1,),
    (2,),
    (255,),
    (-1,),
    (256,),
    (0.5,),
    (1, 2, 3),
)


def layouts_for(contract: Contract) -> list[str]:
    """The memory orders that the target must take, C order first."""
    return ["c"] if contract.conventions.contiguous else ["c", "fortran", "reversed", "gapped"]


def other_foregrounds(contract: Contract) -> list[tuple[float, ...]]:
    """The sets of values, other than the declared one, that the input's type holds."""
    conventions = contract.conventions
    if conventions.multi_label:
        return []  # they would be labels
    return [
        values
        for values in _OTHER_FOREGROUNDS
        if values != (conventions.foreground,)
        and all(is_foreground_in(conventions.dtype, value) for value in values)
    ]


def unequal_shape(ndim: int) -> Vector:
    """Unequal sides show one axis taken for another."""
    return ((7, 10, 5) if ndim <= 3 else (3, 4, 2, 3, 2, 2))[:ndim]


def bulky_shapes(ndim: int) -> list[Vector]:
    """Smallest first."""
    return _BULKY_SHAPES.get(ndim, [(5,) * ndim])


def widest_shapes(ndim: int) -> list[Vector]:
    return [with_side(_narrow(ndim), axis, max(_WIDE_SIDES)) for axis in range(ndim)]


def _narrow(ndim: int) -> Vector:
    """The shape of which a wide image has all sides but one."""
    return (6, 5, 4)[:ndim] if ndim <= 3 else (2,) * ndim


def one_end(end: int, lattice: Lattice, shape: Vector) -> Cells:
    """The image whose background is its first point (0) or its last (−1)."""
    places = np.flatnonzero(lattice.cells(shape))
    return image_with(shape, [np.unravel_index(places[end], shape)])


class AimedCases:
    """Cases for the faults that small images hide. Each call paints other images."""

    def __init__(self, contract: Contract, seed: int = 0) -> None:
        self._foregrounds = other_foregrounds(contract)
        self._ndim = contract.metric.ndim
        self._lattice = contract.metric.lattice
        self._layouts = layouts_for(contract)
        self._painting_seeds = count(seed << 16)
        self._unequal = unequal_shape(self._ndim)
        self._narrow = _narrow(self._ndim)

    def essential(self) -> Iterator[Entry]:
        yield from self._each_style()
        yield from self._memory_orders()
        yield from self._repeated_calls()
        yield from self._long([PAST_8_BITS])
        yield from self.wide()
        yield from self._long(_LONGER_SIDES)

    def _painted(self, style: str, shape: Vector, family: str, layout: str = "c") -> Entry:
        draw = partial(paint, style, lattice=self._lattice, seed=next(self._painting_seeds))
        return Entry(family, shape, draw, layout)

    def _each_style(self) -> Iterator[Entry]:
        for style in STYLES:
            yield self._painted(style, self._unequal, "each kind of image")

    def _memory_orders(self) -> Iterator[Entry]:
        smallest = (2,) * self._ndim
        cube = (self._unequal[0],) * self._ndim
        shapes = (smallest, cube, self._unequal, self._unequal[::-1])
        for layout, shape, style in product(self._layouts[1:], shapes, ("point", "sparse")):
            yield self._painted(style, shape, MEMORY_ORDER, layout)

    def _repeated_calls(self) -> Iterator[Entry]:
        """The same image twice, and different images of one shape, show what a buffer keeps."""
        for shape in (self._unequal, (4,) * self._ndim):
            for style in ("sparse", "no-foreground", "point", "dense", "point"):
                entry = self._painted(style, shape, "repeated calls")
                yield entry
                yield entry

    def wide(self) -> Iterator[Entry]:
        for side, axis in product(_WIDE_SIDES, range(self._ndim)):
            shape = with_side(self._narrow, axis, side)
            nearly_empty, busy = ("point", "dense") if side % 2 else ("sparse", "blobs")
            yield self._painted(nearly_empty, shape, WIDE)
            if side < _BUSY_SIDE:
                yield self._painted(busy, shape, WIDE)
        for shape in bulky_shapes(self._ndim):
            yield self._painted("sparse", shape, WIDE)
            if prod(shape) < _BUSY_CELLS:
                layout = self._layouts[-1] if shape[0] % 2 else "c"
                yield self._painted("blobs", shape, WIDE, layout)

    def _long(self, sides: Sequence[int]) -> Iterator[Entry]:
        """Thin images with the background at either end, so that each scan gets its long run."""
        for side, end, axis in product(sides, (0, -1), range(self._ndim)):
            across = (1,) * self._ndim if end == 0 else self._thicker(side, axis)
            yield Entry(LONG, with_side(across, axis, side), partial(one_end, end, self._lattice))

    def _thicker(self, side: int, axis: int) -> Vector:
        if side <= PAST_8_BITS:
            return (3,) * self._ndim
        return with_side((1,) * self._ndim, (axis + 1) % self._ndim, 2)

    def _small_and_wide(self, family: str) -> Iterator[Entry]:
        """One image for a plain loop, and one with rows that are long enough for vector code."""
        yield self._painted("sparse", self._unequal, family)
        yield self._painted("sparse", with_side(self._narrow, self._ndim - 1, _BUSY_SIDE), family)

    def foreground_values(self) -> Iterator[Entry]:
        for values in self._foregrounds:
            for entry in self._small_and_wide(FOREGROUND_VALUES):
                yield replace(entry, foreground_values=values)

    def unusual_arrays(self) -> Iterator[Entry]:
        for layout in UNUSUAL_LAYOUTS:
            for entry in self._small_and_wide(UNUSUAL_ARRAYS):
                yield replace(entry, layout=layout)
