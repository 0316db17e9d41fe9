"""The targets that are known by name, and whether their libraries are installed."""

import platform
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from typing import Any, NamedTuple

import numpy as np

from lattices.base.errors import InputError, install_hint
from lattices.masks.mask import Mask
from verify.documents.findings import Target
from verify.targets import magick
from verify.targets.libraries import (
    dijkstra3d,
    diplib,
    edt,
    imagemagick,
    itk,
    mahotas,
    opencv,
    scipy,
    skimage,
    vtk,
)
from verify.targets.libraries.entry import IMAGEMAGICK as IMAGEMAGICK
from verify.targets.libraries.entry import OURS as OURS
from verify.targets.libraries.entry import BuiltIn as BuiltIn


class Library(NamedTuple):
    title: str
    entries: dict[str, BuiltIn]
    packages: tuple[str, ...] = ()  # that may provide its module
    extra: str = "peers"  # of ours, which installs it


_OPENCV_PACKAGES = (
    "opencv-python-headless",
    "opencv-python",
    "opencv-contrib-python-headless",
    "opencv-contrib-python",
)

# By the name of its module.
LIBRARIES = {
    "scipy": Library("SciPy", scipy.ENTRIES, ("scipy",)),
    "cv2": Library("OpenCV", opencv.ENTRIES, _OPENCV_PACKAGES),
    "diplib": Library("DIPlib", diplib.ENTRIES, ("diplib",)),
    "skimage": Library("scikit-image", skimage.ENTRIES, ("scikit-image",)),
    "edt": Library("edt", edt.ENTRIES, ("edt",), "survey"),
    "dijkstra3d": Library("dijkstra3d", dijkstra3d.ENTRIES, ("dijkstra3d",), "survey"),
    "SimpleITK": Library("SimpleITK", itk.ENTRIES, ("SimpleITK",), "survey"),
    "mahotas": Library("mahotas", mahotas.ENTRIES, ("mahotas",), "survey"),
    "vtkmodules": Library("VTK", vtk.ENTRIES, ("vtk",), "survey"),
    IMAGEMAGICK: Library("ImageMagick", imagemagick.ENTRIES),
}

BUILT_IN = {
    "production": BuiltIn(
        library=OURS,
        about="lattices.distance_transform, in each layout and type",
        function="production",
    ),
    "two-scan": BuiltIn(
        library=OURS,
        about="the paper's algorithm, which is wrong on some domains",
        function="two_scan",
    ),
    **{name: entry for library in LIBRARIES.values() for name, entry in library.entries.items()},
}


def is_built_in(target: Target) -> bool:
    """Whether it runs only code of our own choice."""
    return target.name in BUILT_IN and target.words == [target.name]


def as_installed(name: str) -> BuiltIn:
    """The entry, with the call and the contract of the library's build on this machine."""
    entry = BUILT_IN[name]
    build = magick.find() if entry.library == IMAGEMAGICK else None
    return imagemagick.for_build(entry, build) if build else entry


def is_installed(library: str) -> bool:
    if library == OURS:
        return True
    if library == IMAGEMAGICK:
        return magick.find() is not None
    return find_spec(library) is not None


def versions(library: str) -> dict[str, str]:
    """The version of each installed package that provides the library."""
    if library == IMAGEMAGICK:
        build = magick.find()
        return {"ImageMagick": build.name} if build else {}
    return _package_versions(library)


@cache
def _package_versions(library: str) -> dict[str, str]:
    return {
        package: installed.version
        for package in ([OURS] if library == OURS else LIBRARIES[library].packages)
        for installed in metadata.distributions(name=package)
    }


def require_installed(name: str) -> None:
    library = BUILT_IN[name].library
    if not is_installed(library):
        raise InputError(f"the target {name} needs {library}. {_how_to_install(library)}")


def require_axes(name: str, ndim: int) -> None:
    """Images that the library cannot take are an error here, and not a finding."""
    entry = BUILT_IN[name]
    if not entry.takes_axes(ndim):
        taken = " or ".join(f"{axes}D" for axes in entry.dimensions or ())
        raise InputError(f"{name} takes {taken} images, not {ndim}D")


def arguments_for(name: str, mask: Mask | None) -> dict[str, Any]:
    """What a peer's function takes beside the inputs.

    A mask that the library cannot take is an error here, and not a finding.
    """
    entry = as_installed(name)
    if mask and entry.function == "scipy_cdt" and "metric" not in entry.arguments:
        return entry.arguments | {"metric": _footprint(name, mask)}
    return entry.arguments


def _how_to_install(library: str) -> str:
    if library == IMAGEMAGICK:
        return "Install ImageMagick with your system's package manager."
    if library == "diplib" and platform.system() == "Linux" and platform.machine() != "x86_64":
        return f"PyPI has no build of it for Linux on {platform.machine()}: build it from source."
    return install_hint(LIBRARIES[library].extra)


def _footprint(name: str, mask: Mask) -> Any:
    """The mask as SciPy takes it: nested lists of side 3, with 1 at the centre and each vector."""
    only_neighbours = max(mask.reach) <= 1
    unit_weights = set(mask.weights.values()) == {1}
    symmetric = not mask.unpaired
    every_cell_is_a_point = mask.lattice.index == 1
    if not (only_neighbours and unit_weights and symmetric and every_cell_is_a_point):
        raise InputError(
            f"{name} takes a symmetric mask of nearest neighbours on Zⁿ, with all weights 1"
        )
    footprint = np.zeros((3,) * mask.ndim, int)
    centre = (0,) * mask.ndim
    for vector in (centre, *mask.weights):
        footprint[tuple(x + 1 for x in vector)] = 1
    return footprint.tolist()
