"""Builds the model that compiled kernels read from an instance."""

from __future__ import annotations

import math

import numpy as np

from solvers.arrays.fleet_modelling import with_fleet_rules
from solvers.arrays.instance import Instance
from solvers.arrays.model import NODE, NONE, TRUCK, UNDRIVABLE, UNLIMITED, Model, Records
from solvers.distances import Floats, Indices

NEIGHBOURS, FEWER_NEIGHBOURS = 100, 40
MAX_VISITS_WITH_ALL_NEIGHBOURS = 50_000
"""Beyond this, finding them would take a second or more. Such a day has split orders, and so many short routes."""
LARGEST_STORED_TABLE = 1_200
"""The most nodes for which computed legs are stored. A larger table misses the processor's cache, and is slower."""


def build_model(instance: Instance) -> Model:
    """Return the model of `instance`, which must have at least one visit and one truck."""
    distances, everyone = instance.distances, np.arange(instance.node_count)
    km = km_into = minutes = np.zeros((0, 0))
    if not distances.direct_is_best or instance.node_count <= LARGEST_STORED_TABLE:
        km, all_minutes = (np.minimum(table, UNDRIVABLE) for table in instance.table(everyone, everyone))
        km_into = km if np.array_equal(km, km.T) else np.ascontiguousarray(km.T)
        minutes = minutes if distances.given_minutes is None else all_minutes
    nodes, start_hubs = _nodes(instance)
    is_bounded = math.isfinite(min(instance.driving_limit, instance.range_km.min()))
    model = Model(
        nodes=nodes,
        trucks=_trucks(instance),
        km=km,
        km_into=km_into,
        minutes=minutes,
        neighbours=_neighbours(instance, km, km_into),
        start_hubs=start_hubs,
        trucks_at=_trucks_at(instance),
        hub_count=instance.hub_count,
        sphere_km=float(distances.sphere_km),
        minutes_per_km=float(distances.minutes_per_km),
        driving_limit=float(min(instance.driving_limit, UNLIMITED)),
        lowest_cost_per_km=float(instance.cost_per_km.min()),
        lowest_fixed_cost=float(instance.fixed_cost.min()),
        balanced=instance.balanced,
        has_fixed_ends=instance.closed or instance.balanced,
        has_deadlines=instance.has_deadlines,
        has_limits=instance.has_deadlines or is_bounded or bool(km.max(initial=0) >= UNDRIVABLE),
        direct_is_best=distances.direct_is_best,
    )
    return with_fleet_rules(instance, model) if instance.needs_fleet_model else model


def with_priorities_of(instance: Instance, model: Model) -> Model:
    """Return the model of `instance`, given the `model` of the same visits with other priorities."""
    nodes = model.nodes.copy()
    nodes["drop_penalty"], nodes["is_required"] = np.minimum(instance.drop_penalty, UNLIMITED), instance.is_required
    return model._replace(nodes=nodes)


def _nodes(instance: Instance) -> tuple[Records, Indices]:
    """Return the nodes' records, and for each node the hubs in order of their distance to it."""
    nodes = np.zeros(instance.node_count, NODE)
    nodes["x"], nodes["y"], nodes["z"] = instance.distances.points[instance.site].T
    for field in ("delivery", "pickup", "drop_penalty", "service", "opens", "closes", "is_required"):
        nodes[field] = np.minimum(getattr(instance, field), UNLIMITED)
    hubs = np.arange(instance.hub_count)
    start_hubs = np.zeros((instance.node_count, instance.hub_count), np.int64)
    for block in np.array_split(np.arange(instance.node_count), 1 + start_hubs.size // 500_000):
        to_hubs = np.minimum(instance.table(block, hubs)[0], UNDRIVABLE)
        nodes["nearest_end_hub"][block], nodes["nearest_end_km"][block] = to_hubs.argmin(axis=1), to_hubs.min(axis=1)
        start_hubs[block] = instance.table(hubs, block)[0].T.argsort(axis=1, kind="stable")
    return nodes, start_hubs


def _trucks(instance: Instance) -> Records:
    trucks = np.zeros(len(instance.trucks), TRUCK)
    for field in ("capacity", "cost_per_km", "fixed_cost", "home_hub"):
        trucks[field] = getattr(instance, field)
    trucks["range_km"], trucks["count"] = np.minimum(instance.range_km, UNDRIVABLE / 2), instance.truck_count
    return trucks


def _trucks_at(instance: Instance) -> Indices:
    by_hub = [instance.trucks_at(hub) for hub in range(instance.hub_count)]
    table = np.full((instance.hub_count, max(map(len, by_hub)) + 1), NONE, np.int64)
    for row, trucks in zip(table, by_hub, strict=True):
        row[: len(trucks)] = trucks
    return table


def _neighbours(instance: Instance, km: Floats, km_into: Floats) -> Indices:
    """Return a row for each node with its nearest visits, nearest first. The hubs' rows are unused."""
    most = NEIGHBOURS if instance.visit_count <= MAX_VISITS_WITH_ALL_NEIGHBOURS else FEWER_NEIGHBOURS
    hubs, count = instance.hub_count, min(most, instance.visit_count - 1)
    if km.size:
        apart = np.minimum(km, km_into)[hubs:, hubs:]
        np.fill_diagonal(apart, -1)
        nearest = np.argpartition(apart, count, axis=1)[:, : count + 1]
        nearest = np.take_along_axis(nearest, np.take_along_axis(apart, nearest, 1).argsort(axis=1, kind="stable"), 1)
    else:
        from scipy.spatial import KDTree  # Slow to import, and only large problems need it.

        points = instance.distances.points[instance.site[hubs:]]
        tree, nearest = KDTree(points), np.empty((len(points), count + 1), np.int64)
        # In the tree's own order, each query finds its part of the tree in the processor's cache.
        nearest[tree.indices] = tree.query(points[tree.indices], k=count + 1)[1]
        # Among visits at one spot, a visit need not come first in its own list.
        rows, columns = np.nonzero(nearest == np.arange(len(points))[:, None])
        nearest[rows, columns] = nearest[rows, 0]
    neighbours = np.zeros((instance.node_count, count), np.int64)
    neighbours[hubs:] = nearest[:, 1:] + hubs
    return neighbours
