"""`fuzz production` takes each path through the transform, and sees a fault on any of them."""

import ast
from itertools import chain, islice
from pathlib import Path

import coverage
import numpy as np
import pytest
from tools import box, fuzz

import lattices
from lattices.transform import kernels
from verify.contract.contract import declare
from verify.fuzz.plan.routes import ROUTES
from verify.fuzz.plan.schedule import Plan
from verify.targets.peers import production
from verify.targets.resolve import resolve
from verify.targets.worker import _LAY_OUT

FILES = (
    "exact",
    "box",
    "repeated",
    "sweep",
    "staging",
    "transposing",
    "ring",
    "wavefront",
    "finishing",
)

NO_ROUTES = (
    # Machine code has no lines to trace. The test asks for each kind of lanes instead.
    *("@bare_kernel", "@inlined", "@operation", "def _transposed"),
    # These guard against bad arguments, overflow, an interruption and calls from other threads.
    *("raise ", "except ", "is not np.ndarray", "if may_have_overflowed", "if is_given_up"),
    r"if (self._)?progress",
)


def call_as_a_worker_does(case):
    image = _LAY_OUT[case.layout](case.foreground.astype(np.uint8))
    problem = {"outside": case.outside, "domain": case.domain} | case.further_inputs()
    production(image, case.mask, **problem)


def plan(**parts):
    return Plan(
        declare(**parts).settled() if parts else declare(),
        resolve("production", None),
        effort="standard",
        seed=1,
    )


def lines_in_functions(path):
    nodes = ast.walk(ast.parse(path.read_text()))
    bodies = [node.body for node in nodes if isinstance(node, ast.FunctionDef)]
    return {line for body in bodies for line in range(body[0].lineno, body[-1].end_lineno + 1)}


@pytest.mark.heavy
def test_the_plan_runs_each_line_that_chooses_a_route():
    paths = [Path(kernels.__file__).with_name(f"{name}.py") for name in FILES]
    measure = coverage.Coverage(data_file=None, include=list(map(str, paths)), config_file=False)
    for pattern in NO_ROUTES:
        measure.exclude(pattern)
    measure.start()
    for case in chain(plan(), islice(plan(takes="cost"), 20)):
        call_as_a_worker_does(case)
    measure.stop()

    missed = []
    for path in paths:
        text = path.read_text().splitlines()
        _, _, _, lines, _ = measure.analysis2(str(path))
        missed += [
            f"{path.stem}: {text[n - 1].strip()}" for n in lines if n in lines_in_functions(path)
        ]
    assert not missed, "\n".join(missed)
    for scan in (kernels.first_scan, kernels.second_scan):
        lanes = {str(ring.dtype) for _, _, ring, *_ in scan.signatures}
        assert lanes == {"uint8", "uint16", "int32", "uint32", "int64"}


@pytest.mark.heavy
def test_production_holds_on_each_route():
    result = fuzz("production", seed=1)
    assert result.verdict == "holds"
    assert result.tried[ROUTES] > 50


@pytest.mark.parametrize("keyword", ["workers", "out", "packed_box", "dtype"])
def test_a_fault_in_one_way_to_ask_is_seen(keyword, monkeypatch):
    right = lattices.distance_transform

    def faulty(*arguments, **options):
        return right(*arguments, **options) + (keyword in options)

    monkeypatch.setattr(lattices, "distance_transform", faulty)
    with pytest.raises(AssertionError, match="the map differs"):
        production(box((3, 3, 3), (0, 0, 0)), "bcc:13,15")
