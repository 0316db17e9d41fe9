"""The values in a map: which of them mean "no distance", and what a distance is reported as."""

from fractions import Fraction
from math import isqrt
from typing import Any

import numpy as np

from lattices.base.numbers import Number
from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE
from verify.contract.contract import ROOT, SQUARE, Contract
from verify.contract.rounding import ROUNDINGS
from verify.documents.base import Value

KEPT_MARKERS = 2  # enough to tell whether there is just one
_BITS_OF_A_ROOT = 80  # after the point; an irrational one is cut there, far past a float's digits


def marks_no_distance(values: Array) -> Cells:
    """inf, a negative number, or the type's maximum. In wider floats, all from float32's up."""
    if values.dtype.kind == "b":
        return np.zeros(values.shape, bool)
    if values.dtype.kind == "f":
        maximum: Any = min(np.finfo(values.dtype).max, np.finfo(np.float32).max)
    else:
        maximum = np.iinfo(values.dtype).max
    marks: Cells = (values < 0) | (values >= maximum)
    return marks


def is_the_marker(values: Array, marker: Number) -> Cells:
    """Which values are the one that was declared for "no distance", as their type holds it.

    >>> is_the_marker(np.float32([1e20, np.inf, 7]), 1e20)
    array([ True, False, False])
    """
    if values.dtype.kind != "f":
        return np.asarray((values == marker) & isinstance(marker, int))
    if marker == "nan":
        return np.asarray(np.isnan(values))
    marks: Cells = values == np.float64(marker)
    for narrow in (np.float32, values.dtype.type):  # it may have passed through either
        with np.errstate(over="ignore"):
            held = narrow(marker)
        if np.isfinite(held):
            marks |= values == held
    return marks


def as_a_marker(value: Any) -> Number:
    """A cell of a map, as `no_distance` would declare it."""
    if not np.isfinite(value):
        return str(float(value))
    is_whole = value.dtype.kind != "f" or (value == int(value) and abs(value) < 2**53)
    return int(value) if is_whole else float(str(value))


def markers_among(values: Array) -> frozenset[Number]:
    """Enough of these values, as markers, to tell whether they are all the same."""
    return frozenset(map(as_a_marker, np.unique(values)[:KEPT_MARKERS]))


def says_no_distance(values: Array, contract: Contract) -> Cells:
    """A contract that declares its marker has no other."""
    marker = contract.conventions.no_distance
    return marks_no_distance(values) if marker is None else is_the_marker(values, marker)


def has_fraction(values: Array) -> Cells:
    """Which values are no whole numbers. NaN is none either."""
    if values.dtype.kind != "f":
        return np.zeros(values.shape, bool)
    return np.asarray(values != np.floor(values))


def is_held_by(narrow: type[np.floating[Any]], values: Array) -> Cells:
    """Which values come back from that type. A plain == would round int64 to float64 first."""
    with np.errstate(all="ignore"):
        held = values.astype(narrow, copy=False)
        return np.asarray(held.astype(values.dtype, copy=False) == values)


def only_float32_values(actual: Array, cells: Cells, marker: Number | None = None) -> bool:
    """Whether each distance that a map gives on `cells` is a float32 value, whatever its type.

    Of a map in parts, this is true if it is true of all the parts.

    >>> cells = np.ones(3, bool)
    >>> only_float32_values(np.float64([0, 1.5, np.inf]), cells)
    True
    >>> only_float32_values(np.float64([0, 1.4, np.inf]), cells)
    False
    """
    if np.can_cast(actual.dtype, np.float32):
        return True
    others = actual[cells & ~is_held_by(np.float32, actual)]
    if marker is not None:
        others = others[~is_the_marker(others, marker)]
    return bool((marks_no_distance(others) | np.isnan(others)).all())


def reported(value: Any, *, literal: bool = False) -> Value:
    """A cell of a map, for a document: None if it marks "no distance", unless taken literally."""
    if np.isnan(value):
        return "nan"
    taken_literally = literal and abs(float(value)) < np.inf
    if marks_no_distance(np.asarray(value)) and not taken_literally:
        return None
    number = value.item()
    if number == int(number) and abs(number) < 2**63:
        return int(number)
    if value.dtype.kind == "f" and not is_held_by(np.float64, np.asarray(value)):
        return str(value)  # as a float it could read as the very value that was expected
    return float(str(value))  # by its own shortest spelling: float32's 0.955, not 0.9549999833


def actual_value(value: Any, contract: Contract) -> Value:
    """The same under a contract. Beside a declared marker, the usual ones are just numbers."""
    is_literal = contract.conventions.no_distance is not None or contract.returns == "signed"
    return reported(value, literal=is_literal)


def expected_value(exact: int, contract: Contract) -> Value:
    """What the contract reports for an exact distance: scaled, then rounded, then capped."""
    if exact == NONE:
        return contract.conventions.no_distance
    value = _unrounded(int(exact), contract)
    rounding = ROUNDINGS.get(contract.conventions.rounding or "")
    if rounding and rounding.apply:
        value = Fraction(rounding.apply(value))
    if contract.cap is not None:
        value = min(value, contract.cap)
    return int(value) if value.denominator == 1 else float(value)


def _unrounded(exact: int, contract: Contract) -> Fraction:
    if contract.power == SQUARE:
        return exact**2 / contract.unit
    value = exact / contract.unit
    if contract.power != ROOT:
        return value
    top, bottom = value.as_integer_ratio()  # √(p/q) = √(p·q)/q
    return Fraction(isqrt(top * bottom << 2 * _BITS_OF_A_ROOT), bottom << _BITS_OF_A_ROOT)
