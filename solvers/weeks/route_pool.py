"""The routes of one day that the week can choose from: all of them on a small day, and else those that were seen."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csr_array

from solvers.arrays.instance import Instance, Tour
from solvers.arrays.modelling import build_model
from solvers.arrays.route_list import RouteList, join_lists, list_tours, select_routes, tour_at
from solvers.clock import Clock
from solvers.distances import Flags, Indices
from solvers.mip.duty_enumeration import enumerate_duties
from solvers.mip.enumeration import enumerate_routes
from solvers.mip.route_matrices import loading_hubs
from solvers.mip.size_estimate import enumeration_seconds
from solvers.plan import Route, RouteOutline, StopOutline
from solvers.vehicles import vehicle_days
from solvers.visits import Visit
from solvers.weeks.days import PlanningDay

MOST_LISTED = 150_000
"""A day with more routes than this is treated as large."""
MOST_VISITS_WITH_RULES = 14
"""With fleet rules there is no estimate of how long listing takes, so only days up to this size are tried."""
OTHER_HUBS = 3
"""A route that was seen is also offered from so many of the hubs nearest to it."""


class RoutePool:
    """The vehicles' days `listed` over the visits of `instance`. If it `is_complete`, no useful one is missing."""

    def __init__(self, day: PlanningDay, instance: Instance) -> None:
        self.day, self.instance, self.is_complete = day, instance, False
        self.listed = list_tours(instance, [])
        self._numbers: dict[Tour, int] = {}
        self._unvaried: list[Tour] = []
        self._retailers = np.array([0] * instance.hub_count + [visit.retailer for visit in instance.visits], np.int64)

    def for_stops_of(self, routes: Sequence[RouteOutline], listing: Clock) -> RoutePool:
        """Return this pool if its visits are the stops of `routes`, and else a new one whose visits are.

        That keeps cuts and splits as they are. The new pool gets all its routes, unless `listing` ends first.
        """
        numbers = self.day.evaluator.retailer_numbers
        visits = [_visit(numbers[stop.retailer], stop) for route in routes for stop in route.stops]
        if Counter(map(_key, visits)) == Counter(map(_key, self.instance.visits)):
            return self
        pool = RoutePool(self.day, Instance(self.instance.evaluator, visits))
        pool.list_all(listing)
        return pool

    def list_all(self, clock: Clock) -> bool:
        """Add every route, unless they are too many or `clock` ends first. Return whether the pool is complete."""
        instance, listed = self.instance, None
        if not instance.visit_count:
            listed = self.listed
        elif clock.is_over:
            return False
        elif instance.needs_fleet_model:
            if instance.visit_count <= MOST_VISITS_WITH_RULES:
                listed = enumerate_duties(instance, build_model(instance), clock, by_source=True)
        elif enumeration_seconds(instance, model := build_model(instance)) <= clock.seconds_left:
            listed = enumerate_routes(instance, model, clock)
        if listed is not None and len(listed.routes) <= MOST_LISTED:
            self.listed, self.is_complete = (
                join_lists([self.listed, select_routes(listed, self._allowed(listed))]),
                True,
            )
        return self.is_complete

    def add(self, routes: Sequence[Route]) -> Indices:
        """Add the vehicles' days of `routes` that make only this pool's visits, and return their numbers."""
        tours = list(self.tours(routes))
        self._unvaried += [tour for tour in tours if tour not in self._numbers]
        self._append(tours)
        return np.array([self._numbers[tour] for tour in tours], np.int64)

    def add_other_hubs(self, clock: Clock) -> None:
        """Add the routes that were seen as they would be from other hubs, unless `clock` is over."""
        if not (self.is_complete or self.day.is_tied or clock.is_over):
            self._append(self._valid([variant for tour in self._unvaried for variant in self._from_other_hubs(tour)]))
            self._unvaried = []

    def outlines(self, numbers: Indices) -> list[RouteOutline]:
        """Return the trips of the vehicles' days with these numbers."""
        tours = (tour_at(self.instance, self.listed, number) for number in numbers.tolist())
        return self.instance.outlines(sorted(tours, key=lambda tour: (tour.start_hub, tour)))

    def draws(self) -> csr_array:
        """Return what each route takes, with a column for each of the week's hubs and products."""
        instance, (_, hub_count, product_count) = self.instance, self.day.network.shape
        lines = self.day.lines([(0.0, None)] * instance.hub_count + [(v.delivery, v.items) for v in instance.visits])
        routes, hubs = loading_hubs(instance, self.listed)
        entries = lines[self.listed.stops].tocoo()
        cells = self.day.hub_numbers[hubs[entries.row]] * product_count + entries.col
        return csr_array(
            (entries.data, (routes[entries.row], cells)), (len(self.listed.routes), hub_count * product_count)
        )

    def _allowed(self, listed: RouteList) -> Flags:
        """Return which routes load each delivery at one of its retailer's sources."""
        routes, hubs = loading_hubs(self.instance, listed)
        is_foreign = np.isinf(self.day.unit_cost[self._retailers[listed.stops], self.day.hub_numbers[hubs]])
        is_foreign &= self.day.is_tied & (self.instance.delivery[listed.stops] > 0)
        return np.asarray(np.bincount(routes, is_foreign, len(listed.routes)) == 0)

    def _append(self, tours: Sequence[Tour]) -> None:
        tours = [tour for tour in dict.fromkeys(tours) if tour not in self._numbers]
        self._numbers |= {tour: number for number, tour in enumerate(tours, len(self.listed.routes))}
        self.listed = join_lists([self.listed, list_tours(self.instance, tours)])

    def tours(self, routes: Sequence[Route]) -> Iterator[Tour]:
        """Yield the vehicles' days of `routes` that make only this pool's visits."""
        instance, nodes = self.instance, defaultdict(list)
        hubs, retailers = instance.evaluator.hub_numbers, instance.evaluator.retailer_numbers
        trucks = {truck.id: number for number, truck in enumerate(instance.trucks)}
        for node, visit in enumerate(instance.visits, instance.hub_count):
            nodes[_key(visit)].append(node)
        for indices in vehicle_days(routes):
            trips, calls = [routes[index] for index in indices], []
            for trip in trips:
                matches = (nodes[_key(_visit(retailers[stop.retailer], stop))] for stop in trip.stops)
                calls += [hubs[trip.start_hub], *(free.pop() if free else -1 for free in matches)]
            if -1 not in calls:
                cost = sum(trip.cost for trip in trips)
                yield instance.tour_of(trucks[trips[0].truck], [*calls, hubs[trips[-1].end_hub]], cost)

    def _from_other_hubs(self, tour: Tour) -> Iterator[Tour]:
        """Yield the stops of `tour` from the hubs near it, each time beginning where that is shortest."""
        instance, hubs = self.instance, np.arange(self.instance.hub_count)
        if tour.reloads:
            return
        variants = []
        for nodes in (np.array(tour.nodes), np.array(tour.nodes[::-1])):
            # Entry i stands for the order that begins with stop i, and ends with the one before it.
            lasts = np.roll(nodes, 1)
            legs = instance.distances.legs(instance.site[lasts], instance.site[nodes])[0].clip(max=1e9)
            out, back = instance.table(hubs, nodes)[0], instance.table(lasts, hubs)[0].T
            returns = instance.closed or instance.balanced
            km = legs.sum() - legs + out + (back if returns else back.min(axis=0))
            for hub, first in enumerate(km.argmin(axis=1).tolist()):
                for begin in {first, 0}:
                    end = hub if returns else int(back[:, begin].argmin())
                    variant = Tour(tour.truck, hub, end, tuple(np.roll(nodes, -begin).tolist()))
                    variants.append((float(km[hub, begin]), variant))
        near = list(dict.fromkeys(variant.start_hub for _, variant in sorted(variants)))[: OTHER_HUBS + 1]
        yield from (
            variant for _, variant in variants if variant.start_hub in near and variant.start_hub != tour.start_hub
        )

    def _valid(self, tours: Sequence[Tour]) -> list[Tour]:
        """Return for each hub and set of visits the cheapest of the single trips `tours` that keeps its rules."""
        evaluation = self.instance.evaluator.evaluate(self.instance.outlines(tours))
        broken = {violation.route for violation in evaluation.violations}
        priced = [tour._replace(cost=evaluation.routes[n].cost) for n, tour in enumerate(tours) if n not in broken]
        dearest_first = sorted(priced, key=lambda tour: -tour.cost)
        return list({(tour.truck, tour.start_hub, frozenset(tour.nodes)): tour for tour in dearest_first}.values())


def _visit(retailer: int, stop: StopOutline) -> Visit:
    return Visit(retailer, stop.delivery, stop.pickup, items=stop.deliveries)


def _key(visit: Visit) -> tuple[object, ...]:
    items = frozenset((id, count) for id, count in (visit.items or {}).items() if count)
    return visit.retailer, round(visit.delivery, 6), round(visit.pickup, 6), items
