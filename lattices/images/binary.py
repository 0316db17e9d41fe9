"""From a file's values to foreground and background, with no silent guess."""

from dataclasses import dataclass, replace
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np

from lattices.domain import Array, Cells, nonzero, slabs
from lattices.errors import InputError
from lattices.images.formats import read_picture
from lattices.images.picture import Picture
from lattices.mask import Mask

_LUMA = np.array([0.299, 0.587, 0.114])


@dataclass(frozen=True)
class Selection:
    """Which values are foreground. With nothing chosen, the image must be binary."""

    threshold: float | None = None  # values above it
    label: int | None = None
    nonzero: bool = False
    invert: bool = False
    alpha: bool = False  # read the alpha channel, not the colours

    def __post_init__(self) -> None:
        if (self.threshold is not None) + (self.label is not None) + self.nonzero > 1:
            raise InputError("give only one of --threshold, --label and --nonzero")
        if self.threshold is not None and not isfinite(self.threshold):
            raise InputError(f"--threshold must be a finite number, not {self.threshold}")


@dataclass(frozen=True)
class Foreground:
    """An image that is made binary block by block, so that a memory-mapped volume is never read whole."""

    values: Any
    selection: Selection
    dtype = np.dtype(bool)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.values.shape)

    def __getitem__(self, index: Any) -> Cells:
        block, rule = np.asarray(self.values[index]), self.selection
        chosen = nonzero(block)  # refuses NaN
        if rule.threshold is not None:
            chosen = block > rule.threshold
        elif rule.label is not None:
            chosen = block == rule.label
        return ~chosen if rule.invert else chosen

    def __array__(self, dtype: Any = None, copy: Any = None) -> Cells:
        return self[...]


def _three_values(values: Any) -> list[Any]:
    """The distinct values, as far as the third."""
    found: list[Any] = []
    for run in slabs(values.shape, 2**22):
        block = np.asarray(values[run]).ravel()
        unseen = np.ones(block.shape, bool)
        for value in found:
            unseen &= block != value
        while unseen.any() and len(found) < 3:
            found.append(block[unseen.argmax()].item())
            unseen &= block != found[-1]
        if len(found) == 3:
            break
    return found


def _grey(picture: Picture, selection: Selection, path: Path) -> Any:
    values, alpha = picture.values, picture.alpha
    if selection.alpha:
        if alpha is None:
            raise InputError(f"--alpha was given, but {path} has no alpha channel")
        return alpha
    if picture.colour:
        if (values == values[..., :1]).all():
            values = values[..., 0]
        elif selection.label is not None:
            raise InputError(f"{path} is in colour, so --label names no value. Use --threshold or --nonzero.")
        else:
            values = values @ _LUMA
    unasked = selection == Selection(invert=selection.invert)
    if unasked and alpha is not None and alpha.min() != alpha.max() and np.any((alpha == 0) != (values == 0)):
        raise InputError(
            f"{path} has transparency that differs from its colours. Give --alpha if the opaque part is "
            "the foreground, or --threshold or --nonzero to go by the colours."
        )
    return values


def read_image(path: Path, mask: Mask, selection: Selection) -> Picture:
    """An image file, with `values` that are true on the foreground."""
    picture = read_picture(path, mask.ndim)
    values = _grey(picture, selection, path)
    if selection.threshold is None and selection.label is None and not selection.nonzero:
        found = _three_values(values)
        nonzero(np.array(found))
        if len(found) > 2 or (len(found) == 2 and 0 not in found):
            raise InputError(
                f"{path} is not binary: it holds {', '.join(f'{x:g}' for x in found)}"
                f"{' and perhaps more' * (len(found) > 2)}. Give --threshold T for a grey image, "
                "--label N for one label, or --nonzero for all labels."
            )
    return replace(picture, values=Foreground(values, selection), colour=False, alpha=None)


def anisotropy_warning(picture: Picture, mask: Mask) -> str | None:
    """A warning if two axes differ in voxel size, while the mask treats them alike."""
    spacing: Array = np.array(picture.geometry.spacing or ())
    if len(spacing) != mask.ndim or not (spacing > 0).all():
        return None
    for a, b in zip(*np.nonzero(spacing[:, None] > spacing * 1.01)):
        swap = [b if k == a else a if k == b else k for k in range(mask.ndim)]
        if all(mask.steps.get(tuple(v[k] for k in swap)) == w for v, w in mask.steps.items()):
            sizes = ",".join(f"{s:.4g}" for s in spacing)
            return (
                f"the voxels measure {sizes}, but the mask treats axes {min(a, b)} and {max(a, b)} alike. "
                f"For weights that fit: chamfer-verify optimize {mask.lattice} "
                f"--vectors {mask.ndim} --max-weight 30 --spacing {sizes}"
            )
    return None


def read_domain(path: Path | None, mask: Mask) -> Any:
    return None if path is None else read_image(path, mask, Selection(nonzero=True)).values
