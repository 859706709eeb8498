"""Small days with trips, breaks and split orders, against an exhaustive search."""

import pytest

from solvers import Options, Problem, solve
from tests.solvers.exhaustive_fleet import check_stated_times, optimum
from tests.solvers.fleet_problems import fleet_problem

EXACT, ANNEALING = Options(threads=1), Options(method="sa", iterations=20_000, threads=1)


def solved(data, options):
    plan = solve(Problem.parse(data), options)
    check_stated_times(data, plan)
    return plan


def result(plan):
    return pytest.approx((plan.totals.unserved_quantity, plan.totals.cost), abs=1e-5)


@pytest.mark.parametrize("seed", range(60))
def test_both_methods_find_the_optimum_and_the_exact_one_proves_it(seed):
    data = fleet_problem(seed)
    best, exact = optimum(data), solved(data, EXACT)
    assert best == result(exact)
    assert exact.status == ("partial" if best[0] else "optimal")
    assert best == result(solved(data, ANNEALING))


@pytest.mark.parametrize("seed", range(60, 90))
def test_the_exact_method_needs_no_good_start(seed):
    data = fleet_problem(seed)
    assert optimum(data) == result(solved(data, Options(method="mip", iterations=1, threads=1)))


@pytest.mark.parametrize("seed", range(40))
def test_orders_are_split_only_to_serve_more_and_then_in_the_best_way(seed):
    data = fleet_problem(seed, retailers=2, needs_splits=True)
    whole, split, plan = optimum(data), optimum(data, splits=True), solved(data, EXACT)
    if split[0] == whole[0]:
        assert whole == result(plan)
    else:
        assert split == result(plan)
        assert (plan.lower_bound, plan.status == "optimal", "proved" in plan.method_reason) == (None, False, False)


@pytest.mark.parametrize("seed", range(15))
def test_an_extra_truck_never_serves_less(seed):
    data = fleet_problem(seed, retailers=3, needs_splits=True)
    extra = {"id": "extra", "capacity": 2 + seed % 7, "cost_per_km": 1}
    larger = data | {"trucks": [*data["trucks"], extra]}
    assert solved(larger, EXACT).totals.unserved_quantity <= solved(data, EXACT).totals.unserved_quantity
