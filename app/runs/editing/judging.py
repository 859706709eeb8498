"""Turning routes that a person has laid out into a plan, with the same evaluator that judges the solver's."""

from collections.abc import Sequence
from dataclasses import dataclass

from app.data.plans.numbering import renumbered
from app.runs.editing.fleet import require_known_vehicles
from app.runs.editing.outlining import outlines_of
from app.runs.editing.schemas import Draft
from solvers import Evaluation, Evaluator, Plan, RouteOutline, StopOutline, Unserved, Violation

BY_HAND = "manual"


@dataclass(frozen=True)
class EvaluatedDraft:
    plan: Plan
    violations: list[Violation]


def judge(evaluator: Evaluator, solved: Plan, draft: Draft) -> EvaluatedDraft:
    """Return the plan that `draft` describes, and the rules that it breaks.

    `solved` is the solver's plan of the same run. Raises `InputError` for an unknown id or vehicle.
    """
    outlines = outlines_of(evaluator, draft.routes)
    evaluation = evaluator.evaluate(outlines)
    require_known_vehicles(evaluator.problem, solved.routes, outlines)
    reasons = {entry.retailer: entry for entry in solved.unserved}
    before, now = (_visited(each) for each in (solved.routes, evaluation.routes))
    taken_out = before - now
    unserved = tuple(
        _unserved(order, None if order.retailer in taken_out else reasons.get(order.retailer), order.retailer in now)
        for order in evaluation.left_behind
    )
    cost = evaluation.totals.cost
    bound = _inherited_bound(solved, evaluation)
    is_optimal = bound is not None and cost <= bound + 1e-9 * (1 + bound)
    changes = {
        "status": "partial" if unserved else "optimal" if is_optimal else "feasible",
        "method": BY_HAND,
        "method_reason": "This version was adjusted by hand, and checked by the same rules as the solver's.",
        "lower_bound": bound,
        "gap": None if bound is None else 0.0 if is_optimal else (cost - bound) / cost,
        "routes": evaluation.routes,
        "unserved": unserved,
        "hubs": evaluation.hubs,
        "totals": evaluation.totals,
        "solve_seconds": 0.0,
    }
    return EvaluatedDraft(solved.model_copy(update=changes), renumbered(evaluation.violations, draft.numbers))


def _visited(routes: Sequence[RouteOutline]) -> set[str]:
    return {stop.retailer for route in routes for stop in route.stops}


def _inherited_bound(solved: Plan, evaluation: Evaluation) -> float | None:
    """Return the solver's lower bound if it is proven for the edit too, or else None.

    It is proven only among valid plans that serve every order in one visit. A plan that splits one may undercut it.
    """
    if solved.lower_bound is None or evaluation.left_behind or evaluation.violations:
        return None
    if _splits_an_order(solved.routes) or _splits_an_order(evaluation.routes):
        return None
    return min(evaluation.totals.cost, solved.lower_bound)


def _splits_an_order(routes: Sequence[RouteOutline]) -> bool:
    return sum(len(route.stops) for route in routes) > len(_visited(routes))


def _unserved(order: StopOutline, by_solver: Unserved | None, is_visited: bool) -> Unserved:
    if by_solver is None:
        message = "A part of it was left out by hand." if is_visited else "It was taken out by hand. Put it on a route."
        return Unserved(**dict(order), reason="no_place_found", message=message)
    return by_solver.model_copy(update=dict(order) | {"message": f"In the solver's plan: {by_solver.message}"})
