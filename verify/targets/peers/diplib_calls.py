"""DIPlib. It counts axes from the last, and an image without `None` could be taken for colour."""

from typing import Any

import numpy as np


def diplib(image: Any, metric: str, size: int, pixel: Any = (1.0,)) -> Any:
    import diplib as dip

    weights = dip.Image(np.ones_like(image, np.float32), None)
    steps = dip.Metric(metric, size, dip.PixelSize(list(pixel)))
    foreground = dip.Image(image != 0, None)
    return dip.GreyWeightedDistanceTransform(weights, foreground, metric=steps, mode="chamfer")


def diplib_weighted(
    image: Any, metric: str, size: int, domain: Any, cost: Any, spacing: Any = (1.0,)
) -> Any:
    import diplib as dip

    steps = dip.Metric(metric, size, dip.PixelSize(list(spacing[::-1])))
    weights, foreground, mask = (dip.Image(array, None) for array in (cost, image, domain))
    return dip.GreyWeightedDistanceTransform(weights, foreground, mask, steps, mode="chamfer")


def diplib_euclidean(image: Any, border: str, method: str, spacing: Any = (1.0,)) -> Any:
    import diplib as dip

    foreground = dip.Image(image, None)
    foreground.SetPixelSize(dip.PixelSize(list(spacing[::-1])))
    return dip.EuclideanDistanceTransform(foreground, border, method)


def diplib_vector(image: Any, method: str, spacing: Any = (1.0,)) -> Any:
    import diplib as dip

    foreground = dip.Image(image, None)
    foreground.SetPixelSize(dip.PixelSize(list(spacing[::-1])))
    vectors = np.asarray(dip.VectorDistanceTransform(foreground, "object", method))
    in_cells = np.rint(vectors[..., ::-1] / spacing).astype(int)
    return np.indices(image.shape) + np.moveaxis(in_cells, -1, 0)
