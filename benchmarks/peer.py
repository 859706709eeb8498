"""A Hubroute problem as PyVRP's model, and PyVRP's answer as routes that Hubroute's evaluator can judge."""

from __future__ import annotations

import math
import warnings
from itertools import pairwise
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from solvers import Problem, RouteOutline
from solvers.arrays.instance import ANY_HUB, Instance, Tour
from solvers.distances import Distances, Floats
from solvers.evaluate import Evaluator
from solvers.fleet_rules import FleetRule, in_words, rules_in_use
from solvers.visits import make_visits

UNITS_PER_KM = 1_000
UNITS_PER_MINUTE = 1_000
NO_LIMIT = 2**40
LOAD_SCALINGS = ("like-distances", "whole-numbers")


def unsupported_feature(problem: Problem) -> str | None:
    """Return the feature of the problem that PyVRP cannot express, or None."""
    if any(hub.stock is not None for hub in problem.hubs):
        return "hub stock"
    if problem.network == "closed" and len(problem.hubs) > 1 and any(not truck.hub for truck in problem.trucks):
        return "trucks shared between hubs in a closed network"
    if problem.duration_minutes and (problem.max_driving_hours or problem.network == "open"):
        return "given durations with a driving limit or a free end hub"
    modelled = set(FleetRule) - {FleetRule.BREAKS, FleetRule.WINDOWS}
    if others := [rule for rule in rules_in_use(problem) if rule not in modelled]:
        return in_words(others)
    if problem.network == "balanced":
        return "a balanced network"
    if rules_in_use(problem) and len(problem.hubs) > 1 and any(not truck.hub for truck in problem.trucks):
        return "trucks shared between hubs, with fleet rules"
    return None


def solve_with_pyvrp(problem: Problem, seconds: float, seed: int, load_scaling: str) -> list[RouteOutline]:
    """Return PyVRP's best routes after `seconds`. Building the model is not counted against that time."""
    instance = Instance(Evaluator(problem, Distances(problem)), make_visits(problem))
    everyone = np.arange(instance.node_count)
    km, minutes = instance.table(everyone, everyone)
    data = _problem_data(instance, km, minutes, load_scaling)
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    hubs, tours = instance.hub_count, []
    for route in best.routes():
        calls = [activity.idx + hubs * activity.is_client() for activity in route]
        if route.start_depot() == hubs:
            calls[0] = int(km[:hubs, calls[1]].argmin())
        if route.end_depot() == hubs:
            calls[-1] = int(km[calls[-2], :hubs].argmin())
        tours.append(_without_empty_trips(instance, route.vehicle_type(), calls))
    return instance.outlines(tours)


def _without_empty_trips(instance: Instance, truck: int, calls: list[int]) -> Tour:
    """Return a day's tour. PyVRP may drive from hub to hub, which is no trip here: the first of the two hubs counts."""
    hubs = instance.hub_count
    kept = [node for before, node in pairwise([hubs, *calls]) if node >= hubs or before >= hubs]
    return instance.tour_of(truck, [*kept[:-1], calls[-1]])


def _with_dummy_depot(table: Floats, hubs: int, units: int) -> Any:
    """Return the matrix in whole units, with one more depot after the hubs that stands for "the nearest hub".

    Legs are rounded up, so that a limit is never passed.
    """
    table = np.insert(table, hubs, table[:hubs].min(axis=0), axis=0)
    table = np.insert(table, hubs, table[:, :hubs].min(axis=1), axis=1)
    np.fill_diagonal(table, 0)
    return np.ceil(np.minimum(table * units, NO_LIMIT) - 1e-6).astype(np.int64)


def _load_units(instance: Instance, km: Floats, cost_units: float, scaling: str) -> float:
    """Return the power of ten by which loads are multiplied to make them whole.

    For "whole-numbers" it is the least such power. Otherwise it makes a load about as large as a leg's cost.
    """
    loads = np.concatenate((instance.fleet.sizes.ravel(), instance.capacity))
    least = next(
        (10**power for power in range(7) if np.allclose(loads * 10**power, np.round(loads * 10**power), 0, 1e-6)), 10**6
    )
    if scaling == "whole-numbers":
        return least
    leg_cost = km[np.isfinite(km)].mean() * UNITS_PER_KM * instance.cost_per_km.mean() * cost_units
    return float(max(least, 10 ** round(math.log10(leg_cost / instance.capacity.mean()))))


def _problem_data(instance: Instance, km: Floats, minutes: Floats, load_scaling: str) -> Any:
    hubs, fleet, rates = instance.hub_count, instance.fleet, instance.cost_per_km
    # With one rate for all trucks a km costs 1, which suits PyVRP's penalties best.
    cost_units = (1 if np.ptp(rates) == 0 and not instance.cost_per_minute.any() else 100) / rates.max()
    load_units = _load_units(instance, km, cost_units, load_scaling)
    # Without durations, PyVRP skips all its work on time.
    is_timed = instance.has_deadlines or bool(instance.rules)
    # A set of features that some truck lacks is one more measure, of which such a truck holds nothing.
    scarce_needs = np.flatnonzero(~fleet.may_serve.all(axis=0))
    need_units = round(instance.capacity.mean() * load_units)

    def time(value: float) -> int:
        return round(min(value * UNITS_PER_MINUTE, NO_LIMIT))

    def window(opens: float, closes: float) -> dict[str, int]:
        return {"tw_early": time(opens)} | ({"tw_late": time(closes)} if closes < math.inf else {}) if is_timed else {}

    def loads(amounts: Floats, needs: Any) -> list[int]:
        return [round(min(amount * load_units, NO_LIMIT)) for amount in amounts] + [int(need) for need in needs]

    clients = [
        pyvrp.Client(
            node + 1,
            delivery=loads(fleet.sizes[node, :, 0], need_units * (scarce_needs == fleet.needs[node])),
            pickup=loads(fleet.sizes[node, :, 1], 0 * scarce_needs),
            service_duration=time(instance.service[node]) if is_timed else 0,
            release_time=time(fleet.ready[node]),
            **window(instance.opens[node], instance.closes[node]),
        )
        for node in instance.visit_nodes.tolist()
    ]
    longest_km = np.minimum(instance.range_km, instance.driving_limit / instance.distances.minutes_per_km)
    vehicle_types = []
    for truck, home in enumerate(instance.home_hub.tolist()):
        start, reloads = home if home != ANY_HUB else 0 if hubs == 1 else hubs, int(instance.max_trips[truck]) - 1
        vehicle_types.append(
            pyvrp.VehicleType(
                int(instance.truck_count[truck]),
                capacity=loads(fleet.capacities[truck], NO_LIMIT * fleet.may_serve[truck, scarce_needs]),
                start_depot=start,
                end_depot=start if fleet.returns_home[truck] else hubs,
                fixed_cost=round(instance.fixed_cost[truck] * cost_units * UNITS_PER_KM),
                unit_distance_cost=round(rates[truck] * cost_units),
                unit_duration_cost=round(instance.cost_per_minute[truck] * cost_units),
                reload_depots=[] if not reloads else [start] if instance.closed else list(range(hubs)),
                max_reloads=reloads,
                **window(fleet.shift_start[truck], fleet.shift_end[truck]),
                **({"shift_duration": time(fleet.max_duty[truck])} if fleet.max_duty[truck] < math.inf else {}),
                **({"max_distance": int(longest_km[truck] * UNITS_PER_KM)} if longest_km[truck] < math.inf else {}),
            )
        )
    distances = _with_dummy_depot(km, hubs, UNITS_PER_KM)
    durations = _with_dummy_depot(minutes, hubs, UNITS_PER_MINUTE) if is_timed else 0 * distances
    locations = [pyvrp.Location(0, 0) for _ in range(instance.node_count + 1)]
    depots = [
        pyvrp.Depot(hub, service_duration=time(fleet.loading[hub]), **window(*fleet.windows[hub]))
        for hub in range(hubs)
    ]
    return pyvrp.ProblemData(locations, clients, [*depots, pyvrp.Depot(hubs)], vehicle_types, [distances], [durations])
