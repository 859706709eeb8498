from playwright.sync_api import expect

from tests.support.browser import PHONE, check_layout
from tests.support.clusters import approve, plan, store_clusters
from tests.support.databases import sqlite_only
from tests.support.editing import order


@sqlite_only
def test_a_short_day_is_planned_cluster_by_cluster(page, address, api, database):
    store_clusters(api, stock=12, trucks=3)
    order(api, N=8, S=8, Loose=2)
    approve(api, plan(api, database, "North")).raise_for_status()
    page.goto(address)
    south = page.locator("tr.cluster", has_text="South")
    expect(south).to_contain_text("The stock is 4 t short.")
    expect(page.locator("tr.cluster", has_text="No cluster")).to_contain_text("Not planned")
    check_layout(page, "clusters-home")
    desktop = page.viewport_size
    page.set_viewport_size(PHONE)
    expect(south.get_by_text("1 retailer")).to_be_visible()
    page.set_viewport_size(desktop)
    south.get_by_label("How to share the stock").select_option("proportional")
    south.get_by_role("button", name="Plan anyway").click()
    expect(page.locator("h1")).to_contain_text("South")
    expect(page.get_by_text("Shortages shared in proportion")).to_be_visible()

    page.goto(address + plan(api, database, None))
    check_layout(page, "clusters-short-plan")
    page.get_by_role("button", name="Approve this one instead").click()
    check_layout(page, "clusters-confirm")
    page.get_by_label("unserved", exact=False).last.check()
    page.get_by_label("Withdraw the earlier approval").check()
    page.get_by_role("button", name="Approve", exact=True).click()
    expect(page.get_by_role("button", name="Withdraw approval")).to_be_visible()

    page.goto(f"{address}/runs?cluster=South")
    expect(page.locator("tbody tr")).to_have_count(1)
    check_layout(page, "clusters-runs")
    page.goto(f"{address}/schedules/new")
    page.get_by_label("Cluster").select_option("South")
    check_layout(page, "clusters-schedule")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("for the cluster 'South'")).to_be_visible()
