"""Findings of the further contracts, each from one chosen case and a fault of `mendable`."""

import json
import os
from typing import NamedTuple
from unittest.mock import patch

import mendable
import numpy as np
from msgspec.structs import replace
from tools import box

from verify.cases.case import Case
from verify.cases.counterexample import describe
from verify.contract.contract import declare
from verify.fuzz.run.harness import fails, harnessed
from verify.targets.reproduce import reproduction
from verify.targets.resolve import resolve

FUNCTION = f"{mendable.__file__}:transform"

WALLS = np.array([[1, 0, 1, 1], [1, 0, 1, 1], [1, 1, 1, 0]], bool)
CUT = np.array([[1, 0, 1, 1], [1, 0, 1, 1], [1, 0, 1, 1]], bool)
COST = np.array([[1, 0.1, 3, 0], [2, 7, 0.25, 1], [40, 0, 1, 2]])
LABELS = np.array([[1, 1, 1, 2**32 + 1], [1, 1, 1, 2**32 + 1], [1, 1, 7, 2**64 - 1]], np.uint64)
CORNER = box((3, 4), (0, 0)) > 0
TWO = box((3, 4), (0, 0), (2, 2)) > 0


class Stage(NamedTuple):
    fault: str
    weights: list | None  # of a mask of Zⁿ; None for the Euclidean metric
    conventions: dict
    foreground: np.ndarray
    inputs: dict

    def contract(self):
        ndim = self.foreground.ndim
        if self.weights is None:
            contract = declare(metric="euclidean", conventions=self.conventions)
        else:
            mask = f"z{ndim}:{','.join(map(str, self.weights))}"
            contract = declare(mask, conventions=self.conventions)
        return contract.in_dimension(ndim).settled()

    def environment(self, fault):
        known = self.conventions | ({"weights": self.weights} if self.weights else {})
        return patch.dict(os.environ, CONTRACT=json.dumps(known), FAULT=fault)

    def case(self):
        return Case(self.foreground, self.contract(), **self.inputs)

    def finding(self, target=FUNCTION):
        case, resolved = self.case(), resolve(target, None)
        with self.environment(self.fault), harnessed(resolved, case.contract, 60) as harness:
            outcome = harness.call(case)
        assert fails(case, outcome) and outcome.fault in (None, "modified-input"), outcome
        finding = describe(outcome.fault or "mismatch", resolved.target, case, outcome.values)
        return replace(finding, reproduction=reproduction(finding, resolved))


STAGES = {
    "spacing": Stage(
        "reversed-spacing", None, {"takes": ["spacing"]}, CORNER, {"spacing": (0.1, 2.5)}
    ),
    "squared": Stage(
        "reversed-spacing",
        None,
        {"takes": ["spacing"], "returns": "squared"},
        box((2, 3, 3), (1, 0, 1)) > 0,
        {"spacing": (3.0, 1.0, 0.5)},
    ),
    "large": Stage(
        "a-little-long", [1], {"takes": ["cost"]}, CORNER, {"cost": COST.round() * 2**40}
    ),
    "walls": Stage(
        "no-walls",
        [3, 4],
        {"takes": ["spacing", "domain", "cost"], "cost_rule": "mean", "start_pays": True},
        box((3, 4), (0, 0), (2, 3)) > 0,
        {"domain": WALLS, "cost": COST, "spacing": (1.0, 2.0)},
    ),
    "walls 3d": Stage(
        "no-walls",
        [1],
        {"takes": ["domain", "cost"]},
        box((2, 3, 4), (0, 0, 0)) > 0,
        {"domain": np.stack([CUT, WALLS]), "cost": np.stack([COST, COST[::-1]])},
    ),
    "cut off": Stage("255-for-none", [1], {"takes": ["domain"]}, CORNER, {"domain": CUT}),
    "layout": Stage(
        "cost-in-memory-order",
        [1],
        {"takes": ["cost"]},
        CORNER,
        {"cost": COST, "layout": "cost:fortran"},
    ),
    "written": Stage("writes-to-cost", [1], {"takes": ["cost"]}, CORNER, {"cost": COST}),
    "labels": Stage(
        "8-bit-labels",
        None,
        {"multi_label": True, "dtype": "uint64"},
        box((3, 4), (2, 0)) > 0,
        {"labels": LABELS},
    ),
    "signed": Stage(
        "sign", None, {"returns": "signed"}, ~box((3, 4), (0, 0), (0, 1)).astype(bool), {}
    ),
    "nearest": Stage("one-source", None, {"returns": "nearest"}, TWO, {}),
    "nearest by paths": Stage(
        "no-walls", [1], {"returns": "nearest", "takes": ["domain"]}, CORNER, {"domain": CUT}
    ),
}
