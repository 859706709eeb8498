"""Solving days with fleet rules: the choice of a method, locks, starts, short days and larger days."""

import random

import pytest

from solvers import InputError, Options, Problem, evaluate, solve, vehicles_used
from tests.solvers.problems import on_a_line, route, scattered_problem, site, truck

SHOPS = [site(name, x, delivery=8) for name, x in zip("ABCD", (10, -20, 30, -40), strict=True)]
VANS = [truck(count=3, max_trips=2, fixed_cost=100, vehicle_names=["red", "green", "blue"])]


def real_day(seed, retailers, network):
    draw, data = random.Random(seed), scattered_problem(seed, retailers)
    for hub in data["hubs"]:
        hub |= {"loading_minutes": 20, "window": ["05:00", draw.choice(["18:00", "21:00"])]}
    for shop in data["retailers"]:
        shop |= {"service_minutes": 10, "delivery_sizes": {"m3": draw.uniform(1, 8)}}
        shop |= draw.choice(
            [{}, {"windows": [["08:00", "11:00"], ["13:00", "17:00"]]}, {"requires": ["lift"]}, {"ready": "09:00"}]
        )
    common = {"count": retailers // 8 + 4, "max_trips": 3, "cost_per_hour": 20, "fixed_cost": 90, "max_shift_hours": 11}
    data["trucks"] = [
        truck("van", 7, capacities={"m3": 20}, **common),
        truck("lorry", 14, capacities={"m3": 45}, features=["lift"], returns_home=True, **common),
    ]
    rules = {"network": network, "day": ["06:00", "20:00"], "break_rule": {"after_driving_hours": 4, "minutes": 30}}
    return Problem.parse(data | rules)


def vehicles_by_shop(plan):
    return {stop.retailer: each.vehicle_name for each in plan.routes for stop in each.stops}


@pytest.mark.parametrize("network", ["open", "closed", "balanced"])
@pytest.mark.parametrize(("retailers", "iterations"), [(60, 70_000), (720, 10_000)])
def test_a_larger_day_is_served_with_second_trips_and_its_progress_is_true(network, retailers, iterations):
    problem, progress = real_day(1, retailers, network), []
    plan = solve(problem, Options(iterations=iterations, threads=2, time_limit=120), on_progress=progress.append)
    assert (plan.status, plan.method) == ("feasible", "sa")
    assert len(plan.routes) > vehicles_used(plan.routes).total()
    assert progress[-1].best_cost == pytest.approx(plan.totals.cost)
    assert "several trips a day" in plan.method_reason
    assert "breaks" in plan.method_reason


def test_the_exact_method_proves_a_day_that_annealing_agrees_on():
    problem = real_day(2, 7, "open")
    exact, annealed = solve(problem), solve(problem, Options(method="sa", iterations=100_000, threads=1))
    assert (exact.status, exact.method) == ("optimal", "mip")
    assert annealed.totals.cost == pytest.approx(exact.totals.cost)


@pytest.mark.parametrize("method", ["rls", "insertion", "sa-paper"])
def test_a_baseline_refuses_the_rules_that_it_does_not_model(method):
    problem = on_a_line(SHOPS, trucks=VANS, break_rule={"after_driving_hours": 4, "minutes": 30})
    with pytest.raises(InputError, match=f"{method} .* do not model several trips a day and breaks; use auto"):
        solve(problem, Options(method=method))


def test_rules_that_cannot_apply_do_not_count():
    trucks = [truck(count=4, capacities={"m3": 9}, features=["lift"]), truck("sold", count=0, max_trips=3)]
    problem = on_a_line([*SHOPS, site("shut", 5, requires=["crane"])], trucks=trucks)
    assert solve(problem, Options(method="insertion")).status == "feasible"


def test_vehicles_keep_their_names_through_a_replan():
    problem = on_a_line(SHOPS, trucks=VANS)
    earlier = [
        route(problem, name).model_copy(update={"vehicle": vehicle})
        for name, vehicle in zip("ABCD", (3, 3, 2, 2), strict=True)
    ]
    plan = solve(problem.replace(retailers=[*SHOPS, site("new", 31, delivery=1)]), start=earlier)
    assert vehicles_by_shop(plan) == {"A": "blue", "B": "blue", "C": "green", "D": "green", "new": "green"}


def test_no_vehicle_gets_a_number_that_is_locked_reserved_or_gone():
    problem = on_a_line(SHOPS, trucks=[VANS[0] | {"count": 2}], reserved_vehicles={"T": [2]})
    earlier = [
        route(problem, name).model_copy(update={"vehicle": vehicle})
        for name, vehicle in zip("ABCD", (1, 1, 7, 7), strict=True)
    ]
    plan = solve(problem, start=earlier, locked=earlier[:2])
    assert vehicles_by_shop(plan) == {"A": "red", "B": "red", "C": "blue", "D": "blue"}


@pytest.mark.parametrize("gone", ["retailers", "hubs", "trucks"])
def test_a_start_that_names_something_that_has_gone_is_used_without_it(gone):
    shops = [site("A", 10, delivery=1), site("B", 20, delivery=1)]
    problem = on_a_line(shops, [site("G", 21), site("H", 0)], [truck("U", cost_per_km=0.5), truck()])
    now = problem.replace(**{gone: getattr(problem, gone)[1:]})
    plan = solve(now, start=[route(problem, "A", truck="U", end="G"), route(problem, "B")])
    assert (plan.status, plan.totals.cost) == ("optimal", solve(now).totals.cost)


def test_a_cut_in_proportion_hands_out_no_more_than_the_volume_allows():
    shops = [site("A", 10, delivery=10, delivery_sizes={"m3": 20}), site("B", 100, delivery=10)]
    hubs = [site("H", 0, stock=9), site("G", 100, stock=4)]
    trucks = [truck(hub="H", capacities={"m3": 12}, range_km=50), truck("U", hub="G", range_km=50)]
    problem = on_a_line(shops, hubs, trucks, cut_in_proportion=True)
    plan = solve(problem)
    assert [each.delivery for each in plan.routes] == [6, 4]
    assert not evaluate(problem, plan.routes).violations


def test_a_fleet_that_is_short_of_volume_says_so():
    shops = [site(name, 10, delivery=1, delivery_sizes={"m3": 9}) for name in "ABC"]
    (left,) = solve(on_a_line(shops, trucks=[truck(capacities={"m3": 10}, max_trips=2)])).unserved
    assert left.reason == "fleet"
    assert "by 7 m3" in left.message
    assert "more trips" in left.message
