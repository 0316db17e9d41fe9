import hashlib
from pathlib import Path

import mendable
import numpy as np
import pytest
from staged import Stage
from tools import box, value

from lattices import two_scan
from verify import oracle_distances


def test_exported_vectors_are_right_and_catch_what_they_aim_at(cli):
    vectors = cli("export", "bcc:13,15", "--json").json["vectors"]
    for vector in (v for v in vectors if np.prod(v["shape"]) < 60):
        image = box(vector["shape"], *map(tuple, vector["background"]))
        true, scanned = (
            [value(f(image, "bcc:13,15"), p) for p in np.ndindex(image.shape)]
            for f in (oracle_distances, two_scan)
        )
        assert vector["expected"] == true
        assert "border" not in vector["aims_at"] or scanned != true
    assert {"border-point violation", "saturation, overflow"} <= {
        vector["aims_at"] for vector in vectors
    }


def test_a_plain_contract_keeps_its_file(cli):
    cli("export", "z2:3,4", "--scale", 3, "--out", ".")
    assert (
        hashlib.sha256(Path("vectors-z2-3-4-ae98c7.json").read_bytes())
        .hexdigest()
        .startswith("e72169575b8b46b0")
    )


def is_met_by_mendable(vector, stage, fault):
    """As a test in another language would find out."""
    shape = vector["shape"]
    image = box(shape, *map(tuple, vector["background"]))
    if "labels" in vector:
        image = np.array(vector["labels"], np.uint64).reshape(shape)
    inputs = {
        name: np.reshape(vector[name], shape) for name in ("domain", "cost") if name in vector
    }
    with stage.environment(fault):
        got = mendable.transform(image, vector.get("spacing"), **inputs)
    if "nearest" in vector:
        flat = got if got.shape == image.shape else np.ravel_multi_index(got, shape)
        return all(
            at in (tied or [-1]) for at, tied in zip(flat.flat, vector["nearest"], strict=True)
        )
    expected = np.array(vector["expected"], float)
    has_none = np.isnan(expected)
    agrees = np.allclose(got.ravel()[~has_none], expected[~has_none], rtol=1e-12, atol=0)
    return agrees and np.isinf(got.ravel()[has_none]).all()


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("weights", "conventions", "fault", "aim"),
    [
        (None, {"takes": "spacing", "returns": "squared"}, "reversed-spacing", "spacing"),
        (None, {"returns": "nearest", "takes": "spacing"}, "one-source", "nearest source"),
        (None, {"returns": "signed"}, "sign", "axes confused"),
        (None, {"multi_label": True}, "8-bit-labels", "narrow type"),
        ([3, 4], {"takes": "domain"}, "no-walls", "source in a wall"),
        ([1], {"takes": "domain,cost", "cost_rule": "mean"}, "a-little-long", "cost of 0"),
        ([1], {"takes": "cost", "returns": "nearest"}, "one-source", "cost of 0"),
    ],
)
def test_the_vectors_of_a_further_contract(cli, weights, conventions, fault, aim):
    words = [f"z2:{','.join(map(str, weights))}"] if weights else ["--metric", "euclidean"]
    for name, setting in conventions.items():
        words += [f"--{name.replace('_', '-')}", setting][: 1 if setting is True else 2]
    vectors = cli("export", *words, "--json").json["vectors"]
    vectors = [vector for vector in vectors if np.prod(vector["shape"]) < 125]
    stage = Stage(fault, weights, conventions, None, {})
    right = "last-tie" if "nearest" in words else ""
    assert [v["name"] for v in vectors if not is_met_by_mendable(v, stage, right)] == []
    assert not all(is_met_by_mendable(v, stage, fault) for v in vectors if aim in v["aims_at"])


def test_a_vector_lists_every_tie_and_a_hidden_source(cli):
    vectors = cli("export", "--metric", "euclidean", "--returns", "nearest", "--json").json[
        "vectors"
    ]
    hidden = next(vector for vector in vectors if vector["name"].endswith("hidden"))
    assert (hidden["shape"], hidden["background"]) == ([4, 4], [[0, 3], [2, 2], [3, 0]])
    assert [hidden["nearest"][cell] for cell in (0, 1, 4)] == [[10], [3], [12]]
    assert any(len(tied) > 1 for vector in vectors for tied in vector["nearest"])
