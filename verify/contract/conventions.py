"""Reading the conventions that a user declares, and refusing those that make no sense."""

from collections.abc import Callable, Iterable, Mapping, Set
from contextlib import suppress
from math import isfinite
from typing import Any

import msgspec
import numpy as np

from lattices.base.errors import InputError, one_of, quoted
from lattices.base.numbers import Number, plain, positive, rational
from verify.contract.combinations import require_sensible_parts
from verify.contract.rounding import ROUNDINGS
from verify.documents.base import load
from verify.documents.findings import Conventions

ConventionsLike = Conventions | Mapping[str, Any] | None

_INTEGER_TYPES = ("int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64")
_INPUT_TYPES = ("bool", "float32", "float64", *_INTEGER_TYPES)
_PRECISIONS = ("float32", "float64")

EUCLIDEAN = "euclidean"
INPUTS = ("spacing", "domain", "cost")  # that a target may take beside the image
COST_RULES = ("entered", "mean", "difference")  # the default first, here and below
_SOURCES = ("zero", "nonzero")
_RESULTS = ("distance", "squared", "signed", "nearest")
_SIGNS = ("positive", "negative")
_ZERO_LEVELS = ("none", "rim", "face-rim")

_WORDS = ("metric", "cost_rule", "returns", "inside", "zero_level")

_AS_IN_ITK = "signed-itk"  # a spelling of `returns` that stands for these three
ITK_SIGNS = {"returns": "signed", "inside": "negative", "zero_level": "rim"}

_PAST_EVERY_INTEGER_TYPE = 2**64

# Every image of a run is at least `min_size` on each side, so a slip there would be very slow.
_LARGEST_MIN_SIZE = 256


def _positive(value: object, name: str) -> Number:
    return plain(positive(value, name))


def _foreground(value: object, name: str) -> Number:
    return "any" if value == "any" else _positive(value, name)


def _relative_tolerance(value: object, name: str) -> Number:
    number = rational(value, name)
    if not 0 <= number < 1:
        raise InputError(f"{name} must be at least 0, and below 1: it is relative")
    return plain(number)


def _not_negative(value: object, name: str) -> Number:
    number = rational(value, name)
    if number < 0:
        raise InputError(f"{name} must be at least 0")
    return plain(number)


def _choice_among(choices: tuple[str, ...]) -> Callable[[object, str], str | None]:
    """The first is the default, which is left out of documents."""

    def read(value: object, name: str) -> str | None:
        chosen = one_of(name, value, choices)
        return None if chosen == choices[0] else chosen

    return read


def _inputs(names: Iterable[str], _: str) -> tuple[str, ...]:
    taken = {one_of("input", name, INPUTS) for name in names}
    return tuple(name for name in INPUTS if name in taken)


def _marker(value: object, name: str) -> Number:
    """Any value that a map can hold. JSON has no number for inf and nan, so those are spelled."""
    with suppress(ValueError):
        as_a_float = float(str(value))
        if not isfinite(as_a_float):
            return str(as_a_float)
        if abs(as_a_float) > _PAST_EVERY_INTEGER_TYPE:
            return as_a_float
    number = rational(value, name)
    return int(number) if number.denominator == 1 else float(number)


# For each convention that its type does not settle: its canonical value, from a value and its name.
_READERS: dict[str, Callable[[Any, str], Any]] = {
    "scale": _positive,
    "cap": _positive,
    "min_size": _positive,
    "max_size": _positive,
    "foreground": _foreground,
    "tolerance": _relative_tolerance,
    "absolute_tolerance": _not_negative,
    "rounding": lambda value, name: one_of(name, value, ROUNDINGS),
    "precision": lambda value, name: one_of(name, value, _PRECISIONS),
    "dtype": lambda value, _: one_of("input dtype", value, _INPUT_TYPES),
    "distance_to": _choice_among(_SOURCES),
    "no_distance": _marker,
    "ignore_border": _not_negative,
    "metric": lambda value, name: one_of(name, value, [EUCLIDEAN]),
    "takes": _inputs,
    "cost_rule": lambda value, _: one_of("cost rule", value, COST_RULES),
    "returns": lambda value, _: _choice_among(_RESULTS)(value, "result"),
    "inside": lambda value, _: _choice_among(_SIGNS)(value, "sign for the inside"),
    "zero_level": lambda value, _: _choice_among(_ZERO_LEVELS)(value, "zero level"),
}


def stated_in(given: ConventionsLike) -> dict[str, Any]:
    """The conventions that were named, as JSON values. A Fraction, say, becomes its spelling."""
    if not isinstance(given, Conventions | Mapping | None):
        raise InputError(f"conventions must be a Conventions or a dict, not {quoted(given)}")
    if not isinstance(given, Mapping):
        given = msgspec.to_builtins(given or Conventions(), enc_hook=str)
    stated = {name: _as_json(name, value) for name, value in given.items()}
    if str(stated.get("returns")).strip().lower() == _AS_IN_ITK:
        return ITK_SIGNS | stated | {"returns": "signed"}
    return stated


def stated_conventions(conventions: Conventions) -> dict[str, Any]:
    """Those that must be named to get these again. With labels, the usual type is one of them."""
    usual = Conventions()
    named = {
        name: value
        for name, value in stated_in(conventions).items()
        if value != getattr(usual, name)
    }
    return named | ({"dtype": conventions.dtype} if conventions.multi_label else {})


def as_flags(conventions: Conventions) -> list[str]:
    """The words that declare them on a command line.

    >>> as_flags(Conventions(takes=("domain", "cost"), start_pays=True))
    ['--takes', 'domain,cost', '--start-pays']
    """
    words = []
    for name, value in stated_conventions(conventions).items():
        words.append("--" + name.replace("_", "-"))
        if value is not True:
            words.append(",".join(value) if isinstance(value, list) else str(value))
    return words


def _as_json(name: str, value: object) -> object:
    if name == "takes":
        return _listed_inputs(value)
    if name in _WORDS and not isinstance(value, str | None):
        raise InputError(f"{name} must be a word, not {quoted(value)}")
    if isinstance(value, np.bool_):
        return bool(value)
    return value if isinstance(value, int | float | str | None) else str(value)


def _listed_inputs(value: object) -> list[str]:
    """From a list of names, or from one text with commas."""
    texts = value if isinstance(value, list | tuple | Set) else ["" if value is None else value]
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"takes must list some of {', '.join(INPUTS)}, not {quoted(value)}")
    return [name for text in texts for name in str(text).split(",") if name.strip()]


def canonical(stated: Mapping[str, Any]) -> Conventions:
    """Conventions in their one spelling, so that equal ones compare equal."""
    conventions = load(Conventions, stated, "the conventions")
    spelled = {
        name: read(getattr(conventions, name), name)
        for name, read in _READERS.items()
        if getattr(conventions, name) is not None
    }
    return msgspec.structs.replace(conventions, **spelled)


def _require_consistent(conventions: Conventions) -> None:
    """Refuse conventions that contradict each other. A target's own may be among them."""
    dtype = conventions.dtype
    foreground = conventions.foreground
    if dtype in _INTEGER_TYPES and foreground != "any" and foreground > np.iinfo(dtype).max:
        raise InputError(f"the foreground value {quoted(foreground)} does not fit {dtype}")
    min_size = conventions.min_size
    if min_size and min_size > (conventions.max_size or _LARGEST_MIN_SIZE):
        raise InputError(
            f"min_size is {min_size}, and must not pass max_size, or {_LARGEST_MIN_SIZE}"
        )
    if conventions.max_size and conventions.max_size <= 2 * conventions.ignore_border:
        raise InputError(
            f"ignore_border is {conventions.ignore_border}, which leaves nothing to compare "
            f"within max_size {conventions.max_size}"
        )


def validated(given: ConventionsLike) -> Conventions:
    """All of a contract's conventions, in their canonical spelling."""
    conventions = canonical(stated_in(given))
    _require_consistent(conventions)
    require_sensible_parts(conventions)
    if "cost" in conventions.takes and conventions.cost_rule is None:
        return msgspec.structs.replace(conventions, cost_rule=COST_RULES[0])
    return conventions
