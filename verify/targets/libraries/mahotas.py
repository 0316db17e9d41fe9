"""mahotas: distance and gvoronoi."""

from verify.targets.libraries.entry import BuiltIn, euclidean

ENTRIES = {
    "mahotas": BuiltIn(
        library="mahotas",
        about="distance, euclidean",
        function="mahotas_distance",
        arguments={"metric": "euclidean"},
        conventions=euclidean(),
    ),
    "mahotas-squared": BuiltIn(
        library="mahotas",
        about="distance, euclidean2",
        function="mahotas_distance",
        arguments={"metric": "euclidean2"},
        conventions=euclidean(returns="squared"),
    ),
    "mahotas-nearest": BuiltIn(
        library="mahotas",
        about="gvoronoi",
        function="mahotas_nearest",
        conventions=euclidean(returns="nearest"),
        dimensions=(2,),
    ),
}
