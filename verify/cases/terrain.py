"""Further inputs of test cases: spacings, domains, costs and labels, each made from a recipe.

A recipe must always give the same input, so the order of the random draws here matters. Each cost
is a float32 value, so that a target which casts its input loses nothing.
"""

from collections.abc import Sequence

import numpy as np

from lattices.geometry.domain import Array, Cells
from verify.cases.painting import blobs

# For up to three axes, from the last one back. The first few have exact multiples in any float.
_SPACINGS = (
    (2.0, 1.0, 3.0),
    (0.5, 2.0, 0.25),
    (0.5, 0.5, 0.5),
    (3.0, 3.0, 3.0),
    (1.0, 1.0, 2.5),
    (0.015625, 0.0625, 0.03125),
    (40.0, 1.0, 0.125),
    (1.0, 1000.0, 300.0),
    (0.3, 0.7, 1.1),
    (0.6, 0.6, 0.6),
    (1.7, 0.1, 0.45),
    (0.002, 0.001, 0.005),
    # These are for shortcuts that take a spacing for even, or for all ones, when it is not.
    (2.5, 1.0, 1.0),
    (0.75, 3.0, 0.75),
    (0.5, 4.0, 4.0),
    (2.0, 0.5, 1.0),
    (1.25, 1.0, 1.875),
    (0.977, 0.97, 0.98),
    (1 + 2**-18, 1.0, 1.0),
)
SPACING_STYLES = range(len(_SPACINGS))
DRAWN_SPACING_STYLES = range(len(_SPACINGS), 2**20)  # each is the seed of a random spacing
SMALL_SPACINGS = [style for style in SPACING_STYLES if max(_SPACINGS[style]) < 0.1]
UNEVEN_SPACINGS = [  # on the last two axes
    style for style in SPACING_STYLES if max(_SPACINGS[style][:2]) >= 8 * min(_SPACINGS[style][:2])
]
_DRAWN_SIZES = (-2, 2)  # powers of ten
_DRAWN_RATIOS = (1.05, 2, 20)  # at most, between two lengths
_DRAWN_DIGITS = 3

DOMAIN_STYLES = (
    "holes",  # single cells are missing
    "maze",  # corridors one cell wide
    "spiral",  # one corridor, which turns ever again
    "comb",  # one corridor, which goes to and fro
    "diagonal",  # thin diagonal walls, which only a diagonal step passes
    "rooms",  # walls with few doors, so that some rooms are cut off
    "blobs",
)
COST_STYLES = (
    "whole",  # small whole numbers, so that many paths tie
    "zeros",  # the same, and many are 0
    "fractions",
    "plateaus",  # blobs of cost 0, which support themselves in a careless check
    "valley",  # a cheap spiral through dear land
    "constant",
    "nearly-constant",
    "far-apart",
    "huge",  # past any stand-in for infinity, and past 32 bits
    "tiny",  # below any stand-in for "no change"
)
LABEL_STYLES = ("regions", "noise", "stripes", "many", "large")

_HOLE_SHARE = (0.1, 0.4)
_ROOM_SIDE = 4
_DOOR_SHARE = 0.12
_DIAGONAL_GAP = 4
_ZERO_SHARE = 0.4
_DEAR = 1000
_POWERS_APART = (-10, 15)  # of two
_EXTREME = 2.0**40
_BARELY = 2.0**-20
_FEW_LABELS = 4
_MANY_LABELS = 300  # past a byte
_CELLS_FOR_MANY_LABELS = 1200  # at most, since a target may take a pass for each label

# Neighbours here are the same, or one is 0, in some narrower type: 8, 16 or 32 bits, or a float.
# The last are negative.
_LARGE_LABELS = (
    (127, 255, 128),
    (1, 257, 256),
    (1, 2**16 + 1, 2**16),
    (2**24, 2**24 + 1, 2**24 - 1),
    (2**31, 2**32 - 1, 2**32 - 2),
    (1, 2**32 + 1, 2**32),
    (2**53, 2**53 + 1, 2**63 - 1),
    (2**63, 2**64 - 1, 2**64 - 2),
    (-1, 1, -2),
    (-1, 255, -256),
)


def spacing_for(style: int, ndim: int) -> tuple[float, ...]:
    if style in DRAWN_SPACING_STYLES:
        return _drawn_spacing(np.random.default_rng(style), ndim)
    lengths = _SPACINGS[style]
    return tuple(lengths[axis % len(lengths)] for axis in reversed(range(ndim)))


def _drawn_spacing(random: np.random.Generator, ndim: int) -> tuple[float, ...]:
    """Each axis picks one of a few lengths, so that some are equal. One of those is often 1."""
    least = random.choice((1, 10 ** random.uniform(*_DRAWN_SIZES)))
    lengths = [least, *least * random.choice(_DRAWN_RATIOS) ** random.random(ndim)]
    return tuple(float(f"{length:.{_DRAWN_DIGITS}g}") for length in random.choice(lengths, ndim))


def paint_domain(style: str, shape: Sequence[int], seed: int) -> Cells:
    """True where paths may go."""
    random = np.random.default_rng(seed)
    places = np.indices(shape, sparse=True)
    match style:
        case "holes":
            return random.random(shape) > random.uniform(*_HOLE_SHARE)
        case "maze":
            return _maze(random, shape)
        case "spiral" | "comb":
            return _in_each_plane(style, shape, random)
        case "diagonal":
            heights = sum(place * random.choice((-1, 1)) for place in places)
            return np.asarray((heights + random.integers(_DIAGONAL_GAP)) % _DIAGONAL_GAP != 0)
        case "rooms":
            walls = sum((place + random.integers(_ROOM_SIDE)) % _ROOM_SIDE == 0 for place in places)
            return np.asarray((walls == 0) | (random.random(shape) < _DOOR_SHARE))
        case _:
            return blobs(random, shape)


def _maze(random: np.random.Generator, shape: Sequence[int]) -> Cells:
    """A tree. Its nodes have even coordinates, and each is joined to an earlier neighbour."""
    nodes = np.argwhere(np.ones([(side + 1) // 2 for side in shape], bool)) * 2
    axes = (random.random(nodes.shape) * (nodes > 0)).argmax(axis=1)
    joints = nodes.copy()
    joints[np.arange(len(nodes)), axes] -= 1
    maze = np.zeros(shape, bool)
    maze[tuple(nodes.T)] = True
    maze[tuple(joints[1:].T)] = True
    return maze


def _in_each_plane(style: str, shape: Sequence[int], random: np.random.Generator) -> Cells:
    """The same corridor in each plane of the two longest axes."""
    if len(shape) == 1:
        return np.ones(shape, bool)
    axes = sorted(range(len(shape)), key=shape.__getitem__)[-2:]
    down, across = random.permutation(axes)
    places = np.indices(shape, sparse=True)
    draw = _spiral if style == "spiral" else _comb
    plane = draw(places[down], places[across], shape[down], shape[across])
    return np.broadcast_to(plane, shape).copy()


def _comb(row: Array, column: Array, height: int, width: int) -> Cells:
    gap = np.where(row % 4 == 1, width - 1, 0)
    return np.asarray((row % 2 == 0) | (column == gap))


def _spiral(row: Array, column: Array, height: int, width: int) -> Cells:
    """Rings, each cut below its first corner, where it leads into the next."""
    ring = np.minimum(np.minimum(row, height - 1 - row), np.minimum(column, width - 1 - column))
    is_at_the_cut = (column == ring) & (row == ring + 1)
    return np.asarray((ring % 2 == 0) != is_at_the_cut)


def paint_cost(style: str, shape: Sequence[int], seed: int) -> Array:
    random = np.random.default_rng(seed)
    whole = random.integers(1, 5, shape).astype(np.float64)
    match style:
        case "zeros":
            return whole * (random.random(shape) > _ZERO_SHARE)
        case "fractions":
            return np.asarray(random.integers(1, 2**11, shape) / 2**9)
        case "plateaus":
            return np.where(blobs(random, shape), whole, 0)
        case "valley":
            return np.where(_in_each_plane("spiral", shape, random), whole, _DEAR)
        case "constant":
            return np.full(shape, whole.flat[0] + 0.5)
        case "nearly-constant":
            return 1 + whole * _BARELY
        case "far-apart":
            return np.asarray(np.ldexp(whole, random.choice(_POWERS_APART, shape)))
        case "huge":
            return whole * _EXTREME
        case "tiny":
            return whole / _EXTREME
        case _:
            return whole


def paint_labels(style: str, shape: Sequence[int], dtype: str, seed: int) -> Array:
    """A label other than 0 for each cell. With "large", seeds in a row give all its sets."""
    random = np.random.default_rng(seed)
    match style:
        case "noise":
            numbers = random.integers(_FEW_LABELS, size=shape)
        case "stripes":
            along = np.indices(shape)[random.integers(len(shape))]
            numbers = along // random.integers(1, 4) % 2
        case "many":
            is_small = np.prod(shape) <= _CELLS_FOR_MANY_LABELS
            count = min(_MANY_LABELS if is_small else _FEW_LABELS, _largest_label(dtype))
            numbers = np.arange(np.prod(shape)).reshape(shape) // 2 % count
        case "large":
            sets = large_labels(dtype)
            values = np.array(sets[seed % len(sets)], dtype)
            return np.asarray(values[_regions(random, shape, len(values))])
        case _:
            numbers = _regions(random, shape, _FEW_LABELS)
    return np.asarray(numbers + 1).astype(dtype)


def large_labels(dtype: str) -> list[tuple[int, ...]]:
    """The sets of labels that a careless cast confuses, of those that this type holds."""
    largest = _largest_label(dtype)
    least = 0 if np.dtype(dtype).kind == "u" else -largest
    held = [labels for labels in _LARGE_LABELS if least <= min(labels) and max(labels) <= largest]
    return [*held, (largest, largest - 1, 1)]


def _largest_label(dtype: str) -> int:
    if np.dtype(dtype).kind == "f":
        return int(2 ** (np.finfo(dtype).nmant + 1))
    return int(np.iinfo(dtype).max)


def _regions(random: np.random.Generator, shape: Sequence[int], count: int) -> Array:
    """Each cell has the number of the nearest of some points."""
    places = np.indices(shape, sparse=True)
    distances = [
        np.asarray(sum((at / side - random.random()) ** 2 for at, side in zip(places, shape)))
        for _ in range(count)
    ]
    return np.asarray(np.argmin(distances, axis=0))
