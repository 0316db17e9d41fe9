"""Documents about implementations and their maps."""

from typing import Literal

import msgspec
from msgspec import UNSET, UnsetType

from lattices.base.numbers import Number
from lattices.geometry.linear import spell
from verify.documents.base import (
    MaskDocument,
    Point,
    Record,
    Schema,
    Shape,
    Sparse,
    Value,
    Verdict,
    schema,
)
from verify.documents.tolerance import Tolerance

# Notes of a Conformance that other code looks for.
INTERRUPTED = "The run was interrupted."
SHORT = "This run was too short for the long and wide images. A default run tries them all."

CONTRADICTION = "self-contradiction"  # the one kind of finding that needs no mask
NO_MASK = "none"  # the name of the mask there, and in a run for which no mask fits

_MOST_STEPS_SPELLED = 4  # a repair that adds more kinds of vector is given as a count


class Conventions(Sparse, frozen=True, kw_only=True):
    """What an implementation documents about its input, what it measures, and its output."""

    scale: Number = 1  # it divides distances by this,
    rounding: str | None = None  # then rounds: half-up, half-even, floor or ceil,
    cap: Number | None = None  # and then stops at this value
    tolerance: Number | None = None  # relative
    absolute_tolerance: Number | None = None
    min_size: int | None = None  # of any side
    max_size: int | None = None
    dtype: str = "uint8"  # of its input
    foreground: int | Literal["any"] = 1  # the non-zero value in its input; any but 0
    contiguous: bool = False  # it takes only C-order arrays
    strict_empty: bool = False  # with no background, it must return "no distance"
    precision: str | None = None  # float32, if it computes in that whatever it returns
    distance_to: str | None = None  # nonzero, if it measures to those cells of its input
    no_distance: Number | None = None  # the one value by which it marks "no distance"
    ignore_border: int = 0  # so many layers of cells at each face may hold anything
    metric: str | None = None  # euclidean, in place of a mask
    takes: tuple[str, ...] = ()  # further inputs: spacing, domain and cost, in that order
    cost_rule: str | None = None  # what a step pays: entered, mean or difference
    start_pays: bool = False  # a path starts at its source's cost, and not at 0
    multi_label: bool = False  # a cell's sources are the cells with any other value
    returns: str | None = None  # squared, signed or nearest, in place of the distance
    inside: str | None = None  # negative, if a signed map is that on the foreground
    zero_level: str | None = None  # rim or face-rim: the foreground cells where a signed map is 0


# The implementation under test: a name, a command or a server.
class Target(Sparse, frozen=True, kw_only=True):
    name: str | None = None  # built in, module:function or file.py:function
    command: str | None = None
    format: str | None = None  # of the files that a command reads and writes
    scan_order: str | None = None  # only for the built-in two-scan
    serve: str | None = None  # the command that starts a server
    python: str | None = None  # the interpreter that runs a named target, if not ours

    def __str__(self) -> str:
        spelled = self.command or self.serve or self.name or ""
        return f"{spelled} in {self.python}" if self.python else spelled

    @property
    def words(self) -> list[str]:
        """How it is named on a command line."""
        flags = {"--command": self.command, "--serve": self.serve, "--python": self.python}
        words = [self.name] if self.name else []
        for flag, value in flags.items():
            words += [flag, value] if value else []
        return words


# An input, stored as its background points.
class Image(Sparse, frozen=True, kw_only=True):
    shape: Shape
    background: tuple[Point, ...]
    layout: str = "c"  # in memory: c, fortran, reversed or gapped; of one array, as cost:fortran
    foreground_values: tuple[int | float, ...] = ()  # in place of the declared one; they take turns
    # The further inputs, as in Finding.
    excluded: tuple[Point, ...] = ()
    spacing: tuple[float, ...] = ()
    cost: tuple[float, ...] = ()
    labels: tuple[int, ...] = ()


# One point of a finding's pictures.
class Cell(Record, frozen=True, kw_only=True, array_like=True):
    point: Point
    background: bool
    border: bool  # a mask vector leads from it out of the domain
    wrong: bool
    expected: Value
    actual: Value  # None also where there is no map to show


class Crossing(Sparse, frozen=True, kw_only=True):
    """A wedge that has vectors on both sides of a face's plane."""

    vectors: tuple[Point, ...]
    normal: Point  # of the face
    face: str  # in words


class Step(Record, frozen=True, kw_only=True):
    vector: Point
    weight: Number


class Repair(Record, frozen=True, kw_only=True):
    """A mask with the same distances, for which two scans are exact on every box."""

    mask: str  # its spelling
    added: tuple[Step, ...]  # one of each kind
    vectors: tuple[Step, ...]  # all that are added

    def __str__(self) -> str:
        if len(self.added) > _MOST_STEPS_SPELLED:
            return f"add {len(self.vectors)} vectors"
        steps = [f"{spell(step.vector)} with weight {step.weight}" for step in self.added]
        return "add " + ", ".join(steps)


class Extent(Record, frozen=True, kw_only=True):
    """How wrong a target was on each case that no seed changes, when its baseline was recorded."""

    cases: tuple[int, ...]  # a checksum of each image, or of each stack of small ones
    faults: tuple[int, ...]  # for each of them: the calls that went wrong,
    wrong_points: tuple[int, ...]  # the wrong points of its maps,
    excess: tuple[float, ...]  # by how much in all they are too high,
    shortfall: tuple[float, ...]  # and too low


class Finding(Record, frozen=True, kw_only=True):
    """A counterexample, with all that is needed to run it again."""

    schema: Schema = schema("counterexample")
    verdict: Verdict = "fails"
    kind: str  # of fault, such as border-point or overflow
    target: Target
    mask: MaskDocument | None  # None under the Euclidean metric
    mask_name: str = ""  # the mask's spelling, or "euclidean"; "euclidean 3D" and so on past 2D
    outside: str = "free"  # what lies beyond the domain: free, confined or background
    conventions: Conventions = Conventions()
    shape: Shape
    background: tuple[Point, ...]  # also any that are excluded, which are no sources
    excluded: tuple[Point, ...] = ()  # lattice points of the box that are not in the domain
    layout: str = "c"  # as in Image
    earlier: tuple[Image, ...] = ()  # calls that must come first
    point: Point | None = None  # a wrong point, if the target gave a map that has one
    expected: Value = None  # at `point`; where a nearest source is asked for, its distance
    actual: Value = None
    wrong_points: int = 0  # in the whole map
    confirmed_by: str = ""  # what vouches for `expected`: "oracle" or "local check"
    path: tuple[Point, ...] = ()  # a shortest one, between `point` and the background
    path_weights: tuple[Number, ...] = ()  # of its steps, with their spacing and cost
    why: str = ""  # the cause, in words
    fix: str = ""  # the remedy, in words
    wedge: Crossing | None = None  # the one that two scans run into
    repair: Repair | None = None
    reproduction: str = ""  # stand-alone code that shows the fault
    cells: tuple[Cell, ...] = ()  # the part of the image around `point`
    known: bool = False  # the baseline has this fault
    file: str | None = None  # where it is stored
    # These are left out where they do not apply.
    foreground_values: tuple[int | float, ...] | UnsetType = UNSET  # as in Image
    extent: Extent | UnsetType = UNSET  # of all its run's faults; on a baseline's first finding
    files: dict[str, str] | UnsetType = UNSET  # paths, by roles such as input and expected
    # Further inputs. One that the contract takes and the finding lacks is all ones.
    spacing: tuple[float, ...] | UnsetType = UNSET
    cost: tuple[float, ...] | UnsetType = UNSET  # of each cell of the box, in C order
    labels: tuple[int, ...] | UnsetType = UNSET  # likewise; 0 on the background
    # Where a nearest source is asked for: the cell that the target named, if it named one of the
    # image, and all that it could have named, if those are known.
    named: Point | UnsetType = UNSET
    nearest: tuple[Point, ...] | UnsetType = UNSET

    @property
    def image(self) -> Image:
        return Image(
            shape=self.shape,
            background=self.background,
            layout=self.layout,
            foreground_values=self.foreground_values or (),
            excluded=self.excluded,
            spacing=self.spacing or (),
            cost=self.cost or (),
            labels=self.labels or (),
        )

    def belongs_to(
        self, target: Target, mask_name: object, outside: str, conventions: Conventions
    ) -> bool:
        """Whether a run with these settings could have made this finding."""
        if self.target != target or self.conventions != conventions:
            return False
        if not mask_name:
            return True  # such a run tries random masks, under any rule for the outside
        return self.mask_name == mask_name and self.outside == outside


class LeftOut(Record, frozen=True, kw_only=True):
    """Cases that a run did not try, or not at their planned size."""

    family: str
    cases: int | None  # None if they were never planned
    reason: str


# The result of fuzzing one target, or of replaying a finding.
class Conformance(Record, frozen=True, kw_only=True):
    schema: Schema = schema("fuzz")
    verdict: Verdict
    target: Target
    versions: dict[str, str] = msgspec.field(default_factory=dict)  # of the target's libraries
    mask: MaskDocument | None  # None if each case had a random one, or the metric is Euclidean
    mask_name: str
    probed: bool = False  # the mask was read from the target, so no weight can be found wrong
    outside: str
    conventions: Conventions = Conventions()
    seed: int
    cases: int  # how many were tried,
    tried: dict[str, int] = msgspec.field(default_factory=dict)  # and how many of each family
    seconds: float = 0
    partial: bool = False  # the run ended early
    findings: tuple[Finding, ...] = ()
    fixed: tuple[Finding, ...] = ()  # known findings that no longer fail
    notes: tuple[str, ...] = ()
    report: str | None = None  # the path of its HTML page
    effort: str | None = None  # None for a replay, which has no plan
    left_out: tuple[LeftOut, ...] = ()
    tolerance: Tolerance | None = None

    def covers(self, finding: Finding) -> bool:
        """Whether this run could have made the finding."""
        mask_name = self.mask_name if self.mask or self.conventions.metric else None
        return finding.belongs_to(self.target, mask_name, self.outside, self.conventions)


# The known findings, which do not fail a run.
class Baseline(Record, frozen=True, kw_only=True):
    schema: Schema = schema("baseline")
    verdict: Verdict = "fails"
    findings: tuple[Finding, ...]


class WrongPoint(Record, frozen=True, kw_only=True):
    point: Point
    expected: Value
    actual: Value


# The result of checking one stored map.
class MapCheck(Record, frozen=True, kw_only=True):
    schema: Schema = schema("check")
    verdict: Verdict
    mask: MaskDocument | None  # None under the Euclidean metric
    mask_name: str
    outside: str
    conventions: Conventions
    shape: Point
    method: str  # how the verdict was reached, in words
    wrong_points: int = 0
    first_wrong: WrongPoint | None = None
    tolerance: Tolerance | None = None
    notes: tuple[str, ...] = ()  # why it is undecided, or a flag that would explain the map
    spacing: tuple[float, ...] | UnsetType = UNSET
    named: Point | UnsetType = UNSET  # as in Finding, at the first wrong point


# An image and its right map, for a test suite in any language.
class TestVector(Record, frozen=True, kw_only=True):
    name: str
    aims_at: str  # the faults that it is meant to show
    shape: Shape
    background: tuple[Point, ...]
    expected: tuple[Value, ...]  # in C order; where a nearest source is asked for, its distance
    # These are there if the contract has them. All but the spacing have a value for each cell.
    spacing: tuple[float, ...] | UnsetType = UNSET
    domain: tuple[int, ...] | UnsetType = UNSET  # 1, and 0 in walls
    cost: tuple[float, ...] | UnsetType = UNSET
    labels: tuple[int, ...] | UnsetType = UNSET  # the input itself
    nearest: tuple[tuple[int, ...], ...] | UnsetType = UNSET  # the flat index of each right source


class Vectors(Record, frozen=True, kw_only=True):
    schema: Schema = schema("vectors")
    verdict: Verdict = "holds"
    mask: MaskDocument | None  # None under the Euclidean metric
    mask_name: str
    outside: str
    conventions: Conventions
    vectors: tuple[TestVector, ...]
