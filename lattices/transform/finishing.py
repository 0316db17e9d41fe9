"""From exact distances in memory to a map, in passes that never branch on a value.

NumPy's masked operations do, and on a ragged domain they would take as long as the search.
"""

from typing import Any

import numpy as np

from lattices.geometry.domain import Array, Cells, no_distance
from lattices.masks.distances import NONE, type_that_holds
from lattices.masks.mask import Mask
from lattices.transform.compiled import bare_kernel


def only_at(cells: Cells, exact: Array) -> Array:
    """`np.where(cells, exact, NONE)`."""
    kept: Array = np.multiply(~cells, NONE, dtype=np.int64)
    return np.maximum(kept, exact, out=kept)


def largest_distance(exact: Array) -> int:
    return _largest(exact.ravel())


def finished(exact: Array, mask: Mask, dtype: np.dtype[Any] | None) -> Array:
    """As `lattices.masks.distances.as_map`, in any type."""
    dtype = type_that_holds(largest_distance(exact), mask, dtype)
    values = np.empty(exact.shape, dtype.newbyteorder("="))
    _convert(exact.ravel(), values.reshape(-1), *final_values(dtype, mask.denominator))
    return values.astype(dtype, copy=False)


def final_values(dtype: np.dtype[Any], unit: int) -> tuple[Any, float | None]:
    """For a kernel that writes a map: its value for no distance, and any divisor of the others."""
    return dtype.type(no_distance(dtype)), None if unit == 1 else float(unit)


@bare_kernel
def _largest(exact: Array) -> int:
    largest = 0
    for at in range(exact.size):
        largest = max(largest, 0 if exact[at] == NONE else exact[at])
    return largest


@bare_kernel
def _convert(exact: Array, values: Array, nothing: Any, divisor: float | None) -> None:
    as_value = values.dtype.type
    for at in range(exact.size):
        value = as_value(exact[at]) if divisor is None else as_value(exact[at] / divisor)
        values[at] = nothing if exact[at] == NONE else value
