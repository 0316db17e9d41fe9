"""A finding's input and expected map as plain files, for a maintainer who does not run us."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lattices.geometry.domain import Array
from lattices.masks.distances import NONE
from verify.cases.case import Case
from verify.cases.stored import stored_case, stored_contract
from verify.cases.ties import possible_sources, tied_sources
from verify.contract.results import NO_CELL, negative_cells
from verify.contract.values import expected_value
from verify.documents.base import Value
from verify.documents.findings import CONTRADICTION, Finding, Target
from verify.targets.builtin import BUILT_IN, IMAGEMAGICK
from verify.targets.command import file_suffix
from verify.targets.exchange import (
    PICTURE_FORMATS,
    WHITE,
    WRITERS,
    as_request,
    suffix_of,
    write_further,
)
from verify.targets.protocol import as_reply
from verify.targets.worker import layout_of

_LARGEST_IN_A_PICTURE = 2**16 - 1  # which marks "no distance" there
_MOST_SEARCHED_CELLS = 1_000_000  # cells times sources, for a map of nearest sources


class Attachment(NamedTuple):
    role: str  # input, domain, cost, expected, distances, request or reply
    suffix: str
    write: Callable[[Path], object]


def attachments(finding: Finding) -> list[Attachment]:
    """The request has the earlier calls too, and the reply a line for each call."""
    case = stored_case(finding, stored_contract(finding))
    calls = [*case.earlier, case]
    suffix = _format_of(finding.target)
    images = _inputs(case, finding.target, suffix)
    request = _lines("request", [_request(call, finding.target) for call in calls])
    if finding.kind == CONTRADICTION:  # it has no mask, and so no expected map
        return [*images, request]

    if case.contract.returns != "nearest":
        maps = [expected_map(call) for call in calls]
    else:
        images.append(_map("distances", suffix, expected_map(case), case))
        if not all(map(_can_search_each_source, calls)):
            return [*images, request]
        maps = [_one_nearest_source(call) for call in calls]
    reply = _lines("reply", map(as_reply, maps))
    return [*images, _map("expected", suffix, maps[-1], case), request, reply]


def _inputs(case: Case, target: Target, suffix: str) -> list[Attachment]:
    """The files that a command would get. The labels are in the input."""
    image = _image("input", suffix, _in_layout("image", _input(case, target), case))
    files = [_lines("input", [_request(case, target)]) if suffix == "txt" else image]
    further = {"domain": case.domain} | case.further_inputs()
    for name in ("domain", "cost"):
        if further.get(name) is not None:
            write = partial(_write_further, name, _in_layout(name, further[name], case))
            files.append(Attachment(name, suffix_of(name, suffix), write))
    return files


def _write_further(name: str, array: Array, path: Path) -> None:
    write_further(str(path), name, array)


def _in_layout(name: str, array: Any, case: Case) -> Array:
    """Of the layouts, a file can keep only this one."""
    return np.asarray(array, order="F" if layout_of(name, case.layout) == "fortran" else "C")


def _request(case: Case, target: Target) -> bytes:
    return as_request(_input(case, target), **case.further_inputs())


def _format_of(target: Target) -> str:
    if target.command:
        return file_suffix(target.format, None)
    if target.serve:
        return "txt"
    return "png" if _is_imagemagick(target) else "npy"


def _is_imagemagick(target: Target) -> bool:
    return target.name in BUILT_IN and BUILT_IN[target.name].library == IMAGEMAGICK


def _input(case: Case, target: Target) -> Array:
    """As the target got it."""
    value = case.contract.conventions.foreground
    if _is_imagemagick(target) or (value == "any" and _format_of(target) in PICTURE_FORMATS):
        value = WHITE
    return case.as_input(value if isinstance(value, int) else 1)


def expected_map(case: Case) -> Array:
    """In integers if all values are whole. "No distance" is as declared, or else −1 or inf."""
    exact = np.where(case.cells, case.exact, NONE)
    distances, places = np.unique(exact, return_inverse=True)
    values = [expected_value(distance, case.terms) for distance in distances.tolist()]
    is_signed = case.contract.returns == "signed"
    sizes = _table(values, can_be_negative=is_signed)[places].reshape(case.shape)
    if not is_signed:
        return sizes
    is_negative = negative_cells(case.foreground, case.contract) & (exact != NONE) & (sizes != 0)
    return np.where(is_negative, -sizes, sizes)


def _table(values: list[Value], *, can_be_negative: bool) -> Array:
    has_a_marker = None not in values or not can_be_negative
    if has_a_marker and all(value is None or isinstance(value, int) for value in values):
        table = np.array([-1 if value is None else value for value in values])
        if table.dtype.kind == "i":  # or else a declared marker is past int64
            fits_int32 = abs(table).max() < np.iinfo(np.int32).max
            return table.astype(np.int32 if fits_int32 else np.int64)
    return np.array([np.inf if value is None else float(value) for value in values])


def _can_search_each_source(case: Case) -> bool:
    return len(possible_sources(case)) * case.foreground.size <= _MOST_SEARCHED_CELLS


def _one_nearest_source(case: Case) -> Array:
    """As flat indices. Of those that are tied, the first."""
    firsts = [min(tied, default=NO_CELL) for tied in tied_sources(case)]
    return np.array(firsts, np.int32).reshape(case.shape)


def _map(role: str, suffix: str, values: Array, case: Case) -> Attachment:
    if suffix == "txt":
        return _lines(role, [as_reply(values)])
    if suffix not in PICTURE_FORMATS:
        return _image(role, suffix, values)
    is_unsigned = values.dtype.kind == "i" and case.contract.returns != "signed"
    if is_unsigned and values.min() >= -1 and values.max() <= _LARGEST_IN_A_PICTURE:
        return _image(role, suffix, values.astype(np.uint16))  # −1 becomes its maximum
    return _image(role, "tif", values)  # PNG holds no fractions, and only 16 bits


def _image(role: str, suffix: str, values: Array) -> Attachment:
    return Attachment(role, suffix, lambda path: WRITERS[suffix](str(path), values))


def _lines(role: str, lines: Iterable[bytes]) -> Attachment:
    return Attachment(role, "txt", partial(Path.write_bytes, data=b"".join(lines)))
