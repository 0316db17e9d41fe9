"""The check on real workers, which run in another folder than the caller."""

import os
import shutil
from contextlib import chdir
from pathlib import Path
from types import SimpleNamespace

import dask.array
import h5py
import numpy as np
import psutil
import pytest
import zarr
from distributed import Client, LocalCluster
from tools import RULES, box, noise

from lattices import InputError, distance_transform
from lattices.files.formats import read_picture
from verify import check_map, oracle_distances
from verify.check import parts, reference, relaxation

pytestmark = pytest.mark.heavy

MASK = "z2:3,4"
IMAGE = box((12, 12), (1, 2))
RIGHT = oracle_distances(IMAGE, MASK)


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with chdir(folder), LocalCluster(n_workers=2, **options) as local:
        os.chdir(tmp_path_factory.mktemp("elsewhere"))
        with Client(local, set_as_default=False) as client:
            assert set(client.run(os.getcwd).values()) == {str(folder)}
            yield SimpleNamespace(address=local.scheduler_address, client=client, folder=folder)


def stored(name, values, chunks=(6, 6)):
    return zarr.create_array(name, data=values, chunks=chunks)


@pytest.mark.parametrize("name", ["image.zarr", "image.h5", "image.raw:12x12:uint8"])
def test_a_worker_opens_each_file_that_can_be_read_in_parts(name, cluster, cli):
    stored("image.zarr", IMAGE[None, None], chunks=(1, 1, 6, 6))
    with h5py.File("image.h5", "w") as file:
        file["cells"] = IMAGE[..., None]
    IMAGE.tofile("image.raw")
    values = read_picture(Path(name), 2).values
    assert parts._recipe(values) is not None
    for distances, status in ((RIGHT, 0), (RIGHT.T, 1)):
        stored(f"{status}.zarr", distances)
        flags = ("--mask", MASK, "--scheduler", cluster.address)
        assert cli("check", name, f"{status}.zarr", *flags).status == status


def test_relative_paths_mean_the_callers_files(cluster, cli):
    stored("image.zarr", IMAGE)
    stored("map.zarr", np.full(IMAGE.shape, 99, np.int32))
    np.save("domain.npy", np.ones_like(IMAGE))
    for flags in ([], ["--domain", "domain.npy", "--outside", "confined"]):
        words = ["check", "image.zarr", "map.zarr", "--mask", MASK, "--json", *flags]
        spread = cli(*words, "--scheduler", cluster.address)
        assert (spread.status, spread.json["wrong_points"]) == (1, IMAGE.size)
        assert spread.json == cli(*words).json


@pytest.mark.parametrize("opened", [zarr.open_array, dask.array.from_zarr])
def test_so_do_relative_stores_from_python(cluster, opened):
    stored("image.zarr", IMAGE)
    stored("map.zarr", np.full(IMAGE.shape, 99, np.int32))
    arrays = opened("image.zarr"), opened("map.zarr")
    assert check_map(*arrays, MASK, scheduler=cluster.address).wrong_points == IMAGE.size
    with Client(cluster.address):  # Dask would now read on the workers unasked
        assert check_map(*arrays, MASK).wrong_points == IMAGE.size


def test_an_array_that_was_persisted_on_the_cluster(cluster):
    persisted = cluster.client.persist(dask.array.from_array(RIGHT, 6) * 2) // 2
    assert check_map(IMAGE, persisted, MASK, scheduler=cluster.address).verdict == "holds"


class ByName:
    """Opens a store by a name that no one can make absolute: as if on another machine."""

    def __init__(self, name):
        self.name = name
        like = zarr.open_array(name)
        self.shape, self.dtype, self.chunks = like.shape, like.dtype, like.chunks

    def __getitem__(self, index):
        return zarr.open_array(self.name, mode="r")[index]


ByName.__module__ = "__main__"  # so that it is sent whole: workers cannot import this file


@pytest.mark.parametrize("scale", [1, 3])
@pytest.mark.parametrize("what", ["image", "map", "domain"])
@pytest.mark.parametrize("copy", ["missing", "partial", "stale"])
def test_a_worker_with_other_data_gives_no_verdict(cluster, copy, what, scale):
    arrays = {"image": IMAGE, "map": RIGHT // scale, "domain": np.ones_like(IMAGE)}
    name = f"{copy}-{what}-{scale}.zarr"
    stored(name, arrays[what])
    theirs = cluster.folder / name
    if copy != "missing":
        shutil.copytree(name, theirs)
    if copy == "partial":
        (theirs / "c" / "1" / "1").unlink()
    if copy == "stale":
        zarr.open_array(theirs)[11, 11] = 0
    arrays[what] = ByName(name)

    options = {"outside": "confined", "domain": arrays["domain"], "conventions": {"scale": scale}}
    with pytest.raises(InputError, match=f"a worker does not see the same data .* in the {what}"):
        check_map(arrays["image"], arrays["map"], MASK, scheduler=cluster.address, **options)


def test_a_file_that_was_replaced_since_the_caller_opened_it(cluster):
    np.save("map.npy", RIGHT + 1)
    opened = np.load("map.npy", mmap_mode="r")
    np.save("new.npy", RIGHT)
    os.replace("new.npy", "map.npy")
    with pytest.raises(InputError, match=r"the map at .*map\.npy: .* out of date"):
        check_map(IMAGE, opened, MASK, scheduler=cluster.address)


@pytest.mark.parametrize("outside", RULES)
def test_the_caller_makes_no_exact_map(cluster, outside, monkeypatch):
    mask = "z2:1,1.4"
    image = noise((12, 11))
    domain = noise((12, 11), 0.3, seed=1) | ~image
    values = oracle_distances(image, mask, outside=outside, domain=domain).astype(np.longdouble)
    values[0, 0] = values[0, 0] + 1
    options = {"outside": outside, "domain": domain}
    alone = check_map(image, values, mask, **options)
    assert (alone.wrong_points, alone.first_wrong.point) == (1, (0, 0))

    monkeypatch.setattr(reference, "exact_map", None)
    monkeypatch.setattr(relaxation, "search", None)
    chunked = dask.array.from_array(values, (7, 6))
    assert check_map(image, chunked, mask, scheduler=cluster.address, **options) == alone


def test_notes_are_those_of_one_process(cluster):
    background = oracle_distances(IMAGE, MASK, outside="background")
    for values in (RIGHT * 10, background):
        alone = check_map(IMAGE, values, MASK)
        chunked = zarr.array(values, chunks=(6, 12))
        assert alone.notes and check_map(IMAGE, chunked, MASK, scheduler=cluster.address) == alone


def test_a_suite_gives_what_one_process_does(cluster, cli, tmp_path):
    suite = 'seed = 1\ncases = 40\n[[fuzz]]\ntargets = ["scipy-metric"]\n'
    suite += '[[certify]]\nmask = "z2:3,4"\n'
    (tmp_path / "chamfer-verify.toml").write_text(suite)
    here = cli("run", "--json").json["jobs"]
    there = cli("run", "--json", "--scheduler", cluster.address).json["jobs"]
    assert here[0]["conformance"]["findings"] == there[0]["conformance"]["findings"] != []
    assert here[1]["certificate"] == there[1]["certificate"]


def test_a_worker_that_dies_with_tiles_of_the_exact_map_changes_nothing(cluster):
    image = box((24, 21, 22), (0, 0, 0))
    values = distance_transform(image, "bcc:13,15") / 13
    values[15, 7, 7] -= 1
    options = {"conventions": {"scale": 13}}
    pids = cluster.client.run(os.getpid)
    killed = []

    def kill_after_the_first_round(done, total):
        held = cluster.client.has_what()
        if done == total and not killed:
            killed.append(pids[max(held, key=lambda worker: len(held[worker]))])
            psutil.Process(killed[0]).kill()

    chunked = dask.array.from_array(values, (12, 11, 11))
    options_there = {"scheduler": cluster.address, "progress": kill_after_the_first_round}
    result = check_map(image, chunked, "bcc:13,15", **options, **options_there)
    assert killed and result == check_map(image, values, "bcc:13,15", **options)
    assert result.first_wrong.point == (15, 7, 7)


def test_nor_does_one_that_dies_in_the_local_pass(cluster):
    victim = min(cluster.client.run(os.getpid, on_error="ignore").values())

    def kill_midway(done, total):
        if done == 2:
            psutil.Process(victim).kill()

    chunked = zarr.array(RIGHT, chunks=(3, 3))
    result = check_map(IMAGE, chunked, MASK, scheduler=cluster.address, progress=kill_midway)
    assert result == check_map(IMAGE, RIGHT, MASK)
