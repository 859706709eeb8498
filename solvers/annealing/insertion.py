"""Finds the cheapest insertion of one visit. Each position is priced in constant time, load and windows included."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from solvers.annealing.random_numbers import with_probability
from solvers.annealing.state import State, head_of
from solvers.arrays.jit import inlined
from solvers.arrays.model import NONE, UNDRIVABLE, Model, excess, km_from, km_to, leg_minutes
from solvers.arrays.route_violation import PartialRoute, best_end_hub, route_violation

BLINK_PROBABILITY = 0.01
"""The share of places that are passed over at random, so that greedy insertion does not repeat itself."""
NEIGHBOURS_TRIED = 16
FEW_NODES = 30


class Insertion(NamedTuple):
    """A position and its cost: after `link` in the route `slot` or, if `truck` is set, in a new route from `hub`."""

    cost: float
    slot: int
    link: int
    truck: int
    hub: int


@inlined
def stock_price(hub: Any, delivery: float) -> float:
    """Return the price of taking `delivery` more from `hub`, with the penalty for passing its stock."""
    beyond = excess(hub.shipped + delivery, hub.stock) - excess(hub.shipped, hub.stock)
    return float(hub.price * (delivery - beyond) + hub.price_beyond * beyond)


@inlined
def _serve(visit: Any, arrival: float) -> tuple[float, float]:
    """Return the departure from `visit` and the time warp there, for an `arrival` in minutes."""
    return min(max(arrival, visit.opens), visit.closes) + visit.service, max(0.0, arrival - visit.closes)


@inlined
def _violation_with(model: Model, state: State, route: Any, number: int, origin: int, node: int) -> tuple[float, float]:
    """Return the route's violation with `node` after link `number`, and the km of the leg out of `node`."""
    link, timing, truck = state.links[number], state.timings[number], model.trucks[route.truck]
    km_in = km_to(model, origin, node)
    minutes_in = leg_minutes(model, origin, node, km_in)
    km, minutes = route.km - link.leg_km + km_in, route.minutes - timing.leg_minutes + minutes_in
    departure = time_warp = 0.0
    if model.has_deadlines:
        departure, time_warp = _serve(model.nodes[node], timing.departure + minutes_in)
        time_warp += timing.time_warp_before
    if link.next == NONE:
        hub, violation = best_end_hub(
            model, truck, route.end_hub, node, PartialRoute(km, minutes, departure, time_warp)
        )
        return violation, km_from(model, node, hub)
    km_out = km_from(model, node, link.next)
    minutes_out = leg_minutes(model, node, link.next, km_out)
    if model.has_deadlines:
        time_warp += max(0.0, departure + minutes_out - timing.latest_start) + timing.time_warp_after
    return route_violation(model, truck, km + km_out, minutes + minutes_out, time_warp), km_out


@inlined
def scan_route(model: Model, state: State, node: int, slot: int, best: Insertion) -> Insertion:
    """Return the cheapest insertion of `node` into the route in `slot`, or `best` if that is cheaper."""
    route, visit, control = state.routes[slot], model.nodes[node], state.control[0]
    truck = model.trucks[route.truck]
    # No place in the route avoids this much overload, which rules most full routes out at once.
    sure_overload = excess(max(route.delivery + visit.delivery, route.pickup + visit.pickup), truck.capacity)
    sure_overload = max(sure_overload, route.overload)
    floor = stock_price(state.hubs[route.start_hub], visit.delivery)
    floor += control.load_weight * (sure_overload - route.overload)
    possible_saving = 0.0 if model.direct_is_best else control.violation_weight * route.violation
    # In a given matrix a detour can be a short cut, which matters where there are few other ways.
    if floor - possible_saving >= best.cost and (model.direct_is_best or model.nodes.shape[0] > FEW_NODES):
        return best
    cost_per_km, lowest, chosen = truck.cost_per_km, best.cost, NONE
    last_leg_km = km_from(model, node, route.end_hub) if model.has_fixed_ends else visit.nearest_end_km
    number, origin = head_of(model, slot), route.start_hub
    while number != NONE:
        link = state.links[np.uintp(number)]
        km_out = last_leg_km if link.next == NONE else km_from(model, node, link.next)
        cost = floor + cost_per_km * (km_to(model, origin, node) + km_out - link.leg_km)
        if cost - possible_saving < lowest:
            peak = route.delivery + max(link.peak_before + visit.delivery, link.peak_after + visit.pickup)
            cost += control.load_weight * max(0.0, excess(peak, truck.capacity) - sure_overload - 1e-9)
            if model.has_limits and cost - possible_saving < lowest:
                violation, true_km_out = _violation_with(model, state, route, number, origin, node)
                cost += control.violation_weight * (violation - route.violation) + cost_per_km * (true_km_out - km_out)
            if cost < lowest and not with_probability(state, BLINK_PROBABILITY):
                lowest, chosen = cost, number
        number = origin = link.next
    return best if chosen == NONE else Insertion(lowest, slot, chosen, NONE, NONE)


@inlined
def _scan_new_routes(model: Model, state: State, node: int, best: Insertion) -> Insertion:
    """Return the cheapest new route for `node` alone, or `best` if that is cheaper."""
    visit, control = model.nodes[node], state.control[0]
    floor = model.lowest_fixed_cost + control.lowest_price * visit.delivery
    for rank in range(model.hub_count):
        hub = model.start_hubs[node, rank]
        km_in = km_to(model, hub, node)
        if floor + model.lowest_cost_per_km * (km_in + visit.nearest_end_km) >= best.cost:
            break
        price = stock_price(state.hubs[hub], visit.delivery)
        minutes_in = leg_minutes(model, hub, node, km_in)
        departure, time_warp = _serve(visit, model.nodes[hub].opens + minutes_in)
        for column in range(model.trucks_at.shape[1]):
            truck_type = model.trucks_at[hub, column]
            if truck_type == NONE:
                break
            if state.free_trucks[truck_type] <= 0:
                continue
            truck = model.trucks[truck_type]
            end_hub, violation = best_end_hub(
                model, truck, hub, node, PartialRoute(km_in, minutes_in, departure, time_warp)
            )
            cost = price + truck.fixed_cost + truck.cost_per_km * (km_in + km_from(model, node, end_hub))
            cost += control.load_weight * excess(max(visit.delivery, visit.pickup), truck.capacity)
            cost += control.violation_weight * violation
            if cost < best.cost and not with_probability(state, BLINK_PROBABILITY):
                best = Insertion(cost, NONE, NONE, int(truck_type), int(hub))
    return best


@inlined
def cheapest_insertion(model: Model, state: State, node: int, max_cost: float) -> Insertion:
    """Return the cheapest insertion of `node`. It has neither slot nor truck if none costs less than `max_cost`.

    This step's routes and those of the visit's neighbours are tried first, then new routes. All other routes are tried
    only if that fails and `max_cost` is no real limit, since the step is otherwise about to be rejected anyway.
    """
    control = state.control[0]
    control.scan_number += 1
    best = Insertion(max_cost, NONE, NONE, NONE, NONE)
    near = min(NEIGHBOURS_TRIED, model.neighbours.shape[1])
    candidates = 0
    for index in range(near + control.touched_count):
        slot = state.links[model.neighbours[node, index]].route if index < near else state.touched[index - near]
        if slot >= 0:
            # Written without a branch: the processor cannot predict whether a route was already seen.
            state.scratch[candidates] = slot
            candidates += state.scanned_at[np.uintp(slot)] != control.scan_number
            state.scanned_at[np.uintp(slot)] = control.scan_number
    for everywhere in (False, True):
        for index in range(state.routes.shape[0] if everywhere else candidates):
            slot = index if everywhere else state.scratch[index]
            if state.routes[slot].size > 0:
                best = scan_route(model, state, node, slot, best)
        if not everywhere:
            best = _scan_new_routes(model, state, node, best)
        if best.cost < max_cost or max_cost < UNDRIVABLE:
            break
    return best
