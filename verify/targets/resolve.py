"""From a target's name to something that can be called."""

import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from lattices.base.errors import InputError, unknown
from lattices.masks.mask import Mask
from verify.documents.findings import Conventions, Target
from verify.targets import definitions, peers
from verify.targets.builtin import (
    BUILT_IN,
    IMAGEMAGICK,
    OURS,
    BuiltIn,
    arguments_for,
    as_installed,
    require_axes,
    require_installed,
    versions,
)
from verify.targets.command import (
    file_suffix,
    lost_in_file,
    parse_command,
    require_placeholders,
    split_command,
)
from verify.targets.exchange import PICTURE_FORMATS, WHITE
from verify.targets.interpreter import Interpreter, find_interpreter
from verify.targets.runner import InProcess, Worker
from verify.targets.server import Server
from verify.targets.worker import FURTHER_INPUTS, Source

TargetLike = str | Target | Callable[..., Any]


@dataclass(frozen=True)
class Resolved:
    """A target that is ready to be called, and what is known of it beforehand."""

    target: Target
    runner: Worker | InProcess | Server
    definition: str  # Python that defines `transform(image)`, for reproductions
    arguments: dict[str, Any] = field(default_factory=dict)  # passed with each image
    ours: bool = False  # it takes the mask, the outside rule and the domain with each image
    mask: Mask | None = None  # the one that was asked for, or else the target's own
    outside: str | None = None
    conventions: Conventions = field(default_factory=Conventions)
    versions: dict[str, str] = field(default_factory=dict)
    process_per_case: bool = False  # a program is started for each image, which is slow
    gets_a_copy: bool = False  # as a file or as text, so an array's layout cannot reach it
    suffix: str | None = None  # of the files that a command exchanges
    takes_keywords: bool = False  # it is a user's function, on which a keyword can be tried
    can_take: tuple[str, ...] = FURTHER_INPUTS  # those that have a way to reach it
    must_take: tuple[str, ...] = ()  # and those without which it cannot be called

    def require_inputs(self, takes: tuple[str, ...]) -> None:
        """Refuse a contract whose further inputs this target cannot be given."""
        if self.target.command is not None:
            require_placeholders(self.target.command, str(self.suffix), takes)
        for name in takes:
            if name not in self.can_take:
                raise InputError(f"the target {self.target.name} takes no {name}")
        for name in self.must_take:
            if name not in takes:
                raise InputError(f"the target {self.target.name} needs {name} among its --takes")

    def cannot_carry(self, shape: tuple[int, ...]) -> str | None:
        """Why an image of this shape cannot reach the target as itself, or None if it can."""
        return None if self.suffix is None else lost_in_file(self.suffix, shape)


def resolve(
    target: TargetLike, mask: Mask | None, *, folder: Path | None = None, ndim: int | None = None
) -> Resolved:
    """Check what was named, without running any of it yet.

    Relative names are looked up in `folder`. `ndim` picks among a built-in target's masks.
    """
    if callable(target):
        return _function(target, mask)
    if isinstance(target, str):
        target = Target(name=target)
    if not isinstance(target, Target):
        raise InputError(f"a target is a name, a Target or a function, not {type(target).__name__}")
    folder = (folder or Path()).absolute()
    _require_consistent(target)
    if target.command is not None:
        return _command(target, target.command, mask, folder, ndim)
    if target.serve is not None:
        return _server(target, target.serve, mask, folder)

    name = _built_in_name(target)
    if name is None:
        return _users_code(target, str(target.name).strip(), mask, folder)
    entry = as_installed(name)
    target = Target(name=name, scan_order=target.scan_order, python=target.python)
    if entry.library == OURS:
        return _our_transform(target, entry, mask)
    if axes := (mask.ndim if mask else ndim):
        require_axes(name, axes)
    return _peer(target, entry, mask or _own_mask(entry, ndim), folder)


def _built_in_name(target: Target) -> str | None:
    """The name as it is listed, whatever its case. None for any other target."""
    name = str(target.name).strip().lower()
    return name if name in BUILT_IN else None


def runs_in_any_python(target: Target) -> bool:
    name = _built_in_name(target)
    if name is None:
        return target.name is not None
    return BUILT_IN[name].library not in (OURS, IMAGEMAGICK)


def _require_consistent(target: Target) -> None:
    for part, value in msgspec.structs.asdict(target).items():
        if not isinstance(value, str | None):
            raise InputError(f"a target's {part} is a string, not {type(value).__name__}")
    if sum(part is not None for part in (target.name, target.command, target.serve)) != 1:
        raise InputError(
            "name one target: a built-in one, module:function, file.py:function, "
            "a command or a server"
        )
    if target.python is not None and not runs_in_any_python(target):
        raise InputError("another Python is only for a function, or for a built-in Python library")
    if target.scan_order is not None and _built_in_name(target) != "two-scan":
        raise InputError("a scan order is only for the target two-scan")
    if target.format is not None and target.command is None:
        raise InputError("a file format is only for a command")


def _function(function: Callable[..., Any], mask: Mask | None) -> Resolved:
    module = getattr(function, "__module__", "?")
    name = getattr(function, "__qualname__", type(function).__name__)
    return Resolved(
        target=Target(name=f"{module}:{name}"),
        runner=InProcess(function),
        definition=definitions.by_import(module, name),
        mask=mask,
        takes_keywords=True,
    )


def _users_code(target: Target, name: str, mask: Mask | None, folder: Path) -> Resolved:
    """A target that is spelled module:function or file.py:function."""
    module, _, function = name.rpartition(":")
    if not module or not re.fullmatch(r"[\w.]+", function):
        hint = "A target is a name that `targets` lists, module:function, or file.py:function."
        raise unknown("target", name, BUILT_IN, hint)
    if module.endswith(".py"):
        if not (folder / module).is_file():
            raise InputError(f"cannot load {name}: there is no file {module}")
        source = Source(str(folder / module), function, folder=str(folder))
        definition = definitions.in_file(module, function)
    else:
        source = Source(module, function, folder=str(folder))
        definition = definitions.in_module(module, function)
    python = Interpreter(sys.executable, {})
    if target.python is not None:
        python = find_interpreter(target.python, folder)
    return Resolved(
        target=target,
        runner=Worker(source, python.path),
        definition=definition,
        mask=mask,
        versions=python.versions,
        takes_keywords=True,
    )


def _our_transform(target: Target, entry: BuiltIn, mask: Mask | None) -> Resolved:
    arguments = {}
    if target.scan_order is not None:
        _require_scan_order(target.scan_order, mask)
        arguments["order"] = target.scan_order
    if call := getattr(peers, entry.function, None):
        source = Source(inspect.getfile(call), entry.function)
        definition = definitions.as_transform(call)
    else:
        source = Source("lattices", entry.function)
        definition = definitions.by_import("lattices", entry.function)
    return Resolved(
        target=target,
        runner=Worker(source),
        definition=definition,
        arguments=arguments,
        ours=True,
        mask=mask,
        versions=versions(OURS),
    )


def _require_scan_order(order: str, mask: Mask | None) -> None:
    """Refuse a bad order here. In the worker it would raise an exception, which is a finding."""
    from lattices.transform.two_scans import scan_order  # noqa: PLC0415 (it loads numba)

    if mask is None:
        raise InputError("a scan order needs --mask, which gives the dimension")
    scan_order(order, mask.ndim)


def _own_mask(entry: BuiltIn, ndim: int | None) -> Mask | None:
    """The peer's mask for this number of axes, or else its default one. Euclid has none."""
    masks = [Mask.parse(spelling) for spelling in entry.masks]
    return next((mask for mask in masks if mask.ndim == ndim), masks[0] if masks else None)


def _peer(target: Target, entry: BuiltIn, mask: Mask | None, folder: Path) -> Resolved:
    if target.python is None:
        require_installed(str(target.name))
        python = Interpreter(sys.executable, versions(entry.library))
    else:
        python = find_interpreter(target.python, folder, entry.library)
    arguments = arguments_for(str(target.name), mask)
    library = None if entry.library == IMAGEMAGICK else entry.library
    function = getattr(peers, entry.function)
    source = Source(inspect.getfile(function), entry.function, library=library)
    keywords = inspect.signature(function).parameters
    can_take = tuple(name for name in FURTHER_INPUTS if name in keywords)
    return Resolved(
        target=target,
        runner=Worker(source, python.path),
        definition=definitions.of_peer(entry.function, arguments),
        arguments=arguments,
        mask=mask,
        outside=entry.outside,
        conventions=entry.conventions,
        versions=python.versions,
        process_per_case=entry.library == IMAGEMAGICK,
        gets_a_copy=entry.library == IMAGEMAGICK,
        can_take=can_take,
        must_take=tuple(
            name for name in can_take if keywords[name].default is inspect.Parameter.empty
        ),
    )


def _command(
    target: Target, command: str, mask: Mask | None, folder: Path, ndim: int | None
) -> Resolved:
    suffix = file_suffix(target.format, mask.ndim if mask else ndim)
    words = parse_command(command, folder)
    conventions = Conventions(
        contiguous=True,  # a file has no strides, and few readers take Fortran order
        foreground=WHITE if suffix in PICTURE_FORMATS else 1,
    )
    return Resolved(
        target=target,
        runner=Worker(Source("verify.targets.command", "run_command")),
        definition=definitions.of_command(command, suffix),
        arguments={"words": words, "suffix": suffix, "folder": str(folder)},
        mask=mask,
        conventions=conventions,
        process_per_case=True,
        gets_a_copy=True,
        suffix=suffix,
    )


def _server(target: Target, command: str, mask: Mask | None, folder: Path) -> Resolved:
    return Resolved(
        target=target,
        runner=Server(split_command(command, folder), str(folder)),
        definition=definitions.of_server(command),
        mask=mask,
        conventions=Conventions(contiguous=True),
        gets_a_copy=True,
    )
