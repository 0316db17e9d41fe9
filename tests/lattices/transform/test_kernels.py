import numpy as np
import pytest
from tools import RULES, noise, value

from lattices import distance_transform
from lattices.transform import staging
from verify import oracle_distances


@pytest.mark.parametrize("outside", RULES)
@pytest.mark.parametrize(
    ("mask", "shape", "dtype"),
    [
        ("z2:1,1", (4, 200), "uint8"),
        ("z2:5,7,11", (5, 131), None),
        ("z2:5000,7000,11000", (5, 67), None),
        ("z2:3e12,4e12", (3, 37), None),
        ("opencv-l2-5", (6, 70), "float32"),
        ("opencv-l2-3", (6, 70), None),
        ("z2:3,2", (3, 140), "float32"),
        ("bcc:13,15", (5, 3, 135), None),
        ("fcc:2,3", (3, 3, 133), "int16"),
        ("z4:3,4", (3, 2, 2, 3), None),
    ],
)
def test_every_lane_width_on_rows_of_several_blocks(mask, shape, dtype, outside, monkeypatch):
    monkeypatch.setattr(staging, "SLAB_CELLS", 1)  # so that the ring is carried from slab to slab
    for image in (noise(shape, 0.02), noise(shape, 0.5)):
        expected = oracle_distances(image, mask, outside=outside)
        actual = distance_transform(image, mask, outside=outside, dtype=dtype)
        reached = expected < (
            np.inf if expected.dtype.kind == "f" else np.iinfo(expected.dtype).max
        )
        np.testing.assert_array_equal(actual[reached], expected[reached].astype(actual.dtype))
        assert all(value(actual, tuple(p)) is None for p in np.argwhere(~reached))
