import numpy as np
import pytest

from lattices import Mask
from verify.check import expected
from verify.check.claim import settled
from verify.check.instance import Instance
from verify.contract.contract import declare

# Its free paths leave the image, and their steps are longer than its own.
INCOMPLETE = Mask("z2", {(1, 0): 9, (2, 1): 4})


@pytest.mark.parametrize("cells_for_a_call", [-(10**9), 10**9], ids=["in boxes", "bit by bit"])
@pytest.mark.parametrize(
    ("mask", "outside", "takes"),
    [
        (None, "free", ""),
        (None, "background", ""),
        ("z2:5,7,11", "free", ""),
        (INCOMPLETE, "free", ""),
        (INCOMPLETE, "confined", ""),
        ("z2:3,4", "free", "domain"),
        ("z2:5,7,11", "background", "domain"),
        ("z2:5,7,11", "confined", "domain cost"),
        ("bcc:13,15", "confined", "cost"),
    ],
)
def test_both_ways_agree_with_a_transform_for_each_label(
    mask, outside, takes, cells_for_a_call, monkeypatch
):
    random = np.random.default_rng(0)
    coarse = random.permutation(64 if mask == "bcc:13,15" else 36) - 3
    coarse = coarse.reshape((4, 4, 4) if mask == "bcc:13,15" else (6, 6))
    image = np.kron(np.maximum(coarse, -1) % 60, np.ones((3, 3, 3) if coarse.ndim == 3 else (5, 7)))
    domain = random.random(image.shape) < 0.7 if "domain" in takes else None
    cost = random.integers(9, size=image.shape).astype(float) if "cost" in takes else None
    contract = declare(
        mask, outside=outside, multi_label=True, metric=None if mask else "euclidean"
    )
    contract = settled(contract.in_dimension(2), None, domain, cost)

    def exact():
        return Instance(image != 0, contract, domain, cost=cost, labels=image).exact

    monkeypatch.setattr(expected, "_CELLS_FOR_A_SEARCH", cells_for_a_call)
    monkeypatch.setattr(expected, "_CELLS_FOR_TWO_SCANS", cells_for_a_call)
    quick = exact()
    monkeypatch.setattr(expected, "_LABEL_BY_LABEL", image.size)
    assert np.array_equal(quick, exact())
