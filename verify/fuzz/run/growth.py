"""Telling a slow target from a stuck one, by how its time grows.

When a large image gets no answer, the target is timed on halves, quarters and so on of it, from the
smallest up. If their times predict an answer long before we gave up, it is stuck, and that is a
hang. If not it is slow, and gets all the time that --timeout allows. An algorithm that sweeps until
nothing changes is quadratic on long images, and is not faulty for that.
"""

from math import prod
from typing import NamedTuple

import numpy as np

from lattices.geometry.domain import spell_shape
from verify.cases.case import Case
from verify.fuzz.run.harness import Harness
from verify.fuzz.run.pace import SMALL_CELLS
from verify.targets.worker import Outcome

_MARGIN = 8  # a target is stuck after so many times the predicted time; load explains less

# Twice the cells take so many times as long: linear at least. A greater ratio is a noisy timing.
_LEAST_GROWTH = 2
_MOST_GROWTH = 16


class TooSlow(NamedTuple):
    """No answer, and no sign of a fault."""

    why: str


class _Forecast(NamedTuple):
    """From the largest part of an image that was answered."""

    part: Case
    seconds: float
    growth: float
    doublings: int  # from the part to the whole image
    waited: float  # in vain, for twice the part

    def predicted(self, doublings: int) -> float:
        return float(self.seconds * self.growth**doublings)

    def evidence(self) -> str:
        return f"On {spell_shape(self.part.shape)} it answers in {self.seconds:.2g} s."


def patient_answer(harness: Harness, case: Case, first_try: Outcome) -> Outcome | TooSlow:
    """What the target answers, once a first try has been made."""
    cells = prod(case.shape)
    if first_try.fault != "hang" or cells <= SMALL_CELLS or harness.pace.impatient:
        return first_try
    allowed = harness.pace.longest_wait(cells)
    forecast = _forecast(harness, case, waited=harness.last_seconds)
    if forecast is None:
        return first_try
    if forecast.waited > _MARGIN * forecast.predicted(1):
        return first_try._replace(message=f"{first_try.message} {forecast.evidence()}")

    predicted = forecast.predicted(forecast.doublings)
    if predicted <= allowed:
        second_try = harness.call(case, wait=allowed)
        if second_try.fault != "hang":
            return second_try
        if allowed > _MARGIN * predicted:
            return second_try._replace(message=f"{second_try.message} {forecast.evidence()}")
    return TooSlow(
        f"The target is too slow for a {spell_shape(case.shape)} image, which may take "
        f"{allowed:.3g} s. {forecast.evidence()} Allow it more with --timeout, or try less "
        f"with --max-size {min(max(forecast.part.shape), max(case.shape) - 1)}."
    )


def _forecast(harness: Harness, case: Case, waited: float) -> _Forecast | None:
    """None if a small part of the image gets no answer either, which is a hang by definition."""
    parts = _ever_smaller_parts(harness, case)
    if not parts:  # the size limits allow none, so nothing shows it to be stuck
        return _Forecast(case, waited, _LEAST_GROWTH, 0, waited)
    forecast = None
    for doublings, part in reversed(list(enumerate(parts, 1))):
        if harness.call(part).fault == "hang":
            if forecast is None and prod(part.shape) > SMALL_CELLS:
                return _Forecast(part, harness.last_seconds, _LEAST_GROWTH, doublings, waited)
            return forecast and forecast._replace(waited=harness.last_seconds)
        seconds = harness.last_seconds
        ratio = seconds / forecast.seconds if forecast else _LEAST_GROWTH
        growth = min(max(ratio, _LEAST_GROWTH), _MOST_GROWTH)
        forecast = _Forecast(part, seconds, growth, doublings, waited)
    return forecast


def _ever_smaller_parts(harness: Harness, case: Case) -> list[Case]:
    parts = []
    while prod(case.shape) > SMALL_CELLS:
        case = _half(case)
        if not harness.accepts(case.shape):
            break
        parts.append(case)
    return parts


def _half(case: Case) -> Case:
    """The first half along the longest axis. If that has no background, it gets a point."""
    axis = int(np.argmax(case.shape))
    planes = range((case.shape[axis] + 1) // 2)
    half = case.reshaped(lambda array: np.take(array, planes, axis))
    if half.foreground.all():
        half.foreground.flat[0] = False
    return half
