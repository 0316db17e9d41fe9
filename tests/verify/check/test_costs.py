import numpy as np
import pytest
from costly import costly_problems

from lattices import Mask
from lattices.masks.distances import NONE
from verify.check import costs
from verify.check.costs import confirmed_cost_distances
from verify.check.nearest import path_lengths
from verify.oracle.graph import Problem


def by_oracle(foreground, mask, cells, cost, rule, start_pays):
    options = {"cost": cost, "cost_rule": rule, "start_pays": start_pays}
    exact = np.full(cells.shape, NONE)
    for point, length in Problem(foreground, mask, "confined", cells, **options).lengths().items():
        assert length.denominator == 1
        exact[point] = int(length)
    return exact


def test_the_reference_is_the_oracles_map():
    for *problem, start_pays in costly_problems(96):
        exact = confirmed_cost_distances(*problem, start_pays=start_pays)
        assert np.array_equal(exact, by_oracle(*problem, start_pays))


def line(cost, rule="entered", start_pays=False):
    foreground = np.arange(len(cost)) > 0
    problem = (foreground, Mask.parse("z1:1"), np.ones(len(cost), bool), np.array(cost), rule)
    return confirmed_cost_distances(*problem, start_pays=start_pays).tolist()


def test_steps_are_rounded_and_sums_are_cut_off():
    assert line([9, 0.5, 1.5, 2.6]) == [0, 0, 2, 5]
    assert line([0, 2.0**61, 1, 2.0**61, 0]) == [0, 2**61, 2**61 + 1, NONE, NONE]
    assert line([1e308, 1e308], "mean") == [0, NONE]
    assert line([1e300, 1], start_pays=True) == [NONE, NONE]


def test_sources_that_lower_each_other_on_plateaus():
    random = np.random.default_rng(2)
    mask, cells = Mask.parse("z2:0.25,0.5"), np.ones((12, 12), bool)
    for _ in range(10):
        cost = random.choice([0.0, 2, 8], cells.shape)
        problem = (random.random(cells.shape) < 0.7, mask, cells, cost, "difference")
        exact = confirmed_cost_distances(*problem, start_pays=True)
        assert np.array_equal(exact, by_oracle(*problem, True))


def test_a_larger_image_passes_its_local_check():
    """It raises if not. The search has many rounds here, with plateaus in each."""
    random = np.random.default_rng(3)
    cost = random.choice([0, 1, 1e3, 1e9], (150, 160)) * random.random((150, 160))
    cells = random.random(cost.shape) < 0.9
    for rule in ("entered", "mean", "difference"):
        problem = (random.random(cost.shape) < 0.999, Mask.parse("z2:5,7,11"), cells, cost, rule)
        assert (confirmed_cost_distances(*problem, start_pays=True)[cells] != NONE).all()


def test_a_wrong_search_is_not_believed(monkeypatch):
    proposal = np.array([0, 5, 2, 2]), np.arange(4)
    monkeypatch.setattr(costs, "cost_search", lambda *_: proposal)
    with pytest.raises(AssertionError, match="local check"):
        line([1.0, 5, 0, 0])


def test_path_lengths_are_the_oracles_from_each_named_cell():
    random = np.random.default_rng(1)
    for number, (_, mask, cells, cost, rule, start_pays) in enumerate(costly_problems(48)):
        cost = None if number % 5 == 0 else cost
        names = [-1, *random.integers(cells.size, size=3)]
        named = random.choice(names, cells.shape)
        expected = np.full(cells.shape, NONE)
        for name in names[1:]:
            others = np.arange(cells.size).reshape(cells.shape) != name
            from_name = by_oracle(others, mask, cells, cost, rule, start_pays)
            expected[named == name] = from_name[named == name]
        near = np.minimum(expected, 10**6) + random.integers(-1, 2, cells.shape)
        for limit in (near, np.full(cells.shape, NONE)):
            found = path_lengths(named, mask, cells, cost, rule, start_pays=start_pays, limit=limit)
            assert np.array_equal(found, np.where(expected <= limit, expected, NONE))
