"""VTK. It counts axes from the last, and its images always have three."""

from typing import Any


def vtk(image: Any, algorithm: str, spacing: Any = (), **settings: Any) -> Any:
    from vtkmodules import vtkImagingGeneral
    from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
    from vtkmodules.vtkCommonDataModel import vtkImageData

    data = vtkImageData()
    data.SetDimensions((*image.shape[::-1], 1, 1)[:3])
    data.SetSpacing((*spacing[::-1], 1.0, 1.0, 1.0)[:3])
    data.GetPointData().SetScalars(numpy_to_vtk(image.ravel(), deep=True))

    distance = getattr(vtkImagingGeneral, algorithm)()
    distance.SetInputData(data)
    distance.SetDimensionality(image.ndim)
    for name, value in settings.items():
        getattr(distance, "Set" + name)(value)
    distance.Update()
    return vtk_to_numpy(distance.GetOutput().GetPointData().GetScalars()).reshape(image.shape)
