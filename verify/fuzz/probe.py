"""Finding out which contract a black box keeps, and in how many dimensions."""

import json
import shlex
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import msgspec
import numpy as np

from lattices.base import limits
from lattices.base.errors import InputError
from lattices.masks.ball import unit_ball
from lattices.masks.mask import Mask
from verify.cases.case import Case
from verify.contract.contract import DEFAULT_AXES, Contract
from verify.contract.conventions import as_flags, stated_conventions
from verify.contract.frame import spell_frame
from verify.contract.values import marks_no_distance
from verify.documents.findings import Conventions, Target
from verify.documents.masks import RelativeError
from verify.documents.runs import Probe
from verify.fuzz.explain import habits
from verify.fuzz.explain.fitting import (
    Fit,
    blank,
    fit_with_habits,
    read_around_a_point,
    weight_error,
)
from verify.fuzz.explain.observation import (
    declared_cap,
)
from verify.fuzz.explain.panel import large_image
from verify.fuzz.explain.recognition import (
    PLAIN,
    Recognised,
    keywords_of,
    recognise,
    with_its_labels,
)
from verify.fuzz.run.harness import Harness, harnessed
from verify.fuzz.run.pace import DEFAULT_TIMEOUT
from verify.proofs.accuracy import relative_error
from verify.proofs.certify import certify
from verify.targets.resolve import TargetLike, resolve

# What rounding can hide on the panel: less than a unit, halfway across its large 2D image.
_ROUNDED_WEIGHT_ERROR = Fraction(1, 24)

# If the outside is background, the largest value is in the centre, which may be two cells wide.
_LENGTHS_AT_A_CAP = 3

_NO_MASK_FITS = (
    "Its distances are neither sums of a few weights, nor straight lines between square cells."
)


class Inference(NamedTuple):
    document: Probe
    contract: Contract | None = None  # None if no mask fits
    hides_its_weights: bool = False  # by rounding, or by giving no distances
    saw_distances: bool = False
    idle_keywords: tuple[str, ...] = ()  # a note on each


def probe(
    target: TargetLike,
    contract: Contract,
    *,
    ndim: int | None = None,
    timeout: float = DEFAULT_TIMEOUT,
) -> Probe:
    """The target's contract, as its maps show it. `contract` has any known conventions."""
    require_dimension(ndim)
    resolved = resolve(target, None, ndim=ndim)
    if resolved.ours:
        raise InputError(
            f"{resolved.target} has no mask of its own: it uses the one that it is given"
        )
    with harnessed(resolved, contract, timeout) as harness:
        return identify(harness, ndim).document


def require_dimension(ndim: int | None) -> None:
    if ndim is not None and not 1 <= ndim <= limits.DIMENSION:
        raise InputError(f"the number of axes must be from 1 to {limits.DIMENSION}, not {ndim}")


def identify(harness: Harness, ndim: int | None) -> Inference:
    """In the dimension that was named. Otherwise in 2D, unless the target is one for 3D."""
    if ndim:
        return _identify(harness, ndim)
    flat = _identify(harness, 2)
    if flat.document.verdict == "holds":
        return flat
    solid = _identify(harness, 3)
    if flat.contract and solid.contract:
        # Code for 3D may answer a 2D image with nonsense. Code for both has a fault in 2D.
        is_for_3d = not _is_a_slice(flat.contract, solid.contract)
        return solid if is_for_3d and solid.document.verdict == "holds" else flat
    return max(flat, solid, key=lambda found: (bool(found.contract), found.saw_distances))


def _is_a_slice(flat: Contract, solid: Contract) -> bool:
    """Whether the steps of a 2D mask are among those of a 3D one."""
    return all((0, *vector) in solid.metric.weights for vector in flat.metric.weights)


def _identify(harness: Harness, ndim: int) -> Inference:
    given = harness.contract
    unstated = {name: value for name, value in PLAIN.items() if name not in given.stated}
    takes, idle = keywords_of(harness, given, ndim)
    conventions = msgspec.structs.replace(given.conventions, takes=takes, **unstated)
    found = _best_contract(harness, replace(given, mask=None, conventions=conventions), ndim)
    document = msgspec.structs.replace(found.document, notes=(*found.document.notes, *idle))
    return found._replace(document=document, idle_keywords=idle)


def _best_contract(harness: Harness, given: Contract, ndim: int) -> Inference:
    """A plain contract if one fits, or else any other, or else whichever is nearest."""
    plain = _identify_a_mask(harness, given, ndim) if given.is_plain else None
    if plain and plain.contract and plain.document.verdict == "holds":
        labelled = with_its_labels(harness, plain.contract)
        if labelled is plain.contract:
            return _with_its_rival(harness, given, plain) if plain.hides_its_weights else plain
    found = recognise(harness, given, ndim)
    if found and not (found.misses and plain and (plain.contract or _stops_at_a_cap(plain))):
        found = found._replace(contract=with_its_labels(harness, found.contract))
        return _of_another_contract(harness.resolved.target, found)
    return plain or _of_no_contract(harness)


def _with_its_rival(harness: Harness, given: Contract, rounded: Inference) -> Inference:
    """On small images, rounding can hide the difference between a good mask and straight lines."""
    if given.conventions.max_size is None or rounded.contract is None:
        return rounded
    found = recognise(harness, given, rounded.contract.metric.ndim)
    if found is None or found.misses or not found.contract.is_euclidean:
        return rounded
    note = f"On images so small, its maps are also those of {spell_contract(found.contract)}."
    notes = (*rounded.document.notes, note)
    return rounded._replace(document=msgspec.structs.replace(rounded.document, notes=notes))


def _stops_at_a_cap(inference: Inference) -> bool:
    return any("--cap" in note for note in inference.document.notes)


def _of_no_contract(harness: Harness) -> Inference:
    note = f"No metric, cost rule or kind of result gives its maps. {harness.last_message}".strip()
    return Inference(Probe(verdict="undecided", target=harness.resolved.target, notes=(note,)))


def _of_another_contract(target: Target, found: Recognised) -> Inference:
    contract = found.contract
    notes = [f"Its maps are those of {spell_contract(contract)}."]
    if found.misses:
        notes = [_spell_misses(found.misses, found.panel_size)]
    document = _described(target, contract, fits=not found.misses, notes=tuple(notes))
    hides_its_weights = contract.returns == "nearest" and not contract.is_euclidean
    if hides_its_weights:
        contract = replace(contract, weight_error=_ROUNDED_WEIGHT_ERROR)
    return Inference(document, contract, hides_its_weights, saw_distances=True)


def spell_contract(contract: Contract) -> str:
    """As the flags that declare it."""
    words = ["--mask", str(contract.given_mask)] if contract.given_mask else []
    words += as_flags(contract.conventions)
    if contract.outside != replace(contract, outside=None).settled().outside:
        words += ["--outside", contract.rule]
    if contract.is_euclidean and contract.metric.ndim != DEFAULT_AXES:
        words += ["--ndim", str(contract.metric.ndim)]
    return shlex.join(words)


def _identify_a_mask(harness: Harness, given: Contract, ndim: int) -> Inference:
    """The contract that it gives has no probed marker or frame, which would excuse wrong values."""
    target = harness.resolved.target
    like = blank(given, Mask.parse(f"z{ndim}:1"))
    reading = read_around_a_point(harness, like)
    why_not = _why_no_distances(harness)
    if reading is None and "distance_to" not in given.stated:
        like = blank(given.with_other_sources(), like.mask)
        reading = read_around_a_point(harness, like)
    if reading is None:
        note = f"It gave no distances from one background point. {why_not}"
        return Inference(Probe(verdict="undecided", target=target, notes=(note,)))

    fit = fit_with_habits(harness, like, reading)
    # Rounding blurs the distances that were seen, so only the whole panel can vouch for its mask.
    is_rounded = bool(fit and fit.model.conventions.rounding)
    if fit is None or (is_rounded and fit.misses):
        conventions = like.contract.conventions
        notes = (_undeclared_cap(harness, like) or _NO_MASK_FITS, *_habits(conventions, given))
        undecided = Probe(verdict="undecided", target=target, conventions=conventions, notes=notes)
        return Inference(undecided, saw_distances=True)

    found = fit.model.conventions
    contract = replace(
        given,
        mask=fit.model.mask,
        outside=given.outside or fit.model.outside or "free",
        conventions=msgspec.structs.replace(
            like.contract.conventions, scale=found.scale, rounding=found.rounding
        ),
    )
    error = _ROUNDED_WEIGHT_ERROR if is_rounded else weight_error(fit.steps, contract)
    contract = replace(contract, weight_error=error)
    notes = _habits(found, given)
    if fit.misses:
        notes += _causes_of_misses(harness, fit, blank(like.contract, contract.metric))
    return Inference(_as_document(target, fit, notes), contract, is_rounded, saw_distances=True)


def _habits(found: Conventions, given: Contract) -> tuple[str, ...]:
    """A note on each that the user did not declare."""
    declared = given.conventions
    notes = []
    if found.distance_to != declared.distance_to:
        cells = Contract(conventions=found).sources
        notes.append(f"It measures to the {cells} cells of its input: --distance-to {cells}.")
    if found.no_distance != declared.no_distance:
        notes.append(f'It marks "no distance" with a value: --no-distance {found.no_distance}.')
    if found.ignore_border != declared.ignore_border:
        width = found.ignore_border
        notes.append(f"It gives no distances in {spell_frame(width)}: --ignore-border {width}.")
    return tuple(notes)


def _causes_of_misses(harness: Harness, fit: Fit, like: Case) -> tuple[str, ...]:
    if width := habits.overlooked_frame(harness, fit.model, like, fit.panel):
        return (habits.spell_overlooked(width),)
    if cap := _undeclared_cap(harness, like):
        return (cap,)
    if width := habits.suspected_frame(fit.model, fit.panel):
        return (f"They are all in {spell_frame(width)}, which --ignore-border {width} leaves out.",)
    return ()


def _why_no_distances(harness: Harness) -> str:
    if harness.last_message:
        return harness.last_message
    if harness.contract.conventions.cap is not None:
        return "Its map was not 0 there, and positive but below --cap around."
    return "Its map was not 0 there and positive around."


def _undeclared_cap(harness: Harness, like: Case) -> str | None:
    """A note, if points at many distances from a corner all get the largest value."""
    longest = harness.contract.conventions.max_size
    image = large_image(like)
    case = like.with_image(image[(slice(longest),) * image.ndim])
    values = harness.map_of(case)
    if values is None or (values[case.judged & case.background] != 0).any():
        return None  # a map that has lost its background says nothing of a cap
    has_a_distance = case.judged & np.isfinite(values) & ~marks_no_distance(values)
    largest = float(values[has_a_distance].max(initial=0))
    if not largest:
        return None
    lengths = np.argwhere(has_a_distance & (values == largest)).max(axis=1)
    if len(np.unique(lengths)) < _LENGTHS_AT_A_CAP or largest >= declared_cap(harness, values):
        return None
    return f"Its distances stop at {largest:.7g}. Declare that with --cap {largest:.7g}."


def _as_document(target: Target, fit: Fit, more_notes: tuple[str, ...]) -> Probe:
    model = fit.model
    assert model.mask is not None
    notes = []
    if model.order is not None:
        notes.append(
            "Its maps are those of two scans, which are wrong on some boxes for this mask. "
            "`fuzz` shows one."
        )
    if fit.misses:
        notes.append(_spell_misses(fit.misses, len(fit.panel)))
    contract = Contract(model.mask, model.outside or "free", model.conventions)
    return _described(target, contract, fits=not fit.misses, notes=(*notes, *more_notes))


def _spell_misses(points: int, images: int) -> str:
    return f"This is the nearest model, but it misses {points} points of {images} test images."


def _described(target: Target, contract: Contract, *, fits: bool, notes: tuple[str, ...]) -> Probe:
    document = Probe(
        verdict="holds" if fits else "undecided",
        target=target,
        mask=contract.mask_document,
        mask_name=contract.metric_name,
        outside=contract.rule,
        scale=contract.conventions.scale,
        conventions=contract.conventions,
        configuration=_suite_entry(target, contract),
        notes=notes,
    )
    mask = contract.given_mask
    if mask is None:
        return document
    if mask.weight_error:  # a root is held as a stand-in, of which no proof says anything
        return msgspec.structs.replace(document, norm="undecided", error=_error_of(mask))
    certificate = certify(mask)
    return msgspec.structs.replace(document, norm=certificate.verdict, error=certificate.error)


def _error_of(mask: Mask) -> RelativeError | None:
    return relative_error(mask, norm=False) if unit_ball(mask) else None


def _suite_entry(target: Target, contract: Contract) -> str:
    about_target = msgspec.to_builtins(target)
    entries = {"target" if key == "name" else key: value for key, value in about_target.items()}
    mask = contract.given_mask
    entries |= {"mask": str(mask)} if mask else {"ndim": contract.metric.ndim}
    entries |= {"outside": contract.rule} | stated_conventions(contract.conventions)
    lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in entries.items()]
    return "\n".join(["[[fuzz]]", *lines])
