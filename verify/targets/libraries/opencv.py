"""OpenCV: distanceTransform and distanceTransformWithLabels."""

from functools import partial

from verify.documents.findings import Conventions
from verify.targets.libraries.entry import BuiltIn, euclidean

_entry = partial(BuiltIn, library="cv2", dimensions=(2,))

_DIST_MASK_PRECISE = 0


def _chamfer(mask: str, metric: str, size: int, *, ipp: bool = True) -> BuiltIn:
    about = f"distanceTransform, {metric}, {size}×{size}"
    return _entry(
        about=about if ipp else f"{about}, IPP off",
        function="opencv",
        masks=(mask,),
        arguments={"metric": metric, "size": size, "ipp": ipp},
    )


def _with_labels(mask: str, metric: str, size: int) -> BuiltIn:
    return _entry(
        about=f"distanceTransformWithLabels, {metric}, {size}×{size}",
        function="opencv_labels",
        masks=(mask,),
        arguments={"metric": metric, "size": size},
    )


def _nearest(mask: str, metric: str, size: int) -> BuiltIn:
    return _entry(
        about=f"distanceTransformWithLabels, {metric}, {size}×{size}, DIST_LABEL_PIXEL",
        function="opencv_nearest",
        masks=(mask,),
        arguments={"metric": metric, "size": size},
        conventions=Conventions(returns="nearest", precision="float32"),
    )


def _precise(*, ipp: bool) -> BuiltIn:
    about = "distanceTransform, DIST_L2, DIST_MASK_PRECISE"
    return _entry(
        about=about if ipp else f"{about}, IPP off",
        function="opencv",
        arguments={"metric": "DIST_L2", "size": _DIST_MASK_PRECISE, "ipp": ipp},
        conventions=euclidean(),
    )


ENTRIES = {
    "opencv-l1": _chamfer("opencv-l1", "DIST_L1", 3),
    "opencv-c": _chamfer("chessboard", "DIST_C", 3),
    "opencv-l2-3": _chamfer("opencv-l2-3", "DIST_L2", 3),
    "opencv-l2-5": _chamfer("opencv-l2-5", "DIST_L2", 5),
    "opencv-l1-no-ipp": _chamfer("opencv-l1", "DIST_L1", 3, ipp=False),
    "opencv-c-no-ipp": _chamfer("chessboard", "DIST_C", 3, ipp=False),
    "opencv-l2-3-no-ipp": _chamfer("opencv-l2-3", "DIST_L2", 3, ipp=False),
    "opencv-l2-5-no-ipp": _chamfer("opencv-l2-5", "DIST_L2", 5, ipp=False),
    "opencv-l1-8u": _entry(
        about="distanceTransform, DIST_L1, 8-bit output",
        function="opencv",
        masks=("opencv-l1",),
        arguments={"metric": "DIST_L1", "size": 3, "output": "CV_8U"},
        conventions=Conventions(cap=255),
        limit="8-bit output stops at 255",
    ),
    "opencv-labels-l2-3": _with_labels("opencv-l2-3", "DIST_L2", 3),
    "opencv-labels-l2-5": _with_labels("opencv-l2-5", "DIST_L2", 5),
    "opencv-nearest-l1": _nearest("opencv-l1", "DIST_L1", 3),
    "opencv-nearest-c": _nearest("chessboard", "DIST_C", 3),
    "opencv-nearest-l2-5": _nearest("opencv-l2-5", "DIST_L2", 5),
    "opencv-precise": _precise(ipp=True),
    "opencv-precise-no-ipp": _precise(ipp=False),
}
