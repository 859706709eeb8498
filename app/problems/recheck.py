"""Judges a stored plan with the evaluator, against the hubs, retailers, trucks and settings as they are now."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.absences.service import absent_on
from app.data.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.data.plans.models import RunRow
from app.data.plans.numbering import renumbered
from app.data.roads.legs import listed
from app.data.settings.service import get_settings
from app.problems.current_legs import CurrentLegs
from app.problems.records import hub_of, retailers_as_planned, rules_of, truck_of
from app.problems.reservations import Reserved
from solvers import Evaluator, Problem, Route, Violation, clock_text, span_minutes

DELAY_MINUTES = 15
"""A smaller delay that breaks no rule leaves the stated times good enough to drive by."""

Row = TypeVar("Row", bound=MasterRow)


def recheck(session: Session, run: RunRow, routes: Mapping[int, Route], reserved: Reserved) -> list[str]:
    """Return a sentence for each reason why `routes`, given by their numbers, cannot be driven as they stand.

    The orders and the stock are not judged here: changed orders do not make a plan undrivable, and stock has to last
    over several days.
    """
    assert run.date is not None
    if not routes:
        return []
    driven = list(routes.values())
    hub_ids = {hub for route in driven for hub in (route.start_hub, route.end_hub)}
    retailer_ids = {stop.retailer for route in driven for stop in route.stops}
    truck_ids = {route.truck for route in driven}
    hubs, retailers, trucks = _by_id(session, HubRow), _by_id(session, RetailerRow), _by_id(session, TruckRow)
    gone = [
        *_gone("hub", hub_ids, hubs),
        *_gone("truck", truck_ids, trucks),
        *_gone("retailer", retailer_ids, retailers),
    ]
    if gone:
        return gone

    absent = absent_on(session, run.date)
    # Not validated as a whole, because a site that had a position when it was planned may have none now.
    problem = Problem.model_construct(
        **rules_of(get_settings(session).replace(network=run.network)),
        hubs=tuple(hub_of(row, stock=None) for row in hubs.values()),
        retailers=retailers_as_planned(session, run, (retailers[id] for id in sorted(retailer_ids))),
        trucks=tuple(truck_of(trucks[id], reserved.trucks_left(trucks[id], absent)) for id in sorted(truck_ids)),
    )
    legs = CurrentLegs(session, run, problem, driven)
    evaluation = Evaluator(problem, legs).evaluate(driven)
    if violations := _without_orders(evaluation.violations):
        messages = [
            violation.message for violation in renumbered(violations, list(routes)) if violation.rule != "fleet"
        ]
        return [*messages, *_why_trucks_lack(driven, trucks, absent, reserved)]
    if [_times(route) for route in evaluation.routes] == [_times(route) for route in driven]:
        return []
    # The evaluator has moved the times to fit. The drivers' sheets have the stated ones.
    at_stated_times = Evaluator(_pinned_to_stated_times(problem, driven, evaluation.routes), legs).evaluate(driven)
    late = {violation.route for violation in _without_orders(at_stated_times.violations)}
    return [f"Route {number} can no longer keep its times." for index, number in enumerate(routes) if index in late]


def _by_id(session: Session, table: type[Row]) -> dict[str, Row]:
    return {row.id: row for row in session.scalars(select(table))}


def _gone(noun: str, ids: set[str], rows: Mapping[str, MasterRow]) -> Iterator[str]:
    deleted = sorted(ids - rows.keys())
    inactive = sorted(row.name or id for id, row in rows.items() if id in ids and not row.active)
    for names, fate in ((deleted, "deleted"), (inactive, "deactivated")):
        if names:
            subject = f"{noun}s {listed(names)} have" if names[1:] else f"{noun} {names[0]} has"
            yield f"The {subject} since been {fate}."


def _without_orders(violations: Sequence[Violation]) -> list[Violation]:
    return [violation for violation in violations if violation.rule != "order"]


def _why_trucks_lack(
    routes: Sequence[Route], trucks: Mapping[str, TruckRow], absent: Mapping[str, int], reserved: Reserved
) -> Iterator[str]:
    """Reword the violations of the fleet. The evaluator knows how many trucks are left, but not where the rest are."""
    for id, used in Counter(route.truck for route in routes).items():
        if used > (left := reserved.trucks_left(trucks[id], absent)):
            away = {"unavailable": absent.get(id, 0), "in the approved plans of other clusters": reserved.trucks[id]}
            where = ", ".join(f"{count:,} {place}" for place, count in away.items() if count)
            supply = f"that day has {left:,} left ({where})" if where else f"the fleet now has {left:,}"
            yield f"It uses {used:,} of the truck {trucks[id].name or id}, and {supply}."


def _times(route: Route) -> list[str]:
    return [route.departure, *(stop.service_start for stop in route.stops), route.arrival]


def _pinned_to_stated_times(problem: Problem, stated: Sequence[Route], current: Sequence[Route]) -> Problem:
    """Return `problem` with each window narrowed to the minutes around the start of service that the plan states.

    `current` are the `stated` routes as they work out today. A first stop opens no earlier than a truck that leaves at
    the stated time can now be there.
    """
    spans = defaultdict(list)
    for route, today in zip(stated, current, strict=True):
        first_leg_minutes = today.stops[0].arrival_minute - today.departure_minute
        for stop in route.stops:
            earliest = max(stop.service_start_minute, route.departure_minute + first_leg_minutes)
            spans[stop.retailer].append((int(earliest), int(stop.service_start_minute) + DELAY_MINUTES))

    def narrowed(window: tuple[str, str] | None, visits: list[tuple[int, int]]) -> tuple[str, str]:
        (opens, closes), (earliest, latest) = span_minutes(window), zip(*visits, strict=True)
        return clock_text(max(opens, min(earliest))), clock_text(min(closes, max(latest)))

    retailers = [
        shop.model_copy(update={"window": narrowed(shop.window, spans[shop.id])}) for shop in problem.retailers
    ]
    return problem.model_copy(update={"retailers": tuple(retailers)})
