"""Plans the routes of each day with the one-day solver, within the stock that the week allots to it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from solvers.annealing.search import thread_count
from solvers.clock import Clock, Incumbent
from solvers.distances import Floats
from solvers.kept_trips import by_truck, ordering
from solvers.options import Options
from solvers.pipeline.planner import make_plan
from solvers.plan import Route, RouteOutline
from solvers.problem import Problem
from solvers.products import added, remaining
from solvers.week import Goods, Week
from solvers.weeks.days import PlanningDay
from solvers.weeks.fitting import with_margins
from solvers.weeks.flow_model import Allotment
from solvers.weeks.grace import with_grace

Routes = Sequence[RouteOutline]
HIGHEST_PRICE = 1e6
MARGIN_SHARE = 0.1
"""A hub's quota is what it is allotted, plus this share of that and one large order, as far as the loads allow."""


def route_one_by_one(week: Week, options: Options, clock: Clock) -> list[Routes]:
    """Return the routes of planning each day by itself, with what the days before have left and without transfers."""
    stocks = {hub.id: week.goods(hub.stock, hub.stocks) for hub in week.hubs if hub.stock is not None}
    routes: list[Routes] = []
    for number, day in enumerate(week.days):
        for hub, goods in stocks.items():
            arriving, leaving = (
                [week.goods(each.quantity, each.quantities) for each in movements if each.hub == hub]
                for movements in (day.supply, day.withdrawals)
            )
            stocks[hub] = remaining(added([goods, *arriving]), added(leaving))
        within = _aside(clock.share(1 / (len(week.days) - number)))
        plan = make_plan(week.day_problem(number, stocks), options, None, (), within)
        routes.append(plan.routes)
        for balance in (balance for balance in plan.hubs if balance.hub in stocks):
            stocks[balance.hub] = remaining(stocks[balance.hub], week.goods(balance.shipped, balance.shipped_items))
    return routes


def route_allotted(
    days: Sequence[PlanningDay], allotment: Allotment, starts: Sequence[Routes] | None, options: Options, clock: Clock
) -> list[Routes]:
    """Return each day's routes within its `allotment` and a margin, searched from `starts` if there are any."""
    network = days[0].network
    largest = np.array(
        [day.ordered.max(axis=0).toarray() if day.ordered.nnz else 0 * network.unit_load for day in days]
    )
    wanted = network.is_limited[:, None] * (largest[:, None] + MARGIN_SHARE * allotment.shipped)
    quotas = with_margins(network, allotment.shipped, wanted, allotment.loads, with_grace(clock.share(0.3)))

    def route(day: PlanningDay, options: Options, clock: Clock) -> Routes:
        problem = _priced_problem(day, quotas[day.number], allotment.prices[day.number])
        hubs, start = day.territories(allotment.hubs), starts[day.number] if starts else ()
        if day.is_tied:
            return _route_by_territory(day, problem, hubs, start, options, clock)
        # The allotment shows one way to fit the orders into the quotas, which a search might not find.
        start = start or _route_by_territory(day, problem, hubs, (), options, clock.within(0))
        return make_plan(problem, options, start or None, (), _aside(clock)).routes

    return _side_by_side(days, route, options, clock)


def _side_by_side(
    days: Sequence[PlanningDay], route: Callable[[PlanningDay, Options, Clock], Routes], options: Options, clock: Clock
) -> list[Routes]:
    """Return what `route` gives for each of `days`, which share the threads and the time."""
    threads, found = thread_count(options), dict[int, Routes]()
    waiting = sorted(days, key=lambda day: -day.instance.visit_count)
    with ThreadPoolExecutor(threads, "day") as executor:
        while waiting:
            sizes = [1 + day.instance.visit_count for day in waiting[::threads]]
            batch, waiting = waiting[:threads], waiting[threads:]
            each, within = (
                options.model_copy(update={"threads": threads // len(batch)}),
                clock.share(sizes[0] / sum(sizes)),
            )
            running = {day.number: executor.submit(route, day, each, within) for day in batch}
            found |= {number: future.result() for number, future in running.items()}
    return [found[day.number] for day in days]


def _priced_problem(day: PlanningDay, quotas: Floats, prices: Floats) -> Problem:
    """Return the day with `quotas` as the hubs' stock, and with their `prices` in the place of holding costs.

    Shipping saves holding, so the hub whose goods the rest of the week needs least gets the highest holding cost.
    """
    network, problem = day.network, day.problem
    ordered = day.ordered.sum(axis=0)
    per_load = np.clip(prices @ ordered / max(ordered @ network.unit_load, 1e-9), -HIGHEST_PRICE, HIGHEST_PRICE)
    stocks = np.where(network.is_limited[:, None], quotas, ordered) * (ordered > 0)
    hubs = tuple(
        network.week.holding(hub, network.goods(stock)).model_copy(update={"holding_cost": float(saving)})
        for hub, stock, saving in zip(problem.hubs, stocks, per_load.max() - per_load, strict=True)
    )
    return problem.model_copy(update={"hubs": hubs})


def _route_by_territory(
    day: PlanningDay, problem: Problem, hubs: Mapping[int, int], start: Routes, options: Options, clock: Clock
) -> Routes:
    """Return routes that serve each retailer from its hub in `hubs`. Hub after hub takes the trucks that it needs."""
    week, routes = day.network.week, list[Route]()
    reserved = {(truck, number) for truck, numbers in (problem.reserved_vehicles or {}).items() for number in numbers}
    idle = [ordering(shop, None, week.catalog) for shop in problem.retailers]
    shops_left = len(hubs)
    for hub, count in Counter(hubs.values()).most_common():
        busy = {(route.truck, route.vehicle or 0) for route in routes}
        used, nothing = Counter(truck for truck, _ in busy), Goods()
        changes = {
            "hubs": tuple(each if n == hub else week.holding(each, nothing) for n, each in enumerate(problem.hubs)),
            "retailers": tuple(shop if hubs.get(n) == hub else idle[n] for n, shop in enumerate(problem.retailers)),
            "trucks": tuple(t.model_copy(update={"count": t.count - used[t.id]}) for t in problem.trucks),
            "reserved_vehicles": by_truck(reserved | busy),
        }
        own = [route for route in start if route.start_hub == problem.hubs[hub].id]
        within = _aside(clock.share(count / shops_left))
        routes += make_plan(problem.model_copy(update=changes), options, own or None, (), within).routes
        shops_left -= count
    return routes


def _aside(clock: Clock) -> Clock:
    """Return `clock` for a day's solve, whose progress is not that of the week."""
    return replace(clock, incumbent=Incumbent())
