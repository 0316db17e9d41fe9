"""Two scans over a box, slab by slab, in the memory of the map and a few planes.

Between the scans the values, which may be narrower than the map's, sit in the map's own memory, at
the end where the second scan will come last. So that overwrites only what it has already read.

Two threads each take half of the planes. Their first scans start at the two ends, and meet in the
middle. There they swap rings, and their second scans go back out:

    first scan     |  ───────▶ | ◀───────  |
    second scan    |  ◀─────── | ───────▶  |

Within a plane, both go forward first and backward then. That is exact if each distance is reached
by a monotone path, whose steps can be taken in any order. A path within one half has that half's
two scans. One that crosses the middle never steps back. So its forward steps within a plane can go
first, in the one half's first scan, and its backward ones last, in the other half's second.
"""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from math import prod
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from lattices.base.progress import Progress
from lattices.geometry.domain import Array, no_distance, slabs
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from lattices.geometry.packed import packed_shape
from lattices.masks.mask import Steps
from lattices.transform import staging
from lattices.transform.finishing import final_values
from lattices.transform.kernels import first_scan, second_scan
from lattices.transform.ring import Scale, plan_for
from lattices.transform.staging import BoxStaging, Staging

Work = Iterator[int]  # it is done as it is iterated, and gives the number of planes of each slab


class Scans(NamedTuple):
    """What two scans compute, but for their image."""

    lattice: Lattice
    box: Vector
    steps: Steps
    scale: Scale
    unit: int = 1  # the map's values are divided by this


def sweep(
    image: Any,
    out: Array,
    scans: Scans,
    *,
    in_halves: bool = False,
    progress: Progress | None = None,
) -> int:
    """Write the two-scan map into `out`. Gives its largest value, undivided.

    `image` and `out` both have the shape of the box, or both its packed shape. `out` is in C order,
    or where the lattice fills its box that with its axes in another order. Its type is no narrower
    than the lanes'. With `in_halves`, the steps must be complete.
    """
    if scans.lattice.ndim == 1:
        return _sweep_line(image, out, scans)
    is_packed = out.shape == packed_shape(scans.box, scans.lattice)
    stage = Staging(image, out) if is_packed else BoxStaging(image, out, scans.lattice)
    planes = stage.shape[0]
    # If a plane's cells are all over the map, its values can be written only once all are known.
    is_interleaved = planes > 1 and out.strides[0] * len(out) != out.nbytes
    if is_interleaved or not in_halves or planes == 1:
        whole = _Part(stage, scans, out.dtype, slice(0, planes), at_once=is_interleaved)
        report = _Report(progress, planes, planes)
        report.follow(whole.first())
        report.follow(whole.second(starts_here=True))
        return whole.largest

    middle = (planes + 1) // 2
    upper = _Part(stage, scans, out.dtype, slice(0, middle))
    lower = _Part(stage, scans, out.dtype, slice(middle, planes))
    report = _Report(progress, middle, planes)
    with ThreadPoolExecutor(1) as helper:
        _side_by_side(helper, report, upper.first(), lower.first())
        upper.ring, lower.ring = lower.ring, upper.ring
        seconds = (part.second(starts_here=False) for part in (upper, lower))
        _side_by_side(helper, report, *seconds)
    return max(upper.largest, lower.largest)


class _Part:
    """All planes of the box, or half of them. The later half is scanned as its mirror image."""

    def __init__(
        self,
        stage: Staging,
        scans: Scans,
        dtype: np.dtype[Any],
        planes: slice,
        *,
        at_once: bool = False,
    ) -> None:
        self._stage = stage
        self._planes = planes
        self._at_once = at_once
        self._is_mirrored = planes.start > 0
        self._plan = plan_for(*scans[:4], mirrored=self._is_mirrored)
        self._final_values = final_values(dtype, scans.unit)
        self.ring = self._plan.new_ring()
        self.largest = 0

        self._plane_cells = prod(stage.shape[1:])
        cells = (planes.stop - planes.start) * self._plane_cells
        lanes = stage.memory(planes).view(scans.scale.lane_type)
        self._halfway = lanes[-cells:] if self._is_mirrored else lanes[:cells]

    def _slabs(self, cells: int, *, ascending: bool) -> list[slice]:
        first, stop = self._planes.start, self._planes.stop
        own = slabs((stop - first, self._plane_cells), cells)
        found = [slice(first + slab.start, first + slab.stop) for slab in own]
        return found if ascending else found[::-1]

    def _halfway_in(self, slab: slice) -> Array:
        start, stop = (plane - self._planes.start for plane in (slab.start, slab.stop))
        return self._halfway[start * self._plane_cells : stop * self._plane_cells]

    def first(self) -> Work:
        scan, leaps = self._plan.first
        order = self._slabs(self._stage.cells_to_read, ascending=not self._is_mirrored)
        for slab in order:
            cells, plane_stride = self._stage.foreground(slab)
            halfway = self._halfway_in(slab)
            is_first = slab is order[0]
            planes = (slab.start, slab.stop)
            first_scan(scan, leaps, self.ring, is_first, planes, cells, plane_stride, halfway)
            yield slab.stop - slab.start

    def second(self, *, starts_here: bool) -> Work:
        scan, leaps = self._plan.second
        nothing, unit = self._final_values
        cells = self._halfway.size if self._at_once else staging.SLAB_CELLS
        order = self._slabs(cells, ascending=self._is_mirrored)
        for slab in order:
            halfway = self._halfway_in(slab)
            if self._is_mirrored and slab is order[-1]:
                halfway = halfway.copy()  # the last plane is written from its end, where this lies
            is_first = starts_here and slab is order[0]
            planes = (slab.start, slab.stop)
            with self._stage.values(slab) as values:
                largest = second_scan(
                    scan, leaps, self.ring, is_first, planes, halfway, values, nothing, unit
                )
            self.largest = max(self.largest, largest)
            yield slab.stop - slab.start


class _Report:
    """Tells the caller's `progress` how far the calling thread is with its own planes."""

    def __init__(self, progress: Progress | None, own_planes: int, planes: int) -> None:
        self._progress = progress
        self._own_planes = own_planes
        self._planes = planes
        self._done = 0

    def follow(self, work: Work) -> None:
        for planes in work:
            self._done += planes
            if self._progress:
                self._progress(self._done * self._planes // self._own_planes, 2 * self._planes)


def _side_by_side(helper: Executor, report: _Report, own: Work, other: Work) -> None:
    """The helper does the other work, and stops with its slab if this thread is interrupted."""
    is_given_up = Event()

    def do_the_other() -> None:
        for _ in other:
            if is_given_up.is_set():
                return

    done = helper.submit(do_the_other)
    try:
        report.follow(own)
        done.result()
    finally:
        is_given_up.set()


def _sweep_line(image: Any, out: Array, scans: Scans) -> int:
    """The kernels want planes and rows, so the points of a line become one row of a square grid."""
    index = scans.lattice.index
    stride = index if out.shape == scans.box else 1
    row = np.asarray(image)[None, ::stride]
    row_steps: Steps = {(0, x // index): weight for (x,), weight in scans.steps.items()}
    values = np.empty(row.shape, out.dtype)
    grid = Lattice.parse("z2")
    largest = sweep(row, values, scans._replace(lattice=grid, box=row.shape, steps=row_steps))
    out[:] = no_distance(out.dtype)
    out[::stride] = values[0]
    return largest
