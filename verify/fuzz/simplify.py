"""Passes of the shrinker for a spacing, a cost and labels.

For a spacing or a cost, simpler means earlier among 1, 2, 0.5 and the like, and any of those is
simpler than any other number. So no pass can undo another.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lattices.geometry.domain import Array
from verify.cases.case import Case

_SIMPLE_SPACINGS = (1.0, 2.0, 0.5, 3.0, 0.25, 10.0, 0.1, 100.0)
_SIMPLE_COSTS = (1.0, 2.0, 0.0, 3.0, 0.5, 10.0, 1000.0)
_SIMPLE_LABELS = (1, 2, 3)

_MOST_GROUPS = 16  # of cells or of values, of each size, that are worth a call each


def to_ones(case: Case) -> Iterator[Case]:
    if case.spacing is not None:
        yield replace(case, spacing=None)
    if case.cost is not None:
        yield replace(case, cost=None)
    if case.labels is not None:
        yield replace(case, labels=None)


def with_a_zero(case: Case) -> Iterator[Case]:
    """Code that merges labels sees no source in an image with no 0, and may then give anything."""
    if case.labels is not None and not case.background.any():
        foreground = case.foreground.copy()
        foreground.flat[case.cells.argmax()] = False
        yield replace(case, foreground=foreground)


def _simpler_than(value: float, simple: tuple[float, ...]) -> tuple[float, ...]:
    return simple[: simple.index(value)] if value in simple else simple


def spacing(case: Case) -> Iterator[Case]:
    lengths = case.spacing or ()
    for axis, length in enumerate(lengths):
        for simpler in _simpler_than(length, _SIMPLE_SPACINGS):
            yield replace(case, spacing=(*lengths[:axis], simpler, *lengths[axis + 1 :]))
    for length in sorted(set(lengths)):  # a fault may need them to stay equal
        for simpler in _simpler_than(length, _SIMPLE_SPACINGS):
            yield replace(case, spacing=tuple(simpler if x == length else x for x in lengths))


def cost(case: Case) -> Iterator[Case]:
    if case.cost is not None:
        for simpler in _simpler_arrays(case.cost, _SIMPLE_COSTS):
            yield replace(case, cost=simpler)


def labels(case: Case) -> Iterator[Case]:
    if case.labels is not None:
        for simpler in _simpler_arrays(case.labels, _SIMPLE_LABELS):
            yield replace(case, labels=simpler)


def _simpler_arrays(array: Array, simple: tuple[float, ...]) -> Iterator[Array]:
    """With runs of cells made 1; then with all cells of one value changed; then with one cell."""
    others = np.flatnonzero(array != simple[0])
    for bits in reversed(range(len(others).bit_length())):
        length = 1 << bits
        for start in range(0, len(others), length)[:_MOST_GROUPS]:
            yield _with(array, others[start : start + length], simple[0])
    for value in np.unique(array)[::-1][:_MOST_GROUPS].tolist():
        for simpler in _simpler_than(value, simple):
            yield _with(array, np.flatnonzero(array == value), simpler)
    for cell in others[:_MOST_GROUPS]:
        for simpler in _simpler_than(array.flat[cell], simple)[1:]:
            yield _with(array, np.array([cell]), simpler)


def _with(array: Array, cells: Array, value: float) -> Array:
    changed = array.copy()
    changed.flat[cells] = value
    return changed
