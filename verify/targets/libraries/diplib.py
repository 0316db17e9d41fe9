"""DIPlib: the grey-weighted, Euclidean and vector distance transforms.

GeodesicDistanceTransform is fast marching, which solves another equation and has no entry.
"""

from typing import Any

from verify.documents.findings import Conventions
from verify.targets.libraries.entry import (
    BRUTE_FORCE_LIMIT,
    BRUTE_FORCE_SIDE,
    FACE_STEPS,
    SPACING,
    TRUE_LENGTH_STEPS,
    BuiltIn,
    euclidean,
)

# The weights in 3D are those in DIPlib's source, as the catalogue's are in 2D.
_CHAMFER_1 = ("diplib-3", "z3:0.8939539326,1.340863402,1.587920248")
_CHAMFER_2 = ("diplib-5", "z3:0.9556,1.3956,1.7257,2.183,2.3885,2.954")

_TALL_PIXEL_MASK = (
    '{"lattice":"z2","symmetry":"axes",'
    '"vectors":[{"vector":[0,1],"weight":1},{"vector":[1,0],"weight":2}]}'
)

_IN_ANY_DIMENSION = ("separable", "square")

# Its documentation gives a usual error and no bound. A share scales with the spacing.
_APPROXIMATE: dict[str, Any] = {"tolerance": 0.4}
_APPROXIMATE_LIMIT = "approximate, by around 0.2 pixels: held to 40%"

_SMALL: dict[str, Any] = {"max_size": 20}
_SMALL_LIMIT = f"may overflow a buffer on large round objects: sides up to {_SMALL['max_size']}"


def _chamfer(masks: tuple[str, ...], size: int) -> BuiltIn:
    return BuiltIn(
        library="diplib",
        about=f"GreyWeightedDistanceTransform, chamfer {size}",
        function="diplib",
        masks=masks,
        arguments={"metric": "chamfer", "size": size},
        outside="confined",
    )


def _weighted(masks: tuple[str, ...], metric: str, size: int) -> BuiltIn:
    return BuiltIn(
        library="diplib",
        about=f"GreyWeightedDistanceTransform, {metric} {size}, with weights and a mask",
        function="diplib_weighted",
        masks=masks,
        arguments={"metric": metric, "size": size},
        outside="confined",
        conventions=Conventions(
            dtype="bool", takes=("spacing", "domain", "cost"), cost_rule="entered"
        ),
    )


def _euclidean(method: str, border: str = "object", limit: str = "", **parts: Any) -> BuiltIn:
    return BuiltIn(
        library="diplib",
        about=f"EuclideanDistanceTransform, {method}, border {border}",
        function="diplib_euclidean",
        arguments={"border": border, "method": method},
        outside="background" if border == "background" else "free",
        conventions=euclidean(dtype="bool", takes=SPACING, **parts),
        limit=limit,
        dimensions=None if method in _IN_ANY_DIMENSION else (2, 3),
    )


def _vector(method: str, limit: str = "", **parts: Any) -> BuiltIn:
    return BuiltIn(
        library="diplib",
        about=f"VectorDistanceTransform, {method}, border object",
        function="diplib_vector",
        arguments={"method": method},
        conventions=euclidean(
            dtype="bool", takes=SPACING, returns="nearest", precision="float32", **parts
        ),
        limit=limit,
        dimensions=(2, 3),
    )


ENTRIES = {
    "diplib-3": _chamfer(_CHAMFER_1, 1),
    "diplib-5": _chamfer(_CHAMFER_2, 2),
    "diplib-spacing": BuiltIn(
        library="diplib",
        about="GreyWeightedDistanceTransform, 4 neighbours, pixel size x=1, y=2",
        function="diplib",
        masks=(_TALL_PIXEL_MASK,),
        arguments={"metric": "connected", "size": 1, "pixel": (1.0, 2.0)},
        outside="confined",
    ),
    "diplib-cost": _weighted(TRUE_LENGTH_STEPS, "connected", 0),
    "diplib-cost-faces": _weighted(FACE_STEPS, "connected", 1),
    "diplib-cost-5": _weighted(_CHAMFER_2, "chamfer", 2),
    "diplib-edt": _euclidean("separable"),
    "diplib-edt-border": _euclidean("separable", "background"),
    "diplib-edt-square": _euclidean("square", returns="squared"),
    "diplib-edt-fast": _euclidean("fast", limit=_APPROXIMATE_LIMIT, **_APPROXIMATE),
    "diplib-edt-fast-border": _euclidean("fast", "background", _APPROXIMATE_LIMIT, **_APPROXIMATE),
    "diplib-edt-ties": _euclidean("ties", limit=_APPROXIMATE_LIMIT, **_APPROXIMATE),
    "diplib-edt-ties-border": _euclidean("ties", "background", _APPROXIMATE_LIMIT, **_APPROXIMATE),
    "diplib-edt-true": _euclidean("true", limit=_SMALL_LIMIT, **_SMALL),
    "diplib-edt-true-border": _euclidean("true", "background", _SMALL_LIMIT, **_SMALL),
    "diplib-edt-brute": _euclidean(
        "brute force", limit=BRUTE_FORCE_LIMIT, max_size=BRUTE_FORCE_SIDE
    ),
    "diplib-vector-fast": _vector("fast", _APPROXIMATE_LIMIT, **_APPROXIMATE),
    "diplib-vector-true": _vector("true", _SMALL_LIMIT, **_SMALL),
    "diplib-vector-brute": _vector("brute force", BRUTE_FORCE_LIMIT, max_size=BRUTE_FORCE_SIDE),
}
