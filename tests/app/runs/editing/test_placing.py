from random import Random

import pytest

from app.runs.editing.outlining import outlines_of
from app.runs.editing.placing import find_placements
from app.runs.editing.schemas import PlacementRequest, RouteEdit
from solvers import InputError, Problem
from solvers.distances import Distances
from solvers.evaluate import Evaluator
from tests.support.editing import route
from tests.support.planning import line_problem
from tests.support.trips import fleet_day, trip


def evaluator_for(**changes):
    problem = Problem.parse(line_problem(**changes))
    return Evaluator(problem, Distances(problem))


def places(evaluator, routes, shop):
    return find_placements(evaluator, PlacementRequest.parse({"routes": routes, "stop": {"retailer": shop}}))


@pytest.mark.parametrize("network", ["open", "closed"])
def test_each_place_costs_what_the_evaluator_says_and_none_on_its_route_is_cheaper(network):
    random = Random(1)
    shops = [{"id": str(n), "x": random.uniform(0, 100), "y": random.uniform(0, 50), "delivery": 1} for n in range(9)]
    hubs = [{"id": "A", "x": 0, "y": 0, "stock": 10, "holding_cost": 3}, {"id": "B", "x": 100, "y": 0}]
    trucks = [{"id": "T", "capacity": 10, "count": 3, "fixed_cost": 7, "cost_per_km": 2}]
    evaluator = evaluator_for(hubs=hubs, retailers=shops, trucks=trucks, network=network)
    routes = [route("A", *"0123"), route("B", *"4567")]

    def cost_with(index, position, hub):
        edited = [*routes, route(hub)] if index is None else list(routes)
        old = edited[-1 if index is None else index]
        stops = [*old["stops"][:position], {"retailer": "8"}, *old["stops"][position:]]
        edited[edited.index(old)] = old | {"stops": stops}
        return evaluator.evaluate(outlines_of(evaluator, [RouteEdit.parse(each) for each in edited])).totals.cost

    found = places(evaluator, routes, "8")
    assert {place.route for place in found} == {0, 1, None}
    assert [place.cost for place in found] == sorted(place.cost for place in found)
    for place in found:
        assert place.cost == pytest.approx(cost_with(place.route, place.position, place.start_hub))
        others = [cost_with(place.route, position, hub) for position in range(5) for hub in "AB"]
        assert place.cost == pytest.approx(min(others))


def test_a_place_that_keeps_the_rules_comes_before_a_cheaper_one():
    early = {"id": "early", "x": 90, "y": 0, "delivery": 1, "window": ["00:00", "01:30"]}
    slow = {"id": "slow", "x": 10, "y": 0, "delivery": 1, "service_minutes": 60}
    evaluator = evaluator_for(retailers=[early, slow])
    found = [(place.route, place.position, place.breaks) for place in places(evaluator, [route("A", "early")], "slow")]
    assert found == [(0, 1, []), (None, 0, ["fleet"])]


def test_stock_capacity_and_blocked_legs_are_named():
    shops = [{"id": "R", "delivery": 8}, {"id": "S", "delivery": 3}]
    matrix = [[0, 1, None], [1, 0, None], [None, None, 0]]
    evaluator = evaluator_for(hubs=[{"id": "A", "stock": 10}], retailers=shops, distance_km=matrix)
    breaks = {place.route: place.breaks for place in places(evaluator, [route("A", "R")], "S")}
    assert breaks == {0: ["capacity", "stock", "unreachable"], None: ["fleet", "stock", "unreachable"]}
    with pytest.raises(InputError, match="'X' is not in the problem"):
        places(evaluator, [], "X")


def test_a_stop_that_would_make_the_next_trip_late_goes_on_a_trip_after_it():
    day = fleet_day({"count": 1}, {"B": {"window": ["00:00", "00:40"]}})
    found = places(evaluator_for(**day), [trip(1, 1, "West", "A"), trip(1, 2, "West", "B", "West")], "C")
    assert [(place.route, place.vehicle, place.trip, place.cost, place.breaks) for place in found] == [
        (1, 1, 2, 80, []),
        (None, 1, 3, 120, []),
        (0, 1, 1, 100, ["window"]),
        (None, None, 1, 120, ["fleet"]),
    ]


def test_further_measures_features_and_hours_are_named_and_a_full_day_gets_no_new_trip():
    van = {"max_trips": 1, "capacities": {"m3": 5}, "max_shift_hours": 0.5}
    shops = {"A": {"delivery_sizes": {"m3": 6}}, "B": {"requires": ["lift"]}}
    found = places(evaluator_for(**fleet_day(van, shops, reserved_vehicles={"V": [1]})), [trip(2, 1, "West", "A")], "B")
    assert {(place.route, place.vehicle): place.breaks for place in found} == {
        (0, 2): ["capacity", "features", "shift_hours"],
        (None, None): ["features", "shift_hours"],
    }


@pytest.mark.parametrize("network", ["open", "closed", "balanced"])
@pytest.mark.parametrize("seed", range(8))
def test_each_place_in_a_day_of_trips_costs_and_breaks_what_the_whole_plan_then_does(network, seed):
    random = Random(seed)
    shops = [{"id": str(n), "x": random.uniform(0, 100), "y": random.uniform(0, 50), "delivery": 1} for n in range(8)]
    shops[7]["windows"] = [["01:00", "02:00"], ["06:00", "07:00"]]
    van = {"cost_per_hour": 30, "fixed_cost": 9, "capacity": 3, "returns_home": seed % 2 == 1}
    rules = {"network": network, "retailers": shops, "break_rule": {"after_driving_hours": 2, "minutes": 30}}
    evaluator = evaluator_for(**fleet_day(van) | rules)
    reload = "West" if network == "closed" else "East"
    routes = [trip(2, 4, reload, "345"), trip(1, 2, "East", "6"), trip(2, 2, "West", "012"[: 1 + seed % 3])]

    found = places(evaluator, routes, "7")
    assert {(place.route, place.vehicle) for place in found} == {
        (0, 2),
        (1, 1),
        (2, 2),
        (None, 1),
        (None, 2),
        (None, None),
    }
    for place in found:
        edited = [each | {"stops": list(each["stops"])} for each in routes]
        if place.route is None:
            edited.append(trip(place.vehicle, 2 * place.trip - 1, place.start_hub, "7", place.end_hub))
        else:
            edited[place.route]["stops"].insert(place.position, {"retailer": "7"})
        plan = evaluator.evaluate(outlines_of(evaluator, [RouteEdit.parse(each) for each in edited]))
        assert place.cost == pytest.approx(plan.totals.cost)
        assert place.breaks == sorted({violation.rule for violation in plan.violations})
