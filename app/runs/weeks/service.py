"""Reading, cancelling and deleting weeks. A week goes through the queue as a run, under the same id."""

import datetime as dt
from collections.abc import Sequence

from sqlalchemy import Select, delete, select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, NotFoundError
from app.core.lru_cache import LruCache
from app.core.paging import fetch_page
from app.data.plans.inputs import delete_unused_matrices
from app.data.plans.models import RunRow
from app.data.sample.service import loaded_sample
from app.data.weeks.models import WeekRow
from app.data.weeks.schemas import FrozenSupplier
from app.runs.planning.service import cancel
from app.runs.weeks.advice import advice_of, is_outdated, known_bookings
from app.runs.weeks.schemas import Outcome, WeekDay, WeekFilter, WeekRun, WeekSummary
from solvers import Week, quoted

_frozen: LruCache[Week] = LruCache(2)


def week_name(id: str) -> str:
    return f"week {quoted(id)}"


def get_week(session: Session, id: str) -> WeekRow:
    week = session.get(WeekRow, id)
    if week is None:
        raise NotFoundError(week_name(id))
    return week


def list_weeks(session: Session, wanted: WeekFilter) -> tuple[Sequence[WeekRow], int]:
    """Return a page of weeks, newest first, and the number on all pages."""
    query = _newest_first().where(*wanted.on(WeekRow.date))
    return fetch_page(
        session, query.where(WeekRow.run.has(RunRow.status.in_(wanted.status))) if wanted.status else query, wanted
    )


def latest_week(session: Session, date: dt.date, *, with_plan: bool = False) -> WeekRow | None:
    """Return the newest week that lasts until `date` or longer and was not cancelled, or the newest that has a plan.

    A week of a sample that has since been removed says nothing about the user's own days.
    """
    status = RunRow.status == "succeeded" if with_plan else RunRow.status != "cancelled"
    query = _newest_first().where(WeekRow.last_date >= date, WeekRow.run.has(status)).limit(1)
    week = session.scalar(query)
    if week and week.run.is_sample and loaded_sample(session) is None:
        return session.scalar(query.where(WeekRow.run.has(~RunRow.is_sample)))
    return week


def frozen_week(week: WeekRow) -> Week:
    """Return the week's input. Until its distances are settled, its matrices can still change."""
    read = week.run.input.read_week
    return read() if week.run.distances is None else _frozen.get(week.id, read)


def suppliers_of(week: WeekRow) -> list[FrozenSupplier]:
    return [FrozenSupplier.model_validate(fields) for fields in week.suppliers]


def summarise_week(week: WeekRow) -> WeekSummary:
    own = {name: getattr(week, name) for name in ("date", "last_date", "plan_status", "totals")}
    of_run = {name: getattr(week.run, name) for name in WeekSummary.model_fields.keys() - own.keys()}
    return WeekSummary.model_validate(of_run | own)


def describe_week(session: Session, week: WeekRow) -> WeekRun:
    outcome = Outcome.model_validate_json(week.outcome) if week.outcome else None
    return WeekRun(
        **dict(summarise_week(week)),
        days=[WeekDay.model_validate(day) for day in week.days],
        plan=outcome.plan if outcome else None,
        from_nearest_hubs=outcome.from_nearest_hubs if outcome else None,
        without_rail=outcome.without_rail if outcome else None,
        advice=advice_of(session, week),
        known_bookings=known_bookings(week),
        is_outdated=is_outdated(session, week),
    )


def require_stored_plan(week: WeekRow) -> dt.date:
    """Return the week's first date. Raises `ConflictError` unless it has a plan, and one of the stored data."""
    if week.date is None:
        raise ConflictError("is an inline week, which has no dates and no stored stock", record=week_name(week.id))
    if week.run.status != "succeeded":
        raise ConflictError(f"has no plan: its status is {week.run.status}", record=week_name(week.id))
    return week.date


def cancel_week(session: Session, id: str, *, keep_best: bool = False) -> WeekRow:
    """Cancel a week at once or, with `keep_best`, ask its worker to end with the best plan so far.

    Raises `ConflictError` if it has ended in another way.
    """
    week = get_week(session, id)
    cancel(week.run, week_name(id), keep_best=keep_best)
    return week


def delete_week(session: Session, id: str) -> None:
    """Delete a week. What was booked from it stays, and so do the runs that its days were opened as.

    Raises `ConflictError` if it has not ended.
    """
    if not get_week(session, id).run.is_finished:
        raise ConflictError("has not ended. Cancel it first.", record=week_name(id))
    session.execute(delete(RunRow).where(RunRow.id == id))
    delete_unused_matrices(session)


def _newest_first() -> Select[WeekRow]:
    # With a join, SQLite would read all runs in their order to find the few that are weeks.
    created_at = select(RunRow.created_at).where(RunRow.id == WeekRow.id).scalar_subquery()
    return select(WeekRow).order_by(created_at.desc(), WeekRow.id)
