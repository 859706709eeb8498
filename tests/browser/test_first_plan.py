import sys

from playwright.sync_api import expect

from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.tools import ROOT

# How many pixels of the routes' canvas have the first route's colour, #0072b2.
FIRST_ROUTE_PIXELS = """() => {
  const canvas = document.querySelector(".leaflet-overlay-pane canvas");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xffb27200).length;
}"""


@sqlite_only
def test_a_newcomer_runs_the_script_loads_the_sample_and_sees_a_plan_without_internet(start_server, page):
    page.goto(start_server([sys.executable, ROOT / "run.py"]).address)
    expect(page.get_by_role("link", name="Upload spreadsheets")).to_have_attribute("href", "/import")
    check_layout(page, "empty")
    page.get_by_role("button", name="Load the sample").click()
    expect(page.get_by_text("8 hubs · 24 retailers")).to_be_visible()
    check_layout(page, "sample")
    page.get_by_role("button", name="Plan this day").first.click()

    expect(page.get_by_text("24 of 24")).to_be_visible()
    plan = page.request.get(f"{page.url}/export?format=json").json()
    expect(page.locator("#total-cost")).to_have_text(f"{plan['totals']['cost']:,.2f} EUR")
    expect(page.locator("#total-co2")).to_have_text(f"{plan['totals']['co2_kg']:,.0f} kg")
    expect(page.locator("h1 + .badge")).to_have_text(
        {"optimal": "Proven optimal", "feasible": "All served"}[plan["status"]]
    )
    expect(page.locator(".route")).to_have_count(len(plan["routes"]))
    expect(page.locator("#map .hub-mark")).to_have_count(8)
    expect(page.get_by_role("link", name="Natural Earth")).to_be_visible()
    assert page.evaluate(FIRST_ROUTE_PIXELS) > 20
    check_layout(page, "plan")

    number = page.locator("#map .route-number").first
    route = plan["routes"][int(number.inner_text()) - 1]
    number.click()
    expect(page.locator(".route[open] tbody tr")).to_have_count(len(route["stops"]) + 2)
    expect(page.locator(".route[open] tbody tr").first).to_contain_text(route["departure"])
    expect(page.locator("#map .stop-number")).to_have_count(len(route["stops"]))
    expect(page.locator("#map .flag")).to_have_text(["Start", "End"])
    check_layout(page, "route")

    page.get_by_role("link", name="Home").click()
    expect(page.locator(".today .step")).to_have_text("Check and approve")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Remove the sample").click()
    expect(page.get_by_role("button", name="Load the sample")).to_be_visible()
    page.get_by_role("link", name="Plans").click()
    check_layout(page, "first-plans")
    page.locator("tbody a").click()
    expect(page.get_by_text("24 of 24")).to_be_visible()
