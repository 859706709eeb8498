"""The entry points for several days: they take a week, and return a plan that the evaluator has checked."""

from __future__ import annotations

from collections.abc import Callable

from solvers.options import Options, Progress
from solvers.week import Week
from solvers.week_plan import WeekComparison, WeekPlan


def solve_week(
    week: Week,
    options: Options | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> WeekPlan:
    """Plan the routes of every day together with the transfers, and return the best plan found.

    The arguments are those of `solve`. Raises `InputError` if a hub overflows, or cannot send a withdrawal, whatever
    is done.
    """
    raise NotImplementedError


def compare_week(
    week: Week,
    options: Options | None = None,
    *,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> WeekComparison:
    """Do what `solve_week` does, and within the same time limit also plan the week in two simpler ways."""
    raise NotImplementedError
