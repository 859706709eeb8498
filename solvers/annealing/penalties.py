"""The penalty weights for broken rules and the price of each hub's stock, which adapt while a chain cools.

Good plans fill trucks and use up the stock of expensive hubs, and the way from one such plan to the next leads through
plans that go slightly over. So a chain may break rules for a penalty, which rises until hardly any is broken by the
end.
"""

from __future__ import annotations

from solvers.annealing.state import UNSERVED, State
from solvers.annealing.totals import update_sums, update_unserved
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import UNLIMITED, Model

WEIGHT_FACTOR = 1.05
MIN_LOAD_WEIGHT, MIN_VIOLATION_WEIGHT, MIN_STOCK_WEIGHT = 4.0, 2.0, 4.0
"""The lowest weights, in leg costs per typical load or per leg's minutes. With less, solutions cannot be repaired."""
WEIGHT_RANGE = 1e6
BROKEN_ROUTES_AT_FIRST, BROKEN_HUBS_AT_FIRST = 0.1, 0.2
"""The shares of the routes and of the hubs that may break a rule when a chain is hot."""
BROKEN_AT_LAST = 0.3
"""The mean number of routes or hubs that may break a rule from `STRICT_FROM` on."""
STRICT_FROM = 0.9
EXCESS_COUNTS_AS = 3
"""An excess of one typical load or leg counts as so many broken routes: it is harder to repair than small ones."""
URGENT_FROM, URGENT_STEPS = 0.9, 3
"""If this many routes or hubs break a rule near the end, its weight rises by this many steps at once."""
PRICE_RATE = 0.02
FIRST_SLACK_CHARGE = 0.02
"""The share of its true cost that unshipped scarce stock is charged at first. All of it would freeze the chain."""


@inlined
def _adapted(state: State, weight: float, times_broken: int, size_of_excess: float, allowed_at_first: float) -> float:
    """Return `weight` raised if its rule was broken more than the schedule allows by now, and otherwise lowered."""
    control = state.control[0]
    first = max(BROKEN_AT_LAST, allowed_at_first)
    allowed = first * (BROKEN_AT_LAST / first) ** min(1.0, control.progress / STRICT_FROM)
    broken = times_broken / control.steps_since_count + EXCESS_COUNTS_AS * size_of_excess
    if broken <= allowed:
        return weight / WEIGHT_FACTOR
    is_urgent = control.progress > STRICT_FROM and broken > URGENT_FROM
    return weight * WEIGHT_FACTOR ** (URGENT_STEPS if is_urgent else 1)


@kernel
def update_penalties(state: State) -> None:
    """Adapt the weights and stock prices to the violations since the last call. `recount` must follow."""
    control, totals = state.control[0], state.totals[0]
    overdraft = 0.0
    for index in range(state.hubs.shape[0]):
        hub = state.hubs[index]
        surplus = (hub.shipped - hub.stock) / control.typical_load
        overdraft += max(0.0, surplus)
        change = PRICE_RATE * max(-1.0, min(1.0, surplus)) * control.temperature / control.typical_load
        hub.price = max(-hub.holding_cost, hub.price + change)
    routes, hubs = BROKEN_ROUTES_AT_FIRST * totals.routes_used, BROKEN_HUBS_AT_FIRST * state.hubs.shape[0]
    overload, violation = totals.overload / control.typical_load, totals.violation / control.typical_leg_minutes
    control.load_weight = _adapted(state, control.load_weight, control.overloaded_since_count, overload, routes)
    control.violation_weight = _adapted(
        state, control.violation_weight, control.violating_since_count, violation, routes
    )
    control.stock_weight = _adapted(state, control.stock_weight, control.overdrawn_since_count, overdraft, hubs)


@inlined
def _within_range(weight: float, least: float) -> float:
    return min(max(weight, least), least * WEIGHT_RANGE)


@inlined
def _bound_weights(state: State) -> None:
    control = state.control[0]
    leg_cost = control.typical_leg_cost * 2**control.progress
    control.load_weight = _within_range(control.load_weight, MIN_LOAD_WEIGHT * leg_cost / control.typical_load)
    control.violation_weight = _within_range(
        control.violation_weight, MIN_VIOLATION_WEIGHT * leg_cost / control.typical_leg_minutes
    )
    control.stock_weight = _within_range(control.stock_weight, MIN_STOCK_WEIGHT * leg_cost / control.typical_load)


@inlined
def _set_stock_prices(state: State) -> None:
    control = state.control[0]
    control.lowest_price, control.highest_discount = UNLIMITED, 0.0
    slack_charge = FIRST_SLACK_CHARGE ** max(0.0, 1 - control.progress / STRICT_FROM)
    for index in range(state.hubs.shape[0]):
        hub = state.hubs[index]
        scarcity = hub.price + hub.holding_cost
        discount = min(scarcity, max(control.stock_weight, scarcity * slack_charge))
        hub.price_within, hub.price_beyond = hub.price - discount, hub.price + control.stock_weight
        control.lowest_price = min(control.lowest_price, hub.price_within)
        control.highest_discount = max(control.highest_discount, discount)


@kernel
def recount(model: Model, state: State) -> None:
    """Sum the totals anew at the current prices, which also clears the rounding errors of many small updates."""
    begin_recount(state)
    for slot in range(state.routes.shape[0]):
        if state.routes[slot].size > 0:
            update_sums(state, state.routes[slot], 1)
    count_unserved(model, state)


@inlined
def is_time_to_recount(state: State) -> bool:
    """Count a step and the rules that it left broken, and return whether penalties and totals are due for an update."""
    control, totals = state.control[0], state.totals[0]
    control.steps_since_count += 1
    control.overloaded_since_count += totals.overloaded_routes
    control.violating_since_count += totals.violating_routes
    control.overdrawn_since_count += totals.overdrawn_hubs
    return bool(control.steps_since_count >= max(100, control.member_count // 10))


@inlined
def begin_recount(state: State) -> None:
    """Settle the weights and stock prices, and empty the sums of the routes."""
    control, totals = state.control[0], state.totals[0]
    control.steps_since_count = 0
    control.overloaded_since_count = control.violating_since_count = control.overdrawn_since_count = 0
    if not control.is_strict:
        _bound_weights(state)
    _set_stock_prices(state)
    for index in range(state.hubs.shape[0]):
        state.hubs[index].shipped = 0.0
    totals.route_cost = totals.holding_saved = totals.stock_charge = totals.overload = totals.violation = 0.0
    totals.overloaded_routes = totals.violating_routes = totals.overdrawn_hubs = totals.routes_used = 0


@inlined
def count_unserved(model: Model, state: State) -> None:
    """Sum the unserved visits anew, and list them in `waiting`."""
    control, totals = state.control[0], state.totals[0]
    totals.unserved = totals.unserved_delivery = 0.0
    totals.unserved_visits = 0
    for index in range(control.member_count):
        node = state.members[index]
        if state.links[node].route == UNSERVED:
            state.waiting[totals.unserved_visits] = node
            update_unserved(model, state, node, 1)
    control.waiting_count = totals.unserved_visits
