"""MRC, as electron microscopy uses it. Arrays are [z, y, x], whatever order the file has.

Its lengths should be ångströms, but ITK writes and reads millimetres there. So they have no unit.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import mrcfile
import numpy as np

from lattices.base.errors import InputError
from lattices.files.itk_space import ItkGrid
from lattices.files.picture import MILLIMETRES, Geometry, Picture, Stored, require_size
from lattices.geometry.domain import Array, no_distance

_IMOD_STAMP = 1146047817
_IMOD_FIELDS_AT = 152  # bytes into the header: the stamp, and then flags
_IMOD_SIGNED_BYTES = 1  # a flag
_TYPES = (np.int16, np.uint16, np.float16, np.float32)  # and bytes, which readers disagree on


def read(path: Path) -> Picture:
    # Much software leaves out the marks that the standard asks for, so those are not insisted on.
    with mrcfile.open(path, permissive=True, header_only=True) as file:
        require_size((file.header.nz, file.header.ny, file.header.nx), path)
    with mrcfile.open(path, permissive=True) as file:
        header, values = file.header, file.data
    if values is None:
        raise ValueError("its data are cut short, or its header is not that of an MRC file")
    if values.ndim > 3:
        raise InputError(f"{path} is a stack of {len(values)} volumes. Save one of them.")
    if values.dtype == np.int8 and not _has_signed_bytes(header):
        values = values.view(np.uint8)

    in_the_file = [int(header.maps), int(header.mapr), int(header.mapc)]  # 1 is x, and 3 is z
    if sorted(in_the_file) != [1, 2, 3]:
        in_the_file = [3, 2, 1]
    volume = values.reshape(header.nz, header.ny, header.nx)
    volume = volume.transpose([in_the_file.index(axis) for axis in (3, 2, 1)])
    starts = dict(zip(in_the_file, map(int, (header.nzstart, header.nystart, header.nxstart))))
    geometry = replace(_geometry(header), header=(starts[1], starts[2], starts[3]))
    if values.ndim == 2 and len(volume) == 1:
        stored = Stored(volume.shape, geometry)
        stack = Picture(volume, geometry)
        return Picture(volume[0], geometry.along([1, 2]), stored=stored, stack=stack)
    return Picture(volume, geometry)


def _has_signed_bytes(header: Any) -> bool:
    """The standard says so, but ITK and older IMOD store unsigned ones in the same mode."""
    stamp, flags = np.frombuffer(header.tobytes(), header.nx.dtype, 2, _IMOD_FIELDS_AT)
    if stamp == _IMOD_STAMP:
        return bool(flags & _IMOD_SIGNED_BYTES)
    follows_the_standard = header.nversion > 0 and header.dmax <= np.iinfo(np.int8).max
    return bool(follows_the_standard or header.dmin < 0)


def _geometry(header: Any) -> Geometry:
    cell = np.array(header.cella.item(), np.float32)
    samples = np.array([header.mx, header.my, header.mz], np.float32)
    is_known = (cell > 0) & (samples > 0)
    spacing = np.divide(cell, samples, out=np.ones_like(cell), where=is_known)
    return ItkGrid.upright(spacing, np.array(header.origin.item())).geometry("mrc").reversed()


def write(path: Path, values: Array, geometry: Geometry) -> None:
    if values.ndim not in (2, 3):
        raise InputError(f"MRC has two or three axes, and this map has {values.ndim}. Write .npy.")
    is_microscopic = MILLIMETRES[geometry.unit or "mm"] < 1
    in_its_unit = geometry.in_unit("angstrom" if is_microscopic else "mm")
    grid = ItkGrid.of(in_its_unit.reversed(), values.ndim)
    with mrcfile.new(path, np.ascontiguousarray(_storable(values))) as file:
        file.voxel_size = (*grid.spacing, 1)[:3]
        file.header.origin = (*grid.origin, 0)[:3]
        if geometry.format == "mrc":
            file.nstart = geometry.header


def _storable(values: Array) -> Array:
    """In float32 if MRC lacks the type, with inf for no distance. Nothing is rounded."""
    if values.dtype in _TYPES:
        return values
    reached = values != no_distance(values.dtype)
    floats = np.where(reached, values.astype(np.float32), np.float32(np.inf))
    if np.any(floats != values, where=reached):
        raise InputError(
            "MRC holds at most float32, so it would round this map. "
            "Write .npy or .tif, or give --dtype float32."
        )
    return floats
