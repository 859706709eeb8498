"""Hub A holds 10, and the day's order takes 8 unless a test changes it."""

import pytest

from app.automation.schedules.scheduler import tick
from app.runs.planning import lifecycle
from app.runs.planning.service import get_run
from tests.app.automation.schedules.steps import at, finish_runs, fire_and_follow_up, firings, order, save, standing
from tests.support.databases import sqlite_only
from tests.support.planning import DAY, put, store_line_network, submit
from tests.support.workdays import plan_of, trip


@pytest.fixture(autouse=True)
def network(api):
    store_line_network(api)


def approved(api):
    return [(each["run"], each["approved_by"]) for each in api.get("/approvals").json()["items"]]


def plan_by_hand(api, database):
    run = submit(api, {"date": DAY})
    finish_runs(database)
    return run


@sqlite_only
def test_a_plan_is_not_approved_unless_the_schedule_says_so(api, database):
    save(database)
    assert (fire_and_follow_up(database).outcome, approved(api), standing(database)) == ("planned", [], [])


@sqlite_only
def test_a_complete_plan_is_approved_and_a_withdrawal_holds(api, database):
    save(database, auto_approve=True)
    firing = fire_and_follow_up(database)
    assert (firing.outcome, approved(api)) == ("approved", [(firing.run_id, "schedule Evening")])
    api.delete(f"/runs/{firing.run_id}/approval")
    tick(database, at("03-04 22:10"))
    assert approved(api) == []


def test_an_approval_that_an_erp_made_during_the_run_stays(api, database):
    save(database, auto_approve=True)
    tick(database, at("03-04 22:00"))
    own = plan_by_hand(api, database)
    put(api, f"/runs/{own}/approval", {})
    firing = fire_and_follow_up(database)
    assert (firing.outcome, firing.reason, approved(api)[0][0]) == ("planned", "already_approved", own)


@pytest.mark.parametrize("confirmed_by_hand", [False, True])
def test_a_later_firing_replaces_only_what_a_schedule_approved(api, database, confirmed_by_hand):
    save(database, auto_approve=True)
    save(database, name="Morning", time="05:00", days_ahead=0, auto_approve=True)
    evening = fire_and_follow_up(database).run_id
    if confirmed_by_hand:
        api.delete(f"/runs/{evening}/approval")
        put(api, f"/runs/{evening}/approval", {})
    morning = fire_and_follow_up(database, "03-05 05:00").run_id
    assert approved(api)[0][0] == (evening if confirmed_by_hand else morning)


@sqlite_only
def test_a_day_that_ended_before_the_follow_up_is_not_approved(api, database):
    save(database, auto_approve=True)
    tick(database, at("03-04 22:00"))
    fire_and_follow_up(database, "03-06 01:00")
    assert (firings(database)[0].reason, approved(api)) == ("day_over", [])


def test_a_partial_plan_is_not_approved_and_stands_until_the_day_has_a_complete_one(api, database):
    plan_by_hand(api, database)
    put(api, "/retailers/S", {"x": 10, "y": 0})
    put(api, "/trucks/T", {"capacity": 20})
    put(api, f"/forecasts/{DAY}", [{"retailer": "R", "delivery": 8}, {"retailer": "S", "delivery": 5}])
    save(database, auto_approve=True)
    firing = fire_and_follow_up(database)
    assert (firing.outcome, approved(api), standing(database)) == ("partial", [], ["stock"])
    assert firing.cause.startswith("Stock is short: 1\xa0retailer with ")
    plan_by_hand(api, database)
    assert standing(database) == ["stock"]
    order(api, "03-05", 8)
    plan_by_hand(api, database)
    assert standing(database) == []


@sqlite_only
def test_no_stock_or_no_truck_at_all_is_a_failure_until_someone_approves(api, database):
    put(api, "/hubs/A", {"x": 0, "y": 0, "stock": 0})
    save(database)
    firing = fire_and_follow_up(database)
    assert (firing.outcome, standing(database)) == ("failed", ["stock"])
    put(api, f"/runs/{firing.run_id}/approval", {"accept_partial": True})
    assert standing(database) == []

    put(api, "/hubs/A", {"x": 0, "y": 0, "stock": 10})
    api.delete("/trucks/T")
    order(api, "03-06", 1)
    firing = fire_and_follow_up(database, "03-05 22:00")
    assert (firing.outcome, firing.reason) == ("failed", "fleet")


def test_an_approval_is_refused_if_the_stock_has_gone_during_the_run(api, database):
    save(database, auto_approve=True)
    tick(database, at("03-04 22:00"))
    put(api, "/hubs/A", {"x": 0, "y": 0, "stock": 3})
    firing = fire_and_follow_up(database)
    assert (approved(api), standing(database)) == ([], ["approval_refused"])
    assert "ships 8 from A, which now has only 3" in firing.cause


@sqlite_only
def test_a_failed_run_stands_and_a_cancelled_one_does_not(api, database):
    id = save(database)
    tick(database, at("03-04 22:00"))
    with database.writing() as session:
        lifecycle.fail(session, firings(database)[0].run_id, "It ran out of memory.")
    assert fire_and_follow_up(database).cause == "The run failed. It ran out of memory."
    assert standing(database) == ["run_failed"]
    again = api.post(f"/schedules/{id}/firings", json={"date": DAY}).json()
    api.post(f"/runs/{again['run']}/cancel")
    assert (fire_and_follow_up(database).outcome, standing(database)) == ("cancelled", [])


def test_a_late_firing_does_not_replace_the_plan_that_is_being_driven(api, database):
    save(database, auto_approve=True)
    save(database, name="Morning", time="05:00", days_ahead=0, auto_approve=True)
    evening = fire_and_follow_up(database).run_id
    # The new plan leaves in the evening, so it is only the approved one that has begun.
    put(api, "/retailers/R", {"x": 90, "y": 0, "window": ["18:00", "19:00"]})
    late = fire_and_follow_up(database, "03-05 15:00")
    assert (late.outcome, late.reason, approved(api)[0][0]) == ("planned", "already_begun", evening)


@sqlite_only
@pytest.mark.parametrize(
    ("now", "zone", "reason"),
    [("05:59", "UTC", None), ("06:01", "UTC", "starts_in_past"), ("05:00", "Asia/Bangkok", "starts_in_past")],
)
def test_a_plan_whose_first_truck_should_have_left_is_not_approved(api, database, now, zone, reason):
    save(database, time="05:00", since="03-05 00:00", days_ahead=0, auto_approve=True)
    api.patch("/settings", json={"time_zone": zone}).raise_for_status()
    firing = fire_and_follow_up(database, f"03-05 {now}")
    assert (firing.reason, bool(approved(api))) == (reason, reason is None)
    assert reason is None or f"06:00 in {zone}" in firing.cause


@sqlite_only
def test_a_plan_whose_loading_should_have_begun_is_not_approved(api, database):
    save(database, time="05:00", since="03-05 00:00", days_ahead=0, auto_approve=True)
    put(api, "/hubs/A", {"x": 0, "y": 0, "loading_minutes": 30})
    tick(database, at("03-05 06:10"))
    with database.writing() as session:
        run = get_run(session, firings(database)[0].run_id)
        lifecycle.succeed(session, run.id, plan_of(run.input.read(), [trip("R", end="B")]))
    tick(database, at("03-05 06:10"))
    assert firings(database)[0].cause == "It was not approved, as its first truck should have begun at 06:00 in UTC."
