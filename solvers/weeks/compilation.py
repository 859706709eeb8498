"""Compiling the kernels that a week may need ahead of a solve, by running them on a toy week."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from solvers.clock import Clock
from solvers.options import Options
from solvers.pipeline.compilation import Family, compile_kernels, is_compiled
from solvers.week import Week
from solvers.weeks.planner import WeekPlanner

_FAMILIES: tuple[Family, ...] = ("plain", "fleet", "weeks")
"""Any day may turn out to be short of stock, and splitting orders takes the fleets' kernels."""
_TOY = {
    "hubs": [{"id": "H", "x": 0, "y": 0, "stock": 1}],
    "retailers": [{"id": "A", "x": 1, "y": 0}],
    "trucks": [{"id": "T", "capacity": 1}],
    "days": [{"orders": [{"retailer": "A", "delivery": 1}]}],
}


def compile_for_weeks(on_compile: Callable[[], None] | None = None, *, loads: bool = True) -> float:
    """Get the kernels ready, and return the seconds spent compiling. The arguments are those of `compile_kernels`."""
    started, were_compiled = time.monotonic(), all(map(is_compiled, _FAMILIES))
    if on_compile and not were_compiled:
        on_compile()
    compile_kernels("plain", loads=loads)
    compile_kernels("fleet", loads=False)
    compile_week_kernels(loads=loads)
    return 0.0 if were_compiled else time.monotonic() - started


def compile_week_kernels(*, loads: bool = True) -> None:
    """Compile the kernels that only weeks use."""
    clock = Clock(math.inf)
    compile_kernels(
        "weeks", loads=loads, use=lambda: WeekPlanner(Week.parse(_TOY), Options(threads=1), clock).plan(clock)
    )
