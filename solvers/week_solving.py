"""The entry points for several days: they take a week, and return a plan that the evaluator has checked."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

from solvers.clock import Clock, supervise
from solvers.errors import InputError
from solvers.options import Options, Progress
from solvers.week import Week
from solvers.week_plan import WeekComparison, WeekPlan


def solve_week(
    week: Week,
    options: Options | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> WeekPlan:
    """Plan the routes of every day together with the transfers, and return the best plan found.

    The arguments are those of `solve`, but the method is `auto`, `mip` or `sa`, and `iterations` makes no plan
    reproducible. The plan is no worse than that of planning the days one by one without transfers.

    Raises `InputError` if no plan is found that keeps every hub within its storage and sends its withdrawals, and for
    the causes that `solve` has. Raises `SolverError` if the plan is invalid, which is a defect.
    """
    return _solve(week, options or Options(), on_progress, should_stop, compares=False).plan


def compare_week(
    week: Week,
    options: Options | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> WeekComparison:
    """Do what `solve_week` does, and within the same time limit also plan the week in two simpler ways.

    A search that is stopped has no comparisons.
    """
    return _solve(week, options or Options(), on_progress, should_stop, compares=True)


def _solve(
    week: Week,
    options: Options,
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
    *,
    compares: bool,
) -> WeekComparison:
    if options.method not in ("auto", "mip", "sa"):
        raise InputError(f"{options.method} plans only one day; use auto, mip or sa", field="method")
    started = time.monotonic()
    # Numba and HiGHS take most of a second to import, which those who only read or check plans need not wait for.
    from solvers.weeks.comparing import plan_week
    from solvers.weeks.compilation import compile_for_weeks

    compiling = Progress("compiling", 0, options.time_limit)
    started += compile_for_weeks(partial(on_progress, compiling) if on_progress else None)
    clock = Clock(started + options.time_limit)
    work = partial(plan_week, week, options, clock, compares=compares)
    result = supervise(work, clock, started, options.time_limit, on_progress, should_stop)
    plan = result.plan.model_copy(update={"solve_seconds": round(time.monotonic() - started, 3)})
    return result.model_copy(update={"plan": plan})
