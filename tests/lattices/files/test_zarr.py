import tracemalloc
from pathlib import Path

import nibabel
import numpy as np
import pytest
import zarr
from tools import noise

from lattices.files.formats import read_picture
from verify import oracle_distances

IMAGE = noise((4, 5, 6), 0.1).astype(np.uint8)
MASK = ("--mask", "z3:3,4,5")
SPACE = [{"name": name, "type": "space", "unit": "micrometer"} for name in "zyx"]
AXES = [{"name": "t", "type": "time"}, {"name": "c", "type": "channel"}, *SPACE]


def ome_image(group, values, version):
    """With two levels, as the specification has them."""
    datasets = []
    for level, step in (("0", 1), ("1", 2)):
        group[level] = values[..., ::step, ::step]
        scale = {"type": "scale", "scale": [1, 1, 2, 0.5 * step, 0.25 * step]}
        shift = {"type": "translation", "translation": [0, 0, 9, 8, 7]}
        datasets.append({"path": level, "coordinateTransformations": [scale, shift]})
    multiscales = {"multiscales": [{"axes": AXES, "datasets": datasets}]}
    group.attrs.update({"ome": {"version": "0.5", **multiscales}} if version == 3 else multiscales)


@pytest.mark.parametrize("version", [2, 3])
def test_an_ome_image_is_its_finest_level_with_its_geometry(version, cli):
    root = zarr.open_group("a.ome.zarr", zarr_format=version)
    ome_image(root, IMAGE[None, None], version)
    ome_image(root.create_group("labels").create_group("cells"), 1 - IMAGE[None, None], version)
    for name in ("a.ome.zarr", "a.ome.zarr/0", "a.ome.zarr:0", "a.ome.zarr/"):
        assert cli("transform", name, "b.nii", *MASK).status == 0
        written = nibabel.load("b.nii")
        assert (oracle_distances(IMAGE, "z3:3,4,5") == written.get_fdata().T).all()
        assert written.header.get_zooms() == (0.25, 0.5, 2)
        assert written.affine[:3, 3].tolist() == [-7, -8, 9]
    for name in ("a.ome.zarr:labels/cells", "a.ome.zarr/labels/cells", "a.ome.zarr/labels"):
        assert (read_picture(Path(name), None).values[...] == 1 - IMAGE).all()
    assert read_picture(Path("a.ome.zarr:1"), None).geometry.spacing == (2, 1, 0.5)

    cli("transform", "a.ome.zarr", "b.zarr", *MASK)
    (image,) = zarr.open_group("b.zarr").attrs["multiscales"]
    assert image["axes"] == SPACE
    scale, shift = image["datasets"][0]["coordinateTransformations"]
    assert (scale["scale"], shift["translation"]) == ([2, 0.5, 0.25], [9, 8, 7])


def test_channels_and_times_are_never_taken_for_space(cli):
    values = np.zeros((2, 3, *IMAGE.shape), np.uint8)
    values[1, 2] = IMAGE
    ome_image(zarr.open_group("a.zarr", zarr_format=2), values, 2)
    np.save("map.npy", oracle_distances(IMAGE, "z3:3,4,5"))
    assert "'a.zarr:t=0'" in cli("check", "a.zarr", "map.npy", "--metric", "euclidean").err
    assert "'a.zarr:t=1:c=0'" in cli("check", "a.zarr:t=1", "map.npy", *MASK).err
    choices = ("t=1:c=2", "c=2,t=1", "0:t=1:c=2", "t=0:c=2", "t=2:c=2", "t=1:c=2:z=0", "t=1:c=-1")
    statuses = [cli("check", f"a.zarr:{choice}", "map.npy", *MASK).status for choice in choices]
    assert statuses == [0, 0, 0, 1, 2, 2, 2]


def test_dropping_axes_reads_nothing():
    side = 2**10
    array = zarr.create_array(
        "a.zarr", shape=(1, 1, 64, side, side), chunks=(1, 1, 8, 64, 64), dtype="u1"
    )
    array[0, 0, 3, 4, 5] = 7
    tracemalloc.start()
    values = read_picture(Path("a.zarr"), 3).values
    assert values[3, 4:5, :6].tolist() == [[0, 0, 0, 0, 0, 7]]
    _, most_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (values.shape, values.chunks) == ((64, side, side), (8, 64, 64))
    assert most_bytes < array.nbytes / 16


def test_a_damaged_chunk_is_bad_input(cli):
    zarr.save_array("a.zarr", IMAGE, zarr_format=2)
    Path("a.zarr/0.0.0").write_bytes(b"damaged")
    result = cli("transform", "a.zarr", "b.npy", *MASK)
    assert result.status == 2 and "cannot read a.zarr" in result.err
