"""Plans a day whose vehicles have their own starts, by way of days that have none."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

from solvers.distances import Distances
from solvers.evaluate import Evaluator
from solvers.options import Options, Progress
from solvers.pipeline.derived import checked, restated
from solvers.pipeline.planner import EVALUATION_SECONDS_PER_VISIT, GIVEN_IS_BEST, NOT_IN_START
from solvers.pipeline.rationing import is_as_fair
from solvers.pipeline.residual import settle
from solvers.pipeline.starts import known_routes
from solvers.pipeline.stationed import Stationed
from solvers.plan import Plan, RouteOutline, Unserved
from solvers.problem import Problem
from solvers.ranking import outranks

FREE_START_SHARE = 0.4
"""The part of the time in which a balanced day is planned as if its vehicles could start anywhere."""
SHORTEST_SECONDS = 0.01
NO_TRADES = "Each vehicle returns to the hub at which it stands. Letting some trade their hubs might do better."
WITHOUT_TRADES = "If each vehicle returns to the hub at which it stands:"
Routes = Sequence[RouteOutline]


class OrdinarySolve(Protocol):
    """`solve`, for a problem without starts."""

    def __call__(
        self,
        problem: Problem,
        options: Options,
        *,
        start: Routes | None,
        locked: Routes,
        on_progress: Callable[[Progress], None] | None,
    ) -> Plan: ...


class FromStarts:
    """One solve of `problem`, which has `vehicle_starts`. Its time limit counts from the monotonic time `started`."""

    def __init__(
        self,
        problem: Problem,
        options: Options,
        started: float,
        solve: OrdinarySolve,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self._whole = Evaluator(problem, Distances(problem))
        self._options, self._started, self._solve, self._on_progress = options, started, solve, on_progress

    def plan(self, start: Routes | None, locked: Routes) -> Plan:
        """Return the plan for these arguments of `solve`, whose errors it raises."""
        whole, kept = self._whole, self._whole.kept
        if locked := [route for route in locked if not kept.includes(route)]:
            locked = settle(whole, [*kept.trips, *locked]).routes[len(kept.trips) :]
        stationed = Stationed(whole.problem, locked)
        if stationed.is_exact:
            return self._as_stationed(stationed, start, locked)

        # No ordinary problem lets vehicles of one type trade the hubs at which they stand. One in which they start
        # anywhere allows all such plans and more, so its best plan is the best one if it fits where they stand.
        free = self._ordinary(self._with_free_starts(), start, locked, FREE_START_SHARE, hidden="best_cost")
        evaluation = whole.evaluate(whole.places.fitted(free.routes))
        if not evaluation.violations:
            return restated(free, evaluation)
        plan = self._as_stationed(stationed, start or free.routes, locked)
        if start and not locked:
            plan = self._no_worse_than(start, plan)
        return _with_proofs_of(free, plan)

    def _as_stationed(self, stationed: Stationed, start: Routes | None, locked: Routes) -> Plan:
        inner_start, hidden = start and stationed.inward(start), None if stationed.is_exact else "lower_bound"
        plan = self._ordinary(stationed.problem, inner_start, stationed.inward(locked), 1, hidden)
        evaluation = checked(self._whole, stationed.outward(plan.routes), plan.method)

        def reworded(entry: Unserved) -> Unserved:
            message = entry.message
            for id, truck in stationed.types.items():
                message = message.replace(f"One more {id} at", f"One more {truck} at")
            return entry.model_copy(update={"message": message})

        return restated(plan, evaluation, unserved=tuple(map(reworded, plan.unserved)))

    def _with_free_starts(self) -> Problem:
        problem, starts = self._whole.problem, self._whole.problem.vehicle_starts or {}
        trucks = tuple(
            truck.model_copy(update={"hub": None}) if truck.id in starts else truck for truck in problem.trucks
        )
        return problem.model_copy(update={"trucks": trucks, "vehicle_starts": None})

    def _ordinary(
        self, problem: Problem, start: Routes | None, locked: Routes, share: float, hidden: str | None
    ) -> Plan:
        """Return the plan of `problem`, made in a `share` of the time left. Its progress lacks the field `hidden`."""
        spent, limit, on_progress = time.monotonic() - self._started, self._options.time_limit, self._on_progress
        left = limit - spent - EVALUATION_SECONDS_PER_VISIT * len(problem.retailers)
        options = self._options.model_copy(update={"time_limit": max(SHORTEST_SECONDS, share * left)})

        def report(progress: Progress) -> None:
            progress = replace(progress, elapsed_seconds=spent + progress.elapsed_seconds, time_limit=limit)
            if hidden == "best_cost":
                progress = replace(progress, best_cost=None, unserved_quantity=None)
            if on_progress:
                on_progress(replace(progress, lower_bound=None) if hidden == "lower_bound" else progress)

        return self._solve(problem, options, start=start, locked=locked, on_progress=report if on_progress else None)

    def _no_worse_than(self, start: Routes, plan: Plan) -> Plan:
        """Return `plan`, or the routes of `start` as a plan if they are a better one."""
        problem = self._whole.problem
        given, found = self._whole.evaluate(known_routes(self._whole, start)), self._whole.evaluate(plan.routes)
        is_fair = not problem.cut_in_proportion or is_as_fair(problem, given, found)
        if given.violations or not is_fair or not outranks(problem, given, found):
            return plan
        unserved = tuple(Unserved(**dict(order), **NOT_IN_START._asdict()) for order in given.left_behind)
        return restated(plan, given, unserved=unserved, method_reason=GIVEN_IS_BEST)


def _with_proofs_of(free: Plan, plan: Plan) -> Plan:
    """Return `plan`, whose own proofs hold only if no vehicles trade hubs, with those of the `free` plan instead."""
    cost, changes = plan.totals.cost, dict[str, object]()
    bound = None if plan.unserved or free.lower_bound is None else min(free.lower_bound, cost)
    if plan.method_reason != GIVEN_IS_BEST:
        changes["method_reason"] = f"{NO_TRADES} What follows is about plans without such trades. {plan.method_reason}"
    proven = (
        {entry.retailer: entry for entry in free.unserved}
        if free.totals.unserved_quantity == plan.totals.unserved_quantity
        else {}
    )
    unserved = tuple(
        entry
        if proven.get(entry.retailer) == entry
        else entry.model_copy(update={"reason": "no_place_found", "message": f"{WITHOUT_TRADES} {entry.message}"})
        for entry in plan.unserved
    )
    gap = None if bound is None else (cost - bound) / cost if cost > 0 else 0.0
    changes |= {"status": "partial" if unserved else "feasible", "unserved": unserved, "lower_bound": bound, "gap": gap}
    return plan.model_copy(update=changes)
