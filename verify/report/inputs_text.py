"""The rows that tell what a finding's calls were given."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from lattices.geometry.domain import spell_shape
from lattices.geometry.linear import spell, spell_some
from verify.documents.base import Shape
from verify.documents.findings import Finding, Image
from verify.report.words import Rows, is_custom, spell_exactly

_MOST_EARLIER_CALLS = 3  # that a finding lists,
_MOST_EARLIER_POINTS = 3  # and the background points that it lists for each
_MOST_EXCEPTIONS = 4  # cells that are named beside the value of all the others
_MOST_LISTED_CELLS = 36  # of an array that is spelled in full

_ALL_ONES = "1 everywhere"


def input_rows(finding: Finding) -> Rows:
    rows = []
    if is_custom(finding.mask_name):
        rows.append(("mask", finding.mask_name))
    rows.append(("background", _spell_background(finding)))
    if finding.excluded:
        label = "walls" if "domain" in finding.conventions.takes else "not in domain"
        rows.append((label, spell_some(finding.excluded)))
    rows += _further_rows(finding)
    if finding.layout != "c":
        rows.append(("layout", finding.layout))
    if values := finding.image.foreground_values:
        rows.append(("foreground", ", ".join(map(str, values))))
    rows += [("after", _spell_earlier(image)) for image in finding.earlier[-_MOST_EARLIER_CALLS:]]
    return rows


def _spell_background(finding: Finding) -> str:
    walls = set(finding.excluded)
    text = spell_some([point for point in finding.background if point not in walls]) or "none"
    if walled_in := [point for point in finding.background if point in walls]:
        text += f"; in walls, and so no source: {spell_some(walled_in)}"
    if finding.conventions.distance_to == "nonzero":
        text += "; only these cells of the input are not 0"
    return text


def _further_rows(finding: Finding) -> Rows:
    image, takes = finding.image, finding.conventions.takes
    rows = []
    if image.labels:
        rows.append(("labels", spell_array(image.labels, image.shape)))
    if "spacing" in takes:
        rows.append(("spacing", spell_spacing(image.spacing or (1,) * len(image.shape))))
    if "cost" in takes:
        rows.append(("cost", spell_array(image.cost, image.shape) if image.cost else _ALL_ONES))
    return rows


def _spell_earlier(image: Image) -> str:
    background = spell_some(image.background, _MOST_EARLIER_POINTS) or "none"
    parts = [spell_shape(image.shape), f"background {background}"]
    if image.excluded:
        parts.append(f"walls {spell_some(image.excluded, _MOST_EARLIER_POINTS)}")
    if image.spacing:
        parts.append(f"spacing {spell_spacing(image.spacing)}")
    for name, values in (("cost", image.cost), ("labels", image.labels)):
        if values:
            parts.append(f"{name} {spell_array(values, image.shape)}")
    return ", ".join(parts)


def spell_spacing(spacing: Sequence[float]) -> str:
    return f"({', '.join(map(spell_exactly, spacing))})"


def spell_array(values: Sequence[float], shape: Shape) -> str:
    """From the values of a box in C order, in the shortest of three ways.

    >>> spell_array((1, 0.5, 0, 2), (2, 2))
    '[[1, 0.5], [0, 2]]'
    >>> spell_array((1.0,) * 11 + (0.0,), (3, 4))
    '1, but 0 at (2,3)'
    >>> spell_array(range(100), (10, 10))
    '100 values from 0 to 99'
    """
    counts = Counter(values)
    ((usual, usual_count),) = counts.most_common(1)
    exceptions = len(values) - usual_count
    if not exceptions:
        return f"{spell_exactly(usual)} everywhere"
    if exceptions <= _MOST_EXCEPTIONS and usual_count > 2 * _MOST_EXCEPTIONS:
        others = [
            f"{spell_exactly(value)} at {spell(point)}"
            for point, value in zip(np.ndindex(*shape), values)
            if value != usual
        ]
        return f"{spell_exactly(usual)}, but {', '.join(others)}"
    if len(values) <= _MOST_LISTED_CELLS:
        return _nested(values, shape)
    return f"{len(counts)} values from {spell_exactly(min(counts))} to {spell_exactly(max(counts))}"


def _nested(values: Sequence[float], shape: Shape) -> str:
    if not shape:
        return spell_exactly(values[0])
    size = len(values) // shape[0]
    parts = [_nested(values[at : at + size], shape[1:]) for at in range(0, len(values), size)]
    return f"[{', '.join(parts)}]"
