import pytest

from solvers import InputError, Options, Problem, evaluate, solve
from tests.solvers.exhaustive import assert_is_best, optimum
from tests.solvers.problems import mixed_problem, on_a_line, route, site, truck


def without(data, hubs=(), retailers=()):
    gone = {*hubs, *retailers}
    kept = [number for number, each in enumerate(data["hubs"] + data["retailers"]) if each["id"] not in gone]
    matrices = {name: data[name] for name in ("distance_km", "duration_minutes") if name in data}
    return (
        data
        | {kind: [dict(each) for each in data[kind] if each["id"] not in gone] for kind in ("hubs", "retailers")}
        | {"trucks": [dict(each) for each in data["trucks"] if each.get("hub") not in gone]}
        | {name: [[matrix[row][column] for column in kept] for row in kept] for name, matrix in matrices.items()}
    )


@pytest.mark.parametrize("seed", range(25))
def test_the_rest_of_the_day_is_optimal_beside_a_locked_route(seed):
    data = mixed_problem(seed, retailers=5)
    problem = Problem.parse(data)
    locked = solve(problem, Options(method="insertion")).routes[:1]
    progress = []
    plan = solve(problem, locked=locked, on_progress=progress.append)

    rest = without(data, retailers=[stop.retailer for route in locked for stop in route.stops])
    for fixed in locked:
        next(each for each in rest["trucks"] if each["id"] == fixed.truck)["count"] -= 1
        for hub in rest["hubs"]:
            if hub["id"] == fixed.start_hub and "stock" in hub:
                hub["stock"] -= fixed.delivery
        assert (plan.routes[0], plan.lower_bound) == (fixed, None)
        assert plan.status != "optimal"
    unserved, cost = optimum(rest)
    expected = unserved, cost + sum(fixed.cost for fixed in locked)
    assert_is_best(data, plan, expected)
    assert progress[-1].best_cost == pytest.approx(plan.totals.cost)


@pytest.mark.parametrize("seed", [seed for seed in range(30) if len(mixed_problem(seed)["hubs"]) > 1])
def test_an_unavailable_hub_is_not_used_and_its_stock_still_costs(seed):
    data = mixed_problem(seed)
    hub, problem = data["hubs"][0], Problem.parse(data)
    plan = solve(problem.replace(unavailable_hubs=[hub["id"]]), start=solve(problem).routes)
    unserved, cost = optimum(without(data, hubs=[hub["id"]]))
    cost += hub.get("stock", 0) * hub.get("holding_cost", 0)
    assert_is_best(data, plan, (unserved, cost))
    assert plan.lower_bound == (None if unserved else plan.totals.cost)


def test_an_order_is_split_when_the_only_truck_that_takes_it_whole_is_locked():
    shops = [site("A", 1, delivery=1), site("B", 2, delivery=8)]
    problem = on_a_line(shops, trucks=[truck(), truck("small", 5, count=2)])
    plan = solve(problem, locked=[route(problem, "A")])
    assert (plan.status, [each.truck for each in plan.routes]) == ("feasible", ["T", "small", "small"])
    (left,) = solve(problem.replace(trucks=[truck(), truck("small", 5)]), locked=[route(problem, "A")]).unserved
    assert (left.retailer, left.delivery, left.reason) == ("B", 3, "fleet")
    assert "Unlocking" in left.message


def test_the_other_loads_of_a_split_order_are_planned_beside_a_locked_one():
    problem = on_a_line([site("A", 1, delivery=25)], trucks=[truck(count=3)])
    plan = solve(problem, locked=solve(problem).routes[:1])
    assert sorted(each.delivery for each in plan.routes) == [5, 10, 10]


def test_locked_routes_that_break_a_rule_are_refused():
    problem = on_a_line([site("A", 1, delivery=6), site("B", 2, delivery=6)])
    with pytest.raises(InputError, match="Route 1 carries 12"):
        solve(problem, locked=[route(problem, "A", "B")])


def test_unavailable_hubs_must_exist_leave_one_and_stay_unused():
    problem = on_a_line([site("A", 1, delivery=1)], [site("H", 0), site("G", 5)])
    for hubs, cause in ((["X"], "not one of the hubs"), (["G", "H"], "at least one")):
        with pytest.raises(InputError, match=cause):
            problem.replace(unavailable_hubs=hubs)
    evaluation = evaluate(problem.replace(unavailable_hubs=["G"]), [route(problem, "A", end="G")])
    assert [violation.rule for violation in evaluation.violations] == ["unavailable_hub"]
