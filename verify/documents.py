"""The frozen results of all work, which are also the JSON documents. Renderings compute nothing more."""

import re
from typing import Annotated, Any, Literal, TypeVar

import msgspec
from msgspec import Meta, Struct

from lattices.errors import InputError, unknown
from lattices.linear import spell
from lattices.numbers import Number

Verdict = Literal["holds", "fails", "undecided"]
Point = tuple[int, ...]
Shape = tuple[Annotated[int, Meta(ge=1)], ...]
MaskDocument = dict[str, Any]
Value = Number | None  # None is "no distance"

EXIT_STATUS = {"holds": 0, "fails": 1, "undecided": 3}


class Record(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A part of a document."""


class Sparse(Record, frozen=True, kw_only=True, omit_defaults=True):
    """A part of a document that leaves out what does not apply."""


class Schema(Record, frozen=True, kw_only=True):
    name: str
    version: int


def schema(name: str) -> Schema:
    return Schema(name=f"chamfer-verify/{name}", version=1)


def combined(verdicts: "list[Verdict]") -> Verdict:
    """One failure decides. Nothing run, or anything unknown, is never "holds"."""
    return "fails" if "fails" in verdicts else "holds" if set(verdicts) == {"holds"} else "undecided"


def decided(holds: bool) -> Verdict:
    return "holds" if holds else "fails"


class Conventions(Sparse, frozen=True, kw_only=True):
    """What an implementation documents about its input and output."""

    scale: Number = 1  # it divides distances by this,
    rounding: str | None = None  # then rounds: half-up, half-even, floor or ceil,
    cap: Number | None = None  # and then stops at this value
    tolerance: Number | None = None  # relative
    absolute_tolerance: Number | None = None
    min_size: int | None = None  # of any side
    max_size: int | None = None
    dtype: str = "uint8"  # of its input
    foreground: int = 1  # the value of foreground in its input
    contiguous: bool = False  # it takes only C-order arrays
    strict_empty: bool = False  # with no background, it must return "no distance"


class Target(Sparse, frozen=True, kw_only=True):
    name: str | None = None  # built in, module:function or file.py:function
    command: str | None = None
    format: str | None = None  # of the files that a command reads and writes
    scan_order: str | None = None

    def __str__(self) -> str:
        return self.command or self.name or ""


class Image(Sparse, frozen=True, kw_only=True):
    shape: Shape
    background: tuple[Point, ...]
    layout: str = "c"


class Cell(Record, frozen=True, kw_only=True, array_like=True):
    point: Point
    background: bool
    border: bool
    wrong: bool
    expected: Value
    actual: Value


class Crossing(Sparse, frozen=True, kw_only=True):
    """A wedge that has vectors on both sides of a face's plane."""

    vectors: tuple[Point, ...]
    normal: Point
    face: str


class Step(Record, frozen=True, kw_only=True):
    vector: Point
    weight: Number


class Repair(Record, frozen=True, kw_only=True):
    """A mask with the same distances, for which two scans are exact on every box."""

    mask: str
    added: tuple[Step, ...]  # one of each kind
    vectors: tuple[Step, ...]  # all that are added

    def __str__(self) -> str:
        steps = [f"{spell(step.vector)} with weight {step.weight}" for step in self.added]
        return "add " + (", ".join(steps) if len(steps) <= 4 else f"{len(self.vectors)} vectors")


class Finding(Record, frozen=True, kw_only=True):
    """A counterexample, with all that is needed to run it again."""

    schema: Schema = schema("counterexample")
    verdict: Verdict = "fails"
    kind: str
    target: Target
    mask: MaskDocument
    mask_name: str = ""
    outside: str = "free"
    conventions: Conventions = Conventions()
    shape: Shape
    background: tuple[Point, ...]
    excluded: tuple[Point, ...] = ()  # lattice points of the box that are not in the domain
    layout: str = "c"
    earlier: tuple[Image, ...] = ()  # calls that must come first
    point: Point | None = None
    expected: Value = None
    actual: Value = None
    wrong_points: int = 0
    confirmed_by: str = ""
    path: tuple[Point, ...] = ()
    path_weights: tuple[Number, ...] = ()
    why: str = ""
    fix: str = ""
    wedge: Crossing | None = None
    repair: Repair | None = None
    reproduction: str = ""
    cells: tuple[Cell, ...] = ()  # the part of the image around `point`
    known: bool = False  # the baseline has a finding of this kind
    file: str | None = None

    def belongs_to(self, target: Target, mask_name: object, outside: str) -> bool:
        """Whether a run could have made this finding. With no mask, it tries random masks and rules."""
        return self.target == target and (
            not mask_name or (self.mask_name, self.outside) == (mask_name, outside)
        )


class Conformance(Record, frozen=True, kw_only=True):
    schema: Schema = schema("fuzz")
    verdict: Verdict
    target: Target
    versions: dict[str, str] = {}
    mask: MaskDocument | None  # None if each case had a random one
    mask_name: str
    probed: bool = False
    outside: str
    conventions: Conventions = Conventions()
    seed: int
    cases: int
    tried: dict[str, int] = {}
    seconds: float = 0
    partial: bool = False
    findings: tuple[Finding, ...] = ()
    fixed: tuple[Finding, ...] = ()  # known findings that no longer fail
    notes: tuple[str, ...] = ()
    report: str | None = None

    def covers(self, finding: Finding) -> bool:
        return finding.belongs_to(self.target, self.mask and self.mask_name, self.outside)


class Baseline(Record, frozen=True, kw_only=True):
    schema: Schema = schema("baseline")
    verdict: Verdict = "fails"
    findings: tuple[Finding, ...]


class WrongPoint(Record, frozen=True, kw_only=True):
    point: Point
    expected: Value
    actual: Value


class MapCheck(Record, frozen=True, kw_only=True):
    schema: Schema = schema("check")
    verdict: Verdict
    mask: MaskDocument
    mask_name: str
    outside: str
    conventions: Conventions
    shape: Point
    method: str
    wrong_points: int = 0
    first_wrong: WrongPoint | None = None


class Witness(Record, frozen=True, kw_only=True):
    """d(factor·point) = scaled_distance, which is less than factor·distance."""

    point: Point
    factor: int
    distance: Number
    scaled_distance: Number


class Missed(Record, frozen=True, kw_only=True):
    """With this one background point, two scans give more than the distance at `point`."""

    background: Point
    point: Point
    distance: Number


class Property(Sparse, frozen=True, kw_only=True):
    verdict: Verdict
    reason: str
    method: str | None = None
    witness: Witness | None = None
    confirmed_by: str | None = None
    uncovered: Point | None = None  # a direction that lies in no wedge of the kind asked for
    wedge: Crossing | None = None
    missed: Missed | None = None
    counterexample: Finding | None = None
    repair: Repair | None = None


class RelativeError(Sparse, frozen=True, kw_only=True):
    percent: float
    scale: float
    shortest: Point | None = None  # the directions of the two extremes
    longest: Point | None = None
    far_field_only: bool = False


class HalfSpace(Record, frozen=True, kw_only=True):
    """normal·x ≤ bound"""

    normal: Point
    bound: int


class Domain(Sparse, frozen=True, kw_only=True):
    """The lattice points that are in the box and in every half-space, and are not excluded."""

    shape: Shape | None = None
    half_spaces: tuple[HalfSpace, ...] = ()
    excluded: tuple[Point, ...] = ()
    scan_order: str


class Obligation(Record, frozen=True, kw_only=True):
    name: str
    question: str
    answer: str  # sat, unsat or unknown


class Certificate(Record, frozen=True, kw_only=True):
    schema: Schema = schema("certificate")
    verdict: Verdict
    mask: MaskDocument
    mask_name: str
    domain: Domain | None = None
    properties: dict[str, Property]
    redundant: tuple[Point, ...] | None = None
    error: RelativeError | None = None
    wedges: tuple[tuple[Point, ...], ...] = ()
    obligations: tuple[Obligation, ...] = ()


class Recheck(Record, frozen=True, kw_only=True):
    """`verdict` is about the certificate: it holds if all its claims are confirmed, a claim of "fails" too."""

    schema: Schema = schema("recheck")
    verdict: Verdict
    reason: str
    confirmed: dict[str, str] = {}


class Lemma(Sparse, frozen=True, kw_only=True):
    name: str
    statement: str
    verdict: Verdict
    satisfiable: bool  # its hypotheses, so that it is not true for want of cases
    model: dict[str, int] | None = None  # a counterexample


class LatticeProof(Record, frozen=True, kw_only=True):
    schema: Schema = schema("proof")
    verdict: Verdict
    lattice: str
    index: int
    lemmas: tuple[Lemma, ...]


class Probe(Record, frozen=True, kw_only=True):
    schema: Schema = schema("probe")
    verdict: Verdict
    target: Target
    mask: MaskDocument | None = None
    mask_name: str | None = None
    outside: str | None = None
    scale: Number = 1
    conventions: Conventions = Conventions()
    norm: Verdict | None = None
    error: RelativeError | None = None
    configuration: str = ""
    notes: tuple[str, ...] = ()


class Row(Record, frozen=True, kw_only=True):
    weights: tuple[int, ...]
    error: RelativeError
    mask: MaskDocument
    mask_name: str
    box_safe: bool


class RealOptimum(Record, frozen=True, kw_only=True):
    weights: tuple[float, ...]
    error: RelativeError
    exhaustive: bool


class Front(Record, frozen=True, kw_only=True):
    schema: Schema = schema("front")
    verdict: Verdict
    lattice: str
    vectors: tuple[Point, ...]
    max_weight: int
    front: tuple[Row, ...]
    real_optimum: RealOptimum | None


class Region(Record, frozen=True, kw_only=True):
    inequalities: tuple[str, ...]
    forms: tuple[Point, ...]  # each has a product ≥ 0 with the weights
    wedges: tuple[tuple[Point, ...], ...]  # one of each kind


class Conditions(Record, frozen=True, kw_only=True):
    schema: Schema = schema("conditions")
    verdict: Verdict
    lattice: str
    vectors: dict[str, Point]
    regions: tuple[Region, ...]
    exhaustive: bool
    claim: str | None = None
    counterexample: tuple[int, ...] | None = None


class Accuracy(Record, frozen=True, kw_only=True):
    schema: Schema = schema("error")
    verdict: Verdict = "holds"
    mask_name: str
    error: RelativeError
    radius: float | None = None
    absolute_error: float | None = None
    worst_point: Point | None = None


class Job(Sparse, frozen=True, kw_only=True):
    name: str
    row: str
    column: str
    verdict: Verdict
    seconds: float = 0
    conformance: Conformance | None = None
    certificate: Certificate | None = None
    error: str | None = None  # it could not be set up


class Run(Record, frozen=True, kw_only=True):
    schema: Schema = schema("run")
    verdict: Verdict
    seed: int
    shard: str
    partial: bool
    jobs: tuple[Job, ...]


class TestVector(Record, frozen=True, kw_only=True):
    name: str
    aims_at: str
    shape: Shape
    background: tuple[Point, ...]
    expected: tuple[Value, ...]  # in C order


class Vectors(Record, frozen=True, kw_only=True):
    schema: Schema = schema("vectors")
    verdict: Verdict = "holds"
    mask: MaskDocument
    mask_name: str
    outside: str
    conventions: Conventions
    vectors: tuple[TestVector, ...]


class Listing(Record, frozen=True, kw_only=True):
    """What a command lists or has written, where there is nothing to decide."""

    schema: Schema = schema("listing")
    verdict: Verdict = "holds"
    entries: tuple[dict[str, str], ...]


class Refusal(Record, frozen=True, kw_only=True):
    """What --json prints in place of a result, when a command is interrupted or breaks."""

    schema: Schema = schema("refusal")
    verdict: Verdict = "undecided"
    error: str


DOCUMENTS = (
    Accuracy, Baseline, Certificate, Conditions, Conformance, Finding, Front, LatticeProof, Listing, MapCheck,
    Probe, Recheck, Refusal, Run, Vectors,
)  # fmt: skip

R = TypeVar("R", bound=Record)


def to_json(document: Record) -> str:
    """Indented, but with each list of plain values on one line."""
    text = msgspec.json.format(msgspec.json.encode(document), indent=1).decode()
    return (
        re.sub(r"\[\n[-\w.,+\s]+\]", lambda match: "[" + " ".join(match[0][1:-1].split()) + "]", text) + "\n"
    )


def _keys(kind: Any) -> set[str]:
    """Every key of a document type, at any depth."""
    return {
        key
        for part in msgspec.json.schema_components([kind])[1].values()
        for key in part.get("properties", ())
    }


def load(kind: type[R], content: object, source: str) -> R:
    try:
        return msgspec.convert(content, kind, strict=False)
    except (msgspec.ValidationError, UnicodeError) as error:
        if match := re.match(r"Object contains unknown field `(.*?)`", str(error), re.DOTALL):
            raise unknown(f"key in {source}:", match[1], _keys(kind)) from error
        raise InputError(f"{source}: {error}") from error
