"""Moves on end hubs in a balanced network. A route's end changes only by a swap, or to restore the balance."""

from __future__ import annotations

import numpy as np

from solvers.annealing.random_numbers import random_below, with_probability
from solvers.annealing.refresh import refresh
from solvers.annealing.routes import insert_after
from solvers.annealing.state import UNSERVED, State, head_of
from solvers.annealing.totals import update_totals
from solvers.annealing.undo_log import touch
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model, km_from

REFILL_PROBABILITY = 0.7
SKIP_PROBABILITY = 0.2
"""The share of routes that are passed over at random: the shortest way may be one that breaks a limit."""


@kernel
def _end_at(model: Model, state: State, slot: int, hub: int) -> None:
    touch(model, state, slot)
    update_totals(state, slot, -1)
    state.routes[slot].end_hub = hub
    refresh(model, state, slot)


@inlined
def _detour_km(model: Model, state: State, slot: int, hub: int) -> float:
    """Return the km that the route in `slot` would add by ending at `hub`."""
    route = state.routes[slot]
    return km_from(model, route.last, hub) - km_from(model, route.last, route.end_hub)


@kernel
def partner_for_end(model: Model, state: State, slot: int, other: int) -> int:
    """Return `other` if it can swap end hubs with the route in `slot`, or else the route that adds the fewest km.

    The result is `NONE` if there is none.
    """
    route = state.routes[slot]
    if other == NONE or state.routes[other].truck != route.truck or state.routes[other].end_hub == route.end_hub:
        other, lowest = NONE, np.inf
        for candidate in range(state.routes.shape[0]):
            partner = state.routes[candidate]
            if partner.size > 0 and partner.truck == route.truck and partner.end_hub != route.end_hub:
                km = _detour_km(model, state, slot, partner.end_hub)
                km += _detour_km(model, state, candidate, route.end_hub)
                if km < lowest and not with_probability(state, SKIP_PROBABILITY):
                    other, lowest = candidate, km
    return other


@kernel
def swap_ends(model: Model, state: State, slot: int, other: int) -> None:
    """Swap the end hubs of two routes. If `other` is `NONE` or unsuitable, take the partner that adds the fewest km."""
    other = partner_for_end(model, state, slot, other)
    if other != NONE:
        hub = state.routes[slot].end_hub
        _end_at(model, state, slot, state.routes[other].end_hub)
        _end_at(model, state, other, hub)


@kernel
def refill_one_way_routes(model: Model, state: State) -> None:
    """Give most one-way routes that the ruin emptied a pending visit. Otherwise their circuits would be lost."""
    control = state.control[0]
    for index in range(control.touched_count):
        slot = state.touched[index]
        route = state.routes[slot]
        if route.size > 0 or route.start_hub == route.end_hub or not with_probability(state, REFILL_PROBABILITY):
            continue
        node = state.pending[random_below(state, control.pending_count)]
        if state.links[node].route == UNSERVED:
            route.gap = head_of(model, slot)
            insert_after(model, state, slot, route.gap, node)


@kernel
def route_to_divert(model: Model, state: State, truck: int, owed_hub: int) -> int:
    """Return the route nearest to `owed_hub` that ends at a hub with a surplus of this `truck` type. One exists."""
    chosen, lowest = NONE, np.inf
    for slot in range(state.routes.shape[0]):
        route = state.routes[slot]
        if route.size > 0 and route.truck == truck and state.surplus[truck, route.end_hub] > 0:
            km = _detour_km(model, state, slot, owed_hub)
            if chosen == NONE or (km < lowest and not with_probability(state, SKIP_PROBABILITY)):
                chosen, lowest = slot, km
    return chosen


@kernel
def restore_balance(model: Model, state: State) -> None:
    """Divert routes until every hub gets its trucks back. Only the truck types of this step's routes need checking."""
    for index in range(state.control[0].touched_count):
        for truck in (state.saved_routes[index].truck, state.routes[state.touched[index]].truck):
            for hub in range(model.hub_count if state.totals[0].surplus_trucks > 0 else 0):
                while state.surplus[truck, hub] < 0:
                    _end_at(model, state, route_to_divert(model, state, truck, hub), hub)
