"""SimpleITK. It counts axes from the last."""

from typing import Any

import numpy as np


def itk(image: Any, function: str, spacing: Any = None, **options: Any) -> Any:
    import SimpleITK as sitk

    objects = sitk.GetImageFromArray(image, isVector=False)
    if spacing is not None:
        objects.SetSpacing(spacing[::-1])
    result = getattr(sitk, function)(objects, useImageSpacing=spacing is not None, **options)
    return sitk.GetArrayFromImage(result)


def itk_signed_squares(image: Any, spacing: Any) -> Any:
    import SimpleITK as sitk

    objects = sitk.GetImageFromArray(image, isVector=False)
    objects.SetSpacing(spacing[::-1])
    result = sitk.SignedMaurerDistanceMap(objects, squaredDistance=True, useImageSpacing=True)
    squares = sitk.GetArrayFromImage(result)
    return np.sign(squares) * np.sqrt(abs(squares))


def itk_nearest(image: Any) -> Any:
    import SimpleITK as sitk

    danielsson = sitk.DanielssonDistanceMapImageFilter()
    danielsson.Execute(sitk.GetImageFromArray(image, isVector=False))
    offsets = sitk.GetArrayFromImage(danielsson.GetVectorDistanceMap())
    return np.indices(image.shape) + np.moveaxis(offsets[..., ::-1], -1, 0)
