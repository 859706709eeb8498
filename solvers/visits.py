"""Turns orders into visits: one for most, none for an empty order, and several for one larger than every truck."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from solvers.errors import InputError, quoted
from solvers.fields import TOLERANCE, tidy
from solvers.problem import MAX_RETAILERS, Problem, Truck

MAX_VISITS = 2 * MAX_RETAILERS

Load = tuple[float, float]
"""A delivery and a pickup."""


class Visit(NamedTuple):
    """One stop to be planned: a whole order, or one truckload of a split order."""

    retailer: int
    """An index into the problem's retailers."""
    delivery: float
    pickup: float
    is_required: bool = False
    """Whether the visit got a place by its priority. No number of other visits may then displace it."""


def make_visits(problem: Problem, may_be_split: Callable[[str], bool] | None = None) -> list[Visit]:
    """Return the visits that the orders of `problem` make, in the order of the retailers.

    `may_be_split` says, for a retailer's id, whether its order may take several visits. It is needed where `problem`
    is only a part of the day, and by default allows the orders that are larger than every truck.

    Raises `InputError` if there would be more than `MAX_VISITS`.
    """
    return [Visit(number, *load) for number, load in _loads_within_limit(problem, may_be_split)]


def check_size(problem: Problem) -> None:
    """Raise the `InputError` that `solve` would raise if the orders of `problem` make more than `MAX_VISITS` visits.

    It only counts, keeps no visits and needs no distances. It assumes that no routes are locked.
    """
    for _ in _loads_within_limit(problem, None):
        pass


def _loads_within_limit(problem: Problem, may_be_split: Callable[[str], bool] | None) -> Iterator[tuple[int, Load]]:
    """Yield the retailer's index and the load of each visit, and raise `InputError` at the first one too many."""
    unavailable = set(problem.unavailable_hubs or ())
    fleet = [truck for truck in problem.trucks if truck.count and truck.hub not in unavailable]
    fleet.sort(key=lambda truck: -truck.capacity)
    capacities = _capacities(fleet)
    fleet_capacity = sum(truck.capacity * truck.count for truck in fleet)
    count = 0
    for number, retailer in enumerate(problem.retailers):
        order = (retailer.delivery, retailer.pickup)
        size = max(order)
        if size <= TOLERANCE:
            continue
        is_oversized = bool(fleet) and size > fleet[0].capacity + TOLERANCE
        is_split = is_oversized and (may_be_split is None or may_be_split(retailer.id))
        for load in _split(order, capacities, fleet_capacity) if is_split else [order]:
            count += 1
            if count > MAX_VISITS:
                raise InputError(
                    f"splits into so many truckloads that the day passes the limit of {MAX_VISITS:,} visits; "
                    "are orders and capacities in the same unit?",
                    record=f"retailer {quoted(retailer.id)}",
                    field="delivery" if retailer.delivery >= retailer.pickup else "pickup",
                )
            yield number, load


def _capacities(fleet: list[Truck]) -> Iterator[float]:
    """Yield each truck's capacity once, largest first, so that no load is sized for a truck that is already taken."""
    yield from chain.from_iterable(repeat(truck.capacity, truck.count) for truck in fleet)
    yield from repeat(fleet[-1].capacity)


def _split(order: Load, capacities: Iterator[float], fleet_capacity: float) -> Iterator[Load]:
    """Yield full truckloads of `order`, and then its rest."""
    (delivery, pickup), handed_out = order, 0.0
    while max(delivery, pickup) > TOLERANCE:
        capacity = next(capacities)
        # What the whole fleet could not carry stays in one piece.
        if handed_out >= fleet_capacity or max(delivery, pickup) <= capacity + TOLERANCE:
            yield delivery, pickup
            return
        yield min(capacity, delivery), min(capacity, pickup)
        delivery, pickup = tidy(max(0.0, delivery - capacity)), tidy(max(0.0, pickup - capacity))
        handed_out += capacity
