"""Each part of a contract, on an image whose map was worked out on paper."""

import numpy as np
import pytest

from verify import check_map

NONE = np.inf
ROOT_2 = 2**0.5
CORNER = [[0, 1, 1], [1, 1, 1]]
HALF = [[0, 0, 1], [0, 1, 1], [1, 1, 1]]
WALL = [[1, 0, 1], [1, 0, 1], [1, 1, 1]]
SQUARES = {"metric": "euclidean", "returns": "squared"}
WALLED = {"outside": "confined", "domain": np.array(WALL, bool)}
TOLLS = {"mask": "z2:1", "cost": np.array([[2.0, 8, 1], [4, 0, 6]])}


@pytest.mark.parametrize(
    ("image", "contract", "expected"),
    [
        (CORNER, SQUARES, [[0, 1, 4], [1, 2, 5]]),
        (CORNER, SQUARES | {"spacing": (3, 0.5)}, [[0, 0.25, 1], [9, 9.25, 10]]),
        (CORNER, SQUARES | {"outside": "background"}, [[0, 1, 1], [1, 1, 1]]),
        (CORNER, {"mask": "z2:3,4", "returns": "squared"}, [[0, 9, 36], [9, 16, 49]]),
        (CORNER, {"mask": "z2:1,1", "spacing": (7, 1)}, [[0, 1, 2], [6, 5, 6]]),
        (CORNER, TOLLS, [[0, 8, 9], [4, 4, 10]]),
        (CORNER, TOLLS | {"start_pays": True}, [[2, 10, 11], [6, 6, 12]]),
        (CORNER, TOLLS | {"cost_rule": "mean"}, [[0, 5, 9.5], [3, 5, 8]]),
        (CORNER, TOLLS | {"cost_rule": "difference"}, [[0, 6, 13], [2, 6, 12]]),
        (HALF, {"mask": "z2:3,4", "returns": "signed"}, [[-4, -3, 3], [-3, 3, 4], [3, 4, 7]]),
        (
            HALF,
            {"metric": "euclidean", "returns": "signed-itk"},
            [[ROOT_2, 1, 0], [1, 0, 0], [0, 0, -1]],
        ),
        (
            HALF,
            {"metric": "euclidean", "returns": "signed", "zero_level": "face-rim"},
            [[-ROOT_2, -1, 0], [-1, 0, 1], [0, 1, ROOT_2]],
        ),
        ([[7, 7, 7, 2, 0]], {"mask": "z2:1", "multi_label": True}, [[3, 2, 1, 1, 0]]),
        (
            [[0, 1, 1], [1, 1, 1], [1, 1, 1]],
            WALLED | {"mask": "z2:2,3"},
            [[0, NONE, 10], [2, NONE, 8], [4, 5, 7]],
        ),
    ],
)
def test_a_known_map_holds_and_no_other(image, contract, expected):
    image, expected = np.array(image), np.array(expected, float)
    assert check_map(image, expected, **contract).verdict == "holds"
    for point in zip(*np.isfinite(expected).nonzero()):
        changed = expected.copy()
        changed[point] += 0.01
        assert check_map(image, changed, **contract).first_wrong.point == point
