import json
import re

import pytest

from app.runs.planning.service import get_run
from app.runs.workers.service import Identity, beat
from tests.support.databases import sqlite_only
from tests.support.editing import order, route, save, solved, store_shops
from tests.support.planning import DAY, put, set_columns, submit
from tests.support.servers import pages_for
from tests.support.trips import fleet_day, laid_out, trip

SEPARATE = [route("Depot", "A"), route("Depot", "B"), route("Port", "C")]


@pytest.fixture
def run(api, database):
    store_shops(api)
    return solved(api, database, {"date": DAY})


def words(response):
    return " ".join(re.sub(r"<[^>]*>", " ", response.raise_for_status().text).split())


@sqlite_only
def test_the_page_and_its_downloads_are_of_one_version(api, pages, run):
    put(api, f"{run}/approval", {})
    save(api, run, SEPARATE)
    latest, first = pages.get(run), pages.get(f"{run}?version=1")
    assert "This is version 2 of 2, which is not approved. Drivers and the API get the approved version 1" in words(
        latest
    )
    assert "This is version 1 of 2. Show the latest" in words(first)
    for page, cost in ((latest, 180), (first, 140)):
        assert f"Total cost {cost}.00 EUR" in words(page)
        link = re.search(r'href="([^"]*format=json[^"]*)"', page.text)[1].replace("&amp;", "&")
        assert pages.get(link).json()["totals"]["cost"] == cost
    assert pages.get(f"{run}?version=3").status_code == 404


@sqlite_only
def test_a_version_with_an_empty_route_and_a_call_without_an_order_still_opens(api, pages, database):
    store_shops(api)
    order(api, A=4, B=4, C=4, Late=0)
    run = solved(api, database, {"date": DAY})
    save(api, run, [route("Depot"), route("Depot", *"ABCCAB", "Late")])
    assert "Breaks a rule" in words(pages.get(run))
    assert "Depot ships 24 from a stock of 20" in words(pages.get(run))
    pages.get(f"{run}/adjust").raise_for_status()


@sqlite_only
def test_an_unserved_retailer_links_to_its_remedy(api, pages, database, run):
    put(api, "/retailers/C", {"x": 190, "y": 0, "window": ["05:00", "05:30"]})
    page = pages.get(solved(api, database, {"date": DAY}))
    assert '<a href="/retailers/edit?id=C">Change the window</a>' in page.text
    pages.get("/retailers/edit?id=C").raise_for_status()


@sqlite_only
def test_a_retailer_far_from_all_others_links_to_its_form_and_not_to_the_limit(api, pages, database, run):
    put(api, "/retailers/C", {"x": 19_000, "y": 0})
    page = pages.get(solved(api, database, {"date": DAY}))
    assert '<a href="/retailers/edit?id=C">Correct the position</a>' in page.text
    assert "Change the limit" not in page.text


@sqlite_only
def test_a_viewer_reads_but_is_offered_no_editing(api, address, database, run):
    save(api, run, SEPARATE[:2])
    order(api, A=4, B=4, C=4, Late=1)
    with pages_for(address, database, "viewer") as viewer:
        page = viewer.get(run)
        assert "1 late order came in" in words(page)
        assert "/adjust" not in page.text and "/restore" not in page.text
        assert viewer.get(f"{run}/adjust").headers["location"] == run
        assert viewer.post(f"{run}/versions/1/restore", data={"based_on": 2}).status_code == 403


@sqlite_only
def test_restoring_from_an_outdated_page_says_who_saved_meanwhile(api, pages, run):
    save(api, run, SEPARATE)
    save(api, run, SEPARATE[:2], based_on=2, note="C is closed")
    refusal = pages.post(f"{run}/versions/1/restore", data={"based_on": 2})
    assert refusal.status_code == 409
    assert "erp (API key)" in refusal.text and "C is closed" in refusal.text
    assert len(api.get(f"{run}/versions").json()) == 3


def test_the_list_filters_and_folds_derived_runs_under_their_parent(api, pages, database, run):
    def listed(query=""):
        return re.findall(r'<a href="(/runs/\w+)', pages.get(f"/runs?{query}").raise_for_status().text)

    side, broken = (solved(api, database, {"date": DAY}) for _ in range(2))
    waiting = f"/runs/{submit(api, {'date': DAY})}"
    set_columns(database, side, purpose="what_if", parent=run.removeprefix("/runs/"))
    put(api, f"{run}/approval", {})
    for path in (run, broken):
        save(api, path, [route("Depot", "A", "B", "C")])

    assert listed() == listed("date_from=&date_to=&result=") == [waiting, broken, run]
    assert "Version 1 of 2 1 derived run ✓ Approved Proven optimal" in words(pages.get("/runs"))
    assert listed("derived=true") == [waiting, broken, side, run]
    assert listed(f"parent={run.removeprefix('/runs/')}") == [side, run]
    expected = {"approved": [run], "served": [run], "invalid": [broken], "unfinished": [waiting], "failed": []}
    assert {result: listed(f"result={result}") for result in expected} == expected
    assert listed("date_from=2040-03-06") == []
    older = re.search(r'href="([^"]*)">Older', pages.get(f"/runs?date={DAY}&derived=true&limit=2").text)[1]
    assert listed(older.partition("?")[2].replace("&amp;", "&")) == [side, run]


@sqlite_only
def test_a_waiting_run_says_what_it_waits_for(api, pages, database, config):
    store_shops(api)
    first, second = (submit(api, {"date": DAY}) for _ in range(2))
    assert "No worker is running" in words(pages.get(f"/runs/{second}"))
    with database.writing() as session:
        beat(session, Identity.new(config))
    assert "1 earlier run has yet to end" in words(pages.get(f"/runs/{second}/progress"))
    set_columns(database, second, waits_for=first)
    assert f'href="/runs/{first}"' in pages.get(f"/runs/{second}/progress").text


@sqlite_only
def test_trucks_are_counted_as_vehicles_and_the_costs_add_up_with_the_hours(api, pages, database):
    van = {"cost_per_hour": 30, "fixed_cost": 50, "range_km": 300}
    routes = [trip(1, 1, "West", "AB"), trip(1, 2, "East", "DC")]
    text = words(pages.get(laid_out(api, database, {"problem": fleet_day(van)}, routes)))
    assert "Trucks used 1 of 3 On 2 trips None ends at another hub" in text
    kinds = re.search(r"Cost by kind(.*)Cost by hub", text)[1]
    assert re.findall(r"(\d+)\.00 EUR", kinds) == ["200", "50", "100", "0", "0", "350"]
    for part in ("Trucks 1 used", "Hours 3 h 20 min on duty", "Route 2 Van 1, trip 2", "Trips out", "200 km of 300 km"):
        assert part in text


@sqlite_only
def test_a_plain_plan_has_no_word_of_vehicles_trips_or_hours(pages, run):
    assert not re.findall(r"\b(?:[Tt]rips?|[Vv]ehicles?|Hours|Break|0 minutes)\b", words(pages.get(run)))


@sqlite_only
def test_a_plan_whose_stops_take_no_time_says_so(api, pages, database):
    store_shops(api)
    order(api, B=4, C=4)
    page = pages.get(solved(api, database, {"date": DAY}))
    assert "Every stop of this plan takes 0 minutes" in words(page)
    assert '<a href="/settings">set a default in Settings</a>' in page.text


@sqlite_only
@pytest.mark.parametrize(("reason", "label"), [("features", "No truck is equipped"), ("shift", "Outside the shifts")])
def test_the_reasons_of_a_real_fleet_have_words_and_a_remedy(pages, database, run, reason, label):
    with database.writing() as session:
        version = get_run(session, run.removeprefix("/runs/")).plans[0]
        entry = {"retailer": "A", "reason": reason, "message": "Why.", "delivery": 4, "pickup": 0}
        version.document = json.dumps(json.loads(version.document) | {"unserved": [entry]})
    assert re.search(rf'{label}</span>\s*Why\.\s*<a href="/trucks">', pages.get(run).text)
