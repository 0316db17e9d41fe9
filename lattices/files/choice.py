"""Saying which array of a file is meant, after a colon: cells.h5:/labels/nuclei."""

from collections.abc import Mapping
from math import prod
from pathlib import Path
from typing import Any

from lattices.base.errors import InputError, quoted
from lattices.geometry.domain import spell_shape

MAP_NAME = "distances"  # of a map that is written with no name

_MOST_LISTED = 20


def splits(path: Path) -> list[tuple[Path, str]]:
    """Each way to take a name for a file and a choice. The whole name comes first."""
    text = str(path)
    colons = [at for at, letter in enumerate(text) if letter == ":" and at]
    return [(path, ""), *((Path(text[:at]), text[at + 1 :]) for at in reversed(colons))]


def existing_file(path: Path) -> tuple[Path, str]:
    """The file that a name means, and the choice. A file's own name may hold a colon."""
    return next((split for split in splits(path) if split[0].exists()), (path, ""))


def describe(shape: tuple[int, ...], kind: Any) -> str:
    return f"{spell_shape(shape) or 'one number'}, {kind}"


def pick_array(arrays: Mapping[str, tuple[tuple[int, ...], Any]], choice: str, path: Path) -> str:
    """The name of the chosen array, given each one's shape and type.

    Single numbers are often saved beside an image, and do not make it one of several.
    """
    images = {name: array for name, array in arrays.items() if prod(array[0]) > 1}
    offered = arrays if choice in arrays or not images else images
    return pick({name: describe(*array) for name, array in offered.items()}, choice, path, "array")


def pick(offered: Mapping[str, str], choice: str, path: Path, what: str) -> str:
    """The chosen name, or the only one. `offered` has a few words on each."""
    if choice in offered:
        return choice
    if not offered:
        raise InputError(f"{path} holds no {what} {quoted(choice) if choice else 'of numbers'}")
    if len(offered) == 1 and not choice:
        return next(iter(offered))
    entries = [f"{name} ({description})" for name, description in offered.items()]
    if len(entries) > _MOST_LISTED:
        entries[_MOST_LISTED:] = [f"and {len(entries) - _MOST_LISTED} more"]
    problem = f"has no {what} {quoted(choice)}. It holds" if choice else f"holds several {what}s:"
    raise InputError(
        f"{path} {problem} {'; '.join(entries)}. {how_to_pick(path, next(iter(offered)))}"
    )


def how_to_pick(file: Path | str, example: str) -> str:
    return f"Pick one after a colon, as in '{file}:{example}'."
