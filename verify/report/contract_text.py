"""A contract in a few words, for titles."""

from verify.documents.findings import Conventions
from verify.report.words import spell_mask

_EUCLIDEAN = "euclidean"  # with which `mask_name` starts under that metric
_RESULTS = {"squared": "squared", "signed": "signed", "nearest": "nearest source"}
_ZERO_LEVELS = {"rim": "0 on the rim", "face-rim": "0 on the face rim"}


def is_euclidean(mask_name: str) -> bool:
    return mask_name.startswith(_EUCLIDEAN)


def spell_metric(mask_name: str) -> str:
    """
    >>> spell_metric("z2:3,4"), spell_metric("euclidean 3D")
    ('mask z2:3,4', 'Euclidean 3D')
    """
    if is_euclidean(mask_name):
        return "Euclidean" + mask_name.removeprefix(_EUCLIDEAN)
    return f"mask {spell_mask(mask_name)}"


def contract_parts(conventions: Conventions) -> list[str]:
    """What sets a contract apart from the distances of a binary image.

    >>> contract_parts(Conventions(takes=("spacing", "cost"), cost_rule="mean", returns="squared"))
    ['squared', 'takes spacing and cost', 'cost rule mean']
    """
    parts = []
    if conventions.multi_label:
        parts.append("multi-label")
    if conventions.returns:
        parts.append(_RESULTS.get(conventions.returns, conventions.returns))
    if conventions.inside:
        parts.append(f"{conventions.inside} inside")
    if conventions.zero_level:
        parts.append(_ZERO_LEVELS.get(conventions.zero_level, conventions.zero_level))
    if conventions.takes:
        *others, last = conventions.takes
        parts.append(f"takes {', '.join(others)} and {last}" if others else f"takes {last}")
    if "cost" in conventions.takes:
        parts.append(f"cost rule {conventions.cost_rule or 'entered'}")
    if conventions.start_pays:
        parts.append("start pays")
    return parts


def spell_contract(mask_name: str, conventions: Conventions, outside: str) -> str:
    """A straight line never leaves the image, so there "outside free" would say nothing."""
    parts = [spell_metric(mask_name), *contract_parts(conventions)]
    if outside != "free" or not is_euclidean(mask_name):
        parts.append(f"outside {outside}")
    return ", ".join(parts)
