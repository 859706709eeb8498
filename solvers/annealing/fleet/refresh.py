"""Recomputes the loads, times and cost of a vehicle's day after it has changed, and keeps the totals up to date."""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers.annealing.fleet.arena import Arena
from solvers.annealing.state import State
from solvers.annealing.totals import update_route_sums, update_shipped, update_trucks
from solvers.arrays.duty import (
    duty_violation,
    end_time,
    exact_times,
    has_several_windows,
    loading_time,
    needs_a_break,
    overload_of,
    visit_load,
    visit_time,
)
from solvers.arrays.jit import inlined
from solvers.arrays.model import Model, km_from, leg_minutes
from solvers.segments import LoadSegment, join_loads, join_times, store_loads, store_times


@inlined
def update_sums(model: Model, state: State, route: Any, sign: int) -> None:
    """Add (`sign` 1) or subtract (-1) a day's cost, violations and shipments, but not its truck."""
    update_route_sums(state, route, sign)
    if model.fleet.has_stock:
        arena, position = state.arena, route.offset
        for _ in range(route.trips):
            update_shipped(state, arena.nodes[position], sign * arena.loads_after[position, 0].delivery)
            position = arena.calls[position].trip_end


@inlined
def update_totals(model: Model, state: State, slot: int, sign: int) -> None:
    """Add the day in `slot` to the totals (`sign` 1), or subtract it (-1) before it changes."""
    route = state.routes[slot]
    if route.size > 0:
        update_sums(model, state, route, sign)
        update_trucks(state, route, sign)


@inlined
def _pass_times_backward(model: Model, arena: Arena, route: Any) -> None:
    """Set each call's leg and the time segment from it on, each trip's end and ready time, and the day's sums."""
    truck, trip_end = model.trucks[route.truck], route.offset + route.length - 1
    following = arena.nodes[trip_end]
    times = end_time(model, truck, following)
    store_times(arena.times_after[trip_end], times)
    km = minutes = work = ready = 0.0
    trips, has_window_choice = 0, False
    for position in range(trip_end - 1, route.offset - 1, -1):
        node, call = arena.nodes[np.uintp(position)], arena.calls[np.uintp(position)]
        call.leg_km = leg_km = km_from(model, node, following)
        call.leg_minutes = driving = leg_minutes(model, node, following, leg_km)
        if node < model.hub_count:
            own = loading_time(model, truck, node, ready)
            call.ready, call.trip_end = ready, trip_end
            ready, trip_end, trips = 0.0, position, trips + 1
        else:
            visit = model.nodes[np.uintp(node)]
            own = visit_time(model, arena.nodes[np.uintp(position - 1)], node)
            ready = max(ready, visit.ready)
            has_window_choice |= has_several_windows(visit)
        times = join_times(own, driving, times)
        store_times(arena.times_after[np.uintp(position)], times)
        km, minutes, work, following = km + leg_km, minutes + driving, work + own.duration, node
    route.km, route.minutes, route.work = km, minutes, work
    route.trips, route.size, route.has_window_choice = trips, route.length - trips - 1, has_window_choice


@inlined
def _pass_times_forward(model: Model, arena: Arena, route: Any) -> None:
    """Set the time segment up to each call but the last."""
    truck, previous = model.trucks[route.truck], arena.nodes[route.offset]
    times = loading_time(model, truck, previous, arena.calls[route.offset].ready)
    store_times(arena.times_before[route.offset], times)
    for position in range(route.offset + 1, route.offset + route.length - 1):
        node = arena.nodes[np.uintp(position)]
        if node < model.hub_count:
            own = loading_time(model, truck, node, arena.calls[np.uintp(position)].ready)
        else:
            own = visit_time(model, previous, node)
        times, previous = join_times(times, arena.calls[np.uintp(position - 1)].leg_minutes, own), node
        store_times(arena.times_before[np.uintp(position)], times)


@inlined
def _pass_loads(model: Model, arena: Arena, truck_type: int, loading: int) -> float:
    """Set the load segments of the trip that is loaded at the position `loading`, and return its overload."""
    trip_end, overload = arena.calls[loading].trip_end, 0.0
    for measure in range(arena.loads_before.shape[1]):
        before = after = LoadSegment(0.0, 0.0, 0.0)
        store_loads(arena.loads_before[np.uintp(loading), measure], before)
        for forward in range(loading + 1, trip_end):
            backward = np.uintp(loading + trip_end - forward)
            before = join_loads(before, visit_load(model, arena.nodes[np.uintp(forward)], measure))
            store_loads(arena.loads_before[np.uintp(forward), measure], before)
            store_loads(arena.loads_after[backward, measure], after)
            after = join_loads(visit_load(model, arena.nodes[backward], measure), after)
        store_loads(arena.loads_after[np.uintp(loading), measure], after)
        overload += overload_of(model, truck_type, measure, after.peak)
    arena.calls[loading].overload = overload
    return overload


@inlined
def refresh(model: Model, state: State, slot: int) -> None:
    """Recompute the day in `slot`, which has a visit, and add it to the totals, from which it was subtracted."""
    arena, route = state.arena, state.routes[slot]
    truck, start, end = model.trucks[route.truck], route.offset, route.offset + route.length
    _pass_times_backward(model, arena, route)
    _pass_times_forward(model, arena, route)
    overload, loading = 0.0, start
    for _ in range(route.trips):
        overload += _pass_loads(model, arena, route.truck, loading)
        loading = arena.calls[loading].trip_end
    duty, time_warp = arena.times_after[start].duration, arena.times_after[start].time_warp
    if route.has_window_choice or needs_a_break(model, route.minutes):
        duty, time_warp = exact_times(model, truck, arena.nodes[start:end], route.minutes, arena.labels, arena.windows)
    route.start_hub, route.first = arena.nodes[start], arena.nodes[start + 1]
    route.end_hub, route.last = arena.nodes[end - 1], arena.nodes[end - 2]
    route.duty, route.overload = duty, overload
    route.violation = duty_violation(model, truck, route.km, route.minutes, duty, time_warp)
    route.cost = truck.fixed_cost + truck.cost_per_km * route.km + truck.cost_per_minute * duty
    update_totals(model, state, slot, 1)
