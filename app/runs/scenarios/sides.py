"""The plans that take part in a comparison, and the references that name them in a URL."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from urllib.parse import urlencode

from sqlalchemy.orm import Session

from app.data.plans.models import PlanRow, RunRow
from app.problems.evaluator_cache import evaluator_of
from app.runs.empty_moves.counting import overnight_of
from app.runs.empty_moves.moves import empty_moves, totals_of
from app.runs.empty_moves.schemas import EmptyMove
from app.runs.planning.service import get_plan, get_run
from app.runs.scenarios.schemas import Figures, Work
from app.runs.scenarios.steps import steps_of
from solvers import InputError, Plan, Problem, quoted, tidy, vehicle_days

MOST_SIDES = 4

_REFERENCE = re.compile(r"([\w-]{1,100})(?::([0-9]{1,7}))?", re.ASCII)


@dataclass
class Side:
    """One plan of a comparison. `row` is None while its run has no plan."""

    run: RunRow
    row: PlanRow | None

    @property
    def version(self) -> PlanRow:
        assert self.row is not None
        return self.row

    @cached_property
    def plan(self) -> Plan:
        return self.version.read()

    @cached_property
    def problem(self) -> Problem:
        return evaluator_of(self.run).problem

    @cached_property
    def moves(self) -> list[EmptyMove]:
        return empty_moves(evaluator_of(self.run), self.plan.routes)

    @cached_property
    def figures(self) -> Figures:
        moved = totals_of(self.moves)
        ordering = sum(bool(retailer.delivery or retailer.pickup) for retailer in self.problem.retailers)
        routes, days = self.plan.routes, vehicle_days(self.plan.routes)
        return Figures(
            **dict(self.plan.totals) | dict(Work.of(self.plan)),
            reloads_elsewhere=sum(routes[trip].start_hub != routes[day[0]].start_hub for day in days for trip in day),
            open_routes=sum(route.end_hub != route.start_hub for route in self.plan.routes),
            retailers_served=ordering - len(self.plan.unserved),
            trucks_to_move=moved.trucks,
            empty_move_cost=moved.cost,
            restored_cost=tidy(self.plan.totals.cost + moved.cost),
            restored_co2_kg=tidy(self.plan.totals.co2_kg + moved.co2_kg),
            restored_distance_km=tidy(self.plan.totals.distance_km + moved.distance_km),
            overnight=overnight_of(self.run),
        )


def find_side(session: Session, reference: str) -> Side:
    """Return the plan that `reference` names, which is a run's id or `ID:VERSION`."""
    match = _REFERENCE.fullmatch(reference)
    if not match:
        raise InputError(f"must each be a run's id or ID:VERSION, not {quoted(reference)}", field="runs")
    run = get_run(session, match[1])
    return Side(run, get_plan(session, run, int(match[2]) if match[2] else None) if run.plans else None)


def find_sides(session: Session, references: list[str]) -> list[Side]:
    if not 2 <= len(references) <= MOST_SIDES:
        raise InputError(f"must name 2 to {MOST_SIDES} plans, not {len(references):,}", field="runs")
    return [find_side(session, reference) for reference in references]


def query_for(references: Iterable[str]) -> str:
    return urlencode({"runs": list(references)}, doseq=True, safe=":")


def with_parent(what_if: RunRow) -> list[str]:
    """Return the references of the plan that a what-if started from, and of the what-if itself."""
    step = steps_of(what_if)[-1]
    return [f"{step.run}:{step.version}", what_if.id]
