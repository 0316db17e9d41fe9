import numpy as np
import pytest
from tools import box, noise

from lattices import InputError, distance_transform
from verify import oracle_distances


@pytest.mark.parametrize(
    ("mask", "shape"),
    [
        ("z2:1,sqrt(2)", (30, 31)),
        ("z2:64,1", (30, 31)),  # the heaviest step that a front takes,
        ("z2:65,1", (30, 31)),  # and the lightest that goes to the heap
        ("z2:5,7,11", (30, 31)),
        ("bcc:13,15", (11, 12, 13)),
    ],
)
def test_it_equals_the_oracle_among_walls(mask, shape):
    options = {"domain": noise(shape, 0.35, seed=1), "outside": "confined"}
    for image in (noise(shape, 0.01), noise(shape, 0.6), np.ones(shape)):
        expected = oracle_distances(image, mask, **options)
        np.testing.assert_array_equal(distance_transform(image, mask, **options), expected)


def test_a_path_past_64_bits_is_an_error():
    mask = f"z2:{2**61}"
    along = {"outside": "confined", "domain": np.ones((1, 4))}
    assert distance_transform(box((1, 4), (0, 0)), mask, **along)[0, 3] == 3 * 2**61
    with pytest.raises(InputError, match="2\\^63"):
        distance_transform(box((1, 6), (0, 0)), mask, outside="confined", domain=np.ones((1, 6)))
