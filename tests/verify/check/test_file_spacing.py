"""With --metric euclidean, check takes the spacing from the files."""

import h5py
import nibabel
import nrrd
import numpy as np
import PIL.Image
import pytest
import tifffile
from scipy.ndimage import distance_transform_edt
from tools import box, noise

IMAGE = noise((5, 6, 7), 0.03).astype(np.uint8)
NANOMETRES = (("", 0.0123456), ("Unit", "nm"))


def save_nifti(values, name, spacing):
    nibabel.save(nibabel.Nifti1Image(values, np.diag([*spacing, 1])), name)


@pytest.fixture
def checked(cli):
    def check(image, distances, *flags):
        if not isinstance(distances, str):
            np.save("map.npy", distances)
            distances = "map.npy"
        return cli("check", image, distances, "--metric", "euclidean", *flags, "--json").json

    return check


@pytest.mark.parametrize("spacing", [(1, 1, 2.5), (0.7, 1 / 3, 2.1)])
def test_the_map_may_be_from_the_sizes_before_or_after_they_were_saved(spacing, checked):
    save_nifti(IMAGE, "a.nii", spacing)
    for used in (spacing, np.float32(spacing).tolist()):
        result = checked("a.nii", distance_transform_edt(IMAGE, used))
        assert result["verdict"] == "holds" and "spacing is that of a.nii" in result["notes"][0]
    assert checked("a.nii", distance_transform_edt(IMAGE, spacing) * 1.000001)["verdict"] == "fails"


def test_long_voxels_are_not_taken_for_cubes_unless_the_flag_says_so(checked):
    save_nifti(IMAGE, "a.nii", (1, 1, 2.5))
    in_cells = distance_transform_edt(IMAGE)
    result = checked("a.nii", in_cells)
    assert result["verdict"] == "fails" and "holds with --spacing 1,1,1" in result["notes"][1]
    given = checked("a.nii", in_cells, "--spacing", "1,1,1")
    assert (given["verdict"], given["notes"]) == ("holds", [])


@pytest.mark.parametrize("size", [1, 0.1], ids=["cells", "mm"])
def test_squares_may_be_counted_and_one_wrong_cell_is_still_one(size, checked):
    PIL.Image.fromarray(IMAGE[0]).save("a.png", dpi=(254, 254))
    distances = distance_transform_edt(IMAGE[0], size)
    result = checked("a.png", distances)
    assert result["verdict"] == "holds" and ("count in cells" in result["notes"][0]) == (size == 1)
    distances[3, 4] += 1
    result = checked("a.png", distances)
    assert (result["wrong_points"], result["first_wrong"]["point"]) == (1, [3, 4])


@pytest.mark.parametrize(("factor", "unit"), [(1, "micron"), (1e-3, "mm")])
def test_the_unit_is_the_files_or_itks(factor, unit, checked):
    metadata = {"spacing": 3, "unit": "um", "axes": "ZYX"}
    tifffile.imwrite("a.tif", IMAGE, imagej=True, resolution=(2, 4), metadata=metadata)
    result = checked("a.tif", distance_transform_edt(IMAGE, np.multiply((3, 0.25, 0.5), factor)))
    assert result["verdict"] == "holds" and f"a.tif, in {unit}." in result["notes"][0]


def test_a_stack_with_no_depth_says_what_was_taken_for_it(checked):
    tifffile.imwrite("a.tif", IMAGE, resolution=(20, 20), resolutionunit="centimeter")
    for depth, words in ((0.5, "the width"), (1, "1 mm")):
        result = checked("a.tif", distance_transform_edt(IMAGE, (depth, 0.5, 0.5)))
        assert result["verdict"] == "holds" and words in result["notes"][0]
    assert checked("a.tif", distance_transform_edt(IMAGE, (2, 0.5, 0.5)))["verdict"] == "fails"


def test_an_image_with_no_spacing_takes_its_maps(checked):
    tifffile.imwrite("a.tif", IMAGE)
    nrrd.write("map.nrrd", distance_transform_edt(IMAGE, (3, 2, 1)).T, {"spacings": [1, 2, 3]})
    result = checked("a.tif", "map.nrrd")
    assert (result["verdict"], result["spacing"]) == ("holds", [3, 2, 1])
    nrrd.write("map.nrrd", distance_transform_edt(IMAGE).T, {"spacings": [1, 2, 3]})
    assert checked("a.tif", "map.nrrd")["verdict"] == "fails"


def test_a_map_of_integers_that_is_coarser_than_a_cell_says_so(checked):
    save_nifti(IMAGE, "a.nii", (0.25, 0.25, 2))
    result = checked("a.nii", distance_transform_edt(IMAGE, (0.25, 0.25, 2)).round().astype("u2"))
    assert result["verdict"] == "holds" and "rounded to whole numbers" in result["notes"][1]


def test_an_axis_of_length_1_may_have_any_size(checked):
    image = nibabel.Nifti1Image(IMAGE[:, :, :1, None], np.eye(4))
    image.header.set_zooms((0.5, 0.5, 3, 0))
    nibabel.save(image, "a.nii")
    for size in (0.5, 1):
        distances = distance_transform_edt(IMAGE[:, :, :1, None], size)
        assert checked("a.nii", distances)["verdict"] == "holds"


@pytest.mark.parametrize("unit", ["um", "mm"])
@pytest.mark.parametrize(
    ("dtype", "flags"),
    [("u1", ()), ("f4", ("--rounding", "floor")), ("f4", ("--absolute-tolerance", 0.5))],
)
def test_no_unit_swallows_the_distances(unit, dtype, flags, checked):
    size = 1 if unit == "um" else 0.001
    metadata = {"spacing": 2 * size, "unit": unit, "axes": "ZYX"}
    tifffile.imwrite("a.tif", IMAGE, imagej=True, resolution=(1 / size,) * 2, metadata=metadata)
    assert checked("a.tif", np.zeros(IMAGE.shape, dtype), *flags)["verdict"] == "fails"


def test_a_rounded_map_is_not_tried_in_a_coarser_unit(checked):
    image = box((2, 900), (0, 0))
    tifffile.imwrite("a.tif", image, imagej=True, resolution=(1, 1), metadata={"unit": "um"})
    in_mm = distance_transform_edt(image, 0.001)
    assert checked("a.tif", in_mm)["verdict"] == "holds"
    assert checked("a.tif", in_mm.round().astype(int))["verdict"] == "fails"


def test_a_map_cannot_overrule_its_images_spacing_of_1(checked):
    save_nifti(IMAGE, "a.nii", (1, 1, 1))
    save_nifti(distance_transform_edt(IMAGE, (3, 1, 1)), "map.nii", (3, 1, 1))
    assert checked("a.nii", "map.nii")["verdict"] == "fails"


def test_a_volume_of_one_slice_may_have_a_flat_map(checked):
    save_nifti(IMAGE[0, :, :, None], "a.nii", (1, 2, 3))
    tifffile.imwrite("map.tif", distance_transform_edt(IMAGE[0], (1, 2)).T)
    result = checked("a.nii", "map.tif")
    assert (result["verdict"], result["spacing"]) == ("holds", [1, 2])


@pytest.mark.parametrize("index", [np.s_[...], np.s_[..., None], np.s_[None, ..., None]])
def test_fijis_voxel_size_is_that_of_the_axes_in_space(index, checked):
    with h5py.File("a.h5", "w") as file:
        file["cells"] = IMAGE[index]
        file["cells"].attrs["element_size_um"] = (3, 2, 1)
    result = checked("a.h5", distance_transform_edt(IMAGE, (3, 2, 1))[index])
    assert (result["verdict"], result["spacing"]) == ("holds", [3, 2, 1])


def test_a_guess_that_is_past_a_limit_is_passed_over(checked):
    sizes = {f"PhysicalSize{axis}{key}": value for axis in "XY" for key, value in NANOMETRES}
    tifffile.imwrite("a.ome.tif", IMAGE, metadata={"axes": "ZYX", **sizes})
    assert checked("a.ome.tif", distance_transform_edt(IMAGE))["verdict"] == "holds"


@pytest.mark.parametrize("values", [np.float64(3), np.zeros(4), np.ones((5, 6, 8))])
def test_a_map_of_another_shape_is_bad_input(values, cli):
    save_nifti(IMAGE, "a.nii", (1, 1, 2.5))
    np.save("map.npy", values)
    result = cli("check", "a.nii", "map.npy", "--metric", "euclidean")
    assert result.status == 2 and "the image is 5×6×7" in result.err


def test_a_mask_is_not_stretched_unasked(cli):
    save_nifti(IMAGE, "a.nii", (1, 1, 2.5))
    cli("transform", "a.nii", "b.nii", "--mask", "z3:3,4,5")
    assert "spacing" not in cli("check", "a.nii", "b.nii", "--mask", "z3:3,4,5", "--json").json
