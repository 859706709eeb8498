"""Deletes records that are past their retention period, in small batches so that no other writer waits for long."""

import datetime as dt
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sqlalchemy import Select, delete, exists, select
from sqlalchemy.orm import InstrumentedAttribute, Session, aliased

from app.automation.retention.service import get_retention
from app.core.audit.models import AuditRow
from app.core.audit.service import record
from app.core.database import Database
from app.core.outbox.models import DeliveryRow
from app.data.approvals.models import IS_APPROVED
from app.data.plans.models import PlanRow, RunRow
from app.data.weeks.models import WeekRow
from app.dispatch.run_removal import delete_run
from app.runs.planning.queue import delete_finished_jobs
from app.runs.weeks.service import delete_week

ACTOR = "retention"
RUNS_AT_ONCE, ROWS_AT_ONCE = 20, 2_000


def prune(database: Database, now: dt.datetime) -> None:
    """Delete what the retention setting no longer keeps. If nothing has expired, this only reads."""
    with database.reading() as session:
        retention = get_retention(session)

    def cutoff(days: int) -> dt.datetime:
        return now - dt.timedelta(days=days)

    settled = select(DeliveryRow.id).where(DeliveryRow.status != "pending")
    expired_deliveries = settled.where(DeliveryRow.created_at < cutoff(retention.delivery_days))
    _in_batches(database, expired_deliveries.limit(ROWS_AT_ONCE), partial(_delete_rows, DeliveryRow.id))
    deleted = {}
    if retention.run_days:
        deleted["runs"] = _in_batches(
            database, _expired_runs(cutoff(retention.run_days)).limit(RUNS_AT_ONCE), _delete_runs
        )
        deleted["weeks"] = _in_batches(
            database, _expired_weeks(cutoff(retention.run_days)).limit(RUNS_AT_ONCE), _delete_weeks
        )
        delete_finished_jobs(database.url, before=cutoff(retention.run_days))
    if retention.audit_days:
        entries = select(AuditRow.id).where(AuditRow.at < cutoff(retention.audit_days)).limit(ROWS_AT_ONCE)
        deleted["audit entries"] = _in_batches(database, entries, partial(_delete_rows, AuditRow.id))
    if detail := "; ".join(f"{kind}: {count:,} deleted" for kind, count in deleted.items() if count):
        with database.writing() as session:
            record(session, ACTOR, "prune", "retention", detail)


def _expired_runs(cutoff: dt.datetime) -> Select[str]:
    """Return a query for the ids of the unapproved runs that are older than `cutoff`.

    A run's age counts from its end, its last edit or the day that it plans, whichever is latest. A run stays while a
    what-if, comparison or sweep of it does, as those cannot be read without it.
    """
    derived = aliased(RunRow)
    return select(RunRow.id).where(
        ~RunRow.is_week,
        RunRow.finished_at < cutoff,
        RunRow.date.is_(None) | (RunRow.date < cutoff.date()),
        ~IS_APPROVED,
        ~exists().where(PlanRow.run_id == RunRow.id, PlanRow.created_at >= cutoff),
        ~exists().where(derived.parent == RunRow.id, (derived.purpose != "replan") | derived.finished_at.is_(None)),
    )


def _expired_weeks(cutoff: dt.datetime) -> Select[str]:
    """Return a query for the ids of the weeks whose planning and whose last day are both older than `cutoff`."""
    is_over = WeekRow.last_date.is_(None) | (WeekRow.last_date < cutoff.date())
    return select(WeekRow.id).join(RunRow).where(RunRow.finished_at < cutoff, is_over)


def _in_batches(database: Database, expired: Select[Any], remove: Callable[[Session, Sequence[Any]], None]) -> int:
    """Call `remove` on the ids that `expired` finds until none is left, and return how many there were."""
    count = 0
    while True:
        with database.reading() as session:
            if session.scalar(expired) is None:
                return count
        # Read again in the writer's turn: a run may have been approved meanwhile.
        with database.writing() as session:
            ids = session.scalars(expired).all()
            remove(session, ids)
        count += len(ids)


def _delete_runs(session: Session, ids: Sequence[str]) -> None:
    for id in ids:
        delete_run(session, id)


def _delete_weeks(session: Session, ids: Sequence[str]) -> None:
    for id in ids:
        delete_week(session, id)


def _delete_rows(key: InstrumentedAttribute[Any], session: Session, ids: Sequence[Any]) -> None:
    session.execute(delete(key.class_).where(key.in_(ids)))
