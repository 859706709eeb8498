"""The entry point: takes a problem, and returns a plan that the evaluator has checked."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from functools import partial

from solvers.clock import Clock, supervise
from solvers.options import Options, Progress
from solvers.plan import Plan, RouteOutline
from solvers.problem import Problem
from solvers.week import Week


def solve(
    problem: Problem,
    options: Options | None = None,
    *,
    start: Sequence[RouteOutline] | None = None,
    locked: Sequence[RouteOutline] = (),
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Plan:
    """Plan one day, and return the best plan found. If not everyone can be served, that is a partial plan.

    `problem` is the day. `options` choose the method, the time limit in seconds, the seed and the threads.

    `start` are routes to search from, such as an earlier plan's. If they are a valid plan, the result is no worse.
    Stops and routes that name something which has since gone are dropped. Vehicles keep their numbers,
    unless `vehicle_starts` has them elsewhere.
    `locked` routes stay as they are and come first in the plan, which then claims no optimum and no bound. Their
    vehicles get no other trips. On a day that is `under_way`, the trips that have begun come before them.

    `on_progress` is called about four times a second. Once `should_stop` returns true, the best plan so far is
    returned. Both are called on the caller's thread.

    Raises `InputError` if every route of `start` names an unknown truck or hub, if a locked route names an unknown id
    or breaks a rule, if the method does not model a rule of the problem, or if the orders split into too many visits.
    Raises `SolverError` if a method makes an invalid plan, which is a defect.
    """
    options = options or Options()
    started = time.monotonic()
    # Numba and HiGHS take most of a second to import, which those who only read or check plans need not wait for.
    from solvers.choose import check_method
    from solvers.pipeline.compilation import compile_for
    from solvers.pipeline.from_starts import FromStarts
    from solvers.pipeline.planner import make_plan
    from solvers.pipeline.rest_of_day import RestOfDay

    check_method(problem, options.method)
    compiling = Progress("compiling", 0, options.time_limit)
    started += compile_for(problem, options.method, partial(on_progress, compiling) if on_progress else None)
    clock = Clock(started + options.time_limit)

    def planned(work: Callable[[], Plan], report: Callable[[Progress], None] | None) -> Plan:
        return supervise(work, clock, started, options.time_limit, report, should_stop)

    if problem.vehicle_starts:
        ordinary = partial(solve, should_stop=should_stop)
        plan = FromStarts(problem, options, started, ordinary, on_progress).plan(start, locked)
    elif problem.under_way:
        rest = RestOfDay(problem, locked)
        plan = planned(
            lambda: rest.whole_plan(make_plan(rest.problem, options, rest.start(start), (), clock)),
            (lambda progress: on_progress(rest.whole_progress(progress))) if on_progress else None,
        )
    else:
        plan = planned(lambda: make_plan(problem, options, start, locked, clock), on_progress)
    return plan.model_copy(update={"solve_seconds": round(time.monotonic() - started, 3)})


def warm_up(
    on_compile: Callable[[], None] | None = None, *, fleets: bool = True, problem: Problem | None = None
) -> None:
    """Load the compiled kernels, and compile them if this is the first use since installing.

    That takes about a minute, and as long again for the kernels of `fleets`, which also split orders and plan weeks.
    `on_compile` is called once before compiling. `solve` warms up by itself, and does not count compiling against its
    time limit. Loading does count, unless it is done here. With a `problem`, which may be a `Week`, only the kernels
    that it needs are got ready.
    """
    from solvers.pipeline.compilation import compile_for, compile_kernels, is_compiled

    if isinstance(problem, Week):
        from solvers.weeks.compilation import compile_for_weeks

        compile_for_weeks(on_compile)
        return
    if problem is not None:
        compile_for(problem, "auto", on_compile)
        if any(hub.stocks is not None for hub in problem.hubs):
            compile_kernels("fleet")  # Only they count products.
        return
    was_compiled = is_compiled("plain")
    compile_kernels("plain", on_compile)
    if fleets:
        from solvers.weeks.compilation import compile_for_weeks

        compile_for_weeks(on_compile if was_compiled else None, loads=False)
