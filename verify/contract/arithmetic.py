"""Which arithmetics a map is taken to come from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np

from lattices.geometry.domain import Array, Cells
from verify.contract.contract import Contract
from verify.contract.values import has_fraction, is_held_by

FLOAT16_BITS = 11
FLOAT32_BITS = 24
FLOAT64_BITS = 53
EXTENDED_BITS = 64  # of the narrowest long double that is more than a float64
FIXED_POINT_UNITS = 2**16  # 16.16 fixed point holds the multiples of one over this

# A tolerance that nobody asked for stops here, however long the path.
_WIDEST_UNASKED = 0.005


class Traits(NamedTuple):
    """What is read off a map as a whole."""

    dtype: np.dtype[Any]
    all_float32: bool  # each distance that it gives is a float32 value
    drifts: bool  # as float32 sums in another unit do: see `verify.contract.drift`
    has_whole_squares: bool = False  # see `shows_whole_squares`


@dataclass(frozen=True)
class Arithmetic:
    basis: str  # in words, for the verdict
    bits: int  # significant ones, of each sum
    fixed_point: bool = False  # it may be 16.16 fixed point instead
    counts_exactly: bool = False  # it sums whole weights as integers, however large
    in_another_unit: bool = False  # it scales its sums afterwards, so any step may round
    stored_in_float16: bool = False
    takes_no_roots: bool = False  # its squares are sums of squares, and not roots that were squared
    widest: float = inf  # relative tolerance
    explains_only: Callable[[Array], Cells] | None = None  # the values that this picks


def _is_float64(values: Array) -> Cells:
    return is_held_by(np.float64, values)


def _is_past_float64(values: Array) -> Cells:
    return ~_is_float64(values)


def _is_fixed_point(values: Array) -> Cells:
    return ~has_fraction(values * FIXED_POINT_UNITS)


DECLARED_FLOAT32 = Arithmetic("float32 arithmetic, as declared", FLOAT32_BITS, fixed_point=True)
_INFERRED_FLOAT32 = Arithmetic(
    "float32 arithmetic, since all values are float32",
    FLOAT32_BITS,
    fixed_point=True,
    widest=_WIDEST_UNASKED,
)
_FLOAT16 = replace(
    _INFERRED_FLOAT32, basis="float32 arithmetic, stored in float16", stored_in_float16=True
)
_SCALED_FLOAT32 = Arithmetic(
    "float32 sums that were then scaled, as declared", FLOAT32_BITS, in_another_unit=True
)

_DECLARED_FIXED_POINT = Arithmetic(
    "16.16 fixed point", FLOAT64_BITS, fixed_point=True, counts_exactly=True
)
_INFERRED_FIXED_POINT = replace(_DECLARED_FIXED_POINT, explains_only=_is_fixed_point)

_FLOAT64 = Arithmetic("float64 arithmetic", FLOAT64_BITS, explains_only=_is_float64)
_DECLARED_FLOAT64 = replace(_FLOAT64, basis="float64 arithmetic, as declared")
_EXTENDED = Arithmetic("longdouble arithmetic", EXTENDED_BITS, explains_only=_is_past_float64)
# Its drift stays far below 1, so it never excuses one whole number for another.
_SCALED_FLOAT64 = Arithmetic(
    "float64 sums that were then scaled",
    FLOAT64_BITS,
    in_another_unit=True,
    explains_only=lambda values: _is_float64(values) & has_fraction(values),
)

_INFERRED_WHOLE_NUMBERS = (
    replace(_FLOAT64, counts_exactly=True),
    replace(_EXTENDED, counts_exactly=True),
)


def is_rounded(dtype: np.dtype[Any], contract: Contract) -> bool:
    """Whether a map of this type holds whole numbers in place of the distances."""
    return bool(contract.conventions.rounding) or dtype.kind != "f"


def shows_whole_squares(actual: Array, contract: Contract) -> bool:
    """Whether a Euclidean map of unit cells holds squares that never went through a root.

    In floats √2 squared is not 2, and a map with any irrational root has that one too.
    """
    has_unit_cells = contract.is_euclidean and not contract.lines and contract.scale == 1
    is_in_question = has_unit_cells and contract.returns == "squared" and not contract.frame
    return is_in_question and not has_fraction(actual).any()


def assumed(traits: Traits, contract: Contract) -> tuple[Arithmetic, ...]:
    """The arithmetics whose errors a map may have, and still hold."""
    precision = contract.conventions.precision
    if traits.dtype.type is np.float16:
        return (_FLOAT16,)
    if precision == "float64":
        return (_DECLARED_FLOAT64, _EXTENDED, _SCALED_FLOAT64)
    if precision == "float32" and traits.all_float32:
        return (DECLARED_FLOAT32,)
    if is_rounded(traits.dtype, contract):
        return _INFERRED_WHOLE_NUMBERS  # small ones are float32 values, whatever computed them
    if traits.all_float32:
        return (_INFERRED_FLOAT32,)
    return (_FLOAT64, _EXTENDED, _SCALED_FLOAT64)


def if_declared(traits: Traits, contract: Contract) -> tuple[Arithmetic, ...]:
    """Further ones that the map may come from. It holds by them only with `--precision float32`."""
    if not _float32_is_in_question(contract):
        return ()
    scaled = (_SCALED_FLOAT32,) if traits.drifts else ()
    if contract.conventions.precision == "float32":
        return scaled if traits.all_float32 else (_DECLARED_FIXED_POINT, *scaled)
    if traits.all_float32:
        return (DECLARED_FLOAT32, *scaled)
    if is_rounded(traits.dtype, contract):
        return ()  # rounding a float32 value gives another
    return (_INFERRED_FIXED_POINT, *scaled)


def may_drift(dtype: np.dtype[Any], contract: Contract) -> bool:
    """Whether a map may come from float32 sums, and is fine enough to show their errors."""
    is_coarse = is_rounded(dtype, contract) or dtype.type is np.float16
    has_fixed_steps = not (contract.is_euclidean or contract.tolls) and contract.power == 1
    return has_fixed_steps and _float32_is_in_question(contract) and not is_coarse


def _float32_is_in_question(contract: Contract) -> bool:
    return contract.conventions.precision != "float64" and contract.conventions.tolerance is None
