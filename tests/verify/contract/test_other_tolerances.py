"""The tolerances of straight lines, costs and nearest sources: what they admit, and what not."""

from math import isqrt

import numpy as np
import pytest
import variants
from tools import box, noise

from verify import Conventions, check_map
from verify.contract.contract import declare
from verify.contract.reading import reading_of

EUCLID = {"metric": "euclidean"}
IMAGE = noise((40, 50), 0.01)
FAR = (39, 49)


def verdict(image, values, **contract):
    return check_map(image, values, **contract).verdict


def nudged(values, share, point=FAR):
    changed = values.copy()
    changed[point] *= 1 + share
    assert changed[point] != values[point]
    return changed


@pytest.mark.parametrize(("dtype", "too_much"), [("float32", 2e-6), ("float64", 1e-14)])
@pytest.mark.parametrize("spacing", [None, (2.0, 0.5)])
def test_a_line_may_be_off_by_a_few_roundings(dtype, too_much, spacing):
    values = variants.euclid(IMAGE, spacing).astype(dtype)
    contract = EUCLID | {"spacing": spacing, "conventions": Conventions(precision=dtype)}
    assert verdict(IMAGE, np.nextafter(values, 2 * values), **contract) == "holds"
    assert verdict(IMAGE, nudged(values, too_much), **contract) == "fails"


def test_the_error_of_a_line_does_not_grow_with_its_length():
    image = box((2, 30_000), (0, 0))
    values = variants.euclid(image).astype("float32")
    assert verdict(image, values, **EUCLID) == "holds"
    assert verdict(image, nudged(values, 2e-6, (1, 29_999)), **EUCLID) == "fails"


def test_a_spacing_that_float32_rounds_may_be_added_up():
    image = box((1, 30_000), (0, 0))
    counted = np.cumsum(np.float32(0.1) * image, axis=1, dtype="float32")
    assert abs(counted[0, -1] / 2999.9 - 1) > 1e-4
    assert verdict(image, counted, **EUCLID, spacing=(1, 0.1)) == "holds"
    assert verdict(image, nudged(counted, 2e-4, (0, 100)), **EUCLID, spacing=(1, 0.1)) == "fails"
    assert verdict(image, counted, **EUCLID, spacing=(1, 0.125)) == "fails"


def test_a_whole_root_may_not_round_away():
    image = box((4, 5), (0, 0))
    floored = variants.euclid_floored(image)
    contract = EUCLID | {"conventions": Conventions(rounding="floor")}
    assert verdict(image, floored, **contract) == "holds"
    floored[3, 4] = 4
    assert verdict(image, floored, **contract) == "fails"


def test_whole_squares_are_exact():
    image = box((2, 30_000), (0, 0))
    squares = np.rint(variants.squared(image)).astype("int64")
    assert verdict(image, squares, **EUCLID, returns="squared") == "holds"
    squares[1, -1] -= 1
    assert verdict(image, squares, **EUCLID, returns="squared") == "fails"


def test_whole_costs_are_summed_exactly():
    cost = np.random.default_rng(0).integers(0, 5, IMAGE.shape).astype(float)
    values = variants.entered(IMAGE, cost)
    result = check_map(IMAGE, values.astype("float32"), "z2:3,4", cost=cost)
    assert (result.verdict, result.tolerance) == ("holds", None)
    assert verdict(IMAGE, nudged(values, 1e-9), mask="z2:3,4", cost=cost) == "fails"


def test_a_sum_of_costs_may_round_once_for_each_step():
    image = box((1, 20_000), (0, 0))
    cost = np.full(image.shape, np.float32(0.1), float)
    summed = np.cumsum(cost * image, axis=1, dtype="float32")
    contract = {"mask": "z2:1", "cost": cost}
    assert abs(summed[0, -1] / (cost[0, 0] * 19_999) - 1) > 1e-5
    assert verdict(image, summed, **contract) == "holds"
    assert verdict(image, nudged(summed, 1e-5, (0, 10)), **contract) == "fails"


def test_steps_that_cost_nothing_bring_no_tolerance():
    image = box((1, 20_000), (0, 0))
    cost = np.zeros(image.shape)
    cost[0, 1] = np.float32(0.1)
    summed = np.cumsum(cost, axis=1, dtype="float32")
    assert verdict(image, summed, mask="z2:1", cost=cost) == "holds"
    assert verdict(image, nudged(summed, 1e-5, (0, -1)), mask="z2:1", cost=cost) == "fails"


@pytest.mark.parametrize(
    ("side", "precision", "expected"),
    [(100, "float32", "fails"), (9000, "float32", "holds"), (9000, "float64", "fails")],
)
def test_a_source_may_be_as_far_from_the_nearest_as_the_arithmetic_is(side, precision, expected):
    image = box((2, side), (0, 0), (1, 0))
    same_row = np.indices(image.shape)[0] * side
    same_row[1, -1] = 0
    contract = EUCLID | {"returns": "nearest", "conventions": Conventions(precision=precision)}
    assert verdict(image, same_row, **contract) == expected


def test_a_declared_tolerance_states_the_worst_error_and_holds_no_more():
    image = box((30, 30), (0, 0))
    thirds = variants.chamfer(image) / 3
    worst = 1 - 4 / 3 / 2**0.5
    result = check_map(image, thirds, **EUCLID, conventions=Conventions(tolerance=0.06))
    assert (result.verdict, result.tolerance.worst_error) == ("holds", pytest.approx(worst))
    assert verdict(image, thirds, **EUCLID, conventions=Conventions(tolerance=0.057)) == "fails"


ROUNDED_ROOTS = {
    "floor": isqrt,
    "ceil": lambda square: isqrt(square - 1) + 1,
    "half-up": lambda square: (isqrt(4 * square) + 1) // 2,
}


@pytest.mark.parametrize("rounding", ROUNDED_ROOTS)
def test_floats_settle_a_rounded_root_only_where_they_are_right(rounding):
    contract = declare(**EUCLID, rounding=rounding).settled().in_dimension(2)
    reading = reading_of(np.dtype("int64"), contract)
    roots = [2**bits + more for bits in range(1, 31) for more in (-1, 0, 1)]
    squares = np.array([k * k + off for k in roots for off in (-1, 0, 1, k, k + 1) if k * k + off])
    right = np.array([ROUNDED_ROOTS[rounding](int(square)) for square in squares])
    assert reading.is_expected(squares, right)[squares < 2**46].all()
    assert not (
        reading.is_expected(squares, right + 1) | reading.is_expected(squares, right - 1)
    ).any()


def test_two_rounded_coordinates_may_be_subtracted():
    image = box((1, 8), (0, 6))
    places = np.arange(8)
    apart = abs(np.float32(0.3) * places.astype("float32") - np.float32(0.3 * 6))[None]
    contract = EUCLID | {"spacing": (1, 0.3)}
    assert apart[0, 6] > 0
    assert verdict(image, apart, **contract) == "holds"
    assert verdict(image, apart + np.float32(1e-5), **contract) == "fails"


def test_whole_squares_must_be_exact_but_squared_roots_need_not():
    image = box((2, 4001), (0, 0))
    squares = (np.indices(image.shape) ** 2).sum(axis=0).astype(np.float32)
    contract = EUCLID | {"returns": "squared"}
    through_roots = np.sqrt(squares) ** 2
    assert abs(through_roots - squares).max() >= 1
    assert verdict(image, through_roots, **contract) == "holds"
    squares[1, 4000] += 1
    assert verdict(image, squares, **contract) == "fails"


@pytest.mark.parametrize("returns", ["distance", "squared"])
@pytest.mark.parametrize("dear", [1e160, 1e300, 1.7e308])
def test_a_wrong_map_fails_beside_a_cost_whose_square_no_float_holds(dear, returns):
    contract = {"mask": "z2:1", "cost": [[1, 1, 1, dear]], "returns": returns}
    assert verdict([[0, 1, 1, 1]], [[0, 1, 2.5, dear]], **contract) == "fails"


def test_a_map_that_holds_across_a_domains_gap_says_so(cli):
    for name, row in {"image": [0, 1, 1], "domain": [1, 0, 1], "map": [0, 1, 2]}.items():
        np.save(f"{name}.npy", [row])
    words = ("check", "image.npy", "map.npy", "--mask", "z2:1", "--domain", "domain.npy", "--json")
    assert "--outside confined" in cli(*words).json["notes"][0]
    assert cli(*words, "--outside", "free").json["notes"] == []
    assert cli(*words, "--outside", "confined").status == 1


@pytest.mark.parametrize(("beside", "expected"), [(0.3014, "holds"), (0.3016, "undecided")])
def test_undeclared_float32_excuses_half_a_percent_in_all(beside, expected):
    image = box((2, 30_000), (0, 0))
    values = variants.euclid(image, (0.3, 0.3)).astype(np.float32)
    values[0, 1] = beside
    assert verdict(image, values, **EUCLID, spacing=(0.3, 0.3)) == expected
