import datetime as dt

from app.data.sample.city import CITY
from app.data.sample.pineapples import PINEAPPLES
from app.data.settings.service import get_settings
from tests.support.databases import sqlite_only
from tests.support.planning import day_from_today, frozen_problem, put


def test_the_samples_can_be_told_apart_and_so_can_the_citys_shops():
    assert not CITY.codes & PINEAPPLES.codes
    assert len({shop.name for shop in CITY.retailers}) == 150


def test_one_trip_of_every_vehicle_is_too_little_on_every_day():
    room = sum(truck.capacity * truck.count for truck in CITY.trucks)
    for day in range(1, 8):
        assert room < sum(order.delivery for order in CITY.day(dt.date(2040, 1, day)).orders) < 2 * room


def test_it_is_planned_under_its_own_settings_and_leaves_nothing_behind(api, pages, database):
    own = api.get("/settings").json()
    assert "Load the city sample" in pages.get("/").text
    pages.post("/sample/load?name=city")
    problem = frozen_problem(api, day_from_today(13))
    assert [len(problem[kind]) for kind in ("hubs", "retailers", "trucks")] == [3, 150, 5]
    assert (problem["speed_kmh"], problem["break_rule"]["minutes"]) == (26, 45)
    run = api.get("/runs").json()["items"][0]
    assert (run["unit"], run["is_sample"], run["notes"]) == ("cases", True, [])
    assert api.get("/settings").json() == own
    assert pages.post("/sample/load?name=pineapples").status_code == 409
    assert pages.post("/sample/load?name=village").status_code == 404

    pages.post("/sample/remove")
    assert [api.get(f"/{kind}").json()["total"] for kind in ("hubs", "retailers", "trucks", "forecasts")] == [0] * 4
    with database.reading() as session:
        assert get_settings(session).model_dump(mode="json") == own


@sqlite_only
def test_its_settings_give_way_to_the_users_settings_and_to_the_users_data(api, pages):
    pages.post("/sample/load?name=city")
    api.patch("/settings", json={"speed_kmh": 35})
    problem = frozen_problem(api, day_from_today(0))
    assert (problem["speed_kmh"], problem["break_rule"]["minutes"]) == (35, 45)

    put(api, "/retailers/mine", {})
    assert frozen_problem(api, day_from_today(0)).get("break_rule") is None
    assert "in EUR and cases" in api.get("/runs").json()["items"][0]["notes"][0]
