import os
import re
import subprocess
import sys

import httpx
import pytest

from app.automation.webhooks import service
from app.automation.webhooks.messages import ApprovalEvent, RunEvent
from app.automation.webhooks.schemas import WebhookChange
from app.runs.planning import lifecycle
from tests.support.clusters import approve, plan, store_clusters
from tests.support.databases import sqlite_only
from tests.support.planning import DAY, carry_out, line_problem, store_line_network, submit
from tests.support.receiver import dispatcher_for, log_of, store_webhook
from tests.support.tools import ROOT
from tests.support.workdays import laid, store_fleet


def test_every_ending_and_approval_reaches_those_who_chose_it(api, database, receiver):
    everything = store_webhook(database, receiver.url)
    choosy = store_webhook(database, receiver.url, events=["run.failed"])
    disabled = store_webhook(database, receiver.url, enabled=False)
    store_line_network(api)
    run = carry_out(database, submit(api, {"date": DAY}))
    failing, dropped = (submit(api, {"problem": line_problem()}) for _ in range(2))
    with database.writing() as session:
        lifecycle.fail(session, failing, "Out of memory.")
    for method, path in [("POST", f"{dropped}/cancel"), ("PUT", f"{run}/approval"), ("DELETE", f"{run}/approval")]:
        for _ in range(2):
            api.request(method, f"/runs/{path}").raise_for_status()

    dispatcher_for(database, public_url="https://plans.example").drain(everything.id)
    events = [message.verified(everything.secret) for message in receiver.messages]
    assert [(event["type"], event["data"]["run"]) for event in events] == [
        ("run.succeeded", run),
        ("run.failed", failing),
        ("run.cancelled", dropped),
        ("plan.approved", run),
        ("approval.withdrawn", run),
    ]
    succeeded, failed = (RunEvent.model_validate(event).data for event in events[:2])
    approved = ApprovalEvent.model_validate(events[3]).data
    assert (str(succeeded.date), succeeded.plan.distance_km, succeeded.plan.cost) == (DAY, 100, 200)
    assert (failed.date, failed.plan, failed.error) == (None, None, "Out of memory.")
    assert (approved.plan, approved.cluster, "erp" in approved.approved_by) == (succeeded.plan, None, True)
    assert approved.links.api == f"https://plans.example/api/v1/runs/{run}"
    assert [delivery.payload["data"]["links"]["page"] for delivery in log_of(database, choosy)] == [f"/runs/{failing}"]
    assert log_of(database, disabled) == []


@sqlite_only
def test_an_event_counts_the_plans_trips_vehicles_and_hours(api, database, receiver):
    webhook = store_webhook(database, receiver.url)
    store_fleet(api)
    laid(api, database)
    plan = log_of(database, webhook)[0].payload["data"]["plan"]
    assert (plan["routes"], plan["vehicles"], round(plan["duty_hours"] * 60), plan["time_cost"]) == (2, 1, 200, 40)


def test_a_change_that_is_rolled_back_leaves_no_event(api, database, receiver):
    webhook, run = store_webhook(database, receiver.url), submit(api, {"problem": line_problem()})
    with pytest.raises(InterruptedError), database.writing() as session:
        lifecycle.fail(session, run, "Out of memory.")
        session.flush()
        raise InterruptedError
    assert log_of(database, webhook) == []


@sqlite_only
def test_the_receiver_in_the_docs_takes_a_signed_message_once_and_no_other(api, database, receiver):
    (script,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "webhooks.md").read_text("utf-8"), re.DOTALL)
    webhook = store_webhook(database, receiver.url)
    environment = os.environ | {"WEBHOOK_SECRET": webhook.secret, "PORT": "0"}
    with subprocess.Popen(
        [sys.executable, "-uc", script], env=environment, stdout=subprocess.PIPE, text=True
    ) as theirs:
        try:
            url = f"http://127.0.0.1:{int(theirs.stdout.readline().split()[-1])}/"
            with database.writing() as session:
                service.change_webhook(session, webhook.id, WebhookChange(url=url), allow_private=True)
            run = submit(api, {"problem": line_problem()})
            api.post(f"/runs/{run}/cancel")
            dispatcher_for(database).drain(webhook.id)
            delivery = log_of(database, webhook)[0]
            with database.writing() as session:
                service.send_again(session, webhook.id, delivery.id)
            dispatcher_for(database).drain(webhook.id)
            assert httpx.post(url, json=delivery.payload, trust_env=False).status_code == 401
        finally:
            theirs.kill()
        assert theirs.stdout.read() == f"run.cancelled {run}\n"
    assert [attempt.http_status for attempt in log_of(database, webhook)[0].attempts] == [204, 204]


@sqlite_only
def test_a_cluster_that_gives_way_to_the_whole_network_is_announced_as_withdrawn(api, database, receiver):
    webhook = store_webhook(database, receiver.url)
    store_clusters(api)
    for cluster in ("North", None):
        approve(api, plan(api, database, cluster), accept_overlapping=True).raise_for_status()
    dispatcher_for(database).drain(webhook.id)
    events = [message.verified(webhook.secret) for message in receiver.messages]
    assert [(event["type"], event["data"]["cluster"]) for event in events] == [
        ("run.succeeded", "North"),
        ("plan.approved", "North"),
        ("run.succeeded", None),
        ("approval.withdrawn", "North"),
        ("plan.approved", None),
    ]
