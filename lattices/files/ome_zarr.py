"""What OME-Zarr, up to version 0.5, says of an image's arrays. They are [z, y, x]."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lattices.base.errors import InputError
from lattices.files.choice import how_to_pick
from lattices.files.chunked import Chunked
from lattices.files.itk_space import ItkGrid
from lattices.files.picture import Geometry, Picture, known_unit, unit_ratio

ONLY_LEVEL = "0"  # of an image that we write

_AXES_BEFORE_0_3 = ("t", "c", "z", "y", "x")
_SPATIAL_NAMES = ("z", "y", "x")
_UNIT_NAMES = {
    "meter": "meter",
    "cm": "centimeter",
    "inch": "inch",
    "mm": "millimeter",
    "micron": "micrometer",
    "nm": "nanometer",
    "angstrom": "angstrom",
    "pm": "picometer",
}


class Level(NamedTuple):
    """One resolution of an image."""

    axes: list[dict[str, Any]]  # each has a name, and perhaps a type and a unit
    transformations: list[dict[str, Any]]  # in the order in which they apply


def levels(node: Any) -> dict[str, Level]:
    """By the path of each one's array, and the finest first. Empty if the node is no such image."""
    attributes = dict(node.attrs)
    multiscales = attributes.get("ome", attributes).get("multiscales")
    if not multiscales or hasattr(node, "dtype"):
        return {}
    image = multiscales[0]
    given = image.get("axes", _AXES_BEFORE_0_3)
    axes = [axis if isinstance(axis, dict) else {"name": axis} for axis in given]
    shared = image.get("coordinateTransformations") or []
    return {
        level["path"]: Level(axes, [*level.get("coordinateTransformations", []), *shared])
        for level in image["datasets"]
    }


def picture(values: Chunked, level: Level | None, positions: dict[str, int], name: str) -> Picture:
    """At one time and in one channel. With no level, it is a plain array."""
    axes = level.axes if level and len(level.axes) == values.ndim else []
    others = [axis["name"] for axis in axes if not _is_in_space(axis)]
    if unknown := positions.keys() - others:
        raise InputError(f"{name} has no time or channel axis named {min(unknown)}")
    if level is None or not axes:
        return Picture(values)

    selector = tuple(
        slice(None) if _is_in_space(axis) else _position(axis["name"], side, positions, name)
        for axis, side in zip(axes, values.shape)
    )
    return Picture(values.narrowed(selector), _geometry(level))


def _is_in_space(axis: dict[str, Any]) -> bool:
    if axis.get("type"):
        return bool(axis["type"] == "space")
    return axis["name"].lower() in _SPATIAL_NAMES


def _position(axis: str, side: int, positions: dict[str, int], name: str) -> int:
    position = positions.get(axis, 0 if side == 1 else None)
    if position is None or position >= side:
        others = "".join(f":{other}={at}" for other, at in positions.items() if other != axis)
        raise InputError(
            f"{name} has {side} images along its axis {axis}, from 0 to {side - 1}. "
            f"{how_to_pick(name + others, f'{axis}=0')}"
        )
    return position


def _geometry(level: Level) -> Geometry:
    """Each axis has a unit of its own. All are given in that of the last."""
    spacing = np.ones(len(level.axes))
    origin = np.zeros(len(level.axes))
    for transformation in level.transformations:
        scale = transformation.get("scale", 1)
        spacing = spacing * scale
        origin = origin * scale + transformation.get("translation", 0)

    spatial = [at for at, axis in enumerate(level.axes) if _is_in_space(axis)]
    units = [known_unit(level.axes[at].get("unit")) for at in spatial]
    unit = units[-1]
    factors = [unit_ratio(own, unit) for own in units]
    grid = ItkGrid.upright((spacing[spatial] * factors)[::-1], (origin[spatial] * factors)[::-1])
    geometry = grid.geometry("ome-zarr", unit).reversed()
    x_is_last = level.axes[spatial[-1]]["name"].lower() == "x"
    return geometry if x_is_last else replace(geometry, format="", directions=None, origin=None)


def attributes(geometry: Geometry, ndim: int) -> dict[str, Any]:
    """Of an image in version 0.4, with one level."""
    grid = ItkGrid.of(geometry.reversed(), ndim)
    unit = {"unit": _UNIT_NAMES[geometry.unit]} if geometry.unit else {}
    axes = [{"name": name, "type": "space", **unit} for name in _SPATIAL_NAMES[-ndim:]]
    transformations = [
        {"type": "scale", "scale": grid.spacing[::-1].tolist()},
        {"type": "translation", "translation": grid.origin[::-1].tolist()},
    ]
    level = {"path": ONLY_LEVEL, "coordinateTransformations": transformations}
    return {"multiscales": [{"version": "0.4", "axes": axes, "datasets": [level]}]}
