"""How an image is written for a program, and how its map is given the image's shape again.

A finding quotes these functions in its reproduction, which thus writes the files that the run did.
"""

# A quoted function must stand alone, so each has its own imports.
# ruff: noqa: PLC0415

from collections.abc import Callable
from typing import Any

import numpy as np


def write_npy(path: str, image: Any) -> None:
    np.save(path, image)


def write_png(path: str, image: Any) -> None:
    import PIL.Image

    PIL.Image.fromarray(image).save(path)


def write_tif(path: str, image: Any) -> None:
    import json

    import tifffile

    # Page by page: given the whole array, tifffile would drop a last axis of length 1, and only
    # the readers that look at its note of the shape would get that axis back.
    first, *others = image.reshape(-1, *image.shape[-2:])
    in_one_block = image.dtype != bool  # which is quicker, but would lose pages of bits
    options: Any = {"photometric": "minisblack", "metadata": None, "contiguous": in_one_block}
    with tifffile.TiffWriter(path) as file:
        file.write(first, description=json.dumps({"shape": image.shape}), **options)
        for page in others:
            file.write(page, **options)


def as_line(name: str, array: Any) -> bytes:
    # A float gets the fewest digits that float64 reads back as the same number.
    values = (array.astype(np.uint8) if array.dtype == bool else array).ravel().tolist()
    words = [name, array.dtype.name, array.ndim, *array.shape, *values]
    return (" ".join(map(str, words)) + "\n").encode()


def as_request(image: Any, **inputs: Any) -> bytes:
    request = as_line("image", image)
    for name, dtype in (("spacing", float), ("domain", bool), ("cost", float)):
        if inputs.get(name) is not None:
            request += as_line(name, np.asarray(inputs[name], dtype))
    return request + b"run\n"


def write_txt(path: str, image: Any, **inputs: Any) -> None:
    with open(path, "wb") as file:
        file.write(as_request(image, **inputs))


def as_result(values: Any, shape: Any) -> Any:
    # A reply has a value for each cell, or the coordinates of a point for each.
    return values.reshape(shape if values.size == np.prod(shape) else (len(shape), *shape))


def in_shape(values: Any, shape: Any) -> Any:
    # Image libraries drop and add axes of length 1, which moves no value.
    values = np.asarray(values)
    same_map = [n for n in values.shape if n != 1] == [n for n in shape if n != 1]
    return values.reshape(shape) if same_map else values


WRITERS: dict[str, Callable[..., None]] = {
    "npy": write_npy,
    "png": write_png,
    "tif": write_tif,
    "txt": write_txt,
}
PICTURE_FORMATS = ("png", "tif")
WHITE = 255  # which image tools take for foreground


def suffix_of(name: str, suffix: str) -> str:
    """The format of one input's file, where the image has this one. PNG holds no floats."""
    return "tif" if (name, suffix) == ("cost", "png") else suffix


def write_further(path: str, name: str, array: Any) -> None:
    """A domain or a cost in a file of its own, in the format that the path names."""
    suffix = path.rpartition(".")[2]
    if suffix == "txt":
        with open(path, "wb") as file:
            file.write(as_line(name, array))
    elif name == "domain" and suffix in PICTURE_FORMATS:
        WRITERS[suffix](path, array * np.uint8(WHITE))
    else:
        WRITERS[suffix](path, array)
