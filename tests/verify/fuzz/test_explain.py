import miniatures
import numpy as np
import pytest
from scipy import ndimage
from tools import RULES, SHEARED, box, fuzz

from lattices import distance_transform, two_scan
from verify import oracle_distances
from verify.fuzz.explain.rules import edges, table


def test_a_border_point_finding_in_full(cli):
    result = cli("fuzz", "two-scan", "--mask", "bcc:13,15", "--cases", 60, "--seed", 0)
    assert result.status == 1
    assert result.out.splitlines()[:6] == [
        "seed 0",
        "FAILS  two-scan, mask bcc:13,15, 3×3×3 box",
        "  kind         border-point violation",
        "  background   (2,0,0)",
        "  at (2,2,2)   got 30, expected 26",
        "  shortest     (2,0,0) → (1,1,1) → (2,2,2)    13 + 13",
    ]
    (finding,) = cli("fuzz", "two-scan", "--mask", "bcc:13,15", "--cases", 60, "--json").json[
        "findings"
    ]
    facts = {
        key: finding[key]
        for key in (
            "kind",
            "shape",
            "background",
            "point",
            "expected",
            "actual",
            "path",
            "confirmed_by",
        )
    }
    assert facts == {
        "kind": "border-point",
        "shape": [3, 3, 3],
        "background": [[2, 0, 0]],
        "point": [2, 2, 2],
        "expected": 26,
        "actual": 30,
        "path": [[2, 0, 0], [1, 1, 1], [2, 2, 2]],
        "confirmed_by": "oracle",
    }
    assert (finding["wedge"]["face"], finding["repair"]["mask"]) == (
        "the face at index 2 of axis 0",
        "bcc:13,15,26",
    )


def test_a_confined_search_is_not_called_a_border_point_violation():
    result = fuzz(
        lambda image: distance_transform(image, "bcc:13,15", outside="confined"),
        "bcc:13,15",
        cases=80,
    )
    assert [(f.kind, "--outside confined" in f.fix) for f in result.findings] == [
        ("outside-rule", True)
    ]


def test_two_scans_in_another_order_are_recognised():
    result = fuzz(
        lambda image: two_scan(image, "fcc:1", order="2,-0,1"),
        "fcc:1",
        outside="confined",
        cases=100,
    )
    assert [finding.kind for finding in result.findings] == ["border-point"]


def test_scipy_with_a_sheared_footprint_fails_on_2x2():
    footprint = np.array([[0, 1, 1], [0, 1, 0], [1, 1, 0]], bool)
    (finding,) = fuzz(
        lambda image: ndimage.distance_transform_cdt(image, footprint),
        SHEARED,
        outside="confined",
        cases=80,
    ).findings
    assert (finding.kind, finding.shape, finding.expected, finding.actual) == (
        "border-point",
        (2, 2),
        3,
        None,
    )


def test_a_fault_that_comes_by_chance_is_not_blamed_on_earlier_calls():
    chance = np.random.default_rng(3)
    result = fuzz(
        lambda image: miniatures.right_scans(image) + (chance.random() < 0.1), "z2:3,4", cases=30
    )
    assert [(f.kind, f.earlier, "may not replay" in f.why) for f in result.findings] == [
        ("state", (), True)
    ]


@pytest.mark.parametrize("mask", ["bcc:3,4", "fcc:1"])
def test_a_counterexample_is_wrong_under_every_outside_rule(mask):
    (finding,) = fuzz(lambda image: two_scan(image, mask), mask, cases=60).findings
    image = box(finding.shape, *finding.background)
    for outside in RULES:
        assert oracle_distances(image, mask, outside=outside)[finding.point] != finding.actual
    assert all(0 <= x < side for point in finding.path for x, side in zip(point, finding.shape))


def times(factor, transform):
    def scaled(image):
        values = transform(image).astype(float)
        return np.where((values < 0) | (values == 32767), np.inf, values * factor)

    return scaled


FIFTHS = {"scale": 5, "rounding": "half-up"}


@pytest.mark.parametrize(
    ("target", "mask", "conventions", "hint"),
    [
        (times(10, miniatures.right_scans), "z2:3,4", None, "--scale 0.1."),
        (times(0.25, miniatures.right_scans), "z2:3,4", None, "--scale 4."),
        (
            miniatures.ten_times_too_large,
            "z2:3,4",
            miniatures.THIRDS["conventions"],
            "--scale 0.3.",
        ),
        (
            times(10, miniatures.right_rounded),
            "z2:5,7,11",
            FIFTHS,
            "10 times the right ones. See --scale",
        ),
    ],
)
def test_a_multiple_of_the_right_map_names_the_scale(target, mask, conventions, hint):
    (finding,) = fuzz(target, mask, conventions=conventions, cases=30).findings
    assert hint in finding.fix


@pytest.mark.parametrize(("value", "width"), [(3, 1), (9, 2), (255, 1)])
def test_an_overwritten_frame_is_no_saturation(value, width):
    def framed(image):
        values = np.where(image == 0, 0, value)
        inside = (slice(width, -width),) * 2
        values[inside] = miniatures.right_scans(image)[inside]
        return values

    assert "saturation" not in [f.kind for f in fuzz(framed, "z2:3,4", cases=118).findings]


def test_a_first_failure_is_reported_if_its_shrinking_is_interrupted():
    failures = iter(range(2))

    def interrupted(image):
        if image.shape == (2, 2) and next(failures, None) is None:
            raise KeyboardInterrupt
        return miniatures.wrong_weight(image)

    result = fuzz(interrupted, "z2:3,4")
    assert (result.verdict, result.partial, result.findings[0].shape) == ("fails", True, (2, 2))


@pytest.mark.parametrize(("width", "halo"), [(16, 2), (16, 20), (16, 112), (128, 0)])
def test_tiles_with_a_short_halo_are_no_overflow(width, halo):
    tiled = miniatures.in_tiles(miniatures.right_separable, width=width, halo=halo)
    assert [finding.kind for finding in fuzz(tiled, "z2:1", cases=198).findings] == ["wrong-value"]


@pytest.mark.parametrize("weight", [1.4142, 1.414214])
def test_a_rounded_root_is_a_wrong_weight(weight):
    mask = miniatures.vectors(2, 1.0, weight)
    result = fuzz(lambda image: miniatures.scans(image, mask), "z2:1,sqrt(2)", cases=70)
    (finding,) = result.findings
    assert finding.kind == "wrong-weight" and f"weight {weight}, not sqrt(2)" in finding.why


@pytest.mark.parametrize("dtype", ["object", "complex128"])
def test_a_map_of_no_real_numbers_is_named_by_its_type(dtype):
    (finding,) = fuzz(lambda image: image.astype(dtype), "z2:1", cases=3).findings
    assert f"dtype {dtype}" in finding.why


@pytest.mark.heavy
def test_a_wrap_in_a_huge_image_is_cut_to_size_and_ends_the_huge_images():
    result = fuzz(miniatures.wraps_at_16_bits_3d, "z3:1", conventions={"min_size": 12}, cases=210)
    assert [(f.kind, f.shape) for f in result.findings] == [("overflow", (65515, 12, 12))]
    assert ("long", "the run had failed") in [(x.family, x.reason) for x in result.left_out]


@pytest.mark.heavy
def test_far_values_that_are_too_small_at_one_end_are_no_overflow(monkeypatch):
    without_their_rule = [rule for rule in table.RULES if rule is not edges.wrap_around]
    monkeypatch.setattr(table, "RULES", without_their_rule)
    result = fuzz(miniatures.negative_indices, "z2:3,4", effort="quick", seed=1)
    assert [finding.kind for finding in result.findings] == ["wrong-value"]


def test_one_value_all_over_some_images_is_no_saturation():
    def stuck_unless_square(image):
        distances = distance_transform(image, "z2:3,4")
        return distances if image.shape[0] == image.shape[1] > 8 else np.minimum(distances, 3)

    result = fuzz(stuck_unless_square, "z2:3,4", cases=60)
    assert result.verdict == "fails" and "saturation" not in [f.kind for f in result.findings]


@pytest.mark.parametrize(("cap", "words"), [(99, "start from a larger"), (127, "a wider type")])
def test_a_small_infinity_is_told_from_the_end_of_a_type(cap, words):
    def capped(image):
        return np.minimum(distance_transform(image, "z2:3,4"), cap)

    (finding,) = fuzz(capped, "z2:3,4", images=[box((1, 60), (0, 0))], cases=75).findings
    assert finding.kind == "saturation" and words in finding.fix


def test_a_euclidean_map_that_wraps_in_bytes_is_told_to_widen_its_result():
    def in_bytes(image):
        return ndimage.distance_transform_edt(image).round().astype(int).astype(np.uint8)

    contract = {"metric": "euclidean"}
    result = fuzz(in_bytes, conventions=contract, images=[box((1, 300), (0, 0))], cases=75)
    (finding,) = result.findings
    assert finding.kind == "overflow" and "return one that holds 256" in finding.fix
