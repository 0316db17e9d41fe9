"""Cases that are aimed at Euclidean transforms, and at signed maps."""

from collections.abc import Iterator
from functools import cache, partial
from itertools import islice, permutations, product

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.geometry.linear import Vector
from verify.cases.case import image_with, with_side
from verify.cases.painting import scatter
from verify.cases.terrain import SMALL_SPACINGS, UNEVEN_SPACINGS
from verify.contract.contract import Contract
from verify.fuzz.plan.aimed import LONG, PAST_8_BITS, PAST_16_BITS, bulky_shapes, one_end
from verify.fuzz.plan.entry import Entry
from verify.fuzz.plan.large import MANY_SOURCES, band
from verify.fuzz.plan.recipes import ONES, Recipe

ISLANDS = "nearest regions that are not connected"
FAR_APART = "sources far apart"
LONG_CELLS = "a few sources among long cells"
OBJECTS = "small objects and thick ones"

_PAST_A_SIGNED_SQUARE = 47_000  # from 46341 on, a square passes 2³¹
_PAST_A_SHORT_SQUARE = 200  # and from 182 on, 2¹⁵

# By dimension: how far from an island its source is looked for, and how many islands are kept.
_ISLAND_RADII = {2: 30, 3: 9}
_ISLANDS = 3
_MOST_TURNS = 8  # of one island, by mirroring and by swapping axes

# Shares of the cells that are sources.
_RARE = 0.003
_COMMON = 0.1
_FAR_APART_SHARES = (0.0005, _RARE)

_FAR_FROM_THE_ORIGIN = 24_000

_CELLS_AROUND_A_FEW = 1000
_A_FEW = 0.02
_IMAGES_FOR_A_SPACING = 40


def aimed_at_results(contract: Contract) -> Iterator[Entry]:
    if contract.is_euclidean:
        yield from _far_apart(contract)
        yield from _long_with_sources(contract)
    if contract.is_euclidean and contract.takes("spacing"):
        yield from _among_long_cells(contract)
    if contract.is_euclidean or contract.returns == "squared":
        yield from _past_a_square(contract)
    if contract.returns == "signed":
        yield from _objects(contract)


def _past_a_square(contract: Contract) -> Iterator[Entry]:
    lattice, ndim = contract.metric.lattice, contract.metric.ndim
    sides = (_PAST_A_SHORT_SQUARE, _PAST_A_SIGNED_SQUARE)
    for side, axis, end in product(sides, range(ndim), (0, -1)):
        across = with_side((1,) * ndim, (axis - 1) % ndim, 2)
        yield Entry(LONG, with_side(across, axis, side), partial(one_end, end, lattice))


def _long_with_sources(contract: Contract) -> Iterator[Entry]:
    """Far from the origin, rounding picks the wrong one of two sources that nearly tie.

    That takes sources that are far apart, or a spacing that is small.
    """
    lattice, ndim = contract.metric.lattice, contract.metric.ndim
    kinds = [(_RARE, ONES)]
    if contract.takes("spacing"):
        kinds += [
            (share, Recipe(spacing=style))
            for share, style in product((_RARE, _COMMON), SMALL_SPACINGS)
        ]
    for seed, (axis, (share, recipe)) in enumerate(product(range(ndim), kinds)):
        side = PAST_16_BITS if recipe is ONES else _FAR_FROM_THE_ORIGIN
        draw = partial(scatter, share, lattice=lattice, seed=seed)
        yield Entry(MANY_SOURCES, with_side(band(ndim, axis), axis, side), draw, recipe=recipe)


def _far_apart(contract: Contract) -> Iterator[Entry]:
    """Large regions with sharp corners, which a method that only asks neighbours gets wrong."""
    lattice = contract.metric.lattice
    shape = bulky_shapes(lattice.ndim)[-1]
    for seed, share in enumerate(_FAR_APART_SHARES):
        draw = partial(scatter, share, lattice=lattice, seed=seed)
        yield Entry(FAR_APART, shape, draw, recipe=ONES)
        yield Entry(FAR_APART, shape, draw)


def _among_long_cells(contract: Contract) -> Iterator[Entry]:
    """Their nearest regions fall apart on the grid, in ways that those of square cells do not."""
    lattice = contract.metric.lattice
    shape = (round(_CELLS_AROUND_A_FEW ** (1 / lattice.ndim)),) * lattice.ndim
    for seed, style in product(range(_IMAGES_FOR_A_SPACING), UNEVEN_SPACINGS):
        draw = partial(scatter, _A_FEW, lattice=lattice, seed=seed)
        yield Entry(LONG_CELLS, shape, draw, recipe=Recipe(spacing=style))


def _objects(contract: Contract) -> Iterator[Entry]:
    """Other images are mostly foreground. These have long distances outside, or on both sides."""
    lattice, ndim = contract.metric.lattice, contract.metric.ndim
    shapes = [bulky_shapes(ndim)[0]]
    for side, axis in product((PAST_8_BITS, PAST_16_BITS), range(ndim)):
        shapes.append(with_side(with_side((1,) * ndim, (axis + 1) % ndim, 2), axis, side))
    for shape in shapes:
        yield Entry(OBJECTS, shape, lambda shape: ~one_end(-1, lattice, shape), recipe=ONES)
        yield Entry(OBJECTS, shape, _first_third)


def _first_third(shape: Vector) -> Cells:
    along = np.indices(shape)[np.argmax(shape)]
    return np.asarray(along < max(shape) // 3)


def islands(contract: Contract) -> Iterator[Entry]:
    ndim = contract.metric.ndim
    if not contract.is_euclidean or ndim not in _ISLAND_RADII:
        return
    turns = list(product(permutations(range(ndim)), product((False, True), repeat=ndim)))
    some_turns = turns[:: len(turns) // _MOST_TURNS + (1 if ndim > 2 else 0)]
    for most_axes in (1, ndim):
        for sources, (axes, mirrored) in product(_island_sources(ndim, most_axes), some_turns):
            turned = sources[:, axes]
            shape = tuple((turned.max(axis=0) + 1).tolist())
            yield Entry(ISLANDS, shape, partial(_with_sources, turned, mirrored), recipe=ONES)


def _with_sources(sources: Array, mirrored: tuple[bool, ...], shape: Vector) -> Cells:
    """Size limits may have changed the shape, which then loses those beyond it."""
    image = image_with(shape, np.minimum(sources, np.subtract(shape, 1)))
    return np.flip(image, tuple(np.flatnonzero(mirrored))).copy()


@cache
def _island_sources(ndim: int, most_axes: int) -> list[Array]:
    """Sources such that the origin's nearest is the nearest of none of its neighbours.

    A neighbour differs along at most so many axes. For each, a rival is sought that is farther
    from the origin than the source, and yet nearer to that neighbour.
    """
    places = np.argwhere(np.ones((_ISLAND_RADII[ndim],) * ndim, bool))
    places = places[np.argsort((places**2).sum(axis=1), kind="stable")]
    from_origin = (places**2).sum(axis=1)
    neighbours = [step for step in product((0, 1), repeat=ndim) if 0 < sum(step) <= most_axes]
    from_neighbours = np.array([((places - step) ** 2).sum(axis=1) for step in neighbours])

    def found() -> Iterator[Array]:
        for source in np.flatnonzero((np.diff(places) <= 0).all(axis=1)):
            (farther,) = (from_origin > from_origin[source]).nonzero()
            if not farther.size:
                return
            rivals = farther[from_neighbours[:, farther].argmin(axis=1)]
            theirs = from_neighbours[range(len(neighbours)), rivals]
            if (theirs < from_neighbours[:, source]).all():
                yield places[[source, *np.unique(rivals)]]

    return list(islice(found(), _ISLANDS))
