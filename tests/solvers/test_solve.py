import threading

import pytest

from solvers import InputError, Options, Problem, RouteOutline, StopOutline, evaluate, solve
from tests.solvers.exhaustive import assert_is_best, checked_cost, optimum, splits_an_order
from tests.solvers.problems import mixed_problem, on_a_line, route, scattered_problem, site, truck

METHODS = ["auto", "mip", "sa", "sa-paper", "rls", "insertion"]


@pytest.mark.parametrize("seed", range(120))
def test_both_methods_equal_exhaustive_search(seed):
    data = mixed_problem(seed)
    for options in (Options(method="mip"), Options(method="sa", iterations=30_000, threads=1)):
        plan = solve(Problem.parse(data), options)
        assert plan.totals.cost == pytest.approx(checked_cost(data, plan))
        assert_is_best(data, plan, optimum(data))
        if options.method == "mip" and not plan.unserved and not splits_an_order(plan):
            assert (plan.status, plan.lower_bound) == ("optimal", plan.totals.cost)


@pytest.mark.parametrize("method", METHODS[2:])
@pytest.mark.parametrize("seed", range(12))
def test_heuristics_keep_every_rule_on_larger_problems(method, seed):
    data = mixed_problem(seed, retailers=30)
    plan = solve(Problem.parse(data), Options(method=method, iterations=3_000, seed=seed))
    assert plan.totals.cost == pytest.approx(checked_cost(data, plan))
    assert (plan.method, plan.lower_bound) == (method, None)


@pytest.mark.parametrize("method", METHODS)
def test_decimals_fill_a_truck_and_a_stock_exactly(method):
    shops = [site("A", 5, delivery=0.1), site("B", 6, delivery=0.2), site("C", 50)]
    plan = solve(on_a_line(shops, [site("H", 0, stock=0.3)], [truck(capacity=0.3)]), Options(method=method))
    assert (plan.unserved, plan.totals.cost, plan.hubs[0].stock_left) == ((), 12, 0)


@pytest.mark.parametrize("method", ["mip", "sa"])
def test_a_route_ends_at_a_farther_hub_when_only_that_one_is_reached_in_time(method):
    hubs, minutes = [site("H", 0), site("G", 12)], [[0, 0, 10], [0, 0, 500], [10, 500, 0]]
    problem = on_a_line([site("A", 10, delivery=1)], hubs, duration_minutes=minutes, max_driving_hours=1)
    assert [(r.start_hub, r.end_hub) for r in solve(problem, Options(method=method)).routes] == [("H", "H")]


def test_a_carbon_price_switches_to_the_cleaner_truck():
    problem = on_a_line([site("A", 50, delivery=1)], trucks=[truck(), truck("E", cost_per_km=1.05, kwh_per_km=1)])
    assert [solve(problem.replace(carbon_price=price)).routes[0].truck for price in (0, 100)] == ["T", "E"]


def test_a_day_without_orders_costs_its_stock():
    plan = solve(on_a_line([], [site("H", 0, stock=4, holding_cost=2)]))
    assert (plan.status, plan.routes, plan.totals.cost) == ("optimal", (), 8)


def test_auto_proves_a_small_day_and_anneals_a_large_one():
    small = solve(Problem.parse(scattered_problem(1, 8)))
    large = solve(Problem.parse(scattered_problem(1, 90)), Options(iterations=2_000))
    assert (small.method, small.status, large.method, large.status) == ("mip", "optimal", "sa", "feasible")
    assert "8 stops" in small.method_reason
    assert "not proven" in large.method_reason


def test_the_exact_method_on_too_large_a_day_says_so_and_still_gives_a_bound():
    plan = solve(Problem.parse(scattered_problem(1, 300)), Options(method="mip", iterations=2_000))
    assert "too large" in plan.method_reason
    assert 0 < plan.lower_bound < plan.totals.cost
    assert plan.gap == pytest.approx(1 - plan.lower_bound / plan.totals.cost)


@pytest.mark.parametrize("method", ["auto", "mip", "rls"])
def test_a_stop_returns_the_best_plan_so_far(method):
    heard, threads = [], set()

    def listen(progress):
        heard.append(progress)
        threads.add(threading.get_ident())

    def has_a_plan():
        return any(progress.best_cost and (method != "mip" or progress.stage == "proving") for progress in heard)

    options = Options(method=method, time_limit=86_400, iterations=2_000 if method == "mip" else 10**12)
    plan = solve(Problem.parse(scattered_problem(2, 70)), options, on_progress=listen, should_stop=has_a_plan)
    standings = [(progress.unserved_quantity, progress.best_cost) for progress in heard if progress.best_cost]
    assert standings == sorted(standings, reverse=True)
    assert standings[-1] == pytest.approx((plan.totals.unserved_quantity, plan.totals.cost))
    assert (plan.status != "optimal", threads) == (True, {threading.get_ident()})


def test_an_error_in_the_progress_callback_ends_the_solve():
    def refuse(progress):
        raise LookupError("cancelled")

    with pytest.raises(LookupError):
        solve(
            Problem.parse(scattered_problem(2, 70)), Options(time_limit=86_400, iterations=10**12), on_progress=refuse
        )


def test_no_time_at_all_still_gives_a_plan():
    plan = solve(Problem.parse(scattered_problem(3, 100, stock_cover=2)), Options(time_limit=1e-6))
    assert plan.status == "feasible"


def test_a_search_from_a_plan_is_never_worse_than_it():
    problem = Problem.parse(scattered_problem(4, 80))
    good = solve(problem, Options(iterations=30_000))
    assert solve(problem, Options(iterations=1)).totals.cost > good.totals.cost
    assert solve(problem, Options(iterations=1), start=good.routes).totals.cost <= good.totals.cost


def test_a_start_that_breaks_todays_rules_is_mended():
    problem = on_a_line([site("A", 10, delivery=6), site("B", 20, delivery=6)], trucks=[truck(count=2)])
    plan = solve(problem, Options(method="sa"), start=[route(problem, "A", "B"), route(problem, "B")])
    assert (plan.status, plan.totals.cost) == ("feasible", 60)
    with pytest.raises(InputError, match="route 1: truck 'X' is not in the problem"):
        solve(problem, start=[route(problem, "A", truck="X")])


def test_a_start_that_splits_an_order_more_cleverly_is_kept():
    hubs = [site("H", 0, stock=6), site("G", 0, stock=6)]
    problem = on_a_line([site("A", 10, delivery=12)], hubs, [truck(count=2)])
    half = (StopOutline(retailer="A", delivery=6),)
    plan = solve(problem, start=[RouteOutline(truck="T", start_hub=hub, end_hub=hub, stops=half) for hub in "HG"])
    assert (plan.status, evaluate(problem, plan.routes).violations) == ("feasible", ())
