"""What an implementation or a stored map promises."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from lattices.base.errors import InputError
from verify.cli.binding import Group, Without
from verify.cli.options import MASK_HELP, OUTSIDE_HELP

if TYPE_CHECKING:
    from verify.contract.contract import Contract


def _given(group: "MapConventions | Measured") -> dict[str, Any]:
    """Only the options that were given, so that a target keeps its own for the others."""
    options = asdict(group).items()
    return {name: value for name, value in options if value is not None and value is not False}


class MapConventions(Group):
    """How distances are reported. Each field has the name that it has in `Conventions`."""

    heading = "Conventions"

    scale: Annotated[
        str | None, Option(metavar="S", help="The map holds each distance divided by S.")
    ] = None
    rounding: Annotated[
        str | None,
        Option(metavar="MODE", help="Values are rounded half-up, half-even, floor or ceil."),
    ] = None
    cap: Annotated[str | None, Option(metavar="C", help="Any value above C is reported as C.")] = (
        None
    )
    tolerance: Annotated[
        str | None,
        Option(
            metavar="R",
            help="A value may be off by R times its distance. Default: as floats round.",
        ),
    ] = None
    absolute_tolerance: Annotated[
        str | None,
        Option(metavar="A", help="A value may be off by A more."),
    ] = None
    precision: Annotated[
        str | None,
        Option(metavar="float32", help="It computes in float32, whatever type it returns."),
    ] = None
    distance_to: Annotated[
        str | None,
        Option(
            metavar="zero|nonzero",
            help="The cells of the input to which it measures. Default: zero.",
        ),
    ] = None
    no_distance: Annotated[
        str | None,
        Option(metavar="VALUE", help='The one value that marks "no distance".'),
    ] = None
    ignore_border: Annotated[
        int | None,
        Option(metavar="N", help="The outer N layers of a map may hold anything."),
    ] = None

    def stated(self) -> dict[str, Any]:
        return _given(self)


class TargetConventions(MapConventions):
    """With those that mean something only for a target that can be called."""

    min_size: Annotated[
        int | None, Option(metavar="N", help="The shortest side that the target takes.")
    ] = None
    max_size: Annotated[
        int | None, Option(metavar="N", help="The longest side that the target takes.")
    ] = None
    dtype: Annotated[
        str | None,
        Option(
            "--dtype",
            "--input-dtype",
            metavar="TYPE",
            help="The type of its input. Default: uint8.",
        ),
    ] = None
    foreground: Annotated[
        str | None,
        Option(
            metavar="N|any",
            help="The non-zero value in its input, or any. Default: 1, or 255 in PNG and TIFF.",
        ),
    ] = None
    contiguous: Annotated[bool, Option("--contiguous", help="It takes only arrays in C order.")] = (
        False
    )
    strict_empty: Annotated[
        bool,
        Option("--strict-empty", help='With no background, anything but "no distance" is a fault.'),
    ] = False


class Measured(Group):
    """What is measured, and what comes back. Each field has its name in `Conventions`."""

    heading = "Contract"

    metric: Annotated[
        str | None,
        Option(metavar="euclidean", help="Straight lines, in place of a mask's steps."),
    ] = None
    takes: Annotated[
        list[str] | None,
        Option(
            metavar="spacing,domain,cost",
            help="The further inputs that it takes by keyword. Any of them.",
        ),
    ] = None
    cost_rule: Annotated[
        str | None,
        Option(
            metavar="entered|mean|difference",
            help="A step pays the cost of the cell that it enters, or the mean or the difference "
            "of its two ends. Default: entered.",
        ),
    ] = None
    start_pays: Annotated[
        bool, Option("--start-pays", help="A path starts at its source's cost, and not at 0.")
    ] = False
    multi_label: Annotated[
        bool,
        Option(
            "--multi-label",
            help="The image holds labels, and each measures to the cells with any other value.",
        ),
    ] = False
    returns: Annotated[
        str | None,
        Option(
            metavar="RESULT",
            help="distance, squared, signed, signed-itk or nearest. Default: distance.",
        ),
    ] = None
    inside: Annotated[
        str | None,
        Option(
            metavar="positive|negative",
            help="The sign of a signed map on the foreground. Default: positive.",
        ),
    ] = None
    zero_level: Annotated[
        str | None,
        Option(
            metavar="none|rim|face-rim",
            help="A signed map measures to the foreground cells that touch the background: "
            "anywhere, or at a face. Default: none.",
        ),
    ] = None

    def stated(self) -> dict[str, Any]:
        return _given(self)


class TargetContract(Group):
    """A target's contract. What is left open is the target's own, or is probed."""

    heading = "Contract"

    mask: Annotated[
        str | None,
        Option("--mask", metavar="MASK", help=f"{MASK_HELP} Default: the target's own, or probed."),
    ] = None
    outside: Annotated[
        str | None,
        Option(metavar="RULE", help=f"{OUTSIDE_HELP} Default: the target's own, or free."),
    ] = None
    domains: Annotated[
        bool, Option("--domains", help="For production and two-scan: also try random domains.")
    ] = False
    measured: Measured
    conventions: TargetConventions

    def declared(self) -> "Contract":
        from verify.contract.contract import declare

        return declare(
            self.mask,
            outside=self.outside or None,
            conventions=self.conventions.stated() | self.measured.stated(),
            random_domains=self.domains,
        )


# What a probe needs to be told, in order to call a target and read its answers.
ProbeContract = Annotated[
    TargetContract,
    Without("mask", "outside", "domains"),
    Without("metric", "cost_rule", "start_pays", "multi_label", "returns", "inside", "zero_level"),
    Without("rounding", "tolerance", "absolute_tolerance", "precision"),
    Without("contiguous", "strict_empty"),
]


_OutsideUnlessCost = Annotated[
    str | None,
    Option(metavar="RULE", help=f"{OUTSIDE_HELP} Default: free, or with a cost confined."),
]
_DomainFile = Annotated[
    Path | None,
    Option("--domain", metavar="FILE", help="An image that is non-zero on the points that count."),
]
_CostFile = Annotated[
    Path | None,
    Option("--cost", metavar="FILE", help="An image with the cost of each cell, which steps pay."),
]


class MapContract(Group):
    """The contract of one map. There is no target to ask, so it needs a mask or a metric."""

    heading = "Contract"

    mask: Annotated[str | None, Option("--mask", metavar="MASK", help=MASK_HELP)] = None
    outside: _OutsideUnlessCost = None
    domain: _DomainFile = None
    cost: _CostFile = None
    spacing: Annotated[
        str | None,
        Option(
            metavar="1,1,2.5",
            help="The size of a cell along each axis of the array. Default: 1, "
            "or with --metric euclidean the file's.",
        ),
    ] = None
    measured: Annotated[Measured, Without("takes")]
    conventions: MapConventions

    def declared(self) -> "Contract":
        from verify.contract.contract import declare

        if self.mask is None and self.measured.metric is None:
            raise InputError(
                "Missing option '--mask'. For straight lines, give --metric euclidean."
            )
        stated = self.conventions.stated() | self.measured.stated()
        return declare(self.mask, outside=self.outside, conventions=stated)


class ExactContract(Group):
    """The contract of the exact map, which is in the mask's own units."""

    heading = "Contract"

    mask: Annotated[str, Option("--mask", metavar="MASK", help=MASK_HELP)]
    outside: _OutsideUnlessCost = None
    domain: _DomainFile = None
    cost: _CostFile = None
    measured: Annotated[
        Measured,
        Without("metric", "takes", "start_pays", "multi_label", "returns", "inside", "zero_level"),
    ]

    def declared(self) -> "Contract":
        from verify.contract.contract import declare

        contract = declare(self.mask, outside=self.outside, conventions=self.measured.stated())
        given = {"domain": self.domain is not None, "cost": self.cost is not None}
        return contract.taking(spacing=False, **given).settled()


class VectorContract(Group):
    """The contract of test vectors. They hold expected values, which have no tolerance."""

    heading = "Contract"

    mask: Annotated[
        str | None, Argument(metavar="[MASK]", help="The mask, here or after --mask.")
    ] = None
    mask_option: Annotated[str | None, Option("--mask", metavar="MASK", help="The mask.")] = None
    outside: Annotated[
        str | None,
        Option(
            metavar="RULE",
            help=f"{OUTSIDE_HELP} Default: free, or with a domain or a cost confined.",
        ),
    ] = None
    ndim: Annotated[
        int | None,
        Option(min=1, max=6, metavar="N", help="The number of axes, with --metric. Default: 2."),
    ] = None
    measured: Measured
    conventions: Annotated[MapConventions, Without("tolerance", "absolute_tolerance", "precision")]

    def declared(self) -> "Contract":
        from verify.contract.contract import declare

        masks = [mask for mask in (self.mask, self.mask_option) if mask is not None]
        if len(masks) > 1 or not (masks or self.measured.metric):
            raise InputError("give one mask, as in: chamfer-verify export z2:3,4")
        stated = self.conventions.stated() | self.measured.stated()
        contract = declare(masks[0] if masks else None, outside=self.outside, conventions=stated)
        if contract.mask and self.ndim not in (None, contract.mask.ndim):
            raise InputError(
                f"--ndim is {self.ndim}, and the mask is for {contract.mask.ndim} axes"
            )
        return contract.in_dimension(self.ndim)
