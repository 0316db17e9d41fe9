"""Whether a stored map keeps a contract, and if not, its first wrong point."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from math import prod
from typing import Any

import numpy as np
from msgspec import UNSET
from numpy.typing import ArrayLike

from lattices.base.arguments import flag
from lattices.base.errors import InputError, quoted
from lattices.base.progress import Progress, quiet
from lattices.geometry.cost import outside_with_cost
from lattices.masks.mask import MaskLike
from verify.check.claim import read_claim, settled
from verify.check.cluster import connected
from verify.check.inputs import Inputs, as_inputs, as_spacing, has_points, readable
from verify.check.judgement import Judgement, from_findings
from verify.check.passes import InProcess, Passes
from verify.check.spread import OnCluster
from verify.check.tally import Comparer, tally_up
from verify.contract.contract import Contract, declare
from verify.contract.frame import spell_frame
from verify.contract.units import Spacing, for_image
from verify.documents.findings import Conventions, MapCheck

_BY_COMPARISON = "comparison with the exact map, which passed the local check"
_NO_POINTS = "Nothing was checked: no cell of the image is both on the lattice and in the domain."
_ALL_FRAME = "Nothing was checked: --ignore-border leaves no point of the image."

_ROUNDED = (
    "The map is of integers, so its distances count as rounded to whole numbers. "
    "That is coarser than a cell."
)

_USUAL_MARKER = -1  # of "no distance"
_READ_FOR_A_HINT = 2**24  # cells; a larger map that is streamed is not read whole for a note
_CELLS_FOR_A_WRONG_POINT = 100_000

_NO_WALLS = (
    "Paths may cross the cells outside the domain. If those are walls, give --outside confined."
)


def check_map(
    image: ArrayLike,
    distances: ArrayLike,
    mask: "MaskLike | None" = None,
    *,
    outside: str = "free",
    domain: ArrayLike | None = None,
    conventions: Conventions | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    metric: str | None = None,
    spacing: Sequence[float] | None = None,
    cost: ArrayLike | None = None,
    cost_rule: str | None = None,
    start_pays: bool = False,
    multi_label: bool = False,
    returns: str | None = None,
    distance_to: str | None = None,
    inside: str | None = None,
    zero_level: str | None = None,
) -> MapCheck:
    """Whether `distances` is the distance map of `image`, and if not, its first wrong point.

    The arrays may be memory-mapped, Zarr or Dask arrays, and `scheduler` the address of a Dask
    cluster. `progress` is called with the work done and the total. First means in C order.
    A worker that reads other data than this process does is an InputError.

    Give a `mask`, or `metric="euclidean"`. The keywords after that one are the flags of `check`.
    The `spacing` is in the array's axis order. With a `cost` image, paths are confined.
    What is not in the `domain` is a wall only with `outside="confined"`.

    >>> check_map([[0, 1, 1]], [[0, 3, 7]], "z2:3,4").first_wrong
    WrongPoint(point=(0, 2), expected=6, actual=7)
    >>> check_map([[0, 1, 1]], [[0, 4, 16]], metric="euclidean", spacing=(1, 2)).notes
    ('The whole map holds with --returns squared.',)
    """
    contract = declare(
        mask,
        outside=outside if cost is None else outside_with_cost(outside),
        conventions=conventions,
        metric=metric,
        cost_rule=cost_rule,
        start_pays=flag(start_pays, "start_pays"),
        multi_label=flag(multi_label, "multi_label"),
        returns=returns,
        distance_to=distance_to,
        inside=inside,
        zero_level=zero_level,
    )
    return check(
        image,
        distances,
        contract,
        domain=domain,
        scheduler=scheduler,
        progress=progress,
        spacing=spacing,
        cost=cost,
    )


def check(
    image: ArrayLike,
    distances: ArrayLike,
    contract: Contract,
    *,
    domain: ArrayLike | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    spacing: Sequence[float] | str | None = None,
    cost: ArrayLike | None = None,
) -> MapCheck:
    """`check_map`, for a contract."""
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of two counts, not {quoted(progress)}")
    if contract.is_euclidean:
        contract = contract.in_dimension(len(readable(image, "the image").shape) or None)
    elif contract.mask is None:
        raise InputError("give a mask, or the metric euclidean")
    rule_was_named = contract.outside is not None
    contract = settled(contract, spacing, domain, cost)
    lattice = contract.metric.lattice
    inputs = as_inputs(image, distances, domain, lattice, coordinates=contract.returns == "nearest")
    lengths = None if spacing is None else as_spacing(spacing, lattice.ndim)
    needs_memory = _what_needs_memory(contract)
    if needs_memory and scheduler not in (None, ""):
        raise InputError(
            f"a map with {needs_memory} is checked in memory, so it takes no scheduler"
        )

    if not has_points(inputs, lattice, contract.frame):
        judgement = _nothing_checked(inputs, contract)
    else:
        if needs_memory:
            judgement = _judge_in_memory(contract, inputs, lengths, cost, progress or quiet)
        else:
            passes_over = partial(_passes, scheduler, progress or quiet)
            judgement = _judge_in_parts(contract, inputs, lengths, passes_over)
        judgement = judgement.with_note(_note_on_the_frame(contract.frame))
        judgement = judgement.with_note(_note_on_a_negative(judgement, inputs, contract))
        if judgement.verdict == "holds" and _rounds_steps_away(inputs, contract, lengths):
            judgement = judgement.with_note(_ROUNDED)
        crosses_walls = domain is not None and contract.rule == "free"
        if crosses_walls and not rule_was_named and judgement.verdict == "holds":
            judgement = judgement.with_note(_NO_WALLS)
    return MapCheck(
        mask=contract.mask_document,
        mask_name=contract.metric_name,
        outside=contract.rule,
        conventions=contract.conventions,
        shape=inputs.shape,
        spacing=lengths or UNSET,
        **judgement._asdict(),
    )


def _what_needs_memory(contract: Contract) -> str | None:
    """The part of a contract whose exact map cannot be made in parts, if it has one."""
    parts = {
        "the Euclidean metric": contract.is_euclidean,
        "a cost": contract.takes("cost"),
        "several labels": contract.conventions.multi_label,
        "signs": contract.returns == "signed",
        "nearest sources": contract.returns == "nearest",
    }
    return next((part for part, is_there in parts.items() if is_there), None)


def _nothing_checked(inputs: Inputs, contract: Contract) -> Judgement:
    if contract.frame and has_points(inputs, contract.metric.lattice):
        return Judgement("undecided", "all its points are ignored", notes=(_ALL_FRAME,))
    return Judgement("undecided", "the image has no points", notes=(_NO_POINTS,))


@contextmanager
def _passes(scheduler: str | None, progress: Progress, inputs: Inputs) -> Iterator[Passes]:
    if isinstance(scheduler, str | None) and not scheduler:
        yield InProcess(inputs, progress)
        return
    with connected(scheduler) as client:
        yield OnCluster(client, inputs, progress)


def _note_on_the_frame(width: int) -> str | None:
    if not width:
        return None
    return f"With --ignore-border {width}, this says nothing of {spell_frame(width)}."


def _rounds_steps_away(inputs: Inputs, contract: Contract, spacing: Spacing | None) -> bool:
    """Whether a rounding that nobody declared is coarser than a cell."""
    is_undeclared = inputs.values.dtype.kind != "f" and not contract.conventions.rounding
    has_short_steps = spacing is not None and min(spacing) < contract.scale
    return is_undeclared and has_short_steps and contract.returns != "nearest"


def _note_on_a_negative(judgement: Judgement, inputs: Inputs, contract: Contract) -> str | None:
    """It is reported as "no distance", which would hide that the map is a signed one."""
    wrong = judgement.first_wrong
    if wrong is None or wrong.actual is not None:
        return None
    is_explained = bool(judgement.notes)
    if is_explained or contract.returns == "nearest":
        return None
    value = np.asarray(inputs.values[tuple(slice(x, x + 1) for x in wrong.point)]).item()
    if not value < 0 or value == _USUAL_MARKER:
        return None
    return f"That cell holds {value:.8g}. For a map with signs, see --returns signed."


def _judge_in_parts(
    contract: Contract,
    given: Inputs,
    spacing: Spacing | None,
    passes_over: Callable[[Inputs], AbstractContextManager[Passes]],
) -> Judgement:
    """A map in whole weight units takes one local pass. Any other is compared with the exact map.

    So is one that fails the pass, since that flags the neighbours of a wrong point too. And in a
    rounded map, errors that each look harmless beside their neighbours add up along a path.
    """
    inputs = given.swapped() if contract.measures_to_nonzero else given
    stretched = for_image(contract, inputs.shape, spacing)
    comparer = Comparer(stretched, inputs.shape, whole_box=inputs.domain is None)
    with passes_over(inputs) as passes:
        if comparer.equation and passes.solves(comparer.equation):
            return Judgement("holds", "local check")

        # They load numba, for which a map that passes the local check need not wait.
        from verify.check import hints, other_claims  # noqa: PLC0415

        with passes.exact_map(stretched.metric, stretched.rule) as exact_map:
            comparer, tally = tally_up(comparer, exact_map)
            judgement = from_findings(
                _BY_COMPARISON, tally.wrong, tally.needs_float32, tally.tolerance
            )
            first_wrong = tally.wrong.first
            if first_wrong is None:
                return judgement
            hint = hints.other_conventions(comparer, tally, exact_map)
        hint = hint or hints.other_spacing(comparer, contract, spacing, passes)
        hint = hint or hints.other_rule(comparer, first_wrong, passes)
    if not hint and tally.may_be_swapped:
        with passes_over(inputs.swapped()) as passes:
            hint = hints.other_sources(comparer, passes)
    hint = hint or hints.wider_frame(comparer, tally)
    if not hint and _is_worth_reading_whole(inputs.shape, tally.wrong.count):
        hint = other_claims.other_contract(read_claim(contract, given, spacing, None), first_wrong)
    return judgement.with_note(hint)


def _is_worth_reading_whole(shape: Sequence[int], wrong_points: int) -> bool:
    """Some spacing explains one wrong point along each axis, so it takes more than that."""
    is_small = prod(shape) <= _READ_FOR_A_HINT
    return is_small and wrong_points > len(shape) and _is_worth_a_hint(shape, wrong_points)


def _is_worth_a_hint(shape: Sequence[int], wrong_points: int) -> bool:
    """Each other contract takes an exact map: too much if hardly a point is wrong."""
    return wrong_points * _CELLS_FOR_A_WRONG_POINT >= prod(shape)


def _judge_in_memory(
    contract: Contract, inputs: Inputs, spacing: Spacing | None, cost: Any, progress: Progress
) -> Judgement:
    progress(0, 1)
    cost = None if cost is None else readable(cost, "the cost")
    claim = read_claim(contract, inputs, spacing, cost)
    judgement = claim.judge()
    first_wrong = judgement.first_wrong
    if first_wrong is not None and _is_worth_a_hint(inputs.shape, judgement.wrong_points):
        from verify.check import other_claims  # noqa: PLC0415  (it loads numba)

        judgement = judgement.with_note(other_claims.explanation(claim, first_wrong))
    progress(1, 1)
    return judgement
