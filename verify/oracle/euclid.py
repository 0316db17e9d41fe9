"""Squared Euclidean distances by their definition: every cell against every source."""

import numpy as np

from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE

_PAIRS = 2**18  # of a cell and a source, in memory at once


def brute_force(foreground: Cells, squares: tuple[int, ...]) -> Array:
    """The least Σ squares[axis]·Δ² to a cell that is not foreground, as int64. NONE with no source.

    The caller keeps Σ squares[axis]·(side + 1)² below 2^61.

    >>> brute_force(np.array([[False, True], [True, True]]), (4, 1)).tolist()
    [[0, 1], [4, 5]]
    """
    cells = np.argwhere(np.ones(foreground.shape, bool))
    sources = np.argwhere(~foreground)
    least = np.full(len(cells), NONE)
    batch = max(1, _PAIRS // max(1, len(cells)))
    for first in range(0, len(sources), batch):
        some = sources[first : first + batch]
        squared = np.zeros((len(some), len(cells)), np.int64)
        for axis, square in enumerate(squares):
            squared += square * np.subtract.outer(some[:, axis], cells[:, axis]) ** 2
        least = np.minimum(least, squared.min(axis=0))
    return least.reshape(foreground.shape)
