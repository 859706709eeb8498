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

    That is the one that is nearer to being valid, then serves more by priority, then splits fewer orders if it
    `minds_splits`, and then keeps more safety stock. Last comes the cost.
    """
    for mine, theirs in zip(_goals(one, minds_splits), _goals(other, minds_splits), strict=True):
        if abs(mine - theirs) > SAME_QUANTITY:
            return mine < theirs
    return is_cheaper(one.totals.cost, other.totals.cost)


def splits(plan: WeekEvaluation) -> int:
    """Return into how many more pieces than orders `plan` divides them. A rest that stays behind is a piece.

    A cut is none, where products or a cut in proportion call for it.
    """
    count = 0
    for problem, day in zip(plan.problems, plan.days, strict=True):
        pieces = Counter(stop.retailer for route in day.routes for stop in route.stops)
        if not (problem.products or problem.cut_in_proportion):
            pieces.update(rest.retailer for rest in day.left_behind)
        count += pieces.total() - len(pieces)
    return count


def _goals(plan: WeekEvaluation, minds_splits: bool) -> list[float]:
    unserved = [0.0] * (MAX_PRIORITY + 1)
    for problem, day in zip(plan.problems, plan.days, strict=True):
        priorities = priorities_by_id(problem) if day.left_behind else {}
        for order in day.left_behind:
            unserved[MAX_PRIORITY - priorities[order.retailer]] += order.delivery + order.pickup
    invalidity = bool(plan.broken_rules), bool(plan.violations), plan.excess
    return [*invalidity, *unserved, splits(plan) if minds_splits else 0, plan.totals.safety_shortfall]
