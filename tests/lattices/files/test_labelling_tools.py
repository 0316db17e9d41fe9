"""Files as ImageJ, Slicer and labelling tools save them."""

import struct
from pathlib import Path

import nibabel
import nrrd
import numpy as np
import PIL.Image
import pytest
import tifffile

from lattices import InputError, Mask
from lattices.files.binary import Selection, as_labels, read_domain, read_image
from lattices.files.formats import read_map, read_picture

LABELS = np.uint8([[0, 1, 1, 0], [2, 2, 0, 3], [0, 0, 1, 3]])


def foreground(name, ndim=2, **selection):
    return np.asarray(
        read_image(Path(name), Mask.parse(f"z{ndim}:1"), Selection(**selection)).values
    )


@pytest.mark.parametrize("name", ["a.png", "a.bmp", "a.tif"])
def test_a_palette_of_labels_counts_by_its_indices(name):
    picture = PIL.Image.fromarray(LABELS)
    picture.putpalette([68, 1, 84, 200, 0, 0, 0, 200, 0, 200, 0, 0])
    picture.save(name)
    np.testing.assert_array_equal(foreground(name, nonzero=True), LABELS != 0)
    np.testing.assert_array_equal(foreground(name, label=3), LABELS == 3)
    labels = as_labels(read_picture(Path(name), 2), Selection(), Path(name))
    np.testing.assert_array_equal(labels.values, LABELS)
    np.testing.assert_array_equal(read_domain(Path(name), labels, print).values != 0, LABELS != 0)


@pytest.mark.parametrize(
    "table",
    [{"photometric": "miniswhite"}, {"colormap": np.arange(768, dtype="u2")[::-1].reshape(3, 256)}],
)
def test_imagej_means_the_stored_values(table):
    description = tifffile.imagej_description(LABELS.shape)
    tifffile.imwrite("a.tif", LABELS, description=description, metadata=None, **table)
    np.testing.assert_array_equal(read_map(Path("a.tif"), 2).values, LABELS)


@pytest.mark.parametrize("stored_as", ["uint8", "int16"])
def test_labels_that_were_saved_with_a_scale_are_whole_again(stored_as):
    labels = np.where(LABELS == 3, 7, LABELS).astype(float)
    nibabel.save(nibabel.Nifti1Image(labels, np.eye(4), dtype=stored_as), "a.nii")
    assert (nibabel.load("a.nii").get_fdata() != labels).any()
    np.testing.assert_array_equal(foreground("a.nii", label=1), LABELS == 1)
    np.testing.assert_array_equal(foreground("a.nii", nonzero=True), LABELS != 0)

    labels[0, 1] = 1.1
    nibabel.save(nibabel.Nifti1Image(labels, np.eye(4), dtype=stored_as), "b.nii")
    assert (read_map(Path("b.nii"), 2).values == nibabel.load("b.nii").get_fdata()).all()


@pytest.mark.parametrize("dtype", ["uint8", "uint16"])
def test_a_grey_png_may_have_one_transparent_grey(dtype):
    PIL.Image.fromarray(LABELS.astype(dtype)).save("a.png", transparency=2)
    np.testing.assert_array_equal(foreground("a.png", alpha=True), LABELS != 2)
    with pytest.raises(InputError, match="transparency"):
        foreground("a.png")


@pytest.mark.parametrize("height", [3, -3])
@pytest.mark.parametrize(
    "fields",
    [
        (0xFF0000, 0xFF00, 0xFF, 0xFF000000),
        (0xFF, 0xFF00, 0xFF0000, 0),
        (0x3FF00000, 0xFFC00, 0x3FF, 0xC0000000),
    ],
)
def test_a_bmp_is_read_by_its_bit_fields(fields, height):
    channels = (LABELS, LABELS * 2, LABELS * 3, LABELS % 2)
    words = sum(part.astype("<u4") * (field & -field) for part, field in zip(channels, fields))
    header = struct.pack("<IiiHHI20x4I", 56, 4, height, 1, 32, 3, *fields)
    rows = words[::-1] if height > 0 else words
    Path("a.bmp").write_bytes(b"BM" + struct.pack("<8xI", 70) + header + rows.tobytes())
    picture = read_picture(Path("a.bmp"), 2)
    np.testing.assert_array_equal(picture.values, np.stack(channels[:3], axis=-1))
    assert np.array_equal(picture.alpha != 0, LABELS % 2) if fields[3] else picture.alpha is None


def test_a_bmp_of_bytes_may_have_only_black_and_white():
    picture = PIL.Image.fromarray(LABELS % 2)
    picture.putpalette([0, 0, 0, 255, 255, 255])
    picture.save("a.bmp")
    np.testing.assert_array_equal(foreground("a.bmp"), LABELS % 2)


def test_a_bmp_has_alpha_only_if_its_fourth_byte_varies():
    colours = np.zeros((*LABELS.shape, 4), np.uint8)
    PIL.Image.fromarray(colours).save("unused.bmp")
    PIL.Image.fromarray(colours[..., :3]).save("none.bmp")
    colours[..., 3] = LABELS % 2
    PIL.Image.fromarray(colours).save("a.bmp")
    np.testing.assert_array_equal(foreground("a.bmp", alpha=True), LABELS % 2)
    for name in ("unused.bmp", "none.bmp"):
        with pytest.raises(InputError, match="no alpha"):
            foreground(name, alpha=True)


def test_many_labels_in_scaled_bytes_are_told_apart():
    labels = np.arange(196.0).reshape(14, 14)
    nibabel.save(nibabel.Nifti1Image(labels, np.eye(4), dtype="uint8"), "a.nii")
    np.testing.assert_array_equal(foreground("a.nii", label=3), labels == 3)


def test_a_segmentation_in_layers(cli):
    layers = np.stack([LABELS, np.uint8([[1, 1, 0, 0], [0, 4, 0, 0], [0, 0, 0, 0]])])[..., None]
    header = {
        "kinds": ["list", "domain", "domain", "domain"],
        "space": "left-posterior-superior",
        "space directions": np.vstack([[np.nan] * 3, np.diag([1, 2, 3])]),
        "Segment0_ID": "Segment_1",
    }
    nrrd.write("a.seg.nrrd", layers, header)
    np.testing.assert_array_equal(foreground("a.seg.nrrd", 3, nonzero=True), layers.any(axis=0))
    np.testing.assert_array_equal(foreground("a.seg.nrrd", 2, label=2), LABELS == 2)
    with pytest.raises(InputError, match="label 1 in 2 layers"):
        foreground("a.seg.nrrd", 3, label=1)
    with pytest.raises(InputError, match="segments in 2 layers"):
        foreground("a.seg.nrrd", 3)
    cli("transform", "a.seg.nrrd", "b.nrrd", "--mask", "z3:1", "--nonzero")
    assert (nrrd.read_header("b.nrrd")["space directions"] == np.diag([1, 2, 3])).all()


@pytest.mark.parametrize(("depth", "unit"), [(250, "nm"), (2500, "Å")])
def test_each_axis_of_an_ome_tiff_has_its_own_unit(depth, unit):
    sizes = {"PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5, "PhysicalSizeZ": depth}
    metadata = sizes | {"axes": "ZYX", "PhysicalSizeXUnit": "µm", "PhysicalSizeZUnit": unit}
    tifffile.imwrite("a.tif", np.stack([LABELS] * 2), ome=True, metadata=metadata, photometric=1)
    geometry = read_picture(Path("a.tif"), 3).geometry
    assert (geometry.spacing, geometry.unit) == (pytest.approx((0.25, 0.5, 0.5)), "micron")
