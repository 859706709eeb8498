"""After a cut in proportion, hands out the stock that the common share left at some hubs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from solvers.evaluate import Evaluator
from solvers.fields import TOLERANCE, tidy
from solvers.loads import leg_loads, peak_sizes
from solvers.plan import RouteOutline, StopOutline
from solvers.shares import apportion, priorities_by_id, share_of_one, smallest_step


def distribute_leftover_stock(
    evaluator: Evaluator, locked: Sequence[RouteOutline], routes: Sequence[RouteOutline]
) -> list[RouteOutline]:
    """Return `routes` with each hub's leftover stock added to the stops that it serves, as far as trucks have room.

    `evaluator` has the orders as they were before the cut. The `locked` routes use stock and orders, but get nothing.
    """
    problem = evaluator.problem
    missing = {order.retailer: order.delivery for order in evaluator.left_behind([*locked, *routes])}
    priority, step = priorities_by_id(problem), smallest_step(problem)
    shipped: dict[str, list[float]] = defaultdict(list)
    for route in locked:
        shipped[route.start_hub].append(tidy(leg_loads(route)[0]))
    stops_by_hub: dict[str, list[tuple[int, str, float]]] = defaultdict(list)
    for number, route in enumerate(routes):
        loads = leg_loads(route)
        shipped[route.start_hub].append(tidy(loads[0]))
        free = _free_room(evaluator, route, tidy(max(loads)))
        shops = [stop.retailer for stop in route.stops if stop.retailer in missing]
        if shops and free >= step - TOLERANCE:
            # Of the loads of a split order, the first that has room gets all that is added.
            gaps = [missing.pop(shop, 0.0) for shop in shops]
            fitting = _fitting(gaps, [priority[shop] for shop in shops], free, step)
            stops_by_hub[route.start_hub] += zip([number] * len(shops), shops, fitting, strict=True)

    added: dict[tuple[int, str], float] = {}
    for hub in problem.hubs:
        if stops := stops_by_hub[hub.id]:
            numbers, names, room = zip(*stops, strict=True)
            left = 0 if hub.stock is None else tidy(hub.stock - tidy(math.fsum(shipped[hub.id])))
            shares = apportion(np.array(room), np.array([priority[name] for name in names]), left, step)
            for key, share in zip(zip(numbers, names, strict=True), shares.tolist(), strict=True):
                added[key] = added.get(key, 0) + share

    def increased(number: int, stop: StopOutline) -> StopOutline:
        delivery = tidy(stop.delivery + added.pop((number, stop.retailer), 0))
        return StopOutline(retailer=stop.retailer, delivery=delivery, pickup=stop.pickup)

    return [
        RouteOutline(
            truck=route.truck,
            vehicle=route.vehicle,
            trip=route.trip,
            start_hub=route.start_hub,
            end_hub=route.end_hub,
            stops=tuple(increased(number, stop) for stop in route.stops),
        )
        for number, route in enumerate(routes)
    ]


def _free_room(evaluator: Evaluator, route: RouteOutline, peak_load: float) -> float:
    """Return how much more `route` is sure to hold in every measure, whichever of its stops gets it."""
    truck = evaluator.trucks[route.truck]
    free = truck.capacity - peak_load
    if truck.capacities:
        shops = [evaluator.problem.retailers[evaluator.retailer_numbers[stop.retailer]] for stop in route.stops]
        peaks = peak_sizes(route.stops, shops, truck)
        for measure, limit in truck.capacities.items():
            if bulkiest := max(shop.size_of(measure, 1, 0)[0] for shop in shops):
                free = min(free, (limit - peaks[measure]) / bulkiest)
    return free


def _fitting(gaps: list[float], priorities: list[int], room: float, step: float) -> list[float]:
    """Return how much of each stop's gap its truck has `room` for."""
    if len(gaps) == 1:  # Large days have tens of thousands of such routes, and arrays are slow for one number.
        return [share_of_one(gaps[0], room, step)]
    shares: list[float] = apportion(np.array(gaps), np.array(priorities), room, step).tolist()
    return shares
