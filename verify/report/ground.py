"""What lies under a finding's path: its walls, its cost and its labels, and how each is shown."""

from collections.abc import Iterable, Sequence
from math import prod

import numpy as np

from verify.documents.base import Point
from verify.documents.findings import Finding
from verify.report.contract_text import is_euclidean
from verify.report.words import spell_exactly

Legend = list[tuple[str, str]]  # each entry has a class of templates/style.css, and its meaning

_SHADES = 5  # the classes cost-0 and up, from pale to dark
_COLOURS = 8  # the classes label-0 and up
_SMALL_CELLS = 216  # in an image of at most so many, all walls are drawn
_LABEL_DIGITS = 5  # that fit into a cell


class Ground:
    def __init__(self, finding: Finding) -> None:
        self._finding = finding
        self._has_cost = "cost" in finding.conventions.takes
        shown = [cell.point for cell in finding.cells]
        self._shades = _shades(map(self._cost_at, shown)) if self._has_cost else {}
        labels = sorted({self._label_at(point) for point in shown} - {0})
        self._colours = {label: rank % _COLOURS for rank, label in enumerate(labels)}
        self.walls = _walls_near(shown, finding)

    @property
    def marks_border_points(self) -> bool:
        """They matter to scans of a mask, and their colour would hide a cost's or a label's."""
        return not (self._shades or self._colours or is_euclidean(self._finding.mask_name))

    def style(self, point: Point) -> str | None:
        """Of a foreground cell. A cost has the fill, if there are labels too."""
        if self._has_cost:
            return f"cost-{self._shades[self._cost_at(point)]}"
        if label := self._label_at(point):
            return f"label-{self._colours[label]}"
        return None

    def cost_words(self, point: Point) -> str:
        return f"{self._cost_at(point):.3g}" if self._has_cost else ""

    def label_words(self, point: Point) -> str:
        """A long label by its last digits. The legend and the tooltip have them all."""
        digits = str(self._label_at(point) or "")
        return digits if len(digits) <= _LABEL_DIGITS else "…" + digits[1 - _LABEL_DIGITS :]

    def tooltip(self, point: Point) -> str:
        parts = [str(point)]
        if label := self._label_at(point):
            parts.append(f"label {label}")
        if self._has_cost:
            parts.append(f"cost {spell_exactly(self._cost_at(point))}")
        return ", ".join(parts)

    def legend(self) -> Legend:
        entries = []
        if self.marks_border_points:
            entries.append(("border", "foreground border point"))
        if self._has_cost:
            entries += _cost_legend(self._shades)
        elif self._colours:
            entries += [(f"label-{k}", f"label {label}") for label, k in self._colours.items()]
        else:
            entries.append(("plain", "foreground"))
        if self.walls:
            entries.append(("wall", "wall"))
        return entries

    def _cost_at(self, point: Point) -> float:
        cost = self._finding.cost
        return cost[np.ravel_multi_index(point, self._finding.shape)] if cost else 1

    def _label_at(self, point: Point) -> int:
        labels = self._finding.labels
        return labels[np.ravel_multi_index(point, self._finding.shape)] if labels else 0


def _shades(costs: Iterable[float]) -> dict[float, int]:
    """By rank, since costs may be far apart. Only a cost of 0 is white."""
    distinct = sorted(set(costs))
    paid = [cost for cost in distinct if cost]
    levels = np.linspace(1, _SHADES - 1, len(paid)).round().astype(int).tolist()
    return dict.fromkeys(distinct, 0) | dict(zip(paid, levels))


def _cost_legend(shades: dict[float, int]) -> Legend:
    entries = []
    for level in sorted(set(shades.values())):
        costs = [cost for cost in shades if shades[cost] == level]
        ends = dict.fromkeys(f"{cost:.3g}" for cost in (min(costs), max(costs)))
        entries.append((f"cost-{level}", f"cost {' to '.join(ends)}"))
    return entries


def _walls_near(shown: Sequence[Point], finding: Finding) -> list[Point]:
    """In a large image: those among the cells that are shown, or right beside them."""
    if "domain" not in finding.conventions.takes or not shown:
        return []
    if prod(finding.shape) <= _SMALL_CELLS:
        return list(finding.excluded)
    first, last = np.min(shown, axis=0) - 1, np.max(shown, axis=0) + 1
    return [wall for wall in finding.excluded if (first <= wall).all() and (wall <= last).all()]
