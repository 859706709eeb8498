"""A day whose vehicles have their own starts, as an ordinary problem that every method can plan."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

from solvers.kept_trips import KeptTrips, by_truck
from solvers.pipeline.derived import unused_id
from solvers.plan import RouteOutline
from solvers.problem import Problem, Truck
from solvers.products import Catalog
from solvers.starting_places import StartingPlaces
from solvers.under_way import VehicleKey

RouteT = TypeVar("RouteT", bound=RouteOutline)


class Stationed:
    """The day `whole` as `problem`, which has no `vehicle_starts`, but a truck type for each place where some stand.

    Every plan of `problem` is one of `whole` at the same cost, and if `is_exact`, the reverse holds too. `locked` are
    routes of `whole` that stay as they are, each with its `vehicle`.
    """

    def __init__(self, whole: Problem, locked: Sequence[RouteOutline] = ()) -> None:
        self.problem, self.is_exact = whole, True
        """It is not exact in a balanced network, where two vehicles of one type could trade their hubs."""
        self.types: dict[str, str] = {}
        """By the id of each new truck type, that of the type whose vehicles it has."""
        self._inner: dict[VehicleKey, VehicleKey] = {}
        self._outer: dict[VehicleKey, VehicleKey] = {}
        self._places: StartingPlaces | None = None
        if not whole.vehicle_starts:
            return
        kept = KeptTrips(whole, Catalog(whole.products))
        self._places = StartingPlaces(whole, kept)
        busy = by_truck(kept.committed | {(route.truck, route.vehicle or 0) for route in locked if route.vehicle})
        self._ids, trucks = {truck.id for truck in whole.trucks}, list[Truck]()
        for truck in whole.trucks:
            reserved_numbers = (whole.reserved_vehicles or {}).get(truck.id, ())
            trucks += self._parted(truck, set(busy.get(truck.id, ())).difference(reserved_numbers))
        self._outer = {inner: outer for outer, inner in self._inner.items()}

        reserved = {(id, n) for id, numbers in (whole.reserved_vehicles or {}).items() for n in numbers}
        changes = {"trucks": tuple(trucks), "reserved_vehicles": by_truck(reserved | self._inner.keys()) or None}
        if under_way := whole.under_way:
            broken = by_truck(self._inner.get(key, key) for key in under_way.broken_vehicles) or None
            facts = {"trips": tuple(_renamed(under_way.trips, self._inner)), "broken_down": broken}
            whole = whole.model_copy(update={"under_way": under_way.model_copy(update=facts)})
        self.problem = whole.model_copy(update=changes | {"vehicle_starts": None})

    def _parted(self, truck: Truck, busy: set[int]) -> list[Truck]:
        """Return `truck` with the vehicles that start as it says, and a type for each other place."""
        assert self._places is not None
        if not (away := self._places.away.get(truck.id)):
            return [truck]
        groups: dict[str | None, list[int]] = defaultdict(list)
        for number in sorted(away.keys() | busy):
            # Those whose start is settled stay together, so that they can balance each other.
            groups[None if number in busy else away[number]].append(number)
        types = [truck.model_copy(update={"count": max(0, truck.count - len(away.keys() | busy))})]
        for hub, numbers in groups.items():
            id = unused_id(f"{truck.id} from {hub or 'its start'}", self._ids)
            self.types[id] = truck.id
            self._inner |= {(truck.id, number): (id, place) for place, number in enumerate(numbers, 1)}
            names = tuple(filter(None, map(truck.name_of, numbers))) or None
            changes = {"id": id, "name": truck.name or truck.id, "count": len(numbers), "vehicle_names": names}
            types.append(truck.model_copy(update=changes | {"hub": hub}))
        places = bool(types[0].count) + sum(hub is not None for hub in groups)
        if self.problem.network == "balanced" and not truck.returns_home and places > 1:
            self.is_exact = False
        return types

    def inward(self, routes: Sequence[RouteOutline]) -> list[RouteOutline]:
        """Return `routes` of the whole day as routes of `problem`.

        One without a vehicle, or whose vehicle stands elsewhere, gets one that stands at its start, if there is any.
        """
        return _renamed(self._places.fitted(routes), self._inner) if self._places else list(routes)

    def outward(self, routes: Sequence[RouteT]) -> list[RouteT]:
        """Return `routes` of `problem` as routes of the whole day."""
        changed = []
        for route in _renamed(routes, self._outer):
            # Without a number that its type knows, the evaluator finds it a vehicle that stands at its start.
            unknown = {"truck": self.types.get(route.truck), "vehicle": None}
            changed.append(route.model_copy(update=unknown) if route.truck in self.types else route)
        return changed


def _renamed(routes: Iterable[RouteT], vehicles: dict[VehicleKey, VehicleKey]) -> list[RouteT]:
    keys = ((route, vehicles.get((route.truck, route.vehicle or 0))) for route in routes)
    return [route.model_copy(update={"truck": key[0], "vehicle": key[1]}) if key else route for route, key in keys]
