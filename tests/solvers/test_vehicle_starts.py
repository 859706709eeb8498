"""Days on which single vehicles stand at hubs of their own."""

import random
from collections import Counter

import pytest

from solvers import InputError, Options, Problem, UnderWay, evaluate, solve
from solvers.pipeline.stationed import Stationed
from tests.solvers import exhaustive, exhaustive_fleet
from tests.solvers.fleet_problems import fleet_problem
from tests.solvers.problems import mixed_problem, on_a_line, route, site, truck

EXACT, ANNEALING = Options(threads=1), Options(method="sa", iterations=20_000, threads=1)
HUBS = [site("West", 0), site("East", 100)]
SHOPS = [site("A", 10, delivery=8), site("B", 90, delivery=8)]


def day(starts, shops=SHOPS, network="open", rules=None, **fields):
    trucks = [truck(**{"count": 2, "vehicle_names": ["one", "two", "three"]} | fields)]
    return on_a_line(shops, HUBS, trucks, vehicle_starts={"T": starts}, network=network, **rules or {})


def driven(problem, shop, start, end, vehicle=None):
    return route(problem, shop, start=start, end=end).model_copy(update={"vehicle": vehicle})


def starts_of(plan):
    return sorted((each.vehicle_name, each.start_hub) for each in plan.routes)


def with_random_starts(data, seed):
    """The day with starts, and the same day with a truck type for each vehicle, which the exhaustive search reads."""
    draw, starts, singles = random.Random(seed), {}, []
    for kind in data["trucks"]:
        for number in range(1, kind["count"] + 1):
            place = {"hub": draw.choice(data["hubs"])["id"]} if draw.random() < 0.75 else {}
            singles.append(kind | {"id": f"{kind['id']}/{number}", "count": 1} | place)
            if place:
                starts.setdefault(kind["id"], {}).setdefault(place["hub"], []).append(number)
    return Problem.parse(data | {"vehicle_starts": starts}), data | {"trucks": singles}


@pytest.mark.parametrize("seed", range(24))
def test_tiny_days_with_starts_equal_an_exhaustive_search(seed):
    problem, singles = with_random_starts(mixed_problem(seed, retailers=2 + seed % 3), seed)
    for options in (ANNEALING, EXACT):
        plan = solve(problem, options)
        routes = [each.model_copy(update={"truck": f"{each.truck}/{each.vehicle}"}) for each in plan.routes]
        exhaustive.assert_is_best(singles, plan.model_copy(update={"routes": routes}), exhaustive.optimum(singles))
    assert plan.status == "optimal" or plan.unserved or exhaustive.splits_an_order(plan)


@pytest.mark.parametrize("seed", range(9))
def test_so_do_days_with_trips_and_shifts(seed):
    data = fleet_problem(seed, retailers=3)
    problem, singles = with_random_starts(data | {"network": ["open", "closed"][seed % 3 == 0]}, seed)
    plan, best = solve(problem, EXACT), exhaustive_fleet.optimum(singles)
    assert (plan.totals.unserved_quantity, plan.totals.cost) == pytest.approx(best, abs=1e-5)
    assert plan.status == ("partial" if best[0] else "optimal")


@pytest.mark.parametrize("method", ["mip", "sa", "sa-paper", "rls", "insertion"])
def test_every_method_starts_each_vehicle_where_it_stands(method):
    problem = day({"East": [1, 3]}, hub="West", rules={"reserved_vehicles": {"T": [2, 4]}}, capacity=8)
    plan = solve(problem, Options(method=method, iterations=200, threads=1))
    assert (starts_of(plan), plan.totals.cost) == ([("one", "East"), ("three", "East")], 120)


def test_the_evaluator_says_where_a_vehicle_stands():
    problem = day({"East": [1]}, hub="West")
    faults = evaluate(problem, [driven(problem, "A", "West", "West", 1), driven(problem, "B", "East", "East", 2)])
    assert [each.message for each in faults.violations] == [
        "Route 1 starts at West, but its truck stands at East.",
        "Route 2 starts at East, but its truck stands at West.",
    ]


def test_a_route_without_a_vehicle_gets_one_that_stands_at_its_start():
    problem = day({"East": [1]}, hub="West")
    evaluation = evaluate(problem, [driven(problem, "A", "West", "West"), driven(problem, "B", "East", "East")])
    assert (starts_of(evaluation), evaluation.violations) == ([("one", "East"), ("two", "West")], ())


@pytest.mark.parametrize("vehicle", [None, 7])
def test_no_other_number_escapes_the_starts(vehicle):
    problem = day({"East": [1, 2]})
    evaluation = evaluate(problem, [driven(problem, "A", "West", "West", vehicle)])
    assert [each.rule for each in evaluation.violations] == ["home_hub"]


@pytest.mark.parametrize(
    ("starts", "message"),
    [
        ({"X": {"East": [1]}}, "names 'X', which is not one of the trucks"),
        ({"T": {"North": [1]}}, "names 'North', which is not one of the hubs"),
        ({"T": {"East": [1], "West": [1]}}, "has vehicle 1 of truck 'T' twice"),
        ({"T": {"East": [1, 2]}}, "places more vehicles of truck 'T' than are free: 2 of 1"),
    ],
)
def test_starts_that_cannot_be_are_refused(starts, message):
    with pytest.raises(InputError, match=f"vehicle_starts {message}"):
        on_a_line(SHOPS, HUBS, vehicle_starts=starts)


@pytest.mark.parametrize(("network", "returns_home"), [("closed", False), ("open", True)])
def test_a_vehicle_that_must_return_comes_back_to_where_it_stood(network, returns_home):
    plan = solve(day({"East": [1]}, SHOPS[:1], network, count=1, hub="West", returns_home=returns_home), EXACT)
    assert [(each.start_hub, each.end_hub, each.cost) for each in plan.routes] == [("East", "East", 180)]


def test_a_vehicle_at_an_unavailable_hub_stays_there_and_one_away_from_it_drives():
    rules = {"unavailable_hubs": ["West"]}
    plan = solve(day({"East": [2]}, hub="West", rules=rules), EXACT)
    assert starts_of(plan) == [("two", "East")]
    assert [each.reason for each in plan.unserved] == ["fleet"]


def test_advice_names_the_truck_as_the_problem_does():
    shops = [
        site("A", 10, delivery=2, window=["00:00", "00:10"]),
        site("B", -10, delivery=1, window=["00:00", "00:10"]),
    ]
    plan = solve(day({"West": [1]}, shops, count=1), EXACT)
    assert "One more T at West would serve it." in plan.unserved[0].message


def test_an_earlier_plan_keeps_its_vehicles_and_a_locked_route_stays():
    problem = day({"West": [1, 2], "East": [3]}, count=3)
    earlier = [driven(problem, "A", "West", "West", 2), driven(problem, "B", "East", "East", 3)]
    assert starts_of(solve(problem, EXACT, start=earlier)) == [("three", "East"), ("two", "West")]
    plan = solve(problem, EXACT, locked=[driven(problem, "A", "East", "West")])
    assert [(each.vehicle, each.start_hub) for each in plan.routes] == [(3, "East"), (1, "West")]
    with pytest.raises(InputError, match="starts at East, but its truck stands at West"):
        solve(problem, EXACT, locked=[driven(problem, "A", "East", "West", 1)])


def test_the_rest_of_a_day_starts_from_where_the_other_vehicles_stand():
    shops = [*SHOPS, site("C", 95, delivery=8)]
    problem = day({"West": [1, 3], "East": [2]}, shops, count=3, max_trips=2)
    begun = evaluate(problem, [driven(problem, "A", "West", "East", 3)]).routes
    under_way = UnderWay(now="00:30", trips=begun, broken_down={"T": (2,)})
    plan = solve(problem.model_copy(update={"under_way": under_way}), EXACT)
    assert plan.routes[0] == begun[0]
    assert sorted((each.vehicle, each.trip, each.start_hub) for each in plan.routes[1:]) == [
        (1, 1, "West"),
        (3, 2, "East"),
    ]


def test_in_a_balanced_network_two_vehicles_may_trade_their_hubs():
    ways = [[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]]
    plan = solve(day({"West": [2], "East": [1]}, network="balanced", rules={"distance_km": ways}), EXACT)
    assert (plan.status, plan.totals.cost, starts_of(plan)) == ("optimal", 4, [("one", "East"), ("two", "West")])


def test_a_balanced_plan_claims_only_what_holds_with_trades():
    shops = [site("A", 10, delivery=8), site("B", 20, delivery=8)]
    plan = solve(day({"West": [1], "East": [2]}, shops, "balanced"), EXACT)
    assert (plan.status, plan.totals.cost, plan.lower_bound) == ("feasible", 180, 60)
    assert Counter(each.start_hub for each in plan.routes) == Counter(each.end_hub for each in plan.routes)


def test_a_balanced_plan_is_no_worse_than_a_start_that_trades():
    ways = [[0, 9, 2, 1], [9, 0, 9, 2], [1, 2, 0, 9], [1, 9, 9, 0]]
    problem = day({"West": [1], "East": [2]}, network="balanced", rules={"distance_km": ways})
    trade = [driven(problem, "A", "West", "East", 1), driven(problem, "B", "East", "West", 2)]
    assert solve(problem, EXACT, start=trade).totals.cost == evaluate(problem, trade).totals.cost == 7


def test_routes_go_in_and_come_out_as_they_were():
    plain, problem = on_a_line(SHOPS, HUBS), day({"East": [2]})
    assert Stationed(plain).problem is plain
    stationed = Stationed(problem)
    routes = [driven(problem, "A", "West", "West", 1), driven(problem, "B", "East", "East", 2)]
    assert evaluate(stationed.problem, stationed.inward(routes)).violations == ()
    assert stationed.outward(stationed.inward(routes)) == routes
