"""The processor that kernels are compiled for."""

import os
from numbers import Integral

from numba import config
from numba.core.codegen import get_host_cpu_features

from lattices.base.errors import InputError, quoted

CACHE_LINE_BYTES = 64
ALL_CORES = -1  # as a number of workers

_REGISTER_BYTES_WITH = {"+avx512bw": 64, "+avx2": 32}  # the widest first
_LEAST_REGISTER_BYTES = 16  # of SSE2, and of ARM's NEON


def _register_bytes() -> int:
    """By the features that numba compiles for, which are also part of the key of its cache."""
    chosen = config.CPU_FEATURES
    features = (get_host_cpu_features() if chosen is None else chosen).split(",")
    widths = (size for feature, size in _REGISTER_BYTES_WITH.items() if feature in features)
    return next(widths, _LEAST_REGISTER_BYTES)


REGISTER_BYTES = _register_bytes()
# Four registers hide the cost of the loop over mask vectors. Eight would waste more on short rows.
BLOCK_BYTES = 4 * REGISTER_BYTES
HAS_LANE_MASKS = _REGISTER_BYTES_WITH["+avx512bw"] == REGISTER_BYTES  # to load or store only some


def threads_for(workers: object) -> int:
    """As in SciPy, -1 stands for all cores, -2 for all but one, and so on."""
    if isinstance(workers, Integral) and not isinstance(workers, bool):
        threads = int(workers) if int(workers) >= 0 else _cores() + 1 + int(workers)
        if threads >= 1:
            return threads
    raise InputError(
        f"workers must be a number of threads, or -1 for all cores, not {quoted(workers)}"
    )


def _cores() -> int:
    """That this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
