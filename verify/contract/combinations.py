"""The parts of a contract that make no sense together, each with the reason."""

from collections.abc import Iterator

from lattices.base.errors import InputError
from lattices.masks.mask import Mask
from verify.documents.findings import Conventions

_NEEDS_A_MASK = "Paths of steps do: give --mask in place of --metric euclidean."


def require_sensible_parts(conventions: Conventions) -> None:
    for objections in (_to_the_inputs, _to_the_labels, _to_the_signs, _to_the_nearest):
        for reason in objections(conventions):
            raise InputError(reason)


def _to_the_inputs(conventions: Conventions) -> Iterator[str]:
    takes = conventions.takes
    if conventions.metric and "domain" in takes:
        yield f"a straight line cannot go around the walls of a domain. {_NEEDS_A_MASK}"
    if conventions.metric and "cost" in takes:
        yield f"a straight line has no steps that could pay a cost. {_NEEDS_A_MASK}"
    if "cost" not in takes and (conventions.cost_rule or conventions.start_pays):
        flag = "--cost-rule" if conventions.cost_rule else "--start-pays"
        yield f"{flag} needs a cost image: --takes cost, or for a stored map --cost FILE"


def _to_the_labels(conventions: Conventions) -> Iterator[str]:
    if not conventions.multi_label:
        return
    if conventions.distance_to:
        yield "with --multi-label each cell measures to all other values, so --distance-to is void"
    if conventions.start_pays:
        yield "with --multi-label cells of 0 stay 0, so they cannot pay as --start-pays asks"
    if conventions.returns == "signed":
        yield "a signed map has one inside and one outside, which --multi-label does not give"
    if conventions.dtype == "bool":
        yield "--multi-label needs a --dtype that holds several labels, which bool does not"
    if conventions.foreground not in (1, "any"):
        yield "with --multi-label any value but 0 is a label, so --foreground is void"


def _to_the_signs(conventions: Conventions) -> Iterator[str]:
    if conventions.returns != "signed":
        if conventions.inside or conventions.zero_level:
            yield "--inside and --zero-level are only for --returns signed"
        return
    if conventions.start_pays:
        yield "in a signed map each cell is a source for one side, so --start-pays has no meaning"
    if conventions.zero_level and "domain" in conventions.takes:
        yield "libraries do not agree on where the rim is in a domain: --zero-level takes none"


def _to_the_nearest(conventions: Conventions) -> Iterator[str]:
    if conventions.returns != "nearest":
        return
    if conventions.scale != 1 or conventions.rounding or conventions.cap is not None:
        yield "--returns nearest gives cells and no distances to --scale, round or --cap"
    if conventions.no_distance is not None:
        yield "with --returns nearest, any index outside the image means none: drop --no-distance"


def require_sensible_space(
    conventions: Conventions, mask: Mask | None, outside: str | None
) -> None:
    """The same for the lattice, and for what lies beyond the image."""
    if "cost" in conventions.takes and outside != "confined":
        raise InputError(
            f"there is no cost outside the image, so the rule is confined, not {outside}"
        )
    if conventions.returns == "nearest" and outside == "background":
        raise InputError(
            "with --outside background a nearest source may be no cell of the image, "
            "which --returns nearest cannot name"
        )
    if conventions.zero_level and mask and mask.lattice.name != f"z{mask.ndim}":
        raise InputError(f"--zero-level is for the rim of a square grid, not of {mask.lattice}")
