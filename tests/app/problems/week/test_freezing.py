import datetime as dt

import pytest
from sqlalchemy import update

from app.data.orders.models import OrderRow
from app.data.sample.service import load_sample
from app.data.transfers.schemas import NewTransfer
from app.dispatch.sample_removal import remove_sample
from app.dispatch.transfers.booking import book_transfers
from app.runs.weeks.service import latest_week
from solvers import Week
from tests.support import clusters, product_day
from tests.support.databases import sqlite_only
from tests.support.deliveries import approve_routes, entry, record, store_orders
from tests.support.geocoders import choose
from tests.support.handouts import route
from tests.support.planning import DAY, fault, frozen_problem, put
from tests.support.weeks import DAYS, RAIL, frozen_week, set_today, store_rail_network

TO_THE_SHOP = [route("R")]


def deliveries(week):
    return [{order["retailer"]: order.get("delivery") for order in day["orders"]} for day in week["days"]]


def moved(week, kind):
    return [{each["hub"]: each.get("quantities") or each["quantity"] for each in day[kind]} for day in week["days"]]


def bases(run):
    return [day["basis"] for day in run["days"]]


def book(database, **fields):
    with database.writing() as session:
        book_transfers(session, [NewTransfer.parse(fields)], "test")


def test_a_week_holds_each_days_orders_stock_and_lanes(api, database):
    store_rail_network(api, (8, 0, 6))
    store_orders(database, DAYS[1], firm=("R", 7))
    put(api, "/lanes/L", RAIL | {"weekdays": ["tue"], "max_loads": 2})
    put(api, "/lanes/AB", {"from": "A", "to": "B", "capacity": 10, "cost": 1})
    put(api, f"/stock/{DAYS[1]}/supply", [{"hub": "A", "quantity": 4}])
    put(api, f"/stock/{DAYS[2]}/counts", [{"hub": "A", "quantity": 99}])
    put(api, "/absences/repair", {"truck": "T", "count": 1, "date_from": DAYS[2]})
    book(database, lane="L", leaves_on=DAYS[1], quantity=15)
    book(database, lane="AB", leaves_on=DAY, quantity=5)

    week, run = frozen_week(api, days=5)
    assert deliveries(week) == [{"R": 8}, {"R": 7}, {"R": 6}, {}, {}]
    assert bases(run) == ["orders", "orders", "forecasts", "none", "none"]
    assert [hub["stock"] for hub in week["hubs"]] == [30, 0]
    assert moved(week, "supply") == [{}, {"A": 4, "B": 5}, {"B": 15}, {}, {}]
    assert moved(week, "withdrawals") == [{"A": 5}, {}, {}, {}, {}]
    parsed = Week.parse(week)
    assert [parsed.loads_left(parsed.lanes[1], day) for day in range(3)] == [0, 1, 0]
    assert [parsed.day_problem(day).trucks[0].count for day in range(4)] == [2, 2, 1, 2]
    assert (parsed.day_name(1), len(run["known_bookings"])) == ("Tue 6 Mar", 2)
    assert run["notes"] == [
        "The last days have neither orders nor forecasts, so no goods are brought in for them: Thu 8 Mar, Fri 9 Mar.",
        "Counts that are entered for later days are left out: Alpha (Wed 7 Mar).",
        "Wed 7 Mar: Trucks that are unavailable on this day are left out: T (1).",
    ]


@sqlite_only
@pytest.mark.parametrize("has_products", [False, True])
def test_the_first_day_is_the_problem_that_the_day_alone_would_be(api, has_products):
    product_day.store_products(api) if has_products else store_rail_network(api)
    if has_products:
        product_day.order(api, orders=product_day.ORDERS | {"R2": {"delivery": 3, "ready": "09:00"}})
    api.patch("/settings", json={"service_minutes_per_unit": 2}).raise_for_status()
    first = Week.parse(frozen_week(api)[0]).day_problem(0).model_dump(mode="json", exclude_none=True)
    assert first | {"name": DAY} == frozen_problem(api)


@sqlite_only
def test_goods_without_a_product_count_as_one_on_every_day_of_a_week_with_products(api):
    product_day.store_products(api)
    put(api, f"/stock/{DAY}/counts", [{"hub": "A", "quantity": 9}])
    put(api, f"/forecasts/{DAY}", [{"retailer": "R1", "delivery": 3}])
    product_day.order(api, DAYS[1])
    week, _ = frozen_week(api, days=2)
    assert [product["id"] for product in week["products"]] == ["fruit", "rice", "(other)"]
    assert week["hubs"][0]["stocks"] == {"(other)": 9, "fruit": 5, "rice": 10}
    assert [day["orders"][0]["deliveries"] for day in week["days"]] == [{"(other)": 3}, {"fruit": 4, "rice": 1}]


@sqlite_only
def test_a_backorder_counts_once_and_waits_for_a_working_day(api, database, monkeypatch):
    store_rail_network(api, (0, 0, 2, 2))
    store_orders(database, "2040-03-02", missed=("R", 5))
    set_today(monkeypatch, DAYS[1])
    # A plan that is yet to be approved makes a day show the backorder too.
    frozen_problem(api, DAYS[3])
    week, _ = frozen_week(api, date=None)
    assert deliveries(week) == [{}, {"R": 7}, {"R": 2}]
    assert [order.get("priority") for day in week["days"] for order in day["orders"]] == [10, None]


@sqlite_only
def test_an_approved_day_takes_its_stock_and_is_not_planned_again(api, database, monkeypatch):
    store_rail_network(api, (0, 3, 3))
    store_orders(database, firm=("R", 8))
    approve_routes(api, database, TO_THE_SHOP)
    set_today(monkeypatch, DAY)
    record(api, entry("R", "short", delivery=6))
    week, run = frozen_week(api)
    assert (deliveries(week), bases(run)) == ([{}, {"R": 5}, {"R": 3}], ["approved", "forecasts", "forecasts"])
    assert (moved(week, "withdrawals"), moved(week, "supply")) == ([{"A": 8}, {}, {}], [{}, {"B": 2}, {}])
    assert fault(api.post("/weeks", json={"days": 1})) == ("week", "date")


@sqlite_only
def test_an_approved_cluster_keeps_its_orders_stock_and_trucks(api, database):
    clusters.store_clusters(api)
    clusters.approve(api, clusters.plan(api, database, "North")).raise_for_status()
    week, run = frozen_week(api, days=1)
    assert (deliveries(week), moved(week, "withdrawals")) == ([{"S": 8}], [{"Shared": 8}])
    assert (week["days"][0]["trucks"][0]["count"], run["days"][0]["approved_clusters"]) == (1, ["North"])


@sqlite_only
def test_stock_that_has_gone_or_overflows_does_not_keep_a_week_from_being_planned(api, database):
    store_rail_network(api)
    approve_routes(api, database, TO_THE_SHOP, DAYS[1])
    put(api, f"/stock/{DAY}/counts", [{"hub": "A", "quantity": 5}, {"hub": "B", "quantity": 12}])
    put(api, "/hubs/B", {"name": "Beta", "x": 100, "y": 0, "storage": 10})
    week, run = frozen_week(api)
    assert (moved(week, "withdrawals"), week["hubs"][1]["storage"]) == ([{}, {"A": 5}, {}], 12)
    assert [note.partition(": ")[2] for note in run["notes"]] == ["Tue 6 Mar.", "Alpha (Tue 6 Mar).", "Beta (12\xa0t)."]


@sqlite_only
def test_no_load_leaves_on_a_day_that_is_over_and_open_days_before_the_week_are_named(api, monkeypatch):
    store_rail_network(api)
    set_today(monkeypatch, DAYS[1])
    assert frozen_week(api)[0]["lanes"][0]["on_days"] == [1, 2]
    assert frozen_week(api, date=DAYS[2], days=1)[1]["notes"] == [
        "The opening stock still holds what these days will ship, as they are not approved: Tue 6 Mar."
    ]


@sqlite_only
def test_the_sample_and_the_users_own_data_are_never_in_one_week(api, database):
    put(api, "/hubs/Own", {"lat": 18, "lon": 99})
    put(api, "/retailers/Mine", {"lat": 18.1, "lon": 99})
    put(api, f"/forecasts/{DAY}", [{"retailer": "Mine", "delivery": 1}])
    with database.writing() as session:
        load_sample(session, dt.date.fromisoformat(DAY))
    week, run = frozen_week(api)
    assert (deliveries(week), [hub["id"] for hub in week["hubs"]]) == ([{"Mine": 1}, {}, {}], ["Own"])
    assert not run["is_sample"]
    assert "Days with orders of the sample are planned without those: Tue 6 Mar, Wed 7 Mar." in run["notes"]
    week, run = frozen_week(api, date=DAYS[1])
    assert run["is_sample"]
    assert "Own" not in [hub["id"] for hub in week["hubs"]]
    with database.writing() as session:
        assert latest_week(session, dt.date.fromisoformat(DAY)).run.is_sample
        remove_sample(session)
        assert not latest_week(session, dt.date.fromisoformat(DAY)).run.is_sample


@sqlite_only
def test_safety_stock_adds_up_the_squared_errors_of_the_nearest_shops_over_the_lead_time(api, database):
    store_rail_network(api, ())
    api.post("/retailers", json=[{"id": "S", "x": 95, "y": 0}, {"id": "Far", "x": 5, "y": 0}]).raise_for_status()
    put(api, "/lanes/L", RAIL | {"days": 4})
    for date in DAYS[:2]:
        put(api, f"/forecasts/{date}", [{"retailer": shop, "delivery": 5} for shop in ("R", "S", "Far")])
    with database.writing() as session:
        for shop, high in {"R": 8, "S": 9, "Far": 50}.items():
            session.execute(update(OrderRow).filter_by(retailer=shop).values(source="computed", delivery_high=high))

    def safety():
        return [hub.get("safety_stock") for hub in frozen_week(api)[0]["hubs"]]

    assert safety() == [None, None]
    api.patch("/settings", json={"safety_stock_from_forecasts": True}).raise_for_status()
    # The square root of 4 days times (3² + 4²). No lane reaches hub A.
    assert safety() == [None, 10]
    for given, expected in ((2, 2), (0, None)):
        put(api, "/hubs/B", {"x": 100, "y": 0, "safety_stock": given})
        assert safety() == [None, expected]


@sqlite_only
def test_safety_stock_is_divided_as_the_forecasts_are(api, database):
    product_day.store_products(api)
    put(api, "/lanes/L", {"to": "A", "capacity": 10, "cost": 1})
    api.patch("/settings", json={"safety_stock_from_forecasts": True}).raise_for_status()
    product_day.order(api, orders={"R1": {"deliveries": {"fruit": 4, "rice": 1}}})
    with database.writing() as session:
        session.execute(update(OrderRow).values(source="computed", delivery_high=9))
    assert frozen_week(api)[0]["hubs"][0]["safety_stocks"] == {"fruit": 2, "rice": 0.5}


@sqlite_only
def test_all_days_share_the_uploaded_legs_and_none_leads_to_a_shop_that_waits_for_its_address(api, database, geocoder):
    choose(database, geocoder)
    put(api, "/hubs/H", {"lat": 60, "lon": 25})
    put(api, "/retailers/R", {"lat": 60.1, "lon": 25})
    put(api, "/retailers/New", {"address": "Mill Road 9, Alby"})
    api.post("/imports/distances?unit=km", content=",H,R\nH,0,15\nR,16,0\n").raise_for_status()
    for date, shop in zip(DAYS, ("R", "New"), strict=False):
        put(api, f"/forecasts/{date}", [{"retailer": shop, "delivery": 1}])
    week, run = frozen_week(api, days=2)
    assert week["distance_km"] == [[0, None, 15], [None, 0, None], [16, None, 0]]
    assert "Not served, as the address is still being looked up: New." in run["notes"]


@sqlite_only
def test_trucks_that_stay_overnight_start_the_first_open_day_where_they_stand(api, database):
    store_rail_network(api)
    api.patch("/settings", json={"trucks_overnight": "stay"}).raise_for_status()
    approve_routes(api, database, TO_THE_SHOP)
    week, run = frozen_week(api)
    assert [day.get("vehicle_starts") for day in week["days"]] == [None, {"T": {"B": [1]}}, None]
    assert "Trucks start where they stand on Tue 6 Mar only." in run["notes"][-1]
