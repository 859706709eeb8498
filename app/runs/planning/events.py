"""The events of runs, and what every event says about its run."""

from typing import Any

from sqlalchemy.orm import Session, object_session

from app.core.outbox.models import EventType
from app.core.outbox.service import publish
from app.data.approvals.models import ApprovalRow
from app.data.plans.models import PlanRow, RunRow, RunStatus
from app.data.weeks.models import WeekRow
from app.runs.planning.messages import EventPlan, RunEventData, WeekEventData

_ENDINGS: dict[RunStatus, EventType] = {
    "succeeded": "run.succeeded",
    "failed": "run.failed",
    "cancelled": "run.cancelled",
}


def run_ended(run: RunRow) -> None:
    if run.is_week:
        _week_ended(session_of(run).get_one(WeekRow, run.id))
        return
    data = RunEventData(**about_run(run, run.latest_plan), name=run.name, status=run.status, error=run.error)
    publish(session_of(run), _ENDINGS[run.status], data)


def _week_ended(week: WeekRow) -> None:
    run = week.run
    if run.status == "cancelled":
        return
    data = WeekEventData.model_validate(
        {"week": week.id, "date": week.date, "days": len(week.days), "error": run.error}
        | {"is_sample": run.is_sample, "currency": run.currency, "unit": run.unit}
        | {"plan_status": week.plan_status, "totals": week.totals, "transfers": len(week.transfers)}
        | {"links": {"api": f"/api/v1/weeks/{week.id}", "page": f"/weeks/{week.id}"}}
    )
    publish(session_of(run), "week.planned" if run.status == "succeeded" else "week.failed", data)


def about_run(run: RunRow, plan: PlanRow | None) -> dict[str, Any]:
    labels = {"date": run.date, "is_sample": run.is_sample, "currency": run.currency, "unit": run.unit}
    links = {"api": f"/api/v1/runs/{run.id}", "page": f"/runs/{run.id}"}
    return {"run": run.id, "cluster": run.cluster, "plan": plan and EventPlan.of(plan), "links": links} | labels


def session_of(row: RunRow | ApprovalRow) -> Session:
    session = object_session(row)
    assert session is not None
    return session
