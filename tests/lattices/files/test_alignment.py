"""Files of different formats lie over each other as in ITK."""

import nibabel
import numpy as np
import PIL.Image
import pytest
from tools import noise

from verify import oracle_distances

SQUARE = noise((6, 6), 0.1).astype(np.uint8)
SOLID = noise((4, 5, 6), 0.05).astype(np.uint8)


def save_nifti(values, name, affine=None):
    affine = np.eye(4) if affine is None else affine
    nibabel.save(nibabel.Nifti1Image(values, affine, dtype=values.dtype), name)


@pytest.mark.parametrize("image", [SQUARE, SQUARE[:4]], ids=["square", "oblong"])
def test_x_is_a_pictures_column(image, cli):
    PIL.Image.fromarray(image).save("a.png")
    right = oracle_distances(image, "z2:3,4")
    wrong = right + np.eye(*right.shape, 1, right.dtype)
    for name, values in {"right": right.T, "swapped": right, "wrong": wrong.T}.items():
        save_nifti(values, f"{name}.nii")
    checked = [
        cli("check", "a.png", f"{name}.nii", "--mask", "z2:3,4", "--json").json
        for name in ("right", "swapped", "wrong")
    ]
    assert (checked[0]["verdict"], checked[0]["notes"]) == ("holds", [])
    assert checked[1]["verdict"] == "holds" and "axes swapped" in checked[1]["notes"][0]
    assert checked[2]["first_wrong"]["point"] == [0, 1]


def test_a_domain_a_cost_and_the_output_are_aligned(cli):
    domain = noise((6, 6), 0.2, seed=1) | (SQUARE == 0)
    cost = np.arange(36, dtype=np.int16).reshape(6, 6)
    PIL.Image.fromarray(SQUARE).save("a.png")
    save_nifti(domain.T.astype(np.uint8), "domain.nii")
    save_nifti(cost.T, "cost.nii")
    flags = ("--mask", "z2:3,4", "--domain", "domain.nii", "--cost", "cost.nii")
    cli("transform", "a.png", "b.nii", *flags)
    expected = oracle_distances(SQUARE, "z2:3,4", domain=domain, cost=cost)
    np.testing.assert_array_equal(nibabel.load("b.nii").get_fdata().T, expected)
    assert cli("check", "a.png", "b.nii", *flags, "--json").json["notes"] == []


def test_files_are_aligned_by_their_orientation_if_it_is_no_dummy(cli):
    affine = np.array([[-2, 0, 0, 5], [0, -2, 0, 6], [0, 0, 2, 7], [0, 0, 0, 1]])
    distances = oracle_distances(SOLID, "z3:3,4,5")
    save_nifti(SOLID, "a.nii", affine)
    save_nifti(distances, "dummy.nii")
    turned = nibabel.Nifti1Image(distances, affine).as_reoriented([[2, -1], [0, 1], [1, -1]])
    nibabel.save(turned, "turned.nii")
    for name in ("turned.nii", "dummy.nii"):
        result = cli("check", "a.nii", name, "--mask", "z3:3,4,5", "--json").json
        assert (result["verdict"], result["notes"]) == ("holds", [])


def by_itk(itk, image, name):
    written = itk.GetImageFromArray(image)
    written.SetSpacing((0.5, 2, 3)[: image.ndim])
    written.SetOrigin((7, -8, 9)[: image.ndim])
    turn = np.eye(image.ndim)
    turn[:2, :2] = [[0.6, -0.8], [0.8, 0.6]]
    written.SetDirection(turn.ravel())
    itk.WriteImage(written, name)


def with_no_forms(_itk, image, name):
    unplaced = nibabel.Nifti1Image(image.T, None)
    unplaced.header.set_zooms((0.5, 2, 3)[: image.ndim])
    nibabel.save(unplaced, name)


def by_pillow(_itk, image, name):
    PIL.Image.fromarray(image).save(name)


@pytest.mark.survey
@pytest.mark.parametrize("output", ["b.nii", "b.nrrd", "b.tif"])
@pytest.mark.parametrize(
    ("save", "image", "name"),
    [
        *(
            (by_itk, image, name)
            for image in (SOLID[0], SOLID, SOLID[:1])
            for name in ("a.nii", "a.nrrd")
        ),
        (by_itk, SOLID[0], "a.tif"),
        (with_no_forms, SOLID[0], "a.nii"),
        (with_no_forms, SOLID, "a.nii"),
        (by_pillow, SOLID[0], "a.tif"),
        (by_pillow, SOLID[0], "a.png"),
    ],
)
def test_a_map_opens_in_itk_with_the_geometry_of_its_image(save, image, name, output, cli):
    import SimpleITK  # noqa: PLC0415 (only the survey extra has it)

    save(SimpleITK, image, name)
    mask = f"z{image.squeeze().ndim}:3,4"
    assert cli("transform", name, output, "--mask", mask, "--dtype", "uint16").status == 0
    source, written = SimpleITK.ReadImage(name), SimpleITK.ReadImage(output)
    expected = oracle_distances(image.squeeze(), mask)
    np.testing.assert_array_equal(SimpleITK.GetArrayFromImage(written).squeeze(), expected)
    np.testing.assert_allclose(written.GetSpacing()[:2], source.GetSpacing()[:2], rtol=1e-5)
    if output != "b.tif":
        for part in ("GetSize", "GetSpacing", "GetOrigin", "GetDirection"):
            np.testing.assert_allclose(getattr(written, part)(), getattr(source, part)(), atol=1e-5)
