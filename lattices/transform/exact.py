"""The production transform: two scans where they are provably exact, and a search where not.

There are two routes. A whole box, with steps that make two scans exact on it (`box_steps`), is
scanned straight into the map, in the narrowest lanes that hold its distances: `scan_box`.
All else is worked out in memory, in 64 bits, and then converted: `exact_distances`.
With a cost image there is only the search: `weighted_map`.
A small image whose call is like an earlier one skips all this, in `repeated`.
"""

from collections.abc import Sequence
from math import prod
from typing import Any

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
from lattices.masks.distances import NONE, map_type
from lattices.masks.mask import Mask, MaskLike
from lattices.transform import repeated, wavefront
from lattices.transform.box import Box, scan_box, scan_exactly, scan_in_64_bits
from lattices.transform.finishing import finished, only_at
from lattices.transform.host import threads_for
from lattices.transform.overflow import may_have_overflowed, require_distances
from lattices.transform.search import search
from lattices.transform.weighted import weighted_map

_EXACT_BYTES = 8  # of an exact distance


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
    workers: int = 1,
) -> Array:
    """The exact distance from each point to the background (the zeros of `image`), in weight units.

    By default the map is int32, or int64 where the image is large enough to need it; with weights
    that are not integers it is float64. "No distance" is the type's maximum, or inf. A `dtype` or
    `out` too narrow for the distances is an error, after which `out` holds no map. A map holds
    integers, float32 or float64, and `out` must lie apart from the image in memory. With
    `packed_box`, the shape of the box, all arrays are in the layout of `pack`. `progress` is called
    with the work done and the total.

    With a `cost` image, a step from a to b pays its weight times cost[b] (`entered`), the `mean` of
    both costs, or their `difference`. Paths are then confined, and the map is summed in float64.

    `workers` is the most threads to use, or as in SciPy -1 for all cores, and -2 for all but one.
    A large box uses up to two, and all else one. The map is the same, bit for bit.

    Two scans are exact once the mask is completed (Theorem 3.1, and `lattices.masks.completion`).

    >>> distance_transform([[0, 1, 1], [1, 1, 1]], "z2:3,4").tolist()
    [[0, 3, 6], [3, 4, 7]]
    >>> distance_transform([[0, 1, 1]], "z2:3,4", cost=[[2, 9, 1]], cost_rule="mean").tolist()
    [[0.0, 16.5, 31.5]]
    """
    has_only_an_image = domain is None and cost is None and out is None
    is_plain = has_only_an_image and packed_box is None and progress is None
    call = (mask, outside, dtype, cost_rule, workers)
    if is_plain and (distances := repeated.again(image, call)) is not None:
        return distances
    mask = Mask.parse(mask)
    threads = threads_for(workers)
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
        whole = Box(source, shape, mask, steps, outside, threads)
        result = scan_box(whole, requested, out, progress)
        if is_plain:
            repeated.remember(whole, result, call)
    elif packed_box is None:
        result = finished(exact_distances(source, mask, outside, domain), mask, requested)
    else:
        result = finished(_packed_distances(source, shape, mask, outside, domain), mask, requested)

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
    span = sum((side - 1) * abs(stride) for side, stride in zip(out.shape, out.strides))
    if out.size and span + out.itemsize < out.nbytes:
        raise InputError("the cells of out overlap in memory, so they cannot hold a map")
    if dtype is not None and map_type(dtype, mask) != out.dtype:
        raise InputError(f"dtype is {np.dtype(dtype)}, but out holds {out.dtype}")
    _refuse_shared_memory(out, image=image)
    return map_type(out.dtype, mask)


def _refuse_shared_memory(out: Array | None, **inputs: Any) -> None:
    for name, given in inputs.items():
        if out is not None and isinstance(given, np.ndarray) and np.may_share_memory(given, out):
            raise InputError(f"out may share memory with the {name}, which would be overwritten")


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
        return only_at(cells, scan_exactly(Box(foreground, cells.shape, mask, steps, outside)))
    if walls:
        return _search_among_walls(foreground, cells, mask)
    if outside == "confined":
        return only_at(cells, _search_box(foreground, cells, mask))
    return only_at(cells, _search_with_detours(foreground, mask))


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
    bounds = scan_in_64_bits(Box(foreground, cells.shape, mask, mask.steps, "confined"))
    movable = foreground & cells
    return _unless_overflowed(search(bounds, movable, mask), movable, mask)


def _search_among_walls(foreground: Cells, cells: Cells, mask: Mask) -> Array:
    movable = foreground & cells
    if wavefront.suits(mask):
        exact = wavefront.spread_front(foreground, cells, mask)
    else:
        exact = search(np.where(foreground, NONE, 0), movable, mask)
    return _unless_overflowed(only_at(cells, exact), movable, mask)


def _unless_overflowed(exact: Array, movable: Cells, mask: Mask) -> Array:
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
