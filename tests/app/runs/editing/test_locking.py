"""What a replan locks and starts from. The runs stay queued, so that no solver is needed."""

import pytest

from app.runs.planning.lineage import starting_routes
from app.runs.planning.service import get_run
from tests.support.databases import sqlite_only
from tests.support.editing import order
from tests.support.planning import DAY, fault, put
from tests.support.trips import HUBS, SHOPS, VAN, fleet_day, in_short, laid_out, trip

pytestmark = sqlite_only
THREE_TRIPS = [trip(2, 1, "West", "A"), trip(2, 2, "East", "D"), trip(2, 3, "West", "B", "West")]


def stored_day(api, database, routes, **van):
    api.post("/hubs", json=HUBS).raise_for_status()
    api.post("/retailers", json=SHOPS).raise_for_status()
    put(api, "/trucks/V", VAN | van)
    order(api, A=4, B=4, C=4, D=4)
    return laid_out(api, database, {"date": DAY}, routes)


def replan(api, database, run, *numbers):
    """The new run, its locked routes and its other starting routes."""
    new = api.post(f"{run}/replan", json={"locked": numbers}).raise_for_status().json()
    with database.reading() as session:
        row = get_run(session, new["id"])
        start, locked = starting_routes(session, row, row.input.read())
    routes = [route.model_dump() for route in start]
    return new, routes[: len(locked)], routes[len(locked) :]


def test_locking_a_trip_locks_its_vehicles_day_and_the_run_says_so(api, database):
    run = laid_out(api, database, {"problem": fleet_day()}, [*THREE_TRIPS, trip(3, 1, "West", "C")])
    new, locked, others = replan(api, database, run, 2)
    assert new["locked"] == [1, 2, 3]
    assert "other trips of a locked route's vehicle: route 1 of the earlier plan" in new["notes"][-1]
    assert in_short(locked) == in_short(api.get(run).json()["plan"]["routes"][:3])
    assert in_short(others) == [(3, 1, "West", "C", "West")]


@pytest.mark.parametrize(("second_end", "locked"), [("West", [1, 2]), ("East", [1, 2, 3])])
def test_a_circuit_is_found_over_whole_days(api, database, second_end, locked):
    routes = [trip(1, 1, "West", "A"), trip(1, 2, "East", "D", second_end), trip(2, 1, second_end, "B", "West")]
    run = laid_out(api, database, {"problem": fleet_day(network="balanced")}, routes)
    new, *_ = replan(api, database, run, 1)
    assert new["locked"] == locked
    assert ("circuit back: route 3" in new["notes"][-1]) == (3 in locked)


@pytest.mark.parametrize(
    ("van", "gone", "expected"),
    [
        ({}, "D", [(2, 1, "West", "A", "West"), (2, 2, "West", "B", "West")]),
        ({}, "A", [(2, 1, "East", "D", "West"), (2, 2, "West", "B", "West")]),
        ({"hub": "West"}, "A", [(2, 1, "West", "D", "West"), (2, 2, "West", "B", "West")]),
        ({}, "BD", [(2, 1, "West", "A", "East")]),
        ({"returns_home": True}, "BD", [(2, 1, "West", "A", "West")]),
    ],
)
def test_a_day_stays_connected_when_the_orders_of_a_trip_have_gone(api, database, van, gone, expected):
    run = stored_day(api, database, THREE_TRIPS, **van)
    order(api, **{shop: 4 for shop in "ABCD" if shop not in gone})
    assert in_short(replan(api, database, run, 1)[1]) == in_short(replan(api, database, run)[2]) == expected


def test_a_vehicle_is_followed_by_its_plate_when_the_list_of_plates_changes(api, database):
    routes = [trip(1, 1, "West", "A"), trip(2, 1, "West", "B"), trip(3, 1, "West", "C")]
    run = stored_day(api, database, routes, vehicle_names=["sold", "kept", "misspelt"])
    put(api, "/trucks/V", VAN | {"vehicle_names": ["kept", "new", "corrected"]})
    _, locked, others = replan(api, database, run, 2)
    assert (in_short(locked), in_short(others)) == ([(1, 1, "West", "B", "West")], [(3, 1, "West", "C", "West")])
    refusal = api.post(f"{run}/replan", json={"locked": [1]})
    assert fault(refusal, 409)[1] == "locked"
    assert "Route 1 has a truck or a hub that no longer takes part" in refusal.json()["detail"]


def test_a_locked_part_of_an_order_stays_that_part_although_another_truck_could_take_it_whole(api, database):
    problem = fleet_day(shops={"A": {"delivery": 12}})
    problem["trucks"].append({"id": "Lorry", "capacity": 20})
    part = trip(1, 1, "West", "") | {"stops": [{"retailer": "A", "delivery": 8}]}
    _, locked, _ = replan(api, database, laid_out(api, database, {"problem": problem}, [part]), 1)
    assert locked[0]["stops"] == ({"retailer": "A", "delivery": 8, "pickup": 0},)
