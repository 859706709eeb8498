"""The prices of broken rules and of each hub's stock, steered while a chain cools.

Good plans fill trucks and empty dear hubs to the brim, and the way from one to the next leads through plans that go
slightly over. So a chain may break rules at a price, which rises until none is broken by the end.
"""

from __future__ import annotations

from solvers.annealing.recreate import FORBIDDEN
from solvers.annealing.routes import book, book_unserved
from solvers.annealing.state import UNSERVED, State
from solvers.jit import inlined, kernel
from solvers.model import Model


@inlined
def _steered(state: State, weight: float, broken: float, allowed: float) -> float:
    control = state.control[0]
    factor = control.P9 if broken > allowed else 1 / control.P9
    if control.progress > 0.9 and broken > 0.9:
        factor *= factor
    return float(min(control.weight_ceiling, max(control.weight_floor, weight * factor)))


@inlined
def _allowed(state: State, count: int, share: float) -> float:
    """How many of `count` routes or hubs may break their rule on average."""
    control = state.control[0]
    early = max(control.P10, share * count)
    return float(early * (control.P10 / early) ** min(1.0, control.progress / 0.9) ** control.P13)


@kernel
def steer_penalties(state: State) -> None:
    """Adjust the weights by what was seen since the last call. `recount` must follow."""
    control, routes = state.control[0], state.totals[0].routes_used
    steps = control.steps_in_window
    allowed = _allowed(state, routes, control.P11)
    control.load_weight = _steered(state, control.load_weight, control.overloaded_seen / steps, allowed)
    control.time_weight = _steered(state, control.time_weight, control.late_seen / steps, allowed)
    allowed = _allowed(state, state.hubs.shape[0], control.P12)
    control.stock_weight = _steered(state, control.stock_weight, control.overdrawn_seen / steps, allowed)
    for index in range(state.hubs.shape[0]):
        hub = state.hubs[index]
        surplus = max(-1.0, min(1.0, (hub.shipped - hub.stock) / control.typical_delivery))
        hub.price = max(
            -hub.holding_cost, hub.price + control.P14 * surplus * control.temperature / control.typical_delivery
        )


@inlined
def _set_stock_prices(state: State) -> None:
    control = state.control[0]
    control.lowest_price = FORBIDDEN
    for index in range(state.hubs.shape[0]):
        hub = state.hubs[index]
        scarcity = hub.price + hub.holding_cost
        discount = max(
            control.stock_weight * control.P16, scarcity * control.P15 ** max(0.0, 1 - control.progress / control.P17)
        )
        hub.price_within = hub.price - min(scarcity, discount)
        hub.price_beyond = hub.price + control.stock_weight
        control.lowest_price = min(control.lowest_price, hub.price_within)
        hub.shipped = 0.0


@kernel
def recount(model: Model, state: State) -> None:
    """Sum the totals anew at the current prices, which also clears the rounding errors of many small updates."""
    control, totals = state.control[0], state.totals[0]
    control.steps_in_window = control.overloaded_seen = control.late_seen = control.overdrawn_seen = 0
    _set_stock_prices(state)
    totals.route_cost = totals.holding_saved = totals.stock_charge = totals.overload = totals.lateness = 0.0
    totals.overloaded_routes = totals.late_routes = totals.overdrawn_hubs = totals.routes_used = 0
    control.scan = 0
    for slot in range(state.routes.shape[0]):
        state.scanned_at[slot] = 0
        if state.routes[slot].size > 0:
            state.free_trucks[state.routes[slot].truck] += 1
            book(state, slot, 1)
    totals.unserved = totals.unserved_delivery = 0.0
    totals.unserved_visits = 0
    for index in range(control.member_count):
        node = state.members[index]
        if state.links[node].route == UNSERVED:
            state.waiting[totals.unserved_visits] = node
            book_unserved(model, state, node, 1)
    control.waiting_count = totals.unserved_visits
