"""Moves that assign hubs and trucks: start a new route, change a route's hub or truck, or swap them with another's."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.annealing.balance import swap_ends
from solvers.annealing.random_numbers import HALF, random_below, uniform, with_probability
from solvers.annealing.recreate import open_route
from solvers.annealing.routes import backwards, forwards, read_stops, rewrite
from solvers.annealing.state import UNSERVED, State
from solvers.annealing.totals import update_totals, update_unserved
from solvers.annealing.undo_log import touch
from solvers.arrays.instance import ANY_HUB
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model, km_from

FARTHER_HUB_PROBABILITY = 0.6
NEW_HUB_PROBABILITY = 0.6
NEW_FIRST_VISIT_PROBABILITY = 0.6
STAYS_ROUND_TRIP_PROBABILITY = 0.7
LONGER_CIRCUIT_PROBABILITY = 0.2
SWAP_TRUCKS_BELOW, SWAP_HUBS_BELOW = 0.3, 0.6
"""Cumulative probabilities of swapping only the trucks, and only the hubs. Otherwise both are swapped."""


@inlined
def may_start(model: Model, truck: int, hub: int) -> bool:
    """Return whether a `truck` type may start its day at `hub`."""
    return bool(model.trucks[truck].home_hub == ANY_HUB or model.trucks[truck].home_hub == hub)


@inlined
def hub_near(model: Model, state: State, node: int) -> int:
    """Return a random hub. The nearer a hub is to `node`, the likelier it is."""
    rank = 0
    while with_probability(state, FARTHER_HUB_PROBABILITY):
        rank += 1
    return int(model.start_hubs[node, rank % model.hub_count])


@kernel
def free_truck_at(model: Model, state: State, hub: int) -> int:
    """Return a random truck type of which one is free to start at `hub`, or `NONE`."""
    chosen, seen = NONE, 0
    for column in range(model.trucks_at.shape[1]):
        truck = model.trucks_at[hub, column]
        if truck == NONE:
            break
        if state.free_trucks[truck] > 0:
            seen += 1
            if random_below(state, seen) == 0:
                chosen = truck
    return chosen


@kernel
def start_new_route(model: Model, state: State, preferred: Any) -> int:
    """Start a route with a random pending visit, and return its slot or `NONE`.

    Its truck is of the type `preferred` if one is free. Greedy insertion alone never pays for a truck that only the
    next few visits would make worthwhile.
    """
    node = state.pending[random_below(state, state.control[0].pending_count)]
    hub = hub_near(model, state, node)
    is_free = preferred != NONE and state.free_trucks[preferred] > 0 and may_start(model, preferred, hub)
    truck = preferred if is_free else free_truck_at(model, state, hub)
    if truck == NONE or state.links[node].route != UNSERVED:
        return NONE
    slot, state.scratch[0] = open_route(model, state, truck, hub), node
    update_unserved(model, state, node, -1)
    rewrite(model, state, slot, forwards(0, 1), forwards(0, 0))
    return slot


@inlined
def start_one_way(model: Model, state: State, slot: int) -> None:
    """Swap a new route's end hub with that of an old or another new route, since round trips may all be too long."""
    truck = state.routes[slot].truck
    swap_ends(model, state, slot, start_new_route(model, state, truck) if with_probability(state, HALF) else NONE)
    while with_probability(state, LONGER_CIRCUIT_PROBABILITY):
        swap_ends(model, state, slot, start_new_route(model, state, truck))


@kernel
def _best_rotation(model: Model, state: State, size: int, route: Any, step: int) -> int:
    """Return the index at which to cut the cycle of visits in `scratch`, for the shortest route from the start hub."""
    best, lowest = 0, np.inf
    for index in range(size):
        first, last = state.scratch[index], state.scratch[index - 1 if index else size - 1]
        if step < 0:
            first, last = last, first
        way_back = km_from(model, last, route.end_hub) if model.has_fixed_ends else model.nodes[last].nearest_end_km
        km = km_from(model, route.start_hub, first) + way_back - km_from(model, last, first)
        if km < lowest:
            best, lowest = index, km
    return best


@inlined
def _take_end_along(model: Model, state: State, route: Any, new_start: int) -> None:
    """Move a route's end to `new_start`. In a balanced network only a round trip's end moves, and not always."""
    if not model.balanced or (
        route.end_hub == route.start_hub and with_probability(state, STAYS_ROUND_TRIP_PROBABILITY)
    ):
        route.end_hub = new_start


@kernel
def _drive_from(model: Model, state: State, slot: int, truck: int, hub: int, may_turn: bool) -> None:
    """Give `truck` and `hub` to a route that was subtracted from the totals.

    If `may_turn`, maybe reverse or rotate it.
    """
    size, route = read_stops(model, state, slot, 0), state.routes[slot]
    route.truck, route.start_hub = truck, hub
    step = -1 if may_turn and with_probability(state, HALF) else 1
    rotation = (
        _best_rotation(model, state, size, route, step)
        if may_turn and with_probability(state, NEW_FIRST_VISIT_PROBABILITY)
        else 0
    )
    if step > 0:
        rewrite(model, state, slot, forwards(rotation, size), forwards(0, rotation))
    else:
        rewrite(model, state, slot, backwards(0, rotation), backwards(rotation, size))


@kernel
def change_hub_or_truck(model: Model, state: State, slot: int) -> None:
    """Give the route in `slot` a random nearby start hub, a random free truck, or both."""
    route = state.routes[slot]
    read_stops(model, state, slot, 0)
    hub = route.start_hub
    if with_probability(state, NEW_HUB_PROBABILITY):
        hub = hub_near(model, state, state.scratch[random_below(state, route.size)])
    update_totals(state, slot, -1)
    keeps_truck = may_start(model, route.truck, hub) and with_probability(state, HALF)
    truck = route.truck if keeps_truck else free_truck_at(model, state, hub)
    if truck == NONE:
        truck, hub = route.truck, route.start_hub
    _take_end_along(model, state, route, hub)
    _drive_from(model, state, slot, truck, hub, truck == route.truck or hub != route.start_hub)


@kernel
def swap_hubs_or_trucks(model: Model, state: State, slot: int, other: int) -> None:
    """Swap two routes' start hubs, trucks or both. When stock or trucks are used up, only a swap can change them."""
    route, partner = state.routes[slot], state.routes[other]
    truck, hub, other_truck, other_hub = partner.truck, partner.start_hub, route.truck, route.start_hub
    draw = uniform(state)
    may_mix = may_start(model, other_truck, hub) and may_start(model, truck, other_hub)
    if may_mix and draw < SWAP_TRUCKS_BELOW:
        hub, other_hub = other_hub, hub
    elif may_mix and draw < SWAP_HUBS_BELOW:
        truck, other_truck = other_truck, truck
    touch(model, state, other)
    update_totals(state, slot, -1)
    update_totals(state, other, -1)
    if not model.balanced or truck != other_truck or with_probability(state, HALF):
        _take_end_along(model, state, route, hub)
        _take_end_along(model, state, partner, other_hub)
    _drive_from(model, state, slot, truck, hub, hub != route.start_hub)
    _drive_from(model, state, other, other_truck, other_hub, other_hub != partner.start_hub)
