"""Tiles and frames, for which checking the arguments and planning take as long as the scans.

They come by the thousand, with the same arguments. So a call that has succeeded is remembered,
with its plan and the machine code of its kernels. The next one like it goes straight to those.
"""

from collections.abc import Hashable
from math import prod
from typing import Any

import numpy as np

from lattices.geometry.domain import Array, nonzero
from lattices.masks.mask import Mask, is_spelled_out
from lattices.transform.box import Box, plain_scale
from lattices.transform.compiled import machine_code
from lattices.transform.finishing import final_values
from lattices.transform.kernels import first_scan, second_scan
from lattices.transform.ring import Plan, plan_for
from lattices.transform.staging import as_foreground

_MOST_CELLS = 2**21  # past this, a call's own work hides all that
_MOST_CELLS_TO_REORDER = 2**13  # by NumPy, which is slow at it
_MOST_RING_CELLS = 2**16  # each remembered call keeps its ring
_CALLS_KEPT = 64

Call = tuple[Any, ...]  # the mask, and the other arguments but for the image, as they were given


class _Prepared:
    def __init__(self, box: Box, plan: Plan, dtype: np.dtype[Any]) -> None:
        self._plan = plan
        self._shape = box.shape
        self._dtype = dtype
        self._is_bytes = box.image.itemsize == 1
        self._planes = (0, box.shape[0])
        self._plane_cells = prod(box.shape[1:])
        self._final = final_values(dtype, box.mask.denominator)

        # A call takes its ring from here, so that calls in other threads get their own.
        ring = plan.new_ring()
        self._spare_rings = [ring]
        self._narrower_lanes = ring.dtype if ring.itemsize < dtype.itemsize else None
        where = (ring, True, self._planes)
        cells, _ = as_foreground(np.zeros((1, 1), bool))
        values = np.empty(0, dtype)
        self._first = machine_code(first_scan, *plan.first, *where, cells, 0, ring)
        self._second = machine_code(second_scan, *plan.second, *where, ring, values, *self._final)

    def transform(self, image: Array) -> Array:
        (first, first_leaps), (second, second_leaps), _ = self._plan
        nothing, divisor = self._final
        cells = (image if self._is_bytes else nonzero(image)).ravel()
        out = np.empty(self._shape, self._dtype)
        values = halfway = out.ravel()  # as in `sweep`, the map's memory serves between the scans
        if self._narrower_lanes is not None:
            halfway = values.view(self._narrower_lanes)[: values.size]
        try:
            ring = self._spare_rings.pop()
        except IndexError:
            ring = self._plan.new_ring()
        planes = self._planes
        self._first(first, first_leaps, ring, True, planes, cells, self._plane_cells, halfway)
        self._second(second, second_leaps, ring, True, planes, halfway, values, nothing, divisor)
        self._spare_rings.append(ring)
        return out


_PREPARED: dict[Hashable, _Prepared] = {}


def again(image: Any, call: Call) -> Array | None:
    """The map, if a call like this one is remembered."""
    if type(image) is not np.ndarray:
        return None
    if image.size > _MOST_CELLS_TO_REORDER and not image.flags.c_contiguous:
        return None
    try:
        prepared = _PREPARED.get((image.shape, image.dtype, call))
    except TypeError:  # an argument that cannot be hashed
        return None
    return prepared.transform(image) if prepared else None


def remember(box: Box, out: Array, call: Call) -> None:
    """If the image is not large, and any other of its shape needs just one plain sweep."""
    image, mask = box.image, call[0]
    stays_the_same = isinstance(mask, Mask) or (isinstance(mask, str) and is_spelled_out(mask))
    is_a_key = stays_the_same and all(isinstance(argument, Hashable) for argument in call)
    is_an_array = type(image) is np.ndarray and image.ndim > 1 and image.size <= _MOST_CELLS
    scale = plain_scale(box, out) if is_a_key and is_an_array and out.dtype.isnative else None
    plan = scale and plan_for(box.mask.lattice, box.shape, box.steps, scale)
    if plan and plan.ring_size <= _MOST_RING_CELLS:
        if len(_PREPARED) >= _CALLS_KEPT:
            _PREPARED.clear()
        _PREPARED[image.shape, image.dtype, call] = _Prepared(box, plan, out.dtype)
