"""The empty moves that count in a day's cost and CO2, because the trucks move back overnight."""

from collections.abc import Sequence

from sqlalchemy.orm import object_session

from app.core.lru_cache import LruCache
from app.data.overnight.nights import Nights
from app.data.plans.models import PlanRow, RunRow
from app.data.settings.schemas import Overnight
from app.problems.evaluator_cache import evaluator_of
from app.runs.empty_moves.moves import empty_moves, leaves_trucks_elsewhere, totals_of
from app.runs.empty_moves.schemas import DayTotals, MoveTotals
from solvers import Distances, Evaluator, Problem, RouteOutline, tidy

_moves_by_plan: LruCache[MoveTotals] = LruCache(5_000)


def overnight_of(run: RunRow) -> Overnight:
    """Return what the trucks do in the night after the day of `run`, which must belong to a session."""
    session = object_session(run)
    assert session is not None
    return Nights(session).after(run.date)


def day_totals(run: RunRow, version: PlanRow) -> DayTotals:
    """Return a plan's totals as a manager reads them. Unless its empty moves count, the plan itself is not read."""

    def work_out() -> MoveTotals:
        routes = version.read().routes
        return totals_of(empty_moves(evaluator_of(run), routes) if leaves_trucks_elsewhere(routes) else [])

    moves = _moves_by_plan.get(f"{run.id} {version.version}", work_out) if overnight_of(run) == "move_back" else None
    figures = {name: getattr(version, name) for name in ("cost", "distance_km", "co2_kg")}
    if moves is None or not moves.trucks:
        return DayTotals(**figures, empty_moves=None)
    return DayTotals(**{name: tidy(own + getattr(moves, name)) for name, own in figures.items()}, empty_moves=moves)


def moves_after(problem: Problem, routes: Sequence[RouteOutline]) -> MoveTotals:
    """Return the sums of the cheapest empty moves that bring the trucks back after `routes`."""
    if not leaves_trucks_elsewhere(routes):
        return totals_of([])
    return totals_of(empty_moves(Evaluator(problem, Distances(problem)), routes))
