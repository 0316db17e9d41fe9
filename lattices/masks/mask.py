"""Chamfer masks, and their spellings."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from math import lcm, prod
from pathlib import Path
from types import MappingProxyType
from typing import Any, TypeAlias

from lattices.base import limits
from lattices.base.arguments import flag, several
from lattices.base.errors import InputError, LimitError, one_of, unknown
from lattices.base.roots import ROOT_ERROR, Root, parse_weight, spell_weight
from lattices.base.text import listed, parse_document, read_document, require_schema, table
from lattices.geometry.lattice import Lattice, parse_vector
from lattices.geometry.linear import Vector, hermite, spell, times
from lattices.masks.catalogue import CATALOGUE

Weights = dict[Vector, Fraction]
Steps = dict[Vector, int]  # each vector with its weight, in units of the common denominator

SYMMETRIES = ("full", "axes", "central", "none")  # as in `Lattice.orbit`, the richest first
SCHEMA = {"name": "chamfer-verify/mask", "version": 1}

MaskLike: TypeAlias = "Mask | str | os.PathLike[str] | Mapping[str, Any]"

_ABSENT = "-"  # in place of a weight, as in z3:3,4,5,-,7: the mask lacks that standard vector


class Mask:
    """A finite set of lattice vectors with positive weights. It is immutable.

    `weights` gives one vector of each kind, and `symmetry` says how the list is completed.
    Weights are exact, but for a root such as "sqrt(2)", which is held within `weight_error`.

    >>> mask = Mask("z2", {(1, 0): 3, (1, 1): 4})
    >>> mask == Mask.parse("z2:3,4"), len(mask.weights), mask.weights[-1, 1]
    (True, 8, Fraction(4, 1))
    """

    def __init__(
        self,
        lattice: str | Mapping[str, Any] | Lattice,
        weights: Mapping[Any, Any] | Iterable[tuple[Sequence[int], Any]],
        *,
        symmetry: str = "full",
    ) -> None:
        self._lattice = Lattice.parse(lattice)
        symmetry = one_of("symmetry", symmetry, SYMMETRIES)
        found = _with_all_images(self._lattice, _entries(weights), symmetry)
        self._weights = {vector: found[vector] for vector in sorted(found, key=simplest_first)}
        # The spelling tells a root from the decimal that stands in for it.
        self._roots = {
            vector: weight.spelling for vector, weight in found.items() if isinstance(weight, Root)
        }
        self._hash = hash((self.lattice, tuple(self._weights.items())))
        self._require_within_limits()

    def _require_within_limits(self) -> None:
        if prod(2 * reach + 1 for reach in self.reach) > limits.NEIGHBOURHOOD_CELLS:
            raise LimitError(
                f"the mask spans a box past the limit of {limits.NEIGHBOURHOOD_CELLS} cells"
            )
        if max(self.steps.values()) >= limits.WEIGHT:
            raise LimitError(
                "over their common denominator, the weights pass the limit of 2^62. "
                "Use fewer digits."
            )

    @staticmethod
    def parse(value: MaskLike) -> "Mask":
        """A catalogue name, `lattice:weights`, the path of a mask file, or the content of one.

        >>> print(Mask.parse("opencv-l2-5"), Mask.parse("BCC: 13, 15"))
        z2:1,1.4,2.1969 bcc:13,15
        """
        if isinstance(value, Mask):
            return value
        if not isinstance(value, str | os.PathLike):
            return _from_document(value)
        text = os.fsdecode(value).strip()
        if text.startswith("{"):
            return _from_document(parse_document(text, "the mask"))
        if isinstance(value, str):
            return _from_word(text)
        return _from_file(Path(text))

    @property
    def lattice(self) -> Lattice:
        return self._lattice

    @property
    def ndim(self) -> int:
        return self.lattice.ndim

    @property
    def weights(self) -> Mapping[Vector, Fraction]:
        """Every vector with its weight, the simplest first."""
        return MappingProxyType(self._weights)

    @property
    def weight_error(self) -> Fraction:
        """A bound on the relative error of `weights`, and so of every distance. 0 with no root.

        >>> Mask.parse("z2:1,1.4").weight_error, float(Mask.parse("z2:1,sqrt(2)").weight_error)
        (Fraction(0, 1), 1e-11)
        """
        return ROOT_ERROR if self._roots else Fraction(0)

    def is_root(self, vector: Vector) -> bool:
        """Whether this vector's weight stands in for a root."""
        return vector in self._roots

    @property
    def has_whole_weights(self) -> bool:
        return self.denominator == 1 and not self._roots

    @cached_property
    def denominator(self) -> int:
        """The least common denominator of the weights."""
        return lcm(*(weight.denominator for weight in self._weights.values()))

    @cached_property
    def steps(self) -> Steps:
        """The weights as integers, in units of 1/denominator. All distance arithmetic uses them."""
        return {vector: int(weight * self.denominator) for vector, weight in self._weights.items()}

    @cached_property
    def reach(self) -> Vector:
        """The longest step along each axis."""
        return tuple(max(map(abs, column)) for column in zip(*self._weights))

    @cached_property
    def unpaired(self) -> Vector | None:
        """A vector whose opposite is missing or weighs otherwise; None if the mask is symmetric."""
        for vector, weight in self.steps.items():
            if self.steps.get(times(-1, vector)) != weight:
                return vector
        return None

    @cached_property
    def generates_lattice(self) -> bool:
        """Whether sums and differences of the vectors give every lattice point."""
        return hermite(self._weights) == self.lattice.basis

    def to_document(self, *, every_vector: bool = False) -> dict[str, Any]:
        """The content of a mask file: the shortest one, or one that lists every vector."""
        if flag(every_vector, "every_vector"):
            symmetry, chosen = "none", self._weights
        else:
            symmetry, chosen = self._shortest_listing()
        entries = [
            {"vector": list(vector), "weight": spell_weight(weight)}
            for vector, weight in chosen.items()
        ]
        return self.lattice.to_document() | {"symmetry": symmetry, "vectors": entries}

    def _shortest_listing(self) -> tuple[str, Weights]:
        """The richest symmetry that the mask has, and the vectors to list under it."""
        for symmetry in SYMMETRIES:
            chosen = self._representatives(symmetry)
            if chosen is not None:
                return symmetry, chosen
        raise AssertionError("every mask has the symmetry 'none'")

    def _representatives(self, symmetry: str) -> Weights | None:
        """One vector of each orbit, or None if the mask does not have this symmetry."""
        chosen = {}
        seen: set[Vector] = set()
        for vector, weight in self._weights.items():
            if vector in seen:
                continue
            orbit = self.lattice.orbit(vector, symmetry)
            if not all(self._weighs_alike(image, vector) for image in orbit):
                return None
            chosen[vector] = weight
            seen.update(orbit)
        return chosen

    def _weighs_alike(self, one: Vector, other: Vector) -> bool:
        same_root = self._roots.get(one) == self._roots.get(other)
        return same_root and self._weights.get(one) == self._weights.get(other)

    def __str__(self) -> str:
        """The shortest spelling that `parse` reads back."""
        if self.lattice.spacing or not self._is_standard():
            return json.dumps(self.to_document(), separators=(",", ":"))
        weights = [self._weights.get(vector) for vector in self.lattice.standard]
        while weights[-1] is None:
            weights.pop()
        spelled = [_ABSENT if weight is None else str(spell_weight(weight)) for weight in weights]
        return f"{self.lattice}:{','.join(spelled)}"

    def _is_standard(self) -> bool:
        """Whether the mask is just some of the lattice's standard vectors, with full symmetry."""
        implied: set[Vector] = set()
        for vector in self.lattice.standard:
            if vector in self._weights:
                orbit = self.lattice.orbit(vector, "full")
                if not all(self._weighs_alike(image, vector) for image in orbit):
                    return False
                implied.update(orbit)
        return implied == self._weights.keys()

    def __repr__(self) -> str:
        return f"Mask.parse({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Mask):
            return False
        same_weights = self._weights == other._weights and self._roots == other._roots
        return self.lattice == other.lattice and same_weights

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.lattice, tuple(self._weights.items()))


def _restore(lattice: Lattice, weights: tuple[tuple[Vector, Fraction], ...]) -> Mask:
    """What unpickling calls."""
    return Mask(lattice, weights, symmetry="none")


def simplest_first(vector: Vector) -> tuple[int, Vector]:
    """A sort key: short vectors first, and of those the one that a table would print."""
    return sum(x * x for x in vector), times(-1, vector)


def _entries(weights: object) -> Iterable[Sequence[Any]]:
    """Each vector with its weight, from a table or from pairs."""
    if isinstance(weights, Mapping):
        return weights.items()
    entries = several(weights, "weights, unless it is a table by vector,")
    if not all(isinstance(entry, Sequence) and len(entry) == 2 for entry in entries):
        raise InputError("weights must give each vector with its weight, as in {(1, 0): 3}")
    return entries


def _with_all_images(lattice: Lattice, entries: Iterable[Sequence[Any]], symmetry: str) -> Weights:
    """The entries, checked, together with their images under the symmetry."""
    weights: Weights = {}
    for spelled_vector, spelled_weight in entries:
        vector, weight = _parse_entry(lattice, spelled_vector, spelled_weight)
        for image in lattice.orbit(vector, symmetry):
            if image not in lattice:
                raise InputError(f"{_spell_image(image, vector, symmetry)} is off the lattice")
            earlier_weight = weights.setdefault(image, weight)
            if earlier_weight != weight or type(earlier_weight) is not type(weight):
                raise InputError(
                    f"the vector {_spell_image(image, vector, symmetry)} has two weights, "
                    f"{spell_weight(earlier_weight)} and {spell_weight(weight)}"
                )
        if len(weights) > limits.MASK_VECTORS:
            raise LimitError(f"the mask is past the limit of {limits.MASK_VECTORS} vectors")
    if not weights:
        raise InputError("a mask needs at least one vector")
    return weights


def _parse_entry(
    lattice: Lattice, spelled_vector: object, spelled_weight: object
) -> tuple[Vector, Fraction]:
    vector = parse_vector(spelled_vector, "mask vector", lattice.ndim)
    weight = parse_weight(spelled_weight, f"the weight of {spell(vector)}")
    if not any(vector):
        raise InputError("a mask cannot hold the zero vector")
    if vector not in lattice:
        raise InputError(f"{spell(vector)} is off the lattice: it is no point of {lattice}")
    return vector, weight


def _spell_image(image: Vector, vector: Vector, symmetry: str) -> str:
    """The subject of a message. It says where a vector comes from that the user did not write."""
    if image == vector:
        return spell(image)
    return f"{spell(image)}, an image of {spell(vector)} under symmetry '{symmetry}',"


def is_spelled_out(text: str) -> bool:
    """Whether a mask is this text itself, and not a file, which may change."""
    lowered = text.strip().lower()
    names_a_file = lowered.endswith((".json", ".toml")) or os.path.isfile(text.strip())
    return lowered in CATALOGUE or not names_a_file


def _from_word(text: str) -> Mask:
    """A catalogue name, a file or `lattice:weights`, tried in that order."""
    lowered = text.lower()
    if lowered in CATALOGUE:
        return Mask.parse(CATALOGUE[lowered].spelling)
    if not is_spelled_out(text):
        return _from_file(Path(text))
    if ":" in text:
        return _from_standard_weights(*text.split(":", 1))
    hint = "A mask is a name that `masks` lists, lattice:weights as in z2:3,4, or a mask file."
    raise unknown("mask", text, CATALOGUE, hint)


@lru_cache(maxsize=256)  # a loop over images would otherwise spend its time here
def _from_standard_weights(lattice_name: str, text: str) -> Mask:
    lattice = Lattice.parse(lattice_name)
    weights = [weight.strip() for weight in text.split(",")]
    if len(weights) > len(lattice.standard):
        standard = " ".join(map(spell, lattice.standard))
        raise InputError(
            f"{len(weights)} weights, but the standard vectors of {lattice} are {standard}. "
            "Use a mask file."
        )
    entries = zip(lattice.standard, weights)
    return Mask(lattice, [(vector, weight) for vector, weight in entries if weight != _ABSENT])


def _from_file(path: Path) -> Mask:
    document = read_document(path)
    try:
        return _from_document(document)
    except InputError as error:
        raise type(error)(f"{path}: {error}") from error  # a LimitError stays one


def _from_document(value: object) -> Mask:
    if isinstance(value, Mapping) and "schema" in value:
        require_schema(value, str(SCHEMA["name"]))
    document = table(
        value,
        "the mask",
        required=["lattice", "vectors"],
        optional=["symmetry", "spacing", "schema"],
    )
    entries = []
    for listed_entry in listed(document["vectors"], "'vectors'"):
        entry = table(listed_entry, "a mask entry", required=["vector", "weight"])
        entries.append((entry["vector"], entry["weight"]))
    lattice = Lattice.parse(document["lattice"], spacing=document.get("spacing"))
    return Mask(lattice, entries, symmetry=document.get("symmetry", "full"))
