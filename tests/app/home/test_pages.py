from tests.support.databases import sqlite_only
from tests.support.planning import DAY, planned, put, store_line_network


@sqlite_only
def test_the_approved_plan_is_shown_even_if_a_newer_one_exists(api, pages, worker):
    store_line_network(api)
    approved, newer = planned(api), planned(api, seed=1)
    assert "Approved" not in pages.get("/").text
    put(api, f"/runs/{approved}/approval", {})
    home = pages.get("/").text
    assert f'href="/runs/{approved}"><span class="badge good">Approved' in home
    assert f'href="/runs/{newer}">Newer plan' in home


@sqlite_only
def test_a_past_day_is_offered_and_can_be_planned(api, pages):
    store_line_network(api)
    put(api, f"/forecasts/{DAY}", [])
    put(api, "/forecasts/2021-06-14", [{"retailer": "R", "delivery": 1}])
    assert "Plan this day: Monday 14 June 2021" in pages.get("/").text
    assert pages.post("/", data={"date": "2021-06-14"}).headers["location"].startswith("/runs/")
