"""dijkstra3d. It takes the sources as a list of points."""

from typing import Any

import numpy as np


def dijkstra3d_costs(image: Any, connectivity: int, cost: Any) -> Any:
    import dijkstra3d

    return dijkstra3d.distance_field(cost, np.argwhere(image == 0), connectivity=connectivity)


def dijkstra3d_geodesic(image: Any, spacing: Any, domain: Any) -> Any:
    import dijkstra3d

    sources = np.argwhere((image == 0) & domain)
    three_sides = (*spacing, 1.0)[:3]  # it asks for three in 2D too
    return dijkstra3d.euclidean_distance_field(domain, sources, anisotropy=three_sides)


def dijkstra3d_nearest(image: Any, spacing: Any, domain: Any) -> Any:
    import dijkstra3d

    is_source = (image == 0) & domain
    three_sides = (*spacing, 1.0)[:3]  # it asks for three in 2D too
    _, labels = dijkstra3d.euclidean_distance_field(
        domain, np.argwhere(is_source), anisotropy=three_sides, return_feature_map=True
    )
    # Each source has a label of its own, and 0 is "not reached".
    index_of_label = np.full(labels.max() + 1, -1)
    index_of_label[labels[is_source]] = np.flatnonzero(is_source)
    return index_of_label[labels].reshape(image.shape)
