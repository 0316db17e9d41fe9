import re
import subprocess
import sys
from dataclasses import asdict
from typing import Annotated

import pytest
import typer
from packaging.version import Version
from typer import Option

from verify.cli import app
from verify.cli.binding import Group, Without, register

COMMANDS = typer.main.get_command(app).commands


def sections(help_text):
    """The first flag or the argument of each row, by heading."""
    found = {}
    for paragraph in help_text.split("\n\n"):
        heading, _, rows = paragraph.partition("\n")
        if re.fullmatch(r"\w+:", heading):
            found[heading.removesuffix(":")] = re.findall(r"^  ([^\s,]+)", rows, re.MULTILINE)
    return found


def test_help_is_grouped(cli):
    shown = sections(cli("fuzz", "--help").out)
    assert list(shown) == [
        "Target",
        "Contract",
        "Budget",
        "Images",
        "Conventions",
        "Baseline",
        "Output",
        "Options",
    ]
    assert shown["Contract"] == [
        *("--mask", "--outside", "--domains", "--metric", "--takes", "--cost-rule"),
        *("--start-pays", "--multi-label", "--returns", "--inside", "--zero-level"),
    ]
    assert shown["Budget"] == ["--seed", "--time", "--cases", "--effort"]
    assert sections(cli("export", "-h").out)["Conventions"] == [
        *("--scale", "--rounding", "--cap"),
        *("--distance-to", "--no-distance", "--ignore-border"),
    ]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_lists_each_parameter_once(name, cli):
    rows = [row for section in sections(cli(name, "--help").out).values() for row in section]
    rows.remove("-h")
    assert len(rows) == len(set(rows)) == len(COMMANDS[name].params)


def test_printing_help_loads_no_heavy_library():
    code = (
        "import atexit, sys, verify.cli\n"
        "atexit.register(lambda: print(*sys.modules))\n"
        "verify.cli.dispatch(['fuzz', '--help'])"
    )
    printed = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "verify.cli.binding" in printed
    assert not {"numpy", "msgspec"} & set(printed)
    typer_loads_rich = Version(typer.__version__) < Version("0.21.1")
    assert typer_loads_rich or "rich" not in printed


def test_help_shows_a_default_without_markup(cli):
    assert " [default: 10]" in " ".join(cli("fuzz", "--help").out.split())


@pytest.mark.parametrize(
    ("words", "complaint"),
    [(["certify"], "Missing argument"), (["transform", "a.npy", "b.npy"], "option '--mask'.")],
)
def test_what_a_command_lacks_is_named(words, complaint, cli):
    """Typer before 0.17.5 lets it through as None, with Click 8.3 or later."""
    result = cli(*words)
    assert result.status == 2 and complaint in result.err


class Inner(Group):
    heading = "Inner"

    width: Annotated[int, Option()] = 1
    depth: Annotated[int, Option()] = 2


class Outer(Group):
    heading = "Outer"

    name: Annotated[str, Option()]
    inner: Inner


def test_a_command_gets_its_groups_with_defaults_for_what_it_lacks():
    received = []

    def command(outer: Annotated[Outer, Without("depth")], depth: Annotated[int, Option()] = 0):
        received.append((asdict(outer), depth))

    program = typer.Typer(add_completion=False)
    register(program, command, first="depth")
    program(["--name", "a", "--width", "5", "--depth", "7"], standalone_mode=False)

    assert received == [({"name": "a", "inner": {"width": 5, "depth": 2}}, 7)]
    parameters = typer.main.get_command(program).params
    assert [parameter.name for parameter in parameters] == ["depth", "name", "width"]


def test_two_options_of_one_name_are_refused():
    def command(outer: Outer, inner: Inner): ...

    with pytest.raises(ValueError, match="duplicate"):
        register(typer.Typer(), command)
