"""A week in which vehicles have their own starts, as an ordinary one with a truck type for each place."""

from __future__ import annotations

from solvers.pipeline.stationed import Stationed
from solvers.week import Week
from solvers.week_evaluation import evaluate_week
from solvers.week_plan import WeekPlan


class StationedWeek:
    """Every plan of `week` is one of `whole` at the same cost, and if `is_exact`, the reverse holds too."""

    def __init__(self, whole: Week) -> None:
        self.whole, self.week = whole, whole
        problems = [whole.day_problem(number) for number in range(len(whole.days))]
        self._days = [Stationed(problem) for problem in problems]
        self.is_exact = all(day.is_exact for day in self._days)
        if any(problem.vehicle_starts for problem in problems):
            days = tuple(
                day.model_copy(
                    update={
                        "trucks": tuple(truck.model_dump() for truck in stationed.problem.trucks),
                        "reserved_vehicles": stationed.problem.reserved_vehicles or {},
                        "vehicle_starts": {},
                    }
                )
                for day, stationed in zip(whole.days, self._days, strict=True)
            )
            self.week = whole.model_copy(update={"days": days})

    def outward(self, plan: WeekPlan) -> WeekPlan:
        """Return `plan` with the trucks and vehicles of the whole week."""
        if self.week is self.whole:
            return plan
        routes = [stationed.outward(day.routes) for stationed, day in zip(self._days, plan.days, strict=True)]
        restated = evaluate_week(self.whole, routes, plan.transfers).checked()
        days = zip(plan.days, restated.days, strict=True)
        return plan.model_copy(
            update={"days": tuple(day.model_copy(update={"routes": new.routes}) for day, new in days)}
        )
