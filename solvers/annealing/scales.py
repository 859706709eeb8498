"""The typical magnitudes of one problem, from which temperatures, penalties and first stock prices follow."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.arrays.instance import Instance
from solvers.arrays.model import EPSILON, UNDRIVABLE, Model
from solvers.arrays.shortages import fleet_shortage, stock_shortage
from solvers.distances import Floats

SAMPLED_VISITS = 1_000


@dataclass(frozen=True)
class Scales:
    """Typical costs, driving minutes and load of a visit, and each hub's first stock price per unit."""

    leg_cost: float
    """The cost of driving to a near neighbour."""
    leg_minutes: float
    route_cost: float
    """The cost of a route that serves a single visit."""
    load: float
    stock_prices: Floats
    scarce_share: Floats
    """For each node, how much of the scarce resource (stock or truck space) it uses per unit served."""


def measure_scales(instance: Instance, model: Model) -> Scales:
    """Return the scales of `instance`, measured on a sample of its visits."""
    sample = instance.visit_nodes[:: 1 + instance.visit_count // SAMPLED_VISITS]
    from_hubs = instance.table(np.arange(instance.hub_count), sample)[0]
    near = instance.distances.legs(instance.site[sample][:, None], instance.site[model.neighbours[sample, :5]])
    hub_km = _mean_of_positive(from_hubs.min(axis=0), 1.0)
    leg_km = max(_mean_of_positive(near[0], hub_km), hub_km / 200)
    rates = instance.cost_per_km + instance.cost_per_minute * model.minutes_per_km
    cost_per_km = float(np.average(rates, weights=instance.truck_count))
    fixed_cost = float(np.average(instance.fixed_cost, weights=instance.truck_count))
    delivery = _mean_of_positive(instance.delivery, 1.0)
    # Where driving is nearly free, trucks and stock set the scale.
    other_costs = fixed_cost + float(np.ptp(instance.holding_cost)) * delivery
    leg_cost = max(leg_km * cost_per_km, other_costs / 500) or 1.0
    return Scales(
        leg_cost=leg_cost,
        leg_minutes=_mean_of_positive(near[1], leg_km * model.minutes_per_km),
        route_cost=max(leg_cost, 2 * hub_km * cost_per_km + other_costs),
        load=_mean_of_positive(np.maximum(instance.delivery, instance.pickup), 1.0),
        stock_prices=_stock_prices(
            instance, np.minimum(from_hubs, UNDRIVABLE) * cost_per_km, instance.delivery[sample], leg_cost
        ),
        scarce_share=_scarce_share(instance),
    )


def _scarce_share(instance: Instance) -> Floats:
    stock_short, fleet_short = stock_shortage(instance), fleet_shortage(instance)
    if not stock_short and not fleet_short:
        return np.zeros(instance.node_count)
    taken = instance.delivery if stock_short > fleet_short else np.maximum(instance.delivery, instance.pickup)
    return taken / np.maximum(instance.quantity, EPSILON)


def _mean_of_positive(values: Floats, otherwise: float) -> float:
    usable = values[np.isfinite(values) & (values > 0)]
    return float(usable.mean()) if usable.size else otherwise


def _stock_prices(instance: Instance, trip_costs: Floats, deliveries: Floats, leg_cost: float) -> Floats:
    """Return each hub's price per unit shipped: the shadow price of its stock, less the holding cost that is saved.

    They are the duals of a transport problem from hubs to visits, found by Sinkhorn's scaling. Without them every early
    insertion would take from the hub with the highest holding cost, which has stock for only a few.
    """
    prices = floor = -instance.holding_cost
    if np.isinf(instance.stock).all() or not deliveries.any():
        return prices
    load = min(float(np.average(instance.capacity, weights=instance.truck_count)), instance.delivery.sum())
    unit_costs = np.minimum(trip_costs, 1e6 * leg_cost) * (2 if instance.closed or instance.balanced else 1) / load
    # Prices would grow without end if the stock did not cover the demand.
    demand = deliveries * min(instance.delivery.sum(), instance.stock.sum()) / deliveries.sum()
    finest = leg_cost / load / 2
    for softness in np.geomspace(finest + np.ptp(prices), finest, 150):
        costs = unit_costs + prices[:, None]
        shares = np.exp((costs.min(axis=0) - costs) / softness)
        shipped = (shares / shares.sum(axis=0)) @ demand
        pressure = np.clip((shipped + 1e-9) / (instance.stock + 1e-9), 0.1, 10)
        prices = np.maximum(floor, prices + softness * np.log(pressure))
    return prices
