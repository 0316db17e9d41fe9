"""A finding's shortest path, in the box of its image, as a scene.

The scene holds the whole path and the cells that the finding stores. Past 3D it shows the three
axes along which the path goes farthest. Lengths are in pixels.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from lattices.geometry.domain import Array
from lattices.geometry.linear import spell
from verify.documents.base import Point
from verify.documents.findings import Cell, Finding
from verify.report import scene
from verify.report.contract_text import is_euclidean
from verify.report.ground import Ground
from verify.report.scene import Piece

_MOST_NUMBERED_STOPS = 12  # of a longer path, only the two ends get a number
_STOP_RADIUS = 9
_MARK_RADIUS = 13
_CELL_RADII = {"background": 6, "wrong": 5, "speck": 3, "wall": 6}

# Where each axis points in space, so that a slice first stands as in the panels.
_DIRECTIONS = np.array([scene.FORWARDS, scene.DOWN, scene.RIGHT])


class Route:
    """The three axes that are shown, and the part of space that is in view along them."""

    def __init__(self, finding: Finding) -> None:
        self._finding = finding
        reach = np.ptp(finding.path, axis=0)
        by_reach = sorted(range(len(finding.shape)), key=lambda axis: reach[axis])
        self._axes = sorted(by_reach[-3:])
        self._hidden_axes = sorted(by_reach[:-3])

        self._walls = Ground(finding).walls
        self._points = [*finding.path, *(cell.point for cell in finding.cells), *self._walls]
        drawn = np.array(self._points)[:, self._axes]
        low, high = drawn.min(axis=0), drawn.max(axis=0)
        self._centre = (low + high) / 2
        self._zoom = scene.RADIUS / float(np.linalg.norm(high - self._centre))

        # The corners of the image's part in view. The path may leave the image.
        self._last_in_image = np.array(finding.shape)[self._axes] - 1
        self._first = np.maximum(low, 0)
        self._last = np.minimum(high, self._last_in_image)

    @staticmethod
    def of(finding: Finding) -> "Route | None":
        """None if there is no path, or if the panels show it in a plane."""
        return Route(finding) if len(finding.shape) > 2 and len(finding.path) > 1 else None

    @property
    def caption(self) -> str:
        ranges = [f"{first}:{last + 1}" for first, last in zip(self._first, self._last)]
        way = "straight line" if is_euclidean(self._finding.mask_name) else "shortest path"
        words = f"{way} in [{', '.join(ranges)}]"
        if self._hidden_axes:
            words += f" of axes {', '.join(map(str, self._axes))}"
        return words

    def picture(self) -> str:
        path = self._finding.path
        steps = [scene.line(map(self._place, step), "path") for step in pairwise(path)]
        cells = [self._cell(cell) for cell in self._finding.cells if self._is_in_view(cell.point)]
        walls = [self._dot(wall, "wall") for wall in self._walls if self._is_in_view(wall)]
        layers = [
            list(self._planes()),
            list(self._edges()),
            cells + walls,
            steps,
            list(self._stops()),
            list(self._mark()),
            list(scene.compass(_DIRECTIONS, self._axes)),
        ]
        return scene.picture(layers, "shortest path")

    def _place(self, point: Point) -> Array:
        return self._in_space(np.array(point)[self._axes])

    def _in_space(self, coordinates: Array) -> Array:
        position: Array = (coordinates - self._centre) @ _DIRECTIONS * self._zoom
        return position

    def _is_in_view(self, point: Point) -> bool:
        """Along a hidden axis, cells would cover each other. Those at the path's end are shown."""
        end = self._finding.point or self._finding.path[-1]
        return all(point[axis] == end[axis] for axis in self._hidden_axes)

    def _edges(self) -> Iterator[Piece]:
        """The box of the part in view. An edge is dashed if it is no edge of the whole image."""
        corners = sorted(set(product(*zip(self._first, self._last))))
        for start, end in product(np.array(corners), repeat=2):
            along = start != end
            if along.sum() == 1 and (start <= end).all():
                on_a_face = (start == 0) | (start == self._last_in_image)
                style = "edge" if on_a_face[~along].all() else "edge cut"
                yield scene.line([self._in_space(start), self._in_space(end)], style)

    def _planes(self) -> Iterator[Piece]:
        """Where each slice of the panels lies. Past 3D, a slice may be no plane of the scene."""
        if self._hidden_axes:
            return
        (_, top, left), (_, bottom, right) = self._first, self._last
        outline = [(top, left), (top, right), (bottom, right), (bottom, left)]
        for index in sorted({point[0] for point in self._points}):
            corners = np.array([(index, row, column) for row, column in outline])
            yield replace(scene.face(self._in_space(corners), "plane"), slice_index=(index,))

    def _cell(self, cell: Cell) -> Piece:
        if cell.wrong:
            style = "wrong"
        elif cell.background:
            style = "background"
        else:
            style = "speck"
        return self._dot(cell.point, style)

    def _dot(self, point: Point, style: str) -> Piece:
        return scene.dot(self._place(point), _CELL_RADII[style], style, tooltip=spell(point))

    def _stops(self) -> Iterator[Piece]:
        """A numbered dot for each stop. Those that differ only along a hidden axis share one."""
        stops = list(enumerate(self._finding.path))
        if len(stops) > _MOST_NUMBERED_STOPS:
            stops = [stops[0], stops[-1]]
        at_place = defaultdict(list)
        for number, stop in stops:
            at_place[tuple(self._place(stop))].append((number, stop))
        for place, here in at_place.items():
            first_number, _ = here[0]
            words = f"{first_number}+" if len(here) > 1 else str(first_number)
            tooltip = ", ".join(f"{number}: {spell(stop)}" for number, stop in here)
            yield scene.dot(np.array(place), _STOP_RADIUS, "stop", tooltip=tooltip)
            yield scene.label(np.array(place), words, "on-stop")

    def _mark(self) -> Iterator[Piece]:
        if self._finding.point:
            yield scene.dot(self._place(self._finding.point), _MARK_RADIUS, "marked")
