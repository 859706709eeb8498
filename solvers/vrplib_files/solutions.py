"""Writes a plan as a VRPLIB solution."""

from __future__ import annotations

from collections import Counter, defaultdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from solvers.plan import Plan
from solvers.vehicles import vehicle_days
from solvers.vrplib_files.instances import VrplibInstance


def vrplib_solution(instance: VrplibInstance, plan: Plan) -> str:
    """Return the text of the solution file for a `plan` of `instance`. A reload is a visit to the depot.

    Where the vehicles differ, route 1 is that of vehicle 1 and so on, and an unused vehicle has an empty one.
    """
    from vrplib import write_solution

    by_type: dict[str, list[list[Any]]] = defaultdict(list)
    for day in vehicle_days(plan.routes):
        trips = [plan.routes[index] for index in day]
        calls = [site for trip in trips for site in (trip.start_hub, *(stop.retailer for stop in trip.stops))]
        by_type[trips[0].truck].append(calls[1:])
    if len(instance.problem.trucks) > 1:
        # The package refuses an empty route, and writes one for a blank stop.
        routes = [by_type[truck].pop(0) if by_type[truck] else [""] for truck in instance.vehicles]
    else:
        routes = by_type[instance.vehicles[0]]
    visits = Counter(stop.retailer for route in plan.routes for stop in route.stops)
    faults = {
        "Unserved": [entry.retailer for entry in plan.unserved],
        "Split": [client for client, count in visits.items() if count > 1],
    }
    data = {"Cost": f"{plan.totals.cost:.12g}"} | {name: " ".join(some) for name, some in faults.items() if some}
    with TemporaryDirectory() as folder:
        write_solution(file := Path(folder, "solution"), routes, data)
        return file.read_text()
