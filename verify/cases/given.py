"""A user's own image file, as the input of a case."""

from pathlib import Path
from typing import Any

from lattices.base.errors import InputError
from lattices.files.binary import Selection, read_image
from lattices.files.formats import read_map
from verify.contract.contract import Contract


def read_given(path: Path, contract: Contract, selection: Selection | None = None) -> Any:
    """Labels are read as they are. Any other image is made binary."""
    selection = selection or Selection()
    if not contract.conventions.multi_label:
        return read_image(path, contract.metric, selection).values
    if selection != Selection():
        raise InputError("with --multi-label the image's values are its labels: select none")
    return read_map(path, contract.metric.ndim).values
