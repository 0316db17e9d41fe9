"""The spacing of a Euclidean map, where its files have one and the user gave none.

A file gives the shape of a voxel. Programs differ in the unit: Fiji measures in the file's own, ITK
in millimetres, and most others in cells. Each of those is a reading, but cells only if they are
cubes. A map that takes long voxels for cubes is the very fault that the spacing is there to show.

A small unit makes small distances, which rounding or a tolerance may swallow. No reading may let a
map hold in that way.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from math import isclose, isinf, isnan
from pathlib import Path
from typing import Any, NamedTuple

import msgspec
import numpy as np

from lattices.base.errors import LimitError
from lattices.base.numbers import rational
from lattices.files.picture import MILLIMETRES, Geometry
from lattices.geometry.domain import slabs
from lattices.geometry.linear import Vector
from verify.contract.contract import Contract
from verify.contract.units import Spacing
from verify.documents.findings import MapCheck

# Most formats hold a size in float32, and some its reciprocal or a multiple. So the size from which
# a map was computed may be two roundings away, unless it is as round as 2.5.
_STORED_ERROR = Fraction(1, 2**23)
_ROUND_BITS = 12
_CUBIC = 1e-5  # sides within this share of each other count as equal
_SLAB_CELLS = 2**22
_VERDICTS = ("holds", "undecided", "fails")


class Reading(NamedTuple):
    spacing: Spacing | None  # None measures in cells
    note: str | None = None

    def applied_to(self, contract: Contract) -> Contract:
        is_round = all(Fraction(size).numerator < 2**_ROUND_BITS for size in self.spacing or ())
        if is_round:
            return contract
        return replace(contract, weight_error=contract.weight_error + _STORED_ERROR)


class Subject(NamedTuple):
    """A file, with its geometry on the image's axes."""

    path: Path
    geometry: Geometry

    @property
    def has_a_spacing(self) -> bool:
        """A TIFF file must state a resolution, and states 1 if it knows none."""
        spacing, unit = self.geometry.spacing, self.geometry.unit
        is_a_blank = self.geometry.format == "tiff" and not unit and set(spacing or ()) == {1}
        return bool(spacing) and not is_a_blank


def readings(
    image: Subject, stored: Subject, values: Any, shape: Vector, contract: Contract
) -> list[Reading]:
    """The likeliest first. `stored` is the map's file, and `shape` is the image's."""
    if not values.shape:  # a single number, which `check` refuses
        return [Reading(None)]
    path, geometry = image if image.has_a_spacing else stored
    if not geometry.spacing or (set(geometry.spacing) == {1} and geometry.unit in (None, "mm")):
        return [Reading(None)]
    slack = float(rational(contract.conventions.absolute_tolerance or 0, "absolute_tolerance"))
    holds_lengths = contract.returns != "nearest"
    if holds_lengths and _is_blank(values, slack):
        return [_in_cells(path, geometry)]

    is_rounded = values.dtype.kind != "f" or contract.conventions.rounding
    is_blurred = holds_lengths and bool(is_rounded or slack)
    mm_is_coarser = MILLIMETRES[geometry.unit or "mm"] < 1
    units = [geometry.unit]
    if geometry.unit and not (is_blurred and mm_is_coarser):
        units.append("mm")
    found = list(_in_units(path, geometry, shape, units))
    if not found or _are_cubes(geometry.spacing, shape):
        found.append(_in_cells(path, geometry))
    distinct: dict[Spacing | None, Reading] = {}
    for reading in found:
        distinct.setdefault(reading.spacing, reading)
    return list(distinct.values())


def _is_blank(values: Any, slack: float) -> bool:
    blocks = (np.asarray(values[slab]) for slab in slabs(values.shape, _SLAB_CELLS))
    return not any((abs(block) > slack).any() for block in blocks)


def _in_units(
    path: Path, geometry: Geometry, shape: Vector, units: list[str | None]
) -> Iterator[Reading]:
    """None if some size is no length. An axis of length 1, such as time, often has the size 0."""
    sizes = zip(geometry.spacing or (), shape)
    spacing = tuple(1 if size == 0 and side == 1 else _as_typed(size) for size, side in sizes)
    if any(size <= 0 or isinf(size) for size in spacing):
        return
    geometry = replace(geometry, spacing=spacing)
    depths = {"": geometry}
    if any(map(isnan, spacing)):
        width = next((size for size in reversed(spacing) if not isnan(size)), 1)
        cubes = tuple(width if isnan(size) else size for size in spacing)
        depths = {
            " It has no depth, so that is taken to be the width.": replace(geometry, spacing=cubes),
            " It has no depth, so that is taken to be 1 mm, as in ITK.": geometry.with_a_depth(),
        }
    for on_the_depth, filled in depths.items():
        for unit in units:
            source = f"The spacing is that of {path}{f', in {unit}' if unit else ''}."
            in_unit = filled.in_unit(unit or "mm")
            yield Reading(in_unit.spacing, f"{source}{on_the_depth} --spacing gives another.")


def _as_typed(size: float) -> float:
    """0.7 for the float32 that is nearest to it."""
    in_float32 = np.float32(size)
    return float(str(in_float32)) if float(in_float32) == size else size


def _are_cubes(spacing: Spacing, shape: Vector) -> bool:
    """As far as the file says, and along the axes that have more than one cell."""
    sizes = [size for size, side in zip(spacing, shape) if side > 1 and not isnan(size)]
    return all(isclose(size, sizes[0], rel_tol=_CUBIC) for size in sizes)


def _in_cells(path: Path, geometry: Geometry) -> Reading:
    sizes = "×".join(f"{size:.7g}" for size in geometry.spacing or () if not isnan(size))
    measure = f"{sizes} {geometry.unit}" if geometry.unit else sizes
    return Reading(None, f"Distances count in cells, though {path} gives them the size {measure}.")


def judged_by_the_best(found: list[Reading], check: Callable[[Reading], MapCheck]) -> MapCheck:
    """If none holds, the one that leaves the fewest points wrong was most likely meant."""
    results: list[MapCheck] = []
    for reading in found:
        try:
            result = check(reading)
        except LimitError:
            if not results:
                raise
            continue  # a depth of 1 mm beside nanometres, say, must not cost the verdict
        notes = (reading.note, *result.notes) if reading.note else result.notes
        results.append(msgspec.structs.replace(result, notes=notes))
        if result.verdict == "holds":
            break
    return min(results, key=lambda each: (_VERDICTS.index(each.verdict), each.wrong_points))
