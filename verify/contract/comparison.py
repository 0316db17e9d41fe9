"""Which cells of a map break a contract, given the exact distances.

Most cells hold just what the contract reports. The others are judged under the arithmetics that the
map is taken to come from, and those that fail are judged again under float32.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.geometry.linear import Vector
from verify.contract.arithmetic import Traits, shows_whole_squares
from verify.contract.contract import Contract
from verify.contract.drift import Traces
from verify.contract.frame import inside_the_frame
from verify.contract.panel import Panel
from verify.contract.reading import Reading, reading_of
from verify.contract.steps import Room
from verify.contract.values import only_float32_values
from verify.documents.tolerance import Tolerance, widest

_BLOCK_CELLS = 2**13  # compared at a time, so that the arrays in between stay in the cache

_Block = tuple[Array, Array, Array]  # flat indices, distances and values


@dataclass(frozen=True)
class Comparison:
    wrong: Cells  # no arithmetic explains these
    needs_float32: Cells  # only a float32 computation, which was not declared, explains these
    tolerance: Tolerance | None  # that the other cells used
    traces: Traces  # of drift, unless the map was already known to drift


def compare(
    exact: Array,
    actual: Array,
    cells: Cells,
    contract: Contract,
    *,
    shape: Vector | None = None,
    corner: Vector | None = None,
    whole_box: bool = True,
    all_float32: bool | None = None,
    drifts: bool | None = None,
) -> Comparison:
    """A map against the exact distances, on `cells` but for any frame that is ignored.

    The arrays may be a part of an image, or a stack of images. `shape` is then that of one whole
    image, and `corner` is where a part starts. `whole_box` is false if the image has a domain.

    Two facts are read off the map as a whole, and a stack counts as one map. For a map in parts
    the caller gives them, and no result then depends on the cut:

    - `all_float32` is whether `values.only_float32_values` is true of each part;
    - `drifts` is at first False. If the parts' `traces` add up to show drift, compare them again.

    `documents.tolerance.widest` merges the tolerances of the parts.

    >>> from verify.contract.contract import declare
    >>> exact, cells = np.array([0, 3, 6]), np.ones(3, bool)
    >>> compare(exact, np.float32([0, 1.5, 3.001]), cells, declare("z1:1.5")).wrong
    array([False, False,  True])
    """
    room = Room(tuple(shape or exact.shape[-contract.metric.ndim :]), contract.rule, whole_box)
    cells = inside_the_frame(cells, contract.frame, room.shape, corner)

    def judged(*, drifting: bool) -> Comparison:
        def panel() -> Panel:
            is_float32 = all_float32
            if is_float32 is None:
                is_float32 = only_float32_values(actual, cells, contract.conventions.no_distance)
            has_whole_squares = shows_whole_squares(actual, contract)
            return Panel(
                contract, room, Traits(actual.dtype, is_float32, drifting, has_whole_squares)
            )

        with np.errstate(all="ignore"):  # a wrong map may hold anything, NaN and inf too
            blocks = _unexpected(exact, actual, cells, reading_of(actual.dtype, contract))
            return _judged(blocks, exact.shape, panel)

    comparison = judged(drifting=bool(drifts))
    if drifts is None and comparison.traces.show_drift:
        return judged(drifting=True)
    return comparison


def _judged(blocks: Iterator[_Block], shape: Vector, new_panel: Callable[[], Panel]) -> Comparison:
    wrong = np.zeros(shape, bool)
    needs_float32 = np.zeros(shape, bool)
    tolerance = None
    traces = Traces()
    panel = None
    for places, distances, values in blocks:
        panel = panel or new_panel()  # most maps need none
        right, used = panel.judge(distances, values)
        tolerance = widest(tolerance, used)
        if not right.all():
            refused = distances[~right], values[~right]
            explained, used = panel.judge_again(*refused)
            if panel.float32_is_declared:
                tolerance = widest(tolerance, used)
            else:
                needs_float32.reshape(-1)[places[~right]] = explained
            wrong.reshape(-1)[places[~right]] = ~explained
            traces += panel.traces(*refused)
    return Comparison(wrong, needs_float32, tolerance, traces)


def wrong_cells(
    exact: Array,
    actual: Array,
    cells: Cells,
    contract: Contract,
    *,
    shape: Vector | None = None,
    whole_box: bool = True,
) -> Cells:
    """Those of `cells` whose values in the map `actual` no arithmetic explains."""
    return compare(exact, actual, cells, contract, shape=shape, whole_box=whole_box).wrong


def _unexpected(exact: Array, actual: Array, cells: Cells, reading: Reading) -> Iterator[_Block]:
    """Block by block, the cells that are not plainly right."""
    if cells.shape != exact.shape:
        cells = np.broadcast_to(cells, exact.shape)
    all_distances, all_values, all_cells = exact.ravel(), actual.ravel(), cells.ravel()
    for start in range(0, exact.size, _BLOCK_CELLS):
        block = slice(start, start + _BLOCK_CELLS)
        distances = all_distances[block].astype(np.int64, copy=False)
        values = all_values[block]
        (places,) = (all_cells[block] & ~reading.is_expected(distances, values)).nonzero()
        if places.size:
            yield start + places, distances.take(places), values.take(places)
