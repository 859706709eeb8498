import pytest

from app.data.lanes.models import LaneRow, SupplierRow
from tests.support.databases import sqlite_only
from tests.support.downloads import rows_of, sheets_of
from tests.support.handouts import approved_day, day_with
from tests.support.planning import fault, frozen_problem, put
from tests.support.product_day import PRODUCTS
from tests.support.short_days import DAYS
from tests.support.transfers import book, load, openings, set_today, stock, store_counted_network


@pytest.fixture(autouse=True)
def network(api, database, monkeypatch):
    set_today(monkeypatch, 0)
    store_counted_network(api, database)


def refusal(api, *loads, status=422):
    response = api.post("/transfers", json=list(loads))
    fault(response, status)
    return response.json()["detail"]


def arrive(api, booking, **arrival):
    return api.post(f"/transfers/{booking['id']}/arrival", json=arrival)


def test_goods_leave_are_on_the_way_and_arrive_whatever_becomes_of_lane_and_supply(api, database, monkeypatch):
    order, transfer = book(api, load("rail", 0, 30)), book(api, load("road", 1, 12))
    assert (order["from"], order["from_name"], order["to"], order["arrives_on"]) == (None, "The farm", "A", DAYS[2])
    assert (order["loads"], order["fare"], order["co2_kg"], order["booked_by"]) == (2, 260, 30, "key:erp")
    assert (order["state"], transfer["state"]) == ("on_the_way", "booked")
    put(api, f"/stock/{DAYS[2]}/supply", [{"hub": "A", "quantity": 1}])
    with database.writing() as session:
        session.delete(session.get(SupplierRow, "farm"))
        session.get(LaneRow, "road").days = 3

    assert (openings(api, "A", 4), openings(api, "B", 4)) == ([20, 8, 39, 39], [5, 5, 17, 17])
    assert (stock(api, "A", 1)["departures"], stock(api, "A", 2)["arrivals"], stock(api, "A", 2)["supply"]) == (
        12,
        30,
        1,
    )
    assert not {"arrivals", "departures"} & stock(api, "A", 3).keys()
    assert api.get(f"/transfers/{order['id']}").json() == order
    set_today(monkeypatch, 2)
    assert {(each["state"], each["is_confirmed"]) for each in api.get("/transfers").json()["items"]} == {
        ("arrived", False)
    }
    api.delete("/hubs/B").raise_for_status()
    assert stock(api, "A", 1)["opening"] == 8


@sqlite_only
def test_a_booking_that_the_lane_does_not_allow_is_refused_with_its_cause(api, database, monkeypatch):
    book(api, load("rail", 3, 1))
    set_today(monkeypatch, 1)
    assert book(api, {"lane": "road", "quantity": 1})["leaves_on"] == DAYS[1]
    assert "at most 2 a day, with 1 booked already" in refusal(api, {"lane": "rail", "quantity": 25}, status=409)
    assert "with 2 booked already" in refusal(api, load("rail", 3, 1), load("rail", 3, 1), status=409)
    put(api, "/hubs/B", {"x": 40, "y": 0, "storage": 10})
    assert f"arrive at B on {DAYS[2]}, which stores 10" in refusal(api, load("road", 1, 10), status=409)
    for request, cause in [
        (load("road", 0, 1), f"lies in the past: today is {DAYS[1]}"),
        (load("rail", 2, 1), "is a Wednesday, and the lane runs only on Mon, Thu"),
        (load("road", 1, 11, loads=1), "must be at least 2 for 11"),
        (load("road", 1, 1e9), "needs more than 1,000,000 loads"),
        (load("ship", 1, 1), "is not one of the stored lanes"),
        (load("road", 1, 0), "must be more than 0"),
        (load("road", 1, {"figs": 1}), "not one of the products"),
        (load("road", 1, {"figs": 1}, quantity=1), "cannot be given together"),
    ]:
        assert cause in refusal(api, request)
    api.post("/products", json=PRODUCTS).raise_for_status()
    with database.writing() as session:
        session.get(SupplierRow, "farm").products = ["fruit"]
        session.get(LaneRow, "road").active = False
    assert "Rice, which The farm does not supply" in refusal(api, load("rail", 7, {"rice": 1}))
    assert "is inactive" in refusal(api, load("road", 1, 1))
    assert api.get("/transfers").json()["total"] == 2


@sqlite_only
def test_a_hub_sends_only_what_its_plans_and_other_bookings_spare(api, database):
    approved_day(api, database, date=DAYS[2])
    assert f"leaves the approved plan of {DAYS[2]} short by 1" in refusal(api, load("road", 1, 11), status=409)
    assert "more than it has to spare that morning" in refusal(api, load("road", 1, 21), status=409)
    book(api, load("road", 4, 8))
    assert f"the transfers booked for {DAYS[4]} short by 1" in refusal(api, load("road", 0, 3), status=409)
    refusal(api, load("rail", 0, 5), load("road", 2, 8), status=409)
    assert openings(api, "A") == [20, 20, 20, 10, 2]

    # The train refills A in time for its plan, although it is listed last and A is empty before.
    book(api, load("road", 3, 10), load("road", 0, 20), load("rail", 0, 28))
    assert openings(api, "A") == [0, 0, 28, 8, 0]


@sqlite_only
def test_plans_and_their_approval_count_on_bookings(api, database):
    made_before = day_with(api, database, date=DAYS[1])
    book(api, load("road", 1, 12))
    assert [hub["stock"] for hub in frozen_problem(api, DAYS[1])["hubs"]] == [8, 5]
    assert "now has only 8" in api.put(f"/runs/{made_before}/approval", json={}).json()["detail"]


@sqlite_only
def test_a_late_or_short_arrival_moves_the_stock_and_names_the_plan_that_it_leaves_short(api, database, monkeypatch):
    book(api, load("road", 0, 20))
    order = book(api, load("rail", 0, 24))
    approved_day(api, database, date=DAYS[2])
    assert fault(arrive(api, order)) == (f"supplier order {order['id']}", "arrives_on")
    assert fault(arrive(api, order, arrives_on=DAYS[0]))[1] == "arrives_on"
    assert fault(arrive(api, order, quantity=25))[1] == "quantity"

    late = arrive(api, order, arrives_on=DAYS[3]).json()
    assert (late["state"], late["due_on"], late["is_confirmed"]) == ("on_the_way", DAYS[2], False)
    (warning,) = late["warnings"]
    assert warning.startswith("A now lacks 10 ")
    assert f"the approved plan of {DAYS[2]}" in warning
    assert (stock(api, "A", 2)["left"], stock(api, "A", 3)["opening"]) == (-10, 24)

    set_today(monkeypatch, 2)
    short = arrive(api, order, arrives_on=DAYS[2], quantity=15).json()
    assert (short["state"], short["is_confirmed"], short["arriving_quantity"]) == ("arrived", True, 15)
    assert (short["warnings"], openings(api, "A", 4)) == ([], [0, 0, 15, 5])
    assert arrive(api, order).json() == short
    fault(api.post(f"/transfers/{order['id']}/cancel"), 409)
    assert arrive(api, order, quantity=0).json()["warnings"] == [warning]


@sqlite_only
def test_cancelling_returns_the_goods_and_the_lanes_room_and_names_what_it_no_longer_feeds(api, admin_api):
    order, transfer = book(api, load("rail", 0, 48, reference="PO-1")), book(api, load("road", 2, 30))
    assert book(api, load("rail", 0, 48, reference="PO-1")) == order
    assert "belongs to supplier order 1" in refusal(api, load("rail", 0, 47, reference="PO-1"), status=409)

    cancelled, again = (api.post(f"/transfers/{order['id']}/cancel").json() for _ in range(2))
    assert (cancelled["state"], again["cancelled_at"]) == ("cancelled", cancelled["cancelled_at"])
    assert f"for the transfers booked for {DAYS[2]}" in cancelled["warnings"][0]
    fault(arrive(api, order, quantity=1), 409)
    api.post(f"/transfers/{transfer['id']}/cancel").raise_for_status()
    assert (openings(api, "A"), openings(api, "B")) == ([20] * 5, [5] * 5)
    assert book(api, load("rail", 0, 47, reference="PO-1"))["id"] == 3
    assert [(each["action"], each["subject"]) for each in admin_api.get("/audit?limit=4").json()["items"]] == [
        ("book transfer", "supplier order 3"),
        ("cancel transfer", "transfer 2"),
        ("cancel transfer", "supplier order 1"),
        ("book transfer", "transfer 2"),
    ]


@sqlite_only
def test_products_reach_a_hub_that_counted_none_and_leave_only_one_that_has_them(api):
    api.post("/products", json=PRODUCTS).raise_for_status()
    assert "takes 1 of Rice from A" in refusal(api, load("road", 0, {"rice": 1}), status=409)
    assert "products" not in stock(api, "A", 0)
    transfer = book(api, load("rail", 0, {"rice": 6, "fruit": 3}), load("road", 2, {"rice": 5, "(other)": 2}))
    assert (transfer["quantity"], transfer["loads"]) == (12, 2)
    day = stock(api, "A", 2)
    assert (day["departures"], day["products"]["departures"]) == (2, {"rice": 5})
    assert (day["opening"], day["products"]["opening"]) == (18, {"rice": 1, "fruit": 3})
    assert fault(arrive(api, transfer, quantity=3))[1] == "quantity"
    arrive(api, transfer, quantities={"rice": 4}).raise_for_status()
    assert (stock(api, "B", 3)["opening"], stock(api, "B", 3)["products"]["opening"]) == (5, {"rice": 4})
    api.post("/transfers/1/cancel").raise_for_status()
    assert stock(api, "A", 2)["products"]["left"] == {"rice": -5}


def test_the_list_the_export_and_the_report_select_bookings(api, monkeypatch):
    api.post("/products", json=PRODUCTS).raise_for_status()
    book(api, load("road", 0, 1), load("rail", 0, {"rice": 6, "fruit": 3}, reference="=1+1"))
    book(api, load("road", 2, 2), load("road", 3, 3))
    api.post("/transfers/4/cancel").raise_for_status()
    set_today(monkeypatch, 1)
    for wanted, ids in [
        ({"limit": 2, "offset": 1}, [3, 2]),
        ({"state": "arrived"}, [1]),
        ({"state": "on_the_way"}, [2]),
        ({"state": "booked"}, [3]),
        ({"state": "cancelled"}, [4]),
        ({"hub": "B", "date": DAYS[1]}, [1]),
        ({"date_from": DAYS[2], "date_to": DAYS[2]}, [3, 2]),
        ({"supplier": "farm", "is_confirmed": False}, [2]),
    ]:
        assert [each["id"] for each in api.get("/transfers", params=wanted).json()["items"]] == ids
    fault(api.get("/transfers/5"), 404)

    rows = rows_of(api.get("/transfers/export?format=csv&lane=rail").content)
    assert [(row["product"], row["quantity"], row["fare"]) for row in rows] == [
        ("rice", "6", "130"),
        ("fruit", "3", ""),
    ]
    assert rows[0]["reference"] == "'=1+1"
    assert len(sheets_of(api.get("/transfers/export").content)["Transfers"]) == 6

    period = {"date_from": DAYS[0], "date_to": DAYS[6]}
    sums = api.get("/reports", params=period).json()["transfers"]
    assert [(each["mode"], each["loads"], each["fare"], each["co2_kg"]) for each in sums] == [
        ("rail", 1, 130, 15),
        ("road", 2, 60, 80),
    ]
    assert len(sheets_of(api.get("/reports/export", params=period).content)["Transfers"]) == 3
