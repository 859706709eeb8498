import pytest

from solvers import Problem, evaluate, solve
from tests.solvers.exhaustive import optimum
from tests.solvers.problems import on_a_line, site, truck

pytest.importorskip("pyvrp", reason="PyVRP is installed with the benchmarks extra only")

from benchmarks.peer import solve_with_pyvrp, unsupported_feature

SHOPS = [(10, 6, 1.5), (25, 3.5, 7), (70, 4, 4), (95, 5, 0)]
DATA = {
    "network": "open",
    "max_driving_hours": 2,
    "day": ["08:00", "12:00"],
    "hubs": [site("H", 0), site("G", 100)],
    "retailers": [site(f"R{x}", x, delivery=d, pickup=p, window=["09:00", "10:00"]) for x, d, p in SHOPS],
    "trucks": [truck(count=1, fixed_cost=30), truck("S", 9, count=2, cost_per_km=0.5, hub="H")],
}


def test_the_model_for_pyvrp_has_the_same_optimum():
    problem = Problem.parse(DATA)
    verdict = evaluate(problem, solve_with_pyvrp(problem, 0.5, 1, "like-distances"))
    assert (unsupported_feature(problem), verdict.violations) == (None, ())
    assert (verdict.totals.unserved_quantity, verdict.totals.cost) == pytest.approx(optimum(DATA))


def test_a_problem_with_stock_is_left_out():
    assert unsupported_feature(Problem.parse(DATA | {"hubs": [site("H", 0, stock=9)]})) == "hub stock"


@pytest.mark.parametrize("network", ["open", "closed"])
def test_the_model_for_pyvrp_has_the_same_optimum_with_fleet_rules(network):
    hubs = [site("H", 0, loading_minutes=20), site("G", 90, loading_minutes=10)]
    shops = [
        site("A", 75, delivery=4, delivery_sizes={"m3": 12}, ready="08:00"),
        site("B", 105, delivery=4, delivery_sizes={"m3": 12}, window=["12:00", "13:00"]),
        site("C", 10, delivery=2, requires=["lift"], service_minutes=15),
    ]
    common = {"hub": "H", "max_trips": 3, "cost_per_hour": 30, "capacities": {"m3": 20}, "max_shift_hours": 9}
    trucks = [truck(**common), truck("lift", features=["lift"], fixed_cost=50, **common)]
    problem = on_a_line(shops, hubs, trucks, network=network, day=["06:00", "20:00"])
    verdict = evaluate(problem, solve_with_pyvrp(problem, 0.5, 1, "like-distances"))
    assert not verdict.violations
    assert verdict.totals.cost == pytest.approx(solve(problem).lower_bound)
    assert unsupported_feature(problem.replace(break_rule={"after_driving_hours": 4, "minutes": 30})) == "breaks"
