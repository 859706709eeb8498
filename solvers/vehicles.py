"""Groups a plan's routes into the days of its vehicles, and numbers the vehicles."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, filterfalse

from solvers.plan import RouteOutline


def vehicle_days(routes: Sequence[RouteOutline]) -> list[list[int]]:
    """Return the indices of `routes`, with one list for each vehicle that has its trips in the order of driving.

    A route is a vehicle of its own if it names none, or repeats the vehicle and trip of an earlier route. Trips without
    a number follow those that have one, in the order of `routes`.
    """
    days: dict[tuple[str, int], list[int]] = {}
    taken: set[tuple[str, int, int]] = set()
    for index, route in enumerate(routes):
        vehicle = route.vehicle
        if vehicle and route.trip:
            if (route.truck, vehicle, route.trip) in taken:
                vehicle = None
            else:
                taken.add((route.truck, vehicle, route.trip))
        days.setdefault((route.truck, vehicle or -index), []).append(index)
    return [
        sorted(day, key=lambda index: (not routes[index].trip, routes[index].trip)) if day[1:] else day
        for day in days.values()
    ]


def vehicles_used(routes: Sequence[RouteOutline]) -> Counter[str]:
    """Return how many vehicles of each truck type drive `routes`."""
    return Counter(routes[day[0]].truck for day in vehicle_days(routes))


def truck_surplus(routes: Iterable[RouteOutline]) -> Counter[tuple[str, str]]:
    """Return, for each pair of truck id and hub id, how many more of `routes` end there than start there."""
    surplus: Counter[tuple[str, str]] = Counter()
    for route in routes:
        surplus[route.truck, route.start_hub] -= 1
        surplus[route.truck, route.end_hub] += 1
    return surplus


def free_numbers(taken: Iterable[int]) -> Iterator[int]:
    """Return the vehicle numbers that are not `taken`, lowest first and without end."""
    return filterfalse(set(taken).__contains__, count(1))


def number_vehicles(first_trips: Sequence[RouteOutline], reserved: Mapping[str, Sequence[int]]) -> list[int]:
    """Return the number of each vehicle, given its first trip: the number that it names, or else the lowest free one.

    `reserved` has, by truck id, the numbers that are not free.
    """
    taken: dict[str, set[int]] = defaultdict(set)
    kept: list[int | None] = []
    for route in first_trips:
        kept.append(None if route.vehicle in taken[route.truck] else route.vehicle)
        taken[route.truck].add(route.vehicle or 0)
    free = {truck: free_numbers([*numbers, *reserved.get(truck, ())]) for truck, numbers in taken.items()}
    return [number or next(free[route.truck]) for number, route in zip(kept, first_trips, strict=True)]
