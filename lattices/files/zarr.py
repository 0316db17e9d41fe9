"""Zarr arrays and groups. Their chunks are read only as they are needed.

A choice names an array or an OME-Zarr image in a group, and positions along its time and channel
axes: cells.zarr:labels/nuclei:t=3.
"""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from lattices.base.errors import import_extra
from lattices.files import ome_zarr
from lattices.files.choice import MAP_NAME, pick_array
from lattices.files.chunked import Chunked
from lattices.files.formats import ZARR_MARKS
from lattices.files.picture import Geometry, Picture
from lattices.geometry.domain import Array, holds_numbers

_POSITION = re.compile(r"(\w+)=(\d+)", re.ASCII)
_OWN_NAME = re.compile(r"zarr\.json|\.z(array|group|attrs|metadata)|\.DS_Store|c?[\d.]*")
_WIDELY_READ_VERSION = 2
_DEEPEST_LEVEL = 3  # folders from an image's group down to one of its arrays


def read(path: Path, choice: str) -> Picture:
    name, positions = _name_and_positions(choice)
    name = _picked(name, path)
    place = path / name
    node = _open(place)
    if levels := ome_zarr.levels(node):
        finest = next(iter(levels))
        place, node = place / finest, node[finest]
    source = f"{path}:{name}" if name else str(path)
    return ome_zarr.picture(Chunked.whole(node, place), _level_of(place), positions, source)


def _name_and_positions(choice: str) -> tuple[str, dict[str, int]]:
    words = choice.split(":")
    name = ":".join(word for word in words if not _POSITION.match(word))
    positions = _POSITION.findall(" ".join(word for word in words if _POSITION.match(word)))
    return name.strip("/"), {axis: int(at) for axis, at in positions}


def _picked(name: str, path: Path) -> str:
    """The name of an array or an image in the store. It is empty for the store's own."""
    if _is_an_image(_open(path / name)):
        return name
    images = _images(_zarr().open(path.absolute(), mode="r"), "")
    offered = {key: (array.shape, array.dtype) for key, array in images if key}
    return pick_array(offered, name, path)


def _zarr() -> Any:
    return import_extra("zarr", "zarr")


def _open(place: Path) -> Any:
    """None if no array or group is there."""
    if not any((place / mark).is_file() for mark in ZARR_MARKS):
        return None
    # Chunks are read later, perhaps from another folder, and one that is not found reads as zeros.
    return _zarr().open(place.absolute(), mode="r")


def _is_an_image(node: Any) -> bool:
    return node is not None and (hasattr(node, "dtype") or bool(ome_zarr.levels(node)))


def _images(node: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Each array by its name. The levels of an OME-Zarr image count as one, which is the finest."""
    if hasattr(node, "dtype"):
        if holds_numbers(node.dtype) or not name:
            yield name, node
        return
    levels = ome_zarr.levels(node)
    if levels:
        yield name, node[next(iter(levels))]
    level_folders = {level.partition("/")[0] for level in levels}
    for key, member in sorted(node.members(), key=lambda pair: pair[0]):
        if key not in level_folders:
            yield from _images(member, f"{name}/{key}".lstrip("/"))


def _level_of(array: Path) -> ome_zarr.Level | None:
    """What a group above the array says of it."""
    for group in array.absolute().parents[:_DEEPEST_LEVEL]:
        node = _open(group)
        name = array.absolute().relative_to(group).as_posix()
        if node is not None and (level := ome_zarr.levels(node).get(name)):
            return level
    return None


def contents(path: Path) -> list[str]:
    """Its arrays, and any files that someone has put among them."""
    images = _images(_zarr().open(path.absolute(), mode="r"), "")
    others = (
        file.name
        for file in path.rglob("*")
        if file.is_file() and not _OWN_NAME.fullmatch(file.name)
    )
    return [*(name or MAP_NAME for name, _ in images), *islice(others, 1)]


def write(path: Path, values: Array, geometry: Geometry) -> None:
    """An OME-Zarr image if the map has a geometry that this can hold, and else a plain array."""
    zarr = _zarr()
    if geometry.is_calibrated and values.ndim in (2, 3):
        group = zarr.open_group(path, mode="w", zarr_format=_WIDELY_READ_VERSION)
        group.attrs.update(ome_zarr.attributes(geometry, values.ndim))
        keys = {"name": "v2", "separator": "/"}  # as OME-Zarr asks
        array = group.create_array(
            ome_zarr.ONLY_LEVEL, shape=values.shape, dtype=values.dtype, chunk_key_encoding=keys
        )
    else:
        values = values.T if geometry.x_is_first else values  # a plain array has no x to put last
        array = zarr.create_array(
            path, shape=values.shape, dtype=values.dtype, zarr_format=_WIDELY_READ_VERSION
        )
    array[...] = values
