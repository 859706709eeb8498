import datetime as dt

import solvers
from app.data.sample.city import CITY
from app.data.sample.pineapples import PINEAPPLES
from app.data.sample.service import load_sample
from app.data.settings.service import get_settings
from app.problems.snapshot import take_snapshot
from tests.support.databases import sqlite_only
from tests.support.planning import day_from_today, frozen_problem, put


def test_the_samples_can_be_told_apart_and_so_can_the_citys_shops():
    assert not CITY.codes & PINEAPPLES.codes
    assert len({shop.name for shop in CITY.retailers}) == 150


@sqlite_only
def test_everyone_is_served_on_every_day_of_the_week_and_it_takes_second_trips(database):
    days = [dt.date(2040, 1, day) for day in range(1, 8)]
    with database.writing() as session:
        load_sample(session, days[0], CITY)
        problems = [take_snapshot(session, day, get_settings(session)).problem for day in days]
    for problem in problems:
        plan = solvers.solve(problem, solvers.Options(method="sa", iterations=3_000, threads=1))
        assert plan.unserved == ()
        assert sum(route.trip == 2 for route in plan.routes) > 3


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


@sqlite_only
def test_home_describes_the_sample_that_is_loaded(pages):
    home = pages.post("/sample/load?name=city", follow_redirects=True).text
    assert ("Milan" in home, "Pineapples" in home, "Remove the sample" in home) == (True, False, True)
