"""A problem as arrays, which is how every method sees it. Nodes are numbered hubs first, then visits."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.distances import Floats, Indices
from solvers.evaluate import Evaluation, Evaluator
from solvers.fields import TOLERANCE
from solvers.plan import RouteOutline, StopOutline
from solvers.timetable import span_minutes
from solvers.visits import Visit

ANY_HUB = -1


class Tour(NamedTuple):
    """A route with numbers in place of ids.

    `nodes` are its visits, and `cost` is its transport, fixed and carbon cost.
    """

    truck: int
    start_hub: int
    end_hub: int
    nodes: tuple[int, ...]
    cost: float = 0.0


@dataclass(frozen=True)
class Solution:
    """Tours that keep every rule. `cost` includes holding cost, and `unserved` sums the dropped visits' penalties."""

    tours: tuple[Tour, ...]
    cost: float
    unserved: float

    def beats(self, other: Solution) -> bool:
        """Return whether this solution serves more than `other`, or as much for less."""
        if abs(self.unserved - other.unserved) > TOLERANCE:
            return self.unserved < other.unserved
        return self.cost < other.cost - 1e-9 * (1 + abs(other.cost))


class Instance:
    """The `visits` of the evaluator's problem, as arrays by node, by hub and by truck type.

    Times are in minutes, and an absent limit is infinite. Truck types with a count of 0 are left out.
    """

    def __init__(self, evaluator: Evaluator, visits: Sequence[Visit]) -> None:
        problem = self.problem = evaluator.problem
        self.evaluator, self.distances, self.visits = evaluator, evaluator.distances, visits
        self.hub_count, self.visit_count = len(problem.hubs), len(visits)
        self.node_count = self.hub_count + self.visit_count
        self.visit_nodes = np.arange(self.hub_count, self.node_count)
        self.closed, self.balanced = problem.network == "closed", problem.network == "balanced"
        self.day_start, self.day_end = span_minutes(problem.day)
        self.driving_limit = (problem.max_driving_hours or math.inf) * 60

        hubs = self.hub_count
        retailers = [problem.retailers[visit.retailer] for visit in visits]
        windows = [(self.day_start, self.day_end)] * hubs + [span_minutes(retailer.window) for retailer in retailers]
        self.site: Indices = np.array([*range(hubs), *(hubs + visit.retailer for visit in visits)])
        self.delivery = _floats([0] * hubs + [visit.delivery for visit in visits])
        self.pickup = _floats([0] * hubs + [visit.pickup for visit in visits])
        self._delivery_list: list[float] = self.delivery.tolist()  # Quicker than the array for one item at a time.
        self.quantity = self.delivery + self.pickup
        self.is_required = np.array([False] * hubs + [visit.is_required for visit in visits])
        self.drop_penalty = self.quantity + self.is_required * (1 + self.quantity[~self.is_required].sum())
        """The penalty for leaving a visit out: its quantity, or more than all optional visits if it is required."""
        self.service = _floats([0] * hubs + [retailer.service_minutes for retailer in retailers])
        self.opens, self.closes = _floats(windows).T
        self.has_deadlines = bool(np.isfinite(self.closes).any())

        self.stock = _floats([math.inf if hub.stock is None else hub.stock for hub in problem.hubs])
        self.holding_cost = _floats([0 if hub.stock is None else hub.holding_cost for hub in problem.hubs])
        self.idle_cost = math.fsum((hub.stock or 0) * hub.holding_cost for hub in problem.hubs)
        """The holding cost if nothing is shipped."""

        trucks = self.trucks = [truck for truck in problem.trucks if truck.count]
        self.capacity = _floats([truck.capacity for truck in trucks])
        self.truck_count: Indices = np.array([truck.count for truck in trucks], dtype=np.int64)
        self.home_hub: Indices = np.array(
            [evaluator.hub_numbers[truck.hub] if truck.hub else ANY_HUB for truck in trucks], dtype=np.int64
        )
        self.fixed_cost = _floats([truck.fixed_cost for truck in trucks])
        self.range_km = _floats([truck.range_km or math.inf for truck in trucks])
        self.cost_per_km = _floats(
            [truck.cost_per_km + truck.co2_kg_per_km / 1000 * problem.carbon_price for truck in trucks]
        )

    def without(self, nodes: Container[int]) -> Instance:
        """Return the instance without the visits at `nodes`. The other visits are renumbered."""
        kept = [visit for node, visit in enumerate(self.visits, self.hub_count) if node not in nodes]
        return self if len(kept) == self.visit_count else Instance(self.evaluator, kept)

    def table(self, origins: Indices, targets: Indices) -> tuple[Floats, Floats]:
        """Return the km and minutes from each node in `origins` (rows) to each in `targets` (columns)."""
        return self.distances.table(self.site[origins], self.site[targets])

    def trucks_at(self, hub: int) -> Indices:
        """Return the truck types that may start at `hub`."""
        return np.flatnonzero((self.home_hub == ANY_HUB) | (self.home_hub == hub))

    def shipped(self, tour: Tour) -> float:
        """Return the quantity that `tour` takes from its start hub."""
        return math.fsum(map(self._delivery_list.__getitem__, tour.nodes))

    def solution(self, tours: Iterable[Tour]) -> Solution:
        """Return the solution made of `tours`. Their costs are trusted, and no rule is checked."""
        tours = tuple(tours)
        left_out = np.ones(self.node_count, dtype=bool)
        left_out[[node for tour in tours for node in tour.nodes]] = False
        holding_cost = self.holding_cost.tolist()
        cost = math.fsum(tour.cost - holding_cost[tour.start_hub] * self.shipped(tour) for tour in tours)
        return Solution(tours, self.idle_cost + cost, float(self.drop_penalty[left_out].sum()))

    def evaluate(self, tours: Sequence[Tour]) -> Solution | None:
        """Return the solution made of `tours` at the evaluator's costs, or None if they break a rule."""
        return self.priced(tours, self.evaluator.evaluate(self.outlines(tours)))

    def priced(self, tours: Sequence[Tour], evaluation: Evaluation) -> Solution | None:
        """Return `tours` at the costs that their `evaluation` found, or None if it found a broken rule."""
        if evaluation.violations:
            return None
        return self.solution(
            tour._replace(cost=route.cost) for tour, route in zip(tours, evaluation.routes, strict=True)
        )

    def outlines(self, tours: Iterable[Tour]) -> list[RouteOutline]:
        """Return `tours` with ids and quantities, as the evaluator takes them."""
        hubs = self.problem.hubs
        return [
            RouteOutline(
                truck=self.trucks[tour.truck].id,
                start_hub=hubs[tour.start_hub].id,
                end_hub=hubs[tour.end_hub].id,
                stops=tuple(map(self._stop, tour.nodes)),
            )
            for tour in tours
        ]

    def _stop(self, node: int) -> StopOutline:
        retailer, delivery, pickup, _ = self.visits[node - self.hub_count]
        return StopOutline(retailer=self.problem.retailers[retailer].id, delivery=delivery, pickup=pickup)


def _floats(values: Sequence[object]) -> Floats:
    return np.array(values, dtype=np.float64)
