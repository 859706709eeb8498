"""The files of a plan with second trips. `tests.support.workdays` has its times."""

from tests.support.databases import sqlite_only
from tests.support.downloads import sheets_of
from tests.support.handouts import day_with, store_network
from tests.support.planning import put
from tests.support.workdays import VAN, approved, store_fleet

pytestmark = sqlite_only


def export(api, run, format):
    return api.get(f"{run}/export", params={"format": format}).raise_for_status()


def test_the_columns_of_a_real_fleet_follow_the_usual_ones(api, database):
    store_network(api)
    usual = sheets_of(export(api, f"/runs/{day_with(api, database)}", "xlsx").content)
    assert list(usual) == ["Stops", "Routes", "Hubs", "Unserved", "Summary"]
    store_fleet(api)
    api.patch("/settings", json={"break_rule": {"after_driving_hours": 2, "minutes": 30}}).raise_for_status()
    book = sheets_of(export(api, approved(api, database), "xlsx").content)

    def added(sheet):
        width = len(usual[sheet][0])
        assert book[sheet][0][:width] == usual[sheet][0]
        return [row[width:] for row in book[sheet]]

    assert added("Stops") == [
        ["Vehicle", "Trip", "Loading", "Breaks before", "Delivery (m3)", "Pickup (m3)"],
        ["AB-1", 1, "06:00", "", "", ""],
        ["AB-1", 1, "", "", 4.5, 0],
        ["AB-1", 1, "", "", "", ""],
        ["AB-1", 2, "07:40", "", "", ""],
        ["AB-1", 2, "", "", 1, 0],
        ["AB-1", 2, "", "08:40-09:10", "", ""],
    ]
    assert added("Routes")[1:] == [
        ["AB-1", 1, "06:00", "", 100, 20, 4.5, 5],
        ["AB-1", 2, "07:40", "08:40-09:10", 130, 26, 1, 5],
    ]
    assert book["Vehicles"][1:] == [["AB-1", "T", "", 2, "1; 2", "A", "A", "06:00", "09:50", 3.83, 160, 160, 46, 416]]
    summary = {item: value for item, value, _ in book["Summary"]}
    parts = [summary[f"{kind} cost"] for kind in ("Transport", "Fixed", "Holding", "Carbon", "Time")]
    assert (sum(parts), summary["Total cost"], summary["Vehicles"], summary["Trips"]) == (416, 416, 1, 2)


def test_a_stop_on_the_map_names_its_vehicle_and_sizes(api, database):
    store_fleet(api)
    features = export(api, approved(api, database), "geojson").json()["features"]
    stops = [feature["properties"] for feature in features if feature["properties"]["kind"] == "stop"]
    found = [(stop["vehicle_name"], stop["trip"], stop["delivery_sizes"]) for stop in stops]
    assert found == [("AB-1", 1, {"m3": 4.5}), ("AB-1", 2, {"m3": 1})]


def test_geojson_says_when_the_approved_plan_can_no_longer_be_driven(api, database):
    store_fleet(api)
    run = approved(api, database)
    assert export(api, run, "geojson").json()["obstacles"] == []
    put(api, "/trucks/T", VAN | {"max_trips": 1})
    cause = "Route 2 is trip 2 of a truck that may make 1."
    assert export(api, run, "geojson").json()["obstacles"][0] == cause
