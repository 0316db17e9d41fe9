"""What init writes, and that it writes nothing where something is in the way."""

import errno
import json
import os
import tomllib
from pathlib import Path
from unittest.mock import patch

import jsonschema
import pytest
import yaml
from toolchains import edit
from tools import ROOT

from lattices import InputError
from verify.contract.contract import declare
from verify.init.creation import create_all
from verify.init.languages import LANGUAGES
from verify.init.start import SUITE, WORKFLOWS
from verify.suite.configuration import read_suite

TAKEN = ["chamfer_adapter.c", "chamfer_adapter", str(SUITE), *map(str, WORKFLOWS.values())]


def tree():
    """All that is in the working folder, with each file's content and each link's end."""
    return {
        str(path): os.readlink(path) if path.is_symlink() else path.is_file() and path.read_bytes()
        for path in Path().rglob("*")
    }


def refusal(cli, *words):
    before = tree()
    result = cli("init", *words)
    assert (result.status, result.out) == (2, "")
    assert tree() == before
    return result.err


def workflow(ci):
    return yaml.safe_load(WORKFLOWS[ci].read_text())


@pytest.mark.parametrize("language", LANGUAGES)
def test_it_writes_an_adapter_and_a_suite(cli, language):
    result = cli("init", "--language", language, "--json")
    assert result.status == 0
    assert (result.json["language"], result.json["ci"]) == (language, None)
    assert {file["path"] for file in result.json["files"]} == set(tree())
    assert [file["role"] for file in result.json["files"]] == ["adapter", "suite"]

    suite = read_suite(None)
    assert suite.seed is not None
    assert [str(task.contract.mask) for task in suite.tasks] == ["z2:3,4"]
    schema = json.loads((ROOT / "verify/schemas/suite.json").read_text())
    jsonschema.validate(tomllib.loads(SUITE.read_text()), schema)


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_keys_that_the_suite_suggests_exist(cli, language):
    cli("init", "--language", language)
    lines = SUITE.read_text().splitlines()
    suggested = [line for line in lines if line.startswith("# ") and " = " in line]
    assert suggested
    for line in suggested:
        edit(SUITE, line, line.removeprefix("# "))
    assert read_suite(None).tasks[0].contract.conventions.scale == 3


def test_it_prints_the_files_and_the_next_step(cli):
    out = cli("init", "--language", "C++", "--ci", "gitlab").out
    assert sorted(tree()) == [".gitlab-ci.yml", "chamfer-verify.toml", "chamfer_adapter.cpp"]
    assert all(name in out for name in tree())
    assert "chamfer-verify run" in out and "CHAMFER_VERIFY_URL" in out


def test_it_names_a_missing_compiler(cli, monkeypatch):
    monkeypatch.setenv("PATH", "nowhere")
    assert "rustc" in cli("init", "--language", "rust", "--json").json["next_steps"][0]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--language", "pyton"], "Did you mean 'python'?"),
        (["--language", "c", "--ci", "jenkins"], "Choose from: github, gitlab"),
        (["--language", "c", "--ci", ""], "unknown CI system"),
        ([], "--language"),
        (["--language", "c", "--ndim", "3"], "Give a --mask for so many axes"),
        (["--language", "c", "--metric", "euclidean", "--takes", "cost"], "no steps"),
        (["--language", "c", "--dtype", "float32"], "not float32"),
    ],
)
def test_bad_usage(cli, words, message):
    assert message in refusal(cli, *words)


@pytest.mark.parametrize("name", TAKEN)
@pytest.mark.parametrize(
    "make", [Path.touch, Path.mkdir, lambda path: path.symlink_to("nowhere")], ids=list("fdl")
)
def test_it_overwrites_nothing(cli, name, make):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    make(Path(name))
    ci = "gitlab" if "gitlab" in name else "github"
    assert f"{name} already exists" in refusal(cli, "--language", "c", "--ci", ci, "--json")


def test_a_second_init_names_all_that_is_in_its_way(cli):
    cli("init", "--language", "java")
    message = refusal(cli, "--language", "java", "--ci", "github")
    assert "ChamferAdapter.java, chamfer-verify.toml already exist." in message


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[tool.chamfer-verify]\n", "would hide"),
        ('[[tool."chamfer-verify".fuzz]]\ntarget = "x"\n', "would hide"),
        ("[tool.chamfer-verify\n", "cannot tell"),
    ],
)
def test_it_hides_no_suite(cli, content, message):
    Path("pyproject.toml").write_text(content)
    assert message in refusal(cli, "--language", "python")


def test_other_files_are_no_obstacle(cli):
    Path("pyproject.toml").write_text("[tool.ruff]\n")
    Path(".github/workflows").mkdir(parents=True)
    Path(".github/workflows/tests.yml").write_text("name: tests\n")
    Path(".gitlab-ci.yml").write_text("tests: {}\n")
    before = tree()
    assert cli("init", "--language", "python", "--ci", "github").status == 0
    assert tree().items() > before.items()


@pytest.mark.parametrize("name", [".github", ".github/workflows"])
@pytest.mark.parametrize("make", [Path.touch, lambda path: path.symlink_to("nowhere")])
def test_a_file_where_a_folder_must_be(cli, name, make):
    Path(name).parent.mkdir(exist_ok=True)
    make(Path(name))
    assert f"{name} is not a folder" in refusal(cli, "--language", "c", "--ci", "github")


@pytest.mark.parametrize("name", ["chamfer_adapter.c", "chamfer-verify.toml", "chamfer-verify.yml"])
def test_a_file_that_cannot_be_written_undoes_the_others(cli, monkeypatch, name):
    # Permissions would not stop root, who runs the tests in many containers.
    real_open = Path.open

    def denied(path, mode="r", *arguments, **options):
        if path.name == name and mode == "x":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", denied)
    assert f"{name}: Permission denied" in refusal(cli, "--language", "c", "--ci", "github")


def test_a_file_that_appears_after_the_check_is_kept():
    Path("late").write_text("theirs")
    with pytest.raises(ValueError, match="cannot write late"):
        create_all(Path(), {Path("new/first"): "ours", Path("late"): "ours"})
    assert tree() == {"late": b"theirs"}


@pytest.mark.parametrize(
    ("language", "on_github", "on_gitlab"),
    [
        ("python", "setup-python", "numpy"),
        ("c", "build-essential", "build-essential"),
        ("cpp", "build-essential", "build-essential"),
        ("java", "setup-java", "jdk"),
        ("javascript", "setup-node", "nodejs"),
        ("rust", "rustup", "rustc"),
    ],
)
def test_the_workflows_install_the_toolchain(cli, monkeypatch, language, on_github, on_gitlab):
    cli("init", "--language", language, "--ci", "github")
    *before, run, _upload = workflow("github")["jobs"]["chamfer-verify"]["steps"]
    assert any(on_github in (step.get("uses") or step["run"]) for step in before)
    assert before[-1]["run"].endswith(" " + run["uses"].removeprefix("./"))
    assert run["with"].keys() <= yaml.safe_load((ROOT / "action.yml").read_text())["inputs"].keys()

    Path("other").mkdir()
    monkeypatch.chdir("other")
    cli("init", "--language", language, "--ci", "gitlab")
    job = workflow("gitlab")["chamfer-verify"]
    assert all(isinstance(line, str) for line in job["before_script"] + job["script"])
    assert on_gitlab in job["before_script"][-1]


@pytest.mark.parametrize("folder", [".", "tests/it's: #1"])
def test_the_workflow_finds_a_suite_below_the_root(cli, monkeypatch, folder):
    Path(".git").mkdir()
    Path(folder).mkdir(parents=True, exist_ok=True)
    monkeypatch.chdir(folder)
    out = cli("init", "--language", "c", "--ci", "gitlab").out
    assert workflow("gitlab")["chamfer-verify"]["variables"] == {"SUITE_FOLDER": folder}
    assert ("Move .gitlab-ci.yml to the root" in out) == (folder != ".")


@pytest.mark.parametrize("language", LANGUAGES)
def test_it_writes_the_contract_into_the_suite(cli, language):
    flags = "--metric euclidean --ndim 3 --takes spacing --multi-label --returns squared --cap 0.5"
    out = cli("init", "--language", language, *flags.split()).out
    (task,) = read_suite(None).tasks
    expected = {"takes": "spacing", "multi_label": True, "returns": "squared", "cap": 0.5}
    assert (task.contract, task.ndim) == (declare(metric="euclidean", **expected), 3)
    schema = json.loads((ROOT / "verify/schemas/suite.json").read_text())
    jsonschema.validate(tomllib.loads(SUITE.read_text()), schema)
    # The adapter's example would fail such a suite.
    assert "3-4" not in out + Path(LANGUAGES[language].adapter).read_text()


@pytest.mark.parametrize(
    "flags",
    [
        "--mask bcc:13,15 --takes domain,cost --cost-rule mean --start-pays --foreground any",
        "--mask z2:1,sqrt(2) --returns signed-itk --outside background --no-distance inf",
        "--takes cost --distance-to nonzero --scale 1/3 --dtype uint16",
    ],
)
def test_a_suite_means_what_the_flags_mean(cli, flags):
    cli("init", "--language", "python", *flags.split())
    mask = [] if "--mask" in flags else ["--mask", "z2:3,4"]
    words = ("chamfer_adapter.py:transform", *mask, *flags.split(), "--cases", 1, "--json")
    with patch("verify.fuzz.conformance.fuzz", side_effect=InputError("seen")) as fuzz:
        cli("fuzz", *words)
    assert read_suite(None).tasks[0].contract.settled() == fuzz.call_args.args[1].settled()
