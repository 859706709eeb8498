"""Days of vehicles with several trips, planned again by a worker."""

import pytest

from tests.support.databases import sqlite_only
from tests.support.planning import wait_for_end
from tests.support.trips import fleet_day, in_short, laid_out, trip

pytestmark = sqlite_only
VAN = {"vehicle_names": ["AB-1", "AB-2", "AB-3"], "fixed_cost": 5}


def replanned(api, run, **request):
    return wait_for_end(api, api.post(f"{run}/replan", json={"time_limit": 2} | request).json()["id"])


def test_vehicles_keep_their_plates_and_locked_trips_their_route_numbers(api, database, worker):
    routes = [trip(2, 1, "West", "C"), trip(3, 2, "West", "A") | {"number": 7}, trip(3, 1, "West", "B") | {"number": 4}]
    run = laid_out(api, database, {"problem": fleet_day(VAN)}, [])
    api.post(f"{run}/versions", json={"based_on": 1, "routes": routes}).raise_for_status()
    plan = replanned(api, run, locked=[7])["plan"]
    by_number = dict(zip(plan["route_numbers"], in_short(plan["routes"]), strict=True))
    assert (by_number[4], by_number[7]) == ((3, 1, "West", "B", "West"), (3, 2, "West", "A", "West"))
    plates = {stop["retailer"]: route["vehicle_name"] for route in plan["routes"] for stop in route["stops"]}
    assert (plates["A"], plates["B"], plates["C"]) == ("AB-3", "AB-3", "AB-2")
    assert plates["D"] != "AB-3"
    assert (plan["status"], plan["lower_bound"]) == ("feasible", None)


@pytest.mark.parametrize("method", ["rls", "insertion", "sa-paper"])
def test_a_baseline_fails_on_such_a_day_with_a_message_for_the_user(api, pages, database, worker, method):
    ended = replanned(api, laid_out(api, database, {"problem": fleet_day()}, []), method=method)
    assert ended["status"] == "failed"
    assert method in ended["error"] and "internal error" not in ended["error"]
    assert "Planning failed" in pages.get(f"/runs/{ended['id']}").text
