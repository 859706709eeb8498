"""Comparisons, sweeps and what-ifs of a fleet with second trips. `tests.support.workdays` has the day."""

import pytest

from app.runs.planning.lineage import starting_routes
from app.runs.planning.service import get_run
from tests.app.runs.scenarios.questions import ask, compared, ids_of, plain, verdict_on
from tests.support.databases import sqlite_only
from tests.support.handouts import SHOPS
from tests.support.planning import carry_out, fault, put
from tests.support.workdays import LOADING_HUBS, TWO_TRIPS, TWO_VANS, VAN, laid, store_fleet, trip

pytestmark = sqlite_only

EU = {"after_driving_hours": 4.5, "minutes": 45}


def run_of(api, database, trips=TWO_TRIPS, **request):
    return laid(api, database, trips, **request).removeprefix("/runs/")


def what_if(api, run, **changes):
    """The new run, and its problem."""
    child = ask(api, f"/runs/{run}/what-if", **changes)
    return child, api.get(f"/runs/{child['id']}/problem").json()


def test_networks_are_compared_in_vehicles_trips_and_hours(api, pages, database):
    store_fleet(api, VAN | {"returns_home": True})
    runs = run_of(api, database, TWO_VANS, network="closed"), run_of(api, database, network="open")
    figures = compared(api, *runs)["entries"][1]["plan"]["figures"]
    assert [figures[name] for name in ("trucks_used", "trips", "time_cost", "reloads_elsewhere")] == [1, 2, 40, 1]
    verdict = verdict_on(api, *runs)
    assert verdict["differences"]["trucks_used"]["amount"] == -1
    assert "It takes 1 vehicle fewer, as many trips and the same time on duty." in verdict["detail"]
    assert "so the networks differ only in where they may reload. It loads 1 trip at another hub" in verdict["detail"]
    assert (verdict["proof"], verdict["next_morning"]) == ("unproven", "Every hub has its fleet next morning.")
    assert "Reloads away from the start" in pages.get("/comparisons", params={"runs": runs}).text


def test_empty_moves_are_said_to_know_no_shift(api, database):
    store_fleet(api, VAN | {"max_shift_hours": 8})
    runs = run_of(api, database, TWO_VANS, network="closed"), run_of(api, database, [trip("R1"), trip("R2", end="B")])
    assert plain(verdict_on(api, *runs)["next_morning"]).endswith("may not fit into the shifts or the hubs' hours.")


def test_every_rule_of_a_real_fleet_makes_two_plans_unlike(api, database):
    store_fleet(api)
    first = run_of(api, database)

    def caveats():
        found = [caveat["code"] for caveat in verdict_on(api, first, run_of(api, database))["caveats"]]
        store_fleet(api)
        return found

    for path, record, fields, expected in [
        ("/trucks/T", VAN, {"cost_per_hour": 20}, ["prices"]),
        ("/trucks/T", VAN, {"max_shift_hours": 9}, ["resources"]),
        ("/trucks/T", VAN, {"vehicle_names": ["X", "Y"], "features": []}, []),
        ("/hubs/B", LOADING_HUBS[1], {"loading_minutes": 5}, ["resources"]),
        ("/retailers/R1", SHOPS[0], {"windows": [["06:00", "12:00"]]}, ["resources"]),
    ]:
        put(api, path, record | fields)
        assert caveats() == expected
        put(api, path, dict.fromkeys(fields) | record)
    store_fleet(api, orders={"R1": {"delivery": 6, "pickup": 1}, "R2": {"delivery": 4, "pickup": 2}})
    assert caveats() == ["orders"]
    api.patch("/settings", json={"break_rule": EU}).raise_for_status()
    assert caveats() == ["resources"]


def test_a_sweep_counts_the_cost_of_time(api, database):
    store_fleet(api)
    parent = ask(api, f"/runs/{run_of(api, database)}/sweeps", prices=[0])["parent"]
    assert (parent["cost_without_carbon"], parent["trucks_used"], parent["trips"]) == (410, 1, 2)


def test_changed_orders_scale_their_sizes_and_the_start_keeps_its_vehicles(api, database):
    store_fleet(api)
    run = run_of(api, database, [each | {"vehicle": 3} for each in TWO_TRIPS])
    child, problem = what_if(api, run, delivery_percent=10)
    assert [shop["delivery_sizes"]["m3"] for shop in problem["retailers"]] == pytest.approx([4.95, 1.1])
    with database.reading() as session:
        stored = get_run(session, child["id"])
        start, _ = starting_routes(session, stored, stored.input.read())
    assert [(route.vehicle, route.trip) for route in start] == [(3, 1), (3, 2)]


def test_only_hours_and_breaks_that_the_real_rules_allow_can_be_approved(api, database):
    store_fleet(api, VAN | {"shift": ["06:00", "16:00"], "max_shift_hours": 8})
    api.patch("/settings", json={"break_rule": EU}).raise_for_status()
    run = run_of(api, database)
    for change, is_hypothetical, words in [
        ({"max_trips": 3}, True, "Trips a day of Van: 3 instead of 2"),
        ({"max_trips": 1}, False, "Trips a day of Van: 1 instead of 2"),
        ({"max_shift_hours": 9.5}, True, "Most time on duty of Van: 9.5 h instead of 8 h"),
        ({"max_shift_hours": 6}, False, "Most time on duty of Van: 6 h instead of 8 h"),
        ({"shift": ["07:00", "17:00"]}, True, "Shift of Van: 07:00–17:00 instead of 06:00–16:00"),
        ({"shift": ["07:00", "15:00"]}, False, "Shift of Van: 07:00–15:00 instead of 06:00–16:00"),
        ({"cost_per_hour": 15}, True, "Cost per hour of Van: 15 EUR instead of 12 EUR"),
    ]:
        child, problem = what_if(api, run, trucks=[{"id": "T"} | change])
        assert change.items() <= problem["trucks"][0].items()
        assert (child["is_hypothetical"], plain(*child["scenario"]["steps"][0]["words"])) == (is_hypothetical, words)
    for change, is_hypothetical in [
        ({"break_rule": EU | {"minutes": 60}}, False),
        ({"break_rule": {"after_driving_hours": 4, "minutes": 30}}, True),
        ({"without_breaks": True}, True),
    ]:
        child, problem = what_if(api, run, **change)
        assert (child["is_hypothetical"], problem.get("break_rule")) == (is_hypothetical, change.get("break_rule"))


def test_a_faulty_change_of_hours_is_refused_by_its_field(api, database):
    store_fleet(api)
    path = f"/runs/{run_of(api, database)}/what-if"
    for field, value in {"max_trips": 101, "max_shift_hours": 0, "shift": ["12:00", "08:00"]}.items():
        assert fault(api.post(path, json={"trucks": [{"id": "T", field: value}]}))[1] == field
    assert fault(api.post(path, json={"break_rule": EU, "without_breaks": True}))[1] == "without_breaks"
    assert "changes nothing" in api.post(path, json={"without_breaks": True}).json()["detail"]


def test_reloading_at_another_hub_pays_even_if_the_van_must_return_home(api, database):
    # The one van holds one order. Reloading at B, it drives 100 km; from A alone it drives 140.
    hubs = [{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 50, "y": 0}]
    shops = [{"id": "R1", "x": 30, "y": 0, "delivery": 9}, {"id": "R2", "x": 40, "y": 0, "delivery": 9}]
    van = VAN | {"count": 1, "hub": "A", "returns_home": True}
    problem = {"hubs": hubs, "retailers": shops, "trucks": [van], "reserved_vehicles": {"T": [1]}}
    runs = ids_of(ask(api, "/comparisons", problem=problem))
    carry_out(database, *runs)
    figures = [entry["plan"]["figures"] for entry in compared(api, *runs)["entries"]]
    found = [(each["distance_km"], each["reloads_elsewhere"], each["trucks_to_move"]) for each in figures]
    assert found == [(140, 0, 0), (100, 1, 0), (100, 1, 0)]
    assert verdict_on(api, runs[0], runs[2])["proof"] == "exact"

    child = carry_out(database, ask(api, f"/runs/{runs[2]}/what-if", trucks=[{"id": "T", "max_trips": 1}])["id"])
    assert [route["vehicle_name"] for route in api.get(f"/runs/{child}").json()["plan"]["routes"]] == ["AB-2"]
    assert verdict_on(api, runs[2], child)["headline"].startswith("The what-if leaves")
