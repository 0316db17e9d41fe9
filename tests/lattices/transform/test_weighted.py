import numpy as np
import pytest
from costly import costly_problems
from skimage.graph import MCP_Geometric

from lattices import InputError, distance_transform, pack, unpack
from verify import oracle_distances

LINE = [[0, 1, 1]]


def test_whole_costs_give_just_the_oracles_map():
    for image, mask, cells, cost, rule, _ in costly_problems(48):
        options = {"domain": cells, "cost": cost + (rule == "mean"), "cost_rule": rule}
        ours = distance_transform(image, mask, **options)
        assert ours.dtype == np.float64
        assert np.array_equal(ours, oracle_distances(image, mask, **options))


def test_it_agrees_with_scikit_image_in_any_memory_order_and_changes_no_input():
    random = np.random.default_rng(0)
    image, cost = random.random((40, 50)) < 0.99, 10 ** random.uniform(-9, 9, (40, 50))
    theirs = MCP_Geometric(cost).find_costs(np.argwhere(~image))[0]
    mirrored = cost[::-1].copy()[::-1]
    for given in (cost.copy(), np.asfortranarray(cost), mirrored, cost.astype(">f8")):
        ours = distance_transform(image, "z2:1,sqrt(2)", cost=given, cost_rule="mean")
        np.testing.assert_allclose(ours, theirs, rtol=1e-10)
        assert np.array_equal(given, cost)


def test_the_packed_layout():
    random = np.random.default_rng(0)
    shape = (4, 5, 3)
    image, domain = random.random((2, *shape)) < 0.8
    cost = random.integers(9, size=shape)
    options = {"domain": pack(domain, "bcc"), "cost": pack(cost, "bcc"), "packed_box": shape}
    packed = distance_transform(pack(image, "bcc"), "bcc:13,15", **options)
    expected = oracle_distances(image, "bcc:13,15", domain=domain, cost=cost)
    assert np.array_equal(unpack(packed, "bcc", shape), expected)
    assert np.isfinite(packed).sum() == np.isfinite(expected).sum() > 0


def test_other_types_and_walls_with_any_cost():
    out = np.empty((1, 4), np.uint8)
    options = {"cost": [[7, 2, np.nan, 1]], "domain": [[1, 1, 0, 1]]}
    assert distance_transform([[0, 1, 1, 1]], "z2:3", out=out, **options) is out
    assert out.tolist() == [[0, 6, 255, 255]]
    assert distance_transform(LINE, "z2:1", cost=[[0, 0.5, 1]], dtype="f4").dtype == np.float32
    assert distance_transform(np.ones((0, 2)), "z2:1", cost=np.ones((0, 2))).shape == (0, 2)


def test_huge_costs_that_no_path_pays_do_no_harm():
    assert distance_transform(LINE, "z2:3", cost=[[1e308, 1, 2]]).tolist() == [[0, 3, 9]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"cost": [[1, np.nan, 1]]}, r"NaN at \(0, ?1\)"),
        ({"cost": [[1, 1, np.inf]]}, "infinite.*domain"),
        ({"cost": [[1, -1, 1]]}, "negative"),
        ({"cost": [[1, 1]]}, "the cost is 1×2"),
        ({"cost": [[1, 2**53 + 1, 1]]}, "float64 may round"),
        ({"cost": [[1, 5e307, 5e307]]}, "overflow float64"),
        ({"cost": [[1, 1e38, 1e38]], "dtype": "float32"}, "overflow float32"),
        ({"cost": [[1, 0.5, 1]], "dtype": "int32"}, "would round"),
        ({"cost": [[1, 2, 2]], "dtype": "int32", "cost_rule": "mean"}, "would round"),
        ({"cost": [[1, 2**52, 1]], "dtype": "int64"}, "exact only"),
        ({"cost": [[1, 84, 1]], "dtype": "uint8"}, "too narrow"),
        ({"cost": [[1, 1, 1]], "outside": "background"}, "cannot be background"),
        ({"cost": [[1, 1, 1]], "cost_rule": "means"}, "Did you mean"),
        ({"cost_rule": "mean"}, "needs a cost"),
        (dict.fromkeys(["cost", "out"], np.ones((1, 3))), "may share memory with the cost"),
    ],
)
def test_bad_input_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        distance_transform(LINE, "z2:3,4", **options)
