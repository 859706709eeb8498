"""The day of each vehicle of a stored plan. In a plan of version 1.0.0, every route is a vehicle's whole day."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from solvers import Route, tidy, vehicle_days


class Workday(NamedTuple):
    """One vehicle's trips in the order of driving, with their route numbers."""

    numbers: list[int]
    trips: list[Route]

    @property
    def start_minute(self) -> float:
        return start_minute(self.trips[0])

    @property
    def end_minute(self) -> float:
        return self.trips[-1].arrival_minute

    @property
    def distance_km(self) -> float:
        return tidy(math.fsum(trip.distance_km for trip in self.trips))

    @property
    def driving_minutes(self) -> float:
        return tidy(math.fsum(trip.driving_minutes for trip in self.trips))


class TruckType(Protocol):
    """A truck type, as it is stored or as a problem has it."""

    @property
    def max_trips(self) -> int: ...
    @property
    def vehicle_names(self) -> Sequence[str] | None: ...


def tells_vehicles_apart(truck: TruckType) -> bool:
    """Return whether a plan with this type may show its vehicles, as they have names or may make second trips."""
    return bool(truck.vehicle_names) or truck.max_trips > 1


def workdays(routes: Mapping[int, Route]) -> list[Workday]:
    """Return the day of each vehicle that drives any of `routes`, which are given by their numbers."""
    numbers, trips = list(routes), list(routes.values())
    return [Workday([numbers[i] for i in day], [trips[i] for i in day]) for day in vehicle_days(trips)]


def start_minute(route: Route) -> float:
    """Return when the work of `route` begins, which is with its loading."""
    return route.departure_minute if route.loading_minute is None else route.loading_minute


def duty_minutes(route: Route) -> float:
    """Return the part of its vehicle's day that falls to `route`."""
    return route.arrival_minute - route.departure_minute if route.duty_minutes is None else route.duty_minutes


def duty_hours(routes: Iterable[Route]) -> float:
    """Return the hours from each vehicle's first loading to its last arrival, added up."""
    return tidy(math.fsum(map(duty_minutes, routes)) / 60)
