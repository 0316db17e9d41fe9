"""How a point of a case gets its distance: from which source, and by which steps."""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lattices.base.numbers import Number, plain
from lattices.base.roots import Root, spell_weight, square_root
from lattices.geometry.domain import Cells, points
from lattices.geometry.linear import Vector, subtract
from lattices.masks.distances import NONE
from verify.cases.case import Case, with_side
from verify.contract.results import NO_CELL, rim
from verify.oracle.graph import edge_estimate

_ORACLE_EDGES = 400_000  # up to which a finding is worth a second or two of the oracle
_LONGEST_PATH = 400  # points; a longer one is not stored
_MOST_SOURCES = 64  # that are each tried for a tie
_DIGITS_OF_A_TOLL = 12


class Route(NamedTuple):
    confirmed_by: str
    path: tuple[Vector, ...] = ()  # from a nearest source
    weights: tuple[Number, ...] = ()  # of its steps


def route_to(case: Case, point: Vector) -> Route:
    sources, outside = _sources_of(case, point)
    if case.contract.is_euclidean:
        return _straight_line(case, point, sources, outside)
    if edge_estimate(case.shape, case.mask, outside) > _ORACLE_EDGES:
        return Route("local check")
    path = _shortest_path(case, point, sources, outside)
    if len(path) > _LONGEST_PATH:
        return Route("oracle")
    weights = tuple(_weight_of(case, before, after) for before, after in pairwise(path))
    return Route("oracle", tuple(path), weights)


def _sources_of(case: Case, point: Vector) -> tuple[Cells, str]:
    """The cells that this point measures to, and the outside rule that holds for those."""
    contract = case.contract
    no_sources_outside = "free" if case.outside == "background" else case.outside
    if contract.conventions.zero_level:
        return rim(case.foreground, contract), no_sources_outside
    if case.foreground[point]:
        return case.image != case.image[point], case.outside
    if contract.returns == "signed":
        return case.foreground, no_sources_outside
    return ~case.foreground, case.outside


def _require_agreement(agrees: bool) -> None:
    if not agrees:
        raise AssertionError(
            "the oracle and the local check disagree. This is a bug in chamfer-verify."
        )


def _straight_line(case: Case, point: Vector, sources: Cells, outside: str) -> Route:
    """By trying each source."""
    candidates = np.argwhere(sources)
    if outside == "background":
        beyond = [
            with_side(point, axis, end)
            for axis, side in enumerate(case.shape)
            for end in (-1, side)
        ]
        candidates = np.concatenate([candidates, beyond])
    if not len(candidates):
        return Route("oracle")
    lines = case.terms.lines
    lengths = (candidates - point) ** 2 @ (lines.squares if lines else (1,) * len(point))
    _require_agreement(lengths.min() == case.exact[point])
    source = tuple(candidates[lengths.argmin()].tolist())
    if source == point:
        return Route("oracle", (point,))
    spacing = lines.spacing if lines else (Fraction(1),) * len(point)
    square = sum((x * length) ** 2 for x, length in zip(subtract(point, source), spacing))
    return Route("oracle", (source, point), (spell_weight(square_root(Fraction(square))),))


def _shortest_path(case: Case, point: Vector, sources: Cells, outside: str) -> list[Vector]:
    space = case.space
    problem = space.problem(~sources, outside)
    distance = int(space.by_the_oracle(problem)[point])
    is_rounded = case.terms.tolls and not case.terms.tolls.is_exact
    slack = case.foreground.size + (distance >> 50) if is_rounded else 0  # a unit for each toll
    _require_agreement(abs(distance - int(case.exact[point])) <= slack)
    # Of two shortest paths, one that stays in the image leaves less room for argument.
    path = problem.path(point) or []
    if outside == "free" and not problem.inside.issuperset(path):
        confined = space.problem(~sources, "confined")
        if space.by_the_oracle(confined)[point] == distance:
            return confined.path(point) or path
    return path


def _weight_of(case: Case, before: Vector, after: Vector) -> Number:
    weight = case.terms.metric.weights[subtract(before, after)]
    if case.space.cost is None:
        return spell_weight(weight)
    left, entered = (Fraction(case.space.cost[end]) for end in (before, after))
    paid = {"entered": entered, "mean": (left + entered) / 2, "difference": abs(left - entered)}
    toll = weight * paid[str(case.contract.conventions.cost_rule)]
    if isinstance(weight, Root) or isinstance(plain(toll), str):
        return float(f"{float(toll):.{_DIGITS_OF_A_TOLL}g}")
    return plain(toll)


def nearest_sources(case: Case, point: Vector) -> tuple[Vector, ...]:
    """All that are tied for nearest. None if there are too many sources to try."""
    sources, _ = _sources_of(case, point)
    candidates = points(sources & case.cells)
    if len(candidates) > _MOST_SOURCES or case.exact[point] == NONE:
        return ()
    found = []
    for source in candidates:
        named = np.full(case.shape, NO_CELL)
        named[point] = np.ravel_multi_index(source, case.shape)
        if not case.compare(named).wrong[point]:
            found.append(source)
    return tuple(found)
