"""Measures by how much a day's orders exceed all of its stock, or all of its trucks."""

from __future__ import annotations

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Flags
from solvers.fields import TOLERANCE


def stock_shortage(instance: Instance) -> float:
    """Return by how much the deliveries exceed the stock of the hubs at which a truck can start, or 0."""
    return _above_tolerance(instance.delivery.sum() - instance.stock[hubs_with_trucks(instance)].sum())


def fleet_shortage(instance: Instance) -> float:
    """Return by how much the deliveries, or the pickups, exceed what all trucks together hold, or 0."""
    load = max(instance.delivery.sum(), instance.pickup.sum())
    return _above_tolerance(float(load - instance.capacity @ instance.truck_count))


def hubs_with_trucks(instance: Instance) -> Flags:
    """Return, for each hub, whether a truck can start there."""
    return np.array([bool(instance.trucks_at(hub).size) for hub in range(instance.hub_count)])


def _above_tolerance(amount: float) -> float:
    return float(amount) if amount > TOLERANCE else 0.0
