"""A priority queue for kernels: a heap in two arrays, in which each entry has four children.

Entry i is the cell `cells[i]` with the distance `keys[i]`. The caller keeps the number of entries.
A cell whose distance is lowered gets a new entry, and its old one is then stale.

numba's cache does not see changes to this file. After one, delete the `__pycache__` of its users.
"""

from typing import Any

import numpy as np
from numba import uint64

from lattices.geometry.domain import Array
from lattices.transform.compiled import inlined

_CHILDREN = 4  # half the levels of a binary heap, and the keys of one level share a cache line


def new_heap(values: Array, steps: int) -> tuple[Array, Array]:
    """Keys and cells, with room for two entries for each value. Only what is used takes memory."""
    room = 2 * values.size + steps
    return np.empty(room, values.dtype), np.empty(room, np.int64)


@inlined
def push(keys: Array, cells: Array, count: int, key: Any, cell: int) -> None:
    """Add an entry to `count` others. Indices are unsigned: numba tests others for wrapping."""
    hole = uint64(count)
    while hole > 0:
        parent = (hole - uint64(1)) // uint64(_CHILDREN)
        if keys[parent] <= key:
            break
        keys[hole] = keys[parent]
        cells[hole] = cells[parent]
        hole = parent
    keys[hole] = key
    cells[hole] = cell


@inlined
def drop_least(keys: Array, cells: Array, count: int) -> None:
    """Remove entry 0, of `count`. The hole sinks to the bottom, and the last entry fills it."""
    last = uint64(count - 1)
    one = uint64(1)
    hole = uint64(0)
    first = one
    while first + uint64(_CHILDREN) <= last:
        # Comparisons are added, not branched on: the processor could not predict them.
        left = first + uint64(keys[first + one] < keys[first])
        third = first + uint64(2)
        right = third + uint64(keys[third + one] < keys[third])
        least = left + (right - left) * uint64(keys[right] < keys[left])
        keys[hole] = keys[least]
        cells[hole] = cells[least]
        hole = least
        first = hole * uint64(_CHILDREN) + one
    if first < last:  # the one entry that has some children, but not four
        least = first
        for child in range(first + one, last):
            if keys[child] < keys[least]:
                least = child
        keys[hole] = keys[least]
        cells[hole] = cells[least]
        hole = least
    push(keys, cells, hole, keys[last], cells[last])


@inlined
def drop_stale(keys: Array, cells: Array, count: int, values: Array) -> int:
    """Make room. Gives the number of entries left, which is at most one for each cell."""
    kept = 0
    for entry in range(count):
        if keys[entry] == values[cells[entry]]:
            push(keys, cells, kept, keys[entry], cells[entry])
            kept += 1
    return kept
