"""What a verdict says of the tolerance that it used."""

from msgspec import UNSET, UnsetType

from verify.documents.base import Record


class Tolerance(Record, frozen=True, kw_only=True):
    """Present only if some value was accepted that is not just what the contract reports."""

    basis: str  # where it comes from, in words
    relative: float  # the widest that any value was allowed, as a share of its distance,
    absolute: float  # and on top of that
    largest_deviation: float  # of an accepted value, in the map's own units
    # Under a declared tolerance: the largest deviation as a share of its own distance.
    worst_error: float | UnsetType = UNSET


def widest(first: Tolerance | None, second: Tolerance | None) -> Tolerance | None:
    """The tolerance of a verdict on two maps, or on two parts of one."""
    if first is None or second is None:
        return first or second
    looser = max(first, second, key=lambda tolerance: (tolerance.relative, tolerance.basis))
    errors = [each.worst_error for each in (first, second) if each.worst_error is not UNSET]
    return Tolerance(
        basis=looser.basis,
        relative=looser.relative,
        absolute=max(first.absolute, second.absolute),
        largest_deviation=max(first.largest_deviation, second.largest_deviation),
        worst_error=max(errors) if errors else UNSET,
    )
