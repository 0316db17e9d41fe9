"""What is released keeps working: names, signatures, commands, flags and stored files."""

import inspect
import json
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import jsonschema
import pytest
import typer
from tools import ROOT, VARIANTS

import lattices
import verify
from lattices import Mask
from verify.cli import app
from verify.documents.base import load, to_json
from verify.documents.findings import Baseline, Finding, Vectors
from verify.documents.masks import Certificate
from verify.schemas import schemas
from verify.suite.configuration import read_suite

FIXTURES = ROOT / "tests" / "fixtures"


def interface():
    """One line for each public name and each command."""
    for package in (lattices, verify):
        for name in package.__all__:
            found = getattr(package, name)
            parameters = (
                []
                if name in ("InputError", "Lattice")
                else inspect.signature(found).parameters.values()
            )
            bare = [p.replace(annotation=p.empty) for p in parameters]
            yield f"{package.__name__}.{name}{inspect.Signature(bare)}"
    for name, command in typer.main.get_command(app).commands.items():
        yield f"chamfer-verify {name} " + " ".join(
            word for parameter in command.params for word in parameter.opts
        )


def parts(line):
    """The name on a line of the interface, and its parameters or flags."""
    if line.startswith("chamfer-verify "):
        _, command, *flags = line.split()
        return command, flags
    name, _, parameters = line.partition("(")
    return name, parameters.removesuffix(")").split(", ")


def keeps(current, released):
    """All that was released is there, in its order. A function may gain keywords at its end."""
    (name, now), (released_name, then) = parts(current), parts(released)
    if name != released_name:
        return False
    if current.startswith("chamfer-verify "):
        added = [flag for flag in now if flag not in then]
        kept = [flag for flag in now if flag in then]
        return kept == then and all(flag.startswith("--") for flag in added)
    # A parameter that was required may gain a default.
    kept = [new if "=" in old else new.partition("=")[0] for new, old in zip(now, then)]
    return kept == then and all("=" in added for added in now[len(then) :])


@pytest.mark.parametrize("fixture", sorted(FIXTURES.glob("interface*.txt")), ids=lambda p: p.name)
def test_the_public_interface_is_as_released(fixture):
    current = list(interface())
    for released in fixture.read_text().splitlines():
        assert any(keeps(line, released) for line in current), released


@pytest.mark.parametrize(
    ("current", "released"),
    [
        ("f(a, *, b=2)", "f(a, *, b=1)"),
        ("f(a, b)", "f(a)"),
        ("f(a, c=1, b=1)", "f(a, b=1)"),
        ("chamfer-verify fuzz --seed", "chamfer-verify fuzz --seed --time"),
        ("chamfer-verify fuzz target mask", "chamfer-verify fuzz target"),
    ],
)
def test_a_break_of_the_interface_is_seen(current, released):
    assert not keeps(current, released)


def test_the_shipped_schemas_are_current():
    assert {
        path.name: path.read_text() for path in (ROOT / "verify" / "schemas").glob("*.json")
    } == schemas()


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("certificate", Certificate),
        ("certificate-box", Certificate),
        ("certificate-routes", Certificate),
        ("counterexample", Finding),
        ("counterexample-conventions", Finding),
        ("counterexample-cost", Finding),
        ("counterexample-labels", Finding),
        ("counterexample-nearest", Finding),
        ("baseline", Baseline),
        ("baseline-contracts", Baseline),
        ("baseline-extent", Baseline),
        ("vectors", Vectors),
        ("vectors-contracts", Vectors),
    ],
)
def test_stored_documents_open_whole(name, kind):
    stored = json.loads((FIXTURES / f"{name}.json").read_text())
    jsonschema.validate(stored, json.loads(schemas()[name.partition("-")[0] + ".json"]))
    assert json.loads(to_json(load(kind, stored, name))).items() >= stored.items()


def test_stored_files_still_work(cli):
    assert {cli("recheck", path).status for path in FIXTURES.glob("certificate*.json")} == {0}
    assert [
        cli("replay", FIXTURES / name).status for name in ("counterexample.json", "baseline.json")
    ] == [1, 1]
    assert cli("replay", FIXTURES / "counterexample.json", "production").status == 0
    assert len(Mask.parse(FIXTURES / "mask.json").weights) == 8
    assert [task.name for task in read_suite(FIXTURES / "suite.toml").tasks][
        -1
    ] == "certify on 3×3×3 bcc:13,15"
    jsonschema.validate(
        json.loads((FIXTURES / "mask.json").read_text()), json.loads(schemas()["mask.json"])
    )
    jsonschema.validate(
        tomllib.loads((FIXTURES / "suite.toml").read_text()), json.loads(schemas()["suite.json"])
    )


def test_stored_conventions_and_servers_still_work(cli):
    assert cli("replay", FIXTURES / "counterexample-conventions.json").status == 1
    server, function = read_suite(FIXTURES / "suite-servers.toml").tasks
    conventions = verify.Conventions(distance_to="nonzero", no_distance="nan", ignore_border=1)
    assert (server.target.serve, server.contract.conventions) == ("cat", conventions)
    assert (function.target.python, function.builds) == ("python3", ("true",))


@pytest.mark.parametrize(
    ("name", "faulty", "right"),
    [
        ("cost", "cost_truncated", "entered"),
        ("labels", "labels_in_a_byte", "labelled"),
        ("nearest", "nearest_without_spacing", "nearest"),
    ],
)
@pytest.mark.heavy
def test_stored_findings_of_other_contracts_still_replay(name, faulty, right, cli):
    stored = FIXTURES / f"counterexample-{name}.json"
    statuses = [cli("replay", stored, f"{VARIANTS}:{each}").status for each in (faulty, right)]
    assert statuses == [1, 0]


@pytest.mark.heavy
def test_a_stored_suite_of_other_contracts_still_holds_by_its_baseline(cli):
    shutil.copy(VARIANTS, ".")
    shutil.copy(FIXTURES / "baseline-contracts.json", ".")
    shutil.copy(FIXTURES / "suite-contracts.toml", "chamfer-verify.toml")
    assert cli("run").status == 0
    Path("baseline-contracts.json").unlink()
    assert cli("run").status != 0


def test_help_loads_no_heavy_library():
    code = "import sys, verify.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "numba", "z3", "hypothesis", "networkx"} & set(loaded)


def test_output_survives_a_narrow_ascii_terminal():
    environment = {"COLUMNS": "60", "PYTHONIOENCODING": "ascii"}
    words = [Path(sys.executable).with_name("chamfer-verify"), "prove", "bcc"]
    lines = subprocess.check_output(words, env=environment, text=True).splitlines()
    assert lines[0].startswith("HOLDS") and all(len(line) <= 60 or "\\" in line for line in lines)
