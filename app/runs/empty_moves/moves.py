"""The cheapest empty moves that give every hub its trucks back."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from app.runs.empty_moves.hub_network import HubNetwork
from app.runs.empty_moves.schemas import EmptyMove, Infeasibility, MoveTotals
from app.runs.empty_moves.transport import cheapest_flows
from solvers import TOLERANCE, Evaluator, RouteOutline, Truck, tidy, truck_surplus, vehicle_days


def whole_days(routes: Sequence[RouteOutline]) -> list[RouteOutline]:
    """Return one route without stops for each vehicle of a plan, from its first start to its last end."""
    ends = ((routes[day[0]], routes[day[-1]]) for day in vehicle_days(routes))
    return [
        RouteOutline(truck=one.truck, start_hub=one.start_hub, end_hub=last.end_hub, stops=()) for one, last in ends
    ]


def empty_moves(evaluator: Evaluator, routes: Sequence[RouteOutline]) -> list[EmptyMove]:
    """Return the cheapest moves that bring back the trucks of one plan's routes."""
    return cheapest_moves(HubNetwork.of(evaluator), routes) if leaves_trucks_elsewhere(routes) else []


def leaves_trucks_elsewhere(routes: Sequence[RouteOutline]) -> bool:
    """Return whether some hub has other trucks after these routes than before."""
    return any(truck_surplus(whole_days(routes)).values())


def cheapest_moves(network: HubNetwork, routes: Sequence[RouteOutline]) -> list[EmptyMove]:
    """Return the moves with the fewest trucks without a known way, then the fewest past a limit, then the least cost.

    Each type of truck has a transport problem of its own, and one linear programme solves them all. Unless a type's
    hours have a price, every km costs the same, so its shortest moves are also the cheapest and the cleanest.
    """
    numbers, legs = {hub.id: number for number, hub in enumerate(network.hubs)}, network.legs
    nodes = sorted((truck, numbers[hub], n) for (truck, hub), n in truck_surplus(whole_days(routes)).items() if n)
    if not nodes:
        return []
    sources_and_sinks: dict[str, tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for number, (truck, _, surplus) in enumerate(nodes):
        sources_and_sinks[truck][surplus < 0].append(number)
    ends = [arc for sources, sinks in sources_and_sinks.values() for arc in product(sources, sinks)]
    arcs = [(network.trucks[nodes[one][0]], (nodes[one][1], nodes[other][1])) for one, other in ends]
    km = np.array([legs.km[leg] for _, leg in arcs])
    is_infeasible = np.array([bool(_infeasibilities(network, truck, leg)) for truck, leg in arcs], dtype=float)
    efforts = np.array([_cost(network, truck, leg) if truck.cost_per_hour else legs.km[leg] for truck, leg in arcs])
    objectives = [np.isinf(km).astype(float), is_infeasible, np.where(np.isinf(km), 0, efforts)]
    flows = cheapest_flows(np.array(ends), np.array([abs(surplus) for *_, surplus in nodes]), objectives)
    used = [(arc, count) for arc, count in zip(arcs, flows.tolist(), strict=True) if count]
    return [_move(network, truck, leg, count) for (truck, leg), count in used]


def totals_of(moves: Sequence[EmptyMove]) -> MoveTotals:
    return MoveTotals(
        trucks=sum(move.count for move in moves),
        trucks_with_obstacles=sum(move.count for move in moves if move.obstacles),
        distance_km=tidy(math.fsum(move.count * (move.leg_km or 0) for move in moves)),
        driving_minutes=tidy(math.fsum(move.count * (move.leg_minutes or 0) for move in moves)),
        cost=tidy(math.fsum(move.cost or 0 for move in moves)),
        co2_kg=tidy(math.fsum(move.co2_kg or 0 for move in moves)),
    )


def _infeasibilities(network: HubNetwork, truck: Truck, leg: tuple[int, int]) -> list[Infeasibility]:
    """Return why a move cannot be driven in one go. It starts with a full battery and a rested driver."""
    legs = network.legs
    if math.isinf(legs.km[leg]):
        return ["unreachable"]
    limits: dict[Infeasibility, tuple[float, float | None]] = {
        "range": (legs.km[leg], truck.range_km),
        "driving_limit": (legs.minutes[leg], network.max_driving_hours and 60 * network.max_driving_hours),
    }
    return [name for name, (needed, most) in limits.items() if most and needed > most + TOLERANCE]


def _cost(network: HubNetwork, truck: Truck, leg: tuple[int, int]) -> float:
    """Return what one truck's move costs for its km, its carbon and its time at the wheel."""
    per_km = truck.cost_per_km + truck.co2_kg_per_km / 1000 * network.carbon_price
    return float(network.legs.km[leg]) * per_km + float(network.legs.minutes[leg]) / 60 * truck.cost_per_hour


def _move(network: HubNetwork, truck: Truck, leg: tuple[int, int], count: int) -> EmptyMove:
    legs = network.legs
    km = float(legs.km[leg])
    co2_kg = count * km * truck.co2_kg_per_km
    figures = {
        "leg_km": tidy(km),
        "leg_minutes": tidy(float(legs.minutes[leg])),
        "cost": tidy(count * _cost(network, truck, leg)),
        "co2_kg": tidy(co2_kg),
        "source": "estimated" if legs.is_estimated[leg] else "via_retailer" if legs.is_via_retailer[leg] else "matrix",
    }
    origin, target = (network.hubs[number].id for number in leg)
    return EmptyMove.model_validate(
        {"truck": truck.id, "from_hub": origin, "to_hub": target, "count": count}
        | (figures if math.isfinite(km) else dict.fromkeys(figures))
        | {"obstacles": _infeasibilities(network, truck, leg)}
    )
