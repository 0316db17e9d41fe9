from fractions import Fraction
from itertools import product

import networkx as nx
import numpy as np
import pytest
from costly import costly_problems
from skimage.graph import MCP, MCP_Geometric

from lattices import InputError, Mask
from lattices.masks.distances import NONE
from verify import oracle_distances, oracle_graph, oracle_path
from verify.oracle.costs import solves_with_costs
from verify.oracle.graph import Problem

IMAGE = [[0, 1, 1], [1, 1, 1], [1, 1, 1]]
COST = [[2, 9, 1], [1, 0, 4], [3, 0, 1]]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("entered", [[0, 27, 4], [3, 0, 12], [9, 0, 3]]),
        ("mean", [[0, 16.5, 6], [4.5, 4, 10], [8.5, 4, 5.5]]),
        ("difference", [[0, 21, 10], [3, 6, 18], [9, 6, 9]]),
    ],
)
def test_each_rule_gives_its_known_map(rule, expected):
    assert oracle_distances(IMAGE, "z2:3,4", cost=COST, cost_rule=rule).tolist() == expected


def test_it_agrees_with_scikit_image():
    random = np.random.default_rng(0)
    image, cost = random.random((7, 9)) < 0.9, random.random((7, 9))
    sources = np.argwhere(~image)
    ours = oracle_distances(image, "z2:1,sqrt(2)", cost=cost, cost_rule="mean")
    np.testing.assert_allclose(ours, MCP_Geometric(cost).find_costs(sources)[0], rtol=1e-10)
    ours = oracle_distances(image, "z2:1,1", cost=cost, start_pays=True)
    np.testing.assert_allclose(ours, MCP(cost).find_costs(sources)[0], rtol=1e-14)


def test_a_float_cost_is_the_binary_number():
    lengths = Problem([0, 1, 1], "z1:1", "free", None, cost=[0, 1e300, 0.1]).lengths()
    assert lengths[(2,)] == Fraction(1e300) + Fraction(0.1)


def test_a_path_costs_its_distance():
    for image, mask, cells, cost, rule, start_pays in costly_problems(48):
        options = {"domain": cells, "cost": cost, "cost_rule": rule, "start_pays": start_pays}
        distances = oracle_distances(image, mask, **options)
        graph = oracle_graph(image, mask, **options)
        for point in list(graph)[-2:]:
            path = oracle_path(image, mask, point, **options)
            if path is None:
                assert distances[point] == np.inf
            else:
                start = graph.nodes[path[0]]["start"] if start_pays else 0
                assert start + nx.path_weight(graph, path, "weight") == distances[point]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cost": COST, "outside": "background"}, "cannot be background"),
        ({"cost_rule": "mean"}, "needs a cost"),
        ({"start_pays": True}, "needs a cost"),
        ({"cost": np.full((3, 3), 1e308)}, "overflow"),
    ],
)
def test_what_makes_no_sense_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        oracle_distances(IMAGE, "z2:3,4", **options)


@pytest.mark.parametrize("start_pays", [False, True])
def test_no_order_makes_a_wrong_map_pass_the_local_check(start_pays):
    """The last two cells are a plateau, on which each could support the other."""
    foreground, cost = np.array([False, True, True]), np.array([2.0, 1, 1])
    problem = (foreground, Mask.parse("z1:1"), np.ones(3, bool), cost, "difference")
    passed = {
        values
        for values in product([0, 1, 2, 3, NONE], repeat=3)
        for order in [(0, 1, 2), (0, 2, 1), (2, 1, 0), (0, 0, 0)]
        if solves_with_costs(np.array(values), np.array(order), *problem, start_pays=start_pays)
    }
    assert passed == {(2, 3, 3) if start_pays else (0, 1, 1)}
