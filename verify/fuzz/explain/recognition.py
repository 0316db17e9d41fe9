"""Recognising a contract that is more than a binary image and a mask.

The target's keywords show which inputs it takes. Each way to read its result then gives distances
around one point, which suggest a metric. Each contract that comes of these is held against the
target's maps of the panel.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import inf
from typing import Any, NamedTuple

from lattices.base.errors import InputError
from lattices.base.numbers import plain
from lattices.geometry.domain import OUTSIDE
from lattices.geometry.lattice import Lattice
from lattices.masks.catalogue import CATALOGUE
from lattices.masks.mask import Mask
from verify.cases.case import Case
from verify.cases.painting import paint
from verify.contract.contract import LABEL_TYPE, Contract, grid
from verify.contract.conventions import COST_RULES, EUCLIDEAN, INPUTS
from verify.contract.rounding import ROUNDINGS
from verify.fuzz.explain.fitting import blank, guesses, read_around_a_point, weight_error
from verify.fuzz.explain.model import Sample
from verify.fuzz.explain.panel import large_image, sample_panel
from verify.fuzz.explain.state import is_same
from verify.fuzz.plan.aimed import unequal_shape
from verify.fuzz.plan.entry import Sizes
from verify.fuzz.plan.recipes import Recipe
from verify.fuzz.run.harness import Harness
from verify.targets.worker import Outcome

Parts = dict[str, Any]  # some conventions, by name

# What is probed here, each as it is in a plain contract.
PLAIN: Parts = {
    "metric": None,
    "cost_rule": None,
    "start_pays": False,
    "multi_label": False,
    "returns": None,
    "inside": None,
    "zero_level": None,
}

_RESULTS: tuple[Parts, ...] = (
    {"returns": None},
    {"returns": "squared"},
    *(
        {"returns": "signed", "inside": inside, "zero_level": level}
        for level, inside in product((None, "rim", "face-rim"), (None, "negative"))
    ),
    {"returns": "nearest"},
)
_TELLING = Recipe(spacing=0, domain="rooms", cost="fractions", seed=1)
_TOUCHING_LABELS = Recipe(cost="fractions", labels="regions", seed=1)

_IDLE = (
    "It accepts a {name}, but {effect}, so that input is left out. "
    "If it is meant to work, give --takes {name}."
)

_SCALE_DENOMINATOR = 1000  # the largest that a scale is read with
_WIDE_IMAGES = 3
_THIN_SIDE = 3

# A contract that misses more of the panel's points than this is not the one that was meant.
_MOST_MISSED_SHARE = 0.2


class Recognised(NamedTuple):
    contract: Contract
    misses: int  # points of the panel
    panel_size: int


class Keywords(NamedTuple):
    taken: tuple[str, ...]  # the function cannot do without them, or they change its map
    notes: tuple[str, ...] = ()  # on those that it accepts to no effect


def keywords_of(harness: Harness, given: Contract, ndim: int) -> Keywords:
    if "takes" in given.stated or not harness.resolved.takes_keywords:
        return Keywords(given.conventions.takes)

    def answer(takes: tuple[str, ...]) -> Outcome:
        contract = given.with_conventions(takes=takes, returns="nearest")  # any shape will do
        return harness.call(_TELLING.applied_to(_telling_case(replace(contract, mask=grid(ndim)))))

    subsets = (names for size in range(len(INPUTS) + 1) for names in combinations(INPUTS, size))
    needed = next((names for names in subsets if not _is_a_type_error(answer(names))), ())

    untold = answer(needed)
    is_steady = is_same(untold, answer(needed))
    taken, notes = list(needed), []
    for name in (name for name in INPUTS if name not in needed):
        told = answer((*needed, name))
        if told.values is None and untold.values is not None and not _is_a_type_error(told):
            notes.append(_IDLE.format(name=name, effect=f"then gives no map ({told.message})"))
        elif told.values is not None and is_same(told, untold):
            notes.append(_IDLE.format(name=name, effect="gives the same map"))
        elif told.values is not None and is_steady:
            taken.append(name)
    return Keywords(tuple(name for name in INPUTS if name in taken), tuple(notes))


def _is_a_type_error(outcome: Outcome) -> bool:
    return outcome.fault == "exception" and outcome.message.startswith("TypeError")


def _telling_case(contract: Contract) -> Case:
    lattice = contract.metric.lattice
    shape = Sizes.of(contract.conventions).fit(unequal_shape(lattice.ndim))
    return Case(paint("sparse", shape, lattice, seed=1), contract)


def with_its_labels(harness: Harness, contract: Contract) -> Contract:
    """The contract with `multi_label`, if the target keeps labels apart. Large ones if it can."""
    if "multi_label" in contract.stated:
        return contract
    dtypes = [contract.conventions.dtype]
    if "dtype" not in contract.stated and not harness.resolved.gets_a_copy:
        dtypes.insert(0, LABEL_TYPE)
    for dtype in dtypes:
        with suppress(InputError):  # labels make no sense with the rest
            labelled = contract.with_conventions(multi_label=True, dtype=dtype).settled()
            case = _TOUCHING_LABELS.applied_to(_telling_case(labelled))
            values = harness.call(case).values
            if values is None or case.wrong(values).any():
                continue
            if replace(case, labels=None).wrong(values).any():
                return labelled
    return contract


def recognise(harness: Harness, given: Contract, ndim: int) -> Recognised | None:
    """The first contract that gives all the panel's maps, or else the nearest, if that is near."""
    panels: dict[tuple[Lattice, str], list[Sample]] = {}
    tried = []
    for contract in _candidates(harness, given, ndim):
        key = (contract.metric.lattice, contract.sources)
        if key not in panels:
            any_shape = contract.with_conventions(returns="nearest")
            like = blank(any_shape, contract.metric)
            panels[key] = sample_panel(harness, like) + _with_wide_regions(harness, like)
        if not _is_near_on_one_image(contract, panels[key]):
            continue
        if not _misses(contract, panels[key], allowed=0):
            return Recognised(contract, 0, len(panels[key]))
        tried.append((contract, panels[key]))

    nearest = None
    for contract, panel in tried:
        most = _MOST_MISSED_SHARE * sum(sample.values.size for sample in panel)
        most = nearest.misses if nearest else most
        misses = _misses(contract, panel, allowed=most)
        if misses < most:
            nearest = Recognised(contract, misses, len(panel))
    return nearest


def _is_near_on_one_image(contract: Contract, panel: list[Sample]) -> bool:
    """A quick test, on the first image that is not thin and whose further inputs are all ones."""
    for sample in panel:
        case = sample.case
        has_only_ones = case.spacing is None and case.domain is None and case.cost is None
        if has_only_ones and min(case.shape) > _THIN_SIDE:
            most = sample.values.size / 2
            return _misses(contract, [sample], allowed=most) <= most
    return bool(panel)


def _with_wide_regions(harness: Harness, like: Case) -> list[Sample]:
    """Nearest sources tell one metric from another only where their regions meet, far from both."""
    shape, lattice = large_image(like).shape, like.mask.lattice
    cases = [like.with_image(paint("sparse", shape, lattice, seed)) for seed in range(_WIDE_IMAGES)]
    answers = ((case, harness.map_of(case)) for case in cases)
    return [Sample(case, values) for case, values in answers if values is not None]


def _misses(contract: Contract, panel: list[Sample], allowed: float = inf) -> int:
    total = 0
    for sampled, values in panel:
        case = replace(sampled, contract=contract)
        total += 0 if case.empty else int(case.wrong(values).sum())
        if total > allowed:
            break
    return total


def _candidates(harness: Harness, given: Contract, ndim: int) -> Iterator[Contract]:
    """The plainest first. None goes against what the user has stated."""
    readings: dict[Any, list[Contract]] = {}
    for sources, result, payment in product((None, "nonzero"), _RESULTS, _payments(given)):
        hypothesis = _with_parts(given, {"distance_to": sources} | result | payment)
        if hypothesis is None or _is_a_flipped_sign(hypothesis, given):
            continue
        for contract in _with_each_metric(harness, hypothesis, ndim, readings):
            for outside in [given.outside] if given.outside else _rules_for(contract):
                with suppress(InputError):  # its parts make no sense together
                    yield replace(contract, outside=outside).settled()


def _is_a_flipped_sign(hypothesis: Contract, given: Contract) -> bool:
    """With no zero level, swapping foreground and background only changes the sign."""
    is_swapped = hypothesis.measures_to_nonzero and "distance_to" not in given.stated
    return is_swapped and hypothesis.returns == "signed" and not hypothesis.conventions.zero_level


def _payments(given: Contract) -> list[Parts]:
    if not given.takes("cost"):
        return [{}]
    choices = product((False, True), COST_RULES)
    return [{"start_pays": start_pays, "cost_rule": rule} for start_pays, rule in choices]


def _with_parts(given: Contract, parts: Parts) -> Contract | None:
    for name in parts.keys() & given.stated:
        if parts[name] != getattr(given.conventions, name):
            return None
    return given.with_conventions(**parts)


def _rules_for(contract: Contract) -> tuple[str, ...]:
    if contract.is_euclidean:
        return ("free", "background")
    has_walls = contract.takes("domain") or contract.takes("cost")
    return ("confined", "free", "background") if has_walls else OUTSIDE


def _with_each_metric(
    harness: Harness, hypothesis: Contract, ndim: int, readings: dict[Any, list[Contract]]
) -> Iterator[Contract]:
    straight = replace(hypothesis.with_conventions(metric=EUCLIDEAN), mask=grid(ndim))
    yield straight
    if hypothesis.returns == "distance" and "rounding" not in hypothesis.stated:
        yield from (straight.with_conventions(rounding=mode) for mode in ROUNDINGS)
    if hypothesis.returns == "distance" and "scale" not in hypothesis.stated:
        yield from _with_the_scale_that_it_shows(harness, straight)
    conventions = hypothesis.conventions
    if conventions.returns == "nearest" or conventions.cost_rule == "difference":
        yield from (replace(hypothesis, mask=mask) for mask in _usual_masks(ndim))
        return
    # The distances around a point are the same under any sign, zero level or rule.
    way_to_read = (conventions.returns, conventions.start_pays, conventions.distance_to)
    if way_to_read not in readings:
        readings[way_to_read] = _with_the_masks_that_it_shows(harness, hypothesis, ndim)
    for read in readings[way_to_read]:
        reported = {"scale": read.conventions.scale, "rounding": read.conventions.rounding}
        contract = hypothesis.with_conventions(**reported)
        yield replace(contract, mask=read.mask, weight_error=read.weight_error)


def _with_the_scale_that_it_shows(harness: Harness, straight: Contract) -> list[Contract]:
    """By its value for one step, if that is not 1."""
    if straight.takes("cost") or straight.takes("domain"):
        return []
    reading = read_around_a_point(harness, blank(straight, straight.metric))
    step = reading and reading.seen.get(min(straight.metric.weights))
    length = Fraction(step).limit_denominator(_SCALE_DENOMINATOR) if step else Fraction(0)
    return [] if length in (0, 1) else [straight.with_conventions(scale=plain(1 / length))]


@cache
def _usual_masks(ndim: int) -> list[Mask]:
    """For a target whose maps do not show its weights: the nearest neighbours, then known masks."""
    reaches = range(1, ndim + 1)
    spellings = [",".join(["1"] * reach) for reach in reaches]
    spellings += [",".join(f"sqrt({n + 1})" for n in range(reach)) for reach in reaches]
    masks = [Mask.parse(f"z{ndim}:{weights}") for weights in spellings]
    masks += [mask for mask in map(Mask.parse, CATALOGUE) if mask.lattice == grid(ndim).lattice]
    return list(dict.fromkeys(masks))


def _with_the_masks_that_it_shows(
    harness: Harness, hypothesis: Contract, ndim: int
) -> list[Contract]:
    reading = read_around_a_point(harness, blank(hypothesis, grid(ndim)))
    if reading is None:
        return []
    found = []
    with suppress(InputError):  # what was read may be no mask at all
        for guess in guesses(*reading, hypothesis):
            is_rescaled = guess.conventions.scale != hypothesis.conventions.scale
            if guess.conventions.rounding or (is_rescaled and hypothesis.returns == "squared"):
                continue
            contract = replace(hypothesis, mask=guess.mask, conventions=guess.conventions)
            found.append(replace(contract, weight_error=weight_error(reading.steps, contract)))
    return found
