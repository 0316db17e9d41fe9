import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from known import DISTANCES
from tools import box, noise, problems, value

from lattices import InputError, distance_transform, pack, two_scan, unpack
from verify import oracle_distances

SQUARE = np.ones((2, 2), "i4")


@pytest.mark.parametrize(
    ("mask", "shape", "background", "point", "free", "confined", "scanned"), DISTANCES
)
def test_known_distances(mask, shape, background, point, free, confined, scanned):
    image = box(shape, background)
    for transform in (oracle_distances, distance_transform):
        assert value(transform(image, mask), point) == free
        assert value(transform(image, mask, outside="confined"), point) == confined
    assert value(two_scan(image, mask), point) == scanned


@settings(max_examples=100)
@given(problems())
def test_it_equals_the_oracle_in_both_layouts(problem):
    image, mask, options = problem
    expected = oracle_distances(image, mask, **options)
    np.testing.assert_array_equal(distance_transform(image, mask, **options), expected, strict=True)
    if options["domain"] is not None:
        options["domain"] = pack(options["domain"], mask.lattice)
    packed = distance_transform(pack(image, mask.lattice), mask, packed_box=image.shape, **options)
    np.testing.assert_array_equal(unpack(packed, mask.lattice, image.shape), expected)


@pytest.mark.parametrize("mask", ["z5:1,1,1,1,1", "z6:1"])
def test_high_dimensions_match_a_closed_form(mask):
    shape = (2, 3, 2, 2, 2, 2)[: int(mask[1])]
    image = box(shape, (0,) * len(shape))
    steps = np.indices(shape)
    expected = steps.sum(axis=0) if mask == "z6:1" else steps.max(axis=0)
    assert (distance_transform(image, mask) == expected).all()
    assert (oracle_distances(image, mask) == expected).all()


@pytest.mark.parametrize(
    ("dtype", "largest"), [("uint8", 254), ("int8", 126), ("int16", 32766), ("uint16", 65534)]
)
def test_a_type_serves_up_to_its_last_value_and_never_wraps(dtype, largest):
    assert (
        distance_transform(box((1, largest + 1), (0, 0)), "z2:1,1", dtype=dtype)[0, -1] == largest
    )
    with pytest.raises(InputError, match="too narrow"):
        distance_transform(box((1, largest + 2), (0, 0)), "z2:1,1", dtype=dtype)


def test_wide_values_widen_or_are_refused():
    line = box((1, 9), (0, 0))
    assert distance_transform(line, "z2:1e9")[0, -1] == 8 * 10**9
    for transform in (distance_transform, oracle_distances, two_scan):
        with pytest.raises(InputError, match="2\\^63"):
            transform(line, "z2:4e18")
    with pytest.raises(InputError, match="too narrow"):
        distance_transform(line, "z2:16777217", dtype="float32")
    with pytest.raises(InputError, match="would round"):
        distance_transform(line, "opencv-l2-3", dtype="int32")


@pytest.mark.parametrize(
    "out", [np.empty((9, 8), "u2"), np.empty((9, 8), ">i4"), np.empty((9, 8), "f8", order="F")]
)
def test_out_of_any_layout_is_filled(out):
    image = np.asfortranarray(noise((9, 8)) * -0.5)
    assert distance_transform(image, "z2:3,4", out=out) is out
    assert (out == oracle_distances(image, "z2:3,4")).all()


@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        (np.ones(3), {}, "1 axes"),
        ([[np.nan]], {}, "NaN"),
        ([["a"]], {}, "must hold"),
        ([[1], [1, 2]], {}, "rectangular"),
        ([[1]], {"outside": "confind"}, "Did you mean 'confined'"),
        ([[1]], {"domain": [[1, 1]]}, "the domain is 1×2"),
        ([[1]], {"out": np.empty((2, 2))}, "image's shape"),
        (SQUARE, {"out": SQUARE}, "overwritten"),
        ([[0, 1]], {"out": np.lib.stride_tricks.as_strided(SQUARE, (1, 2), (0, 0))}, "overlap"),
        ([[1]], {"packed_box": (2, 2)}, "packs to"),
    ],
)
def test_bad_arguments(image, options, cause):
    with pytest.raises(InputError, match=cause):
        distance_transform(image, "z2:3,4", **options)


def test_images_with_no_cells_or_no_background():
    assert distance_transform(np.ones((0, 3)), "z2:3,4").shape == (0, 3)
    assert (distance_transform(np.ones((2, 2)), "z2:3,4", dtype="uint8") == 255).all()


def test_the_transform_imports_no_verifier():
    code = (
        "import sys, lattices; lattices.distance_transform([[0, 1]], 'z2:3,4'); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert {"numba"} == {"numba", "verify", "z3", "hypothesis", "networkx"} & set(loaded)
