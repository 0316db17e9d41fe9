"""From a file's values to foreground and background, with no silent guess."""

from dataclasses import dataclass, replace
from itertools import permutations
from math import isfinite
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lattices.base.errors import InputError
from lattices.files.alignment import Warn, aligned, lying_elsewhere
from lattices.files.choice import how_to_pick
from lattices.files.formats import read_map, read_picture
from lattices.files.picture import Picture, refuse_lossy
from lattices.geometry.domain import Cells, nonzero, refuse_nan, slabs
from lattices.masks.mask import Mask

_LUMA = np.array([0.299, 0.587, 0.114])  # the brightness of red, green and blue (Rec. 601)
_SLAB_CELLS = 2**22  # bounds the memory for looking through an image's values
_VALUES_SHOWN = 3  # enough to show that an image is not binary
_ANISOTROPY = 1.01  # sides of a voxel within this ratio count as equal


@dataclass(frozen=True)
class Selection:
    """Which values are foreground. With nothing chosen, the image must be binary."""

    threshold: float | None = None  # values above it
    label: int | None = None
    nonzero: bool = False
    invert: bool = False
    alpha: bool = False  # read the alpha channel, not the colours

    def __post_init__(self) -> None:
        if self.rules_given > 1:
            raise InputError("give only one of --threshold, --label and --nonzero")
        if self.threshold is not None and not isfinite(self.threshold):
            raise InputError(f"--threshold must be a finite number, not {self.threshold}")

    @property
    def rules_given(self) -> int:
        """How many of `threshold`, `label` and `nonzero` are chosen."""
        return [self.threshold is not None, self.label is not None, self.nonzero].count(True)


@dataclass(frozen=True)
class Foreground:
    """An image made binary block by block, so that a memory-mapped volume is never read whole."""

    values: Any
    selection: Selection
    dtype = np.dtype(bool)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.values.shape)

    def __getitem__(self, index: Any) -> Cells:
        """In the memory order of the values: NumPy would be slow to change it."""
        block = np.asarray(self.values[index])
        selection = self.selection
        refuse_nan(block)
        chosen: Cells
        if selection.threshold is not None:
            chosen = block > selection.threshold
        elif selection.label is not None:
            chosen = block == selection.label
        else:
            chosen = block.astype(bool, copy=False)
        return ~chosen if selection.invert else chosen

    def __array__(self, dtype: Any = None, copy: Any = None) -> Cells:
        return self[...]


def read_image(path: Path, mask: Mask, selection: Selection) -> Picture:
    """An image file, with `values` that are true on the foreground."""
    return as_binary(read_picture(path, mask.ndim), selection, path)


def as_binary(picture: Picture, selection: Selection, path: Path) -> Picture:
    if picture.is_lossy and selection.threshold is None:
        raise InputError(
            f"{path} is JPEG, which scatters false values around each edge. "
            "Give --threshold T, such as 127 for black and white."
        )
    values = _one_channel(picture, selection, path)
    if not selection.rules_given:
        _require_binary(values, path)
    return replace(picture, values=Foreground(values, selection), colour=False, alpha=None)


def as_labels(picture: Picture, selection: Selection, path: Path) -> Picture:
    """With `values` as the file has them: a palette's indices, or else a number for each colour."""
    if selection.threshold is not None or selection.label is not None or selection.invert:
        raise InputError(
            "--multi-label reads the labels as they are, so it takes no "
            "--threshold, --label or --invert"
        )
    refuse_lossy(picture, path, "labels")
    if picture.layers is not None:
        raise InputError(f"{path} has several layers of labels, and --multi-label needs just one")
    if picture.indices is not None:
        picture = replace(picture, values=picture.indices, colour=False)
    elif picture.colour:
        picture = replace(picture, values=_colour_numbers(picture.values), colour=False)
    return replace(picture, values=_one_channel(picture, selection, path), alpha=None)


def _colour_numbers(colours: Any) -> Any:
    channels = np.asarray(colours).reshape(-1, colours.shape[-1])
    _, numbers = np.unique(channels, axis=0, return_inverse=True)
    return np.where(channels.any(axis=1), numbers.ravel() + 1, 0).reshape(colours.shape[:-1])


class Overlay(NamedTuple):
    """A domain or a cost on the image's axes, and the files that it is from."""

    values: Any = None  # if none was given
    files: tuple[Path, ...] = ()


def read_cost(path: Path | None, image: Picture, warn: Warn) -> Overlay:
    """It may well be a photograph."""
    if path is None:
        return Overlay()
    picture = read_map(path, len(image.values.shape), holds="costs", may_be_lossy=True)
    return _laid_over(image, picture, path, warn)


def read_domain(path: Path | None, image: Picture, warn: Warn) -> Overlay:
    """The cells that are neither zero nor transparent."""
    if path is None:
        return Overlay()
    picture = read_picture(path, len(image.values.shape))
    refuse_lossy(picture, path, "domain")
    values = picture.values.any(axis=-1) if picture.colour else picture.values
    if picture.indices is not None and values.all():  # with no black, its palette is one of labels
        values = picture.indices
    if picture.alpha is not None:
        values = nonzero(values) & nonzero(picture.alpha)
    return _laid_over(image, replace(picture, values=values), path, warn)


def _laid_over(image: Picture, other: Picture, path: Path, warn: Warn) -> Overlay:
    warn(lying_elsewhere(path, other, image))
    return Overlay(aligned(other.values, other.geometry, image), other.files)


def _one_channel(picture: Picture, selection: Selection, path: Path) -> Any:
    """The values that the selection applies to: the alpha channel, or the greys."""
    alpha = picture.alpha
    if selection.alpha:
        if alpha is None:
            raise InputError(f"--alpha was given, but {path} has no alpha channel")
        return alpha
    if picture.indices is not None and (selection.nonzero or selection.label is not None):
        return picture.indices
    if picture.layers is not None:
        return _of_layers(picture, picture.layers, selection, path)
    values = _greys(picture, selection, path) if picture.colour else picture.values
    if not selection.rules_given and alpha is not None and _shows_another_shape(alpha, values):
        raise InputError(
            f"{path} has transparency that differs from its colours. Give --alpha if the opaque "
            "part is the foreground, or --threshold or --nonzero to go by the colours."
        )
    return values


def _of_layers(picture: Picture, layers: Any, selection: Selection, path: Path) -> Any:
    """Each layer numbers its own labels, so one number may stand for several segments."""
    if not selection.rules_given:
        raise InputError(
            f"{path} has segments in {len(layers)} layers. "
            f"Give --label N for one segment, or --nonzero for all. {_list_segments(picture, path)}"
        )
    if selection.label is None:
        return picture.values
    having = [layer for layer in layers if (layer == selection.label).any()]
    if selection.label and len(having) > 1:
        raise InputError(
            f"{path} has the label {selection.label} in {len(having)} layers, for different "
            f"segments. {_list_segments(picture, path)}"
        )
    return having[0] if selection.label and having else picture.values


def _list_segments(picture: Picture, path: Path) -> str:
    names = picture.segments
    return f"Its segments are {', '.join(names)}. {how_to_pick(path, names[0])}"


def _greys(picture: Picture, selection: Selection, path: Path) -> Any:
    colours = picture.values
    if not picture.has_colours:
        return colours[..., 0]
    if selection.label is not None:
        raise InputError(
            f"{path} is in colour, so --label names no value. Use --threshold or --nonzero."
        )
    return colours @ _LUMA


def _shows_another_shape(alpha: Any, values: Any) -> bool:
    if alpha.min() == alpha.max():
        return False
    transparent = alpha == 0
    background = values == 0
    return bool(np.any(transparent != background))


def _require_binary(values: Any, path: Path) -> None:
    """Accept one value, or zero and one other."""
    found = _distinct_values(values)
    nonzero(np.array(found))  # refuses NaN
    if len(found) < 2 or (len(found) == 2 and 0 in found):
        return
    more = " and perhaps more" if len(found) == _VALUES_SHOWN else ""
    raise InputError(
        f"{path} is not binary: it holds {_spell_values(found)}{more}. Give --threshold T for a "
        "grey image, --label N for one label, or --nonzero for all labels. "
        "If each label was measured by itself, check takes --multi-label."
    )


def _distinct_values(values: Any, most: int = _VALUES_SHOWN) -> list[Any]:
    """The first few distinct values. No more of the image is read than it takes to find them."""
    found: list[Any] = []
    for slab in slabs(values.shape, _SLAB_CELLS):
        block = np.asarray(values[slab]).ravel()
        unseen = np.ones(block.shape, bool)
        for value in found:
            unseen &= block != value
        while unseen.any() and len(found) < most:
            value = block[unseen.argmax()].item()
            found.append(value)
            unseen &= block != value
        if len(found) == most:
            break
    return found


def _spell_values(values: list[Any]) -> str:
    return ", ".join(f"{value:g}" for value in values)


def warnings_for(picture: Picture, mask: Mask | None) -> list[str]:
    """What may not be as the user means it. Give the mask if no spacing stretches it."""
    warnings = [picture.warning]
    if isinstance(picture.values, Foreground):
        warnings.append(_one_sided(picture.values))
    if mask:
        warnings.append(_anisotropy(picture, mask))
    return [warning for warning in warnings if warning]


def _one_sided(image: Foreground) -> str | None:
    """A warning if a threshold or a label leaves only foreground, or only background."""
    selection = image.selection
    if selection.threshold is not None:
        flag = f"--threshold {selection.threshold:g}"
    elif selection.label is not None:
        flag = f"--label {selection.label}"
    else:
        return None
    if len(_distinct_values(image, most=2)) == 2:
        return None
    values = _spell_values(_distinct_values(image.values))
    return f"{flag} does not divide the image, whose values include {values}"


def _anisotropy(picture: Picture, mask: Mask) -> str | None:
    """A warning if two axes differ in voxel size, while the mask treats them alike."""
    spacing = picture.geometry.spacing or ()
    if len(spacing) != mask.ndim or mask.ndim > 3 or not all(size > 0 for size in spacing):
        return None
    for longer, shorter in permutations(range(mask.ndim), 2):
        differ = spacing[longer] > spacing[shorter] * _ANISOTROPY
        if differ and _treats_alike(mask, longer, shorter):
            first, second = sorted((longer, shorter))
            sizes = ",".join(f"{size:.4g}" for size in spacing)
            return (
                f"the voxels measure {sizes}, but the mask treats axes {first} and {second} alike. "
                f"For weights that fit: chamfer-verify optimize {mask.lattice} "
                f"--vectors {mask.ndim} --max-weight 30 --spacing {sizes}"
            )
    return None


def _treats_alike(mask: Mask, first: int, second: int) -> bool:
    """Whether swapping two axes leaves the mask as it is."""
    for vector, weight in mask.steps.items():
        swapped = list(vector)
        swapped[first] = vector[second]
        swapped[second] = vector[first]
        if mask.steps.get(tuple(swapped)) != weight:
            return False
    return True
