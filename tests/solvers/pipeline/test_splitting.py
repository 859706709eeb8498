"""Orders that would otherwise stay behind are split, and no claim about such a plan is false."""

import pytest

from solvers import Options, evaluate, solve
from tests.solvers.problems import on_a_line, route, site, truck


def stops_of(plan, name):
    return sorted(stop.delivery for each in plan.routes for stop in each.stops if stop.retailer == name)


def test_a_larger_truck_does_not_stop_small_ones_from_sharing_an_order():
    shops = [site("A", 10, delivery=8), site("B", 20, delivery=8)]
    plan = solve(on_a_line(shops, trucks=[truck("small", 5, count=4), truck()]))
    assert (plan.status, plan.lower_bound) == ("feasible", None)
    assert (len(stops_of(plan, "A")), stops_of(plan, "B")) == (2, [8])


@pytest.mark.parametrize(("first", "second"), [(8, 8), (8.3, 7.7), (9.127, 6.873)])
def test_two_hubs_fill_an_order_that_neither_holds(first, second):
    hubs = [site("H", 0, stock=first), site("G", 5, stock=second)]
    plan = solve(on_a_line([site("A", 10, delivery=16)], hubs, [truck(count=2)]))
    assert (plan.status, stops_of(plan, "A")) == ("feasible", sorted([first, second]))


def test_the_rest_of_a_large_order_is_shared_among_trucks_with_room():
    shops = [site(name, 100, delivery=size, service_minutes=20) for name, size in [("A", 16), ("B", 7), ("C", 7)]]
    progress = []
    plan = solve(on_a_line(shops, trucks=[truck(count=4)], day=["08:00", "12:00"]), on_progress=progress.append)
    assert (plan.totals.cost, stops_of(plan, "A"), stops_of(plan, "B")) == (600, [3, 3, 10], [7])
    assert (plan.status, plan.lower_bound) == ("feasible", None)
    assert "not proven" in plan.method_reason
    assert {each.lower_bound for each in progress} == {None}


def test_an_order_stays_whole_although_splitting_it_would_be_cheaper():
    fleet = [truck("small", 5, count=2), truck(fixed_cost=1_000)]
    plan = solve(on_a_line([site("A", 10, delivery=8)], trucks=fleet))
    assert (plan.status, stops_of(plan, "A")) == ("optimal", [8])


def test_an_order_gives_up_the_only_truck_that_suits_another():
    shops = [site("A", 10, delivery=8), site("B", 10, delivery=5, requires=["lift"])]
    plan = solve(on_a_line(shops, trucks=[truck(capacity=8, features=["lift"]), truck("small", 5)]))
    assert (plan.status, stops_of(plan, "A")) == ("feasible", [3, 5])


def test_an_order_that_is_too_bulky_is_split_in_whole_units_with_its_volume():
    shops = [site("A", 10, delivery=9, delivery_sizes={"m3": 23.4})]
    plan = solve(on_a_line(shops, trucks=[truck(capacities={"m3": 15.5}, max_trips=2)]))
    assert sorted((each.delivery, each.peak_sizes["m3"]) for each in plan.routes) == [(4, 10.4), (5, 13)]


def test_what_no_stock_is_left_for_is_listed_with_its_reason():
    hubs = [site("H", 0, stock=4), site("G", 5, stock=4)]
    plan = solve(on_a_line([site("A", 10, delivery=9)], hubs, [truck(count=3)]))
    assert [(entry.delivery, entry.reason) for entry in plan.unserved] == [(1, "stock")]
    assert "serves more" not in plan.method_reason + plan.unserved[0].message


def test_a_split_order_of_a_higher_priority_comes_before_a_whole_one():
    shops = [site("A", 10, delivery=8, priority=1), site("B", 1, delivery=4)]
    hubs = [site("H", 0, stock=4), site("G", 5, stock=4)]
    assert [entry.retailer for entry in solve(on_a_line(shops, hubs, [truck(count=3)])).unserved] == ["B"]


def test_a_baseline_claims_nothing_for_its_truckloads():
    plan = solve(on_a_line([site("A", 10, delivery=25)], trucks=[truck(count=3)]), Options(method="rls"))
    assert (plan.status, plan.method, stops_of(plan, "A")) == ("feasible", "rls", [5, 10, 10])


@pytest.mark.parametrize(
    ("change", "is_allowed"),
    [
        ({}, False),
        ({"trucks": [truck(count=2), truck("small", 5)]}, True),
        ({"trucks": [truck(count=2), truck("small", 5, count=0)]}, False),
        ({"trucks": [truck(count=2, capacities={"m3": 3})]}, True),
        ({"hubs": [site("H", 0, stock=4), site("G", 5, stock=7)]}, True),
    ],
)
def test_the_evaluator_allows_a_part_only_of_an_order_that_some_truck_or_every_hub_is_too_small_for(change, is_allowed):
    problem = on_a_line([site("A", 10, delivery=8, delivery_sizes={"m3": 4})]).replace(**change)
    half = route(on_a_line([site("A", 10, delivery=4)]), "A")
    assert [violation.rule for violation in evaluate(problem, [half]).violations] == ([] if is_allowed else ["order"])


@pytest.mark.parametrize("seed", range(5))
def test_a_trip_stops_at_a_shop_only_once(seed):
    shops = [site(name, 10, delivery=size) for name, size in [("A", 14), ("B", 8), ("C", 8)]]
    plan = solve(on_a_line(shops, trucks=[truck(count=4)]), Options(seed=seed, threads=1))
    assert sorted(len(each.stops) for each in plan.routes) == [1, 2, 2]


def test_a_cut_in_proportion_claims_no_proof_where_an_order_could_be_split():
    shops = [site(name, 10, delivery=size) for name, size in [("A", 16), ("B", 7), ("C", 8)]]
    plan = solve(on_a_line(shops, [site("H", 0, stock=30)], [truck(count=4)], cut_in_proportion=True))
    assert "cut in proportion" in plan.method_reason
    assert "proved" not in plan.method_reason
