"""A plan with second trips, held against today's data. `tests.support.workdays` has its times."""

import pytest

from tests.support.databases import sqlite_only
from tests.support.handouts import SHOPS
from tests.support.planning import put
from tests.support.workdays import LOADING_HUBS, VAN, laid, store_fleet

pytestmark = sqlite_only

STORED = {"/trucks/T": VAN, "/hubs/A": LOADING_HUBS[0], "/hubs/B": LOADING_HUBS[1], "/retailers/R2": SHOPS[1]}
HOURLY_BREAK = {"after_driving_hours": 1, "minutes": 10}


def obstacles_after(api, run, path, fields):
    if path == "/settings":
        api.patch(path, json=fields).raise_for_status()
    else:
        put(api, path, STORED[path] | fields)
    return " ".join(api.get(f"{run}/approval").json()["obstacles"])


def test_each_rule_of_today_that_the_vehicles_day_breaks_is_named(api, database):
    store_fleet(api)
    run = laid(api, database)
    for path, fields, words in [
        ("/trucks/T", {"max_trips": 1}, "Route 2 is trip 2 of a truck that may make 1."),
        ("/trucks/T", {"shift": ["06:00", "09:00"]}, "Route 2 ends at 09:20, after its truck's shift."),
        ("/trucks/T", {"shift": ["07:00", "19:00"]}, "Route 1 can no longer keep its times."),
        ("/trucks/T", {"max_shift_hours": 3}, "Route 2 is on duty for 3.33 h of 3 allowed"),
        ("/trucks/T", {"range_km": 100}, "Route 2 is 160.0 km long with the trips before it"),
        ("/trucks/T", {"capacities": {"m3": 4}}, "Route 1 carries 4.5 m3 on a truck for 4 m3."),
        ("/hubs/B", {"window": ["05:00", "07:00"]}, "Route 1 ends at 07:40, after B closes."),
        ("/hubs/B", {"window": ["09:00", "12:00"]}, "Route 2 can no longer keep its times."),
        ("/hubs/B", {"loading_minutes": 40}, "Route 2 can no longer keep its times."),
        ("/retailers/R2", {"requires": ["tail-lift"]}, "Route 2 serves R2 with a truck that lacks tail-lift."),
        ("/retailers/R2", {"ready": "09:00"}, "Route 2 can no longer keep its times."),
        ("/retailers/R2", {"windows": [["06:00", "07:00"], ["11:00", "12:00"]]}, "Route 2 can no longer keep its"),
    ]:
        assert words in obstacles_after(api, run, path, fields)
        assert obstacles_after(api, run, path, dict.fromkeys(fields) | STORED[path]) == ""


def test_changes_that_leave_the_stated_times_good_are_no_obstacle(api, database):
    store_fleet(api)
    run = laid(api, database)
    assert obstacles_after(api, run, "/trucks/T", {"count": 1, "returns_home": True}) == ""
    assert obstacles_after(api, run, "/hubs/B", {"loading_minutes": 30}) == ""
    assert obstacles_after(api, run, "/retailers/R2", {"windows": [["06:00", "07:00"], ["08:00", "09:00"]]}) == ""


def test_a_longer_loading_cannot_begin_before_the_time_on_the_loading_list(api, database):
    store_fleet(api, VAN | {"shift": ["08:00", "18:00"]})
    run = laid(api, database)
    put(api, "/trucks/T", VAN | {"shift": None})
    assert "Route 1 can no longer keep its times." in obstacles_after(api, run, "/hubs/A", {"loading_minutes": 60})


@pytest.mark.parametrize("rule", [HOURLY_BREAK, HOURLY_BREAK | {"minutes": 5}, None])
def test_the_breaks_on_a_leg_are_not_taken_for_driving(api, database, rule):
    store_fleet(api)
    api.patch("/settings", json={"break_rule": HOURLY_BREAK, "max_driving_hours": 2.7}).raise_for_status()
    run = laid(api, database)
    assert [len(route["breaks"]) for route in api.get(run).json()["plan"]["routes"]] == [1, 1]
    assert obstacles_after(api, run, "/settings", {"break_rule": rule}) == ""


def test_a_break_that_the_sheet_lacks_is_named_however_short_it_is(api, database):
    store_fleet(api)
    run = laid(api, database)
    found = obstacles_after(api, run, "/settings", {"break_rule": {"after_driving_hours": 2, "minutes": 10}})
    assert found == "Route 2 needs a break that it does not have. Plan the day again."
