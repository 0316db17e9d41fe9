import numpy as np
import pytest
from scipy.ndimage import distance_transform_edt

from lattices.masks.distances import NONE
from verify.check.euclid import squared_distances
from verify.oracle.euclid import brute_force


def test_brute_force_agrees_with_scipy():
    foreground = np.random.default_rng(0).random((40, 9, 11)) < 0.9
    theirs = distance_transform_edt(foreground, sampling=(2, 1, 3))
    assert np.array_equal(brute_force(foreground, (4, 1, 9)), np.rint(theirs**2))


@pytest.mark.parametrize("ndim", range(1, 7))
def test_the_separable_transform_agrees_with_brute_force(ndim):
    random = np.random.default_rng(ndim)
    for _ in range(30):
        shape = random.integers(1, [0, 60, 36, 11, 6, 5, 4][ndim], ndim)
        foreground = random.random(shape) < random.choice([0.3, 0.9, 0.99])
        largest = (2**61 - 1) // int(((shape + 1) ** 2).sum())
        squares = tuple(random.choice([0, 1, 1, 2, 9, largest - 1, largest], ndim).tolist())
        exact = squared_distances(np.asfortranarray(foreground), squares)
        assert np.array_equal(exact, brute_force(foreground, squares))


@pytest.mark.parametrize("shape", [(70_000, 2), (2, 70_000)])
def test_long_sides_with_the_largest_squares(shape):
    foreground = np.ones(shape, bool)
    foreground.flat[[0, 46_342, 46_345]] = False
    squares = (2**61 // 70_002**2,) * 2
    assert np.array_equal(squared_distances(foreground, squares), brute_force(foreground, squares))


@pytest.mark.parametrize("transform", [brute_force, squared_distances])
def test_no_source_and_no_cell(transform):
    assert transform(np.ones((1, 2), bool), (1, 1)).tolist() == [[NONE, NONE]]
    assert transform(np.ones((0, 2), bool), (1, 1)).shape == (0, 2)
