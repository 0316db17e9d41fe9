"""The way of a spacing, a domain and a cost to each kind of target, and of coordinates back."""

import shlex
import sys
from pathlib import Path

import numpy as np
import pytest
from tools import ROOT

from lattices import InputError
from verify.documents.findings import Target
from verify.targets import worker
from verify.targets.command import run_command
from verify.targets.exchange import WRITERS, as_request
from verify.targets.protocol import read_reply
from verify.targets.resolve import resolve

ECHO = shlex.join([sys.executable, "-S", str(ROOT / "tests" / "support" / "echo.py")])
IMAGE = np.array([[0, 1, 1], [1, 1, 1]], np.uint8)
DOMAIN = np.array([[True, False, True], [True, True, False]])
COST = np.array([[0, 0.1, 1 / 3], [5e-324, 1e22, 2**53 + 2]])
INPUTS = {"cost": COST, "domain": DOMAIN, "spacing": (1.0, 0.1 + 0.2)}


def seen_by_a_function(layout):
    seen = {}

    def transform(image, **inputs):
        seen.update(inputs, image=image)
        return image

    assert worker.call(transform, IMAGE, layout, INPUTS).fault is None
    return seen


@pytest.mark.parametrize("layout", worker.LAYOUTS)
def test_every_layout_gives_equal_copies(layout):
    seen = seen_by_a_function(layout)
    assert seen["spacing"] == INPUTS["spacing"]
    for name, array in (("image", IMAGE), ("domain", DOMAIN), ("cost", COST)):
        np.testing.assert_array_equal(seen[name], array, strict=True)
        assert not np.shares_memory(seen[name], array)


@pytest.mark.parametrize(
    ("layout", "strided"),
    [
        ("c", set()),
        ("fortran", {"image", "domain", "cost"}),
        ("cost:gapped", {"cost"}),
        ("domain:fortran", {"domain"}),
        ("image:reversed", {"image"}),
    ],
)
def test_a_layout_is_for_all_arrays_or_for_one(layout, strided):
    seen = seen_by_a_function(layout)
    assert {name for name in worker.ARRAYS if not seen[name].flags.c_contiguous} == strided


@pytest.mark.parametrize("name", worker.ARRAYS)
def test_a_changed_array_is_named(name):
    def transform(image, **inputs):
        (inputs | {"image": image})[name][0, 0] = name != "domain"
        return image

    outcome = worker.call(transform, IMAGE, "c", INPUTS)
    assert outcome.fault == "modified-input" and f"changed the {name}" in outcome.message


def test_a_worker_parts_its_maps_by_shape():
    Path("mine.py").write_text(
        "def f(image, spacing, domain, cost):\n"
        "    return [cost, [cost, domain * spacing[1]], [cost] * 3][image.sum()]\n"
    )
    images = np.zeros((3, 2, 3), np.uint8)
    images[1:, 0, 0] = 1, 2
    runner = resolve("mine.py:f", None).runner
    try:
        answers = runner.call_each(images, INPUTS, 60)
    finally:
        runner.stop()
    assert [(at.tolist(), maps.tolist()) for at, maps in answers.maps] == [
        ([0], [COST.tolist()]),
        ([1], [[COST.tolist(), (DOMAIN * (0.1 + 0.2)).tolist()]]),
    ]
    assert answers.faults == {2: ("wrong-shape", "It returned shape (3, 2, 3) for shape (2, 3).")}


def test_a_request_has_the_lines_that_are_given_in_their_order():
    image = np.array([0, 2**64 - 1], np.uint64)
    request = as_request(image, cost=np.array([0, 0.1]), domain=image > 0, spacing=(2,))
    assert request.decode().splitlines() == [
        "image uint64 1 2 0 18446744073709551615",
        "spacing float64 1 1 2.0",
        "domain bool 1 2 0 1",
        "cost float64 1 2 0.0 0.1",
        "run",
    ]
    assert as_request(image, domain=None) == as_request(image)


def test_a_reply_may_have_coordinates():
    assert read_reply(b"= int8 0 0 1 2", (1, 2)).values.tolist() == [[[0, 0]], [[1, 2]]]
    assert read_reply(b"= int8 0 0 1 2 3 4", (1, 2)).fault == "wrong-shape"


@pytest.mark.parametrize("name", ["domain", "cost"])
def test_a_server_gets_the_exact_values(name):
    runner = resolve(Target(serve=f"{ECHO} {name}"), None).runner
    try:
        alone = runner.call(IMAGE, "c", INPUTS, 60)
        ((_, maps),) = runner.call_each(np.stack([IMAGE] * 4), INPUTS, 60).maps
    finally:
        runner.stop()
    assert [alone.values.tolist()] * len(maps) == maps.tolist()
    assert alone.values.tolist() == INPUTS[name].tolist()


def by_command(command, file_format, image=IMAGE):
    resolved = resolve(Target(command=command, format=file_format), None)
    return worker.call(run_command, image, "c", resolved.arguments | INPUTS)


@pytest.mark.parametrize(
    ("file_format", "name", "expected"),
    [
        ("npy", "cost", COST),
        ("tif", "cost", COST),
        ("npy", "domain", DOMAIN),
        ("tif", "domain", DOMAIN * np.uint8(255)),
        ("png", "domain", DOMAIN * np.uint8(255)),
    ],
)
def test_a_command_gets_files(file_format, name, expected):
    outcome = by_command(f"sh -c 'cp {{{name}}} {{output}}' {{input}}", file_format)
    np.testing.assert_array_equal(outcome.values, expected, strict=True)


def test_a_command_gets_the_spacing_as_a_word_and_the_cost_of_a_png_as_a_tiff():
    message = by_command("sh -c 'echo {spacing} {cost}' {input} {output}", "png").message
    assert message.endswith(" 1.0,0.30000000000000004 .../cost.tif")


def test_a_text_file_has_the_further_lines():
    outcome = by_command(f"sh -c '{ECHO} cost <{{input}} >{{output}}'", "txt")
    assert outcome.values.tolist() == COST.tolist()


def test_a_changed_file_is_named():
    outcome = by_command("sh -c 'cp {input} {output}; echo >> {cost}'", "npy")
    assert outcome.fault == "modified-input" and "the cost" in outcome.message


@pytest.mark.parametrize("shape", [(1, 1), (2, 1), (2, 3), (3, 1, 2)])
@pytest.mark.parametrize("suffix", ["npy", "tif"])
def test_a_command_may_write_coordinates(shape, suffix):
    coordinates = np.indices(shape, np.int32)
    WRITERS[suffix](f"ready.{suffix}", coordinates)
    command = f"sh -c 'cp ready.{suffix} {{output}}' {{input}}"
    outcome = by_command(command, suffix, np.ones(shape, np.uint8))
    np.testing.assert_array_equal(outcome.values, coordinates, strict=True)


def test_a_command_has_the_placeholders_of_its_contract():
    with_cost = resolve(Target(command="cp {input} {cost} {output}"), None)
    with_cost.require_inputs(("cost",))
    with pytest.raises(InputError, match=r"has \{cost\}, and the contract has no cost"):
        with_cost.require_inputs(())
    with pytest.raises(InputError, match=r"needs \{spacing\}"):
        with_cost.require_inputs(("spacing", "cost"))
    resolve(Target(command="cp {input} {output}", format="txt"), None).require_inputs(("cost",))


def test_keywords_are_tried_only_on_a_users_function():
    assert resolve(np.abs, None).takes_keywords and resolve("numpy:abs", None).takes_keywords
    assert not resolve("two-scan", None).takes_keywords
    assert not resolve(Target(serve="cat"), None).takes_keywords
