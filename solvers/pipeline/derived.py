"""What is common to planning a day by way of another problem, whose truck types stand for some of its vehicles."""

from __future__ import annotations

from collections.abc import Sequence

from solvers.errors import SolverError
from solvers.evaluate import Evaluation, Evaluator
from solvers.plan import Plan, RouteOutline


def unused_id(wanted: str, ids: set[str]) -> str:
    """Return `wanted`, or an id like it if it is among `ids`, and add it to those."""
    while wanted in ids:
        wanted += "'"
    ids.add(wanted)
    return wanted


def checked(whole: Evaluator, routes: Sequence[RouteOutline], method: str) -> Evaluation:
    """Return the evaluation of `routes`, which `method` made. Raises `SolverError` if they break a rule."""
    evaluation = whole.evaluate(routes)
    if evaluation.violations:
        raise SolverError(f"{method} made an invalid plan. {evaluation.violations[0].message}")
    return evaluation


def restated(plan: Plan, evaluation: Evaluation, **changes: object) -> Plan:
    """Return `plan` with the routes, hubs and totals of `evaluation`, and with `changes`."""
    return plan.model_copy(update={name: getattr(evaluation, name) for name in ("routes", "hubs", "totals")} | changes)
