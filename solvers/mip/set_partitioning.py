"""Set partitioning: choose listed routes, or whole hub plans, so that each visit is served once or left out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, eye_array, hstack, vstack

from solvers.arrays.counters import StockCounters
from solvers.arrays.instance import Instance, Solution
from solvers.arrays.model import EPSILON
from solvers.arrays.route_list import RouteList, join_lists, list_tours, tour_at
from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.mip.enumeration import MAX_VISITS
from solvers.mip.formulation import FormulationResult, Objective, conclude, fewest_trucks
from solvers.mip.hub_plans import combine_routes
from solvers.mip.program import Program, relax
from solvers.mip.reduced_cost_fixing import choose_columns
from solvers.mip.route_matrices import loading_hubs, one_hot, surplus_by_hub, visits_served
from solvers.mip.size_estimate import sets_that_fit

MAX_HUB_PLANS = 2_000_000
"""The limit for all hubs together, which takes about 500 MB."""
SECONDS_PER_HUB_PLAN = 3e-6


def plan_hubs(
    instance: Instance, listed: RouteList, clock: Clock, room: int | None = None, *, keeps_balance: bool = True
) -> dict[int, csr_array]:
    """Return, by hub, the hub plans of the hubs whose stock can run out, as far as `clock` allows.

    `room` is the most plans in all. Without it, `listed` is taken to hold every feasible route, and a hub that is
    estimated to have too many plans is not tried. A route with reloads belongs to no one hub, so such days have none.
    """
    plans: dict[int, csr_array] = {}
    if instance.visit_count > MAX_VISITS or instance.has_reloads or not listed.routes.size:
        return plans
    foresees = room is None
    room = room or int(min(MAX_HUB_PLANS, clock.seconds_left / SECONDS_PER_HUB_PLAN))
    for hub in np.argsort(instance.stock, kind="stable").tolist():
        stock = instance.stock[hub]
        if stock >= instance.delivery.sum() or (foresees and sets_that_fit(instance, stock).sum() > room):
            break
        if (matrix := combine_routes(instance, listed, hub, room, clock, keeps_balance=keeps_balance)) is None:
            break
        plans[hub], room = matrix, room - matrix.shape[0]
    return plans


class Duals(NamedTuple):
    """The bound and dual values of the linear relaxation, by kind of row. `truck_at_hub` prices the balance rows."""

    bound: float
    visits: Floats
    trucks: Floats
    hubs: Floats
    truck_at_hub: Floats

    def reduced_costs(self, instance: Instance, listed: RouteList) -> Floats:
        """Return each route's reduced cost. That of a hub plan is the sum of its routes', less its hub's dual."""
        routes = listed.routes
        served = np.add.reduceat(self.visits[listed.stops - instance.hub_count], routes["offset"])
        return np.asarray(_net_costs(instance, listed) - served - self.trucks[routes["truck"]])


class SetPartitioning:
    """The set partitioning formulation over the routes `listed`.

    A column is a bundle of routes: a hub plan if its hub is in `hub_plans`, and otherwise a single route.
    """

    def __init__(
        self,
        instance: Instance,
        listed: RouteList,
        hub_plans: Mapping[int, csr_array] | None = None,
        *,
        keeps_balance: bool = True,
        **options: Any,
    ) -> None:
        """Unless `keeps_balance`, a balanced network's balance rows are left out. `options` go to `choose_columns`."""
        self.instance, self.listed, self.options = instance, listed, options
        self.keeps_balance, hub_plans = keeps_balance and instance.balanced, hub_plans or {}
        self.is_planned = np.isin(np.arange(instance.hub_count), list(hub_plans))
        singles = np.flatnonzero(~self.is_planned[listed.routes["start_hub"]])
        self.bundles = vstack([one_hot(singles, len(listed.routes)), *hub_plans.values()], format="csr")

    def solve(self, objective: Objective, known: Solution, clock: Clock) -> FormulationResult:
        listed, bundles, start = self._with_known(known)
        program = self._program(objective, known, listed, bundles)
        chosen, bound, is_optimal = choose_columns(program, start, clock, **self.options)
        routes = bundles[chosen[chosen < bundles.shape[0]]].indices
        found = self.instance.evaluate([tour_at(self.instance, listed, route) for route in routes])
        bound += self.instance.idle_cost if objective is Objective.MIN_COST else 0
        return conclude(objective, known, found, bound, is_optimal)

    def duals(self, known: Solution, clock: Clock) -> Duals:
        """Return the duals of the linear relaxation that minimises cost."""
        instance, (listed, bundles, start) = self.instance, self._with_known(known)
        _, bound, duals, _ = relax(self._program(Objective.MIN_COST, known, listed, bundles), start, clock)
        sizes = [instance.visit_count, len(instance.trucks), 1, instance.hub_count, 1]
        visits, trucks, any_route, hubs, _, balances = np.split(duals, np.cumsum(sizes))
        truck_at_hub = np.zeros((len(instance.trucks), instance.hub_count))
        if self.keeps_balance:
            truck_at_hub.flat[surplus_by_hub(listed.routes, instance.hub_count)[1]] = balances
        return Duals(bound + instance.idle_cost, visits, trucks + any_route, hubs, truck_at_hub)

    def _with_known(self, known: Solution) -> tuple[RouteList, csr_array, Indices]:
        """Return the routes and bundles with those of `known` put in front, and the columns that make up `known`."""
        instance, own_bundles = self.instance, self._bundles_of(known)
        bundles = block_diag([own_bundles, self.bundles], format="csr")
        served = [node for tour in known.tours for node in tour.nodes]
        left_out = np.setdiff1d(instance.visit_nodes, served) - instance.hub_count
        start = np.concatenate((np.arange(own_bundles.shape[0]), bundles.shape[0] + left_out))
        return join_lists([list_tours(instance, known.tours), self.listed]), bundles, start

    def _bundles_of(self, known: Solution) -> csr_array:
        hubs = np.array([tour.start_hub for tour in known.tours], np.int64)
        groups = np.where(self.is_planned[hubs], hubs, self.instance.hub_count + np.arange(len(hubs)))
        names, bundle_of = np.unique(groups, return_inverse=True)
        return one_hot(bundle_of, len(names)).T.tocsr()

    def _program(self, objective: Objective, known: Solution, listed: RouteList, bundles: csr_array) -> Program:
        instance, routes = self.instance, listed.routes
        visits, hubs, trucks = instance.visit_count, instance.hub_count, len(instance.trucks)
        per_route = hstack(
            [visits_served(instance, listed), one_hot(routes["truck"], trucks), np.ones((len(routes), 1))],
            format="csr",
        )
        blocks = [bundles @ per_route, self._hub_rows(listed, bundles), csr_array((bundles.shape[0], 1))]
        columns = hstack(blocks, format="csr")
        cost = bundles @ _net_costs(instance, listed)
        if known.unserved > 0:
            quantity = instance.drop_penalty[hubs:]
            skips = hstack([eye_array(visits), csr_array((visits, trucks + 1 + hubs)), quantity[:, None]])
            columns = vstack([columns, skips], format="csr")
            is_serving = objective is Objective.MIN_UNSERVED
            cost = np.concatenate((0 * cost, quantity) if is_serving else (cost, 0 * quantity))
        limits = [
            (np.ones(visits), np.ones(visits)),
            (np.full(trucks, -np.inf), instance.truck_count),
            ([-np.inf if known.unserved else fewest_trucks(instance)], [np.inf]),
            (np.full(hubs, -np.inf), np.where(self.is_planned, 1, instance.stock + EPSILON)),
            ([-np.inf], [known.unserved + EPSILON]),
        ]
        if self.keeps_balance:
            surplus = bundles @ surplus_by_hub(routes, hubs)[0]
            surplus.resize((columns.shape[0], surplus.shape[1]))
            columns = hstack([columns, surplus], format="csr")
            limits.append((np.zeros(surplus.shape[1]), np.zeros(surplus.shape[1])))
        if instance.counters:
            items, stock = _counter_rows(instance, instance.counters, listed)
            items = bundles @ items
            items.resize((columns.shape[0], len(stock)))
            columns = hstack([columns, items], format="csr")
            limits.append((np.full(len(stock), -np.inf), stock + EPSILON))
        lower, upper = (np.concatenate(side) for side in zip(*limits, strict=True))
        return Program(columns, cost, lower, upper, visits)

    def _hub_rows(self, listed: RouteList, bundles: csr_array) -> csr_array:
        """Return what each bundle takes from each hub. A hub plan counts as 1 on its hub's row."""
        if self.instance.has_reloads:
            return bundles @ _shipments(self.instance, listed)
        hub_of = listed.routes["start_hub"][bundles.indices[bundles.indptr[:-1]]]
        entries = np.where(self.is_planned[hub_of], 1, bundles @ listed.routes["delivery"])
        return one_hot(hub_of, self.instance.hub_count, entries)


def _shipments(instance: Instance, listed: RouteList) -> csr_array:
    """Return a matrix with a row for each route, which has the quantity that it takes from each hub."""
    shape = len(listed.routes), instance.hub_count
    return csr_array((instance.delivery[listed.stops], loading_hubs(instance, listed)), shape=shape)


def _counter_rows(instance: Instance, counters: StockCounters, listed: RouteList) -> tuple[csr_array, Floats]:
    """Return the items that each route takes of each stock that they could overdraw together, and those stocks."""
    (routes, hubs), count = loading_hubs(instance, listed), instance.hub_count
    pairs, pair_of = np.unique(listed.stops * count + hubs, return_inverse=True)
    by_pair = counters.drawn_by_each(pairs // count, pairs % count)
    can_bind = by_pair.sum(axis=0) > counters.stock.ravel() + EPSILON
    uses = csr_array((np.ones(len(routes)), (routes, pair_of)), shape=(len(listed.routes), len(pairs)))
    return uses @ by_pair[:, can_bind], counters.stock.ravel()[can_bind]


def _net_costs(instance: Instance, listed: RouteList) -> Floats:
    """Return each route's cost, less the holding cost that it saves."""
    routes = listed.routes
    if instance.has_reloads:
        return np.asarray(routes["cost"] - _shipments(instance, listed) @ instance.holding_cost)
    return np.asarray(routes["cost"] - instance.holding_cost[routes["start_hub"]] * routes["delivery"])
