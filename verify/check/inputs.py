"""The arrays of a check, as the calling process sees them. That view is what a verdict is about."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lattices.base.arguments import several
from lattices.base.errors import InputError, import_extra
from lattices.base.numbers import positive
from lattices.files.binary import Foreground, Selection
from lattices.geometry.domain import Array, Cells, as_image, nonzero, sliceable, spell_shape
from lattices.geometry.lattice import Lattice
from lattices.geometry.linear import Vector
from verify.contract.frame import has_an_inside, inside_the_frame
from verify.oracle.local import Region, regions

NAMES = ("the image", "the map", "the domain")  # of the fields of `Inputs`, for messages
_REVERSED = (
    ". The axes seem reversed, as between a NIfTI file and an array from SimpleITK. "
    "Save the transposed array, or save both in one format."
)


class Inputs(NamedTuple):
    image: Any
    values: Any
    domain: Any = None

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.image.shape)

    def swapped(self) -> "Inputs":
        """With foreground and background swapped. Nothing is read for that."""
        image = self.image
        if not isinstance(image, Foreground):
            image = Foreground(image, Selection(nonzero=True))
        selection = replace(image.selection, invert=not image.selection.invert)
        return self._replace(image=replace(image, selection=selection))


def as_inputs(
    image: ArrayLike,
    distances: ArrayLike,
    domain: ArrayLike | None,
    lattice: Lattice,
    *,
    coordinates: bool = False,
) -> Inputs:
    """A user's arrays, if they fit the lattice and each other. None of them is read yet.

    With `coordinates`, the map may also have a first axis with one entry for each of the image's.
    """
    shape = tuple(as_image(readable(image, NAMES[0]), lattice).shape)
    given = (image, distances) if domain is None else (image, distances, domain)
    arrays = [readable(array, name) for array, name in zip(given, NAMES)]
    stacked = (len(shape), *shape)
    for array, name in zip(arrays, NAMES):
        may_be_stacked = coordinates and name == NAMES[1]
        if tuple(array.shape) != shape and not (may_be_stacked and tuple(array.shape) == stacked):
            if may_be_stacked:
                advice = f". Nearest sources have that shape, or {spell_shape(stacked)}."
            else:
                advice = _REVERSED if tuple(array.shape) == shape[::-1] else ""
            raise InputError(
                f"{name} is {spell_shape(array.shape) or 'a single number'}, "
                f"and the image is {spell_shape(shape)}{advice}"
            )
    return Inputs(*arrays)


def as_spacing(value: object, ndim: int) -> tuple[float, ...]:
    """A length for each axis, from a list or from a text such as 1,1,2.5."""
    given = value.split(",") if isinstance(value, str) else several(value, "the spacing")
    if len(given) != ndim:
        raise InputError(f"the spacing has {len(given)} values, and the image {ndim} axes")
    return tuple(float(positive(length, "a spacing")) for length in given)


def readable(given: Any, name: str) -> Any:
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        raise InputError(f"{name} has masked cells. Fill them, and leave them out with a domain.")
    try:
        array = sliceable(given, name)
    except TypeError as error:
        raise InputError(f"{name} is no array that NumPy can read: {error}") from error
    if isinstance(array, np.ndarray):
        return array if isinstance(array, np.memmap) else np.asarray(array)
    if isinstance(array, Foreground):
        return array
    if not all(isinstance(side, int | np.integer) for side in getattr(array, "shape", [None])):
        raise InputError(f"{name} has no known shape. Call compute_chunk_sizes on a Dask array.")
    _require_store(array, name)
    return Lazy(array, name)


def _require_store(array: Any, name: str) -> None:
    """A Zarr array whose folder is gone reads as its fill value."""
    folder = getattr(getattr(array, "store", None), "root", None)
    if isinstance(folder, Path) and not folder.exists():
        raise InputError(f"cannot read {name}: there is no {folder.absolute()}")


@dataclass(frozen=True)
class Lazy:
    """A Zarr or Dask array, or the like. The process that slices it also does the reading."""

    array: Any
    name: str

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.array.shape)

    @property
    def dtype(self) -> Any:
        return self.array.dtype

    @property
    def chunks(self) -> Any:
        return getattr(self.array, "chunks", None)

    def __getitem__(self, index: Any) -> Array:
        try:
            part = self.array[index]
            is_dask = hasattr(part, "__dask_graph__") and getattr(part, "chunks", None)
            values = _computed_here(part) if is_dask else np.asarray(part)
            _require_shape(values, np.broadcast_to(False, self.shape)[index].shape)
        except Exception as error:  # each store and codec has its own
            raise InputError(f"cannot read {self.name}: {error}") from error
        if values.dtype.hasobject:  # as a sparse matrix does
            raise InputError(f"{self.name} is no array that NumPy can read. Make it a dense one.")
        return values

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return self[...]


def _computed_here(part: Any) -> Array:
    """Left to itself, Dask would have a default client's workers read it, wherever they are.

    Only chunks that were persisted on a cluster are fetched from there.
    """
    dask = import_extra("dask", "dask")
    part = getattr(part, "data", part)  # xarray keeps its Dask array there
    needed = part.__dask_graph__().cull(set(dask.core.flatten(part.__dask_keys__())))
    persisted = {key: task.result() for key, task in needed.items() if hasattr(task, "result")}
    if not persisted:
        (part,) = dask.optimize(part)  # so that it reads no more than was asked for
        needed = part.__dask_graph__()
    graph = dict(needed) | persisted
    return np.block(_as_lists(dask.get(graph, part.__dask_keys__()), part.chunks))


def _as_lists(blocks: Any, chunks: Sequence[Vector], shape: Vector = ()) -> Any:
    """Nested blocks, if each has the shape that `chunks` declares. Dask does not check that."""
    if not chunks:
        _require_shape(blocks, shape)
        return blocks
    lengths, *further = chunks
    return [_as_lists(inner, further, (*shape, side)) for inner, side in zip(blocks, lengths)]


def _require_shape(chunk: Any, declared: Vector) -> None:
    if np.shape(chunk) != declared:
        found = spell_shape(np.shape(chunk)) or "a single number"
        raise InputError(f"a chunk is {found}, where the array declares {spell_shape(declared)}")


def corner(region: Region) -> tuple[int, ...]:
    return tuple(span.start for span in region)


def sides(region: Region) -> tuple[int, ...]:
    return tuple(span.stop - span.start for span in region)


def points_of(region: Region, lattice: Lattice, domain: Array | None) -> Cells:
    """The cells of a region that are on the lattice, and in this part of the domain."""
    cells = lattice.cells(sides(region), corner(region))
    return cells if domain is None else cells & nonzero(domain)


def parts_to_compare(inputs: Inputs) -> Iterator[Region]:
    """Regions that tile the map, and need no halo."""
    return regions(inputs.values, (0,) * len(inputs.shape))


def has_points(inputs: Inputs, lattice: Lattice, frame: int = 0) -> bool:
    """Whether any cell is on the lattice, in the domain, and inside a frame of this width."""
    if not has_an_inside(inputs.shape, frame):
        return False
    if inputs.domain is None and not frame:
        return True
    for region in parts_to_compare(inputs):
        domain = None if inputs.domain is None else inputs.domain[region]
        points = points_of(region, lattice, domain)
        if inside_the_frame(points, frame, inputs.shape, corner(region)).any():
            return True
    return False
