from playwright.sync_api import expect

from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.handouts import approved_day
from tests.support.planning import put
from tests.support.short_days import DAYS
from tests.support.transfers import book, load, set_today, store_counted_network


@sqlite_only
def test_a_planner_books_a_train_sees_it_in_stock_and_records_it_late(page, address, api, database, monkeypatch):
    set_today(monkeypatch, 0)
    store_counted_network(api, database)
    api.patch("/settings", json={"unit": "cases"}).raise_for_status()
    put(api, "/hubs/A", {"x": 0, "y": 0, "name": "Lampang distribution centre"})
    book(api, load("road", 0, 18))
    page.goto(f"{address}/transfers")
    page.get_by_role("link", name="Book a load").click()
    page.get_by_label("Lane").select_option("rail")
    page.get_by_label("Quantity").fill("48")
    check_layout(page, "transfer-new")
    page.get_by_role("button", name="Book").click()
    expect(page.get_by_role("heading", name="Supplier order 2")).to_be_visible()

    approved_day(api, database, date=DAYS[2])
    page.get_by_role("link", name="Wed 7 Mar").click()
    expect(page.locator("#total-stock")).to_have_text("73 cases")
    check_layout(page, "transfer-stock")
    page.get_by_role("link", name="48 cases in").click()
    page.get_by_role("link", name="The farm to Lampang").click()
    page.get_by_label("Day").fill(DAYS[3])
    page.get_by_label("Quantity").fill("40")
    page.get_by_role("button", name="Record").click()
    expect(page.get_by_role("alert")).to_contain_text("lacks 8 cases on Wed 7 Mar")
    check_layout(page, "transfer-late")

    set_today(monkeypatch, 1)
    page.goto(f"{address}/transfers")
    check_layout(page, "transfers")
    page.get_by_role("button", name="It came").click()
    expect(page.locator("tbody tr")).to_have_count(1)
