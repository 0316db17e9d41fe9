"""The lines of text in which a server gets images and gives maps. docs/targets.md defines them."""

from math import prod

import numpy as np

from lattices.geometry.domain import Array, spell_shape
from verify.targets.worker import Outcome, coordinates_shape

RESULT = b"="
REFUSAL = b"!"

RESULT_TYPES = (
    *("int8", "int16", "int32", "int64"),
    *("uint8", "uint16", "uint32", "uint64"),
    *("float32", "float64"),
)
_DTYPES = {name.encode(): np.dtype(name) for name in RESULT_TYPES}

_QUOTED_BYTES = 120  # of a line that makes no sense
_REFUSAL_BYTES = 1000


class _Nonsense(Exception):
    """Why a line is not a map."""


def as_reply(values: Array) -> bytes:
    """The line with which a server would give this map. A request is `exchange.as_request`."""
    words = ["=", values.dtype.name, *values.ravel().tolist()]
    return (" ".join(map(str, words)) + "\n").encode()


def is_reply(line: bytes | bytearray) -> bool:
    """Whether the first word is = or !. A row of ===== is a log line like any other."""
    return line[:1] in (RESULT, REFUSAL) and not line[1:2].strip()


def read_reply(line: bytes, shape: tuple[int, ...]) -> Outcome:
    if line.startswith(REFUSAL):
        reason = _as_text(line[1:].strip(), _REFUSAL_BYTES)
        return Outcome(fault="exception", message=f"The server refused: {reason}")
    return read_map(line, shape)


def read_map(text: bytes, shape: tuple[int, ...]) -> Outcome:
    """From a type and values, with or without a = before them."""
    try:
        return Outcome(_values(text.lstrip().removeprefix(RESULT).split(), shape))
    except _Nonsense as why:
        return nonsense(text, str(why))


def nonsense(line: bytes | bytearray, why: str) -> Outcome:
    return Outcome(fault="wrong-shape", message=f"It answered {quoted_line(line)}, {why}.")


def quoted_line(line: bytes | bytearray) -> str:
    return repr(_as_text(line[: _QUOTED_BYTES + 1].strip(), _QUOTED_BYTES))


def _as_text(line: bytes | bytearray, most_bytes: int) -> str:
    ellipsis = "…" if len(line) > most_bytes else ""
    return line[:most_bytes].decode(errors="replace") + ellipsis


def _values(words: list[bytes], shape: tuple[int, ...]) -> Array:
    if not words or words[0] not in _DTYPES:
        raise _Nonsense(f"which names none of the types {', '.join(RESULT_TYPES)}")
    dtype = _DTYPES[words[0]]
    numbers = words[1:]
    if len(numbers) != prod(shape):
        if len(numbers) != prod(coordinates_shape(shape)):
            raise _Nonsense(f"which has {len(numbers)} values for a {spell_shape(shape)} image")
        shape = coordinates_shape(shape)
    try:
        return _numbers(numbers, dtype).reshape(shape)
    except (ValueError, OverflowError):
        culprit = next(word for word in numbers if not _is_number(word, dtype))
        raise _Nonsense(f"in which {quoted_line(culprit)} is no {dtype}") from None


def _numbers(words: list[bytes], dtype: np.dtype[np.generic]) -> Array:
    if b"_" in b"".join(words):
        raise ValueError("only Python takes 1_000 for a number")
    if dtype.kind != "f":
        return np.fromiter(map(int, words), dtype, len(words))
    with np.errstate(over="ignore"):  # past float32's range is inf, as it would be in the server
        return np.fromiter(map(float, words), np.float64, len(words)).astype(dtype)


def _is_number(word: bytes, dtype: np.dtype[np.generic]) -> bool:
    try:
        _numbers([word], dtype)
    except (ValueError, OverflowError):
        return False
    return True
