"""Moves that assign trucks and hubs to a vehicle's day."""

from __future__ import annotations

from typing import Any

from solvers.annealing.balance import partner_for_end, route_to_divert
from solvers.annealing.fleet.arena import START, append_call, append_calls
from solvers.annealing.fleet.days import begin_change, begin_vehicle, rewrite
from solvers.annealing.random_numbers import HALF, random_below, with_probability
from solvers.annealing.reassignment import free_truck_at, hub_near, may_start
from solvers.annealing.state import UNSERVED, State
from solvers.annealing.totals import update_unserved
from solvers.arrays.duty import may_serve
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model

STAYS_ROUND_TRIP_PROBABILITY = 0.7


@inlined
def nth_hub(state: State, route: Any, number: int) -> int:
    """Return the position at which trip `number` of a day is loaded, counted from 0. One more gives the day's end."""
    position = int(route.offset)
    for _ in range(number):
        position = state.arena.calls[position].trip_end
    return position


@kernel
def reassign(model: Model, state: State, slot: int, truck_type: int, position: int, hub: int) -> None:
    """Give the day in `slot` a truck type, and put `hub` in place of the hub at `position`."""
    arena, route = state.arena, state.routes[slot]
    begin_change(model, state, slot)
    length = append_calls(arena, START, route.offset, route.offset + route.length)
    arena.sequence[position - route.offset], route.truck = hub, truck_type
    is_round_trip = model.balanced and position == route.offset and route.start_hub == route.end_hub
    if is_round_trip and with_probability(state, STAYS_ROUND_TRIP_PROBABILITY):
        arena.sequence[length - 1] = hub
    rewrite(model, state, slot, START, length)


@inlined
def _hub_near_trip(model: Model, state: State, loading: int) -> int:
    """Return a random hub near the first visit of the trip that is loaded at that position, or near any of them."""
    size = state.arena.calls[loading].trip_end - loading - 1
    offset = random_below(state, size) if with_probability(state, HALF) else 0
    return hub_near(model, state, state.arena.nodes[loading + 1 + offset])


@inlined
def start_vehicle(model: Model, state: State, preferred: int) -> int:
    """Start a day with a random pending visit, on the truck type `preferred` if free. Return its slot or `NONE`."""
    if state.control[0].pending_count == 0:
        return NONE
    arena, node = state.arena, state.pending[random_below(state, state.control[0].pending_count)]
    hub = hub_near(model, state, node)
    is_free = preferred != NONE and state.free_trucks[preferred] > 0 and may_start(model, preferred, hub)
    truck_type = preferred if is_free else free_truck_at(model, state, hub)
    if truck_type == NONE or state.links[node].route != UNSERVED or not may_serve(model, truck_type, node):
        return NONE
    slot = begin_vehicle(model, state, truck_type)
    update_unserved(model, state, node, -1)
    length = append_call(arena, append_call(arena, append_call(arena, START, hub), node), hub)
    rewrite(model, state, slot, START, length)
    return slot


@inlined
def change_truck(model: Model, state: State, slot: int) -> None:
    """Give the day in `slot` a random free truck, from its own start hub or from one nearby."""
    route = state.routes[slot]
    hub = route.start_hub if with_probability(state, HALF) else _hub_near_trip(model, state, route.offset)
    truck_type = free_truck_at(model, state, hub)
    if truck_type != NONE and (truck_type != route.truck or hub != route.start_hub):
        reassign(model, state, slot, truck_type, route.offset, hub)


@inlined
def swap_trucks(model: Model, state: State, slot: int, other: int) -> None:
    """Swap the trucks of two days, their start hubs, or both."""
    route, partner = state.routes[slot], state.routes[other]
    truck, hub, other_truck, other_hub = partner.truck, partner.start_hub, route.truck, route.start_hub
    if truck != other_truck and may_start(model, truck, other_hub) and may_start(model, other_truck, hub):
        kept = random_below(state, 3)
        if kept == 0:
            hub, other_hub = other_hub, hub
        elif kept == 1 and hub != other_hub:
            truck, other_truck = other_truck, truck
    if truck != route.truck or hub != route.start_hub:
        reassign(model, state, slot, truck, route.offset, hub)
        reassign(model, state, other, other_truck, partner.offset, other_hub)


@inlined
def change_hub(model: Model, state: State, slot: int) -> None:
    """Put a random nearby hub in place of one at which the day in `slot` starts, reloads or ends."""
    route = state.routes[slot]
    truck = model.trucks[route.truck]
    first = 0 if truck.home_hub < 0 else 1
    last = 0 if model.fleet.is_closed else route.trips - (truck.returns_home or model.balanced)
    if first > last:
        return
    number = first + random_below(state, last - first + 1)
    position = nth_hub(state, route, number)
    if number == route.trips or (number > 0 and with_probability(state, HALF)):
        hub = hub_near(model, state, state.arena.nodes[position - 1])
    else:
        hub = _hub_near_trip(model, state, position)
    if hub != state.arena.nodes[position]:
        reassign(model, state, slot, route.truck, position, hub)


@inlined
def _end_at(model: Model, state: State, slot: int, hub: int) -> None:
    route = state.routes[slot]
    reassign(model, state, slot, route.truck, route.offset + route.length - 1, hub)


@inlined
def swap_ends(model: Model, state: State, slot: int, other: int) -> None:
    """Swap the end hubs of two days in a balanced network. If `other` is `NONE` or unsuitable, take the nearest."""
    route = state.routes[slot]
    other = partner_for_end(model, state, slot, other)
    if other != NONE and not model.trucks[route.truck].returns_home:
        hub = route.end_hub
        _end_at(model, state, slot, state.routes[other].end_hub)
        _end_at(model, state, other, hub)


@inlined
def restore_balance(model: Model, state: State) -> None:
    """Divert days until every hub gets its trucks back."""
    for truck in range(model.trucks.shape[0]):
        for hub in range(model.hub_count if state.totals[0].surplus_trucks > 0 else 0):
            while state.surplus[truck, hub] < 0:
                _end_at(model, state, route_to_divert(model, state, truck, hub), hub)
