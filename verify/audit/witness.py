"""Running a finding's reproduction without chamfer-verify, to see that it fails as it says."""

import math
import re
import signal
import subprocess
import sys
import tempfile

from lattices.base.errors import InputError
from verify.documents.findings import Finding

_HANG_SECONDS = 60

# With None in its place, a package cannot be imported.
_WITHOUT_US = """
import sys
sys.modules["verify"] = sys.modules["lattices"] = None
exec(compile(sys.stdin.read(), "reproduction", "exec"), {"__name__": "__main__"})
"""

_EXCEPTION = re.compile(r"^(?P<type>[\w.]*(?:Error|[.]error|Exception))\b.*", re.MULTILINE)
_GOT = re.compile(r"got (\S+), expected")
_SAME_VALUE = 1e-5  # relative: a finding has a float32 in its shortest spelling


def witness(finding: Finding, seconds: float = _HANG_SECONDS) -> str:
    """How the script ended, in a line. It is an error if that is not how the finding says."""
    ending, is_as_stated = _ending(finding, seconds)
    if not is_as_stated:
        raise InputError(
            f"the reproduction of {finding.kind} in {finding.target} does not fail as stated. "
            f"It ends with: {ending}"
        )
    return ending


def _ending(finding: Finding, seconds: float) -> tuple[str, bool]:
    with tempfile.TemporaryDirectory() as folder:
        try:
            ended = subprocess.run(
                [sys.executable, "-I", "-c", _WITHOUT_US],
                input=finding.reproduction,
                cwd=folder,
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                timeout=seconds,
            )
        except subprocess.TimeoutExpired:
            return f"no answer in {seconds:g} s", finding.kind == "hang"
    if ended.returncode < 0:
        return signal.Signals(-ended.returncode).name, finding.kind == "crash"
    raised = list(_EXCEPTION.finditer(ended.stderr))
    if ended.returncode == 0 or not raised:
        return f"exit status {ended.returncode}", False
    return raised[-1][0], _is_the_stated_exception(raised[-1], finding)


def _is_the_stated_exception(raised: re.Match[str], finding: Finding) -> bool:
    if raised["type"] != "AssertionError":
        return finding.point is None and raised["type"] in finding.why
    if finding.kind in ("crash", "hang", "exception"):
        return False
    got = _GOT.search(raised[0])
    if got and isinstance(finding.actual, int | float):
        return math.isclose(float(got[1]), finding.actual, rel_tol=_SAME_VALUE)
    return True
