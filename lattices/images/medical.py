"""NIfTI and NRRD. Arrays are [i, j, k], in the order in which the header lists its axes."""

from pathlib import Path
from typing import Any

import numpy as np

from lattices.domain import Array
from lattices.images.picture import Geometry, Picture, require_size

_NRRD_GEOMETRY = (
    "space", "space dimension", "space origin", "space units", "measurement frame",
    "space directions", "spacings", "units", "labels", "centerings", "kinds", "axis mins", "axis maxs",
)  # fmt: skip
_PER_AXIS = _NRRD_GEOMETRY[5:]
_TO_NIFTI_AXES = {"LPS": (-1, -1, 1, 1), "LAS": (-1, 1, 1, 1)}


def read_nifti(path: Path) -> Picture:
    import nibabel

    nibabel.imageglobals.logger.disabled = True  # it would print each header fault that it then raises
    with nibabel.openers.ImageOpener(str(path)) as opened:
        second = nibabel.Nifti2Header.may_contain_header(opened.read(540))
    kind: Any = nibabel.Nifti2Image if second else nibabel.Nifti1Image
    # By file map: nibabel's own loader looks for another file when the extension is in mixed case.
    image = kind.from_file_map({"image": nibabel.FileHolder(str(path))}, mmap=False)
    require_size(image.shape, path)
    spacing = tuple(map(float, image.header.get_zooms()))
    return Picture(np.asanyarray(image.dataobj), Geometry(spacing, image.affine, "nifti", (kind, image.header)))


def write_nifti(path: Path, values: Array, geometry: Geometry) -> None:
    import nibabel

    kind: Any = nibabel.Nifti2Image if max(values.shape) > 32767 else nibabel.Nifti1Image
    header, affine = None, geometry.affine
    if geometry.format == "nifti":
        kind, header = geometry.header[0], geometry.header[1].copy()
        header["cal_min"] = header["cal_max"] = header["intent_code"] = 0  # those described the input's values
    elif affine is None:
        affine = np.diag([*(*(geometry.spacing or ()), 1, 1, 1)[:3], 1])
    image = kind(values, affine, header, dtype=values.dtype)
    image.to_file_map({"image": nibabel.FileHolder(str(path))})


def _nrrd_axes(header: dict[str, Any]) -> Array:
    """The signs that turn the header's anatomical axes into NIfTI's, and back."""
    space = str(header.get("space", ""))
    initials = "".join(word[:1] for word in space.split("-")) if "-" in space else space
    return np.diag(_TO_NIFTI_AXES.get(initials.upper()[:3], (1, 1, 1, 1)))


def read_nrrd(path: Path) -> Picture:
    import nrrd

    with path.open("rb") as file:
        header = nrrd.read_header(file)
        require_size(header["sizes"], path)
        values = nrrd.read_data(header, file, str(path))
    spacing, affine = header.get("spacings"), None
    if "space directions" in header:
        directions = np.array(header["space directions"], float)
        spacing = np.linalg.norm(directions, axis=1)
        if max(directions.shape) <= 3 and np.isfinite(directions).all():
            affine = np.eye(4)
            affine[: directions.shape[1], : len(directions)] = directions.T
            affine[: directions.shape[1], 3] = header.get("space origin", 0)
            affine = _nrrd_axes(header) @ affine
    known = None if spacing is None else tuple(float(abs(s)) if np.isfinite(s) else 1.0 for s in spacing)
    detached = header.get("data file", header.get("datafile"))
    return Picture(values, Geometry(known, affine, "nrrd", header), files=(path.parent / detached,) if detached else ())


def write_nrrd(path: Path, values: Array, geometry: Geometry) -> None:
    import nrrd

    header: dict[str, Any] = {}
    if geometry.format == "nrrd":
        kept = {key: value for key, value in geometry.header.items() if key in _NRRD_GEOMETRY}
        header = {key: value[: values.ndim] if key in _PER_AXIS else value for key, value in kept.items()}
    elif geometry.affine is not None and values.ndim <= 3:
        directions, origin = geometry.affine[:3, : values.ndim].T, geometry.affine[:3, 3]
        header = {"space": "right-anterior-superior", "space directions": directions, "space origin": origin}
    elif geometry.spacing and len(geometry.spacing) == values.ndim:
        header = {"spacings": geometry.spacing}
    with path.open("wb") as file:
        nrrd.write(file, values, header)
