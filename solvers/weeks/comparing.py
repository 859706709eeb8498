"""Plans a week, and for comparison also with each shop tied to its nearest hub, and without rail."""

from __future__ import annotations

from dataclasses import replace

from solvers.clock import Clock, Incumbent
from solvers.errors import InputError
from solvers.options import Options
from solvers.week import Week
from solvers.week_plan import WeekComparison, WeekTotals
from solvers.weeks.planner import WeekPlanner
from solvers.weeks.publishing import publish
from solvers.weeks.stationing import StationedWeek

COMPARISON_SHARE = 0.2
"""The share of the time for each comparison. One has fewer choices, and the other starts from the plan's routes."""
PUBLISHING_SECONDS_PER_ORDER = 1e-4


def plan_week(whole: Week, options: Options, clock: Clock, *, compares: bool) -> WeekComparison:
    """Return the week's plan by the deadline of `clock`, with comparisons if it `compares`."""
    stationed = StationedWeek(whole)
    week = stationed.week
    clock = clock.less(PUBLISHING_SECONDS_PER_ORDER * sum(len(day.orders) for day in week.days))
    by_road = tuple(lane for lane in week.lanes if lane.mode != "rail")
    ties_shops, drops_rail = compares and len(week.hubs) > 1, compares and len(by_road) < len(week.lanes)
    planner = WeekPlanner(week, options, clock)
    planner.plan(clock.share(1 - COMPARISON_SHARE * (ties_shops + drops_rail)))
    first = planner.result
    if not stationed.is_exact:
        planner.proof = None

    aside, from_nearest_hubs, without_rail = replace(clock, incumbent=Incumbent()), None, None
    if ties_shops and not clock.is_over:
        tied = WeekPlanner(week, options, aside, nearest_hub_only=True)
        from_nearest_hubs = _compare(tied, planner, aside.share(0.5 if drops_rail and _uses_rail(planner) else 1))
    if drops_rail and _uses_rail(planner) and not clock.is_over:
        on_roads = WeekPlanner(week.model_copy(update={"lanes": by_road}), options, aside)
        on_roads.supply([day.routes for day in first.days], None, aside.share(0.1))
        without_rail = _compare(on_roads, planner, aside)
    return WeekComparison(
        plan=stationed.outward(publish(planner, clock)),
        from_nearest_hubs=from_nearest_hubs,
        without_rail=without_rail if _uses_rail(planner) else None,
    )


def _uses_rail(planner: WeekPlanner) -> bool:
    return any(transfer.mode == "rail" for transfer in planner.result.transfers)


def _compare(simpler: WeekPlanner, planner: WeekPlanner, clock: Clock) -> WeekTotals | None:
    """Return the totals of the `simpler` planner's best plan, which `planner` takes over if it is better."""
    try:
        simpler.plan(clock)
    except InputError:
        return None  # Without rail, a hub may have no way to keep its limits.
    if not simpler.best or simpler.best.violations or clock.stop.is_set():
        return None
    planner.offer([day.routes for day in simpler.best.days], simpler.best.transfers)
    return simpler.best.totals
