"""The files of a check, read as their contract needs them."""

from pathlib import Path
from typing import Any

from lattices.files.binary import Selection, as_binary, as_labels
from lattices.files.formats import read_map, read_picture
from lattices.files.picture import Picture
from lattices.geometry.linear import Vector
from verify.contract.contract import Contract


def read_image(
    path: Path, contract: Contract, selection: Selection, spacing: str | None
) -> Picture:
    """With the mask's axes. For straight lines it keeps its own, or fits them to the spacing."""
    if contract.is_euclidean:
        ndim = None if spacing is None else len(spacing.split(","))
        picture = read_picture(path, ndim, strict=False)
    else:
        picture = read_picture(path, contract.metric.ndim)
    convert = as_labels if contract.conventions.multi_label else as_binary
    return convert(picture, selection, path)


def read_result(path: Path, contract: Contract, shape: Vector) -> Any:
    """Distances, flat indices or coordinates. A wrong shape is left for `check` to name."""
    ndim = len(shape)
    if contract.returns != "nearest":
        return read_map(path, ndim, strict=not contract.is_euclidean).values
    coordinates = read_picture(path, ndim + 1, strict=False)
    if not coordinates.colour and tuple(coordinates.values.shape) == (ndim, *shape):
        return coordinates.values
    return read_map(path, ndim, strict=False, holds="indices").values
