"""What all documents share: verdicts, schema tags, and JSON in both directions."""

import re
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from lattices.base.errors import InputError, unknown
from lattices.base.numbers import Number

Verdict = Literal["holds", "fails", "undecided"]
Point = tuple[int, ...]
Shape = tuple[Annotated[int, Meta(ge=1)], ...]
MaskDocument = dict[str, Any]  # the content of a mask file
Value = Number | None  # None is "no distance"

EXIT_STATUS = {"holds": 0, "fails": 1, "undecided": 3}  # 2 is for bad usage or input

# An indented JSON list that holds only numbers, true, false and null.
_PLAIN_LIST = re.compile(r"\[\n(?P<items>[-\w.,+\s]+)\]")
_UNKNOWN_KEY = re.compile(r"Object contains unknown field `(?P<key>.*?)`", re.DOTALL)  # msgspec's
_MOST_LISTED_KEYS = 60  # in a message

R = TypeVar("R", bound="Record")


class Record(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A part of a document."""


class Sparse(Record, frozen=True, kw_only=True, omit_defaults=True):
    """A part of a document that leaves out what does not apply."""


# Which kind of document this is, and in which version of its format.
class Schema(Record, frozen=True, kw_only=True):
    name: str
    version: int

    @property
    def kind(self) -> str:
        """The name without the project's: "fuzz" for "chamfer-verify/fuzz"."""
        _project, _, kind = self.name.partition("/")
        return kind


def schema(name: str) -> Schema:
    return Schema(name=f"chamfer-verify/{name}", version=1)


def combined(verdicts: list[Verdict]) -> Verdict:
    """One failure decides. Nothing run, or anything unknown, is never "holds"."""
    if "fails" in verdicts:
        return "fails"
    if set(verdicts) == {"holds"}:
        return "holds"
    return "undecided"


def decided(holds: bool) -> Verdict:
    return "holds" if holds else "fails"


def to_json(document: Record) -> str:
    """Indented, but with each list of plain values on one line."""
    try:
        encoded = msgspec.json.encode(document)
    except UnicodeEncodeError:
        encoded = msgspec.json.encode(_spelled(msgspec.to_builtins(document)))
    text = msgspec.json.format(encoded, indent=1).decode()
    return _PLAIN_LIST.sub(_on_one_line, text) + "\n"


def _spelled(value: object) -> object:
    """With each lone surrogate spelled out: UTF-8 cannot hold one, and JSON readers refuse it."""
    if isinstance(value, str):
        return value.encode(errors="backslashreplace").decode()
    if isinstance(value, dict):
        return {_spelled(key): _spelled(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_spelled(item) for item in value]
    return value


def _on_one_line(plain_list: re.Match[str]) -> str:
    items = plain_list["items"].split()
    return f"[{' '.join(items)}]"


def load(kind: type[R], content: object, source: str) -> R:
    """A document from parsed JSON or TOML. `source` says in an error where that came from."""
    try:
        return msgspec.convert(content, kind, strict=False)
    except (msgspec.ValidationError, UnicodeError) as error:
        if match := _UNKNOWN_KEY.match(str(error)):
            keys = _keys(kind)
            advice = "Its JSON Schema has the keys." if len(keys) > _MOST_LISTED_KEYS else ""
            raise unknown(f"key in {source}:", match["key"], keys, advice) from error
        raise InputError(f"{source}: {error}") from error


def _keys(kind: type[Record]) -> set[str]:
    """Every key of a document type, at any depth."""
    _references, parts = msgspec.json.schema_components([kind])
    keys: set[str] = set()
    for part in parts.values():
        keys.update(part.get("properties", ()))
    return keys


class Listing(Record, frozen=True, kw_only=True):
    """What a command lists or has written, where there is nothing to decide."""

    schema: Schema = schema("listing")
    verdict: Verdict = "holds"
    entries: tuple[dict[str, str], ...]  # the rows of a table, each by column name


class Refusal(Record, frozen=True, kw_only=True):
    """What --json prints in place of a result, when a command is interrupted or breaks."""

    schema: Schema = schema("refusal")
    verdict: Verdict = "undecided"
    error: str
