"""Lets chamfer-verify check a distance transform in Python.

Edit transform(), then: chamfer-verify run
"""

import numpy as np


def transform(image: np.ndarray) -> np.ndarray:
    """Each cell's distance to the nearest 0 in `image`, as an array of the same shape.

    "No distance" is inf, a negative number or the type's maximum. Leave `image` as it is.
    What the suite names in `takes` comes by keyword: spacing, domain or cost.
    If it has returns = "nearest", give that 0's index in `image.flat` instead.
    """
    # ---- YOUR CALL GOES HERE, in place of this 3-4 transform ----
    STRAIGHT = 3
    DIAGONAL = 4
    if image.ndim != 2:
        raise ValueError("needs an image of 2 axes")

    distances = np.where(image == 0, 0, np.inf)
    # The mask is symmetric, so the loop can take the shorter axis.
    wide = distances if image.shape[0] <= image.shape[1] else distances.T
    ramp = STRAIGHT * np.arange(wide.shape[1])
    for rows in (wide, wide[::-1, ::-1]):  # a forward scan, then its mirror image
        above = np.full(len(ramp), np.inf)
        for row in rows:
            row[:] = np.minimum(row, above + STRAIGHT)
            row[1:] = np.minimum(row[1:], above[:-1] + DIAGONAL)
            row[:-1] = np.minimum(row[:-1], above[1:] + DIAGONAL)
            row[:] = np.minimum.accumulate(row - ramp) + ramp  # any number of steps from the left
            above = row
    # ---- END OF YOUR CALL ----
    return distances
