from pathlib import Path

import miniatures
import numpy as np
import pytest
from scipy import ndimage
from skimage.graph import MCP_Geometric
from tools import MINIATURES, fuzz, probe

from lattices import Mask
from verify.contract.contract import declare
from verify.fuzz import probe as probing


@pytest.mark.parametrize(
    ("target", "ndim", "mask", "scale", "outside"),
    [
        ("opencv-l2-5", None, "opencv-l2-5", 1, "free"),
        ("opencv-l2-3-no-ipp", None, "opencv-l2-3", 1, "free"),
        ("scipy-chessboard", 3, "z3:1,1,1", 1, "free"),
        (f"{MINIATURES}:right_floats", None, "z2:5,7", 5, "free"),
        (f"{MINIATURES}:right_rounded", None, "z2:5,7,11", 5, "free"),
        (f"{MINIATURES}:right_outside_background", None, "z2:3,4", 1, "background"),
        (f"{MINIATURES}:right_bcc", None, "bcc:13,15", 1, "free"),
    ],
)
def test_probe_finds_mask_scale_and_rule(target, ndim, mask, scale, outside):
    found = probe(target, ndim=ndim)
    assert (found.verdict, Mask.parse(found.mask), found.scale, found.outside) == (
        "holds",
        Mask.parse(mask),
        scale,
        outside,
    )


def test_a_probed_configuration_runs_and_a_probed_fuzz_says_so(cli):
    target = f"{MINIATURES}:right_floats"
    Path("chamfer-verify.toml").write_text(
        "cases = 20\n" + cli("probe", target, "--json").json["configuration"]
    )
    assert cli("run").status == 0
    result = cli("fuzz", f"{MINIATURES}:wrong_weight", "--cases", 20)
    assert (
        result.status == 0
        and "mask z2:3,5" in result.out
        and "cannot reveal a wrong weight" in " ".join(result.out.split())
    )


def test_probe_is_undecided_on_what_is_no_distance_transform():
    assert (
        probe(lambda image: ndimage.distance_transform_edt(image) ** 3, ndim=2).verdict
        == "undecided"
    )
    assert probe(lambda image: image * 0).verdict == "undecided"


def euclidean_steps(image):
    return MCP_Geometric(np.ones(image.shape)).find_costs(np.argwhere(image == 0))[0]


def with_diagonal(weight, dtype):
    return lambda image: miniatures.scans(image, miniatures.vectors(2, 1.0, weight)).astype(dtype)


@pytest.mark.parametrize(
    ("target", "mask"),
    [
        (euclidean_steps, "z2:1,sqrt(2)"),
        (with_diagonal(2**0.5, "float32"), "z2:1,sqrt(2)"),
        (with_diagonal(1.3507116123456, "float64"), "z2:1,1.350711612"),
        (with_diagonal(1.500001, "float64"), "z2:1,1.500001"),
        (with_diagonal(1.500001, "float32"), "z2:2,3"),
    ],
)
def test_probed_weights_convict_no_further_than_they_are_known(target, mask):
    result = fuzz(target, cases=196)
    assert (result.verdict, result.mask_name) == ("holds", mask)


CONTRADICTORY = """
import itertools, numpy as np
from scipy.ndimage import distance_transform_edt as right
calls = itertools.count()
def plus_one(image):
    return right(image) + 1
def drifts(image):
    return right(image) * (1 + next(calls) / 10)
def by_place(image):
    return right(image) * (1 + np.arange(image.shape[-1]) % 5)
"""


@pytest.mark.parametrize("name", ["plus_one", "drifts", "by_place"])
def test_a_target_that_contradicts_itself_is_a_finding(name, cli):
    Path("mine.py").write_text(CONTRADICTORY)
    result = cli("fuzz", f"mine.py:{name}", "--ndim", 2, "--json")
    (finding,) = result.json["findings"]
    assert (result.status, finding["kind"]) == (1, "self-contradiction")
    assert cli("replay", finding["file"], f"mine.py:{name}").status == 1
    assert cli("replay", finding["file"], "mine.py:right").status == 0


def test_a_fault_in_2d_is_not_passed_over_for_a_right_3d():
    def wrong_in_2d(image):
        values = miniatures.right_separable(image)
        values[0] += (image.ndim == 2) * (image[0] != 0)
        return values

    result = fuzz(wrong_in_2d, cases=30)
    assert (result.verdict, result.mask_name) == ("fails", "z2:1")


def test_a_background_outside_is_probed_in_3d():
    def framed(image):
        return miniatures.right_separable(np.pad(image, 1))[1:-1, 1:-1, 1:-1]

    found = probe(framed, ndim=3)
    assert (found.verdict, found.mask_name, found.outside) == ("holds", "z3:1", "background")


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("transform", "cap", "mask"),
    [
        (miniatures.right_scans, 10, "z2:3,4"),
        (miniatures.right_scans, 26, "z2:3,4"),
        (miniatures.right_scans, 100, "z2:3,4"),
        (miniatures.right_floats, 2.5, "z2:5,7"),
        (miniatures.right_rounded, 20, "z2:5,7,11"),
    ],
)
def test_probe_names_a_cap_and_sees_past_a_declared_one(transform, cap, mask):
    def capped(image):
        return np.minimum(transform(image), cap)

    unaware = probe(capped, ndim=2)
    assert unaware.verdict == "undecided" and f"--cap {cap}." in unaware.notes[-1]
    told = probing.probe(capped, declare(conventions={"cap": cap}), ndim=2)
    assert (told.verdict, told.mask_name) == ("holds", mask)
