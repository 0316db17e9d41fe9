"""SimpleITK: the distance maps of Maurer and of Danielsson."""

from functools import partial
from typing import Any

from verify.targets.libraries.entry import SPACING, BuiltIn, euclidean

_entry = partial(BuiltIn, library="SimpleITK", function="itk", dimensions=(2, 3))

_SIGNED: dict[str, Any] = {"returns": "signed", "inside": "negative", "zero_level": "rim"}
# Maurer's filter rounds each coordinate, and not only each distance, to its float32 output.
_IN_FLOAT32: dict[str, Any] = {"precision": "float32"}
_MAURER = {"function": "SignedMaurerDistanceMap", "squaredDistance": False}

# With unequal spacings "one pixel" is no number, so Danielsson's maps are tried without any.
_ONE_PIXEL: dict[str, Any] = {"absolute_tolerance": 1}
_ONE_PIXEL_LIMIT = "approximate, with pixel accuracy: held to 1"

ENTRIES = {
    "itk-maurer": _entry(
        about="SignedMaurerDistanceMap",
        arguments=_MAURER,
        conventions=euclidean(**_SIGNED),
    ),
    "itk-maurer-spacing": _entry(
        about="SignedMaurerDistanceMap, useImageSpacing",
        arguments=_MAURER,
        conventions=euclidean(takes=SPACING, **_SIGNED, **_IN_FLOAT32),
    ),
    "itk-maurer-positive": _entry(
        about="SignedMaurerDistanceMap, insideIsPositive",
        arguments=_MAURER | {"insideIsPositive": True},
        conventions=euclidean(returns="signed", zero_level="rim"),
    ),
    "itk-maurer-squared": _entry(
        about="SignedMaurerDistanceMap, squaredDistance, by its signed root",
        function="itk_signed_squares",
        conventions=euclidean(takes=SPACING, **_SIGNED, **_IN_FLOAT32),
    ),
    "itk-danielsson": _entry(
        about="DanielssonDistanceMap",
        arguments={"function": "DanielssonDistanceMap"},
        conventions=euclidean(distance_to="nonzero", **_ONE_PIXEL),
        limit=_ONE_PIXEL_LIMIT,
    ),
    "itk-danielsson-nearest": _entry(
        about="DanielssonDistanceMap, its vector map",
        function="itk_nearest",
        conventions=euclidean(distance_to="nonzero", returns="nearest", **_ONE_PIXEL),
        limit=_ONE_PIXEL_LIMIT,
    ),
    "itk-danielsson-signed": _entry(
        about="SignedDanielssonDistanceMap",
        arguments={"function": "SignedDanielssonDistanceMap"},
        conventions=euclidean(**_SIGNED, **_ONE_PIXEL),
        limit=_ONE_PIXEL_LIMIT,
        dimensions=(2,),  # in 3D its rim is by 18 neighbours, which no zero level states
    ),
}
