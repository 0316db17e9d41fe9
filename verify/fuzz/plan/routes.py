"""Large images for our own transform, which chooses its route by the size, the shape and the mask.

Small random images reach every mask, but not the threads, the slabs or the turning of axes.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import cycle
from typing import NamedTuple

from lattices.geometry.domain import OUTSIDE
from lattices.geometry.linear import Vector
from lattices.masks.mask import Mask
from verify.cases import strategies
from verify.cases.case import Case
from verify.cases.painting import paint, scatter
from verify.contract.contract import Contract
from verify.fuzz.plan.aimed import layouts_for
from verify.fuzz.plan.drawn import examples
from verify.fuzz.plan.recipes import Recipe, has_further_inputs

ROUTES = "large, with a mask of its own"

_WALL_SHARE = 0.2


class Route(NamedTuple):
    mask: str
    shape: Vector
    has_walls: bool = False


_ROUTES = (
    Route("z1:3", (70_000,)),
    Route("z2:3,4", (1100, 1030)),  # more than a slab
    Route("opencv-l2-5", (730, 727)),  # 32-bit lanes
    Route("z2:1,sqrt(2)", (727, 730)),  # 64-bit lanes
    Route("z2:3,2", (730, 727)),  # no norm, so its completion has steps that skip points
    Route("z2:30,40", (3, 180_000)),  # too long for 16 bits, and fewer planes than a ring has
    Route("z2:30000,40000", (3, 90_000)),  # too long for 31 bits
    Route("z2:5,7,11", (70_001, 8)),  # short rows
    Route("z3:3,4,5", (70, 130, 131)),
    Route("z3:1", (260, 16, 270)),  # 8-bit lanes get a try
    Route("z3:3,4,5", (190, 150, 19)),
    Route("z3:3,4,5", (9000, 3, 2)),
    Route("bcc:13,15", (131, 70, 67)),
    Route("fcc:2,3", (101, 105, 131)),
    Route("z2:1,sqrt(2)", (300, 310), has_walls=True),
    Route("z3:3,4,5", (40, 41, 43), has_walls=True),
    Route("z2:1,100", (90, 91), has_walls=True),  # weights too far apart for a front
)


def routes(contract: Contract, seed: int) -> Iterator[tuple[Vector, Callable[[], list[Case]]]]:
    """The shape of each route, and what builds its cases."""
    for number, route in enumerate(_ROUTES):
        yield route.shape, partial(_cases, route, contract, seed * len(_ROUTES) + number)


def cases_of_a_route(contract: Contract) -> int:
    return len(_rules(contract)) + 1


def _rules(contract: Contract) -> tuple[str, ...]:
    return (contract.outside,) if contract.outside else OUTSIDE


def _cases(route: Route, contract: Contract, seed: int) -> list[Case]:
    """Its own mask under each outside rule, and then a random mask of that lattice."""
    own = Mask.parse(route.mask)
    lattice = own.lattice
    *_, drawn = examples(strategies.masks(lattice), seed, 2)  # the first is the simplest
    rules = _rules(contract)
    problems = [*((own, rule) for rule in rules), (drawn, rules[seed % len(rules)])]
    domain = scatter(_WALL_SHARE, route.shape, lattice, seed) if route.has_walls else None
    layouts = layouts_for(contract)

    cases = []
    for turn, ((mask, rule), style) in enumerate(zip(problems, cycle(("sparse", "blobs"))), seed):
        image = paint(style, route.shape, lattice, turn)
        its_own = replace(contract, mask=mask, outside=rule)
        case = Case(image, its_own, domain, layouts[turn % len(layouts)], family=ROUTES)
        cases.append(
            Recipe.by_chance(turn).applied_to(case) if has_further_inputs(contract) else case
        )
    return cases
