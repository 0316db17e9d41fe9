"""Runs under the contracts beyond a binary image and a mask."""

import json
import shlex
import sys
from math import prod
from pathlib import Path

import numpy as np
import pytest
import variants
from tools import VARIANTS, fuzz_under
from variants import COST, EUCLID, FAULTY, MEAN, RIGHT, SPACED, WALLS

from verify import assert_conforms

FEW = 100  # cases: past the first images with one point, and into the aimed ones


def named(rows):
    return [pytest.param(*row, id=f"{number}-{row[0]}") for number, row in enumerate(rows)]


@pytest.mark.heavy
@pytest.mark.parametrize(("name", "contract"), named(RIGHT))
def test_right_transforms_hold(name, contract):
    result = fuzz_under(contract, getattr(variants, name), effort="quick")
    assert (result.verdict, result.findings) == ("holds", ())


@pytest.mark.heavy
@pytest.mark.parametrize(("name", "contract", "kinds", "most_cells"), named(FAULTY))
def test_each_fault_is_one_small_finding_of_its_kind(name, contract, kinds, most_cells):
    target = getattr(variants, name)
    result = fuzz_under(contract, target, cases=300)
    assert (result.verdict, " ".join(each.kind for each in result.findings)) == ("fails", kinds)
    assert all(prod(finding.shape) <= most_cells for finding in result.findings)
    again = fuzz_under(contract, target, cases=20, baseline=result.findings)
    assert (again.verdict, [f.kind for f in again.findings if f.known]) == ("holds", kinds.split())


def test_a_spacing_is_shrunk():
    (finding,) = fuzz_under(SPACED, variants.spacing_reversed, cases=FEW).findings
    assert (sorted(finding.spacing), "reversed" in finding.why) == ([1, 2], True)


def test_a_cost_is_shrunk_and_the_walls_that_do_not_matter_are_gone():
    def zero_is_a_wall(image, cost, domain):
        return variants.paths(
            image, "z2:3,4", cost=cost, domain=domain & ((cost > 0) | (image == 0))
        )

    (finding,) = fuzz_under(COST | {"takes": "cost,domain"}, zero_is_a_wall, cases=FEW).findings
    assert (finding.kind, sorted(finding.cost), finding.excluded) == ("cost-misread", [0, 1], ())


def test_labels_are_shrunk():
    labelled = EUCLID | {"multi_label": True}
    (finding,) = fuzz_under(labelled, variants.labels_merged, cases=FEW).findings
    assert (finding.kind, set(finding.labels) - {0}) == ("labels-merged", {1, 2})


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("faulty", "right", "flags"),
    [
        ("spacing_ignored", "euclid", "--metric euclidean --takes spacing"),
        ("sign_flipped", "signed", "--metric euclidean --ndim 3 --returns signed"),
        ("labels_merged", "labelled", "--metric euclidean --multi-label --dtype uint8"),
        (
            "nearest_without_spacing",
            "nearest",
            "--metric euclidean --takes spacing --returns nearest",
        ),
        ("domain_ignored", "chamfer", "--mask z2:3,4 --takes domain"),
        ("cost_truncated", "entered", "--mask z2:3,4 --takes cost"),
    ],
)
def test_a_stored_finding_replays_with_its_inputs(faulty, right, flags, cli):
    result = cli("fuzz", f"{VARIANTS}:{faulty}", *flags.split(), "--cases", 300, "--json")
    (finding,) = result.json["findings"]
    again = cli("replay", finding["file"], f"{VARIANTS}:{faulty}", "--json")
    assert (again.status, again.json["findings"][0]["kind"]) == (1, finding["kind"])
    assert cli("replay", finding["file"], f"{VARIANTS}:{right}").status == 0


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ({"cost": [1.0]}, "1 values for a cost"),
        ({"cost": [1.0, -1.0]}, "at least 0"),
        ({"spacing": [1.0, 2.0]}, "does not take"),
        ({"layout": "labels:fortran"}, "unknown array"),
    ],
)
def test_a_stored_input_that_makes_no_sense_is_refused(damage, cause, cli):
    stored = Path(VARIANTS).parent.parent / "fixtures" / "counterexample-cost.json"
    Path("damaged.json").write_text(json.dumps(json.loads(stored.read_text()) | damage))
    result = cli("replay", "damaged.json", f"{VARIANTS}:entered")
    assert (result.status, cause in " ".join(result.err.split())) == (2, True)


SUITE = """
cases = 150
baseline = "known.json"

[[fuzz]]
target = "mine.py:transform"
metric = "euclidean"
takes = ["spacing"]
returns = "squared"
"""
MINE = """
from scipy.ndimage import distance_transform_edt
def transform(image, spacing):
    return distance_transform_edt(image, {}) ** 2
"""


@pytest.mark.heavy
def test_a_baseline_covers_its_own_slip_and_no_other(cli):
    Path("chamfer-verify.toml").write_text(SUITE)

    def status(spacing, *flags):
        Path("mine.py").write_text(MINE.format(spacing))
        return cli("run", *flags).status

    assert (status("spacing[::-1]", "--update-baseline"), status("spacing[::-1]")) == (0, 0)
    assert (status("None"), status("spacing[0] + 0"), status("spacing")) == (1, 1, 0)


SERVER = """
import sys
sys.path.insert(0, {folder!r})
import numpy as np, variants
inputs = {{}}
for line in sys.stdin:
    name, *words = line.split()
    if name != "run":
        dtype, ndim, *rest = words
        shape, values = rest[: int(ndim)], rest[int(ndim) :]
        inputs[name] = np.array(values, float).astype(dtype).reshape([int(n) for n in shape])
        continue
    inputs["spacing"] = tuple(inputs["spacing"])
    if "reversed" in sys.argv:
        inputs["spacing"] = inputs["spacing"][::-1]
    print("= float64", *variants.mean(**inputs).ravel().tolist(), flush=True)
"""


@pytest.mark.heavy
@pytest.mark.parametrize(("habit", "kinds"), [("right", []), ("reversed", ["spacing-misread"])])
def test_a_server_is_run_with_all_three_inputs(habit, kinds, cli):
    Path("server.py").write_text(SERVER.format(folder=str(Path(VARIANTS).parent)))
    serve = shlex.join([sys.executable, "server.py", habit])
    flags = "--mask z2:1,sqrt(2) --takes spacing,domain,cost --cost-rule mean --cases 150 --json"
    result = cli("fuzz", "--serve", serve, *flags.split())
    assert [finding["kind"] for finding in result.json["findings"]] == kinds
    assert result.status == len(kinds)


def test_assert_conforms_takes_the_parts_as_keywords():
    assert assert_conforms(variants.mean, **MEAN, cases=FEW).tried["costs"] > 0
    with pytest.raises(AssertionError, match=r"(?s)cost-rule.*--cost-rule mean.*cost=cost"):
        assert_conforms(variants.mean, **MEAN | {"cost_rule": "entered"}, cases=FEW)


def test_an_approximation_is_held_to_its_tolerance():
    def thirds(image):
        return variants.chamfer(image) / 3

    within = fuzz_under(EUCLID | {"tolerance": 0.06}, thirds, cases=40)
    assert within.verdict == "holds"
    assert within.tolerance.worst_error == pytest.approx(1 - 4 / 3 / 2**0.5)
    assert fuzz_under(EUCLID | {"tolerance": 0.05}, thirds, cases=40).verdict == "fails"


def test_what_a_map_holds_in_walls_is_not_judged():
    def with_zeros_in_walls(image, domain):
        return np.where(domain, variants.chamfer(image, domain=domain), 0)

    assert fuzz_under(WALLS, with_zeros_in_walls, cases=FEW).verdict == "holds"


@pytest.mark.heavy
def test_a_slip_that_leaves_no_source_explains_nothing_by_that():
    def wrong_from_a_free_source(image, cost):
        is_struck = image.shape == (2, 2) and not cost[image == 0].any()
        return variants.entered(image, cost) + is_struck * (image != 0)

    findings = fuzz_under(COST, wrong_from_a_free_source, effort="quick").findings
    assert [finding.kind for finding in findings] == ["cost"]
