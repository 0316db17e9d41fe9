"""Random cases, drawn by Hypothesis."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from tempfile import TemporaryDirectory
from typing import TypeVar

import hypothesis
import numpy as np
from hypothesis import configuration
from hypothesis import strategies as st

from lattices.geometry.domain import OUTSIDE
from lattices.masks.mask import Mask
from verify.cases import strategies
from verify.cases.case import RANDOM_MASK, Case
from verify.cases.strategies import below, pick
from verify.contract.contract import Contract
from verify.fuzz.plan.aimed import layouts_for
from verify.fuzz.plan.entry import Sizes
from verify.fuzz.plan.recipes import Recipe, has_further_inputs

RANDOM = "random"

Example = TypeVar("Example")

# Hypothesis starts with its simplest example, and after ten turns to near copies. So it is asked
# for ten at a time, each a group of cases.
_EXAMPLES_AT_A_TIME = 10
_MASKS_IN_A_GROUP = 3
_CASES_FOR_A_MASK = 4
_RECIPES = 2**20

# By dimension, the choices for how many different sides an image may have.
_SIDE_RANGES = {1: (40, 150), 2: (9, 9, 9, 14, 40), 3: (4, 5, 5, 7, 12)}
_SIDE_RANGES_PAST_3D = (3, 4)


def examples(strategy: st.SearchStrategy[Example], seed: int, number: int) -> list[Example]:
    """Examples from Hypothesis, whatever profile is loaded, leaving no files behind."""
    drawn: list[Example] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=number,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def collect(example: Example) -> None:
        drawn.append(example)

    # Even with no database, it writes into its home, which by default is in the working folder.
    home = vars(configuration).get("__hypothesis_home_directory")
    with TemporaryDirectory() as scratch:
        configuration.set_hypothesis_home_dir(scratch)
        try:
            collect()
        finally:
            configuration.set_hypothesis_home_dir(home)
    return drawn


def random_cases(contract: Contract, seed: int) -> Iterator[Case]:
    """Cases without end. If the contract has no mask, each gets a mask and a domain of its own."""
    for batch in count():
        _simplest, *groups = examples(_groups(contract), seed << 32 | batch, _EXAMPLES_AT_A_TIME)
        for group in groups:
            for case in group:
                yield case
                if contract.mask:
                    yield _turned_around(case)


def _turned_around(case: Case) -> Case:
    """It asks of each scan what the case had asked of the other."""
    off_lattice = ~case.mask.lattice.cells(case.shape)
    return replace(case, foreground=np.flip(case.foreground) | off_lattice)


@st.composite
def _groups(draw: st.DrawFn, contract: Contract) -> list[Case]:
    masks = [contract.mask or draw(strategies.masks()) for _ in range(_MASKS_IN_A_GROUP)]
    cases = [_case(draw, contract, mask) for mask in masks for _ in range(_CASES_FOR_A_MASK)]
    if not has_further_inputs(contract):
        return cases
    return [Recipe.by_chance(below(draw, _RECIPES)).applied_to(case) for case in cases]


def _case(draw: st.DrawFn, contract: Contract, mask: Mask) -> Case:
    sizes = Sizes.of(contract.conventions)
    side_range = pick(draw, _SIDE_RANGES.get(mask.ndim, _SIDE_RANGES_PAST_3D))
    longest = int(min(sizes.most, sizes.least_judged - 1 + side_range))
    image = draw(strategies.images(mask.lattice, min_side=sizes.least_judged, max_side=longest))

    domain = None
    if (contract.random_domains or contract.mask is None) and draw(st.booleans()):
        domain = draw(strategies.domains(image.shape))
    one_time_in_four = below(draw, 4) == 3
    layout = pick(draw, layouts_for(contract)) if one_time_in_four else "c"
    if contract.mask:
        return Case(image, contract, domain, layout, family=RANDOM)
    its_own = replace(contract, mask=mask, outside=contract.outside or pick(draw, OUTSIDE))
    return Case(image, its_own, domain, layout, family=RANDOM_MASK)
