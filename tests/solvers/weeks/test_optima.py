"""Seeded weeks against an exhaustive search, and against the sums of their stock."""

from collections import Counter

import pytest

from solvers import InputError, Options, Week, solve_week
from tests.solvers.exhaustive import splits_an_order
from tests.solvers.fleet_problems import fleet_problem, product_problem
from tests.solvers.problems import mixed_problem
from tests.solvers.weeks.exhaustive_week import optimum
from tests.solvers.weeks.week_problems import tiny_week, week_of

OPTIONS = Options(threads=1, iterations=300)


def assert_stock_adds_up(data, plan):
    """Follows each product through hubs, lanes and days on the plain data, and holds the plan's figures against it."""
    weight = {product["id"]: product.get("load", 1) for product in data.get("products", ())} or {None: 1}
    lanes = {lane["id"]: lane for lane in data["lanes"]}
    limited = [hub for hub in data["hubs"] if "stock" in hub or "stocks" in hub]
    held = {hub["id"]: Counter(hub.get("stocks", {None: hub.get("stock")})) for hub in limited}

    def load(goods):
        return sum(weight[product] * count for product, count in goods.items())

    def move(hub, items, quantity, sign):
        goods = {None: quantity} if items is None else items
        held.get(hub, Counter()).update({product: sign * count for product, count in goods.items()})

    for transfer in plan.transfers:
        lane = lanes[transfer.lane]
        assert 0 < transfer.quantity <= transfer.loads * lane["capacity"] + 1e-6
        assert transfer.loads <= lane.get("max_loads", transfer.loads) and transfer.day in lane.get("on_days", range(9))
        assert transfer.arrival_day == transfer.day + lane["days"] < len(data["days"])
    for day, routes in enumerate(plan.days):
        figures = {stock.hub: stock for stock in plan.stock if stock.day == day}
        for supply in data["days"][day].get("supply", ()):
            move(supply["hub"], supply.get("quantities"), supply.get("quantity"), 1)
        for transfer in (each for each in plan.transfers if each.arrival_day == day):
            move(lanes[transfer.lane]["to"], transfer.quantities, transfer.quantity, 1)
        for hub in limited:
            assert figures[hub["id"]].morning == pytest.approx(load(held[hub["id"]]), abs=1e-5)
            assert figures[hub["id"]].morning <= hub.get("storage", 1e9) + 1e-6
        for transfer in (each for each in plan.transfers if each.day == day):
            move(lanes[transfer.lane].get("from"), transfer.quantities, transfer.quantity, -1)
        for route in routes.routes:
            for stop in route.stops:
                move(route.start_hub, stop.deliveries, stop.delivery, -1)
        for hub, goods in held.items():
            assert min(goods.values(), default=0) > -1e-5
            assert figures[hub].left == pytest.approx(load(goods), abs=1e-5)
    days_and_lanes = sum(day.totals.cost for day in plan.days) + sum(transfer.cost for transfer in plan.transfers)
    assert plan.totals.cost == pytest.approx(days_and_lanes)


@pytest.mark.parametrize("seed", [*range(26), 129])
def test_a_tiny_week_equals_an_exhaustive_search(seed):
    data = tiny_week(seed)
    if (best := optimum(data)) is None:
        with pytest.raises(InputError, match="hub 'H0': storage"):
            solve_week(Week.parse(data), OPTIONS)
        return
    plan = solve_week(Week.parse(data), OPTIONS)
    assert_stock_adds_up(data, plan)
    totals = plan.totals
    if any(map(splits_an_order, plan.days)):
        assert totals.unserved_quantity < best[0] and plan.lower_bound is None
    else:
        assert (totals.unserved_quantity, totals.safety_shortfall, totals.cost) == pytest.approx(best, abs=1e-5)
        assert (plan.status, plan.lower_bound) == (("partial", None) if best[0] else ("optimal", totals.cost))


@pytest.mark.parametrize("method", ["auto", "sa"])
@pytest.mark.parametrize("day", [mixed_problem, fleet_problem, product_problem])
@pytest.mark.parametrize("seed", [6, 12])
def test_stock_adds_up_over_hubs_lanes_and_days_under_every_rule(seed, day, method):
    data = week_of(day(seed), seed)
    assert_stock_adds_up(data, solve_week(Week.parse(data), OPTIONS.replace(method=method)))
