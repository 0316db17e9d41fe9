"""The guard against distances that do not fit in 64 bits."""

import numpy as np

from lattices.base.errors import InputError
from lattices.geometry.domain import Array, Cells
from lattices.masks.distances import NONE, too_narrow
from lattices.masks.mask import Mask, Steps
from lattices.transform.finishing import largest_distance


def may_have_overflowed(exact: Array, steps: Steps) -> bool:
    """Whether a point could show "no distance" only because its distance is too large.

    Had a sum been cut off at NONE, the distance one step before it would be within a step of NONE.
    """
    return largest_distance(exact) + max(steps.values()) >= NONE


def require_distances(exact: Array, points: Cells, mask: Mask) -> None:
    """For a map that may have overflowed: it is right if all its points have a distance."""
    if (exact[points] == NONE).any():
        raise overflow_error(mask)


def overflow_error(mask: Mask) -> InputError:
    return too_narrow(np.dtype(np.int64), mask)
