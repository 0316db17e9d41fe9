"""Distances between many labels, with far fewer whole transforms than there are labels.

There are two ways, and the one with less work is taken:

- Each label in its own box. A shortest path can start at its last source, and then stays on the
  label. So the box, with room for one step around it, holds all of the path.
- Bit by bit. Number the labels. Another label's number differs in some bit, so the distance is the
  least, over the bits, of the distance to the cells that differ in that bit.
"""

from collections.abc import Callable
from math import prod

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.geometry.linear import Vector
from lattices.masks.distances import NONE

Box = tuple[slice, ...]
# The exact distances in a box of the image, to those of its cells that are false.
Measure = Callable[[Box, Cells], Array]


def between_labels(
    image: Array, measure: Measure, *, margins: Vector | None, period: int, cells_for_a_call: int
) -> Array:
    """From each cell that is not 0 to the cells with any other value. Cells of 0 get 0.

    `margins` are the reach of a step, or None if paths may cross what is neither label nor source.
    A box starts at a multiple of `period`, so that it has the image's lattice. To start a
    transform takes as long as `cells_for_a_call` of its cells do.
    """
    labels, numbers, lows, highs = _numbered(image)
    bits = max(1, (len(labels) - 1).bit_length())
    if margins is not None:
        starts = np.maximum(lows - margins, 0) // period * period
        stops = np.minimum(highs + 1 + margins, image.shape)
        in_boxes = ((stops - starts).prod(axis=1) + cells_for_a_call)[labels != 0].sum()
        if in_boxes <= 2 * bits * (image.size + cells_for_a_call):
            exact = np.zeros(image.shape, np.int64)
            for number in np.flatnonzero(labels):
                box = tuple(map(slice, starts[number].tolist(), stops[number].tolist()))
                own = numbers[box] == number
                np.copyto(exact[box], measure(box, own), where=own)
            return exact
    return np.where(image != 0, _bit_by_bit(numbers, bits, measure), 0)


def _bit_by_bit(numbers: Array, bits: int, measure: Measure) -> Array:
    whole = tuple(slice(0, side) for side in numbers.shape)
    exact = np.full(numbers.shape, NONE)
    for bit in range(bits):
        has_bit = (numbers >> bit & 1).astype(bool)
        for side in (has_bit, ~has_bit):
            np.minimum(exact, measure(whole, side), out=exact, where=side)
    return exact


def _numbered(image: Array) -> tuple[Array, Array, Array, Array]:
    """The labels, each cell's place among them, and their least and greatest coordinates.

    It works on the runs of one label along the rows, which are far fewer than the cells.
    """
    rows = image.reshape(prod(image.shape[:-1]), -1)
    starts_a_run = np.ones(rows.shape, bool)
    starts_a_run[:, 1:] = rows[:, 1:] != rows[:, :-1]
    firsts = np.flatnonzero(starts_a_run)
    lengths = np.diff(firsts, append=image.size)
    labels, of_runs = np.unique(rows.reshape(-1)[firsts], return_inverse=True)

    lows = np.full((image.ndim, len(labels)), image.size)
    highs = np.zeros_like(lows)
    for low, along_an_axis in zip(lows, np.unravel_index(firsts, image.shape)):
        np.minimum.at(low, of_runs, along_an_axis)
    for high, along_an_axis in zip(highs, np.unravel_index(firsts + lengths - 1, image.shape)):
        np.maximum.at(high, of_runs, along_an_axis)
    numbers = np.repeat(of_runs.astype(np.int32), lengths).reshape(image.shape)
    return labels, numbers, lows.T, highs.T
