"""With no flags, a target's contract is read off its maps."""

from pathlib import Path

import numpy as np
import pytest
import variants
from tools import VARIANTS, fuzz, probe

from verify.contract.contract import declare
from verify.fuzz import probe as probing

LINES = "--metric euclidean"


def flags_of(document):
    (note,) = document.notes
    return note.removeprefix("Its maps are those of ").removesuffix(".")


def without_keywords(transform):
    return lambda image: transform(image)


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("target", "flags"),
    [
        (variants.euclid, f"{LINES} --takes spacing"),
        (variants.euclid_framed, f"{LINES} --takes spacing --outside background"),
        (variants.euclid_floored, f"--rounding floor {LINES}"),
        (lambda image: variants.euclid(image) * 0.4, f"--scale 2.5 {LINES}"),
        (lambda image: variants.euclid(image == 0), f"--distance-to nonzero {LINES}"),
        (variants.squared, f"{LINES} --takes spacing --returns squared"),
        (without_keywords(variants.signed), f"{LINES} --returns signed"),
        (
            without_keywords(variants.signed_as_in_itk),
            f"{LINES} --returns signed --inside negative --zero-level rim",
        ),
        (variants.nearest, f"{LINES} --takes spacing --returns nearest"),
        (variants.nearest_flat, f"{LINES} --returns nearest"),
        (without_keywords(variants.labelled), f"{LINES} --multi-label --dtype uint32"),
        (variants.chamfer, "--mask z2:3,4 --takes spacing,domain"),
        (variants.chamfer_signed, "--mask z2:3,4 --returns signed"),
        (variants.chamfer_squared, "--mask z2:3,4 --returns squared"),
        (variants.chamfer_labelled, "--mask z2:3,4 --multi-label --dtype uint32"),
        (variants.entered, "--mask z2:3,4 --takes cost --cost-rule entered"),
        (variants.mean, "--mask 'z2:1,sqrt(2)' --takes spacing,domain,cost --cost-rule mean"),
        (variants.difference, "--mask z2:1,1 --takes cost --cost-rule difference"),
        (variants.start_pays, "--mask z2:1,1 --takes cost --cost-rule entered --start-pays"),
        (variants.on_bcc, "--mask bcc:13,15 --takes domain,cost --cost-rule entered"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_contract_is_recognised(target, flags):
    found = probe(target)
    assert found.verdict == "holds"
    assert sorted(flags_of(found).split()) == sorted(flags.split())


def test_scipys_euclidean_transform_holds_with_no_flags_and_the_run_says_why(cli):
    result = cli("fuzz", "scipy.ndimage:distance_transform_edt", "--cases", 30)
    assert result.status == 0
    assert f"To pin it, give: {LINES}" in " ".join(result.out.split())


@pytest.mark.heavy
def test_a_probed_configuration_runs(cli):
    configuration = cli("probe", f"{VARIANTS}:start_pays", "--json").json["configuration"]
    Path("chamfer-verify.toml").write_text("cases = 100\n" + configuration)
    assert cli("run").status == 0
    Path("chamfer-verify.toml").write_text(
        "cases = 100\n" + configuration.replace(":start_pays", ":difference")
    )
    assert cli("run").status == 1


@pytest.mark.heavy
def test_a_stated_part_is_never_probed_away():
    told = declare(returns="squared")
    assert probing.probe(variants.euclid, told, ndim=2).verdict == "undecided"


@pytest.mark.heavy
@pytest.mark.parametrize(
    "target",
    [
        variants.spacing_reversed,
        variants.euclid_by_neighbours,
        variants.cost_truncated,
        variants.no_diagonal_gaps,
    ],
)
def test_a_faulty_target_never_holds_by_an_inferred_contract(target):
    assert fuzz(target, ndim=2, cases=300).verdict != "holds"


@pytest.mark.heavy
def test_where_no_contract_fits_a_run_is_undecided():
    result = fuzz(lambda image: np.log1p(variants.euclid(image)))
    assert (result.verdict, result.findings, result.mask) == ("undecided", (), None)
    assert "--mask" in result.notes[0]


def ignores_its_spacing(image, spacing=None):
    return variants.euclid(image)


def wants_an_array(image, spacing=None):
    return variants.euclid(image, spacing and spacing.tolist())


@pytest.mark.parametrize(
    ("target", "effect"), [(ignores_its_spacing, "gives the same map"), (wants_an_array, "tolist")]
)
def test_a_run_says_which_keyword_it_left_out(target, effect):
    (note,) = [note for note in fuzz(target, ndim=2, cases=5).notes if "--takes spacing" in note]
    assert effect in note


@pytest.mark.heavy
def test_a_rounded_map_of_small_images_may_fit_a_mask_and_straight_lines():
    found = probing.probe(lambda image: np.rint(variants.euclid(image)), declare(max_size=40))
    assert LINES in found.notes[-1]


@pytest.mark.heavy
def test_a_map_of_zeros_is_blamed_on_no_slip():
    result = fuzz(
        lambda image, cost: np.zeros(image.shape),
        "z2:1",
        conventions={"takes": ("cost",)},
        cases=150,
    )
    assert {finding.kind for finding in result.findings} == {"wrong-value"}
