import datetime as dt

import pytest

from app.automation.retention.pruning import prune
from app.automation.webhooks.messages import WeekEvent
from app.core.dates import now
from app.data.transfers.models import TransferRow
from app.runs.planning.service import get_run
from tests.support import clusters, product_day
from tests.support.databases import sqlite_only
from tests.support.osrm import crossing
from tests.support.planning import DAY, fault, long_run, put
from tests.support.receiver import log_of, store_webhook
from tests.support.servers import wait_for, working
from tests.support.weeks import DAYS, RAIL, plan_week, set_today, store_rail_network, submit_week

EVENTS = ["run.succeeded", "run.failed", "run.cancelled", "week.planned", "week.failed"]
INLINE = {
    "hubs": [{"id": "H", "x": 0, "y": 0, "stock": 0, "storage": 10}],
    "retailers": [{"id": "R", "x": 1, "y": 0}],
    "trucks": [{"id": "T", "capacity": 10}],
    "lanes": [{"id": "L", "to": "H", "capacity": 10, "cost": 1}],
    "days": [{}, {"orders": [{"retailer": "R", "delivery": 4}]}],
}


def planned(api, database, **request):
    return plan_week(api, database, compared=False, **request)


def ended(api, id):
    return api.get(f"/weeks/{id}", params={"wait": 60}).json()


def accept(api, id, **request):
    return api.post(f"/weeks/{id}/accept", json=request)


def open_day(api, id, number):
    return api.put(f"/weeks/{id}/days/{number}/run").raise_for_status().json()


def approve(api, run):
    return api.put(f"/runs/{run['id']}/approval")


def count_bookings(database):
    with database.reading() as session:
        return session.query(TransferRow).count()


@sqlite_only
def test_a_worker_plans_a_week_of_which_the_routes_and_events_of_runs_know_nothing(api, pages, database, worker):
    store_rail_network(api)
    webhook = store_webhook(database, "http://127.0.0.1:9/unused", events=EVENTS)
    week = ended(api, submit_week(api))
    assert (week["status"], week["last_date"], week["totals"]["delivered"]) == ("succeeded", DAYS[2], 24)
    assert week["totals"]["cost"] < week["without_rail"]["cost"]
    (advice,) = week["advice"]
    shown = [advice[name] for name in ("from_name", "to_name", "quantity", "leaves_on", "arrives_on", "booking")]
    assert shown == ["Farm", "Beta", 16, DAY, DAYS[1], None]

    overflowing = INLINE | {"days": [{"supply": [{"hub": "H", "quantity": 11}]}]}
    failed = ended(api, submit_week(api, date=None, days=None, week=overflowing))
    assert (failed["status"], "'H'" in failed["error"]) == ("failed", True)
    events = [WeekEvent.model_validate(each.payload) for each in log_of(database, webhook)]
    assert [(event.type, event.data.transfers) for event in events] == [("week.failed", 0), ("week.planned", 1)]
    assert [each["id"] for each in api.get("/weeks", params={"status": "succeeded"}).json()["items"]] == [week["id"]]
    assert api.get("/runs").json()["total"] == 0
    assert week["id"] not in pages.get("/runs").text
    assert {api.request(method, f"/runs/{week['id']}").status_code for method in ("GET", "DELETE")} == {404}


@sqlite_only
def test_a_week_can_be_stopped_with_its_best_plan(api, worker):
    request = long_run() | {"iterations": None}
    problem = request.pop("problem")
    orders = [{"retailer": shop["id"], "delivery": shop.pop("delivery")} for shop in problem["retailers"]]
    id = submit_week(api, date=None, days=None, week=problem | {"days": [{"orders": orders}] * 2}, **request)
    wait_for(lambda: api.get(f"/weeks/{id}").json()["status"] == "running")
    assert fault(api.delete(f"/weeks/{id}"), 409) == (f"week '{id}'", None)
    api.post(f"/weeks/{id}/cancel", json={"keep_best": True}).raise_for_status()
    assert ended(api, id)["totals"]["delivered"] == 800
    assert "inline" in accept(api, id).json()["detail"]


@sqlite_only
def test_a_week_is_queued_once_for_a_key_and_within_the_limits(app, api):
    store_rail_network(api)
    app.state.config = app.state.config.model_copy(update={"max_queued_runs": 1})
    first, again = (api.post("/weeks", json={"date": DAY}, headers={"Idempotency-Key": "k"}) for _ in range(2))
    id = first.json()["id"]
    assert (again.json()["id"], first.headers["Location"], len(first.json()["days"])) == (id, f"/api/v1/weeks/{id}", 7)
    as_run = api.post("/runs", json={"date": DAY}, headers={"Idempotency-Key": "k"})
    assert fault(as_run, 409) == (f"week '{id}'", "Idempotency-Key")
    assert api.post("/weeks", json={"date": DAY}).status_code == 429
    assert "its status is queued" in accept(api, id).json()["detail"]
    assert api.post(f"/weeks/{id}/cancel").json()["status"] == "cancelled"


@sqlite_only
@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"days": 15}, "days"),
        ({"date": "2200-12-30"}, "days"),
        ({"date": DAY}, "date"),
        ({"week": INLINE, "days": 2}, "days"),
        ({"week": INLINE | {"lanes": [INLINE["lanes"][0] | {"from": "H"}]}}, "to"),
        ({"week": INLINE, "time_limit": 86_400}, "time_limit"),
    ],
)
def test_a_week_that_cannot_be_planned_names_the_field(api, body, field):
    assert fault(api.post("/weeks", json=body))[1] == field


def test_a_day_that_needs_an_order_is_approved_once_that_is_booked(api, pages, database):
    store_rail_network(api)
    id = planned(api, database)
    monday, tuesday = open_day(api, id, 0), open_day(api, id, 1)
    assert open_day(api, id, 0)["id"] == monday["id"]
    assert [day["run"] for day in api.get(f"/weeks/{id}").json()["days"]] == [monday["id"], tuesday["id"], None]
    assert (tuesday["date"], tuesday["status"]) == (DAYS[1], "succeeded")
    assert [hub["stock"] for hub in api.get(f"/runs/{tuesday['id']}/problem").json()["hubs"]] == [22, 16]
    assert "the plan for the week from Mon 5 Mar" in pages.get(f"/runs/{tuesday['id']}").text

    approve(api, monday).raise_for_status()
    refusal = approve(api, tuesday).json()["detail"]
    assert "not booked: 16\xa0t for Beta leaving on Mon 5 Mar. Accept that advice first." in refusal
    first, again = accept(api, id).json(), accept(api, id, transfers=[0, 0]).json()
    assert (first, first[0]["booking"]["quantity"], count_bookings(database)) == (again, 16, 1)
    approve(api, tuesday).raise_for_status()
    assert not api.get(f"/weeks/{id}").json()["is_outdated"]

    # Planning again keeps what is booked and approved, so there is nothing more to order.
    later = api.get(f"/weeks/{planned(api, database, date=DAYS[1])}").json()
    assert (later["advice"], later["totals"]["delivered"], later["totals"]["distance_km"]) == ([], 8, 20)
    assert [api.put(f"/weeks/{later['id']}/days/{day}/run").status_code for day in range(4)] == [409, 200, 409, 404]

    assert api.delete(f"/weeks/{id}").status_code == 204
    assert [each["id"] for each in api.get("/weeks").json()["items"]] == [later["id"]]
    assert (len(api.get("/approvals").json()["items"]), count_bookings(database)) == (2, 1)


@sqlite_only
def test_advice_is_not_booked_from_two_plans_or_after_its_day(api, database, monkeypatch):
    store_rail_network(api)
    older, newer = planned(api, database), planned(api, database)
    assert fault(accept(api, newer, transfers=[1]))[1] == "transfers"
    accept(api, newer).raise_for_status()
    assert api.get(f"/weeks/{older}").json()["is_outdated"]
    assert fault(accept(api, older), 409)[1] == "accept_outdated"

    set_today(monkeypatch, DAYS[1])
    assert "should have left on Mon 5 Mar" in accept(api, older, accept_outdated=True).json()["detail"]
    assert (accept(api, newer).status_code, count_bookings(database)) == (200, 1)
    set_today(monkeypatch, DAY)
    assert (accept(api, older, accept_outdated=True).status_code, count_bookings(database)) == (200, 2)


@sqlite_only
def test_a_week_with_products_books_items_and_its_days_can_be_approved(api, database):
    product_day.store_products(api)
    put(api, "/lanes/L", RAIL | {"supplier": None, "to": "A"})
    product_day.order(api, DAYS[1])
    id = planned(api, database, days=2)
    assert [each["booking"]["quantities"] for each in accept(api, id).json()] == [{"fruit": 1}]
    run = open_day(api, id, 1)
    assert api.get(f"/runs/{run['id']}/problem").json()["hubs"][0]["stocks"]["fruit"] == 6
    approve(api, run).raise_for_status()


@sqlite_only
def test_a_day_without_an_approved_clusters_orders_cannot_take_the_place_of_its_plan(api, database):
    clusters.store_clusters(api)
    clusters.approve(api, clusters.plan(api, database, "North")).raise_for_status()
    run = open_day(api, planned(api, database, days=1), 0)
    refusal = clusters.approve(api, f"/runs/{run['id']}", accept_overlapping=True)
    assert "It leaves out the cluster" in refusal.json()["detail"]


@sqlite_only
def test_each_day_of_a_week_follows_the_roads(api, config, database, road_server):
    put(api, "/hubs/H", crossing(3, 4))
    put(api, "/trucks/T", {"capacity": 1, "count": 2})
    for date, shops in zip(DAYS, (["R1", "R2"], ["R3"]), strict=False):
        for shop in shops:
            put(api, f"/retailers/{shop}", crossing(int(shop[1]), 1))
        put(api, f"/forecasts/{date}", [{"retailer": shop, "delivery": 1} for shop in shops])
    with working(database, config.model_copy(update={"osrm_url": road_server.url})):
        week = ended(api, submit_week(api, days=2))
    run = open_day(api, week["id"], 1)
    assert (week["distances"]["source"], run["distances"]["source"]) == ("road", "road")
    with database.reading() as session:
        ((outward, _),) = get_run(session, run["id"]).plans[0].road_legs
    assert outward[-1] == pytest.approx([30.03, 1.01])


@sqlite_only
def test_retention_keeps_a_week_until_its_last_day_is_old(api, admin_api, database):
    store_rail_network(api)
    planned(api, database)
    admin_api.patch("/retention", json={"run_days": 1}).raise_for_status()
    for day, left in ((3, 1), (4, 0)):
        prune(database, dt.datetime.combine(dt.date.fromisoformat(DAYS[day]), now().timetz()))
        assert api.get("/weeks").json()["total"] == left
