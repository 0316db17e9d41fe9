"""mahotas."""

from typing import Any

import numpy as np


def mahotas_distance(image: Any, metric: str) -> Any:
    import mahotas

    return mahotas.distance(image, metric)


def mahotas_nearest(image: Any) -> Any:
    from mahotas.segmentation import gvoronoi

    # Each zero cell is an object, whose label is its index plus 1.
    labels = np.arange(1, image.size + 1).reshape(image.shape)
    return gvoronoi(np.where(image == 0, labels, 0)) - 1
