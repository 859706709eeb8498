"""Keeping a chain's totals up to date as routes and visits come and go."""

from __future__ import annotations

from typing import Any

from solvers.annealing.state import State
from solvers.arrays.jit import inlined
from solvers.arrays.model import EPSILON, Model, excess


@inlined
def stock_charge(hub: Any) -> float:
    """Return what the search pays for the quantity that `hub` ships, with the penalty for passing its stock."""
    beyond = excess(hub.shipped, hub.stock)
    return float(hub.price_within * (hub.shipped - beyond) + hub.price_beyond * beyond)


@inlined
def _update_surplus(state: State, truck: int, hub: int, change: int) -> None:
    before = state.surplus[truck, hub]
    state.surplus[truck, hub] = before + change
    state.totals[0].surplus_trucks += max(0, before + change) - max(0, before)


@inlined
def update_totals(state: State, slot: int, sign: int) -> None:
    """Add the route in `slot` to the totals (`sign` 1), or subtract it (-1) before it changes."""
    route = state.routes[slot]
    if route.size == 0:
        return
    update_sums(state, route, sign)
    update_trucks(state, route, sign)


@inlined
def update_trucks(state: State, route: Any, sign: int) -> None:
    """Take (`sign` 1) or give back (-1) a route's truck."""
    state.free_trucks[route.truck] -= sign
    if state.surplus.shape[0] > 0 and route.end_hub != route.start_hub:
        _update_surplus(state, route.truck, route.start_hub, -sign)
        _update_surplus(state, route.truck, route.end_hub, sign)


@inlined
def update_sums(state: State, route: Any, sign: int) -> None:
    """Add (`sign` 1) or subtract (-1) a route's cost, violations and shipment, but not its truck."""
    update_route_sums(state, route, sign)
    update_shipped(state, route.start_hub, sign * route.delivery)


@inlined
def update_route_sums(state: State, route: Any, sign: int) -> None:
    """Add (`sign` 1) or subtract (-1) a route's cost and violations."""
    totals = state.totals[0]
    totals.route_cost += sign * route.cost
    totals.overload += sign * route.overload
    totals.violation += sign * route.violation
    totals.overloaded_routes += sign * (route.overload > 0)
    totals.violating_routes += sign * (route.violation > 0)
    totals.routes_used += sign


@inlined
def update_shipped(state: State, hub_number: int, quantity: float) -> None:
    """Add `quantity`, which may be negative, to what a hub ships."""
    totals, hub = state.totals[0], state.hubs[hub_number]
    totals.overdrawn_hubs -= hub.shipped > hub.stock + EPSILON
    totals.stock_charge -= stock_charge(hub)
    hub.shipped += quantity
    totals.overdrawn_hubs += hub.shipped > hub.stock + EPSILON
    totals.stock_charge += stock_charge(hub)
    totals.holding_saved += quantity * hub.holding_cost


@inlined
def update_unserved(model: Model, state: State, node: int, sign: int) -> None:
    """Add `node` to the unserved totals (`sign` 1), or subtract it (-1)."""
    visit, totals = model.nodes[node], state.totals[0]
    totals.unserved += sign * visit.drop_penalty
    totals.unserved_delivery += sign * visit.delivery
    totals.unserved_visits += sign
