"""`transform` and `check` with the files of each contract."""

import nibabel
import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy.ndimage import distance_transform_edt as edt

EUCLID = ("--metric", "euclidean")
VOLUME = np.random.default_rng(0).random((3, 6, 7)) < 0.9


def save(**arrays):
    for name, array in arrays.items():
        np.save(f"{name}.npy", array)


def test_a_transform_with_a_cost_holds_under_its_rule(cli):
    save(image=[[0, 1, 1]], cost=[[2, 9, 1]])
    words = ("image.npy", "map.npy", "--mask", "z2:3,4", "--cost", "cost.npy")
    assert cli("transform", *words, "--cost-rule", "mean").status == 0
    assert np.load("map.npy").tolist() == [[0, 16.5, 31.5]]
    assert cli("check", *words, "--cost-rule", "mean", "--json").json["verdict"] == "holds"
    wrong = cli("check", *words)
    assert wrong.status == 1
    assert "--cost-rule mean" in wrong.out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (("map.npy", "--cost", "negative.npy"), "negative"),
        (("cost.npy", "--cost", "cost.npy"), "cost.npy"),
        (("map.npy", "--cost", "cost.npy", "--outside", "background"), "confined"),
        (("map.npy", "--cost-rule", "mean"), "needs a cost"),
    ],
)
def test_a_refused_transform_writes_nothing(cli, tmp_path, words, cause):
    save(image=[[0, 1]], cost=[[2, 9]], negative=[[1, -1]])
    result = cli("transform", "image.npy", *words, "--mask", "z2:3,4")
    assert result.status == 2
    assert cause in result.err
    assert len(list(tmp_path.iterdir())) == 3
    assert np.load("cost.npy").tolist() == [[2, 9]]


def test_straight_lines_take_the_images_own_axes(cli):
    nibabel.save(nibabel.Nifti1Image(VOLUME.astype("u1"), np.diag([2.5, 1, 1, 1])), "image.nii")
    save(map=edt(VOLUME, (2.5, 1, 1)), flat=np.ones((6, 7)))
    right = cli("check", "image.nii", "map.npy", *EUCLID, "--spacing", "2.5,1,1", "--json")
    assert (right.status, right.err, right.json["spacing"]) == (0, "", [2.5, 1, 1])
    assert "2 values" in cli("check", "image.nii", "map.npy", *EUCLID, "--spacing", "1,2").err
    assert "the map is 6×7" in cli("check", "image.nii", "flat.npy", *EUCLID).err


def test_a_stack_of_three_pages_is_no_colour_image(cli):
    options = {"photometric": "rgb", "planarconfig": "separate"}
    tifffile.imwrite("image.tif", VOLUME.astype("u1"), **options)
    tifffile.imwrite("map.tif", edt(VOLUME).astype("f4"), **options)
    assert cli("check", "image.tif", "map.tif", *EUCLID, "--json").json["shape"] == [3, 6, 7]


def test_nearest_sources_in_either_form(cli):
    _, coordinates = edt(VOLUME, return_indices=True)
    flat = np.ravel_multi_index(coordinates, VOLUME.shape)
    save(image=VOLUME, coordinates=coordinates, flat=flat, last=np.moveaxis(coordinates, 0, -1))
    nearest = (*EUCLID, "--returns", "nearest")
    assert cli("check", "image.npy", "coordinates.npy", *nearest).status == 0
    assert cli("check", "image.npy", "flat.npy", *nearest).status == 0
    assert "or 3×3×6×7" in cli("check", "image.npy", "last.npy", *nearest).err


def test_labels_are_read_as_they_are(cli):
    # Red and this green are equally bright.
    colours = np.uint8([[[0, 0, 0], [255, 0, 0], [255, 0, 0], [0, 130, 0], [0, 130, 0]]])
    Image.fromarray(colours).save("labels.png")
    save(labels=np.uint64([[0, 2**63, 2**63, 2**63 + 1, 2**63 + 1]]), map=[[0, 1, 1, 1, 2]])
    for name in ("labels.npy", "labels.png"):
        assert cli("check", name, "map.npy", *EUCLID, "--multi-label").status == 0
    assert "--multi-label" in cli("check", "labels.npy", "map.npy", *EUCLID, "--nonzero").out
    assert cli("check", "labels.npy", "map.npy", *EUCLID, "--multi-label", "--invert").status == 2


def test_reversed_axes_and_a_negative_value_are_pointed_out(cli):
    lengths = edt(VOLUME)
    save(image=VOLUME, reversed=lengths.T, signed=np.where(VOLUME, lengths, -2.5))
    assert "seem reversed" in " ".join(
        cli("check", "image.npy", "reversed.npy", *EUCLID).err.split()
    )
    assert "holds -2.5" in cli("check", "image.npy", "signed.npy", *EUCLID).out
