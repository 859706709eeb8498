"""What an open plan would cost if its trucks drove straight to the hubs to which they have to move back."""

from collections.abc import Sequence

from app.runs.empty_moves.schemas import EmptyMove
from solvers import Evaluator, Route, RouteOutline, vehicle_days


def balanced_cost(evaluator: Evaluator, routes: Sequence[Route], moves: Sequence[EmptyMove]) -> float | None:
    """Return the cost of the balanced plan in which vehicles end where `moves` take them, or None if that is invalid.

    Each move goes to those vehicles at its hub for which it is the shortest detour.
    """
    hubs, changed = evaluator.hub_numbers, list[RouteOutline](routes)
    last_trips = [day[-1] for day in vehicle_days(routes) if not evaluator.kept.includes(routes[day[-1]])]

    def detour_km(index: int, hub: str) -> float:
        last_stop = len(hubs) + evaluator.retailer_numbers[routes[index].stops[-1].retailer]
        return float(evaluator.distances.legs(last_stop, [hubs[hub]])[0][0]) - routes[index].last_leg_km

    for move in moves:
        there = [i for i in last_trips if (routes[i].truck, routes[i].end_hub) == (move.truck, move.from_hub)]
        chosen = sorted((detour_km(index, move.to_hub), index) for index in there if routes[index].stops)[: move.count]
        if len(chosen) < move.count:
            return None
        for _, index in chosen:
            changed[index] = routes[index].model_copy(update={"end_hub": move.to_hub})
            last_trips.remove(index)
    evaluation = evaluator.evaluate(changed)
    return None if evaluation.violations else evaluation.totals.cost
