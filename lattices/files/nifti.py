"""NIfTI-1 and NIfTI-2. Arrays are [i, j, k], in the order in which the header lists its axes."""

from pathlib import Path
from typing import Any, NamedTuple

import nibabel
import numpy as np

from lattices.files.picture import (
    LPS_TO_NIFTI,
    Geometry,
    Picture,
    known_unit,
    require_size,
)
from lattices.geometry.domain import Array

_NIFTI2_HEADER_BYTES = 540
_NIFTI1_LONGEST_SIDE = 32767  # its header holds sides as int16
_UNITS = ("meter", "mm", "micron")  # all that a header can name
_VALUE_FIELDS = ("cal_min", "cal_max", "intent_code")  # these describe an image's values

_FINE_STEP = 0.25  # with a coarser scale, distances or costs could pass for whole by chance
_HALF_A_STEP = 0.6  # and the error of the scale itself, which is held in float32


class _Source(NamedTuple):
    """What a map keeps of the NIfTI file that it belongs to."""

    image_class: Any
    header: Any


def read(path: Path) -> Picture:
    nibabel.imageglobals.logger.disabled = True  # it would print each fault that it then raises
    image_class = _image_class(path)
    image = image_class.from_file_map(_file_map(path), mmap=False)
    require_size(image.shape, path)

    directions = np.full((max(3, image.ndim), 3), np.nan)  # axes past the third are not in space
    directions[:3] = image.affine[:3, :3].T
    spacing = tuple(map(float, image.header.get_zooms()))
    is_placed = image.header["qform_code"] or image.header["sform_code"]  # or nibabel invents it
    space_unit, _ = image.header.get_xyzt_units()
    geometry = Geometry(
        spacing=spacing,
        unit=known_unit(space_unit),
        directions=directions[: image.ndim] if is_placed else None,
        origin=image.affine[:3, 3] if is_placed else None,
        format="nifti",
        header=_Source(image_class, image.header),
    )
    values = np.asanyarray(image.dataobj)
    whole = _whole_numbers(values, image.dataobj)
    if whole is not None and abs(image.dataobj.slope) <= _FINE_STEP:
        return Picture(whole, geometry)
    return Picture(values, geometry, indices=whole)


def _whole_numbers(values: Array, stored: Any) -> Array | None:
    """Labels that were saved with a scale come back as 0.99999 and the like.

    None unless each value is the nearest to a whole number that the scale can give.
    """
    step = abs(stored.slope)
    if stored.dtype.kind not in "iu" or step >= 1 or not values.size:
        return None
    whole: Array = np.rint(values)
    return whole if abs(values - whole).max() <= _HALF_A_STEP * step else None


def _image_class(path: Path) -> Any:
    with nibabel.openers.ImageOpener(str(path)) as opened:
        start = opened.read(_NIFTI2_HEADER_BYTES)
    if nibabel.Nifti2Header.may_contain_header(start):
        return nibabel.Nifti2Image
    return nibabel.Nifti1Image


def _file_map(path: Path) -> dict[str, Any]:
    """Given just a name, nibabel looks for another file when the extension is in mixed case."""
    return {"image": nibabel.FileHolder(str(path))}


def write(path: Path, values: Array, geometry: Geometry) -> None:
    if geometry.format == "nifti":
        image = _image_like(values, geometry.header)
    else:
        image = _new_image(values, geometry)
    image.to_file_map(_file_map(path))


def _image_like(values: Array, source: _Source) -> Any:
    header = source.header.copy()
    for field in _VALUE_FIELDS:
        header[field] = 0
    return source.image_class(values, header.get_best_affine(), header, dtype=values.dtype)


def _new_image(values: Array, geometry: Geometry) -> Any:
    if geometry.unit and geometry.unit not in _UNITS:
        geometry = geometry.in_unit("mm")
    too_long = max(values.shape) > _NIFTI1_LONGEST_SIDE
    image_class: Any = nibabel.Nifti2Image if too_long else nibabel.Nifti1Image
    image = image_class(values, _affine(geometry), dtype=values.dtype)
    image.header.set_xyzt_units(geometry.unit)
    return image


def _affine(geometry: Geometry) -> Array:
    """The matrix from indices to space, in the geometry's own unit."""
    affine = np.eye(4)
    if geometry.directions is not None and geometry.placed:
        affine[:3, :3] = _with_normals(geometry.directions[:3]).T
        affine[:3, 3] = geometry.origin
    elif geometry.format:  # ITK gives such a file the directions of its own space
        affine[:3, :3] = np.diag(LPS_TO_NIFTI)
        for axis, size in enumerate((geometry.spacing or ())[:3]):
            affine[axis, axis] *= size
    return affine


def _with_normals(directions: Array) -> Array:
    """Three directions. A flat image has fewer, and gets unit normals for the rest."""
    orthonormal = np.linalg.svd(directions).Vh  # its first rows span the directions
    return np.vstack([directions, orthonormal[len(directions) :]])
