"""Which vehicles stand at which hub in the morning, and which of them can drive a route from there."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from solvers.kept_trips import KeptTrips
from solvers.plan import RouteOutline
from solvers.problem import Problem
from solvers.vehicles import free_numbers, vehicle_days


class StartingPlaces:
    """The `vehicle_starts` of `problem`, for the vehicles that are free to begin a day."""

    def __init__(self, problem: Problem, kept: KeptTrips) -> None:
        self._kept, self._trucks = kept, {truck.id: truck for truck in problem.trucks}
        self.away: dict[str, dict[int, str]] = {}
        """By truck id and vehicle number, the hub of each vehicle that does not start as its truck type says."""
        for id, by_hub in (problem.vehicle_starts or {}).items():
            taken, home = set(kept.taken_numbers.get(id, ())), self._trucks[id].hub
            pairs = sorted((n, hub) for hub, numbers in by_hub.items() if hub != home for n in numbers)
            if away := {number: hub for number, hub in pairs if number not in taken}:
                self.away[id] = away

    def others(self, truck: str) -> int:
        """Return how many vehicles of this type are free and not `away`."""
        committed = sum(id == truck for id, _ in self._kept.committed)
        return max(0, self._trucks[truck].count - committed - len(self.away.get(truck, ())))

    def numbered(self, first_trips: Sequence[RouteOutline]) -> list[RouteOutline]:
        """Return `first_trips`, in which a route without a vehicle has one that can start it, if its type has any away.

        Where there is none it has another, so that the evaluator can say where that one stands.
        """
        trips, by_type = list(first_trips), defaultdict(list)
        for index, trip in enumerate(trips):
            if trip.truck in self.away:
                by_type[trip.truck].append(index)
        for truck, indices in by_type.items():
            for index, number in zip(indices, self._numbers(truck, [trips[i] for i in indices]), strict=True):
                trips[index] = trips[index].model_copy(update={"vehicle": number})
        return trips

    def _numbers(self, truck: str, first_trips: Sequence[RouteOutline]) -> list[int]:
        away, taken = self.away[truck], self._kept.taken_numbers.get(truck, ())
        numbers: dict[int, int] = {}
        named: set[int] = set()
        for index, trip in enumerate(first_trips):
            if trip.vehicle and trip.vehicle not in named:
                named.add(numbers.setdefault(index, trip.vehicle))
        waiting = defaultdict(list)
        for number in sorted(away.keys() - named, reverse=True):
            waiting[away[number]].append(number)
        spare = self.others(truck) - len(named - away.keys() - set(taken))
        others = free_numbers([*named, *away, *taken])
        for index, trip in enumerate(first_trips):
            if index not in numbers and waiting[trip.start_hub]:
                numbers[index] = waiting[trip.start_hub].pop()
            elif index not in numbers and spare > 0 and self._trucks[truck].hub in (None, trip.start_hub):
                numbers[index], spare = next(others), spare - 1
        elsewhere = iter(sorted(number for some in waiting.values() for number in some))
        return [numbers.get(index) or next(elsewhere, None) or next(others) for index in range(len(first_trips))]

    def fitted(self, routes: Sequence[RouteOutline]) -> list[RouteOutline]:
        """Return `routes` with other vehicles for those that do not stand where their day begins, as far as they go."""
        days = [day for day in vehicle_days(routes) if routes[day[0]].truck in self.away]
        spare, first_trips = Counter({truck: self.others(truck) for truck in self.away}), []
        for trip in (routes[day[0]] for day in days):
            if trip.vehicle in self.away[trip.truck]:
                stays = self.away[trip.truck][trip.vehicle] == trip.start_hub
            elif not (stays := (trip.truck, trip.vehicle) in self._kept.days) and trip.vehicle:
                is_free = trip.vehicle not in self._kept.taken_numbers.get(trip.truck, ())
                stays = is_free and spare[trip.truck] > 0 and self._trucks[trip.truck].hub in (None, trip.start_hub)
                spare[trip.truck] -= stays
            first_trips.append(trip if stays else trip.model_copy(update={"vehicle": None}))
        changed = list(routes)
        for day, first in zip(days, self.numbered(first_trips), strict=True):
            for index in day:
                changed[index] = routes[index].model_copy(update={"vehicle": first.vehicle})
        return changed

    def overused(self, first_trips: Sequence[RouteOutline]) -> Iterator[tuple[str, int]]:
        """Yield each truck id of which `first_trips` use too many vehicles that are not away, with that number."""
        used = Counter(t.truck for t in first_trips if t.truck in self.away and t.vehicle not in self.away[t.truck])
        return ((truck, count) for truck, count in used.items() if count > self.others(truck))
