"""A finding's pictures, as SVG: its input, the expected map and the actual one.

An image's last two axes are the rows and columns on the page. Each value of the axes before them
is a slice, and the slices stand side by side. A 1D image is a single row. Lengths are in pixels.
All that lies in a slice is marked with it, so that a script can show one slice at a time.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from math import cos, pi, sin

import numpy as np

from lattices.geometry.domain import Array
from verify.documents.base import Point, Value
from verify.documents.findings import Cell, Finding
from verify.report import svg
from verify.report.contract_text import is_euclidean
from verify.report.ground import Ground, Legend

PANELS = ("input", "expected", "actual")
_NEAREST_CAPTIONS = {"expected": "distance of the nearest", "actual": "distance of the named"}

_CELL = 40  # from one cell's centre to the next
_HEXAGON_ROW = 0.866  # √3/2: from one row of hexagons to the next, in cells
_SLICE_GAP = 0.8  # between slices, in cells
_SLICE_NAME_HEIGHT = 10  # added to that gap, above a slice
_SHEET_WIDTH = 1050  # slices that would pass this start another line
_NEAR = 4  # a path is drawn whole if it stays within this many cells of those shown

_MARK_SCALE = 0.94  # the mark on the wrong point lies just inside its cell
_NAMED_SCALE = 0.8  # and that on the cell which the target named, inside it
_STOP_RADIUS = 9

# Font sizes. Long numbers get smaller type, so that size × characters stays within the room.
_VALUE_SIZE = 13
_VALUE_ROOM = 60
_INDEX_SIZE = 10
_INDEX_ROOM = 55
_SLICE_NAME_SIZE = 11
_GROUND_SIZE = 9
_LETTER_WIDTH = 6  # at most, in a slice's name

# How far left of a cell's centre, and above it, each label stands.
_COLUMN_INDEX_OFFSET = (0, 30)
_ROW_INDEX_OFFSET = (25, 0)
_SLICE_NAME_OFFSET = (20, 46)
_COST_OFFSET = (0, 14)  # these two leave room for a path's stop
_LABEL_OFFSET = (0, -14)


def finding_panel(finding: Finding, panel: str) -> str:
    """The input with its ground and the shortest path, or the expected or the actual map."""
    sheet = _Sheet(finding)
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
    indices = zip(*_Sheet(finding).slices)
    return [axis for axis, along_axis in enumerate(indices) if len(set(along_axis)) > 1]


class _Sheet:
    """Where on the page the points of a finding go."""

    def __init__(self, finding: Finding) -> None:
        self.shape = finding.shape
        self.is_sliced = len(finding.shape) > 2
        self.is_hexagonal = (finding.mask or {}).get("lattice") == "hex"
        self.ground = Ground(finding)
        self.shown = shown = [cell.point for cell in finding.cells] + self.ground.walls
        self.path = _path_to_draw(finding.path, shown)

        # The first and last row and column of all that is drawn. The path may leave the image.
        drawn = shown + self.path
        self.slices = sorted({point[:-2] for point in drawn})
        self.first = np.min([_row_and_column(point) for point in drawn], axis=0)
        self.last = np.max([_row_and_column(point) for point in drawn], axis=0)

        # The rows and columns that get an index. They stay within the image.
        last_in_image = _row_and_column([side - 1 for side in finding.shape])
        self.top, self.left = np.min([_row_and_column(point) for point in shown], axis=0)
        self.bottom, self.right = np.minimum(self.last, last_in_image)

        height, width = (self.last - self.first + (1 + _SLICE_GAP)) * _CELL
        self._slice_size = np.array([width, height + _SLICE_NAME_HEIGHT])
        self._slices_per_line = max(1, int(_SHEET_WIDTH // width))

    def place(self, point: Point) -> Array:
        """The centre of a point's cell."""
        return self.place_in(point[:-2], *_row_and_column(point))

    def place_in(self, slice_index: Point, row: int, column: int) -> Array:
        down, across = (row, column) - self.first
        if self.is_hexagonal:
            in_slice = np.array([across + down / 2, down * _HEXAGON_ROW])
        else:
            in_slice = np.array([across, down])
        line, position = divmod(self.slices.index(slice_index), self._slices_per_line)
        place: Array = in_slice * _CELL + self._slice_size * (position, line)
        return place

    def outline(self, point: Point, scale: float = 1) -> Array:
        """The corners of a point's cell."""
        if self.is_hexagonal:
            sides = 6
            radius = _CELL / 3**0.5
        else:
            sides = 4
            radius = _CELL / 2**0.5
        angles = (2 * np.arange(sides) + 1) * pi / sides
        directions = np.array([(cos(angle), sin(angle)) for angle in angles])
        corners: Array = self.place(point) + directions * radius * scale
        return corners


def _row_and_column(point: Sequence[int]) -> tuple[int, int]:
    if len(point) == 1:
        return 0, point[0]
    return point[-2], point[-1]


def _path_to_draw(path: Sequence[Point], shown: list[Point]) -> list[Point]:
    """The whole path if it stays near the cells shown, or else its stops among them."""
    if all(_is_near(stop, shown) for stop in path):
        return list(path)
    return [stop for stop in path if stop in shown]


def _is_near(point: Point, others: list[Point]) -> bool:
    return any(_cells_apart(point, other) <= _NEAR for other in others)


def _cells_apart(point: Point, other: Point) -> int:
    return max(abs(a - b) for a, b in zip(point, other))


def _in_slice(slice_index: Point, parts: Iterable[str]) -> str:
    return svg.group(parts, "slice", data={"slice": slice_index})


def _cells_and_labels(
    sheet: _Sheet, slice_index: Point, finding: Finding, panel: str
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
            yield _map_cell(sheet, cell, panel, finding.conventions.returns)


def _box_and_indices(sheet: _Sheet, slice_index: Point) -> Iterator[str]:
    """A slice's backdrop, which shows where a cell is no point, and its numbered edges."""
    if not sheet.is_hexagonal:
        first = sheet.place_in(slice_index, sheet.top, sheet.left)
        last = sheet.place_in(slice_index, sheet.bottom, sheet.right)
        yield svg.rectangle(first - _CELL / 2, last - first + _CELL, "box")
    for column in range(sheet.left, sheet.right + 1):
        place = sheet.place_in(slice_index, sheet.top, column) - _COLUMN_INDEX_OFFSET
        size = min(_INDEX_SIZE, _INDEX_ROOM / len(str(column)))
        yield svg.text(place, str(column), "index", size)
    if len(sheet.shape) > 1:
        for row in range(sheet.top, sheet.bottom + 1):
            place = sheet.place_in(slice_index, row, sheet.left) - _ROW_INDEX_OFFSET
            yield svg.text(place, str(row), "index end", _INDEX_SIZE)


def _spell_slice(sheet: _Sheet, slice_index: Point) -> str:
    name = f"[{', '.join(map(str, slice_index))}, :, :]"
    if not all(0 <= index < side for index, side in zip(slice_index, sheet.shape)):
        name += " outside"
    return name


def _slice_name(sheet: _Sheet, slice_index: Point) -> str:
    place = sheet.place_in(slice_index, *sheet.first) - _SLICE_NAME_OFFSET
    return svg.text(place, _spell_slice(sheet, slice_index), "index start", _SLICE_NAME_SIZE)


def _wall(sheet: _Sheet, wall: Point, finding: Finding) -> str:
    """Crossed out. A background cell in a wall keeps a dot of its colour."""
    corners = sheet.outline(wall)
    parts = [svg.polygon(corners, "wall", tooltip=f"{wall}, wall")]
    opposite = len(corners) // 2
    parts += [svg.polyline(corners[k::opposite], "hatch") for k in range(opposite)]
    if wall in finding.background:
        parts.append(svg.circle(sheet.place(wall), _STOP_RADIUS, "background"))
    return "".join(parts)


def _input_cell(sheet: _Sheet, cell: Cell) -> str:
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


def _map_cell(sheet: _Sheet, cell: Cell, panel: str, returns: str | None) -> str:
    value = cell.expected if panel == "expected" else cell.actual
    style = "background" if cell.background else "plain"
    if returns == "signed":  # there the background has distances too
        style = "negative" if isinstance(value, int | float) and value < 0 else "plain"
    if cell.wrong:
        style = "right" if panel == "expected" else "wrong"
    tile = svg.polygon(sheet.outline(cell.point), style, tooltip=str(cell.point))
    words = _spell_briefly(value)
    if returns == "nearest" and value in (None, "nan"):
        words = "none"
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


def _path(sheet: _Sheet, path: Sequence[Point]) -> Iterator[str]:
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


def _frame(sheet: _Sheet, slices: Sequence[Point]) -> tuple[Array, Array]:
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
