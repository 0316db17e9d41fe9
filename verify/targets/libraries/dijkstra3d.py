"""dijkstra3d: distance_field and euclidean_distance_field."""

from functools import partial

from verify.documents.findings import Conventions
from verify.targets.libraries.entry import TRUE_LENGTH_STEPS, BuiltIn

_entry = partial(BuiltIn, library="dijkstra3d", outside="confined", dimensions=(2, 3))

_GEODESIC = ("spacing", "domain")


def _costs(mask: str, connectivity: int) -> BuiltIn:
    return _entry(
        about=f"distance_field, connectivity {connectivity}",
        function="dijkstra3d_costs",
        masks=(mask,),
        arguments={"connectivity": connectivity},
        conventions=Conventions(takes=("cost",), cost_rule="entered"),
        dimensions=(2,) if connectivity in (4, 8) else (3,),
    )


ENTRIES = {
    "dijkstra3d-cost-4": _costs("z2:1", 4),
    "dijkstra3d-cost-8": _costs("z2:1,1", 8),
    "dijkstra3d-cost-6": _costs("z3:1", 6),
    "dijkstra3d-cost-18": _costs("z3:1,1", 18),
    "dijkstra3d-cost-26": _costs("z3:1,1,1", 26),
    "dijkstra3d-geodesic": _entry(
        about="euclidean_distance_field",
        function="dijkstra3d_geodesic",
        masks=TRUE_LENGTH_STEPS,
        conventions=Conventions(takes=_GEODESIC),
    ),
    "dijkstra3d-nearest": _entry(
        about="euclidean_distance_field, return_feature_map",
        function="dijkstra3d_nearest",
        masks=TRUE_LENGTH_STEPS,
        conventions=Conventions(takes=_GEODESIC, returns="nearest", precision="float32"),
    ),
}
