"""The examples in the manual and in docstrings run, and print what they are said to."""

import doctest
import importlib
import pkgutil
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from tools import ROOT

import lattices
import verify
from lattices.files.formats import FORMATS
from verify.cli import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: title=(\S+))?\n(.*?)^```", re.DOTALL | re.MULTILINE)


def run_session(session, cli):
    for entry in session.split("$ ")[1:]:
        command, *shown = entry.splitlines()
        command, _, saved = command.partition(" > ")
        program, *words = shlex.split(command, comments=True)
        result = cli(*words)
        assert program == "chamfer-verify" and result.status in (0, 1), result.err
        for line in shown:
            assert line in result.out, result.out
        if saved:
            Path(saved).write_text(result.out)


def apply_diff(diff, path):
    old, new = ("".join(re.findall(rf"^\{sign}(.*\n)", diff, re.MULTILINE)) for sign in "-+")
    assert path.read_text().count(old) == 1
    path.write_text(path.read_text().replace(old, new))


@pytest.mark.parametrize(
    "page",
    [
        # The tutorial makes two whole runs on a transform in pure Python.
        pytest.param(page, marks=[pytest.mark.heavy] if page.stem == "tutorial" else [])
        for page in PAGES
        if "```console" in page.read_text()
    ],
    ids=lambda page: page.name,
)
def test_examples(page, cli):
    names = {}
    for language, title, content in BLOCK.findall(page.read_text()):
        if language == "diff":
            apply_diff(content, Path(title))
        elif title:
            Path(title).write_text(content)
        elif language == "console":
            run_session(content, cli)
        elif language == "python":
            exec(content, names)
            for name in re.findall(r"^def (test_\w+)", content, re.MULTILINE):
                names[name]()


def test_the_reference_has_every_command_and_flag():
    reference = (ROOT / "docs" / "reference.md").read_text()
    for name, command in typer.main.get_command(app).commands.items():
        flags = [flag for each in command.params for flag in each.opts if flag.startswith("--")]
        for word in (name, *flags):
            assert re.search(f"`{word}[` ]", reference), word


def test_the_page_on_files_has_every_format():
    page = (ROOT / "docs" / "files.md").read_text()
    for extension in (extension for row in FORMATS for extension in row.extensions):
        assert extension in page or extension[1:].upper() in page


@pytest.mark.heavy
def test_the_product_draws_each_picture_that_the_manual_shows():
    subprocess.run([sys.executable, ROOT / "docs" / "pictures" / "draw.py", Path.cwd()], check=True)
    shown = {
        name for page in PAGES for name in re.findall(r"pictures/([\w-]+\.png)", page.read_text())
    }
    assert shown == {path.name for path in Path().glob("*.png")}
    assert shown == {path.name for path in (ROOT / "docs" / "pictures").glob("*.png")}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, _, anchor in (
        link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", page.read_text())
    ):
        linked = page.parent / path if path else page
        assert linked.exists(), path
        headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE) if anchor else [""]
        assert anchor in [
            re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
        ]


def test_docstrings():
    found = (
        m
        for package in (lattices, verify)
        for m in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    )
    results = [
        doctest.testmod(importlib.import_module(m.name))
        for m in found
        if not m.name.endswith("__main__")
    ]
    assert (
        sum(result.failed for result in results) == 0 < sum(result.attempted for result in results)
    )
