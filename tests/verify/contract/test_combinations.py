"""Parts of a contract that go together, and those that are refused with the reason."""

import pytest

from lattices import InputError
from verify.contract.contract import declare

EUCLID = {"metric": "euclidean"}
MASK = {"mask": "z2:3,4"}


def settled(**parts):
    return declare(**parts).settled()


@pytest.mark.parametrize(
    ("parts", "reason"),
    [
        (EUCLID | MASK, "has no mask"),
        (EUCLID | {"takes": "domain"}, "cannot go around the walls"),
        (EUCLID | {"takes": "cost"}, "no steps that could pay"),
        (MASK | {"cost_rule": "mean"}, "--cost-rule needs a cost"),
        (MASK | {"start_pays": True}, "--start-pays needs a cost"),
        (MASK | {"takes": "cost", "outside": "free"}, "no cost outside the image"),
        (MASK | {"takes": "weights"}, "cost, domain, spacing"),
        (MASK | {"multi_label": True, "distance_to": "nonzero"}, "--distance-to is void"),
        (MASK | {"multi_label": True, "takes": "cost", "start_pays": True}, "stay 0"),
        (MASK | {"multi_label": True, "returns": "signed"}, "one inside"),
        (MASK | {"multi_label": True, "dtype": "bool"}, "several labels"),
        (MASK | {"multi_label": True, "foreground": 255}, "--foreground is void"),
        (MASK | {"inside": "negative"}, "only for --returns signed"),
        (MASK | {"returns": "signed", "takes": "cost", "start_pays": True}, "no meaning"),
        (MASK | {"returns": "signed-itk", "takes": "domain"}, "where the rim is"),
        ({"mask": "bcc:13,15", "returns": "signed-itk"}, "square grid"),
        (MASK | {"returns": "nearest", "scale": 3}, "no distances"),
        (MASK | {"returns": "nearest", "no_distance": 0}, "any index outside"),
        (MASK | {"returns": "nearest", "outside": "background"}, "no cell of the image"),
    ],
)
def test_what_makes_no_sense_is_refused(parts, reason):
    with pytest.raises(InputError, match=reason):
        settled(**parts)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"takes": "cost,spacing"}, {"takes": ["spacing", "cost"], "cost_rule": "entered"}),
        ({"takes": "domain"}, {"takes": "domain", "outside": "confined"}),
        ({"multi_label": True}, {"multi_label": True, "dtype": "uint32"}),
        ({"returns": "distance"}, {}),
        ({"returns": "signed", "inside": "positive", "zero_level": "none"}, {"returns": "signed"}),
        (
            {"returns": "signed-itk"},
            {"returns": "signed", "inside": "negative", "zero_level": "rim"},
        ),
    ],
)
def test_two_spellings_are_one_contract(one, other):
    assert settled(**MASK, **one) == settled(**MASK, **other)


def test_a_named_part_wins_over_a_shorthand():
    conventions = settled(**EUCLID, returns="signed-itk", inside="positive").conventions
    assert (conventions.inside, conventions.zero_level) == (None, "rim")
