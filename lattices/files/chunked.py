"""Arrays in a Zarr store or an HDF5 file, which are read only as they are sliced."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from lattices.base.errors import InputError
from lattices.geometry.domain import Array

Selector = tuple[int | slice, ...]  # for each axis: one position, or slice(None) to keep the axis


@dataclass(frozen=True)
class Chunked:
    """Some axes of a stored array. Indexing the array itself would read all that is selected."""

    array: Any
    path: Path
    selector: Selector

    @classmethod
    def whole(cls, array: Any, path: Path) -> "Chunked":
        return cls(array, path, (slice(None),) * len(array.shape))

    @property
    def shape(self) -> tuple[int, ...]:
        return self._of_kept_axes(self.array.shape)

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def dtype(self) -> Any:
        return self.array.dtype

    @property
    def chunks(self) -> tuple[int, ...] | None:
        return self._of_kept_axes(self.array.chunks) if self.array.chunks else None

    def narrowed(self, selector: Selector) -> "Chunked":
        return replace(self, selector=self._in_the_array(selector))

    def __getitem__(self, index: Any) -> Array:
        try:
            return np.asarray(self.array[self._in_the_array(index)])
        except MemoryError:
            raise
        except Exception as error:  # each store and codec has its own
            raise InputError(f"cannot read {self.path}: {error}") from error

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return self[...]

    def _of_kept_axes(self, sides: Sequence[int]) -> tuple[int, ...]:
        return tuple(side for side, part in zip(sides, self.selector) if isinstance(part, slice))

    def _in_the_array(self, index: Any) -> Selector:
        """An index of integers, slices and an ellipsis, with the axes that are left out put in."""
        given = list(index) if isinstance(index, tuple) else [index]
        if Ellipsis not in given:
            given.append(Ellipsis)
        gap = given.index(Ellipsis)
        given[gap : gap + 1] = [slice(None)] * (self.ndim - len(given) + 1)
        parts = iter(given)
        return tuple(next(parts) if isinstance(part, slice) else part for part in self.selector)


def select(values: Any, selector: Selector) -> Any:
    """`values[selector]`, with nothing read."""
    return values.narrowed(selector) if isinstance(values, Chunked) else values[selector]
