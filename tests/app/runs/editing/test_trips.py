"""Hand edits of vehicles that make several trips."""

import pytest

from tests.support.databases import sqlite_only
from tests.support.editing import save
from tests.support.planning import fault
from tests.support.trips import fleet_day, in_short, laid_out, trip

pytestmark = sqlite_only
DAY = [trip(2, 1, "West", "AB"), trip(2, 2, "West", "CD")]


@pytest.mark.parametrize(
    ("network", "van", "last_end"),
    [("open", {}, "East"), ("open", {"returns_home": True}, "West"), ("balanced", {}, "West")],
)
def test_a_trip_ends_where_the_next_starts_and_the_last_where_the_day_must_end(api, database, network, van, last_end):
    routes = [trip(1, 2, "East", "CD"), trip(1, 1, "West", "AB")]
    plan = api.get(laid_out(api, database, {"problem": fleet_day(van, network=network)}, routes)).json()["plan"]
    assert in_short(plan["routes"]) == [(1, 2, "East", "CD", last_end), (1, 1, "West", "AB", "East")]


def test_saving_and_restoring_keep_vehicles_plates_and_hours(api, database):
    van = {"vehicle_names": ["AB-1", "AB-2"], "cost_per_hour": 60, "fixed_cost": 7}
    run = laid_out(api, database, {"problem": fleet_day(van)}, DAY)
    first = api.get(run).json()["plan"]
    assert [(each["vehicle_name"], each["loading_minute"]) for each in first["routes"]] == [("AB-2", 0), ("AB-2", 40)]
    assert (first["totals"]["time_cost"], first["totals"]["cost"]) == (140, 287)

    save(api, run, [trip(3, None, "West", "AB"), trip(None, None, "East", "D"), trip(3, None, "West", "C")])
    plan = api.get(run).json()["plan"]
    assert in_short(plan["routes"]) == [
        (3, 1, "West", "AB", "West"),
        (1, 1, "East", "D", "East"),
        (3, 2, "West", "C", "West"),
    ]
    assert plan["violations"] == []
    assert api.post(f"{run}/versions/1/restore", json={"based_on": 2}).json()["routes"] == first["routes"]


def test_trips_without_a_number_keep_the_order_in_which_they_were_sent_when_they_are_saved(api, database):
    run = laid_out(api, database, {"problem": fleet_day()}, DAY)
    save(api, run, [trip(1, None, "West", "AB") | {"number": 2}, trip(1, None, "West", "CD") | {"number": 1}])
    assert in_short(api.get(run).json()["plan"]["routes"]) == [
        (1, 2, "West", "CD", "East"),
        (1, 1, "West", "AB", "West"),
    ]


@pytest.mark.parametrize(
    ("routes", "field", "words"),
    [
        ([trip(1, 1, "West", "A"), trip(1, 1, "West", "B")], "routes", "trip 1 of vehicle 1 of truck 'V' twice"),
        ([trip(None, 2, "West", "A")], "vehicle", "is required"),
        ([trip(4, 1, "West", "A")], "vehicle", "must be at most 3"),
    ],
)
def test_a_trip_that_fits_no_vehicle_is_refused(api, database, routes, field, words):
    run = laid_out(api, database, {"problem": fleet_day()}, DAY)
    refusal = api.post(f"{run}/versions", json={"routes": routes, "based_on": 1})
    assert field in fault(refusal)[1]
    assert words in refusal.json()["detail"]


def test_a_day_that_breaks_rules_is_saved_as_work_in_progress(api, database):
    run = laid_out(api, database, {"problem": fleet_day({"count": 1, "max_trips": 2})}, [])
    first = [trip(1, 1, "West", "A", "East"), trip(1, 2, "West", "B"), trip(1, 3, "West", "C")]
    save(api, run, [*first, trip(2, 1, "East", "D")])
    broken = [(each["rule"], each["route"]) for each in api.get(run).json()["plan"]["violations"]]
    assert broken == [("next_trip", 1), ("trips", 2), ("fleet", None)]
