"""Works out one vehicle's day: the times, loads and costs of its trips, and the rules that they break."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solvers.fields import TOLERANCE, clock_minutes, clock_text, tidy
from solvers.kept_trips import driving_since_break, first_loading
from solvers.loads import leg_loads, peak_sizes
from solvers.plan import Break, Route, RouteOutline, Stop
from solvers.problem import Hub, Problem, Retailer, Truck
from solvers.timetable import (
    Call,
    CallTimes,
    breaks_of,
    make_timetable,
    shift_minutes,
    span_minutes,
    window_minutes,
)


class Trip(NamedTuple):
    """A route's outline with the records that it names, and the km and minutes of its legs."""

    outline: RouteOutline
    start_hub: Hub
    retailers: list[Retailer]
    """With products, each has the sizes and the required features of the items at its stop."""
    end_hub: Hub
    km: list[float]
    minutes: list[float]
    is_drivable: bool
    """If not, the legs that cannot be driven count as 0."""


class Fault(NamedTuple):
    """A broken rule. `trip` is an index into the vehicle's trips, and `text` continues "Route 3"."""

    trip: int
    rule: str
    text: str


def calls_of(problem: Problem, truck: Truck, trip: Trip) -> list[Call]:
    """Return the calls of `trip`: its loading, its stops and its end."""
    (shift_start, shift_end), (opens, closes) = shift_minutes(problem, truck), span_minutes(trip.start_hub.window)
    now = clock_minutes(problem.under_way.now) if problem.under_way else 0.0
    earliest = max([shift_start, opens, now, *(clock_minutes(shop.ready) for shop in trip.retailers if shop.ready)])
    return [
        Call(0.0, trip.start_hub.loading_minutes, ((earliest, closes),)),
        *(
            Call(minutes, shop.service_minutes, window_minutes(shop))
            for shop, minutes in zip(trip.retailers, trip.minutes, strict=False)
        ),
        Call(trip.minutes[-1], 0.0, ((0.0, min(shift_end, span_minutes(trip.end_hub.window)[1])),)),
    ]


def timetable_after(problem: Problem, kept: Sequence[Route], trips: Sequence[Sequence[Call]]) -> list[list[CallTimes]]:
    """Return the timetable of the `trips` that a vehicle makes after its `kept` ones, which may be none."""
    rule = breaks_of(problem)
    if not kept:
        return make_timetable(trips, rule)
    # One leg with fixed times stands for the kept trips. It leaves the driver as tired as they do.
    back_at, driving = kept[-1].arrival_minute, min(driving_since_break(kept), rule.after_driving)
    leg = [Call(0.0, 0.0, ((back_at - driving, back_at - driving),)), Call(driving, 0.0, ((0.0, math.inf),))]
    return make_timetable([leg, *trips], rule)[1:]


class Duty:
    """The day of vehicle number `vehicle` of the type `truck`. `routes` are its `trips`, worked out.

    They follow its `kept` trips, which are not judged, but count towards the limits of its day.
    """

    def __init__(
        self, problem: Problem, truck: Truck, vehicle: int, trips: Sequence[Trip], kept: Sequence[Route] = ()
    ) -> None:
        self.problem, self.truck, self.vehicle, self.trips, self.kept = problem, truck, vehicle, trips, kept
        self.timetable = timetable_after(problem, kept, [calls_of(problem, truck, trip) for trip in trips])
        self.routes = [self._describe(index) for index in range(len(trips))]

    def faults(self) -> Iterator[Fault]:
        """Yield the rules that single trips break, and then those that the day breaks as a whole."""
        for index, (trip, route, times) in enumerate(zip(self.trips, self.routes, self.timetable, strict=True)):
            for faults in (self._load_faults(trip, route), self._hub_faults(trip), self._time_faults(trip, times)):
                for rule, text in faults:
                    yield Fault(index, rule, text)
        yield from self._sequence_faults()
        for rule, text in self._limit_faults():
            yield Fault(len(self.trips) - 1, rule, text)

    def _describe(self, index: int) -> Route:
        truck, trip, (loading, *calls, end) = self.truck, self.trips[index], self.timetable[index]
        carbon_cost_per_km = truck.co2_kg_per_km / 1000 * self.problem.carbon_price
        cost_per_km, outline, loads = truck.cost_per_km + carbon_cost_per_km, trip.outline, leg_loads(trip.outline)
        stops = tuple(
            Stop(
                retailer=stop.retailer,
                delivery=stop.delivery,
                pickup=stop.pickup,
                deliveries=stop.deliveries,
                arrival=clock_text(call.arrival),
                service_start=clock_text(call.start),
                departure=clock_text(call.departure),
                arrival_minute=tidy(call.arrival),
                service_start_minute=tidy(call.start),
                departure_minute=tidy(call.departure),
                wait_minutes=tidy(call.start - call.arrival),
                load_after=tidy(load),
                leg_km=tidy(leg_km),
                leg_cost=tidy(leg_km * cost_per_km),
            )
            for stop, call, load, leg_km in zip(outline.stops, calls, loads[1:], trip.km[:-1], strict=True)
        )
        earlier = len(self.kept) + index
        distance, duty_minutes = math.fsum(trip.km), end.start - (loading.arrival if earlier else loading.start)
        fixed_cost, time_cost = 0.0 if earlier else truck.fixed_cost, duty_minutes / 60 * truck.cost_per_hour
        sizes = peak_sizes(outline.stops, trip.retailers, truck)
        return Route(
            truck=outline.truck,
            vehicle=self.vehicle,
            vehicle_name=truck.name_of(self.vehicle),
            trip=earlier + 1,
            start_hub=outline.start_hub,
            end_hub=outline.end_hub,
            stops=stops,
            loading_minute=tidy(loading.start),
            departure=clock_text(loading.departure),
            arrival=clock_text(end.start),
            departure_minute=tidy(loading.departure),
            arrival_minute=tidy(end.start),
            breaks=self._breaks(index),
            driving_minutes=tidy(math.fsum(trip.minutes)),
            duty_minutes=tidy(duty_minutes),
            capacity=truck.capacity,
            capacities=truck.capacities,
            delivery=tidy(loads[0]),
            pickup=tidy(loads[-1]),
            peak_load=tidy(max(loads)),
            peak_sizes={measure: tidy(size) for measure, size in sizes.items()} or None,
            distance_km=tidy(distance),
            last_leg_km=tidy(trip.km[-1]),
            co2_kg=tidy(distance * truck.co2_kg_per_km),
            transport_cost=tidy(distance * truck.cost_per_km),
            fixed_cost=fixed_cost,
            time_cost=tidy(time_cost),
            carbon_cost=tidy(distance * carbon_cost_per_km),
            cost=tidy(distance * cost_per_km + fixed_cost + time_cost),
        )

    def _breaks(self, index: int) -> tuple[Break, ...]:
        if not (rule := self.problem.break_rule):
            return ()
        starts = (start for call in self.timetable[index] for start in call.breaks)
        return tuple(Break(start_minute=tidy(start), minutes=rule.minutes) for start in starts)

    def _load_faults(self, trip: Trip, route: Route) -> Iterator[tuple[str, str]]:
        truck = self.truck
        if not trip.is_drivable:
            yield "unreachable", "uses a leg that cannot be driven"
        if not route.stops:
            yield "empty", "has no stop"
        if route.peak_load > truck.capacity + TOLERANCE:
            yield "capacity", f"carries {route.peak_load:g} on a truck for {truck.capacity:g}"
        for measure, size in (route.peak_sizes or {}).items():
            if size > (limit := (truck.capacities or {}).get(measure, math.inf)) + TOLERANCE:
                yield "capacity", f"carries {size:g} {measure} on a truck for {limit:g} {measure}"
        for stop, retailer in zip(route.stops, trip.retailers, strict=True):
            if (
                min(stop.delivery, stop.pickup, *(stop.deliveries or {}).values()) < 0
                or stop.delivery + stop.pickup == 0
            ):
                yield "empty", f"has an empty or negative quantity at {_name(retailer)}"
            if retailer.requires and (missing := truck.lacks(retailer.requires)):
                yield "features", f"serves {_name(retailer)} with a truck that lacks {', '.join(missing)}"

    def _hub_faults(self, trip: Trip) -> Iterator[tuple[str, str]]:
        problem = self.problem
        if problem.unavailable_hubs:
            for id, hub in sorted({trip.start_hub.id: trip.start_hub, trip.end_hub.id: trip.end_hub}.items()):
                if id in problem.unavailable_hubs:
                    yield "unavailable_hub", f"uses {_name(hub)}, which is unavailable"
        if problem.network == "closed" and trip.end_hub is not trip.start_hub:
            yield "network", f"must end where it began, at {_name(trip.start_hub)}"

    def _time_faults(self, trip: Trip, times: Sequence[CallTimes]) -> Iterator[tuple[str, str]]:
        loading, *calls, end = times
        if loading.is_late_by > TOLERANCE:
            yield "hub_hours", f"begins loading at {clock_text(loading.start)}, after {_name(trip.start_hub)} closes"
        if end.is_late_by > TOLERANCE:
            for rule, span, what in (
                ("day", self.problem.day, "the working day"),
                ("shift", self.truck.shift, "its truck's shift"),
                ("hub_hours", trip.end_hub.window, f"{_name(trip.end_hub)} closes"),
            ):
                if end.start > span_minutes(span)[1] + TOLERANCE:
                    yield rule, f"ends at {clock_text(end.start)}, after {what}"
        for call, retailer in zip(calls, trip.retailers, strict=True):
            if call.is_late_by > TOLERANCE:
                yield "window", f"reaches {_name(retailer)} at {clock_text(call.start)}, after its window"

    def _sequence_faults(self) -> Iterator[Fault]:
        problem, truck, day = self.problem, self.truck, [*self.kept, *self.routes]
        first, name = day[0].start_hub, self._hub_name
        if not self.kept and (stands_at := problem.start_of(truck, self.vehicle)) not in (None, first):
            yield Fault(0, "home_hub", f"starts at {name(first)}, but its truck stands at {name(stands_at or '')}")
        if self.vehicle in (problem.reserved_vehicles or {}).get(truck.id, ()):
            yield Fault(0, "vehicle", f"uses {vehicle_name(truck, self.vehicle)}, which is not available")
        elif problem.under_way and self.vehicle in (problem.under_way.broken_down or {}).get(truck.id, ()):
            yield Fault(0, "broken_down", f"uses {vehicle_name(truck, self.vehicle)}, which has broken down")
        for place in range(max(1, len(self.kept)), len(day)):
            index = place - len(self.kept)
            if place >= truck.max_trips:
                yield Fault(index, "trips", f"is trip {place + 1} of a truck that may make {truck.max_trips}")
            if (start := day[place].start_hub) != (before := day[place - 1].end_hub):
                yield Fault(index, "next_trip", f"starts at {name(start)}, but the trip before ends at {name(before)}")
        if truck.returns_home and day[-1].end_hub != first:
            yield Fault(len(self.trips) - 1, "returns_home", f"must bring its truck back to {name(first)}")

    def _hub_name(self, id: str) -> str:
        return next((_name(hub) for hub in self.problem.hubs if hub.id == id), id)

    def _limit_faults(self) -> Iterator[tuple[str, str]]:
        truck, routes, driving_limit = self.truck, [*self.kept, *self.routes], self.problem.max_driving_hours
        in_all = " with the trips before it" if routes[1:] else ""
        if truck.range_km and (km := sum(route.distance_km for route in routes)) > truck.range_km + TOLERANCE:
            yield "range", f"is {km:.1f} km long{in_all}, but its truck's range is {truck.range_km:g} km"
        if driving_limit and (minutes := sum(r.driving_minutes for r in routes)) > driving_limit * 60 + TOLERANCE:
            yield "driving_limit", f"drives {minutes / 60:.2f} h of {driving_limit:g} allowed{in_all}"
        on_duty = self.timetable[-1][-1].start - (first_loading(self.kept) if self.kept else self.timetable[0][0].start)
        if truck.max_shift_hours and on_duty > truck.max_shift_hours * 60 + TOLERANCE:
            yield "shift_hours", f"is on duty for {on_duty / 60:.2f} h of {truck.max_shift_hours:g} allowed{in_all}"


def vehicle_name(truck: Truck, vehicle: int) -> str:
    """Return what a message calls the vehicle with this number."""
    return truck.name_of(vehicle) or f"vehicle {vehicle} of {truck.name or truck.id}"


def _name(site: Hub | Retailer) -> str:
    return site.name or site.id
