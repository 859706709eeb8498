import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, check_layout
from tests.support.databases import sqlite_only
from tests.support.legibility import mangled_text
from tests.support.planning import put
from tests.support.weeks import DAYS, RAIL, set_today, store_rail_network


@pytest.fixture
def config(config):
    return config.model_copy(update={"max_time_limit": 3})


@sqlite_only
def test_the_week_is_planned_a_rail_order_arrives_and_today_is_approved(page, api, address, worker, monkeypatch):
    set_today(monkeypatch, DAYS[0])
    store_rail_network(api, deliveries=(8, 8, 8, 8))
    put(api, "/lanes/L", RAIL | {"days": 2})
    page.goto(address)
    check_layout(page, "week-home-before")
    page.locator("#week").get_by_role("button", name="Plan the week").click()

    advice = page.locator("#current")
    expect(advice).to_contain_text("Order 16 t for Beta today, by rail; it arrives on Wednesday.")
    expect(page.locator("#map")).to_have_attribute("data-drawn", "1")
    expect(page.locator("#map .place-name")).to_have_text(["Alpha", "Beta", "Farm"])
    check_layout(page, "week-advice")
    week = page.url
    assert balance_of_beta(api)["opening"] == 0
    advice.get_by_role("button", name="Accept").click()
    expect(advice.get_by_role("link", name="Booked")).to_be_visible()

    beta = page.locator(".hub-stocks article", has_text="Beta")
    beta.get_by_text("Figures").click()
    expect(beta.get_by_role("row", name="Wed 7 Mar").get_by_role("cell")).to_have_text(["16", "8", "8"])
    page.goto(f"{address}/stock/{DAYS[2]}")
    expect(page.get_by_role("row", name="Beta").first).to_contain_text("16")
    assert balance_of_beta(api)["opening"] == 16
    check_layout(page, "week-arrival")

    page.goto(week)
    page.get_by_role("button", name="Approve today's routes").click()
    expect(page.locator("#todays-routes")).to_contain_text("The routes today are approved.")
    check_layout(page, "week-approved")
    page.get_by_role("button", name="Open the plan of Wed 7 Mar").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Wednesday 7 March 2040")

    page.goto(address)
    expect(page.locator("#week")).to_contain_text("All that is to leave today is booked.")
    expect(page.locator(".days .today")).to_contain_text("Approved")
    check_layout(page, "week-home-after")
    page.set_viewport_size(PHONE)
    page.get_by_role("link", name="See the week").click()
    expect(page.locator("#todays-routes")).to_be_visible()
    assert mangled_text(page) == []


def balance_of_beta(api):
    (balance,) = (each for each in api.get(f"/stock/{DAYS[2]}").json() if each["hub"] == "B")
    return balance
