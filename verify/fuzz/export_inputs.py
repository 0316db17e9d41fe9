"""The test vectors that aim at what a contract has beside a binary image and a mask."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lattices.geometry.linear import Vector
from verify.cases import terrain
from verify.cases.case import Case, image_with
from verify.cases.painting import paint
from verify.contract.contract import Contract

_BOXES = {1: (23,), 2: (9, 13), 3: (5, 6, 7)}
_BOX_PAST_3D = (3, 2, 2, 3, 2, 2)
_SEEDS = (1, 2)  # of each style
_MIXTURES = 6

_DOMAIN_AIMS = {
    "holes": "domain ignored",
    "maze": "too few scans, path through a wall",
    "spiral": "too few scans, path through a wall",
    "comb": "too few scans, path through a wall",
    "diagonal": "diagonal gap closed",
    "rooms": "distance where no source is in reach",
}
_COST_AIMS = {
    "whole": "cost ignored, another cost rule, tied paths",
    "zeros": "cost of 0",
    "plateaus": "cost of 0",
    "valley": "too few scans, straight path preferred",
    "far-apart": "small cost lost beside a large one",
    "huge": "large cost taken for infinity",
    "tiny": "small cost taken for no change",
}

# The middle one is nearest to the origin, and to none of the origin's 4 or 8 neighbours.
_HIDDEN_SOURCES = (((3, 0), (2, 2), (0, 3)), ((13, 1), (12, 5), (11, 7)))


class Aimed(NamedTuple):
    name: str
    aims_at: str
    case: Case


def further_vectors(contract: Contract) -> Iterator[Aimed]:
    """Each varies one input and leaves the others all ones, but for the last few."""
    if contract.takes("spacing"):
        yield from _spacings(contract)
    if contract.takes("domain"):
        yield from _domains(contract)
    if contract.takes("cost"):
        yield from _costs(contract)
    if contract.conventions.multi_label:
        yield from _labels(contract)
    if contract.is_euclidean and contract.metric.ndim > 1:
        yield from _hidden_sources(contract)
    if len(contract.conventions.takes) + contract.conventions.multi_label > 1:
        yield from _mixtures(contract)


def _box(contract: Contract) -> Vector:
    ndim = contract.metric.ndim
    return _BOXES.get(ndim, _BOX_PAST_3D[:ndim])


def _painted(style: str, contract: Contract, seed: int) -> Case:
    return Case(paint(style, _box(contract), contract.metric.lattice, seed), contract)


def _spacings(contract: Contract) -> Iterator[Aimed]:
    aim = "spacing ignored, reversed or rounded"
    for style in terrain.SPACING_STYLES:
        spacing = terrain.spacing_for(style, contract.metric.ndim)
        yield Aimed("spacing", aim, replace(_painted("sparse", contract, style), spacing=spacing))


def _domains(contract: Contract) -> Iterator[Aimed]:
    """One source, at the first point of the domain. Then one more, in a wall."""
    box = _box(contract)
    on_lattice = contract.metric.lattice.cells(box)
    for seed, style in enumerate(terrain.DOMAIN_STYLES):
        domain = terrain.paint_domain(style, box, seed)
        sources = np.argwhere(on_lattice & domain)[:1]
        aim = _DOMAIN_AIMS.get(style, _DOMAIN_AIMS["holes"])
        yield Aimed(style, aim, Case(image_with(box, sources), contract, domain))
        if len(in_a_wall := np.argwhere(on_lattice & ~domain)[-1:]):
            image = image_with(box, [*sources, *in_a_wall])
            yield Aimed("walled-in", "source in a wall", Case(image, contract, domain))


def _costs(contract: Contract) -> Iterator[Aimed]:
    for style in terrain.COST_STYLES:
        aim = _COST_AIMS.get(style, "cost ignored or rounded")
        for seed, image in zip(_SEEDS, ("point", "sparse")):
            cost = terrain.paint_cost(style, _box(contract), seed)
            yield Aimed(f"cost-{style}", aim, replace(_painted(image, contract, seed), cost=cost))


def _labels(contract: Contract) -> Iterator[Aimed]:
    dtype = contract.conventions.dtype
    for style in terrain.LABEL_STYLES:
        aim, seeds = "touching labels merged", tuple(_SEEDS)
        if style == "large":
            aim, seeds = (
                "labels cast to a narrow type",
                tuple(range(len(terrain.large_labels(dtype)))),
            )
        for seed in seeds:
            labels = terrain.paint_labels(style, _box(contract), dtype, seed)
            case = replace(_painted("point", contract, seed), labels=labels)
            yield Aimed(f"labels-{style}", aim, case)


def _hidden_sources(contract: Contract) -> Iterator[Aimed]:
    others = (0,) * (contract.metric.ndim - 2)
    for in_a_plane in _HIDDEN_SOURCES:
        sources = [others + source for source in in_a_plane]
        image = image_with(np.max(sources, axis=0) + 1, sources)
        yield Aimed("hidden", "nearest source handed on by neighbours", Case(image, contract))


def _mixtures(contract: Contract) -> Iterator[Aimed]:
    box, conventions = _box(contract), contract.conventions
    for k in range(_MIXTURES):
        case = _painted("sparse", contract, k)
        if contract.takes("spacing"):
            case = replace(case, spacing=terrain.spacing_for(k, len(box)))
        if contract.takes("domain"):
            case = replace(case, domain=terrain.paint_domain(terrain.DOMAIN_STYLES[k], box, k))
        if contract.takes("cost"):
            case = replace(case, cost=terrain.paint_cost(terrain.COST_STYLES[k], box, k))
        if conventions.multi_label:
            case = replace(case, labels=terrain.paint_labels("regions", box, conventions.dtype, k))
        yield Aimed("mixed", "one input lost beside another", case)
