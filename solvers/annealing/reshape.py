"""Moves between ruin and recreate, for the changes that inserting visits one by one rarely makes."""

from __future__ import annotations

import numpy as np

from solvers.annealing.journal import touch
from solvers.annealing.recreate import open_route
from solvers.annealing.routes import backwards, book, forwards, book_unserved, read_stops, rewrite
from solvers.annealing.state import State, below, uniform
from solvers.instance import ANY_HUB
from solvers.jit import inlined, kernel
from solvers.model import NONE, Model, km_from


@inlined
def _may_start(model: Model, truck: int, hub: int) -> bool:
    return bool(model.trucks[truck].home_hub == ANY_HUB or model.trucks[truck].home_hub == hub)


@inlined
def _hub_near(model: Model, state: State, node: int) -> int:
    """Any hub, the nearer the likelier."""
    rank = 0
    while uniform(state) < 0.6:
        rank += 1
    return int(model.start_hubs[node, rank % model.hub_count])


@kernel
def free_truck_at(model: Model, state: State, hub: int) -> int:
    """A random type of which a truck can start at `hub`, or `NONE`."""
    chosen, seen = NONE, 0
    for column in range(model.trucks_at.shape[1]):
        truck = model.trucks_at[hub, column]
        if truck == NONE:
            break
        if state.free_trucks[truck] > 0:
            seen += 1
            if below(state, seen) == 0:
                chosen = truck
    return chosen


@inlined
def _index_after_gap(state: State, slot: int, start: int, end: int) -> int:
    for index in range(start, end):
        if state.scratch[index] == state.routes[slot].gap:
            return index + 1
    return start


@kernel
def _start_new_route(model: Model, state: State) -> None:
    """Greedy insertion never pays for a new truck that only the next few visits would make worthwhile."""
    node = state.pending[below(state, state.control[0].pending_count)]
    hub = _hub_near(model, state, node)
    truck = free_truck_at(model, state, hub)
    if truck != NONE:
        state.scratch[0] = node
        book_unserved(model, state, node, -1)
        rewrite(model, state, open_route(model, state, truck, hub), forwards(0, 1), forwards(0, 0))


@kernel
def _cross_tails(model: Model, state: State, slot: int, other: int) -> None:
    """Cut two routes at their gaps and join the four parts the other way."""
    middle = read_stops(model, state, slot, 0)
    end = read_stops(model, state, other, middle)
    cut, other_cut = _index_after_gap(state, slot, 0, middle), _index_after_gap(state, other, middle, end)
    book(state, slot, -1)
    book(state, other, -1)
    if uniform(state) < 0.5:
        rewrite(model, state, slot, forwards(0, cut), forwards(other_cut, end))
        rewrite(model, state, other, forwards(middle, other_cut), forwards(cut, middle))
    else:
        rewrite(model, state, slot, forwards(0, cut), backwards(middle, other_cut))
        rewrite(model, state, other, backwards(cut, middle), forwards(other_cut, end))


@kernel
def _best_cut(model: Model, state: State, size: int, hub: int, step: int) -> int:
    """See the visits in `scratch` as a ring: the index before which to open it, to drive it from `hub`."""
    best, lowest = 0, np.inf
    for index in range(size):
        first, last = state.scratch[index], state.scratch[index - 1 if index else size - 1]
        if step < 0:
            first, last = last, first
        way_back = km_from(model, last, hub) if model.closed else model.nodes[last].nearest_end_km
        km = km_from(model, hub, first) + way_back - km_from(model, last, first)
        if km < lowest:
            best, lowest = index, km
    return best


@kernel
def _drive_from(model: Model, state: State, slot: int, truck: int, hub: int, may_turn: bool) -> None:
    """Give a route that is out of the totals a truck and a hub; perhaps reverse it, or begin it at another visit."""
    size = read_stops(model, state, slot, 0)
    state.routes[slot].truck, state.routes[slot].start_hub = truck, hub
    step = -1 if may_turn and uniform(state) < 0.5 else 1
    cut = _best_cut(model, state, size, hub, step) if may_turn and uniform(state) < 0.6 else 0
    if step > 0:
        rewrite(model, state, slot, forwards(cut, size), forwards(0, cut))
    else:
        rewrite(model, state, slot, backwards(0, cut), backwards(cut, size))


@kernel
def _change_hub_or_truck(model: Model, state: State, slot: int) -> None:
    route = state.routes[slot]
    read_stops(model, state, slot, 0)
    hub = _hub_near(model, state, state.scratch[below(state, route.size)]) if uniform(state) < 0.6 else route.start_hub
    book(state, slot, -1)
    keeps_truck = _may_start(model, route.truck, hub) and uniform(state) < 0.5
    truck = route.truck if keeps_truck else free_truck_at(model, state, hub)
    if truck == NONE:
        truck, hub = route.truck, route.start_hub
    _drive_from(model, state, slot, truck, hub, truck == route.truck or hub != route.start_hub)


@kernel
def _trade_hubs_or_trucks(model: Model, state: State, slot: int, other: int) -> None:
    """When stock or trucks are used up, a route can only get another's by giving its own."""
    route, partner = state.routes[slot], state.routes[other]
    truck, hub, other_truck, other_hub = partner.truck, partner.start_hub, route.truck, route.start_hub
    draw = uniform(state)
    if draw < 0.3 and _may_start(model, other_truck, hub) and _may_start(model, truck, other_hub):
        hub, other_hub = other_hub, hub
    elif draw < 0.6 and _may_start(model, other_truck, hub) and _may_start(model, truck, other_hub):
        truck, other_truck = other_truck, truck
    touch(model, state, other)
    book(state, slot, -1)
    book(state, other, -1)
    _drive_from(model, state, slot, truck, hub, hub != route.start_hub)
    _drive_from(model, state, other, other_truck, other_hub, other_hub != partner.start_hub)


@kernel
def reshape(model: Model, state: State) -> None:
    """Now and then, make one of this module's moves on the routes that were just ruined."""
    control = state.control[0]
    draw = uniform(state)
    if draw < control.P5 and control.pending_count > 0:
        _start_new_route(model, state)
        return
    if control.touched_count == 0:
        return
    slot, other = state.touched[0], state.touched[below(state, control.touched_count)]
    if state.routes[slot].size == 0:
        return
    draw -= control.P5
    if draw < control.P6:
        _change_hub_or_truck(model, state, slot)
    elif draw < control.P6 + control.P7:
        other = state.touched[min(control.touched_count - 1, 1 + below(state, 2))]
        if other != slot and state.routes[other].size > 0:
            _cross_tails(model, state, slot, other)
    elif draw < control.P6 + control.P7 + control.P8 and model.hub_count + model.trucks.shape[0] > 2:
        if other == slot:
            other = below(state, state.routes.shape[0])
        if other != slot and state.routes[other].size > 0:
            _trade_hubs_or_trucks(model, state, slot, other)
