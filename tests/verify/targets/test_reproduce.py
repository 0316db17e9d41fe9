"""A reproduction fails while its fault is there, and passes once that is mended."""

import shlex
import subprocess
import sys
from dataclasses import replace as changed

import mendable
import numpy as np
import pytest
from msgspec import UNSET
from msgspec.structs import replace
from staged import CORNER, COST, STAGES, Stage
from tools import box

from verify.cases.counterexample import describe
from verify.documents.findings import Target
from verify.targets.reproduce import reproduction
from verify.targets.resolve import resolve

PROGRAM = shlex.join([sys.executable, mendable.__file__])


def passes(script, stage, fault):
    with stage.environment(fault):
        try:
            exec(script, {})
        except AssertionError:
            return False
    return True


@pytest.mark.parametrize("name", STAGES)
def test_of_a_function(name):
    stage = STAGES[name]
    script = stage.finding(mendable.transform).reproduction
    assert not passes(script, stage, stage.fault)
    assert passes(script, stage, "")


def program(kind, stage):
    if kind == "serve":
        return Target(serve=PROGRAM)
    further = [f"{name}={{{name}}}" for name in stage.conventions.get("takes", ())]
    return Target(command=" ".join([PROGRAM, "{input} {output}", *further]), format=kind)


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *((name, kind) for name in ("walls", "nearest") for kind in ("serve", "npy", "tif", "txt")),
        ("labels", "serve"),
        ("written", "npy"),
    ],
)
def test_of_a_program(name, kind):
    stage = STAGES[name]
    script = stage.finding(program(kind, stage)).reproduction
    for fault in (stage.fault, ""):
        with stage.environment(fault):
            done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
        assert ("AssertionError" in done.stderr) if fault else (done.returncode == 0), done.stderr


@pytest.mark.parametrize("known", [True, False], ids=["ties known", "ties unknown"])
@pytest.mark.parametrize("weights", [None, [1]])
def test_any_tie_is_right_in_either_form(weights, known):
    stage = Stage("one-source", weights, {"returns": "nearest"}, box((5, 1), 0, 2, 4) > 0, {})
    right = np.array([[0], [0], [2], [2], [4]])
    resolved = resolve(mendable.transform, None)
    finding = describe(
        "mismatch",
        resolved.target,
        stage.case(),
        np.where(right == 2, [[0]] * 5, right),
        np.arange(5)[:, None] == 3,
    )
    assert (finding.point, finding.nearest) == ((3, 0), ((2, 0), (4, 0)))
    script = reproduction(finding if known else replace(finding, nearest=UNSET), resolved)
    assert not passes(script, stage, "one-source")
    assert all(passes(script, stage, form) for form in ("", "last-tie", "flat"))


def test_a_declared_tolerance_is_allowed():
    stage = Stage("", None, {"tolerance": 0.05}, CORNER, {})
    exact = np.hypot(*np.indices(CORNER.shape))
    resolved = changed(resolve(np.abs, None), definition="")
    script = reproduction(
        describe("mismatch", resolved.target, stage.case(), exact * 1.06), resolved
    )
    exec(script, {"transform": lambda image: exact * 1.049})
    with pytest.raises(AssertionError):
        exec(script, {"transform": lambda image: exact * 1.06})


def test_each_earlier_call_has_its_own_inputs():
    stage = STAGES["large"]
    cost = np.ones((7, 9))
    cost[3, 4] = 0.1
    earlier = changed(stage.case(), foreground=np.ones((7, 9), bool), cost=cost, layout="fortran")
    case = changed(stage.case(), earlier=(earlier,), cost=COST)
    resolved = changed(resolve(np.abs, None), definition="")
    script = reproduction(describe("exception", resolved.target, case, None), resolved)
    costs = []
    exec(script, {"transform": lambda image, cost: costs.append(cost) or image})
    assert [each.tolist() for each in costs] == [cost.tolist(), COST.tolist()]
    assert [each.flags.c_contiguous for each in costs] == [False, True]


def test_our_own_transform_gets_its_cost_rule():
    stage = Stage("", [3, 4], {"takes": ["cost"], "cost_rule": "mean"}, CORNER, {"cost": COST})
    resolved = resolve("production", stage.contract().mask)
    finding = describe("mismatch", resolved.target, stage.case(), np.where(CORNER, 1.0, 0.0))
    assert "cost_rule='mean', cost=cost" in reproduction(finding, resolved)
