"""One day of a week as its programs see it: the orders, and what it roughly costs to serve each from each hub."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from solvers.arrays.instance import Instance
from solvers.distances import Distances, Flags, Floats
from solvers.evaluate import Evaluator
from solvers.pipeline.residual import ResidualProblem
from solvers.pipeline.searching import by_retailer
from solvers.pipeline.unservable import find_unservable, possible_starts
from solvers.weeks.stock_flows import SupplyNetwork

USUAL_FILL = 0.85
"""An order is taken to share its trip with others that fill the truck this far."""


class PlanningDay:
    """Day `number` of the week of `network`. Unless said otherwise, hubs and retailers have the week's numbers.

    With `nearest_hub_only`, each retailer has one source: the nearest of the hubs that can serve it.
    """

    def __init__(self, network: SupplyNetwork, number: int, distances: Distances, *, nearest_hub_only: bool) -> None:
        self.network, self.number, self.is_tied = network, number, nearest_hub_only
        problem = self.problem = network.week.day_problem(number)
        unlimited = tuple(hub.model_copy(update={"stock": None, "stocks": None}) for hub in problem.hubs)
        self.evaluator = Evaluator(problem.model_copy(update={"hubs": unlimited}), distances)
        """It judges the day's routes as if stock were unlimited."""
        wanted = ResidualProblem(self.evaluator, ()).instance
        unservable = find_unservable(wanted)
        self.unservable = by_retailer(wanted, unservable)
        self.instance = wanted.without(unservable)
        """The visits that can be served, with unlimited stock, and without the hubs that are unavailable."""
        self.hub_numbers = np.array([network.hub_numbers[hub.id] for hub in self.instance.problem.hubs])
        """The week's number of each hub of `instance`."""
        self.orders = self.evaluator.left_behind([])
        self.has_whole_orders = wanted.visit_count == len(self.orders)
        """Whether each order is one visit. One that no truck takes whole could be split in other ways too."""
        self.priorities = np.array([shop.priority or 0 for shop in problem.retailers], np.int64)
        self.unit_cost = self._unit_costs()
        """By retailer and hub, the estimated cost of each unit of load. It is infinite if that hub cannot serve it."""

    def lines(self, orders: Sequence[tuple[float, Mapping[str, float] | None]]) -> csr_array:
        """Return a matrix with a row for each of `orders`, a load with its items, and a column for each product."""
        network = self.network
        goods = [network.week.goods(*order) for order in orders]
        products = np.array([network.product_numbers[id] for each in goods for id in each], np.int64)
        items = np.array([count for each in goods for count in each.values()], float)
        return csr_array((items, products, np.cumsum([0, *map(len, goods)])), (len(goods), len(network.products)))

    @cached_property
    def ordered(self) -> csr_array:
        """The `lines` of all retailers."""
        return self.lines([(shop.delivery, shop.deliveries) for shop in self.problem.retailers])

    def territories(self, allotted: Mapping[tuple[int, int], int]) -> dict[int, int]:
        """Return a hub for each retailer that can be served: the one `allotted` by day and retailer, or its nearest."""
        shops = np.flatnonzero(np.isfinite(self.unit_cost).any(axis=1)).tolist()
        return {shop: allotted.get((self.number, shop), int(self.unit_cost[shop].argmin())) for shop in shops}

    @property
    def most_load(self) -> tuple[float, Floats]:
        """What all trucks hold on all their trips, and what those hold that can load at each hub."""
        instance, by_hub = self.instance, np.zeros(len(self.problem.hubs))
        room = instance.capacity * instance.truck_count * instance.max_trips
        for hub, number in enumerate(self.hub_numbers.tolist()):
            by_hub[number] = room.sum() if _roams(instance) else room[instance.trucks_at(hub)].sum()
        return float(room.sum()), by_hub

    def _unit_costs(self) -> Floats:
        instance, costs = self.instance, np.full((len(self.problem.retailers), len(self.problem.hubs)), np.inf)
        if not instance.visit_count:
            return costs
        hubs, visits = np.arange(instance.hub_count), instance.visit_nodes
        out, back = instance.table(hubs, visits)[0], instance.table(visits, hubs)[0].T
        is_source: Flags = possible_starts(instance) | (_roams(instance) & np.isfinite(out))
        km = out + (back if instance.closed or instance.balanced else back.min(axis=0))
        # A shop without a direct road can still be reached by way of another.
        km = np.where(np.isfinite(km), km, 2 * km.max(initial=1, where=np.isfinite(km)))
        if self.is_tied:
            is_source &= hubs[:, None] == np.where(is_source, np.minimum(out, km), np.inf).argmin(axis=0)
        per_km = instance.cost_per_km + instance.cost_per_minute * instance.distances.minutes_per_km
        fleet_room = instance.capacity * instance.truck_count
        rate = per_km @ instance.truck_count / (USUAL_FILL * fleet_room.sum())
        retailers = np.array([visit.retailer for visit in instance.visits])
        costs[retailers[None, :], self.hub_numbers[:, None]] = np.where(is_source, km * rate, np.inf)
        return costs


def short_without_lanes(days: Sequence[PlanningDay]) -> float:
    """Return a load that stays behind at least if there are no transfers."""
    network = days[0].network
    if not network.is_limited.all():
        return 0.0
    net = np.array([day.ordered.sum(axis=0) for day in days]) - (network.given - network.withdrawn).sum(axis=1)
    return float(net.cumsum(axis=0).max(axis=0, initial=0) @ network.unit_load)


def _roams(instance: Instance) -> bool:
    """Return whether a truck can reload at a hub where it did not start."""
    return instance.has_reloads and not instance.closed
