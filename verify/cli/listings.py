"""The tables that commands print, where the work has no document of its own.

It imports the work at the top, so a command imports it only when it runs.
"""

from lattices.masks.catalogue import CATALOGUE
from lattices.masks.family import farey_vectors
from lattices.masks.mask import Mask
from lattices.masks.spelling import spell_vectors
from verify.documents.base import Listing
from verify.report.contract_text import contract_parts
from verify.report.text import spell_mask
from verify.targets.builtin import BUILT_IN, BuiltIn, as_installed, is_installed


def one_row(**cells: str) -> Listing:
    return Listing(entries=(cells,))


def _shown(spelling: str, as_json: bool) -> str:
    """A mask in full for a program, and in short for a person."""
    return spelling if as_json else spell_mask(spelling)


def targets(*, as_json: bool) -> Listing:
    rows = [
        {
            "name": name,
            "installed": "yes" if is_installed(entry.library) else "no",
            "mask": _shown(entry.masks[0], as_json) if entry.masks else _no_mask(entry),
            "contract": _contract(entry),
            "about": entry.about,
        }
        for name, entry in zip(BUILT_IN, map(as_installed, BUILT_IN))
    ]
    return Listing(entries=tuple(rows))


def _no_mask(entry: BuiltIn) -> str:
    return entry.conventions.metric or "any"


def _contract(entry: BuiltIn) -> str:
    """What it promises beside its metric."""
    parts = contract_parts(entry.conventions)
    if entry.conventions.distance_to:
        parts.append("to the non-zero cells")
    if entry.outside != "free":
        parts.append(f"outside {entry.outside}")
    if entry.conventions.tolerance or entry.conventions.absolute_tolerance:
        parts.append("approximate")
    return ", ".join(parts)


def masks(*, as_json: bool) -> Listing:
    rows = [
        {"name": name, "mask": _shown(entry.spelling, as_json), "source": entry.source}
        for name, entry in CATALOGUE.items()
    ]
    return Listing(entries=tuple(rows))


def growth(mask: Mask, rounds: int) -> Listing:
    """Each vector that Farey splitting adds, beside all the vectors up to it."""
    # With equal weights, the document lists one vector of each kind whatever the mask's own are.
    unweighted = Mask(mask.lattice, dict.fromkeys(mask.weights, 1))
    vectors = [tuple(entry["vector"]) for entry in unweighted.to_document()["vectors"]]
    rows = []
    for new in farey_vectors(mask.lattice, vectors, rounds):
        vectors = [*vectors, new]
        rows.append({"new": spell_vectors([new]), "vectors": spell_vectors(vectors)})
    return Listing(entries=tuple(rows))
