"""HDF5. Arrays are as stored, and are read only as they are needed.

A dataset has an x, which is its last axis, only in ITK's layout or with Fiji's voxel size.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from lattices.base.errors import InputError
from lattices.files.choice import pick_array
from lattices.files.chunked import Chunked
from lattices.files.formats import axes_to_keep
from lattices.files.itk_space import ItkGrid, in_colour, with_a_third_axis_if_tilted
from lattices.files.picture import Geometry, Picture
from lattices.geometry.domain import Array, holds_numbers

_ITK_GROUP = "ITKImage/0"
_ITK_VOXELS = f"{_ITK_GROUP}/VoxelData"
_ITK_ENTRIES = ("ITKImage", "ITKVersion", "HDFVersion")
_FIJI_VOXEL_SIZE = "element_size_um"  # along z, y and x


@dataclass(frozen=True)
class _Dataset:
    """It opens its file for each read, so that it holds no lock, and can be sent to a worker."""

    path: Path
    name: str
    shape: tuple[int, ...]
    dtype: Any
    chunks: tuple[int, ...] | None

    def __getitem__(self, index: Any) -> Any:
        with h5py.File(self.path) as file:
            return file[self.name][index]


def read(path: Path, choice: str) -> Picture:
    with h5py.File(path) as file:
        name = choice.strip("/")
        if not (name and _is_an_array(file.get(name))):
            arrays = {key: node for key, node in _datasets(file).items() if _is_an_array(node)}
            offered = {key: (node.shape, node.dtype) for key, node in arrays.items()}
            name = pick_array(offered, name, path)
        dataset = file[name]
        _require_its_sources(dataset, path)
        geometry = _geometry(dataset)
        ndim = len(geometry.spacing or dataset.shape)
        if _is_from_itk(dataset) and ndim < dataset.ndim:  # it puts channels last
            return in_colour(dataset, geometry, path)
        stored = _Dataset(path.absolute(), name, dataset.shape, dataset.dtype, dataset.chunks)
    kept = axes_to_keep(stored.shape, ndim)  # beside Fiji's three, a time and a channel may stand
    selector = tuple(slice(None) if axis in kept else 0 for axis in range(len(stored.shape)))
    return Picture(Chunked(stored, path, selector), geometry)


def _is_an_array(node: Any) -> bool:
    return isinstance(node, h5py.Dataset) and node.shape is not None and holds_numbers(node.dtype)


def _datasets(file: Any) -> dict[str, Any]:
    """By name. Of ITK's layout only the voxels count, and only if they have no other name."""
    found = {}

    def note(name: str) -> None:
        node = file.get(name)
        if isinstance(node, h5py.Dataset) and name.partition("/")[0] not in _ITK_ENTRIES:
            found[name] = node

    file.visit_links(note)
    if _ITK_VOXELS in file and file[_ITK_VOXELS] not in found.values():
        found[_ITK_VOXELS] = file[_ITK_VOXELS]
    return found


def _require_its_sources(dataset: Any, path: Path) -> None:
    """HDF5 reads the missing parts of a virtual dataset as its fill value, without a word."""
    for source in dataset.virtual_sources() if dataset.is_virtual else ():
        places = (path.parent / source.file_name, Path(source.file_name))
        if not any(place.exists() for place in places):
            raise InputError(
                f"{path} keeps some of its cells in {source.file_name}, which is missing"
            )


def _is_from_itk(dataset: Any) -> bool:
    return bool(dataset.file.get(_ITK_VOXELS) == dataset)


def _geometry(dataset: Any) -> Geometry:
    if _is_from_itk(dataset):
        image = dataset.file[_ITK_GROUP]
        grid = ItkGrid(image["Spacing"][...], image["Origin"][...], image["Directions"][...])
        return grid.geometry("hdf5").reversed()
    sizes = np.ravel(dataset.attrs.get(_FIJI_VOXEL_SIZE, ()))
    ndim = len(axes_to_keep(dataset.shape, len(sizes)))
    if 0 < ndim <= len(sizes):
        return Geometry(tuple(map(float, sizes[-ndim:])), "micron", format="hdf5")
    return Geometry()


def contents(path: Path) -> list[str]:
    with h5py.File(path) as file:
        return [*_datasets(file), *file.attrs]


def write(path: Path, values: Array, geometry: Geometry, name: str) -> None:
    """A map with an x is in ITK's layout, with its name as a second link to the voxels."""
    with h5py.File(path, "w") as file:
        if geometry.x_is_first is None:
            file[name] = values
            return
        x_first, in_space = with_a_third_axis_if_tilted(values.T, geometry.in_unit("mm").reversed())
        grid = ItkGrid.of(in_space, x_first.ndim)
        image = file.create_group(_ITK_GROUP)
        image.create_group("MetaData")
        image["Dimension"] = np.array(x_first.shape, np.uint64)
        image["Spacing"] = grid.spacing
        image["Origin"] = grid.origin
        image["Directions"] = grid.cosines
        file[_ITK_VOXELS] = x_first.T.astype(values.dtype.newbyteorder("="), copy=False)  # for ITK
        if name.strip("/") != _ITK_VOXELS:
            file[name] = file[_ITK_VOXELS]
