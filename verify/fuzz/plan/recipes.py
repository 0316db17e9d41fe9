"""Which spacing, domain, cost and labels a case gets, of those that its contract has."""

from dataclasses import dataclass, replace
from random import Random
from typing import Any

import numpy as np

from lattices.base.errors import InputError
from lattices.geometry.domain import Array, Cells
from verify.cases import terrain
from verify.cases.case import Case
from verify.cases.terrain import (
    COST_STYLES,
    DOMAIN_STYLES,
    DRAWN_SPACING_STYLES,
    LABEL_STYLES,
    SPACING_STYLES,
)
from verify.contract.contract import Contract

_ONES_CHANCE = 0.15  # that a random recipe leaves an input all ones
_DRAWN_CHANCE = 0.6  # that its spacing is none of the fixed ones


@dataclass(frozen=True)
class Recipe:
    """A style of `terrain` for each input, or None for all ones."""

    spacing: int | None = None
    domain: str | None = None
    cost: str | None = None
    labels: str | None = None
    seed: int = 0

    @classmethod
    def numbered(cls, number: int) -> "Recipe":
        """Numbers in a row go through each input's styles, and through their combinations."""
        turn = number + number // len(SPACING_STYLES)  # so that it is not in step with the axes
        return cls(
            spacing=SPACING_STYLES[turn % len(SPACING_STYLES)],
            domain=DOMAIN_STYLES[number % len(DOMAIN_STYLES)],
            cost=COST_STYLES[number % len(COST_STYLES)],
            labels=LABEL_STYLES[number % len(LABEL_STYLES)],
            seed=number,
        )

    @classmethod
    def by_chance(cls, seed: int) -> "Recipe":
        random = Random(seed)

        def pick(styles: Any) -> Any:
            return (
                None
                if random.random() < _ONES_CHANCE
                else styles[int(random.random() * len(styles))]
            )

        spacings = DRAWN_SPACING_STYLES if random.random() < _DRAWN_CHANCE else SPACING_STYLES
        styles = map(pick, (spacings, DOMAIN_STYLES, COST_STYLES, LABEL_STYLES))
        spacing, domain, cost, labels = styles
        return cls(spacing, domain, cost, labels, seed)

    def applied_to(self, case: Case) -> Case:
        contract, shape = case.contract, case.shape
        inputs: dict[str, Any] = {}
        if self.spacing is not None and contract.takes("spacing"):
            inputs["spacing"] = terrain.spacing_for(self.spacing, len(shape))
        if self.domain and contract.takes("domain"):
            inputs["domain"] = _with_a_source(
                terrain.paint_domain(self.domain, shape, self.seed), case
            )
        if self.cost and contract.takes("cost"):
            inputs["cost"] = terrain.paint_cost(self.cost, shape, self.seed)
        if self.labels and contract.conventions.multi_label:
            dtype = contract.conventions.dtype
            inputs["labels"] = terrain.paint_labels(self.labels, shape, dtype, self.seed)
        return replace(case, **inputs)


ONES = Recipe()


def _with_a_source(domain: Cells, case: Case) -> Cells:
    """If the walls hold all the background, one cell of it is let in: else nothing is measured."""
    if case.background.any() and not (domain & case.background).any():
        domain.flat[case.background.argmax()] = True
    return domain


def has_further_inputs(contract: Contract) -> bool:
    return bool(contract.conventions.takes) or contract.conventions.multi_label


def given_labels(image: Any, contract: Contract) -> Array | None:
    """Those of a user's image, in the type of the target's input."""
    if not contract.conventions.multi_label:
        return None
    dtype = contract.conventions.dtype
    values = np.asarray(image)
    with np.errstate(invalid="ignore"):
        labels = values.astype(dtype)
        are_whole = (labels == np.floor(labels)).all() if labels.dtype.kind == "f" else True
    if not are_whole or (labels != values).any():
        raise InputError(f"the image's labels must be whole numbers that fit {dtype}: see --dtype")
    labels[labels == 0] = 1  # for any cell that becomes foreground
    return labels
