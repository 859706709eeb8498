"""Lists the vehicles' days of a small problem with fleet rules.

For each truck type, start hub and set of visits, that is the cheapest day for each way of using scarce stock.
"""

from __future__ import annotations

import numpy as np

from solvers.arrays.instance import Instance
from solvers.arrays.model import NONE, Model
from solvers.arrays.route_list import LISTED_ROUTE, RouteList, join_lists, list_tours
from solvers.clock import Clock
from solvers.distances import Indices
from solvers.mip.duty_labels import DUTY_LABEL, Labelling, extend_duties
from solvers.mip.enumeration import MAX_ROUTES, MAX_VISITS, trace_back

MAX_LABELS = 1_500_000
"""The limit for each truck type and start hub, which takes about 300 MB."""
FEW_LABELS = 30_000
LABELS_PER_CALL = 1_000


def enumerate_duties(instance: Instance, model: Model, clock: Clock, *, by_source: bool = False) -> RouteList | None:
    """Return every day worth driving, or None if they do not fit the memory budget or `clock` ends first.

    With `by_source`, a day is listed for each choice of the hubs at which its deliveries are loaded.
    """
    if instance.visit_count > MAX_VISITS:
        return None
    lists, routes = [list_tours(instance, [])], 0
    codes = _source_codes(instance, by_source)
    for hub in range(instance.hub_count):
        for truck in instance.trucks_at(hub).tolist():
            # Most problems need few labels, and a small table is much quicker to clear and to search.
            searches = (_label(instance, model, truck, hub, codes, room, clock) for room in (FEW_LABELS, MAX_LABELS))
            if (search := next(filter(None, searches), None)) is None:
                return None
            lists.append(_finished_days(instance, search))
            if (routes := routes + len(lists[-1].routes)) > MAX_ROUTES:
                return None
    return join_lists(lists)


def _label(
    instance: Instance, model: Model, truck: int, hub: int, codes: Indices, room: int, clock: Clock
) -> Labelling | None:
    """Return all labels of a `truck` type from `hub`, or None if they pass `room` or `clock` ends first."""
    is_scarce, load_columns = instance.stock < instance.delivery.sum(), 2 * (1 + len(instance.fleet.measures))
    if instance.closed or instance.max_trips[truck] == 1:
        is_scarce &= np.arange(instance.hub_count) == hub
    search = Labelling(
        labels=np.zeros(room, DUTY_LABEL),
        usage=np.zeros((room, load_columns + is_scarce.sum())),
        table=np.full(2 * room + 1, NONE),
        filled=np.ones(1, np.int64),
        truck=truck,
        start_hub=hub,
        ready_times=np.unique(instance.fleet.ready[instance.visit_nodes]),
        holding_cost=instance.holding_cost,
        stock=instance.stock,
        stock_column=np.where(is_scarce, load_columns + np.cumsum(is_scarce) - 1, NONE),
        source_codes=codes,
    )
    done = 0
    while done < (count := int(search.filled[0])):
        end = min(count, done + LABELS_PER_CALL)
        extend_duties(model, search, done, end)
        if search.filled[0] == room or clock.is_over:
            return None
        done = end
    return search


def _source_codes(instance: Instance, by_source: bool) -> Indices:
    matters = np.zeros((instance.node_count, instance.hub_count), bool)
    if by_source:
        matters[instance.delivery > 0] = True
    elif counters := instance.counters:
        matters |= counters.lines @ counters.can_run_out > 0
    return np.random.default_rng(0).integers(1, 2**63, matters.shape) * matters


def _finished_days(instance: Instance, search: Labelling) -> RouteList:
    labels, truck = search.labels[: search.filled[0]], search.truck
    days = labels[(labels["is_finished"] == 1) & (labels["is_dominated"] == 0)]
    routes = np.zeros(len(days), LISTED_ROUTE)
    routes["truck"], routes["start_hub"], routes["end_hub"] = truck, search.start_hub, days["node"]
    routes["cost"] = instance.fixed_cost[truck] + instance.cost_per_km[truck] * days["km"]
    routes["cost"] += instance.cost_per_minute[truck] * days["duration"]
    routes["size"] = days["calls"] - 2
    stops = trace_back(labels, days["parent"], routes["size"])
    routes["delivery"] = np.bincount(np.repeat(np.arange(len(days)), routes["size"]), instance.delivery[stops])
    return RouteList(routes, stops)
