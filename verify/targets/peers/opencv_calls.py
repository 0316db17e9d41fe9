"""OpenCV."""

from typing import Any

import numpy as np


def opencv(image: Any, metric: str, size: int, ipp: bool = True, output: str = "CV_32F") -> Any:
    import cv2

    cv2.ipp.setUseIPP(ipp)
    return cv2.distanceTransform(image, getattr(cv2, metric), size, dstType=getattr(cv2, output))


def opencv_labels(image: Any, metric: str, size: int) -> Any:
    import cv2

    return cv2.distanceTransformWithLabels(image, getattr(cv2, metric), size)[0]


def opencv_nearest(image: Any, metric: str, size: int) -> Any:
    import cv2

    _, labels = cv2.distanceTransformWithLabels(
        image, getattr(cv2, metric), size, labelType=cv2.DIST_LABEL_PIXEL
    )
    # Each zero cell has a label of its own.
    index_of_label = np.full(labels.max() + 1, -1)
    index_of_label[labels[image == 0]] = np.flatnonzero(image == 0)
    return index_of_label[labels]
