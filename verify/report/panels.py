"""A finding's pictures, as SVG: its input, the expected map and the actual one.

`sheet` says where each point goes. Lengths are in pixels. All that lies in a slice is marked with
it, so that a script can show one slice at a time.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from lattices.geometry.domain import Array
from verify.documents.base import Point, Value
from verify.documents.findings import Cell, Conventions, Finding
from verify.report import svg
from verify.report.contract_text import contract_parts, is_euclidean
from verify.report.ground import Ground, Legend
from verify.report.sheet import CELL, Sheet
from verify.report.words import spell_exactly

PANELS = ("input", "expected", "actual")
_NEAREST_CAPTIONS = {"expected": "distance of the nearest", "actual": "distance of the named"}

_MARK_SCALE = 0.94  # the mark on the wrong point lies just inside its cell
_NAMED_SCALE = 0.8  # and that on the cell which the target named, inside it
_STOP_RADIUS = 9

# Font sizes. Long numbers get smaller type, so that size × characters stays within the room.
_VALUE_SIZE = 13
_VALUE_ROOM = 60
_LEGIBLE = 100_000  # whole numbers below it fit at a good size
_INDEX_SIZE = 10
_INDEX_ROOM = 55
_SLICE_NAME_SIZE = 11
_GROUND_SIZE = 9
_LETTER_WIDTH = 6  # at most, in a slice's name

# How far left of a cell's centre, and above it, each label stands.
_COLUMN_INDEX_OFFSET = (0, 30)
_ROW_INDEX_OFFSET = (25, 0)
_SLICE_NAME_OFFSET = (20, 46)
_COST_OFFSET = (0, 13)  # these two leave room for a path's stop
_LABEL_OFFSET = (0, -13)


def finding_panel(finding: Finding, panel: str) -> str:
    """The input with its ground and the shortest path, or the expected or the actual map."""
    sheet = Sheet(finding)
    parts = [
        _in_slice(slice_index, _cells_and_labels(sheet, slice_index, finding, panel))
        for slice_index in sheet.slices
    ]
    if panel == "input" and len(finding.path) > 1:
        parts += _path(sheet, finding.path)
    if finding.point:
        mark = svg.polygon(sheet.outline(finding.point, _MARK_SCALE), "marked")
        parts.append(_in_slice(finding.point[:-2], [mark]))
    if panel == "input" and finding.named and finding.named in sheet.shown:
        mark = svg.polygon(sheet.outline(finding.named, _NAMED_SCALE), "named")
        parts.append(_in_slice(finding.named[:-2], [mark]))

    # For templates/slices.js: each slice, and the view that shows it alone.
    frames = [[index, _view_box(*_frame(sheet, [index]))] for index in sheet.slices]
    top_left, bottom_right = _frame(sheet, sheet.slices)
    return svg.picture(parts, top_left, bottom_right, label=panel, data={"frames": frames})


def panel_caption(finding: Finding, panel: str) -> str:
    is_nearest = finding.conventions.returns == "nearest"
    return _NEAREST_CAPTIONS.get(panel, panel) if is_nearest else panel


def finding_legend(finding: Finding) -> Legend:
    entries = [("background", "background"), *Ground(finding).legend()]
    if finding.conventions.returns == "signed":
        entries.append(("negative", "negative"))
    if not is_euclidean(finding.mask_name):
        entries.append(("box", "not a point"))
    entries.append(("wrong", "wrong"))
    if finding.named:
        entries.append(("named", "named"))
    way = "straight line" if is_euclidean(finding.mask_name) else "shortest path"
    return [*entries, ("stop", way)]


def slice_axes(finding: Finding) -> list[int]:
    """The axes along which the panels have more than one slice."""
    indices = zip(*Sheet(finding).slices)
    return [axis for axis, along_axis in enumerate(indices) if len(set(along_axis)) > 1]


def _in_slice(slice_index: Point, parts: Iterable[str]) -> str:
    return svg.group(parts, "slice", data={"slice": slice_index})


def _cells_and_labels(
    sheet: Sheet, slice_index: Point, finding: Finding, panel: str
) -> Iterator[str]:
    cells = [cell for cell in finding.cells if cell.point[:-2] == slice_index]
    walls = [wall for wall in sheet.ground.walls if wall[:-2] == slice_index]
    if cells or walls:
        yield from _box_and_indices(sheet, slice_index)
    if sheet.is_sliced:
        yield _slice_name(sheet, slice_index)
    for wall in walls:
        yield _wall(sheet, wall, finding)
    for cell in cells:
        if panel == "input":
            yield _input_cell(sheet, cell)
        else:
            yield _map_cell(sheet, cell, panel, finding.conventions)


def _box_and_indices(sheet: Sheet, slice_index: Point) -> Iterator[str]:
    """A slice's backdrop, which shows where a cell is no point, and its numbered edges."""
    if not sheet.is_hexagonal:
        first = sheet.place_in(slice_index, sheet.top, sheet.left)
        last = sheet.place_in(slice_index, sheet.bottom, sheet.right)
        yield svg.rectangle(first - CELL / 2, last - first + CELL, "box")
    for column in range(sheet.left, sheet.right + 1):
        place = sheet.place_in(slice_index, sheet.top, column) - _COLUMN_INDEX_OFFSET
        size = min(_INDEX_SIZE, _INDEX_ROOM / len(str(column)))
        yield svg.text(place, str(column), "index", size)
    if len(sheet.shape) > 1:
        for row in range(sheet.top, sheet.bottom + 1):
            place = sheet.place_in(slice_index, row, sheet.left) - _ROW_INDEX_OFFSET
            yield svg.text(place, str(row), "index end", _INDEX_SIZE)


def _spell_slice(sheet: Sheet, slice_index: Point) -> str:
    name = f"[{', '.join(map(str, slice_index))}, :, :]"
    if not all(0 <= index < side for index, side in zip(slice_index, sheet.shape)):
        name += " outside"
    return name


def _slice_name(sheet: Sheet, slice_index: Point) -> str:
    place = sheet.place_in(slice_index, *sheet.first) - _SLICE_NAME_OFFSET
    return svg.text(place, _spell_slice(sheet, slice_index), "index start", _SLICE_NAME_SIZE)


def _wall(sheet: Sheet, wall: Point, finding: Finding) -> str:
    """Crossed out. A background cell in a wall keeps a dot of its colour."""
    corners = sheet.outline(wall)
    parts = [svg.polygon(corners, "wall", tooltip=f"{wall}, wall")]
    opposite = len(corners) // 2
    parts += [svg.polyline(corners[k::opposite], "hatch") for k in range(opposite)]
    if wall in finding.background:
        parts.append(svg.circle(sheet.place(wall), _STOP_RADIUS, "background"))
    return "".join(parts)


def _input_cell(sheet: Sheet, cell: Cell) -> str:
    ground = sheet.ground
    style = ground.style(cell.point) or "plain"
    if cell.background:
        style = "background"
    elif cell.border and ground.marks_border_points:
        style = "border"
    parts = [svg.polygon(sheet.outline(cell.point), style, tooltip=ground.tooltip(cell.point))]
    for words, offset in (
        (ground.cost_words(cell.point), _COST_OFFSET),
        (ground.label_words(cell.point), _LABEL_OFFSET),
    ):
        if words:
            place = sheet.place(cell.point) - offset
            parts.append(svg.text(place, words, f"on-{style}", _GROUND_SIZE))
    return "".join(parts)


def _map_cell(sheet: Sheet, cell: Cell, panel: str, conventions: Conventions) -> str:
    value = cell.expected if panel == "expected" else cell.actual
    style = "background" if cell.background else "plain"
    if conventions.returns == "signed":  # there the background has distances too
        style = "negative" if isinstance(value, int | float) and value < 0 else "plain"
    if cell.wrong:
        style = "right" if panel == "expected" else "wrong"
    words, tooltip = _spell_briefly(value), str(cell.point)
    if contract_parts(conventions) or conventions.metric:
        words, tooltip = _spell_roughly(value), f"{tooltip}: {_spell_in_full(value)}"
    if conventions.returns == "nearest" and value in (None, "nan"):
        words = "✕" if style == "wrong" else "∞"
    tile = svg.polygon(sheet.outline(cell.point), style, tooltip=tooltip)
    size = min(_VALUE_SIZE, _VALUE_ROOM / len(words))
    return tile + svg.text(sheet.place(cell.point), words, f"on-{style}", size)


def _spell_briefly(value: Value) -> str:
    if value is None:
        return "∞"
    if isinstance(value, str):
        return {"nan": "NaN", "inf": "∞", "-inf": "−∞"}.get(value, "?")
    if isinstance(value, float):
        return f"{value:.6g}"
    return str(value)


def _spell_roughly(value: Value) -> str:
    """Where most values are roots or have costs in them, all their digits would not be legible."""
    if not isinstance(value, int | float) or (isinstance(value, int) and abs(value) < _LEGIBLE):
        return _spell_briefly(value)
    return f"{value:.4g}" if 1 / _LEGIBLE < abs(value) < _LEGIBLE / 10 else f"{value:.1e}"


def _spell_in_full(value: Value) -> str:
    return spell_exactly(value) if isinstance(value, int | float) else _spell_briefly(value)


def _path(sheet: Sheet, path: Sequence[Point]) -> Iterator[str]:
    """A line for each step between two stops on the sheet, and on each stop its number."""
    drawn = set(sheet.path)
    for step in pairwise(path):
        if drawn.issuperset(step):
            line = svg.polyline(map(sheet.place, step), "path")
            start, end = (stop[:-2] for stop in step)
            yield _in_slice(start, [line]) if start == end else svg.group([line], "between-slices")
    for number, stop in enumerate(path):
        if stop in drawn:
            place = sheet.place(stop)
            dot = svg.circle(place, _STOP_RADIUS, "stop")
            yield _in_slice(stop[:-2], [dot, svg.text(place, str(number), "on-stop", _INDEX_SIZE)])


def _view_box(top_left: Array, bottom_right: Array) -> list[int]:
    return [round(length) for length in (*top_left, *(bottom_right - top_left))]


def _frame(sheet: Sheet, slices: Sequence[Point]) -> tuple[Array, Array]:
    """The corners around these slices: the outermost cells' centres, and margins for the labels."""
    centres = []
    for slice_index in slices:
        centres.append(sheet.place_in(slice_index, *sheet.first))
        centres.append(sheet.place_in(slice_index, *sheet.last))
    left = 30 + 6 * len(str(sheet.bottom))  # wider for each digit of a row's index
    top = 56 if sheet.is_sliced else 40
    right = 40 if sheet.is_sliced else 26
    bottom = 26
    top_left = np.min(centres, axis=0) - np.array([left, top])
    bottom_right = np.max(centres, axis=0) + np.array([right, bottom])
    if sheet.is_sliced:  # a narrow slice's name reaches past its cells
        name_width = max(len(_spell_slice(sheet, index)) for index in sheet.slices) * _LETTER_WIDTH
        last_start = max(sheet.place_in(index, *sheet.first)[0] for index in slices)
        bottom_right[0] = max(bottom_right[0], last_start - _SLICE_NAME_OFFSET[0] + name_width)
    return top_left, bottom_right
