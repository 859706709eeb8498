"""Pages stay legible with a long unit, amounts in the millions and long names, at every width."""

import datetime as dt
import os
from pathlib import Path
from urllib.parse import urlencode

import pytest

from app.core.dates import now
from tests.app.runs.scenarios.questions import ask, ids_of
from tests.support.databases import sqlite_only
from tests.support.deliveries import entry, record, stops_of
from tests.support.driving import links_of
from tests.support.editing import save
from tests.support.handouts import finish_with, route
from tests.support.history import WEEK, store_history
from tests.support.legibility import mangled_text
from tests.support.planning import carry_out, put, submit
from tests.support.weeks import plan_week

WIDTHS = (1400, 1000, 800, 600, 360)
SHOPS = {"R1": "Kamphaeng Phet Supermarket", "R2": "Nakhon Ratchasima Wholesale", "R3": "Phitsanulok Hypermarket"}
LONG_ID = "HUB" + "0123456789" * 6
"""It has to be broken, and must not widen any page."""
PRODUCT = {"id": "P", "name": "Pasteurised pineapple juice", "load": 1_234.5, "requires": ["refrigeration"]}
ROUTES = [route("R1", "R2")]


@pytest.fixture
def paths(api, database):
    """Return the pages of a day that is planned, edited, approved, compared and swept, by a name for each."""
    today = now().date()
    api.patch("/settings", json={"currency": "THB", "unit": "containers"}).raise_for_status()
    hub = {"stock": 900_000, "holding_cost": 12.5}
    put(api, "/hubs/A", hub | {"name": "Ayutthaya Distribution Centre", "lat": 14.35, "lon": 100.57})
    put(api, "/hubs/B", hub | {"name": "Chachoengsao Crossdock", "lat": 13.69, "lon": 101.07, "stock": 0})
    put(api, f"/hubs/{LONG_ID}", hub | {"lat": 15.5, "lon": 100})
    truck = {"name": "Refrigerated semitrailer", "capacity": 250_000, "count": 3, "cost_per_km": 12_345.67}
    put(api, "/trucks/T", truck | {"fixed_cost": 150_000})
    put(api, "/trucks/E", truck | {"name": "Electric", "cost_per_km": 13_000, "kwh_per_km": 1.2, "range_km": 2000})
    for number, (id, name) in enumerate(SHOPS.items()):
        put(api, f"/retailers/{id}", {"name": name, "lat": 14.6 + number / 3, "lon": 101, "window": ["08:00", "22:00"]})
        store_history(database, id, [20_000 * day + 900 * (n % 5) for n, day in enumerate(WEEK * 8)], before=today)
    orders = [{"retailer": id, "delivery": 112_345.5, "pickup": 101_234.25} for id in SHOPS]
    for days in (2, 1, 0):
        date = today + dt.timedelta(days=days)
        put(api, f"/forecasts/{date}", orders)
        run = f"/runs/{finish_with(database, submit(api, {'date': str(date)}), ROUTES)}"
        if days < 2:
            put(api, f"{run}/approval", {"accept_partial": True})
    record(api, entry("R1", "short", str(today), delivery=100_000.25, reason="Refrigeration broke down"))
    save(api, run, [route("R2", "R1")])
    comparison = ask(api, "/comparisons", run=run.removeprefix("/runs/"))
    sweep = ask(api, f"{run}/sweeps", prices=[0, 5_000_000])
    carry_out(database, *(run["id"] for run in reversed(api.get("/runs?status=queued").json()["items"])))
    phone_order = {"date": str(today), "retailer": "R3", "delivery": 112_345.5, "note": "Ring at the back door"}
    put(api, "/orders/SO-2040-000123456", phone_order)
    api.post("/products", json=[PRODUCT]).raise_for_status()
    put(api, f"/stock/{today}/supply", [{"hub": "A", "quantities": {"P": 1_234_567.5}}])
    put(
        api,
        f"/stock/{today}/counts",
        [{"hub": hub, "quantity": 900_000, "quantities": {"P": 1}} for hub in ("A", "B", LONG_ID)],
    )
    events = f"date,retailer,event\n{today + dt.timedelta(days=3)},R1,Songkran pineapple promotion\n"
    api.post("/imports/events", content=events).raise_for_status()
    put(
        api,
        "/retailers/R4",
        {"name": "Ubon Ratchathani Supermarket", "address": "123 Chayangkun Road, Ubon Ratchathani"},
    )
    put(api, "/suppliers/F", {"name": "Prachuap Khiri Khan Cannery", "lat": 11.8, "lon": 99.8})
    put(api, "/lanes/L", {"supplier": "F", "to": "B", "mode": "rail", "capacity": 250_000, "cost": 1_234_567.5})
    (booking,) = api.post("/transfers", json=[{"lane": "L", "quantity": 112_345.5}]).raise_for_status().json()
    week = plan_week(api, database, compared=False, date=str(today))
    lists = ("runs", "hubs", "retailers", "trucks", "absences", "stock", "forecasts", "reports", "emissions", "audit")
    return {
        "home": "/",
        "plan": f"{run}?version=1",
        "approve": f"{run}/approve?version=2",
        **{
            name: f"{run}/{name}"
            for name in ("adjust", "replan", "what-if", "sheets", "loading", "drivers", "deliveries")
        },
        **{name: f"/{name}" for name in (*lists, "retention", "import", "calendar", "addresses", "distances")},
        "driver": "/driver/#" + links_of(api, run)[0].partition("#")[2],
        "stop": f"{run}/deliveries/{stops_of(api, str(today))[0]['id']}",
        **{name: f"/{name}" for name in ("lanes", "suppliers", "transfers", "weeks", "overnight")},
        "lane": "/lanes/edit?id=L",
        "safety-stock": "/hubs/safety-stock?id=A",
        "booking": f"/transfers/{booking['id']}",
        "book": "/transfers/new",
        "week": f"/weeks/{week}",
        "geocoder": "/addresses/geocoder",
        "orders": "/orders",
        **{f"order-{name}": f"/orders/{name}?reference=SO-2040-000123456" for name in ("show", "edit")},
        "orders-cancel": "/orders/cancel-found?state=open",
        "products": "/products",
        "other-goods": f"/stock/other/{today}",
        "items-of-hub": f"/stock/products/{today}?hub=A",
        "items-of-product": f"/stock/products/{today}?product=P",
        "several": "/retailers/several",
        "outlook": f"/forecasts/{today}/outlook?retailer=R1",
        "comparison": f"/comparisons?{urlencode({'runs': ids_of(comparison)}, doseq=True)}",
        "sweep": f"/sweeps/{sweep['batch']}",
    }


def faults_at_each_width(page, name):
    faults = []
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 900})
        # Maps follow a new size a frame later.
        page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        faults += [f"{name} at {width} px, {fault}" for fault in mangled_text(page)]
        if folder := os.environ.get("SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"legible-{name}-{width}.png", full_page=True)
    return faults


@sqlite_only
def test_no_word_is_broken_and_no_column_squeezed_on_any_page(page, address, paths):
    faults = []
    for name, path in paths.items():
        assert page.goto(address + path).ok, name
        if name == "driver":
            page.get_by_text("Next stop").wait_for()
        if name in ("plan", "adjust"):
            page.locator(".route summary").click()
        page.evaluate("document.querySelectorAll('main details:not(.route)').forEach((each) => (each.open = true))")
        faults += faults_at_each_width(page, name)
        if name == "adjust":
            page.locator(".route .handle").first.click()
            page.locator("dialog[open] .place").first.wait_for()
            faults += faults_at_each_width(page, "move")
    assert not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("style", "expected"),
    [
        ("width: 300px", []),
        ("width: 40px; overflow-wrap: anywhere", ["broken", "squeezed"]),
        ("width: 40px; white-space: nowrap", ["spills"]),
    ],
)
def test_the_check_finds_mangled_text(browser, style, expected):
    with browser.new_context() as context:
        page = context.new_page()
        page.set_content(f'<p style="{style}">Window 1,234.00\N{NO-BREAK SPACE}THB in all</p>')
        assert sorted({fault.partition(":")[0] for fault in mangled_text(page)}) == expected
