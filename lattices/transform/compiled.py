"""Compiling kernels with numba, with a cache that also works from a read-only install.

NUMBA_DISABLE_JIT is for debugging a user's own functions. Vector operations have no form in Python,
so our kernels are compiled all the same.
"""

import os
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler_lock import global_compiler_lock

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
    return _jit(function, inline="always")


def _cached(function: Kernel, **options: bool) -> Kernel:
    try:
        return _jit(function, cache=True, **options)
    except RuntimeError:  # numba can write neither beside the source nor in the user's cache folder
        return _jit_with_scratch_cache(function, **options)


def _jit(function: Kernel, **options: Any) -> Kernel:
    with _compiler_switched_on():
        jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        compiled = jit(function)
    # What a kernel calls, such as `min`, is compiled only with it.
    compiled.compile = _compiler_switched_on()(compiled.compile)
    return cast(Kernel, compiled)


@contextmanager
def _compiler_switched_on() -> Iterator[None]:
    config: Any = numba.config
    with global_compiler_lock:
        was_disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        finally:
            config.DISABLE_JIT = was_disabled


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


def machine_code(compiled: Any, *arguments: Any) -> Callable[..., Any]:
    """A kernel for arguments like these, which spares the microseconds of finding their types.

    It trusts that each array has the same item size and number of axes as here, and is contiguous.
    """
    signature = tuple(map(numba.typeof, arguments))
    return cast(Callable[..., Any], compiled.compile(signature))
