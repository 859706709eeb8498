"""The JSON that the plan pages' scripts draw. It is far leaner than a plan file, as the editor gets it at each move."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from app.data.plans.models import PlanRow, RunRow
from app.data.plans.numbering import fault_of
from app.data.plans.workdays import start_minute
from app.problems.evaluator_cache import evaluator_of
from app.runs.editing.fleet import is_whole, largest_load, last_vehicles
from app.web.runs.view import PlanView, shares_of
from solvers import Evaluation, Evaluator, Plan, Problem, Retailer, Route, StopOutline, Truck, Violation, window_minutes

TRUCK_FIELDS = {
    "id",
    "capacity",
    "capacities",
    "count",
    "range_km",
    "vehicle_names",
    "max_trips",
    "returns_home",
    "max_shift_hours",
    "cost_per_hour",
}


def board_data(run: RunRow, version: PlanRow, view: PlanView) -> dict[str, Any]:
    """Return the map's data, extended with the orders, the trucks and the evaluator's figures."""
    data, problem, evaluator = view.map_data(), view.problem, evaluator_of(run)
    trucks = {truck.id: number for number, truck in enumerate(problem.trucks)}
    for marker, hub in zip(data["hubs"], problem.hubs, strict=True):
        marker |= {"id": hub.id, "unavailable": hub.id in (problem.unavailable_hubs or ())}
    solved = run.plans[0].read()
    split, fleet = _split(solved) | _split(view.plan), [truck for truck in problem.trucks if truck.count]
    # A stop or a load that was taken out of an earlier version goes back with the solver's share.
    solved_shares = shares_of(problem, solved)
    loads = _Loads(problem)
    for marker, retailer in zip(data["retailers"], view.on_board, strict=True):
        marker |= _order(retailer) | _splitting(evaluator, fleet, retailer, retailer.id in split)
        marker["order"] = loads.of(retailer)
        own = None if marker.get("in_loads") else view.shares.get(retailer.id)
        if (share := solved_shares.get(retailer.id) if own is None else own) is not None and not problem.products:
            marker["share"] = share
    for entry, route, vehicle in zip(data["routes"], view.plan.routes, _vehicles(view.plan), strict=True):
        entry |= {"truck": trucks[route.truck], "vehicle": vehicle, "trip": route.trip or 1}
        entry |= _without_empty({"has_begun": evaluator.kept.includes(route)})
        entry["loads"] = [loads.of(stop) for stop in route.stops]
    last, reserved = last_vehicles(problem, solved.routes), evaluator.kept.unusable_numbers
    violations = [Violation(**violation) for violation in version.violations or ()]
    return data | {
        "network": problem.network,
        "cuts": bool(problem.cut_in_proportion) and not problem.products,
        "products": loads.products() if problem.products else None,
        "currency": run.currency,
        "unit": run.unit,
        "shows_vehicles": view.shows_vehicles,
        "trucks": [
            truck.model_dump(include=TRUCK_FIELDS, exclude_none=True)
            | {"name": view.truck_names[truck.id], "home": evaluator.hub_numbers.get(truck.hub or "")}
            | {"last_vehicle": last[truck.id], "reserved": reserved.get(truck.id, ())}
            | _without_empty({"starts": _starts(evaluator, truck)})
            for truck in problem.trucks
        ],
        "verdict": verdict(evaluator, view.plan, violations),
    }


def verdict(evaluator: Evaluator, plan: Plan | Evaluation, violations: Sequence[Violation]) -> dict[str, Any]:
    """Return the evaluator's results for the scripts: totals, stock left, violations and each route's figures."""
    faults: dict[int, list[str]] = defaultdict(list)
    for violation in violations:
        if violation.route is not None:
            faults[violation.route].append(fault_of(violation))
    return {
        "totals": plan.totals.model_dump(include={"cost", "distance_km", "co2_kg"}),
        "stock_left": [hub.stock_left for hub in plan.hubs],
        "violations": [{"message": violation.message, "route": violation.route} for violation in violations],
        "routes": [
            _figures(route) | {"end": evaluator.hub_numbers[route.end_hub], "faults": faults[index]}
            for index, route in enumerate(plan.routes)
        ],
    }


class _Loads:
    """Writes orders and stops as the scripts' loads. It numbers only the products that it meets."""

    def __init__(self, problem: Problem) -> None:
        self._products = {product.id: product for product in problem.products or ()}
        self._numbers: dict[str, int] = {}

    def of(self, goods: Retailer | StopOutline) -> tuple[Any, ...]:
        if not self._products:
            return goods.delivery, goods.pickup
        numbers, items = self._numbers, goods.deliveries or {}
        lines = [(numbers.setdefault(id, len(numbers)), count) for id, count in items.items() if count]
        return goods.delivery, goods.pickup, lines

    def products(self) -> list[dict[str, Any]]:
        used = (self._products[id] for id in self._numbers)
        return [each.model_dump(exclude_none=True) | {"name": each.name or each.id} for each in used]


def _starts(evaluator: Evaluator, truck: Truck) -> dict[int, int]:
    """Return, by vehicle, the hub of those that do not start as `truck` says."""
    return {vehicle: evaluator.hub_numbers[hub] for vehicle, hub in evaluator.places.away.get(truck.id, {}).items()}


def _split(plan: Plan) -> set[str]:
    """Return the ids of the retailers that `plan` visits more than once."""
    visits = Counter(stop.retailer for route in plan.routes for stop in route.stops)
    return {retailer for retailer, count in visits.items() if count > 1}


def _vehicles(plan: Plan) -> Iterator[int]:
    """Yield the vehicle of each route. In a plan of version 1.0.0, which names none, each route has its own."""
    seen: Counter[str] = Counter()
    for route in plan.routes:
        seen[route.truck] += 1
        yield route.vehicle or seen[route.truck]


def _order(retailer: Retailer) -> dict[str, Any]:
    measures = [*(retailer.delivery_sizes or ()), *(retailer.pickup_sizes or ())]
    optional = {
        "address": retailer.address,
        "windows": (retailer.window or retailer.windows) and window_minutes(retailer),
        "sizes": {measure: retailer.size_of(measure, retailer.delivery, retailer.pickup) for measure in measures},
        "requires": retailer.requires,
        "ready": retailer.ready,
    }
    return {"id": retailer.id} | _without_empty(optional)


def _splitting(evaluator: Evaluator, fleet: Sequence[Truck], retailer: Retailer, is_split: bool) -> dict[str, Any]:
    """Return whether an order `splits` by the rules, and whether it goes `in_loads` because it must or already does.

    An order that no truck takes whole also gets its `largest_load`.
    """
    if not evaluator.may_be_split(retailer.id):
        return {}
    needs = evaluator.catalog.features_for(retailer.deliveries or {})
    load = largest_load((truck for truck in fleet if not truck.lacks(needs)), retailer, evaluator.problem.unit_step)
    is_too_large = any(load) and not is_whole(load, retailer)
    return _without_empty({"splits": True, "in_loads": is_split or is_too_large, "largest_load": is_too_large and load})


def _figures(route: Route) -> dict[str, Any]:
    """Return a route's cost, distance, load and times. Clock times are whole minutes, as pages show them.

    Each of the `calls` is a stop's arrival, start of service and departure, and each of the `breaks` a span.
    """
    breaks = [(round(rest.start_minute), round(rest.start_minute + rest.minutes)) for rest in route.breaks]
    return (
        route.model_dump(include={"cost", "distance_km", "co2_kg", "peak_load", "driving_minutes"})
        | _without_empty({"peak_sizes": route.peak_sizes, "breaks": breaks})
        | {
            "loading": round(start_minute(route)),
            "departure": round(route.departure_minute),
            "arrival": round(route.arrival_minute),
            "calls": [
                (round(stop.arrival_minute), round(stop.service_start_minute), round(stop.departure_minute))
                for stop in route.stops
            ],
        }
    )


def _without_empty(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value}
