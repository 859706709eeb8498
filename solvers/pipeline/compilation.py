"""Compiling the kernels ahead of a solve, by running them on a toy problem."""

from __future__ import annotations

import contextlib
import hashlib
import math
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal, get_args

import llvmlite.binding as llvm
from numba.core.codegen import get_host_cpu_features

from solvers.arrays.jit import CACHE_FOLDER, remove_outdated_caches
from solvers.choose import BASELINES
from solvers.clock import Clock
from solvers.fleet_rules import rules_in_use
from solvers.loads import SplitRule
from solvers.options import Method, Options
from solvers.pipeline.planner import make_plan
from solvers.problem import Problem

_TOY: dict[str, Any] = {
    "hubs": [{"id": "H", "x": 0, "y": 0}],
    "retailers": [{"id": "A", "x": 1, "y": 0, "delivery": 1}, {"id": "B", "x": 0, "y": 1, "pickup": 1}],
    "trucks": [{"id": "T", "capacity": 1}],
}
_FLEET_TOY = _TOY | {"trucks": [{"id": "T", "capacity": 1, "max_trips": 2}]}

Family = Literal["plain", "fleet", "baselines", "weeks"]
_TOYS: dict[Family, tuple[dict[str, Any], Method]] = {
    "plain": (_TOY, "mip"),
    "fleet": (_FLEET_TOY, "mip"),
    "baselines": (_TOY, "sa-paper"),
}
_locks = {family: threading.Lock() for family in get_args(Family)}
_loaded: set[Family] = set()


def compile_for(problem: Problem, method: Method, on_compile: Callable[[], None] | None = None) -> float:
    """Get the kernels ready that a solve may need, and return the seconds spent compiling. Loading counts as 0.

    `on_compile` is called first if any have to be compiled, here or by another thread.
    """
    needed: Family = "baselines" if method in BASELINES else "fleet" if rules_in_use(problem) else "plain"
    counts_products = any(hub.stocks is not None for hub in problem.hubs)
    may_split = needed == "plain" and (counts_products or any(map(SplitRule(problem).allows, problem.retailers)))
    started, were_compiled = time.monotonic(), is_compiled(needed) and (not may_split or is_compiled("fleet"))
    if on_compile and not were_compiled:
        on_compile()
    compile_kernels(needed)
    if may_split:
        compile_kernels("fleet", loads=False)
    return 0.0 if were_compiled else time.monotonic() - started


def compile_kernels(
    family: Family,
    on_compile: Callable[[], None] | None = None,
    *,
    loads: bool = True,
    use: Callable[[], object] | None = None,
) -> None:
    """Compile a `family` of kernels unless it is on disk, after calling `on_compile`.

    Unless `loads`, kernels that are on disk stay there until they are first called. `use` calls all of them, and is
    needed for a family that no one-day problem does.
    """
    with _locks[family]:
        if on_compile and not is_compiled(family):
            on_compile()
        if family not in _loaded and (loads or not is_compiled(family)):
            _load(family, use or partial(_plan_toy, *_TOYS[family]))


def _plan_toy(toy: dict[str, Any], method: Method) -> None:
    make_plan(Problem.parse(toy), Options(method=method, iterations=1, threads=1), None, (), Clock(math.inf))


def _load(family: Family, use: Callable[[], object]) -> None:
    use()
    _loaded.add(family)
    if not _marker(family).exists():
        remove_outdated_caches()
        with contextlib.suppress(OSError):
            _marker(family).touch()


def is_compiled(family: Family) -> bool:
    """Return whether the machine code of `family` is in memory or on disk."""
    return family in _loaded or _marker(family).exists()


def _marker(family: Family) -> Path:
    return CACHE_FOLDER / f"{family}-{_processor()}.compiled"


def _processor() -> str:
    """Return a digest of this kind of processor. Numba compiles anew for another, as in an image built elsewhere."""
    return hashlib.sha256(f"{llvm.get_host_cpu_name()} {get_host_cpu_features()}".encode()).hexdigest()[:8]
