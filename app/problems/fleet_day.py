"""Which vehicles of each truck type are free on a day, and which are absent or work for another cluster."""

import datetime as dt
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.absences.service import absences_on
from app.data.clusters.names import scope_in_words
from app.data.network.models import TruckRow
from app.data.overnight.following import numbers_used
from app.data.overnight.matching import Start, match_vehicles
from app.data.overnight.places import Places, places_on, plates_of
from app.data.plans.vehicles import told_apart, vehicle_label
from app.data.plans.workdays import workdays
from app.problems.reservations import Reserved, Vehicle, vehicles_of
from solvers import Route, UnderWay, by_truck, vehicle_days, vehicles_used


class FleetDay:
    """The fleet of one day, less the absent trucks and what other clusters have `reserved`.

    A vehicle with a name is known by that name, because its number changes when the list of names is edited.
    For a plan that is `under_way`, the trips that have begun need no vehicle, and keep theirs.
    """

    def __init__(self, session: Session, date: dt.date, reserved: Reserved, under_way: UnderWay | None = None) -> None:
        self._session, self._date = session, date
        self._begun = under_way.days if under_way else {}
        self._broken = under_way.broken_vehicles if under_way else set()
        self.trucks = {truck.id: truck for truck in session.scalars(select(TruckRow))}
        self._reserved, absences = reserved, absences_on(session, date)
        self.absent = {truck: away.count for truck, away in absences.items()}
        self._numbers = {(id, name): n for id, truck in self.trucks.items() for name, n in plates_of(truck).items()}
        self.told_apart = told_apart(self.trucks.values())
        self._taken: dict[str, dict[int, str]] = defaultdict(dict)
        """For each truck id, the numbers that are not free, each with the reason."""
        for vehicle, cluster in reserved.vehicles.items():
            if number := self._number_today(vehicle):
                self._taken[vehicle.truck][number] = f"is in the approved plan for {scope_in_words(cluster)}"
        for truck, away in absences.items():
            for number in filter(None, (self._numbers.get((truck, name)) for name in away.vehicles)):
                self._taken[truck][number] = "is unavailable that day"

    @cached_property
    def places(self) -> Places | None:
        """Where each vehicle stands that is not known to be absent or taken, or None unless trucks stay overnight."""
        if (places := places_on(self._session, self._date, self.trucks.values())) is None:
            return None
        used = numbers_used(self._session, self._date, set(self._reserved.retailers.values()))
        for id, vehicles in places.items():
            for number in self._taken[id] if id in self.told_apart else used.get(id, ()):
                vehicles.pop(number, None)
        return places

    def misplaced(self, routes: Mapping[int, Route], hub_names: Mapping[str, str]) -> list[str]:
        """Return a sentence for each of `routes`, given by their numbers, whose vehicle does not stand at its start."""
        if self.places is None:
            return []
        first_trips: dict[str, dict[int, Route]] = defaultdict(dict)
        for day in workdays(routes):
            first_trips[day.trips[0].truck][day.numbers[0]] = day.trips[0]
        found = {}
        for id in first_trips.keys() & self.places.keys():
            hubs, trips = {number: place.hub for number, place in self.places[id].items()}, first_trips[id]
            numbers = match_vehicles(hubs, [self._start_of(trip, hubs) for trip in trips.values()])
            for (route, trip), number in zip(trips.items(), numbers, strict=True):
                if self.has_begun(trip) or (number and hubs[number] in (None, trip.start_hub)):
                    continue
                name = self.trucks[id].name or id
                cause = f"no {name} is left there"
                if number and (stands_at := hubs[number]):
                    cause = f"{vehicle_label(trip, name)} stands at {hub_names[stands_at]}"
                found[route] = f"Route {route} starts at {hub_names[trip.start_hub]}, but {cause} that morning."
        return [found[route] for route in sorted(found)]

    def _start_of(self, first_trip: Route, free: Container[int | None]) -> Start:
        number = self._number_today(vehicle) if (vehicle := Vehicle.of(first_trip)) else None
        return Start(number, first_trip.start_hub, is_fixed=first_trip.truck in self.told_apart and number in free)

    def left(self, truck: str) -> int:
        """Return how many vehicles of the type with this id are free."""
        return self._reserved.trucks_left(self.trucks[truck], self.absent)

    def reserved_vehicles(self, trucks: Iterable[TruckRow]) -> dict[str, list[int]] | None:
        """Return the `reserved_vehicles` of a problem that has these types."""
        ids = (truck.id for truck in trucks if truck.id in self.told_apart)
        return {id: sorted(self._taken[id]) for id in ids if self._taken[id]} or None

    def shortages(self, routes: Sequence[Route]) -> dict[str, str]:
        """Return a sentence for each truck id of which `routes` need more vehicles than are free."""
        found = {}
        for id, used in vehicles_used(routes).items():
            if id in self.trucks and used > (left := self.left(id)):
                elsewhere = self._reserved.trucks[id]
                away = {"unavailable": self.absent.get(id, 0), "in the approved plans of other clusters": elsewhere}
                where = ", ".join(f"{count:,} {place}" for place, count in away.items() if count)
                supply = f"that day has {left:,} left ({where})" if where else f"the fleet now has {left:,}"
                found[id] = f"It uses {used:,} of the truck {self.trucks[id].name or id}, and {supply}."
        return found

    def not_free(self, routes: Sequence[Route]) -> dict[Vehicle, str]:
        """Return the vehicles of `routes` that cannot be had, each with the reason, worded to follow its name."""
        found = {}
        for vehicle in vehicles_of([r for r in routes if r.truck in self.told_apart and not self.has_begun(r)]):
            number = self._number_today(vehicle)
            if why := self._taken[vehicle.truck].get(number) if number else "is no longer in the fleet":
                found[vehicle] = why
        return found

    def has_begun(self, route: Route) -> bool:
        return (route.trip or 1) <= len(self._begun.get((route.truck, route.vehicle or 0), ()))

    def out_of_fleet(self, routes: Sequence[Route]) -> dict[str, tuple[int, ...]]:
        """Return, by truck id, the vehicles that have begun `routes` or broken down, and are not among those `left`."""
        idle = {(truck, n): Vehicle(truck=truck, number=n, name=None) for truck, n in self._broken}
        vehicles = idle | {(v.truck, v.number): v for v in vehicles_of([r for r in routes if self.has_begun(r)])}
        numbers = {key: self._number_today(vehicle) for key, vehicle in vehicles.items()}
        ahead = {(route.truck, route.vehicle) for route in routes if not self.has_begun(route)}
        return by_truck(key for key, n in numbers.items() if key not in ahead and (not n or n in self._taken[key[0]]))

    def irreplaceable(self, routes: Sequence[Route]) -> dict[Vehicle, str]:
        """Return those of `not_free` that have begun their day, so that no other can stand in for them."""
        return {each: why for each, why in self.not_free(routes).items() if (each.truck, each.number) in self._begun}

    def stand_ins(self, routes: Sequence[Route], last_resort: Iterable[tuple[str, int]]) -> dict[Vehicle, Vehicle]:
        """Return a free vehicle of the same type for each vehicle of `routes` that cannot be had, as far as they go.

        Those in `last_resort`, given as pairs of truck id and number, are chosen only if no other is free.
        """
        stuck, avoided = self.irreplaceable(routes), set(last_resort)
        wanted = [vehicle for vehicle in self.not_free(routes) if vehicle not in stuck]
        kept = [vehicle for vehicle in vehicles_of(routes) if vehicle not in wanted]
        in_use = {(vehicle.truck, self._number_today(vehicle)) for vehicle in kept} | self._broken
        own_numbers = {(vehicle.truck, vehicle.number) for vehicle in kept} | self._broken

        def free(truck: TruckRow, *, is_avoided: bool) -> Iterator[int]:
            for number in range(1, truck.count + 1):
                key = truck.id, number
                if number not in self._taken[truck.id] and key not in in_use and (key in avoided) == is_avoided:
                    yield number

        def best(truck: TruckRow, hub: str) -> int | None:
            numbers = chain(free(truck, is_avoided=False), free(truck, is_avoided=True))
            if self.places is None:
                return next(numbers, None)
            places = self.places[truck.id]
            able = (number for number in numbers if places[number].hub in (None, hub))
            return min(able, key=lambda number: places[number].hub is None, default=None)

        found, hubs = {}, {Vehicle.of(routes[day[0]]): routes[day[0]].start_hub for day in vehicle_days(routes)}
        for vehicle in wanted:
            if (truck := self.trucks.get(vehicle.truck)) and (number := best(truck, hubs[vehicle])):
                in_use.add((truck.id, number))
                names = truck.vehicle_names or ()
                name = names[number - 1] if number <= len(names) else None
                # After the names were reordered, another vehicle of the plan may still go by this number.
                while (truck.id, number) in own_numbers:
                    number += 1
                own_numbers.add((truck.id, number))
                found[vehicle] = Vehicle(truck=truck.id, number=number, name=name)
        return found

    def _number_today(self, vehicle: Vehicle) -> int | None:
        """Return the number that `vehicle` has in the fleet as it is now, or None if it is no longer part of it."""
        truck = self.trucks.get(vehicle.truck)
        if truck and vehicle.name and truck.vehicle_names:
            return self._numbers.get((truck.id, vehicle.name))
        return vehicle.number if truck and vehicle.number <= truck.count else None
