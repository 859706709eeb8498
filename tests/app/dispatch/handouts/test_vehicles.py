"""Drivers, sheets and loading lists of vehicles with several trips. `tests.support.workdays` has the times."""

from app.dispatch.drivers.carrying import carry_names
from solvers import RouteOutline
from tests.support.databases import sqlite_only
from tests.support.handouts import SHOPS, day_with, store_network
from tests.support.planning import fault, put
from tests.support.workdays import TWO_TRIPS, VAN, laid, store_fleet, trip


def drivers_of(api, run):
    return [driver["name"] for driver in api.get(f"{run}/drivers").json()["drivers"]]


@sqlite_only
def test_a_vehicles_trips_have_one_driver(api, pages, database):
    store_fleet(api)
    run = laid(api, database)
    put(api, f"{run}/drivers", [{"route": 2, "name": "Early"}])
    assert (drivers_of(api, run), api.get(f"{run}/drivers").json()["warnings"]) == (["Early"] * 2, [])
    two = [{"route": 1, "name": "Early"}, {"route": 2, "name": "Late"}]
    assert fault(api.put(f"{run}/drivers", json=two)) == ("drivers", "name")
    assert pages.get(f"{run}/drivers").text.count("Driver of AB-1") == 1
    pages.post(f"{run}/drivers", data={"driver_1": "Late"})
    assert drivers_of(api, run) == ["Late"] * 2
    assert '<span class="muted">1 of 1</span>' in pages.get(run).text


@sqlite_only
def test_a_driver_is_not_free_between_two_trips(api, database):
    shops = [SHOPS[0], SHOPS[1] | {"ready": "14:00"}, {"id": "R3", "x": 0, "y": 10, "ready": "10:00"}]
    store_fleet(api, shops=shops, orders={shop["id"]: {"delivery": 1} for shop in shops})
    put(api, "/retailers/R1", SHOPS[0] | {"window": ["06:00", "07:00"]})
    run = laid(api, database, [*TWO_TRIPS, trip("R3", vehicle=2)])
    named = api.put(f"{run}/drivers", json=[{"route": 1, "name": "X"}, {"route": 3, "name": "X"}]).json()
    assert named["warnings"] == ["X has two routes at once: routes 1, 2 (06:10–15:40) and route 3 (10:00–10:40)."]


def test_a_driver_stays_with_the_vehicle_when_a_trip_moves_to_another():
    def routes(*trips):
        stops = [[{"retailer": shop} for shop in shops] for _, shops in trips]
        return {n + 1: RouteOutline(**trip(*stops[n], vehicle=vehicle)) for n, (vehicle, _) in enumerate(trips)}

    before, names = routes((1, "abc"), (1, "d"), (2, "e")), {1: "x", 2: "x", 3: "y"}
    after = routes((2, "abc"), (1, "d"), (2, "e"))
    assert carry_names(names, before, after, by_vehicle=True) == {1: "y", 2: "x", 3: "y"}
    assert carry_names(names, before, routes((3, "a"), (3, "d")), by_vehicle=True) == {1: "x", 2: "x"}


@sqlite_only
def test_one_sheet_has_a_vehicles_trips_with_their_loading_sizes_and_windows(api, pages, database):
    windows = [["08:00", "09:00"], ["06:00", "07:00"]]
    store_fleet(api, shops=[SHOPS[0], SHOPS[1] | {"windows": windows}])
    run = laid(api, database)
    handout = api.get(f"{run}/sheets", params={"route": 2}).json()
    day = {"label": "AB-1", "routes": [1, 2], "start": "06:00", "end": "09:20"}
    assert handout["vehicles"] == [day | {"distance_km": 160, "driving_minutes": 160}]
    first, second = handout["sheets"]
    assert [(each["loading"], each["departure"]) for each in (first, second)] == [
        ("06:00", "06:20"),
        ("07:40", "08:00"),
    ]
    assert (first["delivery_sizes"], first["stops"][0]["delivery_sizes"]) == ({"m3": 4.5},) * 2
    assert (second["stops"][0]["window"], second["stops"][0]["windows"]) == (windows[0], windows[::-1])
    page = pages.get(f"{run}/sheets").text
    assert page.count("<article") == 1
    assert "Load trip 2 here" in page
    assert "Not your start hub" not in page


@sqlite_only
def test_a_break_is_shown_where_it_falls(api, database):
    def breaks(hours, shops):
        store_fleet(api, shops=shops)
        api.patch("/settings", json={"break_rule": {"after_driving_hours": hours, "minutes": 30}}).raise_for_status()
        sheets = api.get(f"{laid(api, database)}/sheets").json()["sheets"]
        return [[(b["start"], b["before_stop"], b["is_on_the_way"]) for b in sheet["breaks"]] for sheet in sheets]

    early = SHOPS[0] | {"window": ["06:00", "06:50"]}
    assert breaks(1, SHOPS) == [[("07:20", 2, True)], [("09:10", 2, True)]]
    assert breaks(2, [early, SHOPS[1] | {"ready": "10:00"}]) == [[], [("07:40", 0, False)]]


@sqlite_only
def test_a_hub_lists_its_trips_in_the_order_of_loading(api, pages, database):
    store_fleet(api, VAN | {"vehicle_names": None}, shops=[SHOPS[0], SHOPS[1] | {"ready": "07:00"}])
    run = laid(api, database, [trip("R2") | {"trip": 2}, trip("R1") | {"trip": 1}])
    (hub,) = api.get(f"{run}/loading").json()["hubs"]
    trips = [(each["route"], each["vehicle_label"], each["trip"], each["loading"]) for each in hub["departures"]]
    assert trips == [(2, "Van 1", 1, "06:00"), (1, "Van 1", 2, "07:20")]
    assert [(item["sizes"], item["ready"]) for item in hub["departures"][1]["load"]] == [({"m3": 1}, "07:00")]
    assert "Load from 07:20, to leave at 07:40" in pages.get(f"{run}/loading").text


@sqlite_only
def test_a_fleet_without_trips_or_plates_sees_neither_word(api, pages, database):
    store_network(api)
    run = day_with(api, database)
    for page in ("drivers", "sheets", "loading"):
        main = pages.get(f"/runs/{run}/{page}").text.partition("<main")[2].lower()
        assert "route 1" in main
        assert not [word for word in ("trip", "vehicle", "t 1", "on duty", "load from") if word in main]
