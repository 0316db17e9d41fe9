"""Reading a suite from TOML. Its keys and values are checked here, before any job runs."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from lattices.base.errors import InputError, quoted
from lattices.base.numbers import integer, positive
from lattices.base.text import listed, read_document, require_schema, table
from lattices.geometry.domain import outside_rule, parse_shape, spell_shape
from lattices.masks.mask import Mask
from verify.contract.contract import declare
from verify.contract.conventions import stated_in, validated
from verify.documents.base import schema
from verify.documents.findings import Conventions, Target
from verify.fuzz.plan.effort import DEFAULT_EFFORT, effort_name
from verify.fuzz.run.pace import DEFAULT_TIMEOUT
from verify.suite.tasks import Budget, CertifyTask, FuzzTask, Suite, Task
from verify.targets.builtin import BUILT_IN
from verify.targets.resolve import runs_in_any_python

Table = Mapping[str, Any]
Value = TypeVar("Value")

# Each key with its reader. They may stand in a [[fuzz]] entry, or at the top for all entries.
BUDGET: dict[str, Callable[[Any, str], Any]] = {
    "cases": integer,
    "time": positive,
    "timeout": positive,
    "effort": lambda value, _: effort_name(value),
}
FUZZ_KEYS = (
    "name",
    "target",
    "targets",
    "command",
    "serve",
    "python",
    "build",
    "format",
    "scan_order",
    "mask",
    "masks",
    "outside",
    "ndim",
    "images",
)
_CONVENTION_KEYS = Conventions.__struct_fields__
_CERTIFY_KEYS = ("mask", "masks", "shape")
_SUITE_KEYS = ("schema", "seed", "baseline", "python", "build", "fuzz", "certify", *BUDGET)

_DEFAULT_FILES = (Path("chamfer-verify.toml"), Path("pyproject.toml"))
_MASK_FILE_SUFFIXES = (".json", ".toml")


def read_suite(path: Path | None) -> Suite:
    """From the named file, or else chamfer-verify.toml or pyproject.toml in the working folder."""
    path = path or _default_file()
    content: Any = read_document(path)
    if path.name == "pyproject.toml" or "tool" in content:
        tools = content.get("tool")
        if not isinstance(tools, dict) or "chamfer-verify" not in tools:
            raise InputError(f"{path} has no [tool.chamfer-verify] table")
        content = tools["chamfer-verify"]
    try:
        return parse_suite(content, path.parent)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _default_file() -> Path:
    for path in _DEFAULT_FILES:
        if path.exists():
            return path
    raise InputError(
        "there is no chamfer-verify.toml or pyproject.toml here. Name a suite with --config."
    )


def parse_suite(content: Any, folder: Path) -> Suite:
    """The suite that a file's content describes. Relative names in it start from `folder`."""
    settings = table(content, "the suite", (), _SUITE_KEYS)
    if "schema" in settings:
        require_schema(settings, schema("suite").name)

    tasks: list[Task] = []
    for entry in _entries(settings, "fuzz"):
        tasks += _fuzz_tasks(entry, settings, folder)
    for entry in _entries(settings, "certify"):
        tasks += _certify_tasks(entry, folder)
    if not tasks:
        raise InputError("the suite has no [[fuzz]] or [[certify]] entry")

    seed = _optional(settings, "seed", integer)
    baseline = _optional(settings, "baseline", _text)
    return Suite(
        tasks=tuple(_numbered_apart(tasks)),
        folder=folder,
        seed=seed,
        baseline=None if baseline is None else folder / baseline,
    )


def _numbered_apart(tasks: list[Task]) -> Iterator[Task]:
    """CI systems drop test cases that share a name, so repeats get #2, #3 and so on."""
    seen: Counter[str] = Counter()
    for task in tasks:
        if repeats := seen[task.name]:
            number = f" #{repeats + 1}"
            yield replace(task, name=task.name + number, row=task.row + number)
        else:
            yield task
        seen[task.name] += 1


def _fuzz_tasks(entry: Table, settings: Table, folder: Path) -> Iterator[FuzzTask]:
    """One task for each of the entry's targets with each of its masks."""
    table(entry, "a [[fuzz]] entry", (), (*FUZZ_KEYS, *BUDGET, *_CONVENTION_KEYS))
    targets = _targets(entry, settings)
    conventions = {key: entry[key] for key in _CONVENTION_KEYS if key in entry}
    _require_sensible(conventions, targets)
    budget = _budget(settings, entry)
    outside = outside_rule(entry["outside"]) if "outside" in entry else None
    ndim = _optional(entry, "ndim", integer)
    images = _images(entry, folder)
    masks = _masks(entry, folder)
    if images and not masks and "metric" not in entry:
        raise InputError("a [[fuzz]] entry with 'images' needs 'mask' or 'metric'")
    label = _optional(entry, "name", _text)
    builds = [
        _text(source["build"], "'build'") for source in (settings, entry) if "build" in source
    ]

    columns: Sequence[Mask | None] = masks or [None]  # None stands for each target's own
    for target, mask in product(targets, columns):
        row = _row(label, target, only_target=len(targets) == 1)
        yield FuzzTask(
            name=f"{row} {mask or ''}".strip(),
            row=row,
            contract=declare(mask, outside=outside, conventions=conventions),
            target=target,
            budget=budget,
            ndim=ndim,
            images=images,
            builds=tuple(builds),
        )


def _require_sensible(conventions: Table, targets: list[Target]) -> None:
    """Together with those that a built-in target has of its own."""
    for target in targets:
        own = stated_in(BUILT_IN[target.name].conventions) if target.name in BUILT_IN else {}
        validated(own | stated_in(conventions))


def _row(label: str | None, target: Target, *, only_target: bool) -> str:
    if not label:
        return str(target)
    return label if only_target else f"{label} {target}"


def _targets(entry: Table, settings: Table) -> list[Target]:
    details = {key: _optional(entry, key, _text) for key in ("format", "scan_order", "python")}
    named = [("name", _text(name, "a target")) for name in _one_or_many(entry, "target")]
    named += [(key, _text(entry[key], f"'{key}'")) for key in ("command", "serve") if key in entry]
    if not named:
        raise InputError("a [[fuzz]] entry needs 'target', 'command' or 'serve'")
    targets = [Target(**{key: value}, **details) for key, value in named]
    python = _optional(settings, "python", _text)
    return [_in_python(target, python) for target in targets]


def _in_python(target: Target, python: str | None) -> Target:
    """The suite's interpreter is for each target that can take one, and has none of its own."""
    if target.python is None and runs_in_any_python(target):
        return msgspec.structs.replace(target, python=python)
    return target


def _budget(settings: Table, entry: Table) -> Budget:
    """The suite's budget, with whatever the entry gives in its place."""
    given: dict[str, Any] = {}
    for source in (settings, entry):
        for key, read in BUDGET.items():
            if key in source:
                given[key] = read(source[key], f"'{key}'")
    return Budget(
        effort=given.get("effort", DEFAULT_EFFORT),
        cases=given.get("cases"),
        seconds=float(given["time"]) if "time" in given else None,
        timeout=float(given.get("timeout", DEFAULT_TIMEOUT)),
    )


def _images(entry: Table, folder: Path) -> tuple[Path, ...]:
    names = listed(entry.get("images", []), "'images'")
    return tuple(folder.absolute() / _text(name, "an image") for name in names)


def _certify_tasks(entry: Table, folder: Path) -> Iterator[CertifyTask]:
    table(entry, "a [[certify]] entry", (), _CERTIFY_KEYS)
    masks = _masks(entry, folder)
    shape = parse_shape(entry["shape"]) if "shape" in entry else None
    if not masks:
        raise InputError("a [[certify]] entry needs 'mask'")
    row = f"certify on {spell_shape(shape)}" if shape else "certify"
    for mask in masks:
        yield CertifyTask(name=f"{row} {mask}", row=row, contract=declare(mask), shape=shape)


def _masks(entry: Table, folder: Path) -> list[Mask]:
    return [_mask(value, folder) for value in _one_or_many(entry, "mask")]


def _mask(value: Any, folder: Path) -> Mask:
    if isinstance(value, str) and value.strip().lower().endswith(_MASK_FILE_SUFFIXES):
        return Mask.parse(folder / value.strip())
    return Mask.parse(value)


def _entries(settings: Table, key: str) -> list[Any]:
    """The tables under [[key]]. A single [key] serves too."""
    value = settings.get(key, [])
    return [value] if isinstance(value, Mapping) else listed(value, f"'{key}'")


def _one_or_many(entry: Table, key: str) -> list[Any]:
    """The values under a key and under its plural. A list in place of a value gives its items."""
    plural = f"{key}s"
    given = [entry[key]] if key in entry else []
    given += listed(entry.get(plural, []), f"'{plural}'")
    if plural in entry and not given:
        raise InputError(f"'{plural}' is empty")
    values = []
    for value in given:
        values += value if isinstance(value, list) else [value]
    return values


def _optional(entry: Table, key: str, read: Callable[[Any, str], Value]) -> Value | None:
    return read(entry[key], f"'{key}'") if key in entry else None


def _text(value: object, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} must be text in quotes, not {quoted(value)}")
    return value
