"""Why the surveyed libraries fail. These only sort the findings: the fuzzer knows none of them."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import NamedTuple

from verify.documents.findings import Finding

_LONG_SIDE = 4096  # a shrunk case is longer only if its fault needs that
_FINE_SPACING = 0.5**0.5


class Cause(NamedTuple):
    title: str
    targets: str  # patterns of the names in which it can show, with spaces between
    shows_as: Callable[[Finding], object] = bool
    explanation: str = ""
    corrupts_memory: bool = False  # so what a call does may depend on all that came before it

    def explains(self, name: str, finding: Finding) -> bool:
        is_reached = any(fnmatchcase(name, pattern) for pattern in self.targets.split())
        return is_reached and bool(self.shows_as(finding))


def _of_kind(*kinds: str) -> Callable[[Finding], bool]:
    return lambda finding: finding.kind in kinds


def _is_long(finding: Finding) -> bool:
    return max(finding.shape) > _LONG_SIDE


def _is_flat(finding: Finding) -> bool:
    return 1 in finding.shape


def _has_a_map(finding: Finding) -> bool:
    return finding.point is not None


def _is_mirrored(finding: Finding) -> bool:
    return finding.layout.endswith("reversed")


def _has_a_fine_spacing(finding: Finding) -> bool:
    return min(finding.spacing or (1,)) < _FINE_SPACING


def _has_unequal_spacings(finding: Finding) -> bool:
    return len(set(finding.spacing or ())) > 1


_SCIPY = (
    Cause(
        "a metric array that is wider than a byte is misread",
        "scipy-metric-float",
        _of_kind("wrong-value"),
        "`distance_transform_cdt` is right with the same metric as an array of `bool`.",
    ),
    Cause(
        "two scans miss a path along the border",
        "scipy-metric",
        _of_kind("border-point"),
        "`distance_transform_cdt` takes any 3×3 metric, and makes two scans. With a sheared one, a "
        "shortest path at the border may need a backward step before a forward one.",
    ),
)

_OPENCV = (
    Cause(
        "`DIST_MASK_PRECISE` stops at 65536",
        "opencv-precise*",
        _of_kind("saturation"),
        "It does so with IPP and without, though its float32 output holds larger distances.",
    ),
    Cause(
        "`DIST_MASK_PRECISE` takes the wrong source far along a row",
        "opencv-precise*",
        _is_long,
        "Where two sources nearly tie, it gives the distance to the farther one. The error is "
        "small, but many times what float32 loses in such a distance.",
    ),
    Cause(
        "chamfer distances stop near 65534",
        "opencv-*-no-ipp opencv-labels-* opencv-nearest-*",
        _is_long,
        "Without IPP, and always with labels, it sums in 16.16 fixed point. Cells past that limit "
        "also get no label.",
    ),
    Cause(
        "with labels, the 3×3 mask is ignored",
        "opencv-labels-l2-3",
        _of_kind("wrong-weight"),
        "`distanceTransformWithLabels` gives the maps of the 5×5 mask in its place.",
    ),
)

_GREY_WEIGHTED = "diplib-3 diplib-5 diplib-spacing diplib-cost*"

_DIPLIB = (
    Cause(
        "a mirrored weight image corrupts the heap",
        _GREY_WEIGHTED,
        lambda finding: _is_mirrored(finding) or finding.kind == "crash",
        "`GreyWeightedDistanceTransform` is given a view with negative strides. The process dies, "
        "in that call or in a later one.",
        corrupts_memory=True,
    ),
    Cause(
        "a weight image in Fortran order swaps the pixel sizes",
        _GREY_WEIGHTED,
        _of_kind("memory-order"),
        "`GreyWeightedDistanceTransform` is right with the same weights in C order.",
    ),
    Cause(
        "the grey-weighted transform drops axes of length 1",
        _GREY_WEIGHTED,
        _is_flat,
        "It then takes the chamfer weights of a lower dimension, or another axis's pixel size. On "
        "a single cell, and on a single plane in 3D, it raises an exception.",
    ),
    Cause(
        "a background border is ignored across an axis of length 1",
        "diplib-edt-border",
        lambda finding: _is_flat(finding) and not finding.background,
        "These are the defaults of `EuclideanDistanceTransform`. Each cell of such an image lies "
        "beside the border.",
    ),
    Cause(
        "the separable transform takes the wrong source on a long image with a fine spacing",
        "diplib-edt diplib-edt-border diplib-edt-square",
        _is_long,
        "It is documented as exact. It subtracts the squares of two coordinates in float32, to "
        "find where one source takes over from the next. Even a source may get a distance.",
    ),
    Cause(
        "in 2D, `fast` takes the wrong source when the pixel sizes differ",
        "diplib-edt-fast* diplib-vector-fast",
        _has_unequal_spacings,
        "It is documented to be off by around 0.2 pixels, and to handle such pixels.",
    ),
    Cause(
        "`ties` corrupts the heap",
        "diplib-edt-ties*",
        explanation="It does so on tiny images, under either border, and may give a wrong map "
        "first. The documentation warns of an overflow only for `true`, on large round objects. "
        "A run of `ties` that holds may just have been lucky.",
        corrupts_memory=True,
    ),
    Cause(
        "`true` is not exact when the pixel sizes differ",
        "diplib-edt-true* diplib-vector-true",
        _has_unequal_spacings,
        "It is documented as exact in all cases, and is right there with square pixels.",
    ),
    Cause(
        "`brute force` corrupts the heap",
        "diplib-*-brute",
        _of_kind("crash", "state"),
        "It lists the background cells that touch the foreground, in room for half of all cells. "
        "A noisy image has more.",
        corrupts_memory=True,
    ),
)

_DIJKSTRA3D = (
    Cause(
        "the feature map raises an exception in 2D",
        "dijkstra3d-nearest",
        _of_kind("exception"),
        "`euclidean_distance_field` takes 2D and 3D images. In 3D, `return_feature_map` holds.",
    ),
)

_ITK = (
    Cause(
        "Danielsson's map loses a lone source in the first corner",
        "itk-danielsson*",
        lambda finding: _has_a_map(finding) and not _is_long(finding),
        "It is documented to have pixel accuracy. Its vector for the wrong cell leaves the image.",
    ),
)

_MAHOTAS = (
    Cause(
        "in 2D, a side of 46342 gives wrong distances",
        "mahotas*",
        _is_long,
        "From coordinate 46341 on, a square passes a signed 32-bit integer. Cells half as far from "
        "the source are wrong too.",
    ),
    Cause(
        "in 3D, squares stop at twice the number of cells",
        "mahotas*",
        _of_kind("small-infinity"),
        "That is its stand-in for infinity, which is too small for an elongated volume.",
    ),
    Cause(
        "in 3D, it is not exact",
        "mahotas mahotas-squared",
        lambda finding: _has_a_map(finding) and len(finding.shape) == 3,
        "A cell can be wrong if its nearest source is the nearest of none of its neighbours. The "
        "documentation calls the method slower, and does not call it approximate.",
    ),
)

_VTK = (
    Cause(
        "a spacing below 0.707 leaves `MaximumDistance`, or ends the process",
        "vtk-edt-spacing",
        _has_a_fine_spacing,
        "It divides the default maximum, 2³¹ − 1, by twice the squared spacing. The quotient does "
        "not fit the `int` that then serves as an offset.",
    ),
    Cause(
        "the spacing of all axes but one is ignored",
        "vtk-edt-spacing",
        _has_unequal_spacings,
        "With `ConsiderAnisotropy`, only the last of VTK's axes has its spacing. That is the "
        "array's first.",
    ),
    Cause(
        "squares turn negative from a side of 46342",
        "vtk-edt*",
        _of_kind("overflow"),
        "It squares a count of cells as an `int`, though its output is in doubles. A lower "
        "`MaximumDistance` does not help.",
    ),
    Cause(
        "the city block distance stops at 2000",
        "vtk-city-block",
        _of_kind("saturation"),
        "Its documented limit is the input's own value, here 32767.",
    ),
)

# A finding goes to the first that explains it.
CAUSES = (*_SCIPY, *_OPENCV, *_DIPLIB, *_DIJKSTRA3D, *_ITK, *_MAHOTAS, *_VTK)
