import json
import re
from pathlib import Path

import pytest
from msgspec.structs import replace
from tools import fuzz

from lattices import InputError
from verify.audit import examples, faults, publish, survey
from verify.audit.causes import Cause
from verify.audit.survey import Row
from verify.audit.witness import witness

RIGHT, WRONG = Row("scipy-chessboard", 2), Row("scipy-metric-float", 2)


@pytest.fixture(scope="module")
def runs():
    return {row: fuzz(row.name, seed=1, cases=10) for row in (RIGHT, WRONG)}


@pytest.fixture
def finding(runs):
    (finding,) = runs[WRONG].findings
    return finding


@pytest.fixture
def surveyed(runs, monkeypatch):
    """Stands in for the survey's runs, and lists those that were asked for."""
    asked = []
    monkeypatch.setattr(survey, "rows", lambda: list(runs))
    monkeypatch.setattr(survey, "run", lambda row: asked.append(row) or runs[row])
    monkeypatch.setattr(survey, "in_pool", lambda calls, jobs: [call() for call in calls])
    monkeypatch.setattr(examples, "survey_examples", list)
    return asked


def test_the_peers_page_links_to_exactly_the_stored_cases(tmp_path, surveyed):
    stored = tmp_path / "counterexamples"
    stored.mkdir()
    (stored / "stale.json").write_text("{}")

    publish.main("peers", tmp_path)

    page = (tmp_path / "peers.md").read_text(encoding="utf-8")
    links = re.findall(r"\[Stored case\]\((.*?)\)", page)
    assert re.search(r"\| SciPy [\d.]+ \| 1/2 \|[ |]*\[1\]\(#fault-1\) \|", page)
    assert re.search(r"\| `scipy-chessboard` \|.*\| holds \|", page)
    assert "It ends with `AssertionError: got -1.0, expected 1`" in page
    assert links == ["counterexamples/01-scipy-metric-float-wrong-value.json"]
    assert list(stored.iterdir()) == [tmp_path / links[0]]
    assert json.loads((tmp_path / links[0]).read_bytes())["kind"] == "wrong-value"


def test_a_kept_run_is_made_again_only_for_another_version(surveyed, runs, monkeypatch):
    assert survey.survey(Path("kept")) == survey.survey(Path("kept")) == runs
    assert surveyed == [RIGHT, WRONG]
    monkeypatch.setattr(survey.builtin, "versions", lambda library: {"scipy": "99"})
    survey.survey(Path("kept"))
    assert surveyed == [RIGHT, WRONG] * 2


def test_a_run_that_ends_before_the_large_images_is_refused(monkeypatch):
    monkeypatch.setattr(survey, "CASES", 5)
    with pytest.raises(InputError, match="do not reach the end of the plan"):
        survey.run(RIGHT)


def test_nothing_is_published_if_a_reproduction_passes(surveyed, runs, finding, monkeypatch):
    passing = replace(finding, reproduction="assert True")
    monkeypatch.setitem(runs, WRONG, replace(runs[WRONG], findings=(passing,)))
    with pytest.raises(InputError, match=r"does not fail as stated.*exit status 0"):
        publish.main("peers", Path("reports"))
    assert not Path("reports").exists()


ABORT = "import os; os.abort()"


@pytest.mark.parametrize(
    ("changes", "script", "is_as_stated"),
    [
        ({"actual": 3}, "assert False, 'got 3.0, expected 1'", True),
        ({"actual": 3}, "assert False, 'got 4.0, expected 1'", False),
        ({}, "import verify; assert False", False),
        ({}, "import lattices; assert False", False),
        ({}, ABORT, False),
        ({"kind": "crash", "point": None}, ABORT, True),
        ({"kind": "crash", "point": None}, "assert False", False),
        ({"kind": "exception", "point": None, "why": "KeyError: 1"}, "{}[1]", True),
        ({"kind": "exception", "point": None, "why": "KeyError: 1"}, "[][1]", False),
    ],
)
def test_a_reproduction_must_fail_in_the_stated_way(finding, changes, script, is_as_stated):
    assert witness(replace(finding, reproduction=script, **changes)).is_as_stated == is_as_stated


def test_a_script_that_does_not_end_shows_only_a_hang(finding):
    endless = replace(finding, reproduction="import time; time.sleep(100)")
    assert witness(replace(endless, kind="hang"), seconds=0.1).is_as_stated
    assert not witness(endless, seconds=0.1).is_as_stated


def test_one_cause_is_one_fault_and_hides_no_other(runs, finding, monkeypatch):
    failing = replace(finding, reproduction="assert False")
    other = replace(failing, kind="overflow")
    cause = Cause("known", "scipy-*", lambda found: found.kind == finding.kind)
    monkeypatch.setattr(faults, "CAUSES", [cause])
    found = {RIGHT: (failing, other), WRONG: (failing,), Row("edt", 2): (failing,)}
    gathered = faults.faults({row: replace(runs[WRONG], findings=found[row]) for row in found})
    assert [(fault.cause.title, len(fault.sightings)) for fault in gathered] == [
        ("known", 2),
        ("overflow in scipy-chessboard, 2D", 1),
        ("wrong-value in edt, 2D", 1),
    ]


def test_corrupted_memory_needs_one_script_that_fails(runs, finding, monkeypatch):
    monkeypatch.setattr(faults, "CAUSES", [Cause("overrun", "*", corrupts_memory=True)])
    lucky = replace(finding, reproduction="")
    unlucky = replace(finding, reproduction="assert False")
    (fault,) = faults.faults({WRONG: replace(runs[WRONG], findings=(lucky, unlucky))})
    assert fault.clearest.finding == unlucky
    with pytest.raises(InputError, match="does not fail as stated"):
        faults.faults({WRONG: replace(runs[WRONG], findings=(lucky,))})


def test_a_mistyped_report_is_refused(tmp_path):
    with pytest.raises(InputError, match="Did you mean 'audit'"):
        publish.main("audti", tmp_path)
