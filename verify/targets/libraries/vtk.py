"""VTK: vtkImageEuclideanDistance and vtkImageCityBlockDistance."""

from functools import partial

from verify.documents.findings import Conventions
from verify.targets.libraries.entry import FACE_STEPS, SPACING, BuiltIn, euclidean

_entry = partial(BuiltIn, library="vtkmodules", function="vtk", dimensions=(1, 2, 3))

_USUAL_MAXIMUM = 2**31 - 1
_SAITO, _SAITO_CACHED = 0, 1
_LARGEST_SHORT = 2**15 - 1


def _euclidean(about: str, takes: tuple[str, ...] = (), **settings: int) -> BuiltIn:
    maximum = settings.get("MaximumDistance", _USUAL_MAXIMUM)
    return _entry(
        about=f"vtkImageEuclideanDistance, {about}",
        arguments={"algorithm": "vtkImageEuclideanDistance", **settings},
        conventions=euclidean(takes=takes, returns="squared", cap=maximum),
        limit=f"squares stop at MaximumDistance, {maximum}",
    )


ENTRIES = {
    "vtk-edt": _euclidean("Saito", Algorithm=_SAITO),
    "vtk-edt-cached": _euclidean("Saito cached", Algorithm=_SAITO_CACHED),
    "vtk-edt-spacing": _euclidean("ConsiderAnisotropy", SPACING, ConsiderAnisotropy=True),
    "vtk-edt-maximum": _euclidean("MaximumDistance 100", MaximumDistance=100),
    "vtk-city-block": _entry(
        about="vtkImageCityBlockDistance",
        masks=FACE_STEPS,
        arguments={"algorithm": "vtkImageCityBlockDistance"},
        conventions=Conventions(dtype="int16", foreground=_LARGEST_SHORT, cap=_LARGEST_SHORT),
        limit=f"no distance exceeds the input's own value, here {_LARGEST_SHORT}",
    ),
}
