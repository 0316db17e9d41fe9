"""Compiling kernels with numba, with a cache that also works from a read-only install."""

import os
import stat
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def kernel(function: Kernel) -> Kernel:
    """Compile on first use, release the GIL, and keep the machine code for the next process."""
    return _cached(function)


def bare_kernel(function: Kernel) -> Kernel:
    """A kernel that makes no arrays, and so need not count references to those it is given.

    In parts with loops of their own, numba cannot drop that counting, which is most of their time.
    """
    return _cached(function, _nrt=False)


def inlined(function: Kernel) -> Kernel:
    """A part of a kernel. A real call would count references to its arrays once per row."""
    return cast(Kernel, numba.njit(inline="always")(function))


def _cached(function: Kernel, **options: bool) -> Kernel:
    try:
        return _jit(function, cache=True, **options)
    except RuntimeError:  # numba can write neither beside the source nor in the user's cache folder
        return _jit_with_scratch_cache(function, **options)


def _jit(function: Kernel, **options: bool) -> Kernel:
    return cast(Kernel, numba.njit(nogil=True, error_model="numpy", **options)(function))


def _jit_with_scratch_cache(function: Kernel, **options: bool) -> Kernel:
    scratch = _private_scratch()
    if scratch is None:
        return _jit(function, cache=False, **options)
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = scratch
    try:
        return _jit(function, cache=True, **options)
    finally:
        numba.config.CACHE_DIR = configured


def _private_scratch() -> str | None:
    """A cache folder that only this user can write to: numba unpickles what it finds there."""
    if not hasattr(os, "getuid"):  # Windows, where the mode does not tell who can write
        return None
    folder = Path(tempfile.gettempdir()) / f"chamfer-verify-{os.getuid()}"
    try:
        folder.mkdir(mode=stat.S_IRWXU, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    open_to_others = status.st_mode & (stat.S_IRWXG | stat.S_IRWXO)
    if status.st_uid != os.getuid() or open_to_others:
        return None
    return str(folder)
