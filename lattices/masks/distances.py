"""From exact integer distances to the array that a user gets."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from lattices.base.errors import InputError, LimitError, quoted
from lattices.geometry.domain import Array, no_distance
from lattices.masks.mask import Mask

NONE = 2**63 - 1  # "no distance" among exact distances: int64, in units of 1/mask.denominator
_LARGEST_EXACT = NONE - 1
_NONE_IN_INT32 = 2**31 - 1


def map_type(dtype: DTypeLike, mask: Mask) -> np.dtype[Any]:
    """The type that a user asks for, if a map of this mask can have it."""
    try:
        chosen = np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError, LookupError, OverflowError) as error:
        raise InputError(
            f"unknown dtype {quoted(dtype)}. Use one such as uint16, int32 or float32."
        ) from error
    is_integer = chosen.kind in "iu"
    if not is_integer and chosen.name not in ("float32", "float64"):
        raise InputError(f"a map holds integers, float32 or float64, not {chosen}")
    if is_integer and not mask.has_whole_weights:
        raise InputError(
            f"the weights are not integers, so {chosen} would round the map. Use a float dtype."
        )
    return chosen


def default_type(mask: Mask, largest: int) -> np.dtype[Any]:
    """The type of a map whose largest exact distance is `largest`, if the user asks for none."""
    if not mask.has_whole_weights:
        return np.dtype(np.float64)
    return np.dtype(np.int32 if largest < _NONE_IN_INT32 else np.int64)


def capacity(dtype: np.dtype[Any], mask: Mask) -> int:
    """The largest exact distance that a type holds. Floats may round fractions, never integers."""
    if dtype.kind != "f":
        # The type's own largest value means "no distance".
        return min(int(np.iinfo(dtype).max) - 1, _LARGEST_EXACT)
    if not mask.has_whole_weights:
        return _LARGEST_EXACT
    significant_bits = np.finfo(dtype).nmant + 1
    return int(2**significant_bits)


def too_narrow(dtype: np.dtype[Any], mask: Mask) -> InputError:
    """The error for a distance past `capacity`."""
    largest = capacity(dtype, mask)
    if largest == _LARGEST_EXACT:  # no wider type would help
        return LimitError(
            "over the weights' common denominator, the distances pass 2^63. "
            "Round the weights to fewer decimals: 9 serve any image."
        )
    return InputError(
        f"{dtype} is too narrow: it holds distances up to {largest}. Use a wider dtype."
    )


def type_that_holds(largest: int, mask: Mask, dtype: np.dtype[Any] | None) -> np.dtype[Any]:
    """The given type, or else the default, for a map with this largest exact distance."""
    if dtype is None:
        dtype = default_type(mask, largest)
    if largest > capacity(dtype, mask):
        raise too_narrow(dtype, mask)
    return dtype


def as_map(exact: Array, mask: Mask) -> Array:
    """Exact distances in the units of the mask's weights, as an array of the default type."""
    reached = exact != NONE
    dtype = type_that_holds(int(exact.max(initial=0, where=reached)), mask, None)
    distances = exact if mask.denominator == 1 else exact / float(mask.denominator)
    values = distances.astype(dtype)
    values[~reached] = no_distance(dtype)
    return values
