import datetime as dt
from random import Random

from playwright.sync_api import expect

from app.dates import now
from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.history import WEEK, store_history
from tests.support.planning import put


@sqlite_only
def test_forecasts_are_computed_from_home_and_a_retailer_has_a_chart(page, address, api, database):
    today, random = now().date(), Random(1)
    put(api, "/hubs/H", {"x": 0, "y": 0})
    for id, name in [("A&1", "<b>Market</b>"), ("B", "Station")]:
        put(api, f"/retailers/{id}", {"name": name, "x": 1, "y": 1})
        sales = [round(20 * day * random.uniform(0.8, 1.2)) for day in WEEK * 12]
        sales[-20:-17] = [None] * 3
        store_history(database, id, sales, [sale and sale / 4 for sale in sales] if id != "B" else None, before=today)
    put(api, f"/forecasts/{today}", [{"retailer": "A&1", "delivery": 150}])

    page.goto(address)
    check_layout(page, "home-with-history")
    page.get_by_role("button", name="Compute forecasts").click()
    expect(page.get_by_role("status")).to_contain_text("Computed 27 forecasts and kept 1 supplied forecast")
    expect(page.locator("tbody .badge")).to_have_text(["Supplied", "Computed"])
    check_layout(page, "forecasts")

    page.get_by_label("Days from this one").fill("0")
    page.get_by_role("button", name="Compute forecasts").click()
    expect(page.get_by_text("must be at least 1")).to_be_visible()

    page.get_by_role("link", name="Chart of <b>Market</b>").click()
    outlook = api.get(f"/forecasts/{today}/outlook", params={"retailer": "A&1"}).json()
    expect(page.locator(".outlook dd").first).to_have_text(f"{outlook['delivery']['accuracy']['error_percent']}%")
    expect(page.locator(".chart").first.locator("circle.actual")).to_have_count(53)
    expect(page.locator(".chart circle.supplied")).to_have_count(2)
    assert page.locator("[style]").count() == 0
    check_layout(page, "outlook")

    page.goto(f"{address}/forecasts/{today + dt.timedelta(days=1)}?search=stat")
    page.get_by_role("link", name="Chart").click()
    expect(page.get_by_role("link", name="return ratio")).to_be_visible()
    page.get_by_role("link", name="Home").click()
    expect(page.get_by_role("button", name="Compute forecasts")).to_have_count(0)
