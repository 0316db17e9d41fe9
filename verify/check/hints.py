"""Flags under which a map that fails would hold: another convention, or outside rule.

A few wrong cells propose them. None is named unless the whole map holds under it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import inf, isclose, pow, prod

import numpy as np

from lattices.base.errors import LimitError
from lattices.base.numbers import plain
from lattices.masks.completion import is_complete
from verify.check.passes import Block, ExactMap, Passes
from verify.check.reference import fills_memory
from verify.check.tally import Comparer, Sample, Tally
from verify.contract.arithmetic import FIXED_POINT_UNITS, FLOAT32_BITS, is_rounded
from verify.contract.contract import Contract
from verify.contract.frame import WIDEST_SUSPECTED_FRAME, spell_frame
from verify.contract.rounding import ROUNDINGS
from verify.contract.units import Spacing, for_image
from verify.documents.findings import WrongPoint

RESPELLED = ("scale", "rounding", "no_distance")

_BY_DISTANCE = ("background", "free", "confined")  # no rule's distances exceed the next one's
_SAME_RATIO = 1e-3  # relative; wider than the error of float16
_NOISE_IN_GAPS = 2  # a ratio is known to within so many times its gap to another cell's
_SCALE_DIGITS = (1, 3, 4, 5, 6, 7, 9, 12, 16)  # significant ones; a scale is tried with the fewest
_SIMPLE_DENOMINATOR = 100  # a scale such as 1/3 or 7/3 is proposed as that fraction
_SCALES = (1e-20, 1e20)  # past these, a ratio is no scale that anyone meant
_WRONG_SHARE_OF_A_FRAME = 0.1  # of its cells; on BCC only a quarter are points


def other_conventions(comparer: Comparer, tally: Tally, exact_map: ExactMap) -> str | None:
    """A note on the scale, rounding or marker under which the map holds, if there are any."""
    holding = holding_conventions(comparer, tally, exact_map)
    return note(flags(holding[0], comparer.contract)) if holding else None


def holding_conventions(comparer: Comparer, tally: Tally, exact_map: ExactMap) -> list[Contract]:
    """The contracts that differ only in `RESPELLED`, and that the map keeps, likeliest first."""
    declared = comparer.contract
    samples = tally.samples
    candidates = [comparer.under(other) for other in _respellings(declared, samples)]
    if samples:
        candidates = [each for each in candidates if _accepts_samples(each, samples)]
    if len(tally.markers) == 1:
        candidates.append(comparer.under(declared.with_conventions(no_distance=min(tally.markers))))
    left = set(range(len(candidates)))
    if not left:
        return []
    for accepting in exact_map(partial(_accepting, candidates)):
        left &= accepting
        if not left:
            return []
    return [candidates[index].contract for index in sorted(left)]


def _accepting(comparers: list[Comparer], block: Block) -> set[int]:
    return {index for index, comparer in enumerate(comparers) if comparer.accepts(block)}


def _accepts_samples(comparer: Comparer, samples: tuple[Sample, ...]) -> bool:
    shape = (1,) * (len(comparer.shape) - 1) + (len(samples),)
    exact = np.array([sample.exact for sample in samples], np.int64).reshape(shape)
    actual = np.array([sample.actual for sample in samples]).reshape(shape)
    without_a_frame = comparer.under(comparer.contract.with_conventions(ignore_border=0))
    return without_a_frame.accepts(Block((0,) * len(shape), exact, actual, np.ones(shape, bool)))


def _respellings(declared: Contract, samples: tuple[Sample, ...]) -> Iterator[Contract]:
    """The contract with other scales and roundings, the likeliest first."""
    scales = dict.fromkeys([declared.scale, *_scales(declared, samples)])
    roundings = dict.fromkeys([declared.conventions.rounding, *ROUNDINGS, None])
    _as_declared, *others = product(scales, roundings)
    for scale, rounding in others:
        yield declared.with_conventions(scale=plain(scale), rounding=rounding)


def _scales(declared: Contract, samples: tuple[Sample, ...]) -> Iterator[Fraction]:
    """Round ones first. Any other needs two cells that agree, since one cell fits some scale."""
    if not samples:
        return
    mask = declared.metric
    least, ratio = (_unscaled(sample.exact, declared) / float(sample.actual) for sample in samples)
    if not _SCALES[0] < ratio < _SCALES[1]:
        return
    yield Fraction(round(ratio)) if ratio >= 1 else Fraction(1, round(1 / ratio))
    yield Fraction(1)
    yield Fraction(min(mask.steps.values()), mask.denominator)  # it makes the shortest step 1
    two_agree = samples[0].exact != samples[1].exact and isclose(least, ratio, rel_tol=_SAME_RATIO)
    if two_agree and not isclose(ratio, declared.scale, rel_tol=_drift(samples[1], declared)):
        # The greatest of rounded values is the most precise. That of float sums has drifted most.
        rounded = is_rounded(samples[1].actual.dtype, declared)
        yield from _fitted(ratio, noise=0 if rounded else _NOISE_IN_GAPS * abs(least - ratio))


def _unscaled(exact: int, contract: Contract) -> float:
    """What the contract would report with a scale of 1. inf if no float holds that."""
    try:
        return pow(float(exact / contract.denominator), float(contract.power))
    except OverflowError:
        return inf


def _drift(sample: Sample, declared: Contract) -> float:
    """How far rounding could have moved this value, as a share of it."""
    most_steps = sample.exact // min(declared.metric.steps.values())
    return min(most_steps * 2.0**-FLOAT32_BITS + 1 / FIXED_POINT_UNITS, _SAME_RATIO)


def _fitted(ratio: float, noise: float) -> Iterator[Fraction]:
    """Ever closer to the ratio, until further digits would only fit the noise."""
    yield Fraction(ratio).limit_denominator(_SIMPLE_DENOMINATOR) or Fraction(1)
    for digits in _SCALE_DIGITS:
        scales = Fraction(f"{ratio:.{digits}g}"), 1 / Fraction(f"{1 / ratio:.{digits}g}")
        within_noise = [scale for scale in scales if abs(scale - ratio) <= noise]
        if within_noise:
            yield within_noise[0]
            return
        yield from scales


def flags(found: Contract, declared: Contract) -> str:
    words = []
    if found.scale != declared.scale:
        words.append(f"--scale {found.conventions.scale}")
    rounding = found.conventions.rounding
    if rounding != declared.conventions.rounding:
        words.append(f"--rounding {rounding}" if rounding else "no --rounding")
    if found.conventions.no_distance != declared.conventions.no_distance:
        words.append(f"--no-distance {found.conventions.no_distance}")
    return " ".join(words)


def wider_frame(comparer: Comparer, tally: Tally) -> str | None:
    """A note, if all the wrong points are in a narrow frame around some that are right."""
    width = tally.frame
    inside = prod(max(0, side - 2 * width) for side in comparer.shape)
    if width > WIDEST_SUSPECTED_FRAME or not inside or tally.needs_float32.count:
        return None
    # A few wrong points, far from the faces, are no frame.
    in_the_frame = prod(comparer.shape) - inside
    is_mostly_wrong = tally.wrong.count >= _WRONG_SHARE_OF_A_FRAME * in_the_frame
    if width > max(comparer.contract.metric.reach) and not is_mostly_wrong:
        return None
    return f"Only {spell_frame(width)} are wrong. The rest holds with --ignore-border {width}."


def other_sources(comparer: Comparer, swapped: Passes) -> str | None:
    """A note, if the map holds for the image with foreground and background swapped."""
    other = comparer.under(comparer.contract.with_other_sources())
    if not _holds(other, swapped):
        return None
    return note(f"--distance-to {other.contract.sources}")


def slips_of(spacing: Spacing | None) -> list[Spacing]:
    """What a transform that was given this spacing may have used: the reverse, or none."""
    if spacing is None or set(spacing) == {1}:
        return []
    ones = (1.0,) * len(spacing)
    return [ones] if spacing == spacing[::-1] else [spacing[::-1], ones]


def spacing_flag(spacing: Spacing) -> str:
    return "--spacing " + ",".join(repr(length).removesuffix(".0") for length in spacing)


def other_spacing(
    comparer: Comparer, declared: Contract, spacing: Spacing | None, passes: Passes
) -> str | None:
    """A note on the spacing under which the map holds. `declared` has the mask unstretched."""
    for slip in slips_of(spacing):
        with suppress(LimitError):  # it is the other spacing's, and must not cost the verdict
            if _holds(comparer.under(for_image(declared, comparer.shape, slip)), passes):
                return note(spacing_flag(slip))
    return None


def other_rule(comparer: Comparer, first_wrong: WrongPoint, passes: Passes) -> str | None:
    """A note on the outside rule under which the map holds, if there is one."""
    for rule in _rules_towards(first_wrong, comparer.contract.rule):
        other = comparer.under(replace(comparer.contract, outside=rule))
        if _is_worth_a_pass(other, comparer) and _holds(other, passes):
            return note(f"--outside {rule}")
    return None


def _rules_towards(wrong: WrongPoint, declared: str) -> tuple[str, ...]:
    """The rules that can move this point's distance the way that its value is off."""
    if wrong.actual == "nan":
        return ()
    actual = inf if wrong.actual is None else float(wrong.actual)
    expected = inf if wrong.expected is None else float(wrong.expected)
    place = _BY_DISTANCE.index(declared)
    return _BY_DISTANCE[place + 1 :] if actual > expected else _BY_DISTANCE[:place][::-1]


def _is_worth_a_pass(other: Comparer, declared: Comparer) -> bool:
    """Not if the rules give the same map, or if a note would need more memory than the verdict."""
    mask = declared.contract.metric
    rules = other.contract.rule, declared.contract.rule
    if declared.whole_box and "background" not in rules and is_complete(mask):
        return False
    note_fills, verdict_filled = (
        fills_memory(declared.shape, mask, rule, whole_box=declared.whole_box) for rule in rules
    )
    return verdict_filled or not note_fills or other.equation is not None


def _holds(comparer: Comparer, passes: Passes) -> bool:
    if comparer.equation is not None:
        return passes.solves(comparer.equation)
    try:
        with passes.exact_map(comparer.contract.metric, comparer.contract.rule) as exact_map:
            return all(exact_map(comparer.accepts))
    except LimitError:  # it is the other rule's, and must not cost the verdict
        return False


def note(declaration: str) -> str:
    return f"The whole map holds with {declaration}."
