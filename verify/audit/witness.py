"""Running a finding's reproduction without chamfer-verify, to see whether it fails as it says."""

import math
import os
import re
import signal
import subprocess
import sys
import tempfile
from typing import NamedTuple

from verify.documents.findings import Finding

_HANG_SECONDS = 60

# With None in its place, a package cannot be imported.
_WITHOUT_US = """
import sys
sys.modules["verify"] = sys.modules["lattices"] = None
exec(compile(sys.stdin.read(), "reproduction", "exec"), {"__name__": "__main__"})
"""

# A write past a buffer ends a process only by luck, unless glibc looks for it.
_HEAP_CHECKS = {"LD_PRELOAD": "libc_malloc_debug.so.0", "MALLOC_CHECK_": "3"}

_EXCEPTION = re.compile(r"^(?P<type>[\w.]*(?:Error|[.]error|Exception))\b.*", re.MULTILINE)
_GOT = re.compile(r"got (\S+), expected")
_SAME_VALUE = 1e-5  # relative: a finding has a float32 in its shortest spelling


class Ending(NamedTuple):
    text: str  # the last exception, the signal, or the exit status
    is_as_stated: bool
    environment: str = ""  # the variables that it needed


def witness(finding: Finding, seconds: float = _HANG_SECONDS) -> Ending:
    ending = _run(finding, seconds, {})
    if finding.kind == "crash" and not ending.is_as_stated:
        return _run(finding, seconds, _HEAP_CHECKS)
    return ending


def _run(finding: Finding, seconds: float, variables: dict[str, str]) -> Ending:
    with tempfile.TemporaryDirectory() as folder:
        try:
            ended = subprocess.run(
                [sys.executable, "-I", "-c", _WITHOUT_US],
                input=finding.reproduction,
                cwd=folder,
                env=os.environ | variables,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            return Ending(f"no answer in {seconds:g} s", finding.kind == "hang")

    if ended.returncode < 0:
        environment = " ".join(f"{name}={value}" for name, value in variables.items())
        return Ending(signal.Signals(-ended.returncode).name, finding.kind == "crash", environment)
    raised = list(_EXCEPTION.finditer(ended.stderr))
    if ended.returncode == 0 or not raised:
        return Ending(f"exit status {ended.returncode}", False)
    return Ending(raised[-1][0], _is_the_stated_exception(raised[-1], finding))


def _is_the_stated_exception(raised: re.Match[str], finding: Finding) -> bool:
    if raised["type"] != "AssertionError":
        return finding.point is None and raised["type"] in finding.why
    if finding.kind in ("crash", "hang", "exception"):
        return False
    got = _GOT.search(raised[0])
    if got and isinstance(finding.actual, int | float):
        return math.isclose(float(got[1]), finding.actual, rel_tol=_SAME_VALUE)
    return True
