"""The rest of a day that is under way, as a problem of its own that every method can plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from solvers.distances import Distances
from solvers.evaluate import Evaluator
from solvers.fields import TOLERANCE, clock_minutes, clock_text
from solvers.kept_trips import driving_since_break, first_loading
from solvers.options import Progress
from solvers.pipeline.derived import checked, restated, unused_id
from solvers.pipeline.residual import settle, without_settled
from solvers.plan import Plan, Route, RouteOutline, Unserved
from solvers.problem import Problem, Truck
from solvers.timetable import breaks_of, shift_minutes, span_minutes
from solvers.under_way import VehicleKey

LAST_MINUTE = clock_minutes("999:59")
ABOUT_THE_REST = "What follows is about that part alone, with cautious limits for the vehicles that are out."


class RestOfDay:
    """What the kept trips of `whole` and the `locked` routes leave to plan, as `problem`, which is not under way.

    A vehicle that may go on after its kept trips is a truck type of its own there. Whatever that type may do, the
    vehicle may do too. Raises `InputError` if the locked routes break a rule.
    """

    def __init__(self, whole: Problem, locked: Sequence[RouteOutline]) -> None:
        assert whole.under_way is not None
        self._whole, self._now = Evaluator(whole, Distances(whole)), whole.under_way.now
        kept = self._whole.kept
        settled = settle(self._whole, [*kept.trips, *(route for route in locked if not kept.includes(route))])
        self._settled = settled.routes
        self._locked = {(route.truck, route.vehicle or 0) for route in settled.routes[len(kept.trips) :]}
        rest = without_settled(self._whole, settled)

        self._going_on: dict[VehicleKey, Truck] = {}
        ids = set(self._whole.trucks)
        for key in sorted(kept.committed - kept.broken - self._locked):
            if truck := _going_on(whole, self._whole.trucks[key[0]], kept.days[key]):
                id = unused_id(f"{key[0]} like vehicle {key[1]}", ids)
                self._going_on[key] = truck.model_copy(update={"id": id})

        starts, ends = span_minutes(whole.day)
        starts, ends = max(starts, clock_minutes(self._now)), min(ends, LAST_MINUTE)
        day = clock_text(min(starts, ends)), clock_text(ends)
        trucks = (*rest.trucks, *self._going_on.values()) if starts <= ends else ()
        self.problem = rest.model_copy(update={"trucks": trucks, "day": day})

    def start(self, routes: Sequence[RouteOutline] | None) -> list[RouteOutline] | None:
        """Return those of an earlier plan's `routes` that can start a search of `problem`, or None if none can."""
        hubs, trucks = ({each.id for each in kind} for kind in (self.problem.hubs, self.problem.trucks))
        usable, kept = [], self._whole.kept
        for route in routes or ():
            key = route.truck, route.vehicle or 0
            if kept.includes(route) or key in self._locked or not {route.start_hub, route.end_hub} <= hubs:
                continue
            if key in self._going_on:
                route = route.model_copy(update={"truck": self._going_on[key].id, "vehicle": 1})
            if route.truck in trucks and (key in self._going_on or key not in kept.committed):
                usable.append(route)
        return usable or None

    def whole_progress(self, progress: Progress) -> Progress:
        """Return the `progress` of a search of `problem` with the cost of the other routes added."""
        settled = math.fsum(route.cost for route in self._settled)
        best_cost = None if progress.best_cost is None else progress.best_cost + settled
        return replace(progress, best_cost=best_cost, lower_bound=None)

    def whole_plan(self, rest: Plan) -> Plan:
        """Return the plan of the whole day, given that of `problem`. It claims no optimum and no bound."""
        vehicles = {truck.id: key for key, truck in self._going_on.items()}

        def of_its_vehicle(route: Route) -> Route:
            if (key := vehicles.get(route.truck)) is None:
                return route
            trip = len(self._whole.kept.days[key]) + (route.trip or 1)
            return route.model_copy(update={"truck": key[0], "vehicle": key[1], "trip": trip})

        evaluation = checked(self._whole, [*self._settled, *map(of_its_vehicle, rest.routes)], rest.method)
        reasons = {entry.retailer: entry for entry in rest.unserved}
        unserved = tuple(
            Unserved(**dict(order), **self._why(reasons.get(order.retailer))) for order in evaluation.left_behind
        )
        reason = f"The rest of the day was planned from {self._now}. {ABOUT_THE_REST} {rest.method_reason}"
        claims = {"status": "partial" if unserved else "feasible", "lower_bound": None, "gap": None}
        return restated(rest, evaluation, unserved=unserved, method_reason=reason, **claims)

    def _why(self, entry: Unserved | None) -> dict[str, str]:
        """Return the reason and the message for an order, given its `entry` in the plan of `problem`."""
        if entry is None:
            return {"reason": "no_place_found", "message": "A locked route brings only a part. Unlocking it may help."}
        message = entry.message if any(truck.count for truck in self.problem.trucks) else "No vehicle is free."
        # A vehicle with kept trips may be allowed more than its own type is, so a proof for that type is none.
        could_go_on = any(
            len(day) < self._whole.trucks[key[0]].max_trips and key not in self._whole.kept.broken
            for key, day in self._whole.kept.days.items()
        )
        is_proven = not could_go_on or entry.reason == "stock"
        return {"reason": entry.reason if is_proven else "no_place_found", "message": f"From {self._now} on: {message}"}


def _going_on(problem: Problem, truck: Truck, day: Sequence[Route]) -> Truck | None:
    """Return the type of one vehicle that has driven the trips of `day`, or None if it can make no other."""
    hub, back_at, rule = day[-1].end_hub, day[-1].arrival_minute, breaks_of(problem)
    # The methods can bring a vehicle back only to the hub at which they start it.
    is_away = truck.returns_home and hub != day[0].start_hub
    if len(day) >= truck.max_trips or is_away or hub in (problem.unavailable_hubs or ()):
        return None

    starts, ends = shift_minutes(problem, truck)
    ends = min(ends, first_loading(day) + (truck.max_shift_hours or math.inf) * 60, LAST_MINUTE)
    driving = (problem.max_driving_hours or math.inf) * 60 - math.fsum(trip.driving_minutes for trip in day)
    km = (truck.range_km or math.inf) - math.fsum(trip.distance_km for trip in day)
    # The methods start every driver rested, so one who may need a break takes it first.
    may_need_break = driving_since_break(day) + min(driving, ends - back_at) > rule.after_driving
    starts = max(starts, back_at + (rule.minutes if may_need_break else 0))
    # They also know one driving limit for all. A range says the same at one speed, and time on duty is never shorter.
    hours_on_duty = None
    if problem.duration_minutes is None:
        km = min(km, driving * problem.speed_kmh / 60)
    elif driving < ends - starts:
        hours_on_duty = driving / 60
    if math.ceil(starts) > math.floor(ends) or min(km, driving) <= TOLERANCE:
        return None
    left = {
        "max_trips": truck.max_trips - len(day),
        "shift": (clock_text(math.ceil(starts)), clock_text(math.floor(ends))),
        "max_shift_hours": hours_on_duty,
        "range_km": km if math.isfinite(km) else None,
    }
    return truck.model_copy(update=left | {"count": 1, "hub": hub, "fixed_cost": 0.0, "vehicle_names": None})
