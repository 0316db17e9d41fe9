"""Transforming a file, plane by plane where the output is .npy."""

from pathlib import Path
from typing import Any

import numpy as np

from lattices.base.progress import Progress
from lattices.files.formats import extension, write_map
from lattices.files.picture import Picture
from lattices.files.writing import reserve, whole
from lattices.geometry.domain import Array
from lattices.masks.completion import box_steps
from lattices.masks.distances import default_type, map_type
from lattices.masks.mask import Mask
from lattices.transform.exact import distance_bound, distance_transform


def transform_file(
    image: Picture,
    output: Path,
    mask: Mask,
    *,
    outside: str,
    domain: Any,
    dtype: str | None,
    progress: Progress,
    cost: Any = None,
    cost_rule: str = "entered",
) -> np.dtype[Any]:
    """Write the map of an image. Gives the type of its values."""
    shape = image.values.shape
    steps = box_steps(mask, outside)
    to_npy = extension(output, writing=True) == ".npy"
    whole_box = domain is None and 0 not in shape
    if not (to_npy and whole_box and steps and cost is None):
        values = distance_transform(
            image.values,
            mask,
            outside=outside,
            domain=domain,
            dtype=dtype,
            progress=progress,
            cost=cost,
            cost_rule=cost_rule,
        )
        write_map(output, values, image)
        return values.dtype

    # Two scans need no memory beyond the map, so they can work in the file itself.
    chosen = map_type(dtype, mask) if dtype else default_type(mask, distance_bound(steps, shape))
    with whole(output) as scratch:
        out = mapped(scratch, shape, chosen)
        distance_transform(image.values, mask, outside=outside, out=out, progress=progress)
    return chosen


def mapped(path: Path, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """A new .npy file as an array."""
    array = np.lib.format.open_memmap(path, "w+", dtype, shape)
    reserve(path)  # a write to a mapped page on a full disk would kill the process
    return array
