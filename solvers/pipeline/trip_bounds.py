"""Lower bounds on the km and times of any route through a visit, for each way in which a vehicle's day can start."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Flags, Floats, Indices
from solvers.fields import TOLERANCE
from solvers.segments import ROUNDING_MINUTES


class Paths(NamedTuple):
    """Lower bounds on the way from a hub (row) through a visit (column) to an end hub."""

    km: Floats
    minutes_out: Floats
    minutes_back: Floats


class Times(NamedTuple):
    """The earliest start of service and the earliest arrival at the end hub, in minutes."""

    service_start: Floats
    back_at: Floats


class TripBounds(NamedTuple):
    """The best case for each visit (column) from each start (row), with the limits that apply there.

    A start is a hub or, with fleet rules, a truck type at a hub. Each field broadcasts to that table.
    """

    km: Floats
    driving: Floats
    has_features: Flags
    range_km: Floats
    """The longest range of the trucks that have room for the visit, or -1 if none has."""
    in_day: Times
    hub_closes: Floats
    in_shift: Times
    shift_end: Floats
    duty: Floats
    max_duty: Floats
    stock: Floats


def start_hubs(instance: Instance) -> Indices:
    """Return the hub of each row of the bounds of `instance`."""
    return _starts(instance)[:, 0] if instance.rules else np.arange(instance.hub_count)


def bound_trips(instance: Instance, nodes: Indices) -> TripBounds:
    """Return the bounds for the visits `nodes`. With a given matrix, those must be all visits."""
    return (_with_fleet_rules if instance.rules else _without_fleet_rules)(instance, nodes)


def _without_fleet_rules(instance: Instance, nodes: Indices) -> TripBounds:
    paths = _shortest_paths(instance, nodes, np.arange(instance.hub_count), np.array([instance.closed]))
    service_start = np.maximum(instance.day_start + paths.minutes_out, instance.opens[nodes])
    times, never = (
        Times(service_start, service_start + instance.service[nodes] + paths.minutes_back),
        np.full(1, np.inf),
    )
    load = np.maximum(instance.delivery, instance.pickup)[nodes]
    return TripBounds(
        km=paths.km,
        driving=paths.minutes_out + paths.minutes_back,
        has_features=np.ones(1, bool),
        range_km=np.array([_longest_range(instance, hub, load) for hub in range(instance.hub_count)]),
        in_day=times,
        hub_closes=never,
        in_shift=times,
        shift_end=never,
        duty=np.zeros(1),
        max_duty=never,
        stock=instance.stock_for(nodes),
    )


def _longest_range(instance: Instance, hub: int, load: Floats) -> Floats:
    trucks = instance.trucks_at(hub)
    trucks = trucks[np.argsort(-instance.capacity[trucks])]
    ranges = np.concatenate(([-1.0], np.maximum.accumulate(instance.range_km[trucks])))
    return ranges[np.searchsorted(-instance.capacity[trucks], TOLERANCE - load, "right")]


def _starts(instance: Instance) -> Indices:
    """Return a row for each pair of a hub and a truck type that may start there."""
    return np.array([(hub, truck) for hub in range(instance.hub_count) for truck in instance.trucks_at(hub).tolist()])


def _with_fleet_rules(instance: Instance, nodes: Indices) -> TripBounds:
    fleet, (hubs, trucks) = instance.fleet, _starts(instance).T
    paths = _shortest_paths(instance, nodes, hubs, fleet.returns_home[trucks])
    hub_opens, hub_closes = fleet.windows[: instance.hub_count].T
    # A vehicle that may reload elsewhere can take the goods from any hub, and need not wait for them at its first.
    roams = (instance.max_trips[trucks] > 1) & (not instance.closed)
    driving, ready, service = paths.minutes_out + paths.minutes_back, fleet.ready[nodes], instance.service[nodes]
    loading = fleet.loading[hubs, None]

    def with_breaks(minutes: Floats) -> Floats:
        spells = np.ceil((np.minimum(minutes, 1e12) - ROUNDING_MINUTES) / fleet.breaks.after_driving)
        return np.asarray(minutes + fleet.breaks.minutes * np.maximum(0, spells - 1))

    duty = loading + with_breaks(driving) + service
    from_ready = ready + np.where(
        roams[:, None], _shortest_way_out(instance, nodes), loading + with_breaks(paths.minutes_out)
    )

    def times_from(start: Floats) -> Times:
        first_loading = np.maximum(start, hub_opens[hubs])[:, None]
        arrival = np.maximum(first_loading + loading + with_breaks(paths.minutes_out), from_ready)
        service_start = _first_opening(instance, nodes, arrival)
        return Times(
            service_start, np.maximum(service_start + service + with_breaks(paths.minutes_back), first_loading + duty)
        )

    stock = instance.stock_for(nodes)
    has_room = (fleet.sizes[nodes].max(axis=2) <= fleet.capacities[:, None] + TOLERANCE).all(axis=2)
    return TripBounds(
        km=paths.km,
        driving=driving,
        has_features=fleet.may_serve[trucks][:, fleet.needs[nodes]],
        range_km=np.where(has_room[trucks], instance.range_km[trucks, None], -1.0),
        in_day=times_from(np.full(len(hubs), instance.day_start)),
        hub_closes=np.where(fleet.returns_home[trucks], hub_closes[hubs], hub_closes.max())[:, None],
        in_shift=times_from(fleet.shift_start[trucks]),
        shift_end=fleet.shift_end[trucks, None],
        duty=duty,
        max_duty=fleet.max_duty[trucks, None],
        stock=np.where(roams[:, None], stock.max(axis=0), stock[hubs]),
    )


def _shortest_way_out(instance: Instance, nodes: Indices) -> Floats:
    """Return for each visit the least minutes from the start of loading, at any hub, to the arrival."""
    paths = _shortest_paths(instance, nodes, np.arange(instance.hub_count), np.zeros(1, bool))
    return np.asarray((instance.fleet.loading[:, None] + paths.minutes_out).min(axis=0))


def _first_opening(instance: Instance, nodes: Indices, arrival: Floats) -> Floats:
    """Return the earliest start of service after `arrival`, or the arrival itself where every window has closed."""
    fleet, start = instance.fleet, np.full(arrival.shape, np.inf)
    first, last = fleet.first_window[nodes], fleet.first_window[nodes + 1] - 1
    for number in range(int((last - first).max(initial=0)) + 1):
        opens, closes = fleet.windows[np.minimum(first + number, last)].T
        start = np.minimum(start, np.where(arrival <= closes + TOLERANCE, np.maximum(arrival, opens), np.inf))
    return np.where(np.isinf(start), arrival, start)


def _shortest_paths(instance: Instance, nodes: Indices, starts: Indices, returns: Flags) -> Paths:
    """Return the bounds from each of the hubs `starts`: back to the same hub where it `returns`, and else to any."""
    hubs, count = np.arange(instance.hub_count), len(nodes)
    if not instance.distances.direct_is_best and instance.has_reloads:
        nodes = np.concatenate((nodes, hubs))  # A detour may then lead through a hub too.
    km_out, minutes_out = instance.table(hubs, nodes)
    km_back, minutes_back = (table.T for table in instance.table(nodes, hubs))
    if not returns.any():
        km_back, minutes_back = km_back.min(axis=0, keepdims=True), minutes_back.min(axis=0, keepdims=True)
    if not instance.distances.direct_is_best:
        km, minutes = instance.table(nodes, nodes)
        if np.isfinite(instance.range_km).any() or np.isinf(km_out + km_back).any():
            km_out, km_back = _with_detours(km_out, km), _with_detours(km_back, km.T)
        if instance.rules or instance.has_deadlines or np.isfinite(instance.driving_limit):
            minutes_out, minutes_back = _with_detours(minutes_out, minutes), _with_detours(minutes_back, minutes.T)

    def way_back(table: Floats) -> Floats:
        rows = np.where(returns[:, None], table[starts], table.min(axis=0)) if returns.any() else table
        return np.broadcast_to(rows[:, :count], (len(starts), count))

    return Paths(km_out[starts, :count] + way_back(km_back), minutes_out[starts, :count], way_back(minutes_back))


def _with_detours(direct: Floats, between: Floats) -> Floats:
    """Return the shortest paths from the hubs to the visits, by Dijkstra's algorithm from all hubs at once.

    `direct` has the legs from hubs to visits, and `between` those among visits. In a given matrix a detour can be
    shorter.
    """
    best, between = direct.copy(), np.ascontiguousarray(between)
    rows, settled = np.arange(len(best)), np.zeros(best.shape)
    for _ in range(len(between)):
        nearest = (best + settled).argmin(axis=1)
        settled[rows, nearest] = np.inf
        np.minimum(best, best[rows, nearest, None] + between[nearest], out=best)
    return best
