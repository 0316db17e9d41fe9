"""What texts and pages say of the further contracts."""

import re
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

import mendable
import pytest
from browser import chromium, opened
from msgspec import UNSET
from msgspec.structs import replace
from staged import STAGES

from verify.documents.findings import Conformance, Conventions, MapCheck, WrongPoint
from verify.documents.runs import Job, Probe, Run
from verify.documents.tolerance import Tolerance
from verify.report import ci, store
from verify.report.pages import page
from verify.report.text import render


@cache
def finding(name):
    return STAGES[name].finding(mendable.transform)


def conformance(found, **changes):
    shared = ("target", "mask", "mask_name", "outside", "conventions")
    settings = {name: getattr(found, name) for name in shared}
    return replace(
        Conformance(verdict="fails", seed=1, cases=1, findings=(found,), **settings), **changes
    )


def words(result):
    return " ".join(render(result).split())


@pytest.mark.parametrize(
    ("name", "phrases"),
    [
        ("spacing", ["Euclidean, takes spacing, 3×4", "spacing (0.1, 2.5)", "→ (1,0) 1 × 0.1"]),
        ("squared", ["Euclidean 3D, squared, takes spacing,", "→ (1,0,0) (1 × 0.5)²"]),
        ("large", ["got 2199023255573.99", "expected 2199023255552;"]),
        (
            "walls",
            [
                "takes spacing, domain and cost, cost rule mean, start pays",
                "background (0,0); in walls, and so no source: (2,3) walls (0,1) (1,1) (2,3)",
                "cost [[1, 0.1, 3, 0], [2, 7, 0.25, 1], [40, 0, 1, 2]]",
                "(0,0) → (1,0) → (2,1) 1 to start + 4.5 + 6.3245553",
            ],
        ),
        ("labels", ["multi-label", "[0, 1, 7, 18446744073709551615]]"]),
        ("signed", ["Euclidean, signed", "got -1, expected 1"]),
        ("nearest", ["named (0,0) at distance 2.8284271, and (2,2) is at 0"]),
        ("nearest by paths", ["named (0,0), and no source can be reached"]),
    ],
)
def test_a_finding_reads(name, phrases):
    text = words(finding(name))
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_line_off_the_axes_is_a_root():
    slanted = replace(finding("spacing"), path=((0, 0), (2, 3)), spacing=(1.0, 2.5))
    assert "straight (0,0) → (2,3) √(2² + (3 × 2.5)²)" in words(slanted)


def test_a_named_cell_may_be_no_source_or_no_cell():
    no_source = replace(finding("nearest"), named=(0, 1), actual=None)
    assert "named (0,1), which is no source within reach, and (2,2) is at 0" in words(no_source)
    assert "named no cell of the image" in words(replace(no_source, named=UNSET))


@pytest.mark.parametrize("column", ["euclidean", "its own"])
def test_no_rendering_of_a_euclidean_run_names_a_mask(column):
    result = conformance(finding("squared"))
    job = Job(name="mine", row="mine", column=column, verdict="fails", conformance=result)
    run = Run(verdict="fails", seed=1, shard="1/1", partial=False, jobs=(job,))
    junit = "".join(ElementTree.fromstring(ci.junit(run)).itertext())
    for text in (render(run), ci.markdown(run), junit, page(run).partition("<main>")[2]):
        assert "Euclidean 3D, squared, takes spacing" in text and "mask" not in text


def test_a_check_and_a_probe_name_their_contract():
    conventions = Conventions(metric="euclidean", takes=("spacing",), returns="nearest")
    contract = {"mask": None, "mask_name": "euclidean", "outside": "free"}
    check = MapCheck(
        verdict="fails",
        conventions=conventions,
        shape=(2, 4),
        method="oracle",
        wrong_points=1,
        first_wrong=WrongPoint(point=(0, 1), expected=1, actual=2),
        spacing=(1.0, 0.5),
        named=(0, 3),
        **contract,
    )
    assert words(check) == (
        "FAILS 2×4 map, Euclidean, nearest source, takes spacing method oracle spacing (1, 0.5) "
        "at (0,1) named (0,3) at distance 2, and the nearest is at 1 wrong points 1"
    )
    target = finding("spacing").target
    probe = words(Probe(verdict="holds", target=target, conventions=conventions, **contract))
    assert "metric Euclidean contract nearest source, takes spacing" in probe
    assert "mask" not in probe and "norm" not in probe


def test_a_run_tells_its_worst_error():
    tolerance = Tolerance(
        basis="declared", relative=0.1, absolute=0, largest_deviation=3, worst_error=0.0824
    )
    assert "worst error 8.24 %" in words(conformance(finding("spacing"), tolerance=tolerance))


def test_results_that_differ_in_a_further_input_get_other_files():
    first = conformance(finding("spacing"))
    other_spacing = conformance(replace(finding("spacing"), spacing=(1.0, 3.0)))
    squared = replace(first, conventions=replace(first.conventions, returns="squared"))
    stored = [store.store_conformance(each, Path()) for each in (first, other_spacing, squared)]
    assert stored[0].findings[0].file != stored[1].findings[0].file
    assert stored[0].report != stored[2].report


def classes(name, panel):
    """Of the tiles of one panel, by their points."""
    (picture,) = re.findall(rf'aria-label="{panel}".*?</svg>', page(conformance(finding(name))))
    return {at: style for style, at in re.findall(r'class="([\w-]+)"><title>(\(.*?\))', picture)}


def test_a_picture_has_the_walls_and_darker_shades_for_higher_costs():
    tiles = classes("walls", "input")
    assert [at for at in tiles if tiles[at] == "wall"] == ["(0, 1)", "(1, 1)", "(2, 3)"]
    by_cost = [tiles[at] for at in ("(0, 3)", "(1, 2)", "(1, 0)", "(0, 2)", "(2, 0)")]
    assert by_cost == [f"cost-{shade}" for shade in range(5)]
    assert "</svg>cost 40</span>" in page(conformance(finding("walls")))


def test_a_picture_tells_labels_and_signs_apart():
    tiles = classes("labels", "input")
    assert tiles["(0, 0)"] == tiles["(1, 2)"] and len(set(tiles.values())) == 5
    signed = finding("signed")
    right = replace(signed, cells=tuple(replace(cell, wrong=False) for cell in signed.cells))
    assert page(conformance(right)).count('class="negative"><title>') == 10 + 2


@pytest.mark.heavy
def test_each_page_fits_a_phone_and_steps_through_its_walls():
    with chromium() as browser:
        for name in STAGES:
            result = conformance(finding(name))
            with opened(browser, result, viewport={"width": 380, "height": 800}) as tab:
                assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
        with opened(browser, conformance(finding("walls 3d"))) as tab:
            walls = tab.get_by_role("img", name="input").locator(".wall:visible")
            assert walls.last.text_content() == "(1, 2, 3), wall"
            tab.get_by_label("previous slice").click()
            assert walls.last.text_content() == "(0, 2, 1), wall"
