"""Whatever is passed to a public name, it works or raises InputError."""

import contextlib
import functools
import inspect
from pathlib import Path

import numpy as np
import pytest
from hypothesis import Phase, find, settings
from hypothesis.strategies import SearchStrategy
from scipy import sparse

import lattices
import verify
from lattices import InputError, Lattice, Mask

IMAGE = np.array([[0, 1], [1, 1]])
PROBLEM = {"image": IMAGE, "mask": "z2:3,4"}

# Each function, with good values for the parameters that need one.


@functools.wraps(verify.assert_conforms)
def conforms_briefly(**arguments):
    """With no cases, whatever arguments get through end as an undecided run."""
    with contextlib.suppress(AssertionError):
        verify.assert_conforms(**{"cases": 0, "seconds": 0} | arguments)


CALLS = {
    "Lattice.parse": (Lattice.parse, {"value": "z2"}),
    "Mask": (Mask, {"lattice": "z2", "weights": {(1, 0): 1}}),
    "Mask.parse": (Mask.parse, {"value": "z2:1"}),
    "Mask.to_document": (Mask.parse("z2:1").to_document, {}),
    "border_points": (lattices.border_points, {"shape": (2, 2), "mask": "z2:1"}),
    "closed_form": (lattices.closed_form, {"mask": "z2:1"}),
    "closed_form()": (lattices.closed_form("z2:1"), {"point": (1, 2)}),
    "distance_transform": (lattices.distance_transform, PROBLEM),
    "mask_error": (lattices.mask_error, {"mask": "z2:1"}),
    "pack": (lattices.pack, {"array": IMAGE, "lattice": "z2"}),
    "two_scan": (lattices.two_scan, PROBLEM),
    "unpack": (lattices.unpack, {"array": IMAGE, "lattice": "z2", "shape": (2, 2)}),
    "assert_conforms": (conforms_briefly, {"target": lambda image: image, "mask": "z2:1"}),
    "certify": (verify.certify, {"mask": "z2:1", "shape": (2, 2)}),
    "costs": (verify.costs, {"shape": (2, 2)}),
    "domains": (verify.domains, {"shape": (2, 2)}),
    "images": (verify.images, {}),
    "labels": (verify.labels, {"shape": (2, 2)}),
    "masks": (verify.masks, {}),
    "oracle_distances": (verify.oracle_distances, PROBLEM),
    "oracle_graph": (verify.oracle_graph, PROBLEM),
    "oracle_path": (verify.oracle_path, PROBLEM | {"point": (1, 1)}),
    "recheck": (verify.recheck, {"certificate": verify.certify("z2:1")}),
    "spacings": (verify.spacings, {}),
}
# check_map is tried beside its code. Conventions are checked where they are used.
ELSEWHERE = {"check_map", "Conventions", "InputError"}

# No parameter takes any of these.
NONSENSE = [
    object(),
    "junk",
    "nul\0.json",
    b"z2",
    1j,
    [object(), object()],
    [[1], [1, 2]],
    ["a", "b"],
    {"junk": 1},
    {1: 2},
    np.array([["a", "b"]] * 2),
    np.array(None),
    Path("missing"),
]
# Some parameter may take one of these.
DOUBTFUL = [
    *(None, True, 0, -1, 2.5, np.nan, np.inf, 10**30, 10**5000, "", len, np.uint8),
    *((), (2,), (0, 0), (-1, 2), (2.5, 2), (2.0, 2.0), (2, 2, 2), (None, None), (10**30, 10**30)),
    *((np.nan, np.inf), [(1, 0)], [((1, 0), None)], [((1, 0), 1, 1)], {2, 3}, range(2), {}),
    *(np.array(2), np.array([1, 0]), np.ones((2, 2)), np.ones((0, 0)), np.ones((2, 2), complex)),
    *(sparse.eye(2, format="csr"), [((1, 0), 10**30)], [((1, 0), -(10**30))]),
    *({"basis": 1}, {"lattice": [], "vectors": 1}, {"schema": {"name": [], "version": []}}),
]

PARAMETERS = [
    (name, parameter)
    for name, (function, _) in CALLS.items()
    for parameter in inspect.signature(function).parameters
]


def call(name, **changes):
    function, good = CALLS[name]
    result = function(**good | changes)
    if isinstance(result, SearchStrategy):
        find(result, lambda _: True, settings=settings(phases=[Phase.generate]))


def outcome(name, parameter, value):
    try:
        call(name, **{parameter: value})
    except InputError:
        return "refused"
    except Exception as error:
        return repr(error)
    return "accepted"


def test_every_public_name_is_tried():
    tried = {name.partition(".")[0] for name in CALLS}
    assert {*lattices.__all__, *verify.__all__} <= tried | ELSEWHERE


@pytest.mark.parametrize(("name", "parameter"), PARAMETERS)
def test_junk_raises_input_error(name, parameter):
    call(name)
    outcomes = [outcome(name, parameter, value) for value in NONSENSE]
    assert {k: seen for k, seen in enumerate(outcomes) if seen != "refused"} == {}
    outcomes = [outcome(name, parameter, value) for value in DOUBTFUL]
    assert {k: seen for k, seen in enumerate(outcomes) if seen not in ("refused", "accepted")} == {}


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("border_points", {"shape": (-1, 2)}, "at least 0"),
        ("unpack", {"array": IMAGE.astype("u1"), "fill": -1}, "uint8 holds"),
        ("unpack", {"fill": np.nan}, "fill"),
        ("masks", {"sound": "False"}, "True or False"),
        ("images", {"styles": "point"}, "must be a list"),
        ("distance_transform", {"progress": 0}, "must be a function"),
        ("Mask", {"weights": [3, 4]}, "each vector with its weight"),
    ],
)
def test_the_message_names_the_cause(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        call(name, **changes)


@pytest.mark.parametrize("junk", ["bcc", None, 3, [[1], "a"]])
def test_a_lattice_is_parsed_and_holds_only_points(junk):
    with pytest.raises(InputError, match=r"Lattice\.parse"):
        Lattice(junk)
    with pytest.raises(InputError, match="whole numbers"):
        assert junk in Lattice.parse("bcc")
