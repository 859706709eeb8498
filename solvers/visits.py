"""Turns orders into visits: one for most, none for an empty order, and several for one larger than every truck."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from solvers.errors import InputError, quoted
from solvers.fields import TOLERANCE, tidy
from solvers.loads import room_for, takes_whole
from solvers.problem import MAX_RETAILERS, Problem, Retailer, Truck
from solvers.shares import common_step

MAX_VISITS = 2 * MAX_RETAILERS

Load = tuple[float, float]
"""A delivery and a pickup."""


class Visit(NamedTuple):
    """One stop to be planned: a whole order, or one truckload of a split order."""

    retailer: int
    """An index into the problem's retailers."""
    delivery: float
    pickup: float
    is_required: bool = False
    """Whether the visit got a place by its priority. No number of other visits may then displace it."""
    is_piece: bool = False
    """Whether it is one of many small pieces of an order. Those that follow one another make one stop."""


def make_visits(problem: Problem) -> list[Visit]:
    """Return the visits that the orders of `problem` make, in the order of the retailers.

    Raises `InputError` if there would be more than `MAX_VISITS`.
    """
    return [Visit(number, *load) for number, load in _loads_within_limit(problem)]


def check_size(problem: Problem) -> None:
    """Raise the `InputError` that `solve` would raise if the orders of `problem` make more than `MAX_VISITS` visits.

    It only counts, keeps no visits and needs no distances. It assumes that no routes are locked.
    """
    for _ in _loads_within_limit(problem):
        pass


def _loads_within_limit(problem: Problem) -> Iterator[tuple[int, Load]]:
    """Yield the retailer's index and the load of each visit, and raise `InputError` at the first one too many."""
    unavailable = set(problem.unavailable_hubs or ())
    fleet = [truck for truck in problem.trucks if truck.count and truck.hub not in unavailable]
    fleet.sort(key=lambda truck: -truck.capacity)
    loader, count = _Loader(fleet), 0
    for number, retailer in enumerate(problem.retailers):
        for load in loader.loads_of(retailer):
            count += 1
            if count > MAX_VISITS:
                raise InputError(
                    f"splits into so many truckloads that the day passes the limit of {MAX_VISITS:,} visits; "
                    "are orders and capacities in the same unit?",
                    record=f"retailer {quoted(retailer.id)}",
                    field="delivery" if retailer.delivery >= retailer.pickup else "pickup",
                )
            yield number, load


class _Loader:
    """Cuts orders that no truck takes whole into truckloads. `fleet` has the largest trucks first."""

    def __init__(self, fleet: list[Truck]) -> None:
        self.fleet, self.trips, self.capacity = fleet, _trips(fleet), _capacity(fleet)

    def loads_of(self, order: Retailer) -> Iterable[Load]:
        """Return the loads of `order`: none if it is empty, and all of it if a truck takes that or none suits it."""
        whole = order.delivery, order.pickup
        if max(whole) <= TOLERANCE:
            return ()
        if not (order.requires or order.delivery_sizes or order.pickup_sizes):
            fits = not self.fleet or max(whole) <= self.fleet[0].capacity + TOLERANCE
            return (whole,) if fits else _split(order, self.trips, self.capacity)
        if any(takes_whole(truck, order) for truck in self.fleet):
            return (whole,)
        suited = [t for t in self.fleet if not t.lacks(order.requires or ()) and min(room_for(t, order)) > TOLERANCE]
        suited.sort(key=lambda truck: -sum(room_for(truck, order)))
        return _split(order, _trips(suited), _capacity(suited)) if suited else (whole,)


def _capacity(fleet: list[Truck]) -> float:
    return sum(truck.capacity * truck.count * truck.max_trips for truck in fleet)


def _trips(fleet: list[Truck]) -> Iterator[Truck]:
    """Yield each truck once for each trip that its type can make, so that no load is sized for a trip that is taken."""
    yield from chain.from_iterable(repeat(truck, truck.count * truck.max_trips) for truck in fleet)
    yield from repeat(fleet[-1])


def _split(order: Retailer, trips: Iterator[Truck], fleet_capacity: float) -> Iterator[Load]:
    """Yield full truckloads of `order`, and then its rest."""
    delivery, pickup, handed_out = order.delivery, order.pickup, 0.0
    while max(delivery, pickup) > TOLERANCE:
        truck = next(trips)
        room = room_for(truck, order)
        # What the whole fleet could not carry stays in one piece.
        if handed_out >= fleet_capacity or max(delivery - room[0], pickup - room[1]) <= TOLERANCE / 100:
            yield delivery, pickup
            return
        taken = _part(delivery, room[0], truck), _part(pickup, room[1], truck)
        yield taken
        delivery, pickup = tidy(delivery - taken[0]), tidy(pickup - taken[1])
        handed_out += truck.capacity


def _part(quantity: float, room: float, truck: Truck) -> float:
    """Return how much of `quantity` goes into `room`. Where another measure sets that, whole units stay whole."""
    if quantity <= room or room == truck.capacity:
        return min(quantity, room)
    step = common_step([quantity])
    return tidy(math.floor(room / step + 1e-9) * step) or room
