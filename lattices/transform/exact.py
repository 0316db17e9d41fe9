"""The production transform: two scans where they are provably exact, and a search where not.

There are two routes. A whole box, with steps that make two scans exact on it (`box_steps`), is
scanned straight into the map, in the narrowest lanes that hold its distances: `_scan_box`.
All else is worked out in memory, in 64 bits, and then converted: `exact_distances`.
With a cost image there is only the search: `weighted_map`.
"""

from collections.abc import Iterator, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from lattices.base import limits
from lattices.base.arguments import function
from lattices.base.errors import InputError, LimitError
from lattices.base.progress import Progress
from lattices.geometry.cost import outside_with_cost, refuse_without_cost
from lattices.geometry.domain import (
    Array,
    Cells,
    as_image,
    domain_cells,
    nonzero,
    outside_rule,
    padded,
    parse_shape,
    spell_shape,
    window,
)
from lattices.geometry.lattice import whole_periods
from lattices.geometry.linear import Vector
from lattices.geometry.packed import pack, require_packed, unpack
from lattices.masks.completion import box_steps
from lattices.masks.distances import NONE, as_map, capacity, default_type, map_type, too_narrow
from lattices.masks.mask import Mask, MaskLike, Steps
from lattices.transform.overflow import may_have_overflowed, require_distances
from lattices.transform.ring import Scale
from lattices.transform.search import search
from lattices.transform.sweep import sweep
from lattices.transform.weighted import weighted_map

# By their bytes, the lanes that add in one instruction.
_FAST_LANES = {1: "uint8", 2: "uint16", 4: "int32", 8: "int64"}
_NARROW_SIZES = (2, 4)  # bytes of the lanes that are tried before those as wide as the map
_WORTH_A_TRY = 2000  # steps that narrow lanes must hold, if they may be too narrow for the box
_EXACT_BYTES = 8  # of an exact distance


class _Box(NamedTuple):
    """A whole box to scan."""

    image: Any  # of the box's shape, or of its packed shape
    shape: Vector
    mask: Mask
    steps: Steps  # the scans use these, which may be more or fewer than the mask's own
    outside: str


def distance_transform(
    image: ArrayLike,
    mask: MaskLike,
    *,
    outside: str = "free",
    domain: ArrayLike | None = None,
    dtype: DTypeLike | None = None,
    out: Array | None = None,
    packed_box: Sequence[int] | None = None,
    progress: Progress | None = None,
    cost: ArrayLike | None = None,
    cost_rule: str = "entered",
) -> Array:
    """The exact distance from each point to the background (the zeros of `image`), in weight units.

    By default the map is int32, or int64 where the image is large enough to need it; with weights
    that are not integers it is float64. "No distance" is the type's maximum, or inf. A `dtype` or
    `out` too narrow for the distances is an error, after which `out` holds no map. With
    `packed_box`, the shape of the box, all arrays are in the layout of `pack`. `progress` is called
    with the work done and the total.

    With a `cost` image, a step from a to b pays its weight times cost[b] (`entered`), the `mean` of
    both costs, or their `difference`. Paths are then confined, and the map is summed in float64.

    Two scans are exact once the mask is completed (Theorem 3.1, and `lattices.masks.completion`).

    >>> distance_transform([[0, 1, 1], [1, 1, 1]], "z2:3,4").tolist()
    [[0, 3, 6], [3, 4, 7]]
    >>> distance_transform([[0, 1, 1]], "z2:3,4", cost=[[2, 9, 1]], cost_rule="mean").tolist()
    [[0.0, 16.5, 31.5]]
    """
    mask = Mask.parse(mask)
    if cost is None:
        refuse_without_cost(cost_rule)
    outside = outside_rule(outside) if cost is None else outside_with_cost(outside)
    source = as_image(image, mask.lattice)
    shape: Vector = tuple(source.shape)
    if packed_box is not None:
        shape = parse_shape(packed_box)
        require_packed(source.shape, shape, mask.lattice)
    if progress is not None:
        function(progress, "progress", "done", "total")
    requested = _requested_type(source, mask, dtype, out)

    whole_box = domain is None and 0 not in shape
    steps = box_steps(mask, outside) if whole_box and cost is None else None
    if cost is not None:
        _refuse_shared_memory(out, cost=cost, domain=domain)
        box = None if packed_box is None else shape
        result = weighted_map(source, mask, domain, cost, cost_rule, requested, box)
    elif steps:
        result = _scan_box(_Box(source, shape, mask, steps, outside), requested, out, progress)
    elif packed_box is None:
        result = as_map(exact_distances(source, mask, outside, domain), mask, requested)
    else:
        result = as_map(_packed_distances(source, shape, mask, outside, domain), mask, requested)

    if out is None or result is out:
        return result
    out[...] = result
    return out


def _requested_type(
    image: Any, mask: Mask, dtype: DTypeLike | None, out: Array | None
) -> np.dtype[Any] | None:
    """The type of map that `dtype` or `out` asks for, if either is given. Checks both."""
    if out is None:
        return None if dtype is None else map_type(dtype, mask)
    writable = isinstance(out, np.ndarray) and out.flags.writeable
    if not writable or out.shape != tuple(image.shape):
        raise InputError(
            f"out must be a writable numpy array of the image's shape, {spell_shape(image.shape)}"
        )
    if dtype is not None and map_type(dtype, mask) != out.dtype:
        raise InputError(f"dtype is {np.dtype(dtype)}, but out holds {out.dtype}")
    _refuse_shared_memory(out, image=image)
    return map_type(out.dtype, mask)


def _refuse_shared_memory(out: Array | None, **inputs: Any) -> None:
    for name, given in inputs.items():
        if out is not None and isinstance(given, np.ndarray) and np.may_share_memory(given, out):
            raise InputError(f"out shares memory with the {name}, which would be overwritten")


# A whole box, straight into the map


def distance_bound(steps: Steps, box: Vector) -> int:
    """No distance in the box is larger. A monotone path covers each side at most once."""
    sides = sum(box)
    return max(weight * sides // sum(map(abs, vector)) + weight for vector, weight in steps.items())


def _scan_box(
    box: _Box, dtype: np.dtype[Any] | None, out: Array | None, progress: Progress | None
) -> Array:
    """Two scans, in the narrowest lanes that hold the distances. Uses `out` if it can."""
    mask = box.mask
    bound = distance_bound(box.steps, box.shape)
    if dtype is None:
        dtype = default_type(mask, bound)
    if out is not None and out.flags.c_contiguous and out.flags.aligned and dtype.isnative:
        result = out
    else:
        result = np.empty(box.image.shape, dtype.newbyteorder("="))

    for scale in _scales_to_try(box, dtype, bound):
        largest = sweep(
            box.image,
            np.asarray(result),
            mask.lattice,
            box.shape,
            box.steps,
            scale,
            unit=mask.denominator,
            progress=progress,
        )
        none_cut_off = largest < scale.top or bound < scale.top
        if none_cut_off or _has_no_background(box, result):
            return result if result is out else result.astype(dtype, copy=False)

    if _is_connected(box) and mask.has_whole_weights:
        raise too_narrow(dtype, mask)
    # Either some points truly have no distance, or the map is float32, which holds large fractions
    # but has no room for wide lanes.
    return as_map(_scan_exactly(box), mask, dtype)


def _scales_to_try(box: _Box, dtype: np.dtype[Any], bound: int) -> Iterator[Scale]:
    """Narrow lanes are faster, and most images' distances are far below the bound: they get a try.

    The last lanes are as wide as the map, and hold every integer that it does.
    """
    map_top = capacity(dtype, box.mask) + 1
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


def _is_worth_a_try(box: _Box, scale: Scale) -> bool:
    return _is_connected(box) and scale.top > _WORTH_A_TRY * max(box.steps.values())


def _is_connected(box: _Box) -> bool:
    """Whether every point is in reach of every other.

    Then a point that shows no distance has overflowed, unless there is no background at all.
    """
    if box.outside == "background":
        return True
    return box.mask.generates_lattice and box.mask.unpaired is None


def _has_no_background(box: _Box, distances: Array) -> bool:
    return box.outside != "background" and distances.min() > 0


def _scan_exactly(box: _Box) -> Array:
    exact = _scan_in_64_bits(box)
    if may_have_overflowed(exact, box.steps):
        lattice = box.mask.lattice
        points = lattice.cells(box.shape)
        is_packed = exact.shape != box.shape
        require_distances(exact, pack(points, lattice) if is_packed else points, box.mask)
    return exact


def _scan_in_64_bits(box: _Box) -> Array:
    """The two-scan map as int64, in units of 1/mask.denominator. Its sums stop at NONE."""
    values = np.empty(box.image.shape, np.int64)
    scale = _scale("int64", NONE, box.outside)
    sweep(box.image, values, box.mask.lattice, box.shape, box.steps, scale)
    return values


# Any mask, domain and outside rule, in memory


def exact_distances(image: Any, mask: Mask, outside: str, domain: ArrayLike | None = None) -> Array:
    """Distances as int64, in units of 1/mask.denominator, for any mask, domain and outside rule."""
    _require_memory(image.shape)
    cells = domain_cells(image.shape, mask.lattice, domain)
    # A cell that is not in the domain is a source only where the outside is background.
    foreground = nonzero(image)
    foreground = foreground & cells if outside == "background" else foreground | ~cells
    walls = outside == "confined" and domain is not None
    steps = None if walls else box_steps(mask, outside)

    if not cells.any():
        return np.full(cells.shape, NONE)
    if steps:
        exact = _scan_exactly(_Box(foreground, cells.shape, mask, steps, outside))
    elif walls:
        exact = _search_exactly(np.where(foreground, NONE, 0), foreground & cells, mask)
    elif outside == "confined":
        exact = _search_box(foreground, cells, mask)
    else:
        exact = _search_with_detours(foreground, mask)
    return np.where(cells, exact, NONE)


def _packed_distances(
    image: Any, shape: Vector, mask: Mask, outside: str, domain: ArrayLike | None
) -> Array:
    """`exact_distances`, with all arrays in the packed layout of a box of this shape."""
    lattice = mask.lattice
    if domain is not None:
        domain = unpack(domain, lattice, shape)
    exact = exact_distances(unpack(image, lattice, shape), mask, outside, domain)
    used = pack(np.ones(shape, bool), lattice)
    return np.where(used, pack(exact, lattice), NONE)


def _search_box(foreground: Cells, cells: Cells, mask: Mask) -> Array:
    """Distances confined to a box. Two scans give bounds that leave the search little to do."""
    bounds = _scan_in_64_bits(_Box(foreground, cells.shape, mask, mask.steps, "confined"))
    return _search_exactly(bounds, foreground & cells, mask)


def _search_exactly(bounds: Array, movable: Cells, mask: Mask) -> Array:
    exact = search(bounds, movable, mask)
    if may_have_overflowed(exact, mask.steps):
        require_distances(exact, movable, mask)
    return exact


def _search_with_detours(foreground: Cells, mask: Mask) -> Array:
    """Free distances: those confined to a box that is wider by the longest detour."""
    margins = detour(mask)
    _require_memory([side + 2 * margin for side, margin in zip(foreground.shape, margins)])
    wider = padded(foreground, margins, True)
    exact = _search_box(wider, mask.lattice.cells(wider.shape), mask)
    return exact[window(margins, foreground.shape)]


def detour(mask: Mask) -> list[int]:
    """How far outside a box a shortest path need go along each axis, by the Steinitz lemma.

    It is in whole periods of the lattice, so that a wider box has its points in the same places.
    """
    return [whole_periods(mask.ndim * reach, mask.lattice) for reach in mask.reach]


def _require_memory(shape: Sequence[int]) -> None:
    most = limits.IMAGE_CELLS // _EXACT_BYTES
    if prod(shape) > most:
        raise LimitError(
            f"this mask, domain and outside rule need all {spell_shape(shape)} cells in memory, "
            f"past the limit of {most}. "
            "Larger images need a whole box, with outside free or background."
        )
