"""Which routes a lock holds, and what they are in the problem of a new run."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

import solvers
from app.core.errors import ConflictError
from app.data.plans.numbering import renumbered
from app.problems.snapshot import Snapshot
from app.runs.editing.fleet import is_whole, largest_load
from app.runs.planning.trips import carried_over
from solvers import TOLERANCE, Problem, Route, RouteOutline, StopOutline, find_circuits, quoted, vehicle_days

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
    """Return `routes` with the numbers that their vehicles have `now`, and without those whose vehicle has gone.

    A vehicle is known by its name or plate. One whose name is no longer listed was renamed, unless its number has
    passed to a vehicle that was listed `before`.
    """
    old_names = {truck.id: set(truck.vehicle_names or ()) for truck in before.trucks}
    numbers = {(truck.id, name): n for truck in now.trucks for n, name in enumerate(truck.vehicle_names or (), 1)}
    passed_on = {(truck, number) for (truck, name), number in numbers.items() if name in old_names.get(truck, ())}
    followed: dict[int, RouteOutline] = {}
    for number, route in routes.items():
        if vehicle := numbers.get((route.truck, route.vehicle_name or "")):
            followed[number] = route.model_copy(update={"vehicle": vehicle})
        elif (route.truck, route.vehicle) not in passed_on:
            followed[number] = route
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


def checked_locks(
    snapshot: Snapshot, routes: Mapping[int, RouteOutline], locked: Sequence[int], partial: PartialOrders, run_id: str
) -> dict[int, RouteOutline]:
    """Return the routes that have the numbers `locked`, with today's quantities.

    A route whose orders have all gone is dropped. Raises `ConflictError` if a route is not among `routes`, or can no
    longer be driven.
    """

    def refusal(cause: str) -> ConflictError:
        return ConflictError(f"routes cannot stay as they are. {cause}", record=f"run {quoted(run_id)}", field="locked")

    problem = snapshot.problem
    hubs, trucks = {hub.id for hub in problem.hubs}, {truck.id for truck in problem.trucks}
    for number in locked:
        route = routes.get(number)
        if route is None or route.truck not in trucks or not {route.start_hub, route.end_hub} <= hubs:
            raise refusal(f"Route {number} has a truck or a hub that no longer takes part. Unlock it.")
        if not problem.cut_in_proportion and any(stop.retailer in partial.cut for stop in route.stops):
            raise refusal(f"Route {number} has cut deliveries, which only the proportional policy allows. Unlock it.")
    carried = _with_orders(problem, [routes[number] for number in locked], partial)
    updated = {locked[index]: route for index, route in carried.items()}
    violations = solvers.evaluate(problem, list(updated.values())).violations
    for violation in renumbered(violations, list(updated)):
        # Estimates must not refuse what the road server, which the worker asks, may allow.
        if snapshot.distances is not None or violation.rule not in RULES_OF_DISTANCE:
            raise refusal(f"{violation.message} Unlock {'some' if violation.route is None else 'it'}.")
    return updated


def _with_orders(problem: Problem, routes: Sequence[RouteOutline], partial: PartialOrders) -> dict[int, RouteOutline]:
    orders = {shop.id: shop for shop in problem.retailers if shop.delivery or shop.pickup}

    def stops_now(route: RouteOutline) -> tuple[StopOutline, ...]:
        now = []
        for stop in (stop for stop in route.stops if stop.retailer in orders):
            order = orders[stop.retailer]
            delivery, pickup, is_load = order.delivery, order.pickup, stop.retailer in partial.split
            if is_load or stop.retailer in partial.cut:
                delivery = min(stop.delivery, delivery)
            if is_load:
                pickup = min(stop.pickup, pickup)
            if delivery or pickup:
                now.append(StopOutline(retailer=stop.retailer, delivery=delivery, pickup=pickup))
        return tuple(now)

    return carried_over(problem, routes, stops_now)
