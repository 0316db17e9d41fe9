"""All the sources that a map of nearest sources may name, for someone who has no oracle."""

from dataclasses import replace

import numpy as np

from lattices.geometry.domain import Array
from verify.cases.case import Case


def possible_sources(case: Case) -> Array:
    """As flat indices. With labels, each point is a source for those of other labels."""
    is_labelled = case.contract.conventions.multi_label
    return np.flatnonzero(case.cells if is_labelled else case.background)


def tied_sources(case: Case) -> list[tuple[int, ...]]:
    """For each cell in C order, the flat indices that are right. It takes a search for each source.

    A cell that is no point, or that reaches no source, has none.
    """
    whole = replace(case, contract=case.contract.with_conventions(ignore_border=0))
    tied: list[list[int]] = [[] for _ in range(case.foreground.size)]
    for source in possible_sources(case).tolist():
        is_right = whole.cells & ~whole.wrong(np.full(case.shape, source))
        for cell in np.flatnonzero(is_right):
            tied[cell].append(source)
    return list(map(tuple, tied))
