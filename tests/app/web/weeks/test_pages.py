import html
import json
import re

import pytest

from app.runs.planning import lifecycle
from app.web.weeks.savings import saving
from solvers import WeekTotals
from tests.support.databases import sqlite_only
from tests.support.forms import inputs_of
from tests.support.planning import put
from tests.support.servers import pages_for
from tests.support.weeks import DAYS, RAIL, carry_out_week, plan_week, set_today, store_rail_network, submit_week

ADVICE = "Order 16 t for Beta today, by rail; it arrives tomorrow."


@pytest.fixture(autouse=True)
def monday(monkeypatch):
    set_today(monkeypatch, DAYS[0])


def words(response):
    assert response.status_code < 500
    spaced = re.sub(r"</?(?:strong|bdi|a)\b[^>]*>", "", response.text)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", spaced)).split())


def flows_on(response):
    return json.loads(re.search(r"data-flows='(.*?)'", response.text)[1])


@sqlite_only
def test_a_week_leads_with_its_advice_and_says_what_it_saves(api, admin_api, pages, database):
    store_rail_network(api)
    path = f"/weeks/{plan_week(api, database)}"
    page = pages.get(path)
    text = words(page)
    assert f"What to do today {ADVICE} From Farm · 1 load · Fare 30.00 EUR" in text
    assert "Nothing runs short if you follow this plan" in text
    # Without rail all three days are served from Alpha, at 200 each. With it, two cost 40, plus fare and holding.
    assert "against a plan without it Cost 289.20 EUR less" in text
    assert "Rail carries 16 t of the 16 t" in text
    assert "This plan serves 8 t more, so the costs cannot be compared" in text
    assert "out of date" not in text
    data = flows_on(page)
    (flow,) = data["flows"]
    assert [data["places"][flow[end]]["name"] for end in ("from", "to")] == ["Farm", "Beta"]
    assert ADVICE in words(pages.get("/"))

    # Monday's truck ends at Beta, 100 km from where it began.
    assert "Empty moves add" not in text
    admin_api.patch("/settings", json={"trucks_overnight": "move_back"}).raise_for_status()
    assert "back each night adds 200.00 EUR" in words(pages.get(path))


@pytest.mark.parametrize(
    ("cost", "unserved", "shortfall", "verdict"),
    [
        (90, 0, 0, (True, False)),
        (110, 2, 0, (False, True)),
        (90, 2, 0, (False, False)),
        (110, 0, 1, (False, True)),
        (110, -2, 1, (False, False)),
    ],
)
def test_costs_are_compared_only_between_plans_that_do_the_same(cost, unserved, shortfall, verdict):
    own = WeekTotals(**dict.fromkeys(WeekTotals.model_fields, 5) | {"cost": 100})
    other = {"cost": cost, "unserved_quantity": 5 + unserved, "safety_shortfall": 5 + shortfall}
    found = saving(own, own.model_copy(update=other))
    assert (found.is_comparable, found.is_better_anyway) == verdict


@sqlite_only
def test_accepting_books_once_and_the_next_plan_shows_the_booking(api, pages, database):
    store_rail_network(api)
    path = f"/weeks/{plan_week(api, database, compared=False)}"
    for _ in range(2):
        assert pages.post(f"{path}/accept", data={"transfers": "0"}).status_code == 303
    assert api.get("/transfers").json()["total"] == 1
    booked = "16 t for Beta, leaving today by rail; it arrives tomorrow."
    assert booked in words(pages.get(path)) and "out of date" not in words(pages.get(path))
    assert "All that is to leave today is booked" in words(pages.get("/"))

    text = words(pages.get(f"/weeks/{plan_week(api, database, compared=False)}"))
    assert f"Booked before this plan (1) {booked}" in text and "nothing more to order" in text
    assert "There is a newer plan" in words(pages.get(path))


@sqlite_only
def test_all_of_todays_advice_is_accepted_at_once_and_an_unplaced_supplier_is_named(api, pages, database):
    store_rail_network(api)
    put(api, f"/stock/{DAYS[0]}/counts", [{"hub": "A", "quantity": 8}, {"hub": "B", "quantity": 0}])
    put(api, "/lanes/L", RAIL | {"capacity": 5, "max_loads": 1})
    put(api, "/lanes/M", RAIL | {"supplier": None, "mode": "road", "capacity": 3, "max_loads": 1})
    path = f"/weeks/{plan_week(api, database, compared=False)}"
    page = pages.get(path)
    assert "Later (2)" in words(page) and "for want of a position: A supplier." in words(page)
    assert [flow["quantity"] for flow in flows_on(page)["flows"]] == [10]
    chosen = re.search(r'name="transfers" value="([^"]*)"><button[^>]*>Accept all 2', page.text)[1]
    pages.post(f"{path}/accept", data={"transfers": chosen})
    booked = api.get("/transfers").json()["items"]
    assert sorted((each["leaves_on"], each["quantity"]) for each in booked) == [(DAYS[0], 3), (DAYS[0], 5)]


@sqlite_only
def test_a_refused_acceptance_says_why_and_books_nothing(api, pages, database, monkeypatch):
    store_rail_network(api)
    path = f"/weeks/{plan_week(api, database, compared=False)}"
    for chosen in ("", "x", "-1", "7"):
        assert pages.post(f"{path}/accept", data={"transfers": chosen}).status_code == 422
    api.post("/transfers", json=[{"lane": "L", "quantity": 5}]).raise_for_status()
    assert "bookings have changed" in words(pages.get(path)) and "bookings have changed" in words(pages.get("/"))
    refused = pages.post(f"{path}/accept", data={"transfers": "0"})
    assert refused.status_code == 409 and "does not know of 5 t for Beta" in words(refused)
    assert inputs_of(refused)["accept_outdated"] == "true"

    set_today(monkeypatch, DAYS[1])
    text = words(pages.get(path))
    assert "its first day has passed" in text and "16 t for Beta should have left yesterday" in text
    late = pages.post(f"{path}/accept", data={"transfers": "0", "accept_outdated": "true"})
    assert late.status_code == 409 and "comes too late" in words(late)
    assert api.get("/transfers").json()["total"] == 1
    set_today(monkeypatch, DAYS[9])
    assert "What it advised" in words(pages.get(path))

    set_today(monkeypatch, DAYS[0])
    assert pages.post(f"{path}/accept", data={"transfers": "0", "accept_outdated": "true"}).status_code == 303
    assert api.get("/transfers").json()["total"] == 2


@sqlite_only
def test_a_short_week_names_the_day_and_its_approval_asks_first(api, pages, database):
    store_rail_network(api)
    put(api, "/hubs/B", {"name": "<i>Beta</i>", "x": 100, "y": 0, "safety_stock": 3, "storage": 25})
    put(api, f"/stock/{DAYS[0]}/counts", [{"hub": hub, "quantity": 0} for hub in "AB"])
    put(api, "/suppliers/F", {"name": "Farm"})
    path = f"/weeks/{plan_week(api, database, compared=False)}"
    page = pages.get(path)
    text = words(page)
    assert (
        "Orders first stay behind today 8 t not delivered, at 1 retailer. The first new load can arrive tomorrow."
        in text
    )
    assert "<i>Beta</i> lacks 3 of its 3 t" in text and "<i>" not in page.text
    assert "Storage 25 t · Safety stock 3 t" in text and 'class="dot low" cx' in page.text
    assert "data-flows" not in page.text and "Farm to <i>Beta</i> Rail" in text
    assert re.fullmatch(r"/runs/\w+/approve\?version=1", pages.post(f"{path}/days/0/approve").headers["location"])
    assert "are approved" not in words(pages.get(path))


@sqlite_only
def test_with_products_the_items_are_listed_and_their_stock_is_shown(api, pages, database):
    store_rail_network(api, deliveries=())
    put(api, "/products/P", {"name": "Pears", "load": 0.5})
    put(api, f"/stock/{DAYS[0]}/counts", [{"hub": "A", "quantities": {"P": 10}}, {"hub": "B", "quantities": {"P": 0}}])
    for date in DAYS[:3]:
        put(api, f"/forecasts/{date}", [{"retailer": "R", "deliveries": {"P": 10}}])
    assert "Still to be ordered: Pears (10)." in words(pages.get("/"))
    path = f"/weeks/{plan_week(api, database, compared=False)}"
    assert "Order 10 t for Beta today" in words(pages.get(path)) and "Pears (20)" in words(pages.get(path))
    assert "Mon 5 Mar – 0 0 Tue 6 Mar 20 10 10 Wed 7 Mar – 10 0" in words(pages.get(path, params={"product": "P"}))
    assert pages.get(path, params={"product": "Q"}).status_code == 404


@sqlite_only
def test_a_week_without_lanes_or_dates_has_a_page_and_a_viewer_gets_no_buttons(api, pages, database, address):
    store_rail_network(api)
    inline = api.get(f"/weeks/{submit_week(api)}/problem").json()
    id = carry_out_week(database, api.post("/weeks", json={"week": inline}).json()["id"], compared=False)
    page = pages.get(f"/weeks/{id}")
    assert "Order 16 t for Beta on day 0, by rail; it arrives on day 1." in words(page) and "/accept" not in page.text

    path = f"/weeks/{plan_week(api, database, compared=False)}"
    with pages_for(address, database, "viewer") as viewer:
        for page in map(viewer.get, (path, "/")):
            assert ADVICE in words(page) and 'method="post" action="/weeks' not in page.text

    api.delete("/lanes/L").raise_for_status()
    assert "Nothing was booked" in words(pages.post(f"{path}/accept", data={"transfers": "0"}))
    assert "With lanes from your suppliers" in words(pages.get(f"/weeks/{plan_week(api, database, compared=False)}"))


@sqlite_only
def test_a_week_can_be_followed_cancelled_and_deleted_and_a_failure_shows(api, pages, database):
    refused = pages.post("/weeks")
    assert refused.status_code == 422 and "has no order" in words(refused)
    store_rail_network(api)
    assert "Days must be at most 14" in words(pages.post("/weeks", data={"days": "15"}))

    path = pages.post("/weeks").headers["location"]
    assert "Stop and keep the best" in words(pages.get(path)) and "Watch progress" in words(pages.get("/"))
    assert "Waiting for a worker" in words(pages.get(f"{path}/progress"))
    pages.post(f"{path}/cancel")
    assert pages.get(f"{path}/progress").status_code == 204 and "was cancelled" in words(pages.get(path))
    pages.post(f"{path}/delete")
    assert pages.get(path).status_code == 404

    id = submit_week(api)
    with database.writing() as session:
        lifecycle.fail(session, id, "Beta overflows.")
    assert "Beta overflows." in words(pages.get(f"/weeks/{id}")) and "plan it failed" in words(pages.get("/"))
    assert "Mon 5 Mar to Wed 7 Mar 2040 Failed" in words(pages.get("/weeks"))
    assert 'href="/weeks"' in pages.get("/runs").text


@sqlite_only
def test_home_is_calm_only_about_goods_that_can_still_be_ordered(api, pages):
    def steps():
        return [day["next"]["step"] for day in api.get("/days", params={"days": 3}).json()]

    store_rail_network(api)
    put(api, f"/stock/{DAYS[0]}/counts", [{"hub": hub, "quantity": 0} for hub in "AB"])
    assert steps() == ["add_stock", "plan_week", "plan_week"]
    text = words(pages.get("/"))
    assert "Still to be ordered: 8 t." in text and "Plan the week, to see what can be brought in" in text
    for change in ({"days": 2}, {"weekdays": ["tue"]}, {"capacity": 5, "max_loads": 1}):
        put(api, "/lanes/L", RAIL | change)
        assert steps() == ["add_stock", "add_stock", "plan_week"]

    api.delete("/lanes/L").raise_for_status()
    assert steps() == ["add_stock"] * 3
    assert "/weeks" not in pages.get("/").text + pages.get("/runs").text
