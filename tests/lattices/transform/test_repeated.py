"""A remembered call gives what a first one does."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from tools import RULES, noise

from lattices import InputError, distance_transform
from verify import oracle_distances

SHAPE = (9, 70)


@pytest.mark.parametrize("outside", RULES)
@pytest.mark.parametrize("dtype", ["bool", "int8", "float64"])
def test_tiles_in_any_layout_get_their_own_maps(dtype, outside):
    tiles = [noise(SHAPE, 0.02, seed).astype(dtype) for seed in range(3)]
    tiles += [np.asfortranarray(tiles[0]), tiles[1][::-1], np.ones(SHAPE, dtype)]
    maps = [distance_transform(tile, "z2:5,7,11", outside=outside) for tile in tiles]
    for tile, distances in zip(tiles, maps):
        expected = oracle_distances(tile, "z2:5,7,11", outside=outside)
        np.testing.assert_array_equal(distances, expected, strict=True)


def test_a_later_tile_is_refused_as_a_first_would_be():
    distance_transform(np.zeros(SHAPE), "z2:3,4")
    with pytest.raises(InputError, match="NaN"):
        distance_transform(np.full(SHAPE, np.nan), "z2:3,4")
    distance_transform(np.zeros((2, 200)), "z2:3,4", dtype="uint8")
    with pytest.raises(InputError, match="too narrow"):
        distance_transform(np.arange(400.0).reshape(2, 200), "z2:3,4", dtype="uint8")


def test_a_mask_file_is_read_each_time():
    for weight in (1, 2):
        vectors = f'[{{"vector": [1, 0], "weight": {weight}}}]'
        Path("mask.json").write_text(f'{{"lattice": "z2", "vectors": {vectors}}}')
        assert distance_transform(np.array([[0, 1]]), "mask.json").tolist() == [[0, weight]]


def test_threads_do_not_share_their_scratch_memory():
    tiles = [noise((150, 150), 0.01, seed) for seed in range(4)]
    expected = [distance_transform(tile.tolist(), "z2:3,4") for tile in tiles]
    with ThreadPoolExecutor(4) as pool:
        maps = pool.map(lambda tile: distance_transform(tile, "z2:3,4"), tiles * 100)
    assert all(map(np.array_equal, maps, expected * 100))
