"""The panel: a few images that tell one model of a target from another."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from lattices.geometry.domain import Cells
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from verify.cases.case import Case, image_with, with_side
from verify.cases.painting import paint
from verify.cases.terrain import large_labels
from verify.fuzz.explain.model import Sample
from verify.fuzz.plan.entry import Sizes
from verify.fuzz.plan.recipes import Recipe
from verify.fuzz.run.harness import Harness

# By dimension. On the large image, small errors add up.
_SIDES = {1: 30, 2: 9, 3: 5}
_SIDE_PAST_3D = 3
_LARGE_SIDES = {1: 200, 2: 48, 3: 12}
_LARGE_SIDE_PAST_3D = 4

_CORNERS = 8
_CORNERS_OF_A_THIN_BOX = 2
_STYLES = ("sparse", "dense", "blobs", "border", "point", "sparse")
# Between them they show each of `slips`.
_FURNISHED = (
    ("sparse", Recipe(spacing=0, domain="holes", cost="fractions", labels="regions", seed=1)),
    ("blobs", Recipe(spacing=1, domain="rooms", cost="whole", labels="noise", seed=2)),
    ("point", Recipe(spacing=0, domain="comb", cost="zeros", labels="stripes", seed=3)),
    ("dense", Recipe(spacing=2, domain="diagonal", cost="fractions", labels="regions", seed=4)),
    ("sparse", Recipe(spacing=1, domain="maze", cost="zeros", labels="regions", seed=5)),
)
_MOST_DEATHS = 3  # of a target that hangs, after which the panel stays as small as it is


def sample_panel(harness: Harness, like: Case, margin: int = 0) -> list[Sample]:
    """The target's maps of the panel's images, under the contract of the case `like`.

    Each image gets a `margin` of foreground.
    """
    panel = []
    for case in _cases(like, margin):
        if harness.pace.impatient and harness.deaths >= _MOST_DEATHS:
            break
        values = harness.map_of(case)
        if values is not None:
            panel.append(Sample(case, values))
    return panel


def _cases(like: Case, margin: int) -> Iterator[Case]:
    def case_of(image: Cells) -> Case:
        return like.with_image(np.pad(image, margin, constant_values=True))

    lattice, added = like.mask.lattice, _added_to_sides(like)
    if not like.contract.is_plain:  # these come first, since they rule out most models
        side = _SIDES.get(lattice.ndim, _SIDE_PAST_3D) + added
        shape = [side + axis for axis in range(lattice.ndim)]
        for seed, (style, recipe) in enumerate(_FURNISHED):
            yield recipe.applied_to(case_of(paint(style, shape, lattice, seed)))
        conventions = like.contract.conventions
        for seed in range(len(large_labels(conventions.dtype)) if conventions.multi_label else 0):
            recipe = Recipe(labels="large", seed=seed)  # each set rules out some narrower types
            yield recipe.applied_to(case_of(paint("sparse", shape, lattice, seed)))
    yield from map(case_of, (*_small_images(lattice, added), large_image(like)))


def _added_to_sides(like: Case) -> int:
    return Sizes.of(like.contract.conventions).least_judged - 1


def large_image(like: Case) -> Cells:
    """Its one background point is the origin."""
    ndim = like.mask.ndim
    side = _LARGE_SIDES.get(ndim, _LARGE_SIDE_PAST_3D) + _added_to_sides(like)
    return image_with([side] * ndim, [(0,) * ndim])


def _small_images(lattice: Lattice, added_to_sides: int) -> Iterator[Cells]:
    """A point in each corner of some boxes, thin ones too; and noise."""
    ndim = lattice.ndim
    side = _SIDES.get(ndim, _SIDE_PAST_3D)
    cube = (side,) * ndim
    thin_boxes = [with_side(cube, axis, thin) for axis in range(ndim) for thin in (1, 2)]
    for box in [(3,) * ndim, cube, *thin_boxes]:
        shape = tuple(length + added_to_sides for length in box)
        count = _CORNERS if min(shape) > 2 else _CORNERS_OF_A_THIN_BOX
        for corner in sorted(set(corner_points(lattice, shape)))[:count]:
            yield image_with(shape, [corner])
    for seed, style in enumerate(_STYLES):
        unequal = [side + added_to_sides + (seed + axis) % 3 for axis in range(ndim)]
        yield paint(style, unequal, lattice, seed)


def corner_points(lattice: Lattice, shape: Vector) -> Iterator[Vector]:
    """For each corner of a box, the nearest point of the lattice in it."""
    places = np.argwhere(lattice.cells(shape))
    for corner in product(*((0, side - 1) for side in shape)):
        nearest = abs(places - corner).sum(axis=1).argmin()
        yield tuple(places[nearest].tolist())
