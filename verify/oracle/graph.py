"""The oracle: an image as an explicit weighted graph, and Dijkstra's algorithm on it.

The distance at p is the least cost of a sum of mask vectors that leads from p to the background.
So the graph has an edge from p + v to p with the weight of v, and its paths run from the
background outwards. The outside rule only decides which nodes there are:

- confined: the points of the image;
- background: those, and as more background the points one step outside;
- free: those, and as many points around them as a shortest path can need.

With a cost image the graph is confined, and an edge weighs its vector's weight times what the cost
rule says of its two ends. A float is a fraction with a power of two below, so that too is exact.

It is slow and plain on purpose.
"""

from collections.abc import Collection
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import prod
from typing import TYPE_CHECKING, Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from lattices.base import limits
from lattices.base.arguments import flag
from lattices.base.errors import InputError, LimitError
from lattices.geometry.cost import (
    as_cost,
    outside_with_cost,
    parse_cost_rule,
    refuse_without_cost,
    too_costly,
)
from lattices.geometry.domain import (
    Array,
    as_image,
    domain_cells,
    nonzero,
    outside_rule,
    parse_point,
    points,
)
from lattices.geometry.linear import Vector, add, spell, subtract
from lattices.masks.distances import NONE, as_map, too_narrow
from lattices.masks.mask import Mask, MaskLike
from verify.oracle.prices import Prices

Graph: TypeAlias = "nx.DiGraph[Vector]"
if not TYPE_CHECKING:
    Graph = nx.DiGraph  # at run time it takes no node type

Nodes = frozenset[Vector]

_SMALL_GRAPH = 30_000  # edges; smaller graphs are kept for the next image of the same shape
_ROOT: Vector = ()  # where the start pays: one more node, with an edge to each source


class Problem:
    """One image, as a graph and the nodes at which its paths start."""

    def __init__(
        self,
        image: ArrayLike,
        mask: MaskLike,
        outside: str,
        domain: ArrayLike | None,
        *,
        cost: ArrayLike | None = None,
        cost_rule: str = "entered",
        start_pays: bool = False,
    ) -> None:
        self.mask = Mask.parse(mask)
        outside = outside_rule(outside) if cost is None else outside_with_cost(outside)
        values = as_image(image, self.mask.lattice)
        self.shape = tuple(values.shape)
        _require_room(prod(self.shape) // self.mask.lattice.index, self.mask)

        cells = domain_cells(self.shape, self.mask.lattice, domain)
        self.inside = frozenset(points(cells))
        self.sources = set(points(cells & ~nonzero(values)))
        nodes = self.inside
        if outside == "background":
            nodes |= {add(point, vector) for point in self.inside for vector in self.mask.steps}
            self.sources |= nodes - self.inside
        elif outside == "free" and self.sources:
            nodes = _free_nodes(self.inside, self.sources, self.shape, self.mask)

        is_small = len(nodes) * len(self.mask.steps) <= _SMALL_GRAPH
        self.graph = _kept_graph(nodes, self.mask) if is_small else _graph(nodes, self.mask)

        self._prices = None
        if cost is not None:
            self._prices = Prices(as_cost(cost, cells), cells, parse_cost_rule(cost_rule))
        self._scale = 1 if self._prices is None else self._prices.scale
        self._start_pays = cost is not None and start_pays

    def distances(self) -> Array:
        """Exact distances, as int64 in units of 1/mask.denominator. With a cost, see `lengths`."""
        assert self._prices is None, "distances with a cost need not be whole"
        exact = np.full(self.shape, NONE)
        for point, length in self._scaled_lengths().items():
            if length >= NONE:
                raise too_narrow(exact.dtype, self.mask)
            exact[point] = length
        return exact

    def lengths(self) -> dict[Vector, Fraction]:
        """The distance of each point of the image that has one, in units of 1/mask.denominator."""
        scaled = self._scaled_lengths()
        return {point: Fraction(length, self._scale) for point, length in scaled.items()}

    def path(self, point: Vector) -> list[Vector] | None:
        """A shortest path from the background to a point, if there is one."""
        if point not in self.inside:
            raise InputError(f"{spell(point)} is not a point of the image")
        if not self.sources:
            return None
        graph, sources = self._rooted()
        try:
            found: Any = nx.multi_source_dijkstra(graph, sources, point, weight=self._weight)
        except nx.NetworkXNoPath:
            return None
        _length, path = found
        return [node for node in path if node != _ROOT]

    def step_cost(self, left: Vector, entered: Vector) -> Fraction:
        """What an edge of the graph weighs, in units of 1/mask.denominator."""
        return Fraction(self._weight(left, entered, self.graph[left][entered]), self._scale)

    def start(self, source: Vector) -> Fraction:
        """What a path pays to start at a source, in units of 1/mask.denominator."""
        if not self._start_pays:
            return Fraction(0)
        return Fraction(self._weight(_ROOT, source, {}), self._scale)

    def _scaled_lengths(self) -> dict[Vector, int]:
        if not self.sources:
            return {}
        graph, sources = self._rooted()
        lengths: Any = nx.multi_source_dijkstra_path_length(graph, sources, weight=self._weight)
        return {point: length for point, length in lengths.items() if point in self.inside}

    def _rooted(self) -> tuple[Graph, list[Vector]]:
        """The graph to search, and its nodes at distance zero."""
        sources = sorted(self.sources)  # so that ties between paths always go the same way
        if not self._start_pays:
            return self.graph, sources
        graph = _graph(self.inside, self.mask)  # a new one: the other may be kept
        graph.add_edges_from((_ROOT, source) for source in sources)
        return graph, [_ROOT]

    def _weight(self, left: Vector, entered: Vector, edge: Any) -> int:
        """Of an edge, in units of 1/mask.denominator, times the scale of the costs."""
        if self._prices is None:
            units: int = edge["units"]
        elif left == _ROOT:
            units = self.mask.denominator * self._prices.at[entered]
        else:
            units = edge["units"] * self._prices.paid(left, entered)
        return units


def _graph(nodes: Collection[Vector], mask: Mask) -> Graph:
    _require_room(len(nodes), mask)
    graph: Graph = nx.DiGraph()
    graph.add_nodes_from(sorted(nodes))
    edges = []
    for point in graph:
        for vector, units in mask.steps.items():
            neighbour = add(point, vector)
            if neighbour in graph:
                edges.append((neighbour, point, units))
    graph.add_weighted_edges_from(edges, weight="units")
    return graph


_kept_graph = lru_cache(maxsize=128)(_graph)


def _free_nodes(inside: Nodes, sources: set[Vector], shape: Vector, mask: Mask) -> Nodes:
    """The points that shortest paths between points of the image may need."""
    if edge_estimate(shape, mask, "free") > _SMALL_GRAPH:
        # Often fewer do than the padded box has: each point of a path is within half its steps
        # of one of its ends.
        most_steps = _most_steps(inside, sources, mask)
        if most_steps is not None and most_steps // 2 < mask.ndim:
            return _within_steps(inside, most_steps // 2, mask)
    return _padded_box(shape, mask)


@lru_cache(maxsize=128)
def _padded_box(shape: Vector, mask: Mask) -> Nodes:
    """Room enough for any mask, by the Steinitz lemma.

    In dimension n, a path's steps can be reordered to stay within n·reach of the straight line
    between its ends, and that line is in the box.
    """
    margins = [mask.ndim * reach for reach in mask.reach]
    ranges = [range(-margin, side + margin) for side, margin in zip(shape, margins)]
    _require_room(prod(map(len, ranges)) // mask.lattice.index, mask)
    return frozenset(point for point in product(*ranges) if point in mask.lattice)


def _most_steps(inside: Nodes, sources: set[Vector], mask: Mask) -> int | None:
    """A bound on the steps of a shortest free path, which costs no more than a confined one.

    None if some point has no confined path.
    """
    confined = nx.multi_source_dijkstra_path_length(_graph(inside, mask), sources, weight="units")
    if len(confined) < len(inside):
        return None
    return int(max(confined.values())) // min(mask.steps.values())


def _within_steps(inside: Nodes, steps: int, mask: Mask) -> Nodes:
    """The points that are at most so many steps from the image, forwards or backwards."""
    nodes = set(inside)
    rim = set(inside)
    for _ in range(steps):
        ahead = {add(point, vector) for point in rim for vector in mask.steps}
        behind = {subtract(point, vector) for point in rim for vector in mask.steps}
        rim = (ahead | behind) - nodes
        nodes |= rim
        _require_room(len(nodes), mask)
    return frozenset(nodes)


def edge_estimate(shape: Vector, mask: Mask, outside: str) -> int:
    """About how many edges the graph of a box has."""
    reaches_of_margin = {"free": mask.ndim, "background": 1, "confined": 0}[outside]
    sides = [side + 2 * reaches_of_margin * reach for side, reach in zip(shape, mask.reach)]
    return prod(sides) * len(mask.steps) // mask.lattice.index


def _require_room(nodes: int, mask: Mask) -> None:
    if nodes * len(mask.steps) > limits.ORACLE_EDGES:
        raise LimitError(
            f"the oracle's graph would pass the limit of {limits.ORACLE_EDGES} edges. "
            "For large images use distance_transform, and check_map to confirm it."
        )


def _users_problem(
    image: ArrayLike,
    mask: MaskLike,
    outside: str,
    domain: ArrayLike | None,
    cost: ArrayLike | None,
    cost_rule: str,
    start_pays: bool,
) -> Problem:
    start_pays = flag(start_pays, "start_pays")
    if cost is None:
        refuse_without_cost(cost_rule, start_pays=start_pays)
    return Problem(
        image, mask, outside, domain, cost=cost, cost_rule=cost_rule, start_pays=start_pays
    )


def oracle_distances(
    image: ArrayLike,
    mask: MaskLike,
    *,
    outside: str = "free",
    domain: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    cost_rule: str = "entered",
    start_pays: bool = False,
) -> Array:
    """The distance map (Definition 2.6) by Dijkstra's algorithm, as `distance_transform` gives it.

    With a `cost`, paths are confined, and each value is the float64 nearest to the exact distance.

    >>> oracle_distances([[0, 1, 1], [1, 1, 1]], "z2:3,4").tolist()
    [[0, 3, 6], [3, 4, 7]]
    >>> oracle_distances([[0, 1, 1]], "z2:3,4", cost=[[2, 9, 1]], cost_rule="mean").tolist()
    [[0.0, 16.5, 31.5]]
    """
    problem = _users_problem(image, mask, outside, domain, cost, cost_rule, start_pays)
    if cost is None:
        return as_map(problem.distances(), problem.mask)
    distances = np.full(problem.shape, np.inf)
    for point, length in problem.lengths().items():
        try:
            distances[point] = float(length / problem.mask.denominator)
        except OverflowError:
            raise too_costly(distances.dtype) from None
    return distances


def oracle_path(
    image: ArrayLike,
    mask: MaskLike,
    point: Vector,
    *,
    outside: str = "free",
    domain: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    cost_rule: str = "entered",
    start_pays: bool = False,
) -> list[Vector] | None:
    """A shortest path from the background to a point, or None if there is none.

    >>> oracle_path([[0, 1], [1, 1]], "z2:3,4", (1, 1))
    [(0, 0), (1, 1)]
    """
    problem = _users_problem(image, mask, outside, domain, cost, cost_rule, start_pays)
    return problem.path(parse_point(point))


def oracle_graph(
    image: ArrayLike,
    mask: MaskLike,
    *,
    outside: str = "free",
    domain: ArrayLike | None = None,
    cost: ArrayLike | None = None,
    cost_rule: str = "entered",
    start_pays: bool = False,
) -> Graph:
    """The oracle's graph, as a networkx DiGraph of your own.

    Nodes are coordinates, with the flags `inside` and `background`. Edges have an exact `weight`.
    With `start_pays`, each background node has an exact `start`.

    >>> oracle_graph([[0, 1]], "z2:3,4", outside="confined").edges[(0, 0), (0, 1)]["weight"]
    3
    """
    problem = _users_problem(image, mask, outside, domain, cost, cost_rule, start_pays)
    denominator = problem.mask.denominator
    graph: Graph = nx.DiGraph()
    for point in problem.graph:
        graph.add_node(point, inside=point in problem.inside, background=point in problem.sources)
        if start_pays and point in problem.sources:
            graph.nodes[point]["start"] = problem.start(point) / denominator
    is_whole = denominator == 1 and cost is None
    for left, entered in problem.graph.edges:
        weight = problem.step_cost(left, entered) / denominator
        graph.add_edge(left, entered, weight=int(weight) if is_whole else weight)
    return graph
