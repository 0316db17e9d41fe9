"""Results that are not plainly distances, and the distances that they stand for.

The arrays here hold one image, or a stack of images along a first axis.
"""

from collections.abc import Callable
from itertools import product
from math import prod

import numpy as np

from lattices.geometry.domain import Array, Cells, window
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE
from verify.contract.comparison import Comparison, compare
from verify.contract.contract import Contract
from verify.contract.reading import reading_of

NO_CELL = -1  # among flat indices

# The exact distances to the cells that are false in an image, under an outside rule.
Measure = Callable[[Cells, str], Array]

_FLOAT64 = np.dtype(np.float64)


def as_floats(exact: Array, contract: Contract) -> Array:
    """Exact distances in the units of a map, unrounded, and inf where there is none."""
    return np.where(exact == NONE, np.inf, reading_of(_FLOAT64, contract).distances(exact))


def signed_sizes(foreground: Cells, contract: Contract, measure: Measure) -> Array:
    """The exact distances of a signed map, without their signs."""
    rule = contract.rule
    # Beyond the image there may be background, but never foreground.
    with_no_sources_outside = "free" if rule == "background" else rule
    if contract.conventions.zero_level:
        return measure(~rim(foreground, contract), with_no_sources_outside)
    inside = measure(foreground, rule)
    outside = measure(~foreground, with_no_sources_outside)
    return np.where(foreground, inside, outside)


def rim(foreground: Cells, contract: Contract) -> Cells:
    """The foreground cells that touch the background: at a face, or also at an edge or a corner."""
    ndim = contract.metric.ndim
    stacked = foreground.ndim - ndim
    margins = [(0, 0)] * stacked + [(1, 1)] * ndim
    around = np.pad(foreground, margins, constant_values=contract.rule != "background")
    most_axes = 1 if contract.conventions.zero_level == "face-rim" else ndim
    is_inner = foreground.copy()
    for start in product(range(3), repeat=ndim):
        if ndim - start.count(1) <= most_axes:
            is_inner &= around[window((0,) * stacked + start, foreground.shape)]
    return foreground & ~is_inner


def negative_cells(foreground: Cells, contract: Contract) -> Cells:
    return foreground if contract.conventions.inside == "negative" else ~foreground


def sizes_of(values: Array, foreground: Cells, exact: Array, contract: Contract) -> Array:
    """A signed map's values with the signs that are due taken off. A wrong sign leaves one."""
    if values.dtype.kind != "f":
        marker = np.iinfo(values.dtype).max if values.dtype.kind != "b" else None
        values = np.where((values == marker) & (exact == NONE), NONE, values.astype(np.int64))
    sizes = np.where(negative_cells(foreground, contract), -values, values)
    has_a_marker = contract.conventions.no_distance is not None
    return np.where(exact == NONE, values if has_a_marker else abs(values), sizes)


def flat_indices(coordinates: Array, shape: Vector) -> Array:
    """From coordinates along a first axis. Those of no cell of the image give `NO_CELL`."""
    flat = np.zeros(coordinates.shape[1:], np.int64)
    is_a_cell = np.ones(flat.shape, bool)
    for along_an_axis, side in zip(coordinates, shape):
        indices = _whole_numbers_below(side, along_an_axis)
        is_a_cell &= indices != NO_CELL
        flat = flat * side + indices
    return np.where(is_a_cell, flat, NO_CELL)


def named_cells(values: Array, shape: Vector) -> Array:
    """A map of flat indices as int64, with `NO_CELL` for each value that is no cell's."""
    return _whole_numbers_below(prod(shape), values)


def _whole_numbers_below(limit: int, values: Array) -> Array:
    with np.errstate(invalid="ignore"):
        whole = values.astype(np.int64)
    return np.where((whole == values) & (whole >= 0) & (whole < limit), whole, NO_CELL)


def named_distances(named: Array, lengths: Array, contract: Contract) -> Array:
    """The map of distances that a choice of sources stands for.

    `lengths` has the exact distance to each named cell, or NONE if that is no source in reach.
    Those get NaN, which is never right.
    """
    distances = np.where(lengths == NONE, np.nan, as_floats(lengths, contract))
    return np.where(named == NO_CELL, np.inf, distances)


def compare_nearest(
    exact: Array,
    named: Array,
    lengths: Array,
    cells: Cells,
    contract: Contract,
    *,
    shape: Vector,
    whole_box: bool,
) -> Comparison:
    """Any tie is right. So is a source that only the arithmetic's error tells from the nearest."""
    is_a_tie = (lengths == exact) & ((lengths != NONE) | (named == NO_CELL))
    return compare(
        exact,
        named_distances(named, lengths, contract),
        cells & ~is_a_tie,
        contract,
        shape=shape,
        whole_box=whole_box,
        all_float32=contract.conventions.precision == "float32",
        drifts=False,
    )
