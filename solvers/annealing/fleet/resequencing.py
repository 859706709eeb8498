"""Moves that change the order of calls: reverse a string, swap two tails, add or drop a reload, or move a trip."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.annealing.fleet.arena import START, Arena, append_call, append_calls
from solvers.annealing.fleet.days import begin_change, begin_vehicle, rewrite
from solvers.annealing.fleet.reassignment import nth_hub
from solvers.annealing.fleet.ruin import loading_of, position_of
from solvers.annealing.random_numbers import HALF, random_below, with_probability
from solvers.annealing.reassignment import free_truck_at, hub_near
from solvers.annealing.state import State
from solvers.annealing.two_opt import SKIP_PROBABILITY
from solvers.arrays.duty import overload_of
from solvers.arrays.jit import inlined
from solvers.arrays.model import NONE, Model, excess, km_from, leg_minutes
from solvers.segments import earliest_end, join_loads, join_times

WHOLE_TRIP_PROBABILITY = 0.3
SAME_VEHICLE_PROBABILITY, FREE_VEHICLE_PROBABILITY = 0.15, 0.1
"""How often a trip is moved within its own day, and to a vehicle that was not in use."""


@inlined
def _end_of(route: Any) -> int:
    return int(route.offset + route.length)


@inlined
def _cut_at_gap(state: State, route: Any) -> int:
    """Return the position after which the day was just ruined, or else that of a random loading."""
    position = position_of(state.arena, route, route.gap)
    return nth_hub(state, route, random_below(state, route.trips)) if position == NONE else position


@inlined
def reverse(model: Model, state: State, slot: int) -> None:
    """Reverse a whole trip, or its visits between the gap and the cheapest other cut (2-opt)."""
    arena, route = state.arena, state.routes[slot]
    gap = _cut_at_gap(state, route)
    first = loading_of(model, arena, gap)
    last = arena.calls[first].trip_end - 1
    if not with_probability(state, WHOLE_TRIP_PROBABILITY):
        chosen, lowest = gap, np.inf
        for cut in range(first, last + 1):
            km = km_from(model, arena.nodes[gap], arena.nodes[cut]) - arena.calls[cut].leg_km
            km += km_from(model, arena.nodes[gap + 1], arena.nodes[cut + 1])
            if abs(cut - gap) > 1 and km < lowest and not with_probability(state, SKIP_PROBABILITY):
                chosen, lowest = cut, km
        first, last = min(gap, chosen), max(gap, chosen)
    if last - first > 1:
        begin_change(model, state, slot)
        length = append_calls(arena, START, route.offset, _end_of(route))
        for index in range(last - first):
            arena.sequence[first + 1 + index - route.offset] = arena.nodes[last - index]
        rewrite(model, state, slot, START, length)


@inlined
def _cost_of_joining(model: Model, state: State, truck_type: int, cut: int, other_cut: int) -> float:
    """Estimate the cost of a day with the calls up to `cut`, and those of another after `other_cut`, less old legs."""
    arena, control, truck = state.arena, state.control[0], model.trucks[truck_type]
    origin, target = arena.nodes[cut], arena.nodes[other_cut + 1]
    km = km_from(model, origin, target)
    times = join_times(
        arena.times_before[cut], leg_minutes(model, origin, target, km), arena.times_after[other_cut + 1]
    )
    cost = truck.cost_per_km * (km - arena.calls[cut].leg_km) + truck.cost_per_minute * times.duration
    for measure in range(arena.loads_after.shape[1]):
        load = join_loads(arena.loads_before[cut, measure], arena.loads_after[other_cut, measure]).peak
        cost += control.load_weight * overload_of(model, truck_type, measure, load)
    return float(cost + control.violation_weight * (times.time_warp + excess(times.duration, truck.max_duty)))


@inlined
def swap_tails(model: Model, state: State, slot: int, other: int) -> None:
    """Swap the rest of one day from its gap with the rest of another from the cheapest cut (2-opt*)."""
    arena, route, partner = state.arena, state.routes[slot], state.routes[other]
    cut, other_cut, lowest = _cut_at_gap(state, route), NONE, np.inf
    for candidate in range(partner.offset, _end_of(partner) - 1):
        swaps_nothing = cut == _end_of(route) - 2 and candidate == _end_of(partner) - 2
        if swaps_nothing or (cut == route.offset and candidate == partner.offset):
            continue
        cost = _cost_of_joining(model, state, route.truck, cut, candidate)
        cost += _cost_of_joining(model, state, partner.truck, candidate, cut)
        if cost < lowest and not with_probability(state, SKIP_PROBABILITY):
            other_cut, lowest = candidate, cost
    if other_cut != NONE:
        middle = append_calls(arena, append_calls(arena, START, route.offset, cut + 1), other_cut + 1, _end_of(partner))
        end = append_calls(arena, append_calls(arena, middle, partner.offset, other_cut + 1), cut + 1, _end_of(route))
        _rewrite_both(model, state, slot, other, middle, end)


@inlined
def _rewrite_both(model: Model, state: State, slot: int, other: int, middle: int, end: int) -> None:
    begin_change(model, state, slot)
    begin_change(model, state, other)
    rewrite(model, state, slot, START, middle)
    rewrite(model, state, other, middle, end)


@inlined
def _append_without(arena: Arena, length: int, start: int, end: int, skipped: int) -> int:
    if start <= skipped < end:
        return append_calls(arena, append_calls(arena, length, start, skipped), skipped + 1, end)
    return append_calls(arena, length, start, end)


@inlined
def add_reload(model: Model, state: State, slot: int) -> None:
    """Reload at the gap, at a nearby hub. Often the reload before or after it is dropped, which shifts that."""
    arena, route = state.arena, state.routes[slot]
    cut, dropped = position_of(arena, route, route.gap), NONE
    if cut == NONE:
        return
    is_full = route.trips == model.trucks[route.truck].max_trips
    if route.trips > 1 and (is_full or with_probability(state, HALF)):
        loading = loading_of(model, arena, cut)
        trip_end = arena.calls[loading].trip_end
        drops_later = loading == route.offset or (trip_end < _end_of(route) - 1 and with_probability(state, HALF))
        dropped = trip_end if drops_later else loading
    elif is_full:
        return
    begin_change(model, state, slot)
    length = _append_without(arena, START, route.offset, cut + 1, dropped)
    length = append_call(arena, length, hub_near(model, state, arena.nodes[cut]))
    rewrite(model, state, slot, START, _append_without(arena, length, cut + 1, _end_of(route), dropped))


@inlined
def drop_reload(model: Model, state: State, slot: int) -> None:
    """Join two consecutive trips of the day in `slot`."""
    route = state.routes[slot]
    if route.trips > 1:
        dropped = nth_hub(state, route, 1 + random_below(state, route.trips - 1))
        begin_change(model, state, slot)
        rewrite(model, state, slot, START, _append_without(state.arena, START, route.offset, _end_of(route), dropped))


@inlined
def _trip_about(state: State, route: Any, minute: float) -> int:
    """Return the position of the first loading of `route` whose trip cannot end by `minute`, or else the day's end."""
    position = int(route.offset)
    for _ in range(route.trips):
        trip_end = state.arena.calls[position].trip_end
        if earliest_end(state.arena.times_before[trip_end - 1]) >= minute:
            break
        position = trip_end
    return position


@inlined
def _append_replacing(arena: Arena, length: int, route: Any, old: tuple[int, int], new: tuple[int, int]) -> int:
    """Append the day `route` with the positions in the range `old` replaced by those in the range `new`."""
    length = append_calls(arena, append_calls(arena, length, route.offset, old[0]), new[0], new[1])
    return append_calls(arena, length, old[1], _end_of(route))


@inlined
def move_trip(model: Model, state: State, slot: int, other: int) -> None:
    """Move a trip, with its hub: within its day, to a free vehicle, or to the day `other`, maybe in a swap."""
    arena, route = state.arena, state.routes[slot]
    start = loading_of(model, arena, _cut_at_gap(state, route))
    trip = start, arena.calls[start].trip_end
    if route.trips > 1 and with_probability(state, SAME_VEHICLE_PROBABILITY):
        at = nth_hub(state, route, random_below(state, route.trips + 1))
        first, middle, last = (at, trip[0], trip[1]) if at < start else (trip[0], trip[1], max(at, trip[1]))
        begin_change(model, state, slot)
        length = append_calls(arena, append_calls(arena, START, route.offset, first), middle, last)
        length = append_calls(arena, append_calls(arena, length, first, middle), last, _end_of(route))
        rewrite(model, state, slot, START, length)
    elif route.trips > 1 and (other == NONE or with_probability(state, FREE_VEHICLE_PROBABILITY)):
        truck_type = free_truck_at(model, state, arena.nodes[start])
        if truck_type != NONE:
            middle = _append_replacing(arena, START, route, trip, (start, start))
            end = append_calls(arena, middle, start, trip[1] + 1)
            _rewrite_both(model, state, slot, begin_vehicle(model, state, truck_type), middle, end)
    elif other != NONE:
        partner = state.routes[other]
        if with_probability(state, HALF):
            at = _trip_about(state, partner, earliest_end(arena.times_before[(trip[0] + trip[1]) // 2]))
        else:
            at = nth_hub(state, partner, random_below(state, partner.trips + 1))
        is_full = partner.trips == model.trucks[partner.truck].max_trips
        exchanges = at < _end_of(partner) - 1 and (is_full or with_probability(state, HALF))
        given = at, arena.calls[at].trip_end if exchanges else at
        middle = _append_replacing(arena, START, route, trip, given)
        _rewrite_both(model, state, slot, other, middle, _append_replacing(arena, middle, partner, given, trip))
