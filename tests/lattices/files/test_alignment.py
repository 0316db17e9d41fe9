"""Files of different formats lie over each other as in ITK."""

from pathlib import Path

import nibabel
import numpy as np
import PIL.Image
import pytest
from tools import noise

from lattices.files.formats import read_picture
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
        result = cli("check", "a.nii", name, "--mask", "z3:3,4,5", "--json")
        assert (result.json["verdict"], result.json["notes"]) == ("holds", [])
        assert ("another origin" in result.err) == (name == "dummy.nii")
    for flag in ("--domain", "--cost"):
        result = cli("transform", "a.nii", "b.npy", "--mask", "z3:1", flag, "dummy.nii")
        assert "another origin" in result.err


def test_a_map_that_its_header_mirrors_fails_and_another_spacing_gets_a_warning(cli):
    distances = oracle_distances(SOLID, "z3:3,4,5")
    mirror = np.array([[-1, 0, 0, len(SOLID) - 1], [0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])
    save_nifti(SOLID, "a.nii")
    save_nifti(distances, "mirrored.nii", mirror)
    save_nifti(distances, "stretched.nii", np.diag([1, 1, 2, 1]))
    result = cli("check", "a.nii", "mirrored.nii", "--mask", "z3:3,4,5", "--json").json
    assert result["verdict"] == "fails" and "mirrors it" in result["notes"][0]
    assert "another spacing" in cli("check", "a.nii", "stretched.nii", "--mask", "z3:3,4,5").err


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


def with_the_first_axis_along_z(itk, image, name):
    written = itk.GetImageFromArray(image)
    written.SetSpacing((0.5, 2, 3))
    written.SetDirection((0, 1, 0, 0, 0, -1, -1, 0, 0))
    itk.WriteImage(written, name)


@pytest.mark.parametrize(
    "output", ["b.mha", "b.nhdr", "b.h5", "b.mrc", "b.zarr", "b.tif", "folder"]
)
def test_a_map_lies_over_its_image_in_every_format(output, cli):
    cube = noise((4, 4, 4), 0.1).astype(np.uint8)
    save_nifti(cube, "a.nii", np.array([[0, -2, 0, 5], [0, 0, -2, 6], [2, 0, 0, 7], [0, 0, 0, 1]]))
    Path("folder").mkdir()
    assert cli("transform", "a.nii", output, "--mask", "z3:3,4,5").status == 0
    result = cli("check", "a.nii", output, "--mask", "z3:3,4,5", "--json").json
    assert (result["verdict"], result["notes"]) == ("holds", [])


ORIENTED = ("nii", "nrrd", "nhdr", "mha", "mhd", "h5")
ITK_SOURCES = [
    *(
        (by_itk, image, f"a.{suffix}")
        for image in (SOLID[0], SOLID, SOLID[:1], SOLID[..., :1])
        for suffix in ("nii", "nrrd", "mha", "h5", "mrc")
    ),
    (by_itk, SOLID, "a.mhd"),
    (by_itk, SOLID[0], "a.tif"),
    (by_itk, SOLID, "a.tif"),
    (by_itk, SOLID[0], "a.png"),
    (with_the_first_axis_along_z, SOLID[:, :1], "a.mha"),
    (with_no_forms, SOLID[0], "a.nii"),
    (with_no_forms, SOLID, "a.nii"),
    (by_pillow, SOLID[0], "a.tif"),
    (by_pillow, SOLID[0], "a.png"),
]


@pytest.mark.survey
@pytest.mark.parametrize("suffix", [*ORIENTED, "mrc", "tif", "png"])
@pytest.mark.parametrize(("save", "image", "name"), ITK_SOURCES)
def test_a_map_opens_in_itk_with_the_geometry_of_its_image(save, image, name, suffix, cli):
    import SimpleITK  # noqa: PLC0415 (only the survey extra has it)

    save(SimpleITK, image, name)
    mask = f"z{image.squeeze().ndim}:3,4"
    status = cli("transform", name, f"b.{suffix}", "--mask", mask, "--dtype", "uint16").status
    if suffix == "png" and image.squeeze().ndim == 3:
        assert status == 2
        return
    assert cli("check", name, f"b.{suffix}", "--mask", mask, "--json").json["notes"] == []
    source, written = SimpleITK.ReadImage(name), SimpleITK.ReadImage(f"b.{suffix}")
    expected = oracle_distances(image.squeeze(), mask)
    np.testing.assert_array_equal(SimpleITK.GetArrayFromImage(written).squeeze(), expected)

    if suffix in ("tif", "png"):  # ITK reads only the sizes in their planes
        sizes = [size for size, side in zip(source.GetSpacing(), source.GetSize()) if side > 1]
        np.testing.assert_allclose(written.GetSpacing()[:2], sizes[:2], rtol=1e-5)
        return
    ndim = image.ndim  # to ITK, every MRC file has three axes
    for part in ("GetSize", "GetSpacing", "GetOrigin"):
        found, wanted = (getattr(each, part)()[:ndim] for each in (written, source))
        np.testing.assert_allclose(found, wanted, atol=1e-5)
    if suffix in ORIENTED and not name.endswith(".mrc"):
        np.testing.assert_allclose(written.GetDirection(), source.GetDirection(), atol=1e-5)


@pytest.mark.survey
@pytest.mark.parametrize("name", ["a.mha", "a.mhd", "a.h5"])
@pytest.mark.parametrize("compressed", [False, True])
def test_every_type_that_itk_writes_is_read(name, compressed):
    import SimpleITK  # noqa: PLC0415

    for dtype in ("u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"):
        values = np.arange(-12, 12).reshape(2, 3, 4).astype(dtype)
        SimpleITK.WriteImage(SimpleITK.GetImageFromArray(values), name, compressed)
        found = np.asarray(read_picture(Path(name), 3).values)
        np.testing.assert_array_equal(found if name == "a.h5" else found.T, values, strict=True)
    colours = np.arange(18, dtype=np.uint8).reshape(2, 3, 3)
    SimpleITK.WriteImage(SimpleITK.GetImageFromArray(colours, isVector=True), name, compressed)
    picture = read_picture(Path(name), 2)
    assert picture.colour and picture.values[1, 0].tolist() in ([9, 10, 11], [3, 4, 5])


@pytest.mark.survey
@pytest.mark.parametrize("name", ["a.nii", "a.nrrd", "a.mha", "a.h5", "a.mrc", "a.tif", "a.png"])
def test_a_map_that_itk_computed_holds_with_the_files_spacing(name, cli):
    import SimpleITK  # noqa: PLC0415

    written = SimpleITK.GetImageFromArray(SOLID[0] if name == "a.png" else SOLID)
    written.SetSpacing((0.7, 1 / 3, 2.1)[: written.GetDimension()])
    SimpleITK.WriteImage(written, name)
    flags = ("--metric", "euclidean", "--returns", "signed-itk")
    for uses_spacing, status in ((True, 0), (False, 1)):
        distances = SimpleITK.SignedMaurerDistanceMap(
            SimpleITK.ReadImage(name), squaredDistance=False, useImageSpacing=uses_spacing
        )
        SimpleITK.WriteImage(distances, "map.mha")
        assert cli("check", name, "map.mha", *flags).status == status


@pytest.mark.survey
def test_a_volume_with_one_time_keeps_its_origin(cli):
    import SimpleITK  # noqa: PLC0415

    image = SimpleITK.GetImageFromArray(SOLID[None], isVector=False)
    image.SetOrigin((7, 8, 9, 0))
    for name in ("a.nrrd", "a.mha"):
        SimpleITK.WriteImage(image, name)
        cli("transform", name, "b.nii", "--mask", "z3:1")
        assert SimpleITK.ReadImage("b.nii").GetOrigin() == (7, 8, 9)
