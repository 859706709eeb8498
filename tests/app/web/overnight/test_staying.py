"""Trucks that start where the approved plans left them."""

import datetime as dt

import pytest
from sqlalchemy import update

from app.data.plans.models import PlanRow
from tests.support.databases import sqlite_only
from tests.support.editing import solved
from tests.support.handouts import HUBS, SHOPS
from tests.support.overnight import FRIDAY, FROM_B, LORRY, MONDAY, PLATED, TO_B, TUESDAY, WEDNESDAY, choose, store
from tests.support.planning import day_from_today, fault, put, submit
from tests.support.under_way import replanned
from tests.support.workdays import approved, laid, trip

CLUSTERED = [SHOPS[0] | {"cluster": "North"}, SHOPS[1] | {"cluster": "South"}]


def places(api, date):
    rows = api.get(f"/overnight/{date}").raise_for_status().json()["vehicles"]
    return {row["name"] or row["hub"]: row["hub"] if row["name"] else row["count"] for row in rows}


def frozen(api, date, **request):
    id = submit(api, {"date": date} | request)
    return api.get(f"/runs/{id}/problem").json() | {"notes": api.get(f"/runs/{id}").json()["notes"]}


def obstacles(api, run):
    return api.get(f"{run}/approval").json()["obstacles"]


def correct(api, date, **correction):
    return api.post(f"/overnight/{date}/corrections", json=correction)


def test_days_follow_each_other_through_approvals(api, database):
    store(api, "stay", PLATED)
    friday = approved(api, database, TO_B, date=FRIDAY)
    assert places(api, FRIDAY) == {"AB-1": "A", "AB-2": "A"}
    assert frozen(api, MONDAY)["vehicle_starts"] == {"T": {"B": [1]}}

    approved(api, database, [trip("R1", "R2", vehicle=2)], date=MONDAY)
    assert places(api, TUESDAY) == {"AB-1": "B", "AB-2": "A"}
    tuesday = approved(api, database, FROM_B, date=TUESDAY)
    assert "vehicle_starts" not in frozen(api, WEDNESDAY)

    assert obstacles(api, tuesday) == []
    api.delete(f"{friday}/approval").raise_for_status()
    flag = "Route 1 starts at B, but AB-1 stands at A that morning."
    assert obstacles(api, tuesday) == [flag, "Plan the day again."]
    approved(api, database, [trip("R1", "R2", vehicle=2, end="B")], date=FRIDAY)
    assert places(api, MONDAY) == {"AB-1": "A", "AB-2": "B"}


@sqlite_only
def test_by_default_every_truck_is_home_next_morning(api, database):
    store(api, "uncounted")
    approved(api, database, TO_B, date=MONDAY)
    assert "vehicle_starts" not in frozen(api, TUESDAY)
    assert fault(correct(api, TUESDAY, hub="B"), 409) == ("correction", None)


@sqlite_only
def test_the_solver_plans_from_there_and_a_stale_plan_is_not_approved(api, pages, database):
    store(api, "stay", LORRY | {"count": 1})
    early = laid(api, database, [trip("R1", "R2")], date=TUESDAY)
    assert "trucks is left at <bdi>A</bdi>" in pages.get(approved(api, database, TO_B, date=MONDAY)).text
    assert "Route 1 starts at A, but no Lorry is left there" in api.put(f"{early}/approval", json={}).json()["detail"]
    run = solved(api, database, {"date": TUESDAY})
    assert [route["start_hub"] for route in api.get(run).json()["plan"]["routes"]] == ["B"]
    put(api, f"{run}/approval", {})


@sqlite_only
def test_trucks_without_plates_are_only_counted(api, database):
    store(api, "stay")
    approved(api, database, TO_B, date=MONDAY)
    tuesday = approved(api, database, FROM_B, date=TUESDAY)
    approved(api, database, [trip("R1", "R2", vehicle=2, end="B")], date=MONDAY)
    assert (obstacles(api, tuesday), places(api, WEDNESDAY)) == ([], {"A": 2})


@sqlite_only
def test_a_choice_holds_from_the_last_night_that_is_open(api, database):
    before, last, today = map(day_from_today, (-3, -2, 0))
    store(api, "uncounted", PLATED, days=(before, last, today))
    approved(api, database, TO_B, date=before)
    approved(api, database, [trip("R1", "R2", vehicle=2, end="B")], date=last)
    choose(api, "stay")
    assert (places(api, last), places(api, today)) == ({}, {"AB-1": "A", "AB-2": "B"})
    choose(api, None)
    assert places(api, today) == {}


def test_a_correction_moves_a_truck_until_it_is_taken_back(api, database):
    store(api, "stay", PLATED)
    approved(api, database, TO_B, date=FRIDAY)
    tuesday = approved(api, database, FROM_B, date=TUESDAY)
    for hub in ("B", "A"):
        morning = correct(api, MONDAY, name="AB-1", hub=hub).json()
    assert (morning["vehicles"][0]["is_corrected"], places(api, TUESDAY)["AB-1"]) == (True, "A")
    assert obstacles(api, tuesday) != []
    api.delete(f"/overnight/{MONDAY}/corrections").raise_for_status()
    assert obstacles(api, tuesday) == []


@sqlite_only
def test_a_correction_that_cannot_be_is_refused(api):
    store(api, "stay")
    for correction, field in [
        ({"hub": "Nowhere"}, "hub"),
        ({"truck": "Other"}, "truck"),
        ({"count": 1}, "truck"),
        ({"name": "AB-9"}, "name"),
        ({"truck": "T", "from_hub": "B"}, "from_hub"),
        ({"truck": "T", "count": 3, "hub": "B"}, "count"),
    ]:
        assert fault(correct(api, MONDAY, **correction)) == ("correction", field)
    assert places(api, MONDAY) == {"A": 2}


@sqlite_only
@pytest.mark.parametrize(
    ("plates", "expected"),
    [(["AB-2", "AB-1"], {"AB-2": "A", "AB-1": "B"}), (["XY-1", "AB-2"], {"XY-1": "B", "AB-2": "A"})],
)
def test_a_vehicle_keeps_its_place_when_the_plates_are_edited(api, database, plates, expected):
    store(api, "stay", PLATED)
    approved(api, database, TO_B, date=MONDAY)
    put(api, "/trucks/T", PLATED | {"vehicle_names": plates})
    assert places(api, TUESDAY) == expected


@sqlite_only
def test_a_truck_leaves_a_hub_that_is_no_longer_in_use(api, database):
    store(api, "stay")
    approved(api, database, TO_B, date=MONDAY)
    put(api, "/hubs/B", HUBS[1] | {"active": False})
    problem = frozen(api, TUESDAY)
    assert (problem["trucks"][0]["count"], "vehicle_starts" in problem) == (2, False)
    assert "no longer in use start as if they had gone back: Lorry at B (1)." in problem["notes"][0]


@sqlite_only
def test_a_cluster_gets_the_trucks_that_stand_at_its_hubs(api, database):
    store(api, "stay", hubs=[HUBS[0] | {"cluster": "North"}, HUBS[1] | {"cluster": "South"}], shops=CLUSTERED)
    approved(api, database, TO_B, date=MONDAY)
    north, south = (frozen(api, TUESDAY, cluster=cluster) for cluster in ("North", "South"))
    assert (north["trucks"][0]["count"], south["trucks"][0]["count"]) == (1, 1)
    assert (south["vehicle_starts"], "hub" in south["trucks"][0]) == ({"T": {"B": [1]}}, False)
    assert "Trucks that stand at a hub which is not in this plan are left out: Lorry at B (1)." in north["notes"]


@sqlite_only
@pytest.mark.parametrize("truck", [LORRY, PLATED])
def test_two_clusters_cannot_both_have_the_one_truck_at_a_hub(api, database, truck):
    store(api, "stay", truck, shops=CLUSTERED)
    approved(api, database, TO_B, date=MONDAY)
    south = laid(api, database, [trip("R2", start="B")], date=TUESDAY, cluster="South")
    approved(api, database, [trip("R1", start="B", end="B")], date=TUESDAY, cluster="North")
    assert obstacles(api, south)[0] == "Route 1 starts at B, but no Lorry is left there that morning."
    assert "vehicle_starts" not in frozen(api, TUESDAY, cluster="South")
    approved(api, database, [trip("R2", vehicle=None)], date=TUESDAY, cluster="South")
    assert len(set(places(api, WEDNESDAY).items())) == 2


@sqlite_only
def test_only_a_vehicle_at_the_same_hub_stands_in_for_an_absent_one(api, database):
    store(api, "stay", PLATED | {"count": 3, "vehicle_names": ["AB-1", "AB-2", "AB-3"]})
    for name in ("AB-1", "AB-3"):
        correct(api, MONDAY, name=name, hub="B").raise_for_status()
    run = laid(api, database, FROM_B, date=MONDAY)
    put(api, "/absences/1", {"truck": "T", "vehicles": ["AB-1"], "date_from": MONDAY})
    assert api.get(f"{run}/approval").json()["vehicle_changes"][0].startswith("AB-3 takes the place of AB-1")


@sqlite_only
def test_an_absence_without_a_name_takes_the_truck_that_has_stood_longest(api, database):
    store(api, "stay")
    approved(api, database, TO_B, date=MONDAY)
    put(api, "/absences/1", {"truck": "T", "count": 1, "date_from": TUESDAY})
    problem = frozen(api, TUESDAY)
    assert (problem["trucks"][0]["count"], problem["vehicle_starts"]) == (1, {"T": {"B": [1]}})
    assert problem["notes"][-1].endswith("taken to be unavailable: Lorry at A (1).")


@sqlite_only
def test_an_edit_is_judged_by_where_the_trucks_stand(api, database):
    store(api, "stay")
    approved(api, database, TO_B, date=MONDAY)
    run = laid(api, database, FROM_B, date=TUESDAY)

    def edited(shop, hub, vehicle):
        return {"truck": "T", "vehicle": vehicle, "start_hub": hub, "stops": [{"retailer": shop}]}

    def broken(*routes):
        return [each["rule"] for each in api.post(f"{run}/evaluation", json={"routes": routes}).json()["violations"]]

    assert broken(edited("R1", "A", 1), edited("R2", "B", 2)) == []
    assert broken(edited("R1", "B", 1), edited("R2", "B", 2)) == ["home_hub"]
    found = api.post(f"{run}/placements", json={"routes": [edited("R1", "A", 2)], "stop": {"retailer": "R2"}}).json()
    assert [(each["start_hub"], each["breaks"]) for each in found if each["route"] is None] == [("B", [])]


@sqlite_only
@pytest.mark.parametrize("truck", [LORRY, PLATED])
def test_the_rest_of_a_day_and_a_what_if_keep_the_starts(api, database, truck):
    store(api, "stay", truck)
    approved(api, database, TO_B, date=MONDAY)
    shops = [SHOPS[0], SHOPS[1] | {"window": ["15:00", "16:00"]}]
    api.post("/retailers", json=shops).raise_for_status()
    run = approved(api, database, [trip("R1", vehicle=2), trip("R2", start="B")], date=TUESDAY)
    again = replanned(api, database, run, from_now=True, now="09:00")
    assert [route["start_hub"] for route in api.get(again).json()["plan"]["routes"]] == ["A", "B"]
    assert obstacles(api, again) == []
    for count, starts in ((0, None), (1, {"T": {"B": [1]}})):
        id = api.post(f"{run}/what-if", json={"trucks": [{"id": "T", "count": count}]}).json()["id"]
        assert api.get(f"/runs/{id}/problem").json().get("vehicle_starts") == starts


@sqlite_only
def test_a_truck_that_has_stood_for_years_is_found_without_reading_a_plan(api, database):
    store(api, "stay")
    approved(api, database, TO_B, date=MONDAY)
    with database.writing() as session:
        session.execute(update(PlanRow).values(document="unreadable"))
    assert places(api, dt.date(2050, 1, 1)) == {"B": 1, "A": 1}


@sqlite_only
def test_settings_offer_the_choice_only_where_it_matters(api, pages):
    assert 'name="trucks_overnight"' not in pages.get("/settings").text
    store(api, "uncounted")
    assert 'name="trucks_overnight"' in pages.get("/settings").text
    api.patch("/settings", json={"network": "closed"}).raise_for_status()
    assert 'name="trucks_overnight"' not in pages.get("/settings").text
