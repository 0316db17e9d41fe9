"""A finding's files show its fault to someone who has only the target."""

import io
import json
import subprocess
import sys
from pathlib import Path

import habitual
import mendable
import numpy as np
import PIL.Image
import pytest
import tifffile
from msgspec.structs import replace
from staged import COST, STAGES, WALLS, Stage
from tools import MINIATURES, box

from verify.cases.case import Case
from verify.cases.files import attachments, expected_map
from verify.contract.contract import declare
from verify.documents.findings import Target

CHESSBOARD_PROGRAM = """
import sys, numpy as np, PIL.Image, tifffile
from scipy import ndimage
source, output = sys.argv[1:]
if source.endswith("png"):
    read, write = lambda p: np.array(PIL.Image.open(p)), lambda p, a: PIL.Image.fromarray(a).save(p)
else:
    read, write = tifffile.imread, tifffile.imwrite
write(output, ndimage.distance_transform_cdt(read(source), "chessboard").astype(np.uint16))
"""

SERVER = Path(MINIATURES).with_name("server.py")


def files_of(cli, *words):
    finding = cli("fuzz", *words, "--json").json["findings"][0]
    assert json.loads(Path(finding["file"]).read_text())["files"] == finding["files"]
    return {role: Path(path) for role, path in finding["files"].items()}, finding


def test_a_function_gets_arrays(cli):
    target = f"{habitual.__file__}:to_nonzero_with_a_wrong_weight"
    words = ("--mask", "z2:3,4", "--distance-to", "nonzero", "--foreground", 9, "--cases", 30)
    files, _ = files_of(cli, target, *words)
    image, expected = np.load(files["input"]), np.load(files["expected"])
    assert (image.tolist(), image.dtype) == ([[9, 0], [0, 0]], np.uint8)
    assert expected.tolist() == habitual.to_nonzero(image).tolist() == [[0, 3], [3, 4]]
    assert files["request"].read_text() == "image uint8 2 2 2 9 0 0 0\nrun\n"
    assert files["reply"].read_text() == "= int32 0 3 3 4\n"


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("suffix", "read"), [("png", lambda p: np.array(PIL.Image.open(p))), ("tif", tifffile.imread)]
)
def test_a_program_gets_its_own_format(cli, suffix, read):
    Path("program.py").write_text(CHESSBOARD_PROGRAM)
    command = f"{sys.executable} program.py {{input}} {{output}}"
    words = ("--format", suffix, "--mask", "z2:1", "--min-size", 2, "--max-size", 2, "--cases", 1)
    files, _ = files_of(cli, "--command", command, *words)
    assert read(files["input"]).tolist() == [[0, 255], [255, 255]]
    assert read(files["expected"]).tolist() == [[0, 1], [1, 2]]
    subprocess.run([sys.executable, "program.py", files["input"], f"got.{suffix}"], check=True)
    assert read(f"got.{suffix}").tolist() == [[0, 1], [1, 1]]


def test_the_request_can_be_piped_into_the_server(cli):
    words = ("--serve", f"{sys.executable} {SERVER}", "--mask", "z2:1,1", "--cases", 30)
    files, finding = files_of(cli, *words)
    request = files["request"].read_text()
    answer = subprocess.check_output([sys.executable, SERVER], input=request, text=True)
    assert answer.splitlines()[-1] == "= int32 0 1 1 2"
    assert files["reply"].read_text() == "= int32 0 1 1 1\n"
    assert Path(finding["file"]).name.startswith("server-")


def test_the_request_has_the_calls_that_must_come_first(cli):
    target = f"{MINIATURES}:reuses_its_buffer"
    files, finding = files_of(cli, target, "--mask", "z2:3,4", "--cases", 60)
    calls = len(finding["earlier"]) + 1
    assert calls > 1
    assert files["request"].read_text().count("run\n") == calls
    assert files["reply"].read_text().count("= ") == calls


@pytest.mark.heavy
def test_a_baseline_names_no_files(cli):
    words = ("two-scan", "--mask", "bcc:13,15", "--cases", 200, "--baseline", "known.json")
    cli("fuzz", *words, "--update-baseline")
    (finding,) = json.loads(Path("known.json").read_text())["findings"]
    assert "files" not in finding


@pytest.mark.parametrize(
    ("conventions", "values"),
    [
        ({}, [0, -1, 2]),
        ({"scale": 4}, [0, np.inf, 0.5]),
        ({"scale": 4, "rounding": "ceil", "no_distance": 99}, [0, 99, 1]),
        ({"scale": "1/2147483648"}, [0, -1, 2**32]),
        ({"no_distance": 1e30}, [0, 1e30, 2]),
    ],
)
def test_the_expected_map_keeps_the_conventions(conventions, values):
    every_other_cell = {"lattice": {"basis": [[2]]}, "vectors": [{"vector": [2], "weight": 2}]}
    contract = declare(every_other_cell, conventions=conventions).settled()
    assert expected_map(Case(box((3,), (0,)) > 0, contract)).tolist() == values


def written(finding):
    paths = {}
    for role, suffix, write in attachments(finding):
        paths[role] = Path(f"{role}.{suffix}")
        write(paths[role])
    return paths


@pytest.mark.parametrize("name", STAGES)
def test_a_mended_server_gives_the_reply_of_any_contract(name):
    stage = STAGES[name]
    files = written(stage.finding(mendable.transform))
    answer = io.StringIO()
    with stage.environment("flat"):
        mendable.serve(files["request"].read_text().splitlines(), answer)
    got, reply = (
        np.array(line.split()[2:], float)
        for line in (answer.getvalue(), files["reply"].read_text())
    )
    assert reply.tolist() == np.load(files["expected"]).ravel().tolist()
    is_judged = stage.case().cells.ravel() & np.isfinite(got)
    np.testing.assert_allclose(reply[is_judged], got[is_judged], rtol=1e-12)
    assert np.isin(reply[~is_judged], (-1, np.inf)).all()


def test_the_further_inputs_are_files_too():
    files = written(STAGES["walls"].finding(mendable.transform))
    assert np.load(files["domain"]).tolist() == WALLS.tolist()
    assert np.load(files["cost"]).tolist() == COST.tolist()
    assert np.load(written(STAGES["layout"].finding(mendable.transform))["cost"]).flags.f_contiguous
    assert (
        np.load(written(STAGES["labels"].finding(mendable.transform))["input"]).max() == 2**64 - 1
    )
    nearest = written(STAGES["nearest"].finding(mendable.transform))
    assert np.load(nearest["distances"])[1].tolist() == [1, 2**0.5, 1, 2**0.5]


def test_a_signed_map_is_no_png():
    stage = Stage("sign", [1], {"returns": "signed"}, box((1, 2), (0, 0)) > 0, {})
    finding = replace(stage.finding(mendable.transform), target=Target(command="x", format="png"))
    assert tifffile.imread(written(finding)["expected"]).tolist() == [[-1, 1]]
