"""Transforming a file, plane by plane where the output is .npy."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from lattices.base.progress import Progress
from lattices.files.destination import write_map
from lattices.files.formats import NPY, format_by_name
from lattices.files.picture import Picture
from lattices.files.writing import reserve, whole
from lattices.geometry.domain import Array
from lattices.masks.completion import box_steps
from lattices.masks.distances import default_type, map_type
from lattices.masks.mask import Mask
from lattices.transform.box import distance_bound
from lattices.transform.exact import distance_transform
from lattices.transform.host import ALL_CORES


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
    source = image.values
    transform = partial(
        distance_transform,
        mask=mask,
        outside=outside,
        domain=domain,
        progress=progress,
        cost=cost,
        cost_rule=cost_rule,
        workers=ALL_CORES,
    )
    whole_box = domain is None and 0 not in source.shape
    steps = box_steps(mask, outside) if whole_box and cost is None else None
    if not steps:
        values = transform(source, dtype=dtype)
        write_map(output, values, image)
        return values.dtype

    bound = distance_bound(steps, source.shape)
    chosen = map_type(dtype, mask) if dtype else default_type(mask, bound)
    if format_by_name(output) is NPY:
        # Two scans need no memory beyond the map, so they can work in the file itself.
        with whole(output) as scratch:
            transform(source, out=mapped(scratch, source.shape, chosen))
    else:
        # The map keeps the image's order. A NIfTI file is read in Fortran's, and written so.
        foreground = np.asarray(source[...])
        write_map(output, transform(foreground, out=np.empty_like(foreground, chosen)), image)
    return chosen


def mapped(path: Path, shape: tuple[int, ...], dtype: np.dtype[Any]) -> Array:
    """A new .npy file as an array."""
    array = np.lib.format.open_memmap(path, "w+", dtype, shape)
    reserve(path)  # a write to a mapped page on a full disk would kill the process
    return array
