"""Fitting an adapter to a contract: its types, its axes, and room for the user's call.

An adapter in `adapters/` is whole as it is, for the plain contract. Each line that a contract may
change is a pattern of its language, which is filled in once to find the line and once to replace.
"""

import re
from string import Template

from lattices.base.errors import InputError
from verify.contract.contract import Contract, declare
from verify.init.languages import Language

PLAIN_MASK = "z2:3,4"  # which the transform in each adapter computes

_CELL_TYPES = ("uint8", "uint16", "uint32", "uint64")
_SIDES = {1: ("length",), 2: ("rows", "columns"), 3: ("slices", "rows", "columns")}
_FORMATS = {"int32": " %d", "float32": " %.9g", "float64": " %.17g"}  # of C, with all digits
_EXAMPLE = re.compile(
    r", in place of this 3-4 transform(?P<rest>[^\n]*\n).*?(?P<end>[^\n]*END OF YOUR CALL)",
    re.DOTALL,
)


def tailored(source: str, language: Language, contract: Contract) -> str:
    """For a contract that the adapter's own transform does not keep."""
    if language.types and contract.conventions.dtype not in _CELL_TYPES:
        raise InputError(
            f"this adapter reads {', '.join(_CELL_TYPES)}, not {contract.conventions.dtype}. "
            "Choose one of those, and convert the image in your call."
        )
    plain, wanted = _gaps(language, declare(PLAIN_MASK)), _gaps(language, contract)
    for pattern in map(Template, language.patterns):
        source = source.replace(pattern.substitute(plain), pattern.substitute(wanted))
    blank = "".join(Template(line).substitute(wanted) + "\n" for line in language.blank)
    return _EXAMPLE.sub(lambda found: found["rest"] + blank + found["end"], source)


def _gaps(language: Language, contract: Contract) -> dict[str, object]:
    ndim = contract.metric.ndim
    sides = _SIDES.get(ndim, tuple(f"side{axis}" for axis in range(ndim)))
    cell_type, distance_type = contract.conventions.dtype, _distance_type(contract)
    return {
        "axes": ndim,
        "sides": ", ".join(language.side.format(name) for name in sides),
        "passed_sides": ", ".join(f"sides[{axis}]" for axis in range(ndim)),
        "cell_type": cell_type,
        "cell": language.types.get(cell_type),
        "narrowing": "" if cell_type == "uint64" else f"({language.types.get(cell_type)}) ",
        "distance_type": distance_type,
        "distance": language.types.get(distance_type),
        "format": _FORMATS[distance_type],
        "keywords": "".join(f", {name}" for name in contract.conventions.takes),
    }


def _distance_type(contract: Contract) -> str:
    """A type that holds the contract's values. The user changes it to the library's own."""
    conventions = contract.conventions
    sums_whole_weights = contract.metric.denominator == 1 and not contract.is_euclidean
    is_stretched = contract.takes("spacing") or contract.takes("cost") or contract.scale != 1
    if contract.returns == "nearest" or conventions.rounding:
        return "int32"
    if sums_whole_weights and not is_stretched and contract.returns != "squared":
        return "int32"
    return conventions.precision or "float64"
