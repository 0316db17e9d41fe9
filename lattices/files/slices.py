"""A folder of numbered slices. Arrays are [slice, row, column], and slice 9 comes before 10."""

import re
from collections import defaultdict
from fnmatch import fnmatchcase
from itertools import pairwise
from math import nan
from pathlib import Path
from typing import Any

import numpy as np

from lattices.base.errors import InputError, quoted
from lattices.files import tiff
from lattices.files.choice import describe, pick
from lattices.files.formats import is_a_slice, read_picture
from lattices.files.picture import Geometry, Picture, require_size
from lattices.geometry.domain import Array

_NUMBER = re.compile(r"\d+", re.ASCII)


def read(path: Path, choice: str) -> Picture:
    files = _in_order(_series(path, choice), path)
    first = read_picture(files[0], 2)
    require_size((len(files), *first.values.shape), path)
    pictures = [first, *(read_picture(file, 2) for file in files[1:])]
    model = _model(pictures, files)
    in_plane = model.geometry.spacing
    has_a_size = in_plane and (model.geometry.unit or set(in_plane) != {1})
    return Picture(
        _stacked(pictures, model, "values"),
        Geometry(
            spacing=(nan, *in_plane) if in_plane and has_a_size else None,
            unit=model.geometry.unit,
            format="slices" if model.geometry.format else "",
        ),
        colour=model.colour,
        alpha=_stacked(pictures, model, "alpha"),
        files=tuple(files),
        warning=model.warning,
        indices=_stacked(pictures, model, "indices"),
        is_lossy=any(picture.is_lossy for picture in pictures),
    )


def _series(folder: Path, pattern: str) -> list[Path]:
    """The files whose names differ only in their numbers. A pattern picks among several such."""
    files = [file for file in sorted(folder.iterdir()) if is_a_slice(file)]
    if pattern:
        with_plain_brackets = pattern.replace("[", "[[]")
        files = [file for file in files if fnmatchcase(file.name, with_plain_brackets)]
    # Notes lie about in many folders. But a picture with no number may be the first slice.
    suffixes = {file.suffix for file in files if _NUMBER.search(file.name)}
    if not suffixes:
        wanted = f"that match {quoted(pattern)}" if pattern else "such as slice1.png"
        raise InputError(f"{folder} is a folder with no numbered slices {wanted}")
    series = defaultdict(list)
    for file in files:
        if file.suffix in suffixes:
            series[_NUMBER.sub("*", file.name)].append(file)
    if pattern in series:
        return series[pattern]
    longest_first = sorted(series, key=lambda name: -len(series[name]))
    offered = {name: f"{len(series[name])} of the files" for name in longest_first}
    return series[pick(offered, "", folder, "stack")]


def _in_order(files: list[Path], folder: Path) -> list[Path]:
    """By the one number that varies. A slice that is missing would shift all that follow."""
    numbers = [tuple(map(int, _NUMBER.findall(file.name))) for file in files]
    varying = [place for place, column in enumerate(zip(*numbers)) if len(set(column)) > 1]
    if len(varying) > 1:
        raise InputError(
            f"the names in {folder} have several numbers that vary, so their order is not clear. "
            f"Pick one stack after a colon, as in '{folder}:{_pattern(files[0], varying[-1])}'."
        )
    place = varying[0] if varying else 0
    number_of = {file: its_numbers[place] for file, its_numbers in zip(files, numbers)}
    ordered = sorted(files, key=number_of.__getitem__)
    gaps = {(one, other): number_of[other] - number_of[one] for one, other in pairwise(ordered)}
    for (one, other), gap in gaps.items():
        if gap == 0:
            raise InputError(f"{one} and {other.name} have the same number. Remove one of them.")
    step = min(gaps.values(), default=1)
    for (one, other), gap in gaps.items():
        if gap != step:
            raise InputError(f"a slice is missing between {one} and {other.name}")
    return ordered


def _pattern(file: Path, place: int) -> str:
    number = list(_NUMBER.finditer(file.name))[place]
    return f"{file.name[: number.start()]}*{file.name[number.end() :]}"


def _kind(picture: Picture) -> str:
    shape = picture.values.shape[:2]
    traits = {"colour": picture.colour, "palette": picture.indices is not None}
    traits["alpha"] = picture.alpha is not None
    named = [trait for trait, is_there in traits.items() if is_there]
    return describe(shape, ", ".join([picture.values.dtype.name, *named]))


def _model(pictures: list[Picture], files: list[Path]) -> Picture:
    """The slice that all must be like, since a value means something else in another depth.

    Optimisers save an empty slice in one bit, and that is empty in any depth.
    """
    filled = next((at for at, picture in enumerate(pictures) if np.any(picture.values)), 0)
    model = pictures[filled]
    for picture, file in zip(pictures, files):
        fits = picture.values.shape[:2] == model.values.shape[:2] and model.alpha is None
        if _kind(picture) != _kind(model) and not (fits and not np.any(picture.values)):
            raise InputError(
                f"{file} is {_kind(picture)}, and {files[filled].name} is {_kind(model)}. "
                "Save all slices alike."
            )
    return model


def _stacked(pictures: list[Picture], model: Picture, part: str) -> Any:
    """None if the slices lack this part. One that is unlike the model is empty."""
    if getattr(model, part) is None:
        return None
    empty = np.zeros_like(getattr(model, part))
    is_alike = [_kind(picture) == _kind(model) for picture in pictures]
    return np.stack(
        [getattr(each, part) if alike else empty for each, alike in zip(pictures, is_alike)]
    )


def write(path: Path, values: Array, geometry: Geometry) -> None:
    """As TIFF, which holds every type."""
    if values.ndim != 3:
        raise InputError(
            f"slices make up three axes, and this map has {values.ndim}. Write .npy or .tif."
        )
    path.mkdir()
    digits = len(str(len(values) - 1))
    for number, plane in enumerate(values):
        tiff.write(path / f"slice{number:0{digits}}.tif", plane, geometry.along([1, 2]))
