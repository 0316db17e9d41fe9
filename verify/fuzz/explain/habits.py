"""Conventions that a target may have without declaring them, and the evidence for each.

`probe` reports them, and a finding that one would explain names it.
"""

from dataclasses import replace

import numpy as np

from lattices.base.numbers import Number
from lattices.geometry.lattice import whole_periods
from lattices.masks.completion import is_complete
from lattices.masks.distances import NONE
from verify.cases.case import Case, image_with
from verify.contract.frame import WIDEST_SUSPECTED_FRAME, frame_around, has_an_inside, spell_frame
from verify.contract.values import as_a_marker, markers_among
from verify.fuzz.explain.model import Model, Sample
from verify.fuzz.explain.observation import read_distances
from verify.fuzz.explain.panel import sample_panel
from verify.fuzz.plan.entry import Sizes
from verify.fuzz.run.harness import Harness

# Of two cubes without background. A value that follows the size is no marker.
_EMPTY_SIDES = (5, 9)
_EMPTY_SIDES_PAST_3D = (3, 5)

_THIN_LENGTH = 9
_FAR_STRETCH = 1024.0

_FRAMES_IN_A_SIDE = 3  # of the panel's large image, so that a third of it is inside


def measures_to_the_other_cells(harness: Harness, like: Case) -> bool:
    """Whether one cell has distances around it only once zero and non-zero are swapped."""
    radius = max(like.mask.reach)
    swapped = replace(like, contract=like.contract.with_other_sources())
    if read_distances(harness, like, radius):
        return False
    return bool(read_distances(harness, swapped, radius))


def stays_inside_when_stretched(harness: Harness) -> bool:
    """Whether a spacing leaves the outside rule to be chosen, and the target's is not free.

    Stretched far enough, a mask such as z2:3,4 makes a zigzag cheaper than a straight line, and
    in a thin image that leaves the box. With no spacing, the two rules would give the same maps.
    """
    contract = harness.contract
    mask = contract.given_mask
    if contract.outside or mask is None or not contract.takes("spacing") or not is_complete(mask):
        return False
    thin = Sizes.of(contract.conventions).fit((1,) * (mask.ndim - 1) + (_THIN_LENGTH,))
    for axis in range(mask.ndim):
        spacing = tuple(_FAR_STRETCH if other == axis else 1.0 for other in range(mask.ndim))
        case = Case(image_with(thin, [(0,) * mask.ndim]), contract, spacing=spacing)
        if (case.exact != case.under("confined").exact).any():
            values = harness.map_of(case)
            return values is None or bool(case.wrong(values).any())
    return False


def maps_without_background(harness: Harness, like: Case) -> list[Sample]:
    """Two, or none if the target gives no map for such an image."""
    ndim = like.mask.ndim
    sizes = Sizes.of(like.contract.conventions)
    samples = []
    for side in _EMPTY_SIDES if ndim <= 3 else _EMPTY_SIDES_PAST_3D:
        shape = sizes.clip((sizes.least_judged - 1 + side,) * ndim)
        case = like.with_image(np.ones(shape, bool))
        values = harness.map_of(case)
        if values is None:
            return []
        samples.append(Sample(case, values))
    return samples


def marker_at_the_centre(samples: list[Sample]) -> Number | None:
    """The value that all these maps without background have there, out of any frame's reach."""
    markers = {as_a_marker(values[centre(case)]) for case, values in samples}
    return markers.pop() if len(markers) == 1 else None


def centre(case: Case) -> tuple[int, ...]:
    lattice = case.mask.lattice
    return tuple(side // 2 // lattice.period * lattice.period for side in case.shape)


def undeclared_marker(model: Model, samples: list[Sample]) -> Number | None:
    """The one value of the points that have no distance, if the model takes it for a fault."""
    markers: set[Number] = set()
    shapes = set()
    is_refused = False
    for case, values in samples:
        has_none = case.judged & (model.predict(case) == NONE)
        if has_none.any():
            markers |= markers_among(values[has_none])
            shapes.add(case.shape)
            is_refused |= bool(model.wrong(case, values)[has_none].any())
    return markers.pop() if is_refused and len(markers) == 1 and len(shapes) > 1 else None


def suspected_frame(model: Model, panel: list[Sample]) -> int | None:
    """The width of a narrow frame that holds each point of the panel that the model gets wrong."""
    thick = [sample for sample in panel if has_an_inside(sample.case.shape, 1)]
    if not model.misses(thick, allowed=0):
        return None
    width = max(frame_around(model.wrong(case, values), case.shape) for case, values in panel)
    largest_side = max(min(case.shape) for case, _ in panel)
    widest = min(WIDEST_SUSPECTED_FRAME, largest_side // _FRAMES_IN_A_SIDE)
    return width if width <= widest else None


def is_wrong_on_every_face(model: Model, panel: list[Sample]) -> bool:
    """A convention spares no side. A scan that skips its last row does."""
    faces = set()
    for case, values in panel:
        if has_an_inside(case.shape, 1):
            wrong = model.wrong(case, values)
            for axis in range(wrong.ndim):
                faces |= {(axis, end) for end in (0, -1) if np.take(wrong, end, axis).any()}
    return bool(panel) and len(faces) == 2 * panel[0].values.ndim


def is_right_inside(
    harness: Harness, model: Model, like: Case, width: int, *, clear_frame: bool = False
) -> bool:
    """On a panel of images that each have points inside a frame of this width.

    With `clear_frame`, none of them has background in the frame.
    """
    framed = replace(like, contract=like.contract.with_conventions(ignore_border=width))
    margin = whole_periods(width, like.mask.lattice) if clear_frame else 0
    panel = sample_panel(harness, framed, margin)
    return bool(panel) and not model.with_conventions(ignore_border=width).misses(panel, allowed=0)


def overlooked_frame(harness: Harness, model: Model, like: Case, panel: list[Sample]) -> int | None:
    """The width of a frame whose background is lost. Scans that keep their mask inside lose it."""
    width = max(*like.mask.reach, like.contract.frame)
    if (model.outside or like.outside) == "background":
        return None
    if not model.with_conventions(ignore_border=width).misses(panel, allowed=0):
        return None
    return width if is_right_inside(harness, model, like, width, clear_frame=True) else None


def spell_overlooked(width: int) -> str:
    return (
        f"It is right inside {spell_frame(width)}, but only while those hold no background, "
        "which --ignore-border does not excuse. Mend how it treats the border, or pad the image "
        "with foreground and crop the map."
    )
