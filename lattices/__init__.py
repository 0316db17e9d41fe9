"""Lattices, chamfer masks, and an exact distance transform."""

from typing import TYPE_CHECKING

from lattices.lazy import attributes

if TYPE_CHECKING:
    from lattices.accuracy import mask_error
    from lattices.domain import border_points
    from lattices.errors import InputError
    from lattices.lattice import Lattice
    from lattices.mask import Mask
    from lattices.norm import closed_form
    from lattices.packed import pack, unpack
    from lattices.scan import two_scan
    from lattices.transform import distance_transform

__all__ = [
    "InputError",
    "Lattice",
    "Mask",
    "border_points",
    "closed_form",
    "distance_transform",
    "mask_error",
    "pack",
    "two_scan",
    "unpack",
]

__getattr__ = attributes(
    __name__,
    {
        "InputError": "errors",
        "Lattice": "lattice",
        "Mask": "mask",
        "border_points": "domain",
        "closed_form": "norm",
        "distance_transform": "transform",
        "mask_error": "accuracy",
        "pack": "packed",
        "two_scan": "scan",
        "unpack": "packed",
    },
)
