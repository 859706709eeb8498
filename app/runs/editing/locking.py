"""Which routes a lock holds, and what they are in the problem of a new run."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from app.core.errors import ConflictError
from app.data.plans.numbering import renumbered
from app.data.products.amounts import PICKUP, PLAIN, amounts_of, goods_of, least
from app.problems.plates import Plates
from app.problems.snapshot import Snapshot
from app.runs.editing.fleet import is_whole, largest_load, with_vehicles_at_hand
from app.runs.planning.trips import carried_over
from solvers import (
    TOLERANCE,
    Distances,
    Evaluator,
    Problem,
    Route,
    RouteOutline,
    StopOutline,
    find_circuits,
    quoted,
    vehicle_days,
)

RULES_OF_DISTANCE = {"unreachable", "range", "driving_limit", "day", "window", "shift", "shift_hours", "hub_hours"}


class PartialOrders(NamedTuple):
    """The ids of the retailers whose order is split into loads, or was cut for lack of stock."""

    split: set[str]
    cut: set[str]


def with_their_days(routes: Mapping[int, RouteOutline], locked: Collection[int]) -> set[int]:
    """Return the numbers of the locked routes and of all other trips of their vehicles."""
    return _touched(_days(routes), locked)


def with_their_circuits(routes: Mapping[int, RouteOutline], locked: Collection[int]) -> set[int]:
    """Return the numbers of the locked routes and of all trips of the vehicles in their circuits.

    In a balanced network the locked vehicles must balance among themselves, as the rest is planned without them.
    """
    days = _days(routes)
    circuits = find_circuits([routes[day[0]].model_copy(update={"end_hub": routes[day[-1]].end_hub}) for day in days])
    return _touched(([number for index in circuit for number in days[index]] for circuit in circuits), locked)


def _days(routes: Mapping[int, RouteOutline]) -> list[list[int]]:
    numbers = list(routes)
    return [[numbers[index] for index in day] for day in vehicle_days(list(routes.values()))]


def _touched(groups: Iterable[Sequence[int]], locked: Collection[int]) -> set[int]:
    wanted = set(locked)
    return {number for group in groups if not wanted.isdisjoint(group) for number in group}


def following_plates(before: Problem, now: Problem, routes: Mapping[int, Route]) -> dict[int, RouteOutline]:
    """Return `routes` with the numbers that their vehicles have `now`, and without those whose vehicle has gone."""
    plates = Plates(before.trucks, now.trucks)
    followed: dict[int, RouteOutline] = {}
    for number, route in routes.items():
        if route.vehicle is None:
            followed[number] = route
        elif vehicle := plates.number_now(route.truck, route.vehicle, route.vehicle_name):
            followed[number] = route.model_copy(update={"vehicle": vehicle})
    return followed


def served_in_part(before: Problem, now: Problem, routes: Mapping[int, RouteOutline]) -> PartialOrders:
    """Return the orders of which a stop of `routes`, planned for `before`, keeps its own quantities `now`."""
    stops = [stop for route in routes.values() for stop in route.stops]
    visits, ordered = Counter(stop.retailer for stop in stops), {shop.id: shop for shop in before.retailers}
    trucks = [truck for truck in now.trucks if truck.count]
    split = {
        shop.id
        for shop in now.retailers
        if visits[shop.id] > 1 or (visits[shop.id] and not is_whole(largest_load(trucks, shop), shop))
    }
    split |= {stop.retailer for stop in stops if stop.pickup < ordered[stop.retailer].pickup - TOLERANCE}
    short = {stop.retailer for stop in stops if stop.delivery < ordered[stop.retailer].delivery - TOLERANCE}
    return PartialOrders(split, short - split) if before.cut_in_proportion else PartialOrders(split | short, set())


class Locks:
    """The `routes` of a plan for the problem `before`, to be locked in a new run of `snapshot`."""

    def __init__(self, snapshot: Snapshot, before: Problem, routes: Mapping[int, Route], run_id: str) -> None:
        problem = snapshot.problem
        self._snapshot, self._run_id, self._partial = snapshot, run_id, served_in_part(before, problem, routes)
        self.routes = following_plates(before, problem, routes)
        """The routes whose vehicles still exist, with the numbers that these have now."""
        trips = problem.under_way.trips if problem.under_way else ()
        self._kept = dict(zip(snapshot.from_now.kept if snapshot.from_now else (), trips, strict=True))
        self.begun = {
            number
            for number, route in self.routes.items()
            if (trip := self._kept.get(number)) and route.truck == trip.truck and route.vehicle in (trip.vehicle, None)
        }
        """The numbers of the routes that have begun, and stay without a lock."""
        broken = problem.under_way.broken_vehicles if problem.under_way else set()
        self.stranded = {n for n, route in self.routes.items() if (route.truck, route.vehicle) in broken} - self.begun
        """The numbers of the other routes of vehicles that have broken down."""

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._snapshot.problem, Distances(self._snapshot.problem))

    def checked(self, numbers: Collection[int]) -> dict[int, RouteOutline]:
        """Return the routes that have these `numbers` and have not begun, with today's quantities.

        A route whose orders have all gone is dropped. Raises `ConflictError` if one can no longer be driven.
        """
        problem, locked = self._snapshot.problem, sorted(set(numbers) - self.begun)
        hubs, trucks = {hub.id for hub in problem.hubs}, {truck.id for truck in problem.trucks}
        for number in locked:
            route = self.routes.get(number)
            if route is None or route.truck not in trucks or not {route.start_hub, route.end_hub} <= hubs:
                raise self._refusal(f"Route {number} has a truck or a hub that no longer takes part. Unlock it.")
            if not problem.cut_in_proportion and any(stop.retailer in self._partial.cut for stop in route.stops):
                cause = "has cut deliveries, which only the proportional policy allows"
                raise self._refusal(f"Route {number} {cause}. Unlock it.")
            if number in self._kept:
                raise self._refusal(f"Route {number} has the number of another route that has begun. Unlock it.")
        carried = carried_over(problem, [self.routes[number] for number in locked], self._stops_now)
        updated = {locked[index]: self._after_kept_trips(route) for index, route in carried.items()}
        routes = with_vehicles_at_hand(self._evaluator, [*self._kept.values(), *updated.values()])
        updated = dict(zip(updated, routes[len(self._kept) :], strict=True))
        violations = self._evaluator.evaluate(routes).violations
        for violation in renumbered(violations, [*self._kept, *updated]):
            # Estimates must not refuse what the road server, which the worker asks, may allow.
            if self._snapshot.distances is not None or violation.rule not in RULES_OF_DISTANCE:
                raise self._refusal(f"{violation.message} Unlock {'some' if violation.route is None else 'it'}.")
        return updated

    def _refusal(self, cause: str) -> ConflictError:
        record = f"run {quoted(self._run_id)}"
        return ConflictError(f"routes cannot stay as they are. {cause}", record=record, field="locked")

    def _after_kept_trips(self, route: RouteOutline) -> RouteOutline:
        """Return a locked route as a trip that follows those which its vehicle has begun."""
        if not (day := self._evaluator.kept.days.get((route.truck, route.vehicle or 0))):
            return route
        start = day[-1].end_hub if route.trip == 1 else route.start_hub
        return route.model_copy(update={"trip": len(day) + (route.trip or 1), "start_hub": start})

    def _stops_now(self, route: RouteOutline) -> tuple[StopOutline, ...]:
        evaluator, stops = self._evaluator, []
        for stop in (stop for stop in route.stops if stop.retailer in evaluator.retailer_numbers):
            amounts = ordered = amounts_of(evaluator.open_order(stop.retailer))
            if stop.retailer in self._partial.split:
                amounts = least(amounts_of(stop), ordered)
            elif stop.retailer in self._partial.cut:
                amounts = least(amounts_of(stop) | {PICKUP: ordered.get(PICKUP, 0)}, ordered)
            if amounts:
                items = goods_of(amounts) if evaluator.catalog else None
                delivery, pickup = amounts.get(PLAIN, 0), amounts.get(PICKUP, 0)
                outline = StopOutline(retailer=stop.retailer, delivery=delivery, pickup=pickup, deliveries=items)
                stops.append(evaluator.itemised(outline))
        return tuple(stops)
