"""The plan of a run: its families in order, and what the target's limits take out of them.

The cheapest and most telling cases come first, so that a run that the user cuts short has them.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count, islice
from math import prod
from typing import Any, NamedTuple

from lattices.base.errors import InputError
from lattices.geometry.domain import as_image, nonzero, spell_shape
from lattices.geometry.linear import Vector
from verify.cases.case import RANDOM_MASK, Case
from verify.cases.stack import SMALL_BOXES, Box, Stack
from verify.contract.contract import Contract
from verify.fuzz.plan.aimed import LONG, AimedCases, one_end
from verify.fuzz.plan.arrays import (
    ArrayForm,
    bulky_image,
    images_of_each_size,
    promised_forms,
    unpromised_forms,
)
from verify.fuzz.plan.drawn import RANDOM, random_cases
from verify.fuzz.plan.effort import effort_for
from verify.fuzz.plan.entry import Entry, Sizes
from verify.fuzz.plan.further import aimed_at_further_inputs, every_small_input
from verify.fuzz.plan.large import MANY_SOURCES, large_images, long_with_many_sources
from verify.fuzz.plan.lines import aimed_at_results, islands
from verify.fuzz.plan.recipes import ONES, Recipe, given_labels, has_further_inputs
from verify.fuzz.plan.routes import ROUTES, cases_of_a_route, routes
from verify.fuzz.plan.small import single_points, small_boxes, small_shapes
from verify.targets.resolve import Resolved

GIVEN = "given"
OUTGROWN = "not grown by the frame"

_FIRST_POINTS = 60  # images with one point that come first, since their failures need no shrinking
_MOST_CELLS = 2**24  # of one image, which a least side may have blown up
_MOST_CELLS_OF_A_BOX = 2**24  # in all its images together, whose maps are held at once
_WIDEST_FRAME = 127  # every image is more than twice as wide, so a slip there would be very slow

Item = Case | Stack


class Omission(NamedTuple):
    family: str
    reason: str


class Plan:
    def __init__(
        self,
        contract: Contract,
        resolved: Resolved,
        *,
        effort: str,
        seed: int,
        images: Sequence[Any] = (),
    ) -> None:
        if contract.frame > _WIDEST_FRAME:
            raise InputError(
                f"ignore_border is {contract.frame}, and must not pass {_WIDEST_FRAME}"
            )
        self.planned: Counter[str] = Counter()  # cases, by family
        self.ruled_out: Counter[Omission] = Counter()
        self._contract = contract
        self._resolved = resolved
        self._sizes = Sizes.of(contract.conventions)
        self._effort = effort_for(effort, process_per_case=resolved.process_per_case)
        self._seed = seed
        self._parts: list[Callable[[], Iterable[Item]]] = []
        self._outgrown: list[Vector] = []  # shapes that an ignored frame has made thicker
        self._recipes = map(Recipe.numbered, count())
        self._random = self._random_cases()
        if contract.mask:
            self._plan_for_one_mask(images)
        else:
            self._add_random(RANDOM_MASK)
            self._add_routes()

    def __iter__(self) -> Iterator[Item]:
        for part in self._parts:
            yield from part()

    def more(self) -> Iterator[Case]:
        """Random cases without end, for a budget that is larger than the plan."""
        return self._random

    def _plan_for_one_mask(self, images: Sequence[Any]) -> None:
        contract = self._contract
        lattice = contract.metric.lattice
        aimed = AimedCases(contract)
        points = list(single_points(contract))
        promises_any_foreground = contract.conventions.foreground == "any"
        gets_a_copy = self._resolved.gets_a_copy

        self._add_cases(points[:_FIRST_POINTS])
        self._add_given(images)
        if promises_any_foreground:
            self._add_entries(AimedCases(contract).foreground_values())
        self._add_entries(aimed_at_further_inputs(contract, gets_a_copy=gets_a_copy))
        self._add_entries(islands(contract))
        self._add_entries(aimed.essential())
        self._add_entries(aimed_at_results(contract))
        if self._effort.all_single_points:
            self._add_cases(every_small_input(contract, self._effort))
            self._add_cases(points[_FIRST_POINTS:])
        self._add_entries(long_with_many_sources(lattice, self._effort))
        self._add_entries(large_images(lattice, self._effort))
        for entry in images_of_each_size(lattice, self._effort):
            self._add_in_each_form(entry, promised_forms(contract, gets_a_copy=gets_a_copy))
        if not promises_any_foreground:
            self._add_entries(aimed.foreground_values())
        if not gets_a_copy:  # a file or a text is neither read-only nor unaligned
            self._add_entries(aimed.unusual_arrays())
        if not self._resolved.process_per_case:
            forms = unpromised_forms(contract, gets_a_copy=gets_a_copy)
            self._add_in_each_form(bulky_image(lattice), forms)
            repainted = AimedCases(contract, self._seed + 1).wide()
            self._add_entries(replace(entry, family=RANDOM) for entry in repainted)
        if contract.frame:
            self._add_outgrown_shapes()
        self._add_random(RANDOM)
        for box in small_boxes(contract, self._effort):
            self._add_box(box)

    def _add(self, family: str, cases: int, part: Callable[[], Iterable[Item]]) -> None:
        self.planned[family] += cases
        self._parts.append(part)

    def _admits(self, family: str, shape: Vector, cases: int = 1) -> bool:
        """Whether images of this shape can be tried. If not, that is on record."""
        reason = self._resolved.cannot_carry(shape)
        if min(shape) < self._sizes.least:
            reason = f"below --min-size {self._sizes.least}"
        elif max(shape) > self._sizes.most:
            reason = f"past --max-size {self._sizes.most}"
        elif prod(shape) > _MOST_CELLS:
            reason = f"too large with {self._what_enlarges()}"
        if reason:
            self.ruled_out[Omission(family, reason)] += cases
        return not reason

    def _what_enlarges(self) -> str:
        sizes = self._sizes
        if sizes.least_judged > sizes.least:
            return f"--ignore-border {sizes.frame}"
        return f"--min-size {sizes.least}"

    def _add_cases(self, cases: Iterable[Case]) -> None:
        for case in cases:
            if self._admits(case.family, case.shape):
                self._add(case.family, 1, partial(list, [case]))

    def _add_given(self, images: Sequence[Any]) -> None:
        for image in images:
            values = as_image(image, self._contract.metric.lattice)
            foreground = nonzero(values)
            if self._contract.measures_to_nonzero:
                foreground = ~foreground
            shape = spell_shape(foreground.shape)
            if not self._sizes.allow(foreground.shape):
                raise InputError(f"the image is {shape}, which the declared size limits rule out")
            if reason := self._resolved.cannot_carry(foreground.shape):
                raise InputError(f"the image is {shape}, and {reason}")
            labels = given_labels(values, self._contract)
            case = Case(foreground, self._contract, family=GIVEN, labels=labels)
            self._add(GIVEN, 1, partial(list, [case]))

    def _add_entries(self, entries: Iterable[Entry]) -> None:
        for wanted in entries:
            for entry in self._with_recipes(wanted):
                if self._admits_fitted(entry.family, entry.shape):
                    self._add(entry.family, 1, partial(self._alone, entry))

    def _with_recipes(self, entry: Entry) -> list[Entry]:
        """A wall or another label would cut a long image short, so that is also tried with none."""
        if entry.recipe or not has_further_inputs(self._contract):
            return [entry]
        furnished = replace(entry, recipe=next(self._recipes))
        is_long = entry.family in (LONG, MANY_SOURCES)
        return [replace(entry, recipe=ONES), furnished] if is_long else [furnished]

    def _add_in_each_form(self, entry: Entry, forms: list[ArrayForm]) -> None:
        *_, entry = self._with_recipes(entry)
        admitted = [form for form in forms if self._admits_fitted(form.family, entry.shape)]
        if admitted:
            self.planned.update(form.family for form in admitted)
            self._parts.append(partial(self._in_each_form, entry, admitted))

    def _admits_fitted(self, family: str, wanted: Vector) -> bool:
        """Whether the nearest shape within the size limits can be tried. A cut is on record."""
        if self._sizes.fit(wanted) != self._sizes.clip(wanted):
            self._outgrown.append(self._sizes.clip(wanted))
        if not self._admits(family, self._sizes.fit(wanted)):
            return False
        if max(wanted) > self._sizes.most:
            reason = f"tried only up to --max-size {self._sizes.most}"
            self.ruled_out[Omission(family, reason)] += 1
        return True

    def _built(self, entry: Entry) -> Case:
        return entry.case(self._sizes.fit(entry.shape), self._contract)

    def _alone(self, entry: Entry) -> list[Case]:
        return [self._built(entry)]

    def _in_each_form(self, entry: Entry, forms: list[ArrayForm]) -> Iterator[Case]:
        case = self._built(entry)
        for family, layout, foreground_values in forms:
            case = case.in_array(layout, foreground_values, family)
            yield case

    def _add_box(self, box: Box) -> None:
        if box.images * prod(box.shape) > _MOST_CELLS_OF_A_BOX:
            reason = f"too large with {self._what_enlarges()}"
            self.ruled_out[Omission(SMALL_BOXES, reason)] += box.images
        elif self._admits(SMALL_BOXES, box.shape, box.images):
            self._add(SMALL_BOXES, box.images, box.items)

    def _add_outgrown_shapes(self) -> None:
        """A call can go wrong on a thin image, though the frame leaves no value of it to judge."""
        shapes = [*small_shapes(self._contract, self._effort), *self._outgrown]
        for shape in dict.fromkeys(shapes):
            if self._sizes.allow(shape) and self._admits(OUTGROWN, shape):
                entry = Entry(OUTGROWN, shape, partial(one_end, 0, self._contract.metric.lattice))
                self._add(OUTGROWN, 1, partial(self._as_it_is, entry))

    def _as_it_is(self, entry: Entry) -> list[Case]:
        return [entry.case(entry.shape, self._contract)]

    def _add_routes(self) -> None:
        cases = cases_of_a_route(self._contract)
        for shape, build in routes(self._contract, self._seed):
            if self._effort.large_sizes and self._admits(ROUTES, shape, cases):
                self._add(ROUTES, cases, build)

    def _add_random(self, family: str) -> None:
        cases = self._effort.random_cases
        self._add(family, cases, lambda: islice(self._random, cases))

    def _random_cases(self) -> Iterator[Case]:
        for case in random_cases(self._contract, self._seed):
            if not self._resolved.cannot_carry(case.shape):
                yield case
