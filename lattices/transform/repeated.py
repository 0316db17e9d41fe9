"""Small images, for which checking the arguments and planning take far longer than the scans.

Tiles come by the thousand, with the same arguments. So a call that has succeeded is remembered,
with its plan and the machine code of its kernels. The next one like it goes straight to those.
"""

from collections.abc import Hashable
from math import prod
from typing import Any

import numpy as np

from lattices.geometry.domain import Array, nonzero
from lattices.masks.mask import Mask, is_spelled_out
from lattices.transform.box import Box, distance_bound, scales_to_try
from lattices.transform.compiled import machine_code
from lattices.transform.finishing import final_values
from lattices.transform.kernels import first_scan, second_scan
from lattices.transform.ring import Plan, plan_for
from lattices.transform.staging import as_foreground

_MOST_CELLS = 2**16
_CALLS_KEPT = 64

Call = tuple[Any, ...]  # the mask, and the other arguments but for the image, as they were given


class _Prepared:
    def __init__(self, box: Box, plan: Plan, dtype: np.dtype[Any]) -> None:
        self._plan = plan
        self._shape = box.shape
        self._dtype = dtype
        self._is_bytes = box.image.itemsize == 1
        self._planes = (0, box.shape[0])
        self._final = final_values(dtype, box.mask.denominator)
        cells, self._plane_cells = as_foreground(np.zeros(box.shape, bool))

        # A call takes its scratch memory from here, so that calls in other threads get their own.
        ring, halfway = self._new_scratch()
        self._spare = [(ring, halfway)]
        where = (ring, True, self._planes)
        values = np.empty(0, dtype)
        self._first = machine_code(first_scan, *plan.first, *where, cells, 0, halfway)
        self._second = machine_code(
            second_scan, *plan.second, *where, halfway, values, *self._final
        )

    def _new_scratch(self) -> tuple[Array, Array]:
        ring = self._plan.new_ring()
        return ring, np.empty(prod(self._shape), ring.dtype)

    def transform(self, image: Array) -> Array:
        (first, first_leaps), (second, second_leaps), _ = self._plan
        nothing, divisor = self._final
        cells = (image if self._is_bytes else nonzero(image)).ravel()
        out = np.empty(self._shape, self._dtype)
        try:
            ring, halfway = scratch = self._spare.pop()
        except IndexError:
            ring, halfway = scratch = self._new_scratch()
        planes = self._planes
        self._first(first, first_leaps, ring, True, planes, cells, self._plane_cells, halfway)
        self._second(
            second, second_leaps, ring, True, planes, halfway, out.ravel(), nothing, divisor
        )
        self._spare.append(scratch)
        return out


_PREPARED: dict[Hashable, _Prepared] = {}


def again(image: Any, call: Call) -> Array | None:
    """The map, if a call like this one is remembered."""
    if type(image) is not np.ndarray:
        return None
    try:
        prepared = _PREPARED.get((image.shape, image.dtype, call))
    except TypeError:  # an argument that cannot be hashed
        return None
    return prepared.transform(image) if prepared else None


def remember(box: Box, dtype: np.dtype[Any], call: Call) -> None:
    """If the image is small, and any other of its shape would need just one try."""
    image, mask = box.image, call[0]
    stays_the_same = isinstance(mask, Mask) or (isinstance(mask, str) and is_spelled_out(mask))
    is_an_array = type(image) is np.ndarray and image.ndim > 1 and image.size <= _MOST_CELLS
    if not (stays_the_same and is_an_array and dtype.isnative and box.mask.lattice.index == 1):
        return
    bound = distance_bound(box.steps, box.shape)
    scale = next(scales_to_try(box, dtype, bound))
    if bound >= scale.top or not all(isinstance(argument, Hashable) for argument in call):
        return
    if len(_PREPARED) >= _CALLS_KEPT:
        _PREPARED.clear()
    plan = plan_for(box.mask.lattice, box.shape, box.steps, scale)
    _PREPARED[image.shape, image.dtype, call] = _Prepared(box, plan, dtype)
