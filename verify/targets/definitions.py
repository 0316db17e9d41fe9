"""For each kind of target, Python source that defines `transform`. A reproduction opens with it."""

import inspect
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from verify.targets import peers
from verify.targets.command import file_names, filled_in
from verify.targets.exchange import (
    PICTURE_FORMATS,
    WHITE,
    WRITERS,
    as_line,
    as_request,
    as_result,
    in_shape,
    suffix_of,
)

# The annotations of quoted functions. A reproduction does not import `typing`, so they are removed.
_ANNOTATION = re.compile(r": (Any|str|int|bool)\b| -> (Any|None|bytes)")


class _Reading(NamedTuple):
    """How a reproduction gets the map from a program's output file."""

    imports: tuple[str, ...]
    lines: tuple[str, ...]
    helpers: tuple[Callable[..., Any], ...] = ()


_READINGS = {
    "npy": _Reading(imports=(), lines=("return np.load('output.npy')",)),
    "png": _Reading(
        imports=("import PIL.Image",),
        lines=("return in_shape(PIL.Image.open('output.png'), image.shape)",),
        helpers=(in_shape,),
    ),
    "tif": _Reading(
        imports=("import tifffile",),
        lines=(
            "with tifffile.TiffFile('output.tif') as file:",
            "    values = [part.asarray() for part in file.series]",
            "return in_shape(in_shape(values, (image.ndim, *image.shape)), image.shape)",
        ),
        helpers=(in_shape,),
    ),
    "txt": _Reading(
        imports=(),
        lines=(
            "dtype, *values = pathlib.Path('output.txt').read_text().lstrip('= \\n').split()",
            "return as_result(np.array(values, dtype), image.shape)",
        ),
        helpers=(as_line, as_request, as_result),
    ),
}


def _quoted(function: Callable[..., Any]) -> str:
    return _ANNOTATION.sub("", inspect.getsource(function))


def spell_keywords(arguments: dict[str, Any]) -> list[str]:
    return [f"{name}={value!r}" for name, value in arguments.items()]


def by_import(module: str, name: str) -> str:
    """A lambda or a nested function cannot be imported, and is left for the reader to fill in."""
    if name.isidentifier():
        return f"from {module} import {name} as transform"
    return f"transform = ...  # {name}"


def as_transform(function: Callable[..., Any]) -> str:
    return f"{_quoted(function)}\ntransform = {function.__name__}"


def in_module(module: str, function: str) -> str:
    return f"import {module}\ntransform = {module}.{function}"


def in_file(file: str, function: str) -> str:
    """`function` may be dotted, as in `Class.method`."""
    name, dot, attributes = function.partition(".")
    lines = [
        "import runpy, sys",
        f"sys.path.insert(0, {str(Path(file).parent)!r})",
        f"transform = runpy.run_path({file!r})[{name!r}]{dot}{attributes}",
    ]
    return "\n".join(lines)


def of_peer(function: str, arguments: dict[str, Any]) -> str:
    """The function's own text from `peers`, and a call to it."""
    source = _quoted(getattr(peers, function))
    if "program" in arguments:
        # The script is for other machines too, where the program may be in another folder.
        arguments = arguments | {"program": Path(arguments["program"]).name}
    passed = ", ".join(["image", *spell_keywords(arguments), "**inputs"])
    lines = [
        source,
        "def transform(image, **inputs):",
        f"    return {function}({passed})",
    ]
    return "\n".join(lines)


def of_command(command: str, suffix: str) -> str:
    files = file_names(suffix)
    further = [name for name in ("domain", "cost") if f"{{{name}}}" in command]
    writers = dict.fromkeys(WRITERS[suffix_of(name, suffix)] for name in ("input", *further))
    reading = _READINGS[suffix]
    in_the_same_file = ", **inputs" if suffix == "txt" else ""
    lines = [
        "import pathlib",
        "import subprocess",
        *reading.imports,
        "",
        *map(_quoted, (*writers, *reading.helpers)),
        "def write_inputs(image, **inputs):",
        f"    {WRITERS[suffix].__name__}({files['input']!r}, image{in_the_same_file})",
        *(f"    {_write_further(name, suffix)}" for name in further),
        f"    return map(pathlib.Path, {[files[name] for name in ('input', *further)]})",
        "",
        "def transform(image, **inputs):",
        "    write_inputs(image, **inputs)",
        f"    pathlib.Path({files['output']!r}).unlink(missing_ok=True)",
        *(f"    {line}" for line in _run(filled_in(shlex.split(command), files))),
        *(f"    {line}" for line in reading.lines),
    ]
    return "\n".join(lines)


def _write_further(name: str, suffix: str) -> str:
    """What `exchange.write_further` does for this input."""
    file, array = file_names(suffix)[name], f"inputs[{name!r}]"
    if suffix == "txt":
        return f"pathlib.Path({file!r}).write_bytes(as_line({name!r}, {array}))"
    if name == "domain" and suffix in PICTURE_FORMATS:
        array += f" * np.uint8({WHITE})"
    return f"{WRITERS[suffix_of(name, suffix)].__name__}({file!r}, {array})"


def _run(words: list[str]) -> list[str]:
    if not any("{spacing}" in word for word in words):
        return [f"subprocess.run({words!r}, check=True)"]
    return [
        "spacing = ','.join(map(str, inputs['spacing']))",
        f"words = {words!r}",
        "subprocess.run([word.replace('{spacing}', spacing) for word in words], check=True)",
    ]


def of_server(command: str) -> str:
    """One process answers all the script's calls, since a fault may need the earlier ones."""
    lines = [
        "import subprocess",
        "",
        _quoted(as_line),
        _quoted(as_request),
        _quoted(as_result),
        "pipes = {'stdin': subprocess.PIPE, 'stdout': subprocess.PIPE}",
        f"server = subprocess.Popen({shlex.split(command)!r}, **pipes)",
        "",
        "def transform(image, **inputs):",
        "    server.stdin.write(as_request(image, **inputs))",
        "    server.stdin.flush()",
        "    for line in server.stdout:",
        "        mark, *words = line.decode(errors='replace').split() or ['']",
        "        assert mark != '!', line",
        "        if mark == '=':",
        "            return as_result(np.array(words[1:], words[0]), image.shape)",
        "    raise RuntimeError(f'the server ended with status {server.wait()}')",
    ]
    return "\n".join(lines)
