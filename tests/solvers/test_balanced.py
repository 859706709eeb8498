import random
from collections import Counter

import pytest

from solvers import Options, Problem, evaluate, read_problem, solve
from solvers.arrays.instance import Tour
from solvers.arrays.modelling import build_model
from solvers.circuits import find_circuits
from solvers.clock import Clock
from solvers.mip import reduced_cost_fixing
from solvers.mip.exact import solve_exactly
from tests.solvers.exhaustive import assert_is_best, checked_cost, optimum
from tests.solvers.problems import instance_of, mixed_problem, on_a_line, route, scattered_problem, site, truck
from tests.support.tools import ROOT


def balanced_problem(seed, **more):
    """With more trucks of a type than `mixed_problem` has, so that they can trade places."""
    data = mixed_problem(seed, **more) | {"network": "balanced"}
    data["trucks"][0]["count"] += 1
    return data


SEEDS = [seed for seed in range(75) if len(mixed_problem(seed)["hubs"]) > 1]


@pytest.mark.parametrize("seed", SEEDS)
def test_both_methods_equal_exhaustive_search(seed):
    data = balanced_problem(seed)
    best = optimum(data)
    for options in (Options(method="mip"), Options(method="sa", iterations=30_000, threads=1)):
        plan = solve(Problem.parse(data), options)
        assert_is_best(data, plan, best)


@pytest.mark.parametrize("formulation_name", ["set_partitioning", "arc_flow"])
@pytest.mark.parametrize("seed", SEEDS[:15])
def test_each_formulation_finds_the_optimum_without_a_start(seed, formulation_name, monkeypatch):
    # So few columns would otherwise go straight to the MIP solver, past the cuts and the branching.
    monkeypatch.setattr(reduced_cost_fixing, "FIRST_MIP_COLUMNS", 1)
    data = balanced_problem(seed)
    instance = instance_of(data)
    bounded = solve_exactly(
        instance, build_model(instance), formulation_name, instance.solution([]), Clock(float("inf"))
    )
    assert bounded.is_optimal
    assert (bounded.solution.unserved, bounded.solution.cost) == pytest.approx(optimum(data), abs=1e-5)


@pytest.mark.parametrize("method", ["sa", "sa-paper", "rls", "insertion"])
@pytest.mark.parametrize("seed", range(6))
def test_heuristics_leave_every_hub_its_fleet(method, seed):
    data = balanced_problem(seed, retailers=30)
    plan = solve(Problem.parse(data), Options(method=method, iterations=3_000, seed=seed))
    assert plan.totals.cost == pytest.approx(checked_cost(data, plan))


@pytest.mark.parametrize("method", ["mip", "sa"])
def test_two_trucks_cross_where_neither_could_return(method):
    one_way = [[0, None, 5, None], [None, 0, None, 5], [None, 5, 0, None], [5, None, None, 0]]
    shops, hubs = [site("A", 0, delivery=1), site("B", 0, delivery=1)], [site("H", 0), site("G", 0)]
    problem = on_a_line(shops, hubs, [truck(count=2)], distance_km=one_way, network="balanced")
    plan = solve(problem, Options(method=method))
    assert [(each.start_hub, each.end_hub) for each in plan.routes] == [("H", "G"), ("G", "H")]
    assert solve(problem.replace(trucks=[truck(), truck("other")]), Options(method=method)).routes == ()


def test_the_evaluator_names_the_hub_that_loses_a_truck():
    problem = on_a_line([site("A", 9, delivery=1)], [site("H", 0, name="Home"), site("G", 10)], network="balanced")
    (violation,) = evaluate(problem, [route(problem, "A", end="G")]).violations
    assert (violation.rule, violation.message) == ("balance", "Home gets back 1 fewer of truck T than it sends.")


@pytest.mark.parametrize("number", range(1, 11))
def test_the_optima_of_the_papers_sizes_are_in_order(number):
    problem = read_problem(ROOT / "benchmarks" / "problems" / f"paper-{number:02}.json")
    options = Options(method="mip", time_limit=600, iterations=200_000, threads=1)
    plans = [solve(problem.replace(network=network), options) for network in ("open", "balanced", "closed")]
    assert {plan.status for plan in plans} == {"optimal"}
    costs = [round(plan.totals.cost, 6) for plan in plans]
    assert costs == sorted(costs)


def test_a_large_day_on_two_threads_improves_on_its_closed_plan():
    problem, options = Problem.parse(scattered_problem(3, 750)), Options(iterations=20_000, threads=2, time_limit=600)
    closed = solve(problem.replace(network="closed"), options)
    plan = solve(problem.replace(network="balanced"), options, start=closed.routes)
    assert (plan.status, plan.totals.cost < closed.totals.cost) == ("feasible", True)
    assert all(hub.trucks_sent == hub.trucks_received for hub in plan.hubs)
    assert any(each.start_hub != each.end_hub for each in plan.routes)


@pytest.mark.parametrize("seed", range(5))
def test_circuits_hold_every_route_once_and_are_balanced(seed):
    draw, tours = random.Random(seed), []
    for kind in (0, 1):
        starts = [draw.randrange(5) for _ in range(20)]
        tours += [Tour(kind, start, end, ()) for start, end in zip(starts, draw.sample(starts, 20), strict=True)]
    groups = find_circuits(tours)
    assert sorted(index for group in groups for index in group) == list(range(40))
    for group in ([tours[index] for index in group] for group in groups):
        assert Counter((t.truck, t.start_hub) for t in group) == Counter((t.truck, t.end_hub) for t in group)
        assert len(group) <= 5
    assert sorted(index for group in find_circuits(tours[3:]) for index in group) == list(range(37))
