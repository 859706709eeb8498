from playwright.sync_api import expect

from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.lanes import store_lanes
from tests.support.pasting import paste


@sqlite_only
def test_a_manager_sets_up_a_supplier_a_lane_and_safety_stocks(page, address, api):
    store_lanes(api)
    api.patch("/settings", json={"unit": "cases", "currency": "THB"})
    kinds = ("Juice", "Canned pineapple")
    products = [{"id": f"P{number}", "name": f"{kinds[number % 2]} {number}", "load": 1} for number in range(20)]
    api.post("/products", json=products).raise_for_status()

    page.goto(f"{address}/suppliers/edit?id=S")
    page.get_by_label("Search products").fill("juice")
    page.get_by_role("button", name="Tick these").click()
    page.locator("#map[data-drawn]").click()
    check_layout(page, "supplier-form")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("row", name="Farm")).to_contain_text("10 products")
    assert api.get("/suppliers/S").json()["lat"]
    check_layout(page, "suppliers")

    page.goto(f"{address}/lanes/new?supplier=S")
    way_back = page.get_by_label("Also add the way back")
    expect(way_back).to_be_hidden()
    page.get_by_label("From").select_option(label="Lampang")
    page.get_by_label("To", exact=True).select_option(label="Chiang Mai")
    page.get_by_label("Capacity").fill("800")
    page.get_by_label("Fare (THB)").fill("5000")
    expect(page.locator("#load-summary")).to_have_text(
        "A full load costs 5,000.00 THB, or 6.25 THB for each of its 800 cases."
    )
    way_back.check()
    check_layout(page, "lane-form")
    page.get_by_role("button", name="Save", exact=True).click()
    expect(page.get_by_role("row", name="Chiang Mai to Lampang")).to_contain_text("800 cases")
    check_layout(page, "lanes")

    page.goto(f"{address}/hubs/edit?id=A")
    check_layout(page, "hub-form-with-lanes")
    page.get_by_role("link", name="Safety stock by product").click()
    page.wait_for_load_state()
    paste(page.get_by_label("Safety stock of Juice 0"), "P3\t40\nJuice 2\t12,5\n")
    check_layout(page, "safety-stock")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    assert api.get("/hubs/A").json()["safety_stocks"] == {"P3": 40, "P2": 12.5}
