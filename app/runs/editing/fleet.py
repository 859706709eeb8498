"""What a run's fleet offers to an edit: the numbers of its vehicles, and the most of an order that one can carry."""

from collections.abc import Iterable, Sequence

from app.data.plans.workdays import tells_vehicles_apart
from solvers import (
    TOLERANCE,
    Evaluator,
    InputError,
    Problem,
    Retailer,
    RouteOutline,
    Truck,
    at_most,
    quoted,
    room_for,
    tidy,
    vehicles_used,
)


def last_vehicles(problem: Problem, solved: Sequence[RouteOutline]) -> dict[str, int]:
    """Return the highest vehicle number by truck id.

    `solved` are the solver's routes, in which a vehicle may have kept its number from a larger fleet.
    """
    reserved = problem.reserved_vehicles or {}
    last = {truck.id: truck.count + len(reserved.get(truck.id, ())) for truck in problem.trucks}
    for route in solved:
        last[route.truck] = max(last[route.truck], route.vehicle or 0)
    for id, by_hub in (problem.vehicle_starts or {}).items():
        last[id] = max([last[id], *(number for numbers in by_hub.values() for number in numbers)])
    return last


def with_vehicles_at_hand(evaluator: Evaluator, routes: Sequence[RouteOutline]) -> list[RouteOutline]:
    """Return `routes` with vehicles that stand at their starts, if no page shows which vehicle drives which."""
    is_chosen = any(map(tells_vehicles_apart, evaluator.problem.trucks))
    return list(routes) if is_chosen else evaluator.places.fitted(routes)


def require_known_vehicles(problem: Problem, solved: Sequence[RouteOutline], routes: Sequence[RouteOutline]) -> None:
    """Raise `InputError` if one of `routes` names a vehicle that its truck type does not have.

    Routes that use too many vehicles may number on, since the evaluator names that as a broken rule.
    """
    last, used, reserved = last_vehicles(problem, solved), vehicles_used(routes), problem.reserved_vehicles or {}
    for index, route in enumerate(routes):
        highest = max(last[route.truck], used[route.truck] + len(reserved.get(route.truck, ())))
        if (route.vehicle or 0) > highest:
            cause = f"must be at most {highest}: truck {quoted(route.truck)} has no vehicle {route.vehicle}"
            raise InputError(cause, record=f"route {index + 1}", field="vehicle")


def largest_load(trucks: Iterable[Truck], order: Retailer, step: float | None = None) -> tuple[float, float]:
    """Return the most of `order`'s delivery and pickup that one of `trucks` can carry, in multiples of `step`."""
    rooms = (room_for(truck, order) for truck in trucks if not truck.lacks(order.requires or ()))
    loads = ((min(delivery, order.delivery), min(pickup, order.pickup)) for delivery, pickup in rooms)
    delivery, pickup = max(loads, key=sum, default=(0.0, 0.0))
    if step:
        return at_most(order.delivery, delivery, step), at_most(order.pickup, pickup, step)
    return tidy(delivery), tidy(pickup)


def is_whole(load: tuple[float, float], order: Retailer) -> bool:
    """Return whether `load`, a delivery and a pickup, is all of `order`."""
    return sum(load) >= order.delivery + order.pickup - TOLERANCE
