import json
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from tools import MINIATURES

SUITE = """
seed = 3
cases = 25
[[fuzz]]
targets = ["mine.py:right_scans", "mine.py:raises_on_thin"]
mask = "z2:3,4"
[[fuzz]]
target = "mine.py:right_scans"
mask = "Z2: 3, 4"
outside = "confined"
[[certify]]
masks = ["z2:3,4", "z2:3,2"]
"""


@pytest.fixture(autouse=True)
def project():
    shutil.copy(MINIATURES, "mine.py")
    Path("chamfer-verify.toml").write_bytes(SUITE.replace("\n", "\r\n").encode("utf-16"))


def outcomes(result):
    return {
        job["name"]: (job["verdict"], job.get("conformance", {}).get("findings"))
        for job in result.json["jobs"]
    }


def test_a_run_writes_what_ci_reads(cli, monkeypatch):
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "step.md")
    result = cli("run", "--json")
    assert (result.status, [job["verdict"] for job in result.json["jobs"]]) == (
        1,
        ["holds", "fails", "holds", "holds", "fails"],
    )
    folder = Path("chamfer-reports")
    assert json.loads((folder / "run.json").read_text()) == result.json

    junit = ElementTree.parse(folder / "junit.xml").getroot()
    assert (
        len({case.get("name") for case in junit.iter("testcase")}) == int(junit.get("tests")) == 5
    )
    assert "<b>row 1</b> is \\x1b[31mout\\x00" in next(junit.iter("failure")).text
    summary = (folder / "summary.md").read_text()
    page = (folder / "index.html").read_text()
    assert (
        "| mine.py:raises\\_on\\_thin | **fails** exception, 25 cases, too few" in summary
        and summary == Path("step.md").read_text()
    )
    assert "&lt;b&gt;row 1" in page and "<b>" not in page and "\x1b" not in page + summary
    assert "<b>row 1</b>" in summary


def test_shards_and_jobs_give_the_same_results(cli):
    first = cli("run", "--json", "--shard", "1/2", "--jobs", 2)
    second = cli("run", "--json", "--shard", "2/2")
    assert outcomes(first) | outcomes(second) == outcomes(cli("run", "--json"))
    assert not outcomes(first).keys() & outcomes(second).keys()
    assert [cli("run", "--shard", shard).status for shard in ("9/9", "0/2", "3/2")] == [3, 2, 2]


def test_a_baseline_fails_only_on_new_kinds_and_tells_what_is_mended(cli):
    def use(name):
        Path("now.py").write_text(f"from mine import {name} as transform")

    Path("chamfer-verify.toml").unlink()
    Path("pyproject.toml").write_text(
        '[tool.chamfer-verify]\nbaseline = "known.json"\ncases = 90\n'
        '[[tool.chamfer-verify.fuzz]]\ntarget = "now.py:transform"\nmask = "z2:3,4"\n'
    )
    use("skips_last_row")
    assert "--update-baseline" in cli("run").err
    assert cli("run", "--update-baseline").status == 0
    known = cli("run")
    assert known.status == 0 and "wrong-value (known)" in known.out
    use("last_row_and_memory_order")
    worse = cli("run")
    assert worse.status == 1 and "wrong-value (known), memory-order" in worse.out
    use("right_scans")
    mended = cli("run")
    assert mended.status == 0 and "no longer fails" in mended.out


def test_a_baseline_keeps_apart_entries_that_differ_in_conventions(cli):
    entry = '[[fuzz]]\ntarget = "now.py:transform"\nmask = "z2:3,4"\ncases = 30\n'
    Path("chamfer-verify.toml").write_text(
        'baseline = "known.json"\n' + entry + entry + "scale = 0.5\n"
    )
    Path("now.py").write_text("from mine import right_scans as transform")
    assert "too few for the long and wide images" in cli("run", "--update-baseline").out
    jobs = [job["conformance"] for job in cli("run", "--json").json["jobs"]]
    assert [(job["verdict"], len(job["findings"])) for job in jobs] == [("holds", 0), ("holds", 1)]
    Path("now.py").write_text("from mine import wrong_weight as transform")
    assert [job["verdict"] for job in cli("run", "--json").json["jobs"]] == ["fails", "fails"]


def test_junit_and_the_summary_say_what_was_left_out(cli):
    suite = (
        '[[fuzz]]\ntarget = "mine.py:right_scans"\nmask = "z2:3,4"\ncases = 5\neffort = "quick"\n'
    )
    Path("chamfer-verify.toml").write_text(suite)
    assert cli("run", "--json").json["jobs"][0]["conformance"]["effort"] == "quick"
    assert "large" in cli("run", "--effort", "standard").out
    (case,) = ElementTree.parse("chamfer-reports/junit.xml").iter("testcase")
    (left_out,) = case.iter("property")
    assert left_out.get("name") == "left out" and "5 large" in left_out.get("value")
    assert "left out" in Path("chamfer-reports/summary.md").read_text()
    assert cli("run", "--effort", "much").status == 2


@pytest.mark.parametrize(("mask", "status"), [("z2:3,4", 0), ("z2:3,2", 1)])
def test_a_baseline_says_that_it_excuses_no_mask(mask, status, cli):
    Path("chamfer-verify.toml").write_text(f'baseline = "b.json"\n[[certify]]\nmask = "{mask}"\n')
    result = cli("run", "--update-baseline")
    assert (result.status, "does not excuse" in result.out) == (status, bool(status))
