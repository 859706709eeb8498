"""Approvals count vehicles, and no two clusters get the same one. R1 is in North, and R2 in South."""

from app.data.network.models import TruckRow
from tests.support.clusters import approve
from tests.support.databases import sqlite_only
from tests.support.handouts import SHOPS, TRUCK
from tests.support.planning import DAY, fault, put, submit
from tests.support.workdays import TWO_VANS, VAN, approved, laid, store_fleet, trip

CLUSTERED = [SHOPS[0] | {"cluster": "North"}, SHOPS[1] | {"cluster": "South"}]


def side_by_side(api, database, van=VAN):
    """The run of South, which was made before that of North was approved. Both use vehicle 1."""
    store_fleet(api, van, shops=CLUSTERED)
    south = laid(api, database, [trip("R2")], cluster="South")
    approved(api, database, [trip("R1")], cluster="North")
    return south


def vehicles_of(api, run):
    return [(route["vehicle"], route["vehicle_name"]) for route in api.get(run).json()["plan"]["routes"]]


def problem_of(api, **request):
    return api.get(f"/runs/{submit(api, {'date': DAY} | request)}/problem").json()


def take_away(api, *vehicles, id="1"):
    return api.put(f"/absences/{id}", json={"truck": "T", "vehicles": vehicles, "date_from": DAY})


def next_step(api):
    return api.get("/days", params={"date_from": DAY, "days": 1}).json()[0]["next"]


@sqlite_only
def test_two_trips_of_one_van_take_one_van_from_the_fleet(api, database):
    shops = [*(shop | {"cluster": "North"} for shop in SHOPS), {"id": "R3", "x": 5, "y": 5, "cluster": "South"}]
    store_fleet(api, shops=shops, orders={shop["id"]: {"delivery": 6} for shop in shops})
    approved(api, database, cluster="North")
    problem = problem_of(api, cluster="South")
    assert (problem["trucks"][0]["count"], problem["reserved_vehicles"]) == (2, {"T": [1]})
    assert api.put("/absences/1", json={"truck": "T", "count": 2, "date_from": DAY}).json()["clashes"] == []


@sqlite_only
def test_home_counts_every_trip_that_the_fleet_may_make(api):
    orders = {"R1": {"delivery": 10}, "R2": {"delivery": 9}}
    store_fleet(api, VAN | {"count": 1}, orders=orders)
    assert next_step(api)["step"] == "plan"
    put(api, "/trucks/T", VAN | {"count": 1, "max_trips": 1})
    assert next_step(api)["step"] == "add_trucks"


@sqlite_only
def test_home_says_in_which_measure_the_fleet_is_too_small(api):
    store_fleet(api, VAN | {"count": 1, "capacities": {"m3": 2}})
    assert next_step(api)["reason"] == "The trucks hold 1.5 m3 too little."
    put(api, "/trucks/Flatbed", {"capacity": 1})
    assert next_step(api)["step"] == "plan"


def test_the_second_cluster_gets_a_free_plate_in_a_new_version(api, pages, database):
    south = side_by_side(api, database)
    put(api, f"{south}/drivers", [{"route": 1, "name": "Early shift"}])
    change = "AB-2 takes the place of AB-1, which is in the approved plan for the cluster 'North'."
    state = api.get(f"{south}/approval").json()
    assert (state["obstacles"], state["vehicle_changes"]) == ([], [change])
    assert "AB-2 takes the place of AB-1" in pages.get(south).text

    assert [approve(api, south, version=1).json()["version"] for _ in range(2)] == [2, 2]
    assert vehicles_of(api, south) == [(2, "AB-2")]
    sheets = api.get(f"{south}/sheets").json()
    assert (sheets["standing"], sheets["sheets"][0]["driver"]) == ("approved", "Early shift")
    assert problem_of(api, cluster="North")["reserved_vehicles"] == {"T": [2]}


@sqlite_only
def test_vans_without_plates_get_other_numbers_if_they_may_make_second_trips(api, database):
    south = side_by_side(api, database, VAN | {"vehicle_names": None})
    assert approve(api, south).json()["version"] == 2
    assert vehicles_of(api, south) == [(2, None)]


@sqlite_only
def test_a_fleet_that_shows_no_vehicles_is_only_counted_even_beside_a_sample_that_does(api, database):
    south = side_by_side(api, database, TRUCK)
    put(api, "/trucks/Sample", VAN | {"id": "Sample"})
    with database.writing() as session:
        session.get(TruckRow, "Sample").is_sample = True
    assert "reserved_vehicles" not in problem_of(api, cluster="South")
    assert approve(api, south).json()["version"] == 1


@sqlite_only
def test_without_a_free_van_the_second_cluster_is_refused_and_no_version_is_added(api, database):
    south = side_by_side(api, database, VAN | {"count": 1})
    assert "0 left (1 in the approved plans of other clusters)" in approve(api, south).json()["detail"]
    assert api.get(south).json()["plan"]["version"] == 1


@sqlite_only
def test_a_plate_stays_reserved_when_the_list_of_plates_is_reordered(api, database):
    side_by_side(api, database)
    put(api, "/trucks/T", VAN | {"vehicle_names": ["AB-3", "AB-2", "AB-1"]})
    assert problem_of(api, cluster="South")["reserved_vehicles"] == {"T": [3]}


@sqlite_only
def test_a_stand_in_never_shares_its_number_with_another_vehicle_of_the_plan(api, database):
    store_fleet(api)
    run = laid(api, database, TWO_VANS)
    put(api, "/trucks/T", VAN | {"count": 2, "vehicle_names": ["AB-2", "NEW"]})
    approve(api, run).raise_for_status()
    assert vehicles_of(api, run) == [(3, "NEW"), (2, "AB-2")]


def test_a_vehicle_that_is_named_as_absent_is_left_out_once(api, database):
    store_fleet(api)
    run = laid(api, database)
    assert take_away(api, "AB-1").json()["count"] == 1
    put(api, "/absences/1", api.get("/absences/1").json())
    take_away(api, "AB-1", "AB-2", id="2").raise_for_status()
    problem = problem_of(api)
    assert (problem["trucks"][0]["count"], problem["reserved_vehicles"]) == (1, {"T": [1, 2]})
    approve(api, run).raise_for_status()
    assert vehicles_of(api, run) == [(3, "AB-3")] * 2


@sqlite_only
def test_an_approved_plan_whose_van_is_away_must_not_be_driven_although_others_are_free(api, pages, database):
    store_fleet(api)
    run = approved(api, database)
    assert take_away(api, "AB-2", id="2").json()["clashes"] == []
    (clash,) = take_away(api, "AB-1").json()["clashes"]
    assert (clash["used"], clash["available"], clash["vehicles"]) == (1, 1, ["AB-1"])
    assert api.get("/absences/2").json()["clashes"] == []
    assert "What is approved uses <bdi>AB-1</bdi>" in pages.get("/absences").text
    assert api.get(f"{run}/sheets").json()["standing"] == "outdated"
    assert next_step(api)["reason"] == "The vehicle AB-1 is unavailable that day."

    api.delete(f"{run}/approval").raise_for_status()
    approve(api, run).raise_for_status()
    assert vehicles_of(api, run) == [(3, "AB-3")] * 2


@sqlite_only
def test_an_absence_names_only_vehicles_of_its_type_and_each_once(api, pages):
    store_fleet(api)
    assert [fault(take_away(api, *names))[1] for names in (["XY-9"], ["AB-1", "AB-1"])] == ["vehicles"] * 2
    fields = {"id": "1", "truck": "T", "date_from": DAY, "vehicle-1-2": "AB-2"}
    assert pages.post("/absences", data=fields | {"count": "2"}).status_code == 422
    assert pages.post("/absences", data=fields).status_code == 303
    assert api.get("/absences/1").json()["vehicles"] == ["AB-2"]
    assert 'value="AB-2" checked' in pages.get("/absences?edit=1").text
