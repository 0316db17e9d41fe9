"""The lines of a reproduction that build one call's inputs, each in its layout."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from verify.documents.base import Point, Shape
from verify.documents.findings import Conventions, Image
from verify.targets.worker import ARRAYS, FURTHER_INPUTS, LAYOUTS, layout_of

_MOST_LISTED_CELLS = 36  # past these, an array that is mostly one value is built from that


def further_inputs(image: Image, conventions: Conventions) -> list[str]:
    """Those that the contract takes. Our own transforms may get a domain under any contract."""
    given = {*conventions.takes, *(["domain"] if image.excluded else [])}
    return [name for name in FURTHER_INPUTS if name in given]


def array_names(image: Image, conventions: Conventions) -> list[str]:
    return [name for name in ("image", *further_inputs(image, conventions)) if name in ARRAYS]


def build_inputs(image: Image, conventions: Conventions, foreground: int) -> list[str]:
    further = further_inputs(image, conventions)
    lines = []
    if "spacing" in further:
        lines.append(f"spacing = {tuple(map(float, image.spacing or (1,) * len(image.shape)))}")
    if "domain" in further:
        lines += _build_domain(image)
    if "cost" in further and image.cost:
        lines += _build_array("cost", image.cost, image.shape, "np.float64")
    elif "cost" in further:
        lines.append(f"cost = np.ones({image.shape})")
    lines += _build_image(image, conventions, foreground)
    for name in array_names(image, conventions):
        layout = layout_of(name, image.layout)
        if layout != "c":
            lines.append(f"{name} = {LAYOUTS[layout].replace('image', name)}")
    return lines


def index(point: Point) -> str:
    return ", ".join(map(str, point))


def _build_domain(image: Image) -> list[str]:
    lines = [f"domain = np.ones({image.shape}, bool)"]
    if image.excluded:
        lines += [f"for point in {list(image.excluded)}:", "    domain[point] = False"]
    return lines


def _build_array(name: str, values: Sequence[float], shape: Shape, dtype: str) -> list[str]:
    ((usual, count),) = Counter(values).most_common(1)
    if len(values) <= _MOST_LISTED_CELLS or 2 * count < len(values):
        nested = np.array(values, object).reshape(shape).tolist()
        return [f"{name} = np.array({nested}, {dtype})"]
    others = {at: value for at, value in enumerate(values) if value != usual}
    return [
        f"{name} = np.full({shape}, {usual}, {dtype})",
        f"for at, value in {others}.items():",
        f"    {name}.flat[at] = value",
    ]


def _build_image(image: Image, conventions: Conventions, foreground: int) -> list[str]:
    dtype = f"np.dtype({conventions.dtype!r})"
    if image.labels:
        return _build_array("image", image.labels, image.shape, dtype)
    lines = [f"image = np.full({image.shape}, {foreground}, {dtype})"]
    if image.foreground_values:
        values = f"np.array({list(image.foreground_values)}, {dtype})"
        lines = [f"image = np.resize({values}, {image.shape})"]
    assignment = "image[{0}] = 0  # background"
    if conventions.distance_to == "nonzero":
        lines += ["nonzero = image", "image = np.zeros_like(nonzero)"]
        assignment = "image[{0}] = nonzero[{0}]  # it measures to here"
    if len(image.background) == 1:
        lines.append(assignment.format(index(image.background[0])))
    elif image.background:
        lines.append(f"for point in {list(image.background)}:")
        lines.append(f"    {assignment.format('point')}")
    return lines
