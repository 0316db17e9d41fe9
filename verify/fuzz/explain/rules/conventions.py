"""Failures that a convention would explain, if it were declared."""

from lattices.base.numbers import Number
from lattices.masks.distances import NONE
from verify.contract.frame import frame_around, spell_frame
from verify.fuzz.explain import habits
from verify.fuzz.explain.diagnosis import NO_DISTANCE, Diagnosis
from verify.fuzz.explain.failure import Failure
from verify.fuzz.explain.model import Sample
from verify.fuzz.explain.slips import DISTANCE_TO


def other_sources(failure: Failure) -> Diagnosis | None:
    """One cell has distances around it only once the input's zero and non-zero are swapped."""
    case = failure.case
    if not case.contract.is_plain:
        return None  # there it is one of the slips
    is_swapped = failure.knowledge.remembered(
        "sources", case.mask, lambda: habits.measures_to_the_other_cells(failure.harness, case)
    )
    if not is_swapped:
        return None
    declared = case.contract.sources
    found = case.contract.with_other_sources().sources
    return Diagnosis(
        DISTANCE_TO,
        why=f"It measures to the {found} cells of its input, not to the {declared} ones.",
        fix=f"If that is meant, declare it with --distance-to {found}.",
    )


def other_marker(failure: Failure) -> Diagnosis | None:
    """Only points with no distance are wrong, and all such points have one value."""
    marker = marker_that_explains(failure)
    if marker is None:
        return None
    belief = failure.belief.with_conventions(no_distance=marker)
    return Diagnosis(
        NO_DISTANCE,
        why=f"It marks the points that have no distance with {marker}.",
        fix=declare_the_marker(marker),
        shows=belief.explains,
        belief=belief,
    )


def declare_the_marker(marker: Number) -> str:
    return f"If that is documented, declare it with --no-distance {marker}."


def marker_that_explains(failure: Failure) -> Number | None:
    case, belief = failure.case, failure.belief
    if case.contract.returns == "nearest":
        return None
    if (belief.wrong(case, failure.values) & (belief.predict(case) != NONE)).any():
        return None
    others = failure.knowledge.panel(case) + habits.maps_without_background(failure.harness, case)
    return habits.undeclared_marker(belief, [Sample(case, failure.values), *others])


def hint_at_a_frame(failure: Failure) -> str:
    """For a wrong value that no model gives, and that comes from the frame of the image."""
    case, belief, knowledge = failure.case, failure.belief, failure.knowledge
    about = (case.mask, case.outside, belief)
    width = knowledge.remembered("frame", about, lambda: _width_of_a_wrong_frame(failure))
    if width and frame_around(belief.wrong(case, failure.values), case.shape) <= width:
        return (
            f"On other images too, only {spell_frame(width)} are wrong. "
            f"If those are documented as undefined, declare that with --ignore-border {width}."
        )
    overlooked = knowledge.remembered(
        "overlooked frame",
        about,
        lambda: habits.overlooked_frame(failure.harness, belief, case, knowledge.panel(case)),
    )
    return habits.spell_overlooked(overlooked) if overlooked else ""


def _width_of_a_wrong_frame(failure: Failure) -> int | None:
    case, belief = failure.case, failure.belief
    width = habits.suspected_frame(belief, failure.knowledge.panel(case))
    return width if width and habits.is_right_inside(failure.harness, belief, case, width) else None
