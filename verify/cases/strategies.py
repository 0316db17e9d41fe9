"""Hypothesis strategies for images, their further inputs, and masks.

Every choice is drawn as booleans. Hypothesis mixes constants from whatever modules are imported
into the integers that it draws, so with those a seed would not pin the examples. An image is drawn
as a recipe, since an example may hold only some thousands of draws. All recipes shrink to one
background point.

A seed must always give the same examples, so the order of the draws here matters.
"""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, TypeVar

import numpy as np
from hypothesis import strategies as st
from numpy.typing import DTypeLike

from lattices.base import limits
from lattices.base.arguments import flag, several
from lattices.base.errors import InputError, one_of
from lattices.base.numbers import integer
from lattices.geometry.domain import Array, Cells, shape_in_memory
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from lattices.masks.mask import Mask, simplest_first
from verify.cases import terrain
from verify.cases.painting import STYLES, blobs, paint

__all__ = ["below", "costs", "domains", "images", "labels", "masks", "pick", "spacings"]

T = TypeVar("T")

_BIT = st.booleans()

# How many seeds a recipe may have.
_IMAGE_SEEDS = 2**10
_MASK_SEEDS = 2**14

# Each other style is this many times as likely as "no-background" or "no-foreground".
_STYLE_WEIGHT = 4
_THIN_ONE_IN = 4  # how rarely one side of an image is made thin

_LABEL_TYPES = tuple(f"{sign}int{bits}" for sign in ("u", "") for bits in (8, 16, 32, 64))
_LABELLED_STYLES = ("point", "sparse", "blobs", "framed", "dense")  # of the cells that are not 0

_HOLE_SHARE = (0.05, 0.4)  # the range of the share of a box that is holes
_KEPT_SHARE = (0.5, 0.9)  # the range of the share of a box that a slanted plane keeps

# In the tables that are picked from, an entry is repeated to make it likelier.
_LATTICES: tuple[str | dict[str, Any], ...] = (
    "z2",
    "hex",
    "z2",
    "bcc",
    "fcc",
    "z3",
    "z1",
    "z2",
    "z4",
    {"basis": [[2, 1], [-1, 2]]},
    {"basis": [[2, 0], [1, 3]]},
    {"basis": [[1, 0, 1], [0, 1, 1], [0, 0, 3]]},
)
_SOUND_SYMMETRIES = ("full", "axes", "central")
_ANY_SYMMETRIES = ("full", "full", "axes", "central", "central", "none")
_DENOMINATORS = (1, 1, 1, 10, 3)  # of a mask's weights
_SCALES = (1, 2, 3, 5, 12)  # a weight's numerator is near this times its vector's length,
_NOISES = (0.1, 0.3, 0.9)  # and is off by at most this share

_REACH = {1: 4, 2: 3, 3: 2}  # a mask vector's largest coordinate, by dimension; beyond these, 1
_MOST_KINDS = 4  # of vectors in a mask, unless it needs more to generate the lattice
_UNSOUND_CHANCE = 0.15  # of stopping at a mask that does not generate the lattice


def below(draw: st.DrawFn, n: int) -> int:
    """An integer from 0 to n - 1: a binary fraction, drawn from its highest bit, times n."""
    bits = (n - 1).bit_length()
    if n.bit_count() > 1:
        bits += 1  # n is no power of two, and a spare bit keeps the result near uniform
    numerator = 0
    for _ in range(bits):
        numerator = 2 * numerator + int(draw(_BIT))
    return (numerator * n) >> bits


def pick(draw: st.DrawFn, options: Sequence[T]) -> T:
    return options[below(draw, len(options))]


def images(
    lattice: str | Lattice = "z2",
    *,
    min_side: int = 1,
    max_side: int = 12,
    styles: Sequence[str] = STYLES,
) -> st.SearchStrategy[Cells]:
    """Boolean images, true on the foreground, with sides that are often thin or unequal."""
    lattice = Lattice.parse(lattice)
    min_side = integer(min_side, "min_side")
    max_side = integer(max_side, "max_side")
    styles = [one_of("style", style, STYLES) for style in several(styles, "styles")]
    if not 1 <= min_side <= max_side or not styles:
        raise InputError("images needs 1 <= min_side <= max_side, and at least one style")
    return _images(lattice, min_side, max_side, styles)


@st.composite
def _images(
    draw: st.DrawFn, lattice: Lattice, min_side: int, max_side: int, styles: Sequence[str]
) -> Cells:
    style = _draw_style(draw, styles)
    shape = shape_in_memory(_draw_shape(draw, lattice.ndim, min_side, max_side))
    return paint(style, shape, lattice, seed=below(draw, _IMAGE_SEEDS))


def _draw_style(draw: st.DrawFn, styles: Sequence[str]) -> str:
    weighted: list[str] = []
    for style in styles:
        copies = 1 if style.startswith("no-") else _STYLE_WEIGHT
        weighted += [style] * copies
    return pick(draw, weighted)


def _draw_shape(draw: st.DrawFn, ndim: int, min_side: int, max_side: int) -> list[int]:
    shape = [min_side + below(draw, max_side - min_side + 1) for _ in range(ndim)]
    # The last value, since draws shrink towards the first.
    if below(draw, _THIN_ONE_IN) == _THIN_ONE_IN - 1:
        thin_side = min(max_side, min_side + below(draw, 2))
        axis = below(draw, ndim)
        shape[axis] = thin_side
    return shape


def domains(shape: Sequence[int], styles: Sequence[str] | None = None) -> st.SearchStrategy[Cells]:
    """Subsets of a box: with holes, with a wall, cut by a slanted plane, or made of blobs.

    `styles` asks for others: any of holes, maze, spiral, comb, diagonal, rooms and blobs.
    """
    box = _box(shape, "domains")
    if styles is None:
        return _domains(box)
    return _recipes(styles, terrain.DOMAIN_STYLES).map(
        lambda recipe: terrain.paint_domain(recipe.style, box, recipe.seed)
    )


def spacings(ndim: int = 2) -> st.SearchStrategy[tuple[float, ...]]:
    """A cell's length along each axis: equal or not, far apart, below 1 and above it."""
    ndim = integer(ndim, "ndim")
    if not 1 <= ndim <= limits.DIMENSION:
        raise InputError(f"spacings needs 1 to {limits.DIMENSION} axes, not {ndim}")
    return _spacings(ndim)


@st.composite
def _spacings(draw: st.DrawFn, ndim: int) -> tuple[float, ...]:
    styles = pick(draw, (terrain.SPACING_STYLES, terrain.DRAWN_SPACING_STYLES))
    lengths = list(terrain.spacing_for(pick(draw, styles), ndim))
    return tuple(lengths.pop(below(draw, len(lengths))) for _ in range(ndim))  # in any order


def costs(
    shape: Sequence[int], *, styles: Sequence[str] = terrain.COST_STYLES
) -> st.SearchStrategy[Array]:
    """Cost images in float64: finite, and often zero, tied or far apart. float32 holds them."""
    box = _box(shape, "costs")
    return _recipes(styles, terrain.COST_STYLES).map(
        lambda recipe: terrain.paint_cost(recipe.style, box, recipe.seed)
    )


def labels(
    shape: Sequence[int],
    *,
    dtype: DTypeLike = "uint32",
    styles: Sequence[str] = terrain.LABEL_STYLES,
) -> st.SearchStrategy[Array]:
    """Images of labels that touch, as large or negative as the type allows. Some cell is 0."""
    box = _box(shape, "labels")
    if isinstance(dtype, np.dtype | type | str):
        with suppress(TypeError, ValueError, SyntaxError):  # it is refused below
            dtype = np.dtype(dtype).name
    name = one_of("label type", dtype, _LABEL_TYPES)
    return _labels(box, name, _recipes(styles, terrain.LABEL_STYLES))


@st.composite
def _labels(
    draw: st.DrawFn, shape: Vector, dtype: str, recipes: st.SearchStrategy["_Recipe"]
) -> Array:
    style, seed = draw(recipes)
    is_labelled = paint(pick(draw, _LABELLED_STYLES), shape, Lattice.parse(f"z{len(shape)}"), seed)
    return np.asarray(terrain.paint_labels(style, shape, dtype, seed) * is_labelled)


def _box(shape: Sequence[int], strategy: str) -> Vector:
    box = shape_in_memory(shape)
    if not 1 <= len(box) <= limits.DIMENSION or 0 in box:
        raise InputError(
            f"{strategy} needs a shape of 1 to {limits.DIMENSION} sides, none of them 0"
        )
    return box


class _Recipe(NamedTuple):
    style: str
    seed: int


def _recipes(styles: Sequence[str], known: Sequence[str]) -> st.SearchStrategy[_Recipe]:
    chosen = [one_of("style", style, known) for style in several(styles, "styles")]
    if not chosen:
        raise InputError(f"styles needs at least one of {', '.join(known)}")
    return _recipe(chosen)


@st.composite
def _recipe(draw: st.DrawFn, styles: Sequence[str]) -> _Recipe:
    return _Recipe(pick(draw, styles), below(draw, _IMAGE_SEEDS))


@st.composite
def _domains(draw: st.DrawFn, shape: Vector) -> Cells:
    kind = pick(draw, ("holes", "wall", "plane", "blobs"))
    random = np.random.default_rng(below(draw, _IMAGE_SEEDS))
    noise = random.random(shape)
    holes = noise <= random.uniform(*_HOLE_SHARE)
    if kind == "holes":
        return ~holes
    if kind == "wall":
        return ~_wall(random, shape) | holes  # the holes are gaps in the wall
    if kind == "plane":
        return _under_a_plane(random, shape)
    return blobs(random, shape)


def _wall(random: np.random.Generator, shape: Sequence[int]) -> Cells:
    """The cells at one index of one axis."""
    axis = int(random.integers(len(shape)))
    wall: Cells = np.indices(shape)[axis] == random.integers(shape[axis])
    return wall


def _under_a_plane(random: np.random.Generator, shape: Sequence[int]) -> Cells:
    normal = random.integers(-2, 3, len(shape))
    heights = np.tensordot(normal, np.indices(shape), 1)
    under: Cells = heights <= np.quantile(heights, random.uniform(*_KEPT_SHARE))
    return under


def masks(lattice: str | Lattice | None = None, *, sound: bool = False) -> st.SearchStrategy[Mask]:
    """Masks with any weights, most of them no norm.

    Unless `sound`, some are asymmetric or do not generate the lattice.
    """
    return _masks(None if lattice is None else Lattice.parse(lattice), flag(sound, "sound"))


@st.composite
def _masks(draw: st.DrawFn, chosen: Lattice | None, sound: bool) -> Mask:
    lattice = chosen or Lattice.parse(pick(draw, _LATTICES))
    symmetry = pick(draw, _SOUND_SYMMETRIES if sound else _ANY_SYMMETRIES)
    denominator = pick(draw, _DENOMINATORS)
    noise = pick(draw, _NOISES)
    random = np.random.default_rng(below(draw, _MASK_SEEDS))
    kinds_to_add = 1 + below(draw, _MOST_KINDS)
    scale = random.choice(_SCALES)

    vectors = _short_vectors(lattice)
    weights: dict[Vector, Fraction] = {}
    while True:
        # The cube favours the start of the list, where the short vectors are.
        vector = vectors[int(len(vectors) * random.random() ** 3)]
        numerator = scale * np.linalg.norm(vector) * random.uniform(1 - noise, 1 + noise)
        weight = Fraction(max(1, round(numerator)), denominator)
        for image in lattice.orbit(vector, symmetry):
            if image in lattice:
                weights.setdefault(image, weight)

        mask = Mask(lattice, weights, symmetry="none")
        kinds_to_add -= 1
        if kinds_to_add > 0:
            continue
        if mask.generates_lattice:
            return mask
        if not sound and random.random() < _UNSOUND_CHANCE:
            return mask


def _short_vectors(lattice: Lattice) -> list[Vector]:
    """The non-zero vectors that a mask may have, shortest first. They generate the lattice."""
    reach = max(_REACH.get(lattice.ndim, 1), *lattice.strides)
    box = product(range(-reach, reach + 1), repeat=lattice.ndim)
    vectors = [v for v in box if any(v) and v in lattice]
    return sorted(vectors, key=simplest_first)
