"""Files that hold several arrays: listing them, picking one, and losing none."""

from pathlib import Path

import h5py
import nrrd
import numpy as np
import pytest
import scipy.io
import scipy.sparse
import tifffile
import zarr
from tools import noise

from lattices.files.formats import read_picture
from verify import oracle_distances

IMAGE = noise((4, 5, 6), 0.1).astype(np.uint8)
MAP = oracle_distances(IMAGE, "z3:3,4,5")
MASK = ("--mask", "z3:3,4,5")


def hdf5(path, **arrays):
    with h5py.File(path, "w") as file:
        file.update(arrays)


def matlab_7_3(path, **arrays):
    """As MATLAB lays it out: a block of text, and then each array with its axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            file[name] = array.T
            file[name].attrs["MATLAB_class"] = np.bytes_(array.dtype.name)
        file["title"] = np.array([[97], [98]], np.uint16)
        file["title"].attrs["MATLAB_class"] = np.bytes_("char")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


CONTAINERS = {
    "a.npz": np.savez,
    "a.h5": hdf5,
    "a.mat": lambda path, **arrays: scipy.io.savemat(path, arrays),
    "large.mat": matlab_7_3,
    "a.zarr": zarr.save_group,
}


@pytest.mark.parametrize("name", CONTAINERS)
def test_the_arrays_are_listed_and_the_message_shows_how_to_pick(name, cli):
    CONTAINERS[name](name, cells=IMAGE, result=MAP)
    for given in (name, f"{name}:cell"):
        refusal = cli("check", given, f"{name}:result", *MASK)
        assert refusal.status == 2 and "title" not in refusal.err
        for words in ("cells (4×5×6, uint8)", "result (4×5×6, int", f"'{name}:cells'"):
            assert words in " ".join(refusal.err.split())
    assert cli("check", f"{name}:cells", f"{name}:result", *MASK).status == 0
    assert cli("check", f"{name}:cells", f"{name}:cells", *MASK).status == 1


@pytest.mark.parametrize("name", CONTAINERS)
def test_a_map_never_replaces_other_arrays(name, cli):
    CONTAINERS[name](name, cells=IMAGE, result=MAP)
    np.save("b.npy", IMAGE)
    for source, output in (("b.npy", name), ("b.npy", f"{name}:result"), (f"{name}:cells", name)):
        assert cli("transform", source, output, *MASK).status == 2
    assert cli("check", f"{name}:cells", f"{name}:result", *MASK).status == 0


@pytest.mark.parametrize("name", ["b.npz", "b.h5:/a/b", "b.mat", "b.zarr", "b.mhd", "b.nhdr"])
def test_a_map_replaces_an_earlier_one(name, cli):
    nrrd.write("a.nrrd", IMAGE)
    for mask in ("z3:1", "z3:3,4,5"):
        assert cli("transform", "a.nrrd", name, "--mask", mask).status == 0
    assert cli("check", "a.nrrd", name, *MASK).status == 0
    assert not list(Path().glob(".*"))


def test_the_data_file_of_an_input_is_not_overwritten(cli):
    np.save("a.npy", IMAGE)
    nrrd.write("domain.nhdr", np.ones_like(IMAGE), {"encoding": "raw"})
    assert cli("transform", "a.npy", "domain.raw", *MASK, "--domain", "domain.nhdr").status == 2
    assert Path("domain.raw").read_bytes() == bytes([1]) * IMAGE.size


def test_a_store_that_holds_the_input_is_not_replaced(cli):
    nrrd.write("a.nrrd", IMAGE)
    cli("transform", "a.nrrd", "b.zarr", *MASK)
    assert (
        "holds an input"
        in cli("transform", "b.zarr/0", "b.zarr", "--mask", "z3:1", "--nonzero").err
    )
    assert cli("check", "a.nrrd", "b.zarr", *MASK).status == 0


def test_a_header_and_its_data_are_replaced_together_or_not_at_all(cli, monkeypatch):
    np.save("a.npy", IMAGE)
    cli("transform", "a.npy", "b.mhd", *MASK)
    rename = Path.rename

    def fails_on_the_new_header(source, target):
        if (source.parent.name, source.name) == ("new", "b.mhd"):
            raise OSError("no room")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", fails_on_the_new_header)
    assert "no room" in cli("transform", "a.npy", "b.mhd", "--mask", "z3:1").err
    assert cli("check", "a.npy", "b.mhd", *MASK).status == 0
    Path("c.mhd.raw").mkdir()
    assert "not a regular file" in cli("transform", "a.npy", "c.mhd", *MASK).err


def test_a_folder_that_is_no_store_is_not_replaced(cli):
    np.save("a.npy", IMAGE)
    Path("b.zarr").mkdir()
    Path("b.zarr/notes").write_text("mine")
    assert cli("transform", "a.npy", "b.zarr", *MASK).status == 2
    assert [path.name for path in Path("b.zarr").iterdir()] == ["notes"]


def test_notes_beside_an_earlier_map_are_not_lost(cli):
    np.save("a.npy", IMAGE)
    for name in ("b.zarr", "b.h5"):
        cli("transform", "a.npy", name, *MASK)
    Path("b.zarr/notes.txt").write_text("mine")
    with h5py.File("b.h5", "a") as file:
        file.attrs["notes"] = "mine"
    for name in ("b.zarr", "b.h5"):
        assert "holds 'notes" in cli("transform", "a.npy", name, *MASK).err


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("LIST1.mhd", "a list"),
        ("5%.nhdr", "a pattern"),
        ("b.mha:d", "no name"),
        ("b", "empty folder"),
    ],
)
def test_a_name_that_cannot_be_written_is_explained(name, words, cli):
    np.save("a.npy", IMAGE)
    assert words in " ".join(cli("transform", "a.npy", name, *MASK).err.split())


def test_a_complex_matlab_array_is_not_taken_for_its_real_part(cli):
    scipy.io.savemat("a.mat", {"cells": IMAGE, "result": MAP + 5j})
    assert "has no array 'result'" in cli("check", "a.mat", "a.mat:result", *MASK).err


def test_matlab_structs_and_cells_are_named_as_in_matlab():
    cells = np.empty(2, object)
    cells[:] = [IMAGE, {"distances": MAP}]
    scipy.io.savemat("a.mat", {"run": {"mask": IMAGE, "title": "x"}, "all": cells})
    with h5py.File("b.mat", "w") as file:
        file.update({"run/mask": IMAGE.T, "#refs#/a": IMAGE.T, "#refs#/b/distances": MAP.T})
        file["all"] = np.array([[file["#refs#/a"].ref], [file["#refs#/b"].ref]], h5py.ref_dtype)
        plane = scipy.sparse.csc_array(IMAGE[0])
        file.update({"s/data": plane.data, "s/ir": plane.indices, "s/jc": plane.indptr})
        file["s"].attrs["MATLAB_sparse"] = plane.shape[0]
    for name, array in {"run.mask": IMAGE, "all{1}": IMAGE, "all{2}.distances": MAP}.items():
        for file_name in ("a.mat", "b.mat"):
            assert (read_picture(Path(f"{file_name}:{name}"), 3).values == array).all()
    assert (read_picture(Path("b.mat:s"), 2).values == IMAGE[0]).all()


def test_an_image_of_a_tiff_is_picked_by_its_number(cli):
    with tifffile.TiffWriter("a.ome.tif") as file:
        file.write(IMAGE[0], metadata={"PhysicalSizeX": 9, "PhysicalSizeY": 9})
        file.write(IMAGE, photometric="minisblack", metadata={"axes": "ZYX", **voxel(3, 2, 1)})
    assert "1 (4×5×6, uint8)" in " ".join(cli("transform", "a.ome.tif", "b.npy", *MASK).err.split())
    picture = read_picture(Path("a.ome.tif:1"), 3)
    assert (picture.values == IMAGE).all() and picture.geometry.spacing == (3, 2, 1)


def voxel(*sizes):
    return {f"PhysicalSize{axis}": size for axis, size in zip("ZYX", sizes)}


def test_a_slicer_segment_is_picked_by_its_name(cli):
    layers = np.stack([1 - IMAGE, IMAGE + 2 * (1 - IMAGE)])
    header = {"kinds": ["list", "domain", "domain", "domain"]}
    for number, (name, layer, label) in enumerate([("Bone", 0, 1), ("Liver", 1, 1), ("Fat", 1, 2)]):
        fields = {"ID": f"Segment_{number}", "Name": name, "Layer": layer, "LabelValue": label}
        header |= {f"Segment{number}_{key}": str(value) for key, value in fields.items()}
    nrrd.write("a.seg.nrrd", layers, header)
    np.save("map.npy", MAP)
    assert "Bone, Liver, Fat" in cli("check", "a.seg.nrrd", "map.npy", *MASK, "--label", 1).err
    statuses = [
        cli("check", f"a.seg.nrrd:{name}", "map.npy", *MASK).status
        for name in ("Liver", "Fat", "x")
    ]
    assert statuses == [0, 1, 2]


def test_a_file_of_one_image_takes_no_choice(cli):
    np.save("a.npy", IMAGE)
    assert "takes no 'x'" in cli("transform", "a.npy:x", "b.npy", *MASK).err


def test_a_virtual_dataset_needs_its_sources(cli):
    hdf5("part.h5", cells=IMAGE)
    layout = h5py.VirtualLayout(IMAGE.shape, IMAGE.dtype)
    layout[...] = h5py.VirtualSource("part.h5", "cells", IMAGE.shape)
    with h5py.File("a.h5", "w") as file:
        file.create_virtual_dataset("cells", layout)
    np.save("map.npy", MAP)
    assert cli("check", "a.h5", "map.npy", *MASK).status == 0
    Path("part.h5").unlink()
    assert "part.h5, which is missing" in cli("check", "a.h5", "map.npy", *MASK).err
