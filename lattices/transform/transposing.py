"""Copying between two arrays whose elements are next to each other along different axes.

NumPy moves one element at a time there, and takes several times as long as both scans. Here a
square tile is read as a few vectors, transposed in registers, and written as a few vectors.

numba's cache does not see changes to emit.py. After one, delete the `__pycache__` beside it.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numpy.lib.stride_tricks import as_strided

from lattices.geometry.domain import Array
from lattices.transform import emit
from lattices.transform.compiled import bare_kernel
from lattices.transform.emit import operation
from lattices.transform.host import REGISTER_BYTES
from lattices.transform.lanes import prefetch_element

# Of a tile's side. Longer ones overlap more at the edges, and no longer fit the registers.
_TILE_BYTES = min(32, REGISTER_BYTES)
_MOST_TILE_SIDE = 16
_LEAST_TILE_SIDE = 4  # or for 8-byte elements all that fit
_WORTH_TILES = 2**13  # elements


def copy(target: Array, source: Array) -> None:
    """`target[...] = source`, for arrays of one shape and type. The target has no negative step."""
    written, read = _densest_axis(target), _densest_axis(source)
    if source.size < _WORTH_TILES or written is None or read is None or written == read:
        target[...] = source
        return
    most = min(_MOST_TILE_SIDE, _TILE_BYTES // source.itemsize)
    side = min(most, _power_of_two_up_to(min(source.shape[written], source.shape[read])))
    if side < min(most, _LEAST_TILE_SIDE):
        target[...] = source
        return
    others = [axis for axis in range(source.ndim) if axis not in (written, read)]
    _copy_tiles(
        _memory_of(target, writeable=True),
        _starts(target, others),
        target.strides[read] // target.itemsize,
        _memory_of(source, writeable=False),
        _starts(source, others),
        source.strides[written] // source.itemsize,
        (source.shape[written], source.shape[read]),
        (0,) * side,
    )


def _densest_axis(array: Array) -> int | None:
    """The axis along which elements touch. None if there is none, or the kernel cannot index it."""
    if any(stride < 0 or stride % array.itemsize for stride in array.strides):
        return None
    axes = enumerate(zip(array.shape, array.strides))
    return next((axis for axis, (side, step) in axes if side > 1 and step == array.itemsize), None)


def _power_of_two_up_to(number: int) -> int:
    return 1 << (number.bit_length() - 1)


def _memory_of(array: Array, *, writeable: bool) -> Array:
    """From its first element to its last, as flat integers: one kernel serves each size."""
    size = array.itemsize
    last = sum((side - 1) * stride for side, stride in zip(array.shape, array.strides)) // size
    return as_strided(array, (last + 1,), (size,), writeable=writeable).view(f"u{size}")


def _starts(array: Array, axes: list[int]) -> Array:
    """In `_memory_of` it, the first element for each index along these axes."""
    starts = np.zeros(1, np.int64)
    for axis in axes:
        along = np.arange(array.shape[axis]) * (array.strides[axis] // array.itemsize)
        starts = (starts[:, None] + along).ravel()
    return starts


@bare_kernel
def _copy_tiles(
    target: Array,
    target_starts: Array,
    target_stride: int,
    source: Array,
    source_starts: Array,
    source_stride: int,
    shape: tuple[int, int],
    tile: tuple[int, ...],
) -> None:
    """At each start, transpose a matrix of this shape. The length of `tile` is a tile's side."""
    rows, columns = shape
    side = len(tile)
    for matrix in range(source_starts.size):
        upcoming = source_starts[min(matrix + 1, source_starts.size - 1)]
        for next_row in range(0, rows, side):
            row = min(next_row, rows - side)  # the last tile overlaps the one before
            for ahead in range(row, row + side):
                prefetch_element(source, upcoming + ahead * source_stride)
            for next_column in range(0, columns, side):
                column = min(next_column, columns - side)
                read_at = source_starts[matrix] + row * source_stride + column
                write_at = target_starts[matrix] + column * target_stride + row
                _copy_tile(target, write_at, target_stride, source, read_at, source_stride, tile)


@operation
def _copy_tile(
    _typing: Any,
    target_type: Any,
    _write_at: Any,
    _target_stride: Any,
    source_type: Any,
    _read_at: Any,
    _source_stride: Any,
    tile: Any,
) -> Any:
    side = len(tile)
    vector_type = ir.VectorType(ir.IntType(source_type.dtype.bitwidth), side)

    def code(context: Any, builder: Any, _signature: Any, args: Any) -> None:
        target, write_at, target_stride, source, read_at, source_stride, _ = args

        def rows_of(array_type: Any, array: Any, first: Any, stride: Any) -> list[Any]:
            places = (builder.add(first, builder.mul(stride, stride.type(n))) for n in range(side))
            return [
                emit.address(context, builder, array_type, array, at, vector_type) for at in places
            ]

        reading = rows_of(source_type, source, read_at, source_stride)
        rows = _transposed(builder, [builder.load(pointer, align=1) for pointer in reading])
        for row, pointer in zip(rows, rows_of(target_type, target, write_at, target_stride)):
            builder.store(row, pointer, align=1)

    index = types.intp
    return types.void(target_type, index, index, source_type, index, index, tile), code


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Interleaving the upper rows with the lower ones rotates the bits of an element's place.

    After as many rounds as a row's number has bits, row and column have changed places.
    """
    half = len(rows) // 2
    for _ in range(half.bit_length()):
        pairs = zip(rows[:half], rows[half:])
        rows = [row for upper, lower in pairs for row in emit.interleave(builder, upper, lower)]
    return rows
