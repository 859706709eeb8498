from app.automation.webhooks.messages import BookingEvent
from tests.support.databases import sqlite_only
from tests.support.receiver import dispatcher_for, store_webhook
from tests.support.short_days import DAYS
from tests.support.transfers import book, load, set_today, store_counted_network


@sqlite_only
def test_each_change_to_a_booking_is_told_once_and_a_refusal_never(api, database, receiver, monkeypatch):
    set_today(monkeypatch, 0)
    store_counted_network(api, database)
    events = [f"transfer.{what}" for what in ("booked", "changed", "arrived", "cancelled")]
    webhook = store_webhook(database, receiver.url, events=events)
    assert api.post("/transfers", json=[load("rail", 0, 1), load("road", 2, 30)]).is_error
    book(api, load("rail", 0, 10), load("road", 2, 30))
    for today, path, body in [(0, "1/arrival", {"arrives_on": DAYS[3]}), (1, "2/cancel", None), (3, "1/arrival", None)]:
        set_today(monkeypatch, today)
        for _ in range(2):
            api.post(f"/transfers/{path}", json=body).raise_for_status()

    dispatcher_for(database).drain(webhook.id)
    told = [BookingEvent.model_validate(message.verified(webhook.secret)) for message in receiver.messages]
    assert [(each.type, each.data.transfer.id, each.data.transfer.state, len(each.data.warnings)) for each in told] == [
        ("transfer.booked", 1, "on_the_way", 0),
        ("transfer.booked", 2, "booked", 0),
        ("transfer.changed", 1, "on_the_way", 1),
        ("transfer.cancelled", 2, "cancelled", 0),
        ("transfer.arrived", 1, "arrived", 0),
    ]
    last = told[-1].data
    assert api.get(last.links.api.removeprefix("/api/v1")).json() == last.transfer.model_dump(mode="json")
