"""For each kind of target, Python source that defines `transform`. A reproduction opens with it."""

import inspect
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from verify.targets import peers
from verify.targets.command import file_names, filled_in
from verify.targets.exchange import WRITERS, as_line, as_request, in_shape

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
            "    return in_shape([part.asarray() for part in file.series], image.shape)",
        ),
        helpers=(in_shape,),
    ),
    "txt": _Reading(
        imports=(),
        lines=(
            "dtype, *values = pathlib.Path('output.txt').read_text().lstrip('= \\n').split()",
            "return np.array(values, dtype).reshape(image.shape)",
        ),
        helpers=(as_line, as_request),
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
    passed = ", ".join(["image", *spell_keywords(arguments)])
    lines = [
        source,
        "def transform(image):",
        f"    return {function}({passed})",
    ]
    return "\n".join(lines)


def of_command(command: str, suffix: str) -> str:
    words = filled_in(shlex.split(command), file_names(suffix))
    write = WRITERS[suffix]
    reading = _READINGS[suffix]
    lines = [
        "import pathlib",
        "import subprocess",
        *reading.imports,
        "",
        *map(_quoted, (write, *reading.helpers)),
        "def transform(image):",
        f"    {write.__name__}('input.{suffix}', image)",
        f"    pathlib.Path('output.{suffix}').unlink(missing_ok=True)",
        f"    subprocess.run({words!r}, check=True)",
        *(f"    {line}" for line in reading.lines),
    ]
    return "\n".join(lines)


def of_server(command: str) -> str:
    """One process answers all the script's calls, since a fault may need the earlier ones."""
    lines = [
        "import subprocess",
        "",
        _quoted(as_line),
        _quoted(as_request),
        "pipes = {'stdin': subprocess.PIPE, 'stdout': subprocess.PIPE}",
        f"server = subprocess.Popen({shlex.split(command)!r}, **pipes)",
        "",
        "def transform(image):",
        "    server.stdin.write(as_request(image))",
        "    server.stdin.flush()",
        "    for line in server.stdout:",
        "        mark, *words = line.decode(errors='replace').split() or ['']",
        "        assert mark != '!', line",
        "        if mark == '=':",
        "            return np.array(words[1:], words[0]).reshape(image.shape)",
        "    raise RuntimeError(f'the server ended with status {server.wait()}')",
    ]
    return "\n".join(lines)
