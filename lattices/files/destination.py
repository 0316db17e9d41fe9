"""Writing a map in the format that its name asks for, with the geometry of its image."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lattices.base.errors import InputError, quoted
from lattices.files.choice import MAP_NAME, splits
from lattices.files.formats import (
    SLICES,
    ZARR,
    Format,
    damage_refused,
    format_by_name,
    unknown_extension,
)
from lattices.files.picture import ORIENTED, Picture, Stored
from lattices.files.writing import data_file, whole, whole_set
from lattices.geometry.domain import Array

_NO_PLAIN_NAME = re.compile(r"^LIST|^\s|%")  # in a header's line about its data file


class Destination(NamedTuple):
    """Where a map goes."""

    file: Path
    format: Format
    name: str  # of the map in its file, if one was given

    @property
    def files(self) -> tuple[Path, ...]:
        """All that is replaced."""
        has_a_data_file = self.format.is_several_files and self.format not in (ZARR, SLICES)
        return (self.file, data_file(self.file)) if has_a_data_file else (self.file,)


def destination(path: Path) -> Destination:
    """Refuses a format that is not written, and a file whose other arrays would be lost."""
    if path.is_dir() and not format_by_name(path):
        if any(path.iterdir()):
            raise InputError(f"cannot write slices into {path}: the folder is not empty")
        return Destination(path.absolute(), SLICES, "")
    for file, name in splits(path):
        chosen = format_by_name(file)
        if chosen and chosen.is_written:
            return _checked(Destination(file, chosen, name))
    raise InputError(f"{unknown_extension(path, 'write')}. For slices, name an empty folder.")


def _checked(place: Destination) -> Destination:
    file, chosen, name = place
    if name and not chosen.names_map:
        raise InputError(f"a map in {file} has no name, so leave out {quoted(':' + name)}")
    if len(place.files) > 1 and _NO_PLAIN_NAME.search(file.name):
        raise InputError(
            f"ITK would take {file.name} for a list or a pattern of files. Choose another name."
        )
    if chosen.is_container and file.exists():
        _require_nothing_else(file, chosen, name)
    return place


def _require_nothing_else(file: Path, chosen: Format, name: str) -> None:
    is_empty = not any(file.iterdir()) if file.is_dir() else not file.stat().st_size
    if is_empty:
        return
    try:
        with damage_refused(file):
            held = chosen.function("contents")(file)
    except InputError as error:
        raise InputError(
            f"{error}. It is not replaced: remove it, or choose another name."
        ) from error
    if others := [other for other in held if other != (name.strip("/") or MAP_NAME)]:
        raise InputError(
            f"{file} holds {quoted(others[0])}, which writing would lose. Choose another name."
        )


def write_map(path: Path, values: Array, like: Picture) -> None:
    """Write a map whole, with the geometry of the image that it belongs to."""
    file, chosen, name = destination(path)
    geometry = like.geometry
    if like.stored and _lists_dropped_axes(chosen, like.stored):
        values = values.reshape(like.stored.shape)
        geometry = like.stored.geometry
    if chosen.name != "tiff":
        geometry = geometry.with_a_depth()
    if geometry.is_reversed_in(chosen.name):
        values, geometry = values.T, geometry.reversed()
    further = [name or MAP_NAME] if chosen.names_map else []
    with (whole_set if chosen.is_several_files else whole)(file) as scratch:
        chosen.function("write")(scratch, np.asarray(values), geometry, *further)


def _lists_dropped_axes(chosen: Format, stored: Stored) -> bool:
    """Formats of volumes keep their own axes of length 1, and each other's that are in space."""
    is_in_space = len(stored.shape) == 3 and stored.geometry.placed
    is_its_own = chosen.name == stored.geometry.format and chosen.name in ORIENTED
    return is_its_own or (is_in_space and chosen.name in (*ORIENTED, "mrc", "ome-zarr"))
