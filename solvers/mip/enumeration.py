"""Lists every feasible route of a small day: the cheapest order for each start hub, truck type and set of visits."""

from __future__ import annotations

import numpy as np

from solvers.arrays.instance import ANY_HUB, Instance
from solvers.arrays.model import EPSILON, NONE, Model, Records
from solvers.arrays.route_list import LISTED_ROUTE, RouteList, join_lists, list_tours
from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.mip.labels import LABEL, Limits, extend_labels

MAX_VISITS = 62
"""The limit comes from storing a set of visits as the bits of one integer."""
MAX_LABELS = 2_000_000
"""The limit for each hub, which takes about 200 MB."""
MAX_ROUTES = 1_500_000
LABELS_PER_CALL = 20_000


def enumerate_routes(instance: Instance, model: Model, clock: Clock) -> RouteList | None:
    """Return every feasible route, or None if they do not fit the memory budget or `clock` ends first."""
    if instance.visit_count > MAX_VISITS:
        return None
    lists, routes = [list_tours(instance, [])], 0
    for hub in range(instance.hub_count):
        if not (trucks := instance.trucks_at(hub)).size:
            continue
        limits = limits_at(instance, model, hub)
        # Most problems need few labels, and a small table is much quicker to clear and to search.
        labels = _labels_from(model, hub, limits, MAX_LABELS // 50, clock)
        if labels is None and (labels := _labels_from(model, hub, limits, MAX_LABELS, clock)) is None:
            return None
        for truck in trucks.tolist():
            for end_hubs in end_hub_groups(instance, hub, truck):
                lists.append(_cheapest_routes(instance, model, labels, truck, hub, end_hubs))
                routes += len(lists[-1].routes)
                if routes > MAX_ROUTES or clock.is_over:
                    return None
    return join_lists(lists)


def end_hub_groups(instance: Instance, hub: int, truck: int) -> list[Indices]:
    """Return the groups of end hubs for a route from `hub`.

    It is listed once per group, with the cheapest end in it.
    """
    hubs = np.arange(instance.hub_count)
    if instance.closed or (instance.balanced and instance.home_hub[truck] != ANY_HUB):
        return [np.array([hub])]
    return list(hubs[:, None]) if instance.balanced else [hubs]


def limits_at(instance: Instance, model: Model, hub: int) -> Limits:
    """Return the stock of `hub`, and the largest capacity and range of the trucks that can start there."""
    trucks = model.trucks[instance.trucks_at(hub)]
    return Limits(float(trucks["capacity"].max()), float(instance.stock[hub]), float(trucks["range_km"].max()))


def _labels_from(model: Model, hub: int, limits: Limits, room: int, clock: Clock) -> Records | None:
    """Return all labels from `hub`, or None if there are more than `room` or `clock` ends first.

    Labels are made in order of their number of visits, so dominance is settled before a label is extended.
    """
    labels, table = np.zeros(room, LABEL), np.full(2 * room + 1, NONE)
    labels["node"][0], labels["departure"][0] = hub, model.nodes["opens"][hub] if model.has_deadlines else 0
    done, count = 0, 1
    while done < count:
        end = min(count, done + LABELS_PER_CALL)
        done, count = end, extend_labels(model, limits, labels, table, (done, end), count)
        if count == NONE or clock.is_over:
            return None
    return labels[:count]


def _cheapest_routes(
    instance: Instance, model: Model, labels: Records, truck: int, hub: int, ends: Indices
) -> RouteList:
    """Return the cheapest feasible route of a `truck` type from `hub` to one of `ends`, for each set of visits."""
    numbers = np.flatnonzero((labels["is_dominated"] == 0) & (labels["peak"] <= instance.capacity[truck] + EPSILON))[1:]
    km, end_hubs = _shortest_endings(instance, labels[numbers], ends)
    can_end = np.flatnonzero(km <= model.trucks["range_km"][truck] + EPSILON)
    ranked = can_end[np.lexsort((km[can_end], labels["visits"][numbers[can_end]]))]
    best = ranked[np.diff(labels["visits"][numbers[ranked]], prepend=0) != 0]

    routes = np.zeros(len(best), LISTED_ROUTE)
    routes["truck"], routes["start_hub"], routes["end_hub"] = truck, hub, end_hubs[best]
    routes["cost"] = instance.fixed_cost[truck] + instance.cost_per_km[truck] * km[best]
    routes["delivery"], routes["size"] = (
        labels["delivery"][numbers[best]],
        np.bitwise_count(labels["visits"][numbers[best]]),
    )
    return RouteList(routes, trace_back(labels, numbers[best], routes["size"]))


def _shortest_endings(instance: Instance, labels: Records, hubs: Indices) -> tuple[Floats, Indices]:
    """Return each label's km to the nearest of `hubs` that it reaches in time (infinite if none), and that hub."""
    leg_km, leg_minutes = instance.table(np.arange(instance.node_count), hubs)
    shortest, end_hubs = np.full(len(labels), np.inf), np.full(len(labels), hubs[0])
    last, so_far = labels["node"].copy(), labels["km"].copy()
    minutes_left = np.minimum(instance.driving_limit - labels["minutes"], instance.day_end - labels["departure"])
    for column, end_hub in enumerate(hubs):
        km = so_far + leg_km[last, column]
        is_better = (km < shortest) & (leg_minutes[last, column] <= minutes_left + EPSILON)
        shortest[is_better], end_hubs[is_better] = km[is_better], end_hub
    return shortest, end_hubs


def trace_back(labels: Records, numbers: Indices, sizes: Indices) -> Indices:
    """Return the last `sizes` nodes of the labels `numbers` as one flat array, by following their parents."""
    stops, places = np.zeros(sizes.sum(), np.int64), np.cumsum(sizes) - 1
    while numbers.size:
        stops[places] = labels["node"][numbers]
        goes_on = sizes > 1
        numbers, places, sizes = labels["parent"][numbers[goes_on]], places[goes_on] - 1, sizes[goes_on] - 1
    return stops
