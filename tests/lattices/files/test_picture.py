import json

import nibabel
import nrrd
import numpy as np
import tifffile
from tools import noise

FLAT = noise((5, 7), 0.2)
SOLID = noise((4, 5, 3), 0.1)
BYTES = FLAT.astype(np.uint8) * 255


def test_geometry_is_kept_and_anisotropy_is_pointed_out(cli):
    affine = np.array([[0, -1, 0, 5], [1, 0, 0, 6], [0, 0, 2.5, 7], [0, 0, 0, 1]])
    nibabel.save(nibabel.Nifti1Image(SOLID.astype("u1"), affine), "a.nii.gz")
    for output in ("b.nii", "b.nrrd", "b.tif"):
        assert "--spacing 1,1,2.5" in cli("transform", "a.nii.gz", output, "--mask", "z3:3,4,5").err
    assert np.allclose(nibabel.load("b.nii").affine, affine)
    assert np.allclose(nrrd.read_header("b.nrrd")["space directions"], affine[:3, :3].T)
    assert (
        "--spacing 0.25,0.1,0.1"
        in cli("transform", "b.tif", "c.tif", "--mask", "z3:3,4,5", "--nonzero").err
    )
    assert tifffile.TiffFile("c.tif").pages[0].resolution == (10, 10)

    header = {
        "space": "left-posterior-superior",
        "space directions": np.diag([1, 2, 3.0]),
        "space origin": [4, 5, 6.0],
    }
    nrrd.write("d.nrrd", SOLID.astype("u1"), header)
    vectors = [
        {"vector": [1, 0, 0], "weight": 1},
        {"vector": [0, 1, 0], "weight": 2},
        {"vector": [0, 0, 1], "weight": 3},
    ]
    tall = json.dumps({"lattice": "z3", "symmetry": "axes", "vectors": vectors})
    assert [
        cli("transform", "d.nrrd", name, "--mask", tall).err for name in ("e.nrrd", "e.nii")
    ] == ["", ""]
    assert nrrd.read_header("e.nrrd")["space origin"].tolist() == [4, 5, 6]
    assert nibabel.load("e.nii").affine[:3].tolist() == [
        [-1, 0, 0, -4],
        [0, -2, 0, -5],
        [0, 0, 3, 6],
    ]


def test_geometry_follows_the_axes_that_are_kept(cli):
    image = nibabel.Nifti1Image(BYTES[None], np.diag([2, 3, 5, 1.0]))
    image.header.set_xyzt_units("micron")
    nibabel.save(image, "a.nii")
    for output in ("b.nrrd", "b.nii"):
        cli("transform", "a.nii", output, "--mask", "z2:1")
    header = nrrd.read_header("b.nrrd")
    assert (header["space directions"].tolist(), header["space units"]) == (
        [[0.002, 0, 0], [0, 0.003, 0], [0, 0, 0.005]],
        ["mm"] * 3,
    )
    assert (nibabel.load("b.nii").shape, nibabel.load("b.nii").header.get_zooms()) == (
        (1, 5, 7),
        (2, 3, 5),
    )

    listed = {
        "space": "RAS",
        "space directions": [[np.nan] * 3, [0, 1, 0], [2, 0, 0], [0, 0, 3]],
        "space origin": [7, 8, 9.0],
    }
    nrrd.write("c.nrrd", SOLID[None].astype("u1"), listed)
    nrrd.write("d.nrrd", SOLID.astype("u1"), {"spacings": [1, 2, 3], "axis mins": [7, 8, 9]})
    affines = {  # with no space named, a file is in ITK's
        "c": [[0, 2, 0, 7], [1, 0, 0, 8], [0, 0, 3, 9]],
        "d": [[-1, 0, 0, -7], [0, -2, 0, -8], [0, 0, 3, 9]],
    }
    for name, affine in affines.items():
        cli("transform", f"{name}.nrrd", "e.nii", "--mask", "z3:1")
        assert nibabel.load("e.nii").affine[:3].tolist() == affine
