"""A manager chooses what trucks do at night, and corrects where one stands."""

from playwright.sync_api import expect

from tests.support.browser import check_layout
from tests.support.databases import sqlite_only
from tests.support.overnight import FROM_B, MONDAY, PLATED, TO_B, TUESDAY, store
from tests.support.workdays import approved

pytestmark = sqlite_only


def choose(page, label):
    page.get_by_label("Trucks that end at another hub").select_option(label=label)
    page.locator("#repositioning").get_by_role("button", name="Save").click()


def test_a_manager_chooses_and_corrects(page, address, api, database):
    store(api, "uncounted", PLATED | {"name": "<b>Lorry</b>"})
    page.goto(address + approved(api, database, TO_B, date=MONDAY))
    choose(page, "Move back overnight, and that is costed")
    expect(page.locator("#total-cost")).to_contain_text("280.00")
    check_layout(page, "overnight-costed")

    choose(page, "Start where they stand")
    expect(page.locator("#total-cost")).to_contain_text("200.00")
    check_layout(page, "overnight-staying")
    approved(api, database, FROM_B, date=TUESDAY)
    page.get_by_role("link", name="See or correct where each truck stands").click()
    expect(page.locator("#places tbody tr").first).to_contain_text("Ended there")

    page.get_by_label("Truck", exact=True).select_option(label="AB-1 at B")
    page.get_by_label("Stands at").select_option(label="A")
    page.get_by_role("button", name="Correct", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("Route 1 starts at B, but AB-1 stands at A that morning.")
    check_layout(page, "overnight-places")
    page.get_by_role("button", name="Take back").click()
    expect(page.get_by_role("alert")).to_have_count(0)
