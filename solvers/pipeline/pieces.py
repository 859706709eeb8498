"""Cuts orders into many small pieces, so that a search for routes also decides how the orders are split."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from solvers.arrays.instance import Instance, Tour
from solvers.fields import TOLERANCE, tidy
from solvers.loads import room_for
from solvers.problem import Problem
from solvers.shares import common_step
from solvers.visits import Visit

PIECES_OF_A_SMALL_DAY, PIECES_OF_A_LARGE_DAY = 60, 1_200
FEWEST_PIECES = 6
"""A quantity is cut into at least so many pieces, or not at all: fewer could make up too few different amounts."""


class Layout:
    """Vehicles' days whose stops have quantities, and what is left of each order. It can be cut into any pieces."""

    def __init__(self, instance: Instance, tours: Iterable[Tour]) -> None:
        self.hub_count, self.stops = instance.hub_count, list[Visit]()
        self.tours = [self._with_whole_stops(instance, tour) for tour in tours]
        """Their nodes count on from the hubs into `stops`."""
        left = {number: (shop.delivery, shop.pickup) for number, shop in enumerate(instance.problem.retailers)}
        for retailer, delivery, pickup, *_ in self.stops:
            left[retailer] = left[retailer][0] - delivery, left[retailer][1] - pickup
        self.left = {
            retailer: Visit(retailer, tidy(max(0.0, rest[0])), tidy(max(0.0, rest[1])))
            for retailer, rest in left.items()
            if max(rest) > TOLERANCE
        }

    def _with_whole_stops(self, instance: Instance, tour: Tour) -> Tour:
        calls = []
        for hub, nodes, _ in tour.trips:
            calls.append(hub)
            visits = (instance.visits[node - self.hub_count] for node in nodes)
            for retailer, group in groupby(visits, lambda visit: visit.retailer):
                deliveries, pickups = zip(*((piece.delivery, piece.pickup) for piece in group), strict=True)
                calls.append(self.hub_count + len(self.stops))
                self.stops.append(Visit(retailer, tidy(math.fsum(deliveries)), tidy(math.fsum(pickups))))
        return instance.tour_of(tour.truck, [*calls, tour.end_hub], tour.cost)

    @property
    def split_orders(self) -> set[int]:
        """The retailers that get several stops, or a part of their order."""
        seen, split = set(self.left), set()
        for stop in self.stops:
            if stop.retailer in seen:
                split.add(stop.retailer)
            seen.add(stop.retailer)
        return split

    def tours_of(self, instance: Instance, nodes_by_stop: Sequence[Sequence[int]]) -> list[Tour]:
        """Return the tours in `instance`, in which each stop has become the given nodes. Empty trips are dropped."""
        tours = []
        for tour in self.tours:
            trips = [
                [hub, *(node for stop in stops for node in nodes_by_stop[stop - self.hub_count])]
                for hub, stops, _ in tour.trips
            ]
            if calls := [node for trip in trips if trip[1:] for node in trip]:
                tours.append(instance.tour_of(tour.truck, [*calls, tour.end_hub], tour.cost))
        return tours


class Cutter:
    """Cuts the quantities of `problem` in the largest steps that divide its orders, capacities and stocks."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.trucks = problem, [truck for truck in problem.trucks if truck.count]
        orders = (quantity for shop in problem.retailers for quantity in (shop.delivery, shop.pickup))
        self.step = common_step([*orders, *(t.capacity for t in self.trucks), *(h.stock or 0 for h in problem.hubs)])
        self.fleet_capacity = sum(truck.capacity * truck.count * truck.max_trips for truck in self.trucks)

    def cut(self, loads: Mapping[int, Visit]) -> dict[int, list[Visit]]:
        """Return the pieces of each of `loads`. Where they would be too many, the last loads stay in one piece."""
        quantities = sum(bool(load.delivery) + bool(load.pickup) for load in loads.values())
        count, budget = max(FEWEST_PIECES, PIECES_OF_A_SMALL_DAY // max(1, quantities)), PIECES_OF_A_LARGE_DAY
        pieces = {}
        for key, load in loads.items():
            pieces[key] = self._pieces(load, count, budget) if budget > 0 else [load._replace(is_piece=True)]
            budget -= len(pieces[key])
        return pieces

    def smallest_piece(self, load: Visit) -> Visit:
        """Return one step of the delivery of `load`, or of its pickup if it has no delivery."""
        delivery = min(self.step, load.delivery)
        return Visit(load.retailer, delivery, 0.0 if delivery else min(self.step, load.pickup))

    def _pieces(self, load: Visit, count: int, budget: int) -> list[Visit]:
        order = self.problem.retailers[load.retailer]
        rooms = [room_for(truck, order) for truck in self.trucks if not truck.lacks(order.requires or ())]
        deliveries, pickups = (
            self._amounts(quantity, [room[side] for room in rooms], count, budget)
            for side, quantity in enumerate((load.delivery, load.pickup))
        )
        # The deliveries come off before the pickups go on, which keeps the load as low as at one stop.
        pairs = [*((amount, 0.0) for amount in deliveries), *((0.0, amount) for amount in pickups)]
        return [Visit(load.retailer, *pair, is_piece=True) for pair in pairs]

    def _amounts(self, quantity: float, rooms: Sequence[float], count: int, budget: int) -> list[float]:
        """Return about `count` amounts that add up to `quantity`: halves of halves, then equal ones, then any rest.

        The equal amounts fit the smallest truck, which may take up to `budget` of them. `rooms` are the trucks' limits.
        """
        steps = math.floor(min(quantity, self.fleet_capacity) / self.step + 1e-9)
        if steps <= count:
            sizes = [1] * steps
        else:
            fitting = math.floor(min(rooms, default=quantity) / self.step + 1e-9)
            equal = max(1, min(fitting, math.ceil(3 * steps / count)))
            sizes, rest = [], equal + steps % equal if steps >= 2 * equal else steps
            whole = min((steps - rest) // equal, budget)
            while rest and len(sizes) < max(FEWEST_PIECES, count // 2):
                sizes.append(math.ceil(rest / 2))
                rest -= sizes[-1]
            sizes += [equal] * whole
        amounts = [tidy(size * self.step) for size in sizes]
        remainder = tidy(quantity - math.fsum(amounts))
        return [*amounts, remainder] if remainder > TOLERANCE else amounts
