"""Activity data: the km, energy and goods of routes, before any emission factor is applied."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from itertools import accumulate
from typing import Self

from app.data.plans.workdays import duty_hours
from solvers import Evaluator, Plan, Route


@dataclass(frozen=True)
class Activity:
    """The activity of a route, a plan or several days. Every field is a sum, so activities can be added up.

    Energy and CO2 are at the truck's stated consumption. A `laden_` sum weights each leg by load over capacity.
    Approved plans store theirs in `plan_activities`, and a report works out again those that lack a field.
    """

    routes: int = 0
    vehicles: int = 0
    """A vehicle counts with its first trip."""
    duty_hours: float = 0
    distance_km: float = 0
    fuel_l: float = 0
    laden_fuel_l: float = 0
    fuel_co2_kg: float = 0
    laden_fuel_co2_kg: float = 0
    kwh: float = 0
    laden_kwh: float = 0
    grid_co2_kg: float = 0
    laden_grid_co2_kg: float = 0
    unrated_kwh: float = 0
    """The kWh of electric trucks that have no `co2_g_per_kwh`."""
    laden_unrated_kwh: float = 0
    direct_unit_km: float = 0
    """The sum of each delivery and pickup times its direct distance."""
    load_km: float = 0
    """This and `peak_load` are the capacity times the share of it that is taken, in the fullest measure."""
    capacity_km: float = 0
    peak_load: float = 0
    capacity: float = 0
    delivered: float = 0
    picked_up: float = 0
    transport_cost: float = 0
    fixed_cost: float = 0
    time_cost: float = 0
    carbon_cost: float = 0

    holding_cost: float = 0
    """This field and the following ones belong to a whole plan, and are 0 for a route."""
    unserved_quantity: float = 0
    orders: int = 0
    unserved_orders: int = 0

    @classmethod
    def total(cls, parts: Iterable[Self]) -> Self:
        parts = list(parts)
        return cls(**{field.name: sum(getattr(part, field.name) for part in parts) for field in fields(cls)})


def plan_activity(evaluator: Evaluator, plan: Plan) -> Activity:
    unserved = {entry.retailer for entry in plan.unserved}
    visited = {stop.retailer for route in plan.routes for stop in route.stops}
    return replace(
        Activity.total(route_activity(evaluator, route) for route in plan.routes),
        holding_cost=plan.totals.holding_cost,
        unserved_quantity=plan.totals.unserved_quantity,
        orders=len(visited | unserved),
        unserved_orders=len(unserved),
    )


def route_activity(evaluator: Evaluator, route: Route) -> Activity:
    truck, km = evaluator.trucks[route.truck], route.distance_km
    loads = [route.delivery, *(stop.load_after for stop in route.stops)]
    legs = [*(stop.leg_km for stop in route.stops), route.last_leg_km]
    # Only an edit that breaks the rules overloads a truck, and no source says what that burns.
    laden_km = math.fsum(leg * min(load / truck.capacity, 1) for leg, load in zip(legs, loads, strict=True))
    fills = _fills(evaluator, route, loads)
    if truck.kwh_per_km is None:
        rates = {"fuel_l": truck.fuel_l_per_km, "fuel_co2_kg": truck.co2_kg_per_km}
    else:
        unrated = truck.kwh_per_km if truck.co2_g_per_kwh is None else 0
        rates = {"kwh": truck.kwh_per_km, "grid_co2_kg": truck.co2_kg_per_km, "unrated_kwh": unrated}
    return Activity(
        routes=1,
        vehicles=int((route.trip or 1) == 1),
        duty_hours=duty_hours([route]),
        distance_km=km,
        direct_unit_km=_direct_unit_km(evaluator, route),
        load_km=truck.capacity * math.fsum(leg * min(fill, 1) for leg, fill in zip(legs, fills, strict=True)),
        capacity_km=km * truck.capacity,
        peak_load=truck.capacity * max(fills),
        capacity=truck.capacity,
        delivered=route.delivery,
        picked_up=route.pickup,
        transport_cost=route.transport_cost,
        fixed_cost=route.fixed_cost,
        time_cost=route.time_cost,
        carbon_cost=route.carbon_cost,
        orders=0,
        unserved_orders=0,
        **{name: rate * km for name, rate in rates.items()},
        **{f"laden_{name}": rate * laden_km for name, rate in rates.items()},
    )


def _fills(evaluator: Evaluator, route: Route, loads: Sequence[float]) -> list[float]:
    """Return the share of the truck that is taken on each leg, in whichever measure is fullest there."""
    truck = evaluator.trucks[route.truck]
    fills = [load / truck.capacity for load in loads]
    orders = [evaluator.problem.retailers[evaluator.retailer_numbers[stop.retailer]] for stop in route.stops]
    for measure, limit in (truck.capacities or {}).items():
        if limit:
            sizes = [
                o.size_of(measure, stop.delivery, stop.pickup) for o, stop in zip(orders, route.stops, strict=True)
            ]
            on_board = accumulate((on - off for off, on in sizes), initial=math.fsum(off for off, _ in sizes))
            fills = [max(fill, size / limit) for fill, size in zip(fills, on_board, strict=True)]
    return fills


def _direct_unit_km(evaluator: Evaluator, route: Route) -> float:
    """Return the sum of quantity times direct distance, so that a detour earns no tonne-km.

    Deliveries count from the start hub, and pickups to the end hub. Where a matrix has no direct leg, or one that is
    longer than the way driven, the way driven counts.
    """
    hubs = evaluator.hub_numbers
    sites = [len(hubs) + evaluator.retailer_numbers[stop.retailer] for stop in route.stops]
    outward = evaluator.distances.legs(hubs[route.start_hub], sites)[0].tolist()
    homeward = evaluator.distances.legs(sites, hubs[route.end_hub])[0].tolist()
    driven = accumulate(stop.leg_km for stop in route.stops)
    return math.fsum(
        stop.delivery * min(out, so_far) + stop.pickup * min(home, max(route.distance_km - so_far, 0))
        for stop, out, home, so_far in zip(route.stops, outward, homeward, driven, strict=True)
    )
