import datetime as dt
from collections import Counter
from dataclasses import replace

import pytest
from sqlalchemy import select

import solvers
from app.core.dates import dates_from
from app.data.sample.pineapples import PINEAPPLES, STORAGE
from app.data.sample.service import last_day, load_sample
from app.data.settings.service import get_settings
from app.data.stock.models import StockCount, Supply
from app.problems.snapshot import take_snapshot
from app.problems.week.freezing import freeze_week
from tests.support.databases import sqlite_only
from tests.support.planning import DAY, frozen_problem, put, store_line_network

FIRST_DAY = dt.date.fromisoformat(DAY)
NEXT_DAY = FIRST_DAY + dt.timedelta(days=1)


@pytest.fixture
def load(database):
    def load(first_day=FIRST_DAY):
        with database.writing() as session:
            load_sample(session, first_day)
            return last_day(session)

    return load


def ids(api):
    kinds = ("hubs", "retailers", "trucks", "suppliers", "lanes")
    return {entry["id"] for kind in kinds for entry in api.get(f"/{kind}").json()["items"]}


def sizes(problem):
    return [len(problem[kind]) for kind in ("hubs", "retailers", "trucks")]


@sqlite_only
@pytest.mark.parametrize("weekday", range(7))
def test_the_first_three_days_can_be_planned_one_by_one_without_any_order(database, load, weekday):
    days = dates_from(FIRST_DAY + dt.timedelta(days=weekday), 3)
    load(days[0])
    with database.reading() as session:
        problems = [take_snapshot(session, day, get_settings(session)).problem for day in days]
        week = freeze_week(session, days[0], 7, get_settings(session)).week
    assert any(lane.mode == "rail" and week.loads_left(lane, 0) for lane in week.lanes)
    # With no plan approved, the supply piles up. That must not keep a week from being planned.
    assert all(hub.stock <= STORAGE[hub.id.removeprefix("sample-")] for hub in problems[-1].hubs)
    shipped = Counter()
    for problem in problems:
        hubs = [hub.replace(stock=hub.stock - shipped[hub.id]) for hub in problem.hubs]
        plan = solvers.solve(problem.replace(hubs=hubs), solvers.Options(method="sa", iterations=10_000, threads=1))
        assert plan.unserved == ()
        for route in plan.routes:
            shipped[route.start_hub] += sum(stop.delivery for stop in route.stops)


@sqlite_only
def test_home_asks_to_plan_three_days_and_to_order_for_the_rest(api, pages):
    pages.post("/sample/load")
    assert [day["next"]["step"] for day in api.get("/days").json()] == ["plan"] * 3 + ["plan_week"] * 4


@sqlite_only
def test_its_stock_is_counted_once_and_anew_only_after_it_has_run_out(database, load):
    later = FIRST_DAY + dt.timedelta(days=30)
    for day in (FIRST_DAY, FIRST_DAY, NEXT_DAY, later):
        load(day)
    with database.reading() as session:
        assert set(session.scalars(select(StockCount.date))) == {FIRST_DAY, later}
        assert set(session.scalars(select(Supply.date))) == {*dates_from(FIRST_DAY, 3)[1:], *dates_from(later, 3)[1:]}


@sqlite_only
def test_a_sample_of_an_earlier_release_keeps_its_daily_counts_and_is_removed_whole(api, pages, database, load):
    with database.writing() as session:
        load_sample(session, FIRST_DAY, replace(PINEAPPLES, suppliers=(), lanes=()))
    put(api, f"/stock/{NEXT_DAY}/supply", [{"hub": "sample-H1", "quantity": 5}])
    load(NEXT_DAY)
    with database.reading() as session:
        assert len(set(session.scalars(select(StockCount.date)))) == 15
    pages.post("/sample/remove")
    assert ids(api) == set()


def test_its_lanes_and_bookings_go_with_it_unless_a_user_built_on_them(api, pages, load):
    load()
    put(api, "/hubs/mine", {"lat": 18, "lon": 99, "stock": 0})
    put(api, "/lanes/sample-F-H1", api.get("/lanes/sample-F-H1").json() | {"to": "mine"})
    put(api, "/lanes/own", {"from": "sample-H2", "to": "mine", "capacity": 5, "cost": 1})
    for lane in ("sample-F-H1", "sample-F-H3", "sample-H8-H6"):
        api.post("/transfers", json=[{"lane": lane, "leaves_on": DAY, "quantity": 5}]).raise_for_status()
    pages.post("/sample/remove")
    assert ids(api) == {"mine", "own", "sample-F", "sample-F-H1", "sample-H2"}
    assert [each["to"] for each in api.get("/transfers").json()["items"]] == ["mine"]


def test_the_sample_and_a_users_own_data_stay_apart(api, pages, load):
    store_line_network(api)
    api.patch("/settings", json={"currency": "THB"})
    own = ids(api), frozen_problem(api), api.get("/settings").json()

    load()
    assert frozen_problem(api) == own[1]
    assert sizes(frozen_problem(api, NEXT_DAY)) == [8, 24, 1]
    run = api.get("/runs").json()["items"][0]
    assert (run["is_sample"], len(run["notes"])) == (True, 2)

    pages.post("/sample/remove")
    assert (ids(api), frozen_problem(api), api.get("/settings").json()) == own
    assert api.get(f"/forecasts/{NEXT_DAY}").json() == []
    assert sizes(api.get(f"/runs/{run['id']}/problem").json()) == [8, 24, 1]


def test_what_a_user_edited_or_built_on_outlives_the_sample(api, pages, load):
    load()
    put(api, "/trucks/sample-T", {"capacity": 60, "count": 12, "cost_per_km": 1.5})
    put(api, "/trucks/mine", {"capacity": 5, "hub": "sample-H1"})
    put(api, "/hubs/sample-H2", api.get("/hubs/sample-H2").json() | {"stock": 7})
    put(api, "/retailers/sample-R2", api.get("/retailers/sample-R2").json())
    put(api, f"/forecasts/{DAY}", [{"retailer": "sample-R1", "delivery": 1}])
    load()
    assert frozen_problem(api, NEXT_DAY)["trucks"][0]["cost_per_km"] == 1.5

    assert "stay as your own" in pages.post("/sample/remove", follow_redirects=True).text
    assert ids(api) == {"sample-T", "mine", "sample-H1", "sample-H2", "sample-R1"}
    assert api.get("/hubs/sample-H2").json()["stock"] == 7

    load()
    assert sizes(frozen_problem(api, NEXT_DAY)) == [8, 24, 1]
    assert api.get("/trucks/sample-T").json()["cost_per_km"] == 1.5
    assert api.get(f"/forecasts/{DAY}").json() == [{"retailer": "sample-R1", "delivery": 1, "pickup": 0}]


def test_a_sample_that_has_run_out_says_so_and_can_be_extended(api, pages, load):
    assert load(dt.date(2001, 1, 1)) == dt.date(2001, 1, 14)
    assert "have run out" in pages.get("/").text
    before = ids(api)
    home = pages.post("/sample/load", follow_redirects=True).text
    assert "have run out" not in home
    assert "Tomorrow" in home
    assert ids(api) == before
