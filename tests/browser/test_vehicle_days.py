from playwright.sync_api import expect

from tests.browser.test_handouts import printed_pages
from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.planning import DAY
from tests.support.workdays import TWO_VANS, VAN, approved, laid, store_fleet, trip

HUBS = [
    {"id": "A", "name": "North depot", "lat": 18.8, "lon": 99, "loading_minutes": 20},
    {"id": "B", "name": "South depot", "lat": 18.5, "lon": 99, "loading_minutes": 30},
]
SHOPS = [
    {"id": f"R{n}", "name": f"Shop {n}", "lat": 18.7, "lon": 99 + n / 50, "address": f"{n} Road", "service_minutes": 8}
    for n in range(10)
]
SHOPS[5] |= {"windows": [["06:00", "07:00"], ["09:00", "14:00"]], "requires": ["tail-lift"], "ready": "07:00"}
IDS = [shop["id"] for shop in SHOPS]


@sqlite_only
def test_a_vans_day_is_printed_on_one_sheet_and_its_plate_can_be_taken_off_the_road(page, api, address, database):
    van = VAN | {"capacity": 1200, "capacities": {"m3": 12}, "features": ["tail-lift"]}
    order = {"delivery": 240, "pickup": 15, "delivery_sizes": {"m3": 2.25}}
    store_fleet(api, van, HUBS, SHOPS, dict.fromkeys(IDS, order))
    rules = {"unit": "cases", "break_rule": {"after_driving_hours": 1.5, "minutes": 30}}
    api.patch("/settings", json=rules).raise_for_status()
    trips = [trip(*IDS[:4], end="B"), trip(*IDS[4:7], start="B"), trip(*IDS[7:], vehicle=2)]
    run = approved(api, database, trips)

    page.goto(f"{address}{run}/drivers")
    page.get_by_label("Driver of AB-1").fill("Early shift")
    check_layout(page, "vehicle-drivers")
    page.get_by_role("button", name="Save drivers").click()
    sheet = page.get_by_role("article", name="AB-1")
    expect(sheet.get_by_role("heading", level=3)).to_contain_text(["Trip 1 of 2", "Trip 2 of 2"])
    expect(sheet.get_by_role("row", name="Break")).to_contain_text("at Shop 5")
    check_layout(page, "vehicle-sheets")
    assert printed_pages(page) == {2}
    page.get_by_role("combobox", name="Vehicle").select_option(label="AB-2")
    page.get_by_role("button", name="Show").click()
    expect(page.get_by_role("article")).to_have_count(1)
    page.get_by_role("link", name="Loading lists").click()
    expect(page.get_by_role("article", name="South depot")).to_contain_text("AB-1, trip 2 of 2 · Early shift")
    check_layout(page, "vehicle-loading")
    assert printed_pages(page) == {2}

    page.goto(f"{address}/absences")
    page.get_by_label("First day").fill(DAY)
    page.get_by_label("AB-2").check()
    page.get_by_role("button", name="Mark as absent").click()
    expect(page.get_by_role("alert")).to_contain_text("What is approved uses AB-2.")
    check_layout(page, "vehicle-absences")


@sqlite_only
def test_trips_and_hours_are_reported_compared_and_changed_in_a_what_if(page, api, address, database):
    store_fleet(api)
    api.patch("/settings", json={"unit": "cases"}).raise_for_status()
    classical, run = laid(api, database, TWO_VANS, network="closed"), approved(api, database)
    page.goto(f"{address}/reports?date_from={DAY}&date_to={DAY}")
    expect(page.locator(".total [data-label='On duty']")).to_have_text("3.3 h")
    check_layout(page, "vehicle-report")
    page.goto(f"{address}/comparisons?runs={classical.removeprefix('/runs/')}&runs={run.removeprefix('/runs/')}")
    expect(page.locator(".verdict")).to_contain_text("vehicle fewer")
    check_layout(page, "vehicle-comparison")

    page.goto(f"{address}{run}/what-if")
    page.get_by_label("Trips a day: Van").fill("3")
    page.get_by_label("Shift starts: Van").fill("07:00")
    page.get_by_label("Shift ends: Van").fill("15:00")
    page.get_by_label("Driving before a break").fill("4.5")
    page.get_by_role("button", name="Plan and compare").click()
    expect(page.get_by_label("Length of a break")).to_be_focused()
    check_layout(page, "vehicle-what-if")
    page.get_by_label("Length of a break").fill("45")
    page.get_by_role("button", name="Plan and compare").click()
    changes = ["Trips a day of Van: 3 instead of 2", "07:00–15:00 instead of the whole day", "instead of none"]
    expect(page.locator(".changes li")).to_contain_text(changes)
