"""scipy.ndimage: distance_transform_cdt, _edt and _bf."""

from verify.documents.findings import Conventions
from verify.targets.libraries.entry import (
    BRUTE_FORCE_LIMIT,
    BRUTE_FORCE_SIDE,
    FACE_STEPS,
    SPACING,
    UNIT_STEPS,
    BuiltIn,
    euclidean,
)

_METRICS = {"taxicab": FACE_STEPS, "chessboard": UNIT_STEPS}

_SHEARED_MASK = (
    '{"lattice":"z2","symmetry":"central",'
    '"vectors":[{"vector":[1,0],"weight":1},{"vector":[1,-1],"weight":1}]}'
)


def _named_metric(metric: str) -> BuiltIn:
    return BuiltIn(
        library="scipy",
        about=f"distance_transform_cdt, {metric}",
        function="scipy_cdt",
        masks=_METRICS[metric],
        arguments={"metric": metric},
    )


def _nearest_by_metric(metric: str) -> BuiltIn:
    return BuiltIn(
        library="scipy",
        about=f"distance_transform_cdt, {metric}, return_indices",
        function="scipy_cdt_nearest",
        masks=_METRICS[metric],
        arguments={"metric": metric},
        conventions=Conventions(returns="nearest"),
    )


def _brute_force(metric: str) -> BuiltIn:
    return BuiltIn(
        library="scipy",
        about=f"distance_transform_bf, {metric}",
        function="scipy_bf",
        masks=_METRICS[metric],
        arguments={"metric": metric},
        conventions=Conventions(max_size=BRUTE_FORCE_SIDE),
        limit=BRUTE_FORCE_LIMIT,
    )


ENTRIES = {
    "scipy-taxicab": _named_metric("taxicab"),
    "scipy-chessboard": _named_metric("chessboard"),
    "scipy-metric": BuiltIn(
        library="scipy",
        about="distance_transform_cdt, --mask as a bool array",
        function="scipy_cdt",
        masks=(_SHEARED_MASK,),
        arguments={"dtype": "bool"},
        outside="confined",
    ),
    "scipy-metric-float": BuiltIn(
        library="scipy",
        about="distance_transform_cdt, --mask as a float array",
        function="scipy_cdt",
        masks=("z2:1,1",),
        arguments={"dtype": "float64"},
        outside="confined",
    ),
    "scipy-taxicab-nearest": _nearest_by_metric("taxicab"),
    "scipy-chessboard-nearest": _nearest_by_metric("chessboard"),
    "scipy-edt": BuiltIn(
        library="scipy",
        about="distance_transform_edt",
        function="scipy_edt",
        conventions=euclidean(),
    ),
    "scipy-edt-spacing": BuiltIn(
        library="scipy",
        about="distance_transform_edt, sampling",
        function="scipy_edt",
        conventions=euclidean(takes=SPACING),
    ),
    "scipy-edt-nearest": BuiltIn(
        library="scipy",
        about="distance_transform_edt, sampling, return_indices",
        function="scipy_edt_nearest",
        conventions=euclidean(takes=SPACING, returns="nearest"),
    ),
    "scipy-bf": BuiltIn(
        library="scipy",
        about="distance_transform_bf, sampling",
        function="scipy_bf",
        arguments={"metric": "euclidean"},
        conventions=euclidean(takes=SPACING, max_size=BRUTE_FORCE_SIDE),
        limit=BRUTE_FORCE_LIMIT,
    ),
    "scipy-bf-nearest": BuiltIn(
        library="scipy",
        about="distance_transform_bf, sampling, return_indices",
        function="scipy_bf_nearest",
        conventions=euclidean(takes=SPACING, returns="nearest", max_size=BRUTE_FORCE_SIDE),
        limit=BRUTE_FORCE_LIMIT,
    ),
    "scipy-bf-taxicab": _brute_force("taxicab"),
    "scipy-bf-chessboard": _brute_force("chessboard"),
}
