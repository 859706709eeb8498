from app.automation.schedules.scheduler import tick
from app.runs.planning import lifecycle
from tests.app.automation.schedules.steps import at, firings, save
from tests.support.databases import sqlite_only
from tests.support.history import WEEK, store_history
from tests.support.planning import DAY, fault, put
from tests.support.weeks import carry_out_week, store_rail_network


def fire_week(database, now="03-04 22:00"):
    tick(database, at(now))
    tick(database, at(now))
    waiting = firings(database)[-1]
    assert (waiting.outcome, waiting.run_id) == ("planning", None)
    carry_out_week(database, waiting.week_id, compared=False)
    tick(database, at(now))
    return firings(database)[-1]


def test_a_schedule_approves_the_first_day_of_its_week_and_books_nothing(api, database):
    store_rail_network(api, (8, 8, 80))
    schedule = save(database, days=3, auto_approve=True)
    firing = fire_week(database)
    assert (firing.outcome, firing.cause) == ("approved", "A later day of the week cannot be served in full.")
    assert [(each["date"], each["run"]) for each in api.get("/approvals").json()["items"]] == [(DAY, firing.run_id)]
    assert {advice["booking"] for advice in api.get(f"/weeks/{firing.week_id}").json()["advice"]} == {None}
    assert api.get(f"/schedules/{schedule}").json()["last_firing"]["week"] == firing.week_id
    assert api.get("/runs").json()["total"] == 1

    save(database, name="Morning", time="04:00", days_ahead=0, days=3, auto_approve=True)
    again = fire_week(database, "03-05 04:00")
    assert (again.outcome, again.reason, again.run_id) == ("planned", "already_approved", None)


@sqlite_only
def test_a_schedule_forecasts_all_days_and_tells_how_its_week_ended(api, database):
    store_rail_network(api, ())
    store_history(database, "R", WEEK * 4)
    schedule = save(database, days=3, enabled=False)
    for end, outcome in ((lambda session, id: lifecycle.fail(session, id, "No luck."), "failed"), (None, "cancelled")):
        week = api.post(f"/schedules/{schedule}/firings", json={"date": DAY}).json()["week"]
        assert [day["basis"] for day in api.get(f"/weeks/{week}").json()["days"]] == ["forecasts"] * 3
        assert api.post(f"/schedules/{schedule}/firings").status_code == 409
        if end:
            with database.writing() as session:
                end(session, week)
        else:
            api.post(f"/weeks/{week}/cancel").raise_for_status()
        tick(database, at("03-04 22:00"))
        assert firings(database)[-1].outcome == outcome


@sqlite_only
def test_the_form_offers_a_week_once_there_is_a_lane_and_a_cluster_cannot_have_one(api, pages):
    assert "How many days" not in pages.get("/schedules/new").text
    store_rail_network(api)
    assert "How many days" in pages.get("/schedules/new").text
    pages.post("/schedules/new", data={"name": "Week", "time": "22:00", "mon": "true", "days": "7"})
    assert "plans the next day and the 6\xa0days after it" in pages.get("/schedules").text
    put(api, "/retailers/R", {"x": 90, "y": 0, "cluster": "North"})
    request = {"name": "North", "time": "22:00", "days": 7, "options": {"cluster": "North"}}
    assert fault(api.post("/schedules", json=request))[1] == "days"
