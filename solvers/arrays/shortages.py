"""Measures by how much a day's orders exceed all of its stock, or all of its trucks."""

from __future__ import annotations

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Flags
from solvers.fields import TOLERANCE


def stock_shortage(instance: Instance) -> float:
    """Return by how much the deliveries exceed the stock of the hubs at which a truck can load, or 0."""
    return _above_tolerance(instance.delivery.sum() - instance.stock[hubs_with_trucks(instance)].sum())


def fleet_shortage(instance: Instance) -> float:
    """Return by how much the deliveries, or the pickups, exceed what all trucks hold on all their trips, or 0."""
    load = max(instance.delivery.sum(), instance.pickup.sum())
    return _above_tolerance(float(load - instance.capacity @ (instance.truck_count * instance.max_trips)))


def measure_shortages(instance: Instance) -> dict[str, float]:
    """Return the `fleet_shortage` in each further measure, by its name."""
    if not instance.rules:
        return {}
    fleet, trips = instance.fleet, instance.truck_count * instance.max_trips
    excess = fleet.sizes.sum(axis=0).max(axis=1) - (fleet.capacities * trips[:, None]).sum(axis=0)
    return dict(zip(fleet.measures, map(_above_tolerance, excess[1:]), strict=True))


def hubs_with_trucks(instance: Instance) -> Flags:
    """Return, for each hub, whether a truck can load there."""
    if instance.has_reloads and not instance.closed:
        return np.ones(instance.hub_count, dtype=bool)
    return np.array([bool(instance.trucks_at(hub).size) for hub in range(instance.hub_count)])


def _above_tolerance(amount: float) -> float:
    return float(amount) if amount > TOLERANCE else 0.0
