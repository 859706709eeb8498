"""Compares two plans of one week."""

from __future__ import annotations

from collections import Counter

from solvers.problem import MAX_PRIORITY
from solvers.ranking import is_cheaper
from solvers.shares import priorities_by_id
from solvers.week_evaluation import WeekEvaluation

SAME_QUANTITY = 1e-5


def is_better(one: WeekEvaluation, other: WeekEvaluation, *, minds_splits: bool = True) -> bool:
    """Return whether `one` is the better plan.

    That is the one that is nearer to being valid, then serves more by priority, and then keeps more safety stock.
    If it `minds_splits`, it then makes fewer second visits. Last comes the cost.
    """
    for mine, theirs in zip(_goals(one, minds_splits), _goals(other, minds_splits), strict=True):
        if abs(mine - theirs) > SAME_QUANTITY:
            return mine < theirs
    return is_cheaper(one.totals.cost, other.totals.cost)


def second_visits(plan: WeekEvaluation) -> int:
    """Return how many stops are at a retailer that has had one that day."""
    days = (Counter(stop.retailer for route in day.routes for stop in route.stops) for day in plan.days)
    return sum(stops.total() - len(stops) for stops in days)


def _goals(plan: WeekEvaluation, minds_splits: bool) -> list[float]:
    unserved = [0.0] * (MAX_PRIORITY + 1)
    for problem, day in zip(plan.problems, plan.days, strict=True):
        priorities = priorities_by_id(problem) if day.left_behind else {}
        for order in day.left_behind:
            unserved[MAX_PRIORITY - priorities[order.retailer]] += order.delivery + order.pickup
    splits = second_visits(plan) if minds_splits else 0
    return [
        bool(plan.broken_rules),
        bool(plan.violations),
        plan.excess,
        *unserved,
        plan.totals.safety_shortfall,
        splits,
    ]
