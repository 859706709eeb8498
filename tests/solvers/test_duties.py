"""The evaluator on a vehicle's day: trips, shifts, breaks, measures and features."""

import pytest

from solvers import Distances, Evaluator, InputError, evaluate, vehicle_days, vehicles_used
from tests.solvers.problems import on_a_line, route, site, truck

EU = {"after_driving_hours": 4.5, "minutes": 45}
SHOPS = [site("A", 30, delivery=8), site("B", -60, delivery=8)]
HUBS = [site("H", 0, loading_minutes=20), site("G", 40)]


def trip(problem, number, *names, vehicle=1, **ends):
    return route(problem, *names, **ends).model_copy(update={"vehicle": vehicle, "trip": number})


def rules(problem, routes):
    return [(violation.route, violation.rule) for violation in evaluate(problem, routes).violations]


def test_a_second_trip_follows_the_first_and_the_vehicle_is_paid_for_once():
    van = truck(max_trips=2, fixed_cost=100, cost_per_hour=30, shift=["07:00", "16:00"], vehicle_names=["AB-12"])
    problem = on_a_line(SHOPS, HUBS, [van])
    evaluation = evaluate(problem, [trip(problem, 2, "B"), trip(problem, 1, "A")])
    second, first = evaluation.routes
    assert not evaluation.violations
    assert (first.loading_minute, first.departure, first.arrival, first.fixed_cost) == (420, "07:20", "08:20", 100)
    assert (second.loading_minute, second.arrival, second.fixed_cost, second.vehicle_name) == (500, "10:40", 0, "AB-12")
    assert (evaluation.totals.time_cost, evaluation.totals.cost) == (110, 100 + 180 + 110)


def test_a_vehicle_waits_at_the_hub_and_starts_as_late_as_its_first_window_allows():
    shops = [SHOPS[0] | {"window": ["08:00", "09:00"]}, SHOPS[1] | {"window": ["14:00", "15:00"]}]
    problem = on_a_line(shops, HUBS, [truck(max_trips=2)])
    first, second = evaluate(problem, [trip(problem, 1, "A"), trip(problem, 2, "B")]).routes
    assert (first.stops[0].service_start, second.departure, second.stops[0].wait_minutes) == ("09:00", "13:00", 0)
    assert first.duty_minutes + second.duty_minutes == 15 * 60 - (8 * 60 + 10)


def test_a_break_falls_in_the_middle_of_a_leg_when_it_is_due():
    problem = on_a_line([site("A", 300, delivery=1)], break_rule=EU)
    (result,) = evaluate(problem, [route(problem, "A")]).routes
    assert [rest.start_minute for rest in result.breaks] == [270, 585]
    assert (result.stops[0].arrival_minute, result.arrival_minute, result.driving_minutes) == (345, 690, 600)


def test_waiting_serves_as_the_break_but_service_does_not():
    early, late = site("A", 90, delivery=1, window=["01:30", "01:30"]), site("B", 180, delivery=1)
    problem = on_a_line([early, late | {"window": ["04:00", "04:00"]}], break_rule=EU)
    (result,) = evaluate(problem, [route(problem, "A", "B")]).routes
    assert ([rest.start_minute for rest in result.breaks], result.arrival) == ([180], "07:00")
    problem = on_a_line([early, late | {"service_minutes": 60}], break_rule=EU)
    assert evaluate(problem, [route(problem, "A", "B")]).routes[0].arrival == "07:45"


def test_the_later_window_is_used_where_it_makes_the_day_shorter():
    shops = [site("A", 30, delivery=1, windows=[["14:00", "15:00"], ["08:00", "09:00"]])]
    problem = on_a_line([*shops, site("B", 60, delivery=1, window=["15:00", "16:00"])])
    (result,) = evaluate(problem, [route(problem, "A", "B")]).routes
    assert (result.departure, result.duty_minutes) == ("14:00", 120)


def test_loading_waits_for_the_goods_of_its_own_trip_only():
    problem = on_a_line(
        [SHOPS[0] | {"window": ["01:00", "01:00"]}, SHOPS[1] | {"ready": "09:00"}], HUBS, [truck(max_trips=2)]
    )
    routes = evaluate(problem, [trip(problem, 1, "A"), trip(problem, 2, "B")]).routes
    assert [each.loading_minute for each in routes] == [10, 540]


def test_a_further_measure_is_kept_after_every_stop():
    shops = [site("A", 1, pickup=1, pickup_sizes={"m3": 9}), site("B", 2, delivery=1, delivery_sizes={"m3": 9})]
    problem = on_a_line(shops, trucks=[truck(capacities={"m3": 15.5})])
    assert rules(problem, [route(problem, "B", "A")]) == []
    (violation,) = evaluate(problem, [route(problem, "A", "B")]).violations
    assert violation.message == "Route 1 carries 18 m3 on a truck for 15.5 m3."


@pytest.mark.parametrize(
    ("van", "change", "broken"),
    [
        ({}, {}, []),
        ({"max_trips": 1}, {}, [(1, "trips")]),
        ({"returns_home": True}, {}, [(1, "returns_home")]),
        ({"hub": "G"}, {}, [(0, "home_hub")]),
        ({"shift": ["08:00", "11:00"]}, {}, [(1, "shift")]),
        ({"max_shift_hours": 4}, {}, [(1, "shift_hours")]),
        ({"range_km": 200}, {}, [(1, "range")]),
        ({}, {"max_driving_hours": 3.5}, [(1, "driving_limit")]),
        ({}, {"network": "closed"}, [(1, "network")]),
        ({}, {"network": "balanced"}, [(None, "balance")]),
        ({}, {"hubs": [HUBS[0] | {"window": ["06:00", "07:00"]}, HUBS[1]]}, [(0, "hub_hours"), (1, "hub_hours")]),
        ({}, {"retailers": [SHOPS[0] | {"requires": ["lift"]}, SHOPS[1]]}, [(0, "features")]),
        ({}, {"reserved_vehicles": {"T": [1]}}, [(0, "vehicle")]),
    ],
)
def test_each_rule_of_a_day_is_judged(van, change, broken):
    problem = on_a_line(SHOPS, HUBS, [truck(**{"max_trips": 2} | van)]).replace(**change)
    assert rules(problem, [trip(problem, 1, "A"), trip(problem, 2, "B", end="G")]) == broken


def test_a_trip_starts_where_the_one_before_ended():
    problem = on_a_line(SHOPS, HUBS, [truck(max_trips=2)])
    assert rules(problem, [trip(problem, 1, "A", end="G"), trip(problem, 2, "B")]) == [(1, "next_trip")]


def test_routes_that_name_no_vehicle_or_the_same_trip_are_vehicles_of_their_own():
    problem = on_a_line(SHOPS, trucks=[truck(count=3)], reserved_vehicles={"T": [2]})
    routes = [route(problem, "A"), trip(problem, 1, "B"), trip(problem, 1, "B")]
    assert (vehicle_days(routes), vehicles_used(routes)) == ([[0], [1], [2]], {"T": 3})
    assert [each.vehicle for each in evaluate(problem, routes).routes] == [3, 1, 4]


@pytest.mark.parametrize(("service", "late"), [(15, []), (16, [1])])
def test_a_longer_stop_puts_the_next_trip_behind_schedule(service, late):
    problem = on_a_line(SHOPS, HUBS, [truck(max_trips=2)], day=["06:00", "20:00"])
    stated = evaluate(problem, [trip(problem, 1, "A"), trip(problem, 2, "B")]).routes
    now = problem.replace(retailers=[SHOPS[0] | {"service_minutes": service}, SHOPS[1]])
    assert Evaluator(now, Distances(now)).behind_schedule(stated, 15) == late


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"trucks": [truck(max_trips=0)]}, "truck 'T': max_trips must be at least 1"),
        ({"trucks": [truck(capacities={"m3": -1})]}, "capacities.m3 must be at least 0"),
        ({"trucks": [truck(capacities=[40])]}, "capacities must be an object"),
        ({"trucks": [truck(features="lift")]}, "features must be a list"),
        ({"trucks": [truck(returns_home="yes")]}, "returns_home must be true or false"),
        ({"trucks": [truck(vehicle_names=["A", "A"])]}, "has 'A' twice"),
        ({"trucks": [truck(shift=["22:00", "06:00"])]}, "count on: 30:00"),
        ({"retailers": [site("A", 1, ready="9")]}, "retailer 'A': ready must be a time"),
        ({"retailers": [site("A", 1, windows=["08:00", "09:00"])]}, r"windows\[0\] must be two times"),
        (
            {"retailers": [site("A", 1, window=["08:00", "09:00"], windows=[["10:00", "11:00"]])]},
            "together with window",
        ),
        ({"break_rule": {"minutes": 45}}, "break_rule.after_driving_hours is required"),
        ({"reserved_vehicles": {"X": [1]}}, "names 'X', which is not one of the trucks"),
    ],
)
def test_a_bad_fleet_field_is_named(change, words):
    with pytest.raises(InputError, match=words):
        on_a_line(SHOPS).replace(**change)
