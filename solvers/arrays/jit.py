"""How kernels are compiled with Numba, and where the machine code is kept."""

from __future__ import annotations

import hashlib
import inspect
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parents[1]
_COMPILED_ELSEWHERE = ("segments.py", "move_mix.py", "chain_arrays.py")
"""The files that go into kernels although they do not import this one."""
_COMMON = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
# Reference counting on every array of a named tuple, at every call, would cost more than the search itself.
_WITHOUT_ALLOCATION = {"_nrt": False}


def _cache_folder() -> Path:
    """Return a folder named by a hash of all files with kernels. Numba notices changes only in a kernel's own."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode())
    for path in sorted(_PACKAGE.rglob("*.py")):
        if b"solvers.arrays.jit" in (source := path.read_bytes()) or path.name in _COMPILED_ELSEWHERE:
            digest.update(source)
    writable = os.access(_PACKAGE, os.W_OK)
    parent = _PACKAGE / "__pycache__" if writable else platformdirs.user_cache_path("hubroute")
    return (
        Path(os.environ.get("NUMBA_CACHE_DIR") or parent)
        / f"kernels-py3{sys.version_info.minor}-{digest.hexdigest()[:16]}"
    )


CACHE_FOLDER = _cache_folder()


def remove_outdated_caches() -> None:
    """Delete machine code of earlier versions from the package's own folder, if that is where the cache is."""
    if CACHE_FOLDER.parent != _PACKAGE / "__pycache__":
        return
    for folder in CACHE_FOLDER.parent.glob(f"kernels-py3{sys.version_info.minor}-*"):
        if folder != CACHE_FOLDER:
            shutil.rmtree(folder, ignore_errors=True)


def _cached(function: Function, **options: bool) -> Function:
    # Numba reads the folder when it decorates; other users of Numba in this process keep theirs.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, **_COMMON, **options)(function))
    finally:
        numba.config.CACHE_DIR = previous


def entry_point(function: Function) -> Function:
    """Compile `function` as a kernel that Python calls, and cache it on disk. It cannot create arrays."""
    return _cached(function, **_WITHOUT_ALLOCATION)


def kernel(function: Function) -> Function:
    """Compile `function` for calls from other kernels only. Having no wrapper for Python halves the time to compile."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_COMMON, **_WITHOUT_ALLOCATION)(function))


def inlined(function: Function) -> Function:
    """Compile `function` as a `kernel` that is inlined into its callers, for small or very frequent calls."""
    options = _COMMON | _WITHOUT_ALLOCATION
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **options)(function))


def compile_in_kernels(module: ModuleType) -> None:
    """Let kernels call the plain Python functions of `module`, as if they were `inlined`."""
    for _, function in inspect.getmembers(module, inspect.isfunction):
        if function.__module__ == module.__name__:
            register_jitable(forceinline=True, error_model="numpy", **_WITHOUT_ALLOCATION)(function)
