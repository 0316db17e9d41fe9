"""Two scans of a whole box: in which lanes, along which axes, and with how many threads."""

from collections.abc import Iterator
from math import prod
from typing import Any, NamedTuple

import numpy as np

from lattices.base.numbers import divide_up
from lattices.base.progress import Progress
from lattices.geometry.domain import Array
from lattices.geometry.linear import Vector
from lattices.geometry.packed import pack
from lattices.masks.completion import is_complete
from lattices.masks.distances import NONE, capacity, default_type, too_narrow
from lattices.masks.mask import Mask, Steps
from lattices.transform.finishing import finished
from lattices.transform.host import BLOCK_BYTES
from lattices.transform.overflow import may_have_overflowed, require_distances
from lattices.transform.ring import Scale
from lattices.transform.sweep import Scans, sweep

# By their bytes, the lanes that add in one instruction.
_FAST_LANES = {1: "uint8", 2: "uint16", 4: "int32", 8: "int64"}
_NARROW_SIZES = (2, 4)  # bytes of the lanes that are tried before those as wide as the map
_WORTH_A_TRY = 2000  # steps that narrow lanes must hold, if they may be too narrow for the box

_WORTH_BYTES = 2**20  # cells
_WORTH_A_THREAD = 2**19  # cells
_WORTH_TURNING = 2**15  # cells
_COST_OF_TURNING = 1.5  # a scan of full blocks takes so many times as long, with the copies
# Axis 0 can become the last only with a second map in memory, so that must gain more.
_COST_OF_TURNING_WHOLE = 3
_MOST_CELLS_TO_TURN_WHOLE = 2**24


class Box(NamedTuple):
    """A whole box to scan."""

    image: Any  # of the box's shape, or of its packed shape
    shape: Vector
    mask: Mask
    steps: Steps  # the scans use these, which may be more or fewer than the mask's own
    outside: str
    workers: int = 1


def distance_bound(steps: Steps, box: Vector) -> int:
    """No distance in the box is larger. A monotone path covers each side at most once."""
    sides = sum(box)
    return max(weight * sides // sum(map(abs, vector)) + weight for vector, weight in steps.items())


def scan_box(
    box: Box, dtype: np.dtype[Any] | None, out: Array | None, progress: Progress | None
) -> Array:
    """Two scans, in the narrowest lanes that hold the distances. Uses `out` if it can."""
    mask = box.mask
    bound = distance_bound(box.steps, box.shape)
    if dtype is None:
        dtype = default_type(mask, bound)
    if out is not None and _can_write_into(out, box):
        result = out
    else:
        result = np.empty(box.image.shape, dtype.newbyteorder("="))

    for scale in _scales_to_try(box, dtype, bound):
        largest = _sweep(box, np.asarray(result), scale, mask.denominator, progress)
        none_cut_off = largest < scale.top or bound < scale.top
        if none_cut_off or _has_no_background(box, result):
            return result if result is out else result.astype(dtype, copy=False)

    if _is_connected(box) and mask.has_whole_weights:
        raise too_narrow(dtype, mask)
    # Either some points truly have no distance, or the map is float32, which holds large fractions
    # but has no room for wide lanes.
    return finished(scan_exactly(box), mask, dtype)


def _can_write_into(out: Array, box: Box) -> bool:
    is_dense = out.flags.c_contiguous or (out.flags.f_contiguous and _can_turn(box))
    return is_dense and out.flags.aligned and out.dtype.isnative


def _can_turn(box: Box) -> bool:
    """Whether the axes can be taken in any order, with only the steps to match."""
    return isinstance(box.image, np.ndarray) and box.mask.lattice.index == 1


def _sweep(box: Box, out: Array, scale: Scale, unit: int, progress: Progress | None) -> int:
    image, shape, steps = box.image, box.shape, box.steps
    axes = _axes_in_turn(out, scale) if _can_turn(box) else None
    if axes and axes != sorted(axes):
        image, out = image.transpose(axes), out.transpose(axes)
        shape = out.shape
        steps = {tuple(vector[axis] for axis in axes): weight for vector, weight in steps.items()}
    scans = Scans(box.mask.lattice, shape, steps, scale, unit)
    return sweep(image, out, scans, in_halves=_is_for_two_threads(box), progress=progress)


def _is_for_two_threads(box: Box) -> bool:
    if box.workers == 1 or prod(box.shape) < _WORTH_A_THREAD:
        return False
    # Only under a background outside may the steps be other than complete.
    return box.outside != "background" or is_complete(box.mask)


def plain_scale(box: Box, out: Array) -> Scale | None:
    """The scale, if any image of this shape takes one try, in one thread, with no turning."""
    bound = distance_bound(box.steps, box.shape)
    scale = next(_scales_to_try(box, out.dtype, bound))
    if bound >= scale.top or _is_for_two_threads(box) or not _can_turn(box):
        return None
    axes = _axes_in_turn(out, scale)
    return scale if axes == sorted(axes) else None


def _axes_in_turn(out: Array, scale: Scale) -> list[int]:
    """As they lie in the map's memory. But if short rows would waste lanes, another is last."""
    axes = list(range(out.ndim))
    if not out.flags.c_contiguous:
        axes.reverse()
    if out.size < _WORTH_TURNING:
        return axes
    block = BLOCK_BYTES // scale.lane_type.itemsize

    def lanes_for_a_point(axis: int) -> float:
        side: int = out.shape[axis]
        lanes = divide_up(side, block) * block / side
        is_in_place = all(out.shape[later] == 1 for later in axes[axes.index(axis) + 1 :])
        if is_in_place:
            return lanes
        return lanes * (_COST_OF_TURNING_WHOLE if axis == axes[0] else _COST_OF_TURNING)

    candidates = axes if out.size <= _MOST_CELLS_TO_TURN_WHOLE else axes[1:] or axes
    last = min(reversed(candidates), key=lanes_for_a_point)
    return [axis for axis in axes if axis != last] + [last]


def _scales_to_try(box: Box, dtype: np.dtype[Any], bound: int) -> Iterator[Scale]:
    """Narrow lanes are faster, and most images' distances are far below the bound: they get a try.

    The last lanes are as wide as the map, and hold every integer that it does.
    """
    map_top = capacity(dtype, box.mask) + 1
    if dtype.itemsize > 1 and _is_worth_a_try_in_bytes(box):
        yield _scale(_FAST_LANES[1], map_top, box.outside)
    for size in _NARROW_SIZES:
        if size >= dtype.itemsize:
            break
        scale = _scale(_FAST_LANES[size], map_top, box.outside)
        if bound < scale.top or _is_worth_a_try(box, scale):
            yield scale
    widest = _scale(_FAST_LANES[dtype.itemsize], map_top, box.outside)
    if dtype.name == "uint32" and bound >= widest.top:  # the fast lanes hold half of its range
        widest = _scale("uint32", map_top, box.outside)
    yield widest


def _scale(lane_type: str, map_top: int, outside: str) -> Scale:
    top = min(int(np.iinfo(lane_type).max), map_top)
    return Scale(np.dtype(lane_type), top, 0 if outside == "background" else top)


def _is_worth_a_try(box: Box, scale: Scale) -> bool:
    return _is_connected(box) and scale.top > _WORTH_A_TRY * max(box.steps.values())


def _is_worth_a_try_in_bytes(box: Box) -> bool:
    """They must reach the middle of the box, and its rows must fill more than half a block."""
    reaches_the_middle = max(box.steps.values()) * max(box.shape) // 2 < np.iinfo(np.uint8).max
    has_long_rows = min(box.shape[0], box.shape[-1]) > BLOCK_BYTES // 2  # in either memory order
    is_large = prod(box.shape) >= _WORTH_BYTES
    return is_large and reaches_the_middle and has_long_rows and _is_connected(box)


def _is_connected(box: Box) -> bool:
    """Whether every point is in reach of every other.

    Then a point that shows no distance has overflowed, unless there is no background at all.
    """
    if box.outside == "background":
        return True
    return box.mask.generates_lattice and box.mask.unpaired is None


def _has_no_background(box: Box, distances: Array) -> bool:
    return box.outside != "background" and distances.min() > 0


def scan_exactly(box: Box) -> Array:
    exact = scan_in_64_bits(box)
    if may_have_overflowed(exact, box.steps):
        lattice = box.mask.lattice
        points = lattice.cells(box.shape)
        is_packed = exact.shape != box.shape
        require_distances(exact, pack(points, lattice) if is_packed else points, box.mask)
    return exact


def scan_in_64_bits(box: Box) -> Array:
    """The two-scan map as int64, in units of 1/mask.denominator. Its sums stop at NONE."""
    values = np.empty(box.image.shape, np.int64)
    scale = _scale("int64", NONE, box.outside)
    _sweep(box, values, scale, 1, None)
    return values
