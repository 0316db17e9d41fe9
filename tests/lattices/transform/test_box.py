"""The routes of a large box, with their thresholds lowered so that the oracle can follow."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tools import RULES, noise, problems

from lattices import InputError, distance_transform
from lattices.transform import box, staging, transposing
from verify import check_map, oracle_distances


@pytest.fixture(scope="module", autouse=True)
def every_route_is_worth_it():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(box, "_WORTH_A_THREAD", 0)
        patch.setattr(box, "_WORTH_TURNING", 0)
        patch.setattr(transposing, "_WORTH_TILES", 0)
        patch.setattr(staging, "SLAB_CELLS", 20)
        yield


@settings(max_examples=80)
@given(problems(), st.sampled_from("CF"), st.sampled_from("CF"), st.sampled_from([1, 2]))
def test_any_order_and_number_of_threads_gives_the_oracles_map(problem, order, of_out, workers):
    image, mask, options = problem
    expected = oracle_distances(image, mask, outside=options["outside"])
    out = np.empty(image.shape, expected.dtype, of_out)
    image = np.array(image, order=order)
    distance_transform(image, mask, outside=options["outside"], out=out, workers=workers)
    np.testing.assert_array_equal(out, expected)


@pytest.mark.parametrize("outside", RULES)
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize(
    ("mask", "shape"),
    [
        ("z2:5,7,11", (300, 5)),
        ("z2:3,2", (2, 300)),
        ("z3:3,4,5", (17, 140, 6)),
        ("z3:3,4,5", (140, 4, 17)),
        ("bcc:13,15", (9, 6, 270)),
    ],
)
def test_thin_boxes_hold_however_they_are_turned(mask, shape, order, outside):
    image = np.array(noise(shape, 0.004), order=order)
    for workers in (1, 2):
        distances = distance_transform(image, mask, outside=outside, workers=workers)
        assert distances.flags.c_contiguous
        assert check_map(image, distances, mask, outside=outside).verdict == "holds"


def test_progress_with_two_workers_rises_to_its_total():
    reports = []
    distance_transform(noise((31, 128)), "z2:3,4", workers=2, progress=lambda *r: reports.append(r))
    assert reports == sorted(reports)
    assert len(reports) > 2 and reports[-1][0] == reports[-1][1]


def test_an_error_in_either_thread_reaches_the_caller():
    for row in (0, -1):
        image = np.ones((30, 128))
        image[row, 0] = np.nan
        with pytest.raises(InputError, match="NaN"):
            distance_transform(image, "z2:3,4", workers=2)


@pytest.mark.parametrize("workers", [0, -10_000, 1.5, "all", None])
def test_bad_numbers_of_workers(workers):
    with pytest.raises(InputError, match="workers"):
        distance_transform([[0, 1]], "z2:3,4", workers=workers)


@pytest.mark.parametrize("source", [(150, 150), (0, 0)])
def test_a_try_in_bytes_is_kept_only_if_they_hold_the_map(source, monkeypatch):
    monkeypatch.setattr(box, "_WORTH_BYTES", 0)
    image = np.ones((300, 300), bool)
    image[source] = False
    chessboard = abs(np.indices(image.shape).T - source).max(axis=-1).T
    np.testing.assert_array_equal(distance_transform(image, "z2:1,1"), chessboard)
