"""skimage.graph."""

from typing import Any

import numpy as np


def skimage_mcp(image: Any) -> Any:
    from skimage.graph import MCP_Geometric

    return MCP_Geometric(np.ones(image.shape)).find_costs(np.argwhere(image == 0))[0]


def skimage_costs(
    image: Any, finder: str, diagonals: bool, domain: Any, cost: Any, spacing: Any = None
) -> Any:
    from skimage import graph

    with_walls = cost.copy(order="K")
    with_walls[~domain] = np.inf
    paths = getattr(graph, finder)(with_walls, fully_connected=diagonals, sampling=spacing)
    return paths.find_costs(np.argwhere((image == 0) & domain))[0]
