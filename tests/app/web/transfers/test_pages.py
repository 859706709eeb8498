import pytest

from tests.support.databases import sqlite_only
from tests.support.forms import inputs_of
from tests.support.handouts import approved_day, store_network
from tests.support.planning import put
from tests.support.product_day import PRODUCTS
from tests.support.short_days import DAYS
from tests.support.transfers import book, load, set_today, stock, store_counted_network

pytestmark = sqlite_only


@pytest.fixture
def network(api, database, monkeypatch):
    set_today(monkeypatch, 0)
    store_counted_network(api, database)


def test_a_firm_without_lanes_meets_no_transfers(api, pages):
    store_network(api)
    for path in ("/stock", "/reports"):
        assert "transfer" not in pages.get(path).text.lower()
    assert "There are no" in pages.get("/transfers").text


@pytest.mark.usefixtures("network")
def test_a_late_arrival_is_shown_with_the_plan_that_it_leaves_short(api, pages, database, monkeypatch):
    put(api, "/hubs/A", {"x": 0, "y": 0, "name": "<b>North</b>"})
    refused = pages.post("/transfers/new", data={"lane": "road", "quantity": "21"})
    assert (refused.status_code, inputs_of(refused)["quantity"]) == (422, "21")
    assert "more than it has to spare" in refused.text
    for lane in ("road", "rail"):
        path = pages.post("/transfers/new", data={"lane": lane, "quantity": "20"}).headers["location"].split("?")[0]
    approved_day(api, database, date=DAYS[2])
    assert "Transfers</th>" in pages.get(f"/stock/{DAYS[2]}").text
    assert "Transfers</th>" not in pages.get(f"/stock/{DAYS[3]}").text

    assert pages.post(f"{path}/arrival", data={"arrives_on": DAYS[3], "quantity": "21"}).status_code == 422
    late = pages.post(f"{path}/arrival", data={"arrives_on": DAYS[3], "quantity": "18"}, follow_redirects=True)
    for text in (late.text, pages.get("/transfers").text):
        assert "<bdi>&lt;b&gt;North&lt;/b&gt;</bdi> lacks 10" in text
        assert "<b>" not in text
    set_today(monkeypatch, 3)
    assert pages.get("/transfers").text.count("Taken as arrived") == 2
    assert pages.post(f"{path}/confirm", follow_redirects=True).text.count("Taken as arrived") == 1
    assert "correct its arrival" in pages.post(f"{path}/cancel").text
    assert "Cancelled by <bdi>admin" in pages.post("/transfers/1/cancel", follow_redirects=True).text
    assert "Nothing is booked or on the way" in pages.get("/transfers").text
    assert "By rail" in pages.get("/reports").text


@pytest.mark.usefixtures("network")
def test_products_are_booked_by_name_and_recorded_one_by_one(api, pages):
    api.post("/products", json=PRODUCTS).raise_for_status()
    empty = pages.post("/transfers/new", data={"lane": "rail", "line_1_product": "", "line_1_items": ""})
    assert "Lines need a product" in empty.text
    typed = {"lane": "rail", "line_1_product": "Rice", "line_1_items": "6", "quantity": "2"}
    shown = inputs_of(pages.post("/transfers/new", data=typed, follow_redirects=True))
    assert (shown["items_1"], shown["items_2"]) == ("6", "2")
    assert "Rice must not exceed" in pages.post("/transfers/1/arrival", data=shown | {"items_1": "7"}).text
    assert pages.post("/transfers/1/arrival", data=shown | {"items_1": "4"}).status_code == 303
    book(api, load("road", 2, {"rice": 1}))
    day = stock(api, "A", 2)
    assert (day["arrivals"], day["products"]["arrivals"]) == (2, {"rice": 4})
    grid = pages.get(f"/stock/products/{DAYS[2]}?hub=A").text
    assert ("4&nbsp;in" in grid, "1&nbsp;out" in grid) == (True, True)
