"""How slabs of an image get to the kernels, and their values into the map.

The kernels take packed planes in C order. Most maps are laid out so, and are written in place. Any
other is converted a slab at a time, so that the copies stay small.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numba import uint64

from lattices.geometry.domain import Array, no_distance, refuse_nan
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from lattices.geometry.packed import packed_rows, packed_shape
from lattices.transform import transposing
from lattices.transform.compiled import bare_kernel, inlined
from lattices.transform.host import CACHE_LINE_BYTES, REGISTER_BYTES
from lattices.transform.lanes import copy_every_second

SLAB_CELLS = 2**20  # bounds the memory for a slab's copies, and the work between progress reports
_CELLS_TO_TRANSPOSE = 2**24  # at a time


class Foreground(NamedTuple):
    """Packed planes of bytes that are zero on the background."""

    cells: Array  # flat and read-only, or numba would compile again for a read-only file
    plane_stride: int


class Staging:
    """For an image and a map that are packed, or whose lattice fills its box."""

    def __init__(self, image: Any, out: Array) -> None:
        self._image = image
        self._out = out
        self.shape: Vector = out.shape  # packed

    @property
    def cells_to_read(self) -> int:
        """At a time. In Fortran order, only many planes together have long runs in memory."""
        strides = getattr(self._image, "strides", None)
        is_interleaved = strides and 0 < strides[0] < CACHE_LINE_BYTES
        return _CELLS_TO_TRANSPOSE if is_interleaved else SLAB_CELLS

    def foreground(self, slab: slice) -> Foreground:
        return as_foreground(self._image[slab])

    def memory(self, planes: slice) -> Array:
        """The flat part of the map that these planes will overwrite."""
        return self._out[planes].ravel(order="K")

    @contextmanager
    def values(self, slab: slice) -> Iterator[Array]:
        """A flat array to fill with the slab's values."""
        part = self._out[slab]
        if part.flags.c_contiguous:
            yield part.reshape(-1)
            return
        values = np.empty(part.shape, part.dtype)
        yield values.reshape(-1)
        transposing.copy(part, values)


class BoxStaging(Staging):
    """For an image and a map of the whole box, of whose cells only some are lattice points."""

    def __init__(self, image: Any, out: Array, lattice: Lattice) -> None:
        super().__init__(image, out)
        self.shape = packed_shape(out.shape, lattice)
        self._strides = lattice.strides
        rows = packed_rows(lattice, out.shape)
        self._rows = _Rows(rows.in_box, rows.lengths, rows.columns, lattice.strides[-1])

    def _in_the_box(self, planes: slice) -> slice:
        return slice(planes.start * self._strides[0], planes.stop * self._strides[0])

    def _empty(self, slab: slice, dtype: Any) -> Array:
        return np.empty((slab.stop - slab.start) * prod(self.shape[1:]), dtype)

    def foreground(self, slab: slice) -> Foreground:
        box = super().foreground(self._in_the_box(slab))
        packed = self._empty(slab, np.uint8)
        _gather(self._rows, slab.start, box.cells, box.plane_stride * self._strides[0], packed)
        return Foreground(_read_only(packed), prod(self.shape[1:]))

    def memory(self, planes: slice) -> Array:
        return super().memory(self._in_the_box(planes))

    @contextmanager
    def values(self, slab: slice) -> Iterator[Array]:
        dtype = self._out.dtype
        packed = self._empty(slab, dtype)
        yield packed
        plane_stride = prod(self._out.shape[1:]) * self._strides[0]
        nothing = dtype.type(no_distance(dtype))
        _scatter(self._rows, slab.start, self.memory(slab), plane_stride, packed, nothing)


def as_foreground(block: Any) -> Foreground:
    """With no copy, if it is bytes in C order already."""
    array = np.asarray(block)
    if array.itemsize > 1:
        refuse_nan(array)
        array = array.astype(bool)  # in the order that it has
    array = array.view(np.uint8)
    plane_cells = array[0].size
    if array.flags.c_contiguous:
        return Foreground(_read_only(array.reshape(-1)), plane_cells)
    # Planes that are a large power of two apart would compete for one place in the cache.
    plane_stride = plane_cells + CACHE_LINE_BYTES
    planes = np.empty((len(array), plane_stride), np.uint8)
    transposing.copy(planes[:, :plane_cells].reshape(array.shape), array)
    return Foreground(_read_only(planes.reshape(-1)), plane_stride)


def _read_only(array: Array) -> Array:
    view = array.view()
    view.flags.writeable = False
    return view


class _Rows(NamedTuple):
    """Where the packed rows lie in the box."""

    starts: Array  # [phase, row]
    lengths: Array  # [phase, row]
    columns: int  # of a packed row
    step: int  # from a point to the next, in the box


@bare_kernel
def _gather(rows: _Rows, first_plane: int, box: Array, plane_stride: int, packed: Array) -> None:
    phases, count = rows.starts.shape
    for plane in range(packed.size // (count * rows.columns)):
        phase = (first_plane + plane) % phases
        for row in range(count):
            in_box = plane * plane_stride + rows.starts[phase, row]
            in_packed = (plane * count + row) * rows.columns
            length = rows.lengths[phase, row]
            if rows.step == 2:  # as on BCC and FCC. A vector may run over into the next row.
                for point in range(0, length, REGISTER_BYTES):
                    copy_every_second(packed, in_packed + point, box, in_box + 2 * point)
            else:
                for point in range(length):
                    packed[in_packed + point] = box[in_box + point * rows.step]


@bare_kernel
def _scatter(
    rows: _Rows, first_plane: int, box: Array, plane_stride: int, packed: Array, nothing: Any
) -> None:
    """Rows come in the box's order, so each cell is written once, and in turn."""
    phases, count = rows.starts.shape
    filled = 0
    for plane in range(packed.size // (count * rows.columns)):
        phase = (first_plane + plane) % phases
        for row in range(count):
            length = rows.lengths[phase, row]
            if length:
                in_box = plane * plane_stride + rows.starts[phase, row]
                in_packed = (plane * count + row) * rows.columns
                _fill(box, filled, in_box, nothing)
                if rows.step == 2:  # a constant step lets the compiler use vectors
                    _spread_out(box, in_box, 2, packed, in_packed, length, nothing)
                else:
                    _spread_out(box, in_box, rows.step, packed, in_packed, length, nothing)
                filled = in_box + (length - 1) * rows.step + 1
    _fill(box, filled, box.size, nothing)


@inlined
def _spread_out(
    box: Array, to: int, step: int, packed: Array, at: int, count: int, nothing: Any
) -> None:
    """`count` points of a row, with `nothing` between them."""
    for point in range(count - 1):
        box[uint64(to + point * step)] = packed[uint64(at + point)]
        for gap in range(1, step):
            box[uint64(to + point * step + gap)] = nothing
    box[uint64(to + (count - 1) * step)] = packed[uint64(at + count - 1)]


@inlined
def _fill(array: Array, start: int, stop: int, value: Any) -> None:
    for at in range(uint64(start), uint64(stop)):
        array[at] = value
