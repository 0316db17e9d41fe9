"""The contract: what an implementation promises, as one frozen value."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any

import msgspec

from lattices.base import limits
from lattices.base.errors import InputError
from lattices.base.numbers import rational
from lattices.geometry.domain import outside_rule
from lattices.masks.mask import Mask, MaskLike
from verify.contract.combinations import require_sensible_space
from verify.contract.conventions import EUCLIDEAN, ConventionsLike, canonical, stated_in, validated
from verify.contract.measures import Lines, Tolls
from verify.documents.base import MaskDocument
from verify.documents.findings import Conventions

DEFAULT_OUTSIDE = "free"
DEFAULT_AXES = 2  # under the Euclidean metric, which has no mask to say how many
LABEL_TYPE = "uint32"  # of an input with labels, unless one is declared

# The power of the exact distance that a map reports.
ROOT = Fraction(1, 2)
SQUARE = Fraction(2)


@dataclass(frozen=True)
class Contract:
    """Each point p gets the least start(s) + d(s, p) of its sources s.

    d is the cheapest path of `mask`'s steps, or the straight line. The `conventions` say which,
    and what the further inputs, the sources and the result are.

    The mask and the outside rule may be left open, as None. They are then taken from what the
    target documents, or probed, or for our own transforms drawn anew for each case.

    Under the Euclidean metric, `mask` is the `grid`. That gives the axes and each cell's
    neighbours, and has no part in any distance.
    """

    mask: Mask | None = None
    outside: str | None = None
    conventions: Conventions = field(default_factory=Conventions)
    random_domains: bool = False  # our own transforms get one with some of their random images
    # Relative. Weights that were read off a target are known only this well.
    weight_error: Fraction = Fraction(0)
    # The conventions that were named. They win over a target's own, even at their default value.
    stated: frozenset[str] = field(default=frozenset(), compare=False)
    # What one image's spacing and cost make of it. `units.for_image` sets these.
    is_stretched: bool = False
    lines: Lines | None = None
    tolls: Tolls | None = None

    def over(self, defaults: "Contract") -> "Contract":
        """This contract, with whatever it leaves open taken from `defaults`.

        Here a contract is whole, so this is where one that makes no sense is refused.
        """
        stated = {name: getattr(self.conventions, name) for name in self.stated}
        chosen = stated_in(defaults.conventions) | stated
        mask = self.mask or defaults.mask
        if self.given_mask:
            chosen["metric"] = None
        elif mask and chosen.get("metric"):
            mask = grid(mask.ndim)
        has_a_type = "dtype" in stated or defaults.conventions.dtype != Conventions().dtype
        if chosen.get("multi_label") and not has_a_type:
            chosen["dtype"] = LABEL_TYPE
        conventions = validated(chosen)
        has_walls = {"domain", "cost"} & set(conventions.takes)
        outside = self.outside or ("confined" if has_walls else defaults.outside)
        require_sensible_space(conventions, mask, outside)
        return replace(
            self,
            mask=mask,
            outside=outside,
            conventions=conventions,
            stated=self.stated | defaults.stated,
        )

    def in_dimension(self, ndim: int | None) -> "Contract":
        """Under the Euclidean metric, for so many axes. Any other contract stays as it is."""
        if not self.is_euclidean or (self.mask and not ndim):
            return self
        return replace(self, mask=grid(ndim or DEFAULT_AXES))

    def taking(self, *, spacing: bool, domain: bool, cost: bool) -> "Contract":
        """For a stored map, whose further inputs are those that were given with it.

        A domain alone does not confine the paths here: that takes the outside rule.
        """
        outside = self.outside or ("confined" if cost else DEFAULT_OUTSIDE)
        if self.is_plain and not spacing and not cost:
            return replace(self, outside=outside)
        given = {"spacing": spacing, "domain": domain, "cost": cost}
        takes = tuple(name for name in given if given[name])
        return replace(self.with_conventions(takes=takes), outside=outside)

    def settled(self) -> "Contract":
        """This contract, where there is no target to ask about what it leaves open."""
        return self.over(Contract(outside=DEFAULT_OUTSIDE, conventions=self.conventions))

    def with_conventions(self, **changes: Any) -> "Contract":
        conventions = msgspec.structs.replace(self.conventions, **changes)
        return replace(self, conventions=conventions, stated=self.stated | changes.keys())

    @property
    def metric(self) -> Mask:
        """The mask, for work that cannot do without one."""
        if self.mask is None:
            raise InputError("this needs a mask")
        return self.mask

    @property
    def given_mask(self) -> Mask | None:
        """The mask, if distances are by one."""
        return None if self.is_euclidean else self.mask

    @property
    def mask_document(self) -> MaskDocument | None:
        return self.given_mask.to_document() if self.given_mask else None

    @property
    def metric_name(self) -> str:
        """The mask's spelling, or what stands for it in a document."""
        if not self.is_euclidean:
            return str(self.metric)
        ndim = self.metric.ndim
        return EUCLIDEAN if ndim == DEFAULT_AXES else f"{EUCLIDEAN} {ndim}D"

    @property
    def is_euclidean(self) -> bool:
        return self.conventions.metric == EUCLIDEAN

    def takes(self, name: str) -> bool:
        return name in self.conventions.takes

    @property
    def returns(self) -> str:
        return self.conventions.returns or "distance"

    @cached_property
    def is_plain(self) -> bool:
        """Whether it is a binary image in, and its distances under a mask out."""
        conventions = self.conventions
        parts = conventions.metric, conventions.takes, conventions.multi_label, conventions.returns
        return not any(parts)

    @property
    def sums_weights(self) -> bool:
        """Whether a map holds plain distances under the mask, where further inputs are all ones."""
        conventions = self.conventions
        ones_matter = conventions.start_pays or conventions.cost_rule == "difference"
        return not (conventions.metric or conventions.returns or ones_matter)

    @property
    def rule(self) -> str:
        """The outside rule, for work that cannot do without one."""
        return self.outside or DEFAULT_OUTSIDE

    @cached_property
    def scale(self) -> Fraction:
        return rational(self.conventions.scale, "scale")

    @cached_property
    def cap(self) -> Fraction | None:
        return None if self.conventions.cap is None else rational(self.conventions.cap, "cap")

    @cached_property
    def unit(self) -> Fraction:
        """Exact distances are integers. x is reported as x / unit, √(x / unit) or x² / unit."""
        if self.power == ROOT:
            return self.denominator * self.scale**2
        if self.power == SQUARE:
            return self.denominator**2 * self.scale
        return self.denominator * self.scale

    @cached_property
    def denominator(self) -> Fraction:
        """Of the exact distances. Under the Euclidean metric, those are the squared ones."""
        if self.lines:
            return self.lines.denominator
        doublings = self.tolls.shift if self.tolls else 0
        return self.metric.denominator * Fraction(2) ** doublings

    @cached_property
    def power(self) -> Fraction:
        is_squared = self.returns == "squared"
        if self.is_euclidean:
            return Fraction(1) if is_squared else ROOT
        return SQUARE if is_squared else Fraction(1)

    @cached_property
    def reports_exact_units(self) -> bool:
        """Whether a map that equals the exact distances is right, with no more to compare."""
        is_unchanged = self.unit == 1 and self.power == 1 and self.cap is None
        return is_unchanged and self.conventions.no_distance is None

    @property
    def frame(self) -> int:
        """The width of the frame in which a map is not judged."""
        return self.conventions.ignore_border

    @property
    def measures_to_nonzero(self) -> bool:
        """Whether the background is the input's non-zero cells."""
        return self.sources == "nonzero"

    @property
    def sources(self) -> str:
        """The cells to which it measures, as `distance_to` spells them."""
        return self.conventions.distance_to or "zero"

    def with_other_sources(self) -> "Contract":
        return self.with_conventions(distance_to=None if self.measures_to_nonzero else "nonzero")


@cache
def grid(ndim: int) -> Mask:
    """The unit steps of Zⁿ."""
    if not 1 <= ndim <= limits.DIMENSION:
        raise InputError(f"the number of axes must be from 1 to {limits.DIMENSION}, not {ndim}")
    return Mask.parse(f"z{ndim}:1")


def declare(
    mask: "MaskLike | None" = None,
    *,
    outside: str | None = None,
    conventions: ConventionsLike = None,
    random_domains: bool = False,
    **parts: Any,
) -> Contract:
    """The contract that a user spelled: on the command line, in a suite, in Python or in a file.

    `parts` are conventions that have keywords of their own. None and False leave one unsaid.

    >>> contract = declare("z2:3,4", conventions={"scale": "3.0"})
    >>> str(contract.mask), contract.outside, contract.conventions.scale
    ('z2:3,4', None, 3)
    """
    said = {
        name: value for name, value in parts.items() if value is not None and value is not False
    }
    stated = stated_in(conventions) | stated_in(said)
    if mask is not None and canonical(stated).metric:
        raise InputError("the Euclidean metric has no mask. Give --mask or --metric, not both.")
    return Contract(
        mask=None if mask is None else Mask.parse(mask),
        outside=None if outside is None else outside_rule(outside),
        conventions=canonical(stated),
        random_domains=random_domains,
        stated=frozenset(stated),
    )
