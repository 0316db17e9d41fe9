"""How much a run tries. docs/plan.md has these figures as a table."""

from dataclasses import dataclass

from lattices.base.errors import one_of

DEFAULT_EFFORT = "standard"


@dataclass(frozen=True, kw_only=True)
class Effort:
    box_points: int  # every image is tried on the boxes of up to so many points,
    box_side: int  # which in 2D have no longer side than this
    large_sizes: int  # how many of the sizes in `plan.large`
    random_cases: int
    all_single_points: bool = True


_FOR_FUNCTIONS = {
    "quick": Effort(box_points=9, box_side=3, large_sizes=0, random_cases=200),
    "standard": Effort(box_points=16, box_side=4, large_sizes=1, random_cases=1000),
    "thorough": Effort(box_points=18, box_side=18, large_sizes=2, random_cases=10_000),
}

# A program that is started for each case is a thousand times slower on a small image.
_FOR_PROGRAMS = {
    "quick": Effort(
        box_points=4, box_side=2, large_sizes=0, random_cases=20, all_single_points=False
    ),
    "standard": Effort(
        box_points=6, box_side=3, large_sizes=1, random_cases=100, all_single_points=False
    ),
    "thorough": Effort(box_points=9, box_side=3, large_sizes=2, random_cases=1000),
}


def effort_name(given: object) -> str:
    return one_of("effort", given, _FOR_FUNCTIONS)


def effort_for(name: str, *, process_per_case: bool) -> Effort:
    return (_FOR_PROGRAMS if process_per_case else _FOR_FUNCTIONS)[name]
