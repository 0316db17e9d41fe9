"""Exact distances for images too large for the oracle's graph.

The production transform proposes them, and is not trusted: the local check confirms each map.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import prod
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

import numpy as np

from lattices.base.errors import InputError
from lattices.base.progress import Progress
from lattices.geometry.domain import Array, domain_cells, nonzero, padded, window
from lattices.masks.completion import box_steps
from lattices.masks.distances import NONE
from lattices.masks.mask import Mask
from lattices.transform import exact as production
from lattices.transform.box import distance_bound
from lattices.transform.host import ALL_CORES
from lattices.transform.stream import mapped
from verify.check.inputs import Inputs
from verify.check.local_pass import local_equation, solves
from verify.oracle.local import Equation

_IN_MEMORY = 2**24  # cells; the exact map of a larger box goes to a temporary file


def _confirm(equation: Equation, image: Any, exact: Array, domain: Any = None) -> None:
    """The transform has refused any map in which a sum that was cut off could hide a distance."""
    require_confirmed(solves(replace(equation, cut_off=True), Inputs(image, exact, domain)))


def require_confirmed(passed_the_local_check: bool) -> None:
    if not passed_the_local_check:
        raise AssertionError(
            "the production transform failed the local check. This is a bug in chamfer-verify."
        )


def confirmed_distances(image: Any, mask: Mask, outside: str, domain: Any = None) -> Array:
    """Exact distances in memory, as int64 in units of 1/mask.denominator."""
    equation = local_equation(mask, outside, whole_box=domain is None)
    if equation is None:
        return _free_distances(image, mask, domain)
    exact = production.exact_distances(image, mask, outside, domain)
    _confirm(equation, image, exact, domain)
    return exact


def _free_distances(image: Any, mask: Mask, domain: Any) -> Array:
    """Free paths cross what is not in the domain, so the check needs distances there too."""
    cells = domain_cells(image.shape, mask.lattice, domain)
    foreground = nonzero(image) | ~cells
    if box_steps(mask, "free"):
        exact = confirmed_distances(foreground, mask, "free")
    else:
        margins = production.detour(mask)
        wider = confirmed_distances(padded(foreground, margins, True), mask, "confined")
        exact = wider[window(margins, cells.shape)]
    return np.where(cells, exact, NONE)


def _is_large(shape: Sequence[int]) -> bool:
    return prod(shape) > _IN_MEMORY


def fills_memory(shape: Sequence[int], mask: Mask, outside: str, *, whole_box: bool) -> bool:
    """Whether the exact map is large, and yet cannot be made in a file."""
    return _is_large(shape) and not (whole_box and box_steps(mask, outside))


def _type_for(largest: int) -> type[np.signedinteger[Any]]:
    """A type that holds this distance. It is signed: the transform's sums may need the top bit."""
    for narrow in (np.int16, np.int32):
        if largest < np.iinfo(narrow).max:
            return narrow
    return np.int64


@contextmanager
def exact_map(
    image: Any,
    mask: Mask,
    outside: str,
    domain: Any,
    progress: Progress,
) -> Iterator[Array]:
    """Exact distances, in a file if they are many. Their type's maximum is "no distance"."""
    can_stream = _is_large(image.shape) and domain is None and box_steps(mask, outside)
    equation = local_equation(mask, outside, whole_box=True) if can_stream else None
    if equation is None:
        yield confirmed_distances(image, mask, outside, domain)
        return

    dtype = _type_for(distance_bound(equation.steps, image.shape))
    with TemporaryDirectory(prefix="chamfer-verify-") as folder:
        try:
            exact = mapped(Path(folder) / "exact.npy", image.shape, np.dtype(dtype))
        except OSError as error:
            raise InputError(
                f"cannot keep the exact map in {gettempdir()}: {error.strerror}. Set TMPDIR."
            ) from error
        in_units = Mask(mask.lattice, mask.steps, symmetry="none")
        production.distance_transform(
            image, in_units, outside=outside, out=exact, progress=progress, workers=ALL_CORES
        )
        _confirm(equation, image, exact)
        yield exact
