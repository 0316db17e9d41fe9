"""Why the surveyed libraries fail. These only sort the findings: the fuzzer knows none of them."""

from collections.abc import Callable
from fnmatch import fnmatchcase
from typing import NamedTuple

from verify.documents.findings import Finding


class Cause(NamedTuple):
    title: str
    targets: str  # patterns of the names in which it can show, with spaces between
    shows_as: Callable[[Finding], object] = bool
    explanation: str = ""
    corrupts_memory: bool = False  # so what a call does may depend on all that came before it

    def explains(self, name: str, finding: Finding) -> bool:
        is_reached = any(fnmatchcase(name, pattern) for pattern in self.targets.split())
        return is_reached and bool(self.shows_as(finding))


CAUSES: tuple[Cause, ...] = ()
