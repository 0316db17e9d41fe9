"""Where on the page the points of a finding go.

An image's last two axes are the rows and columns on the page. Each value of the axes before them
is a slice, and the slices stand side by side. A 1D image is a single row. Lengths are in pixels.
"""

from collections.abc import Sequence
from math import cos, pi, sin

import numpy as np

from lattices.geometry.domain import Array
from verify.documents.base import Point
from verify.documents.findings import Finding
from verify.report.ground import Ground

CELL = 40  # from one cell's centre to the next
_HEXAGON_ROW = 0.866  # √3/2: from one row of hexagons to the next, in cells
_SLICE_GAP = 0.8  # between slices, in cells
_SLICE_NAME_HEIGHT = 10  # added to that gap, above a slice
_SHEET_WIDTH = 1050  # slices that would pass this start another line
_NEAR = 4  # a path is drawn whole if it stays within this many cells of those shown


class Sheet:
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

        height, width = (self.last - self.first + (1 + _SLICE_GAP)) * CELL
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
        place: Array = in_slice * CELL + self._slice_size * (position, line)
        return place

    def outline(self, point: Point, scale: float = 1) -> Array:
        """The corners of a point's cell."""
        if self.is_hexagonal:
            sides = 6
            radius = CELL / 3**0.5
        else:
            sides = 4
            radius = CELL / 2**0.5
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
