"""The libraries under examples/: what their suites find, and that each fault is real."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from toolchains import edit, lacking, require, require_header

from lattices import InputError
from verify.audit import examples, publish, survey
from verify.audit.examples import EXAMPLES

pytestmark = pytest.mark.languages

# The kinds that each entry's findings have, in the versions that Debian 12 and package.json give.
FOUND = {
    "leptonica": {
        f"leptonica-{neighbours}-{bits}bit-{boundary}": kinds
        for neighbours in (4, 8)
        for bits in (8, 16)
        for boundary, kinds in (("bg", []), ("fg", ["wrong-value"]))
    },
    "npm-distance-transform": {
        "npm-p1-2d": [],
        "npm-p1-3d": [],
        "npm-pinf-2d": ["wrong-value"],
        "npm-pinf-3d": ["wrong-value"],
    },
    "opencv": {
        "opencv-cpp-l1": ["saturation"],
        "opencv-cpp-c": ["saturation"],
        "opencv-cpp-l2-3": ["saturation"],
        "opencv-cpp-l2-5": ["saturation"],
        "opencv-cpp-l1-8u": [],
        "opencv-cpp-labels-l2-3": ["saturation", "wrong-weight"],
    },
}


def copy_of(name):
    if name == "leptonica":
        require_header("leptonica/allheaders.h")
    elif name == "opencv":
        require("c++")
        if not Path("/usr/include/opencv4/opencv2/imgproc.hpp").exists():
            lacking("libopencv-imgproc-dev")
    else:
        require("node", "npm")
    return Path(shutil.copytree(EXAMPLES / name, Path("examples", name), symlinks=True)).absolute()


def test_every_example_is_tested():
    assert {suite.parent.name for suite in EXAMPLES.glob("*/chamfer-verify.toml")} == set(FOUND)


@pytest.mark.parametrize("name", FOUND)
def test_a_suite_finds_the_faults_and_the_report_has_them(name, cli, monkeypatch):
    folder = copy_of(name)
    example = examples.run_example(folder, "quick")
    kinds = {entry: sorted(f.kind for f in run.findings) for entry, run in example.runs.items()}
    assert kinds == FOUND[name]
    assert all(run.verdict == "holds" for run in example.runs.values() if not run.findings)
    assert re.fullmatch(r"[\w-]+ \d+\.\d+\.\d+", example.library)

    monkeypatch.setattr(survey, "rows", list)
    monkeypatch.setattr(examples, "survey_examples", lambda: [example])
    reports = Path("reports").absolute()
    publish.main("peers", reports)
    page = (reports / "peers.md").read_text(encoding="utf-8")
    links = re.findall(r"^- `(.*?)`.*\[Stored case\]\((.*?)\)", page, re.MULTILINE)
    assert f"### {example.library}" in page and all(f"| `{entry}` |" in page for entry in kinds)
    assert len(links) == sum(map(len, kinds.values()))

    monkeypatch.chdir(folder)
    cli("run", "--effort", "quick", "--shard", f"1/{len(kinds)}")  # which builds the adapter
    for entry, link in links:
        assert cli("replay", reports / link, *example.runs[entry].target.words).status == 1


@pytest.mark.parametrize("name", FOUND)
def test_each_fault_shows_without_us(name):
    folder = copy_of(name)
    (program,) = folder.glob("faults.*")
    command = re.search(r"without chamfer-verify:[\s/]*(.*?)( \*/)?\n", program.read_text())[1]
    output = subprocess.check_output(command, shell=True, cwd=folder, text=True)
    results = re.findall(r"got (\S+), expected (\S+)", output)
    assert len(results) == sum(map(len, FOUND[name].values()))
    assert all(abs(float(got) / float(expected) - 1) > 0.01 for got, expected in results)


def test_an_example_that_cannot_be_built_is_no_result():
    folder = copy_of("leptonica")
    edit(folder / "chamfer-verify.toml", "-lleptonica", "-lno-such-library")
    with pytest.raises(InputError, match=r"(?s)did not finish.*no-such-library"):
        examples.run_example(folder)
