"""scipy.ndimage."""

from typing import Any

import numpy as np


def scipy_cdt(image: Any, metric: Any, dtype: str = "bool") -> Any:
    from scipy import ndimage

    metric = metric if isinstance(metric, str) else np.array(metric, dtype)
    return ndimage.distance_transform_cdt(image, metric)


def scipy_cdt_nearest(image: Any, metric: Any) -> Any:
    from scipy import ndimage

    return ndimage.distance_transform_cdt(image, metric, return_indices=True)[1]


def scipy_edt(image: Any, spacing: Any = None) -> Any:
    from scipy import ndimage

    return ndimage.distance_transform_edt(image, sampling=spacing)


def scipy_edt_nearest(image: Any, spacing: Any = None) -> Any:
    from scipy import ndimage

    return ndimage.distance_transform_edt(image, sampling=spacing, return_indices=True)[1]


def scipy_bf(image: Any, metric: Any, spacing: Any = None) -> Any:
    from scipy import ndimage

    return ndimage.distance_transform_bf(image, metric, sampling=spacing)


def scipy_bf_nearest(image: Any, spacing: Any = None) -> Any:
    from scipy import ndimage

    return ndimage.distance_transform_bf(image, sampling=spacing, return_indices=True)[1]
