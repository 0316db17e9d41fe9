"""What a file holds: values on a grid, and where the grid sits in space."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from lattices import limits
from lattices.domain import Array, spell_shape
from lattices.errors import InputError, LimitError


@dataclass(frozen=True)
class Geometry:
    spacing: tuple[float, ...] | None = None  # along each array axis
    affine: Array | None = None  # 4×4, from an index to a place, with NIfTI's axes (right, anterior, superior)
    format: str = ""
    header: Any = None  # the format's own record, which a map in the same format keeps


@dataclass(frozen=True)
class Picture:
    values: Any  # an array; one that is memory-mapped or chunked is not read yet
    geometry: Geometry = Geometry()
    colour: bool = False  # whether the last axis holds red, green and blue
    alpha: Array | None = None
    files: tuple[Path, ...] = ()  # besides the named one, such as the data of a detached header
    stack: Array | None = None  # another reading, in which the colour channels are an axis of the image
    stored_shape: tuple[int, ...] | None = None  # in the file, if axes of length 1 were dropped


def require_size(shape: Sequence[int], path: Path) -> None:
    """Refuse by the declared size, before anything is decoded."""
    if prod(map(int, shape)) > limits.IMAGE_CELLS:
        raise LimitError(
            f"{path} declares {spell_shape(shape)} cells, past the limit of {limits.IMAGE_CELLS}. "
            "Larger volumes can be streamed from .npy."
        )


def exactly_as(values: Array, dtype: Any, format_name: str) -> Array:
    """Integer distances in a narrower type, with "no distance" as its maximum. Nothing is clipped."""
    top, reached = np.iinfo(dtype).max, values != np.iinfo(values.dtype).max
    if (largest := int(values.max(initial=0, where=reached))) >= top:
        raise InputError(
            f"{format_name} holds distances up to {top - 1}, and this map reaches {largest}. Write .npy or .tif."
        )
    return np.where(reached, values.astype(dtype), top).astype(dtype)
