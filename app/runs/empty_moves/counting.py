"""The empty moves that count in a day's cost and CO2, because the trucks move back overnight."""

from collections.abc import Sequence

from app.runs.empty_moves.moves import empty_moves, leaves_trucks_elsewhere, totals_of
from app.runs.empty_moves.schemas import MoveTotals
from solvers import Distances, Evaluator, Problem, RouteOutline


def moves_after(problem: Problem, routes: Sequence[RouteOutline]) -> MoveTotals:
    """Return the sums of the cheapest empty moves that bring the trucks back after `routes`."""
    if not leaves_trucks_elsewhere(routes):
        return totals_of([])
    return totals_of(empty_moves(Evaluator(problem, Distances(problem)), routes))
