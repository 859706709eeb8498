"""Fires a schedule that is due: queues its run, or records why there can be none."""

import datetime as dt
import logging
from collections.abc import Callable, Sequence
from itertools import takewhile

from sqlalchemy import delete, exc, select
from sqlalchemy.orm import Session

from app.automation.schedules.models import AWAITS_RUN, FiringRow, Reason, ScheduleRow
from app.automation.schedules.schemas import Firing
from app.automation.schedules.service import get_schedule, schedule_name
from app.automation.schedules.timing import Occurrence, day_to_plan, is_too_late, next_occurrence, pending_occurrences
from app.core.audit.service import record
from app.core.database import Database
from app.core.errors import ConflictError
from app.core.outbox.service import publish
from app.data.clusters.names import scope_in_words
from app.data.forecasting.service import compute_forecasts
from app.data.plans.models import RunRow
from app.data.settings.service import get_settings
from app.problems.sites import NoHubError
from app.problems.snapshot import NoForecastError
from app.runs.planning.schemas import RunRequest
from app.runs.planning.submission import PreparedRun, prepare_request, queue_runs
from app.runs.weeks.schemas import WeekRequest
from app.runs.weeks.submission import prepare_week
from solvers import InputError

FIRINGS_KEPT = 200
DATABASE_OUTAGE = (exc.OperationalError, exc.InterfaceError, exc.TimeoutError)
"""These errors are temporary, so a firing that meets one stays due and is tried again."""

AddFiring = Callable[[Session], FiringRow | None]
"""A function that adds the firing to a transaction and returns it, or returns None if it is no longer to take place."""

logger = logging.getLogger(__name__)


class SampleDayError(InputError):
    """The user has a history to forecast from, but the day to plan holds the sample's orders."""


def fire_next(database: Database, schedule_id: str, now: dt.datetime) -> bool:
    """Fire the schedule's earliest due occurrence, or record it as missed. Return whether more may be due.

    If there is nothing to do, this only reads.
    """
    with database.reading() as session:
        schedule = session.get(ScheduleRow, schedule_id)
        occurrence = schedule and next_occurrence(schedule)
        if not schedule or not occurrence or occurrence.due_at > now or _awaits_approval(session, schedule):
            return False
        is_missed = is_too_late(occurrence, schedule, get_settings(session), now)
    if is_missed:
        with database.writing() as session:
            _record_missed(session, schedule_id, now)
        return True

    def add_firing(session: Session) -> FiringRow | None:
        current = session.get(ScheduleRow, schedule_id)
        if current is None or next_occurrence(current) != occurrence or _awaits_approval(session, current):
            return None
        return _add_for_occurrence(session, current, occurrence)

    return _fire(database, schedule, occurrence.date, add_firing) is not None


def run_now(database: Database, schedule_id: str, now: dt.datetime, date: dt.date | None = None) -> FiringRow:
    """Fire the schedule outside its timetable, even if it is disabled. Return the firing, which records any failure.

    Raises `ConflictError` while the run of an earlier such request has not ended, so that they cannot fill the queue.
    """
    with database.reading() as session:
        schedule = _free_for_run_now(session, schedule_id)
    day = date or day_to_plan(schedule, now)
    firing = _fire(database, schedule, day, lambda session: _add(session, _free_for_run_now(session, schedule_id), day))
    assert firing is not None
    return firing


def _fire(database: Database, schedule: ScheduleRow, date: dt.date, add_firing: AddFiring) -> FiringRow | None:
    """Queue the schedule's run for `date`, or record why that failed. Return the firing, or None if none was added.

    The firing commits together with the run or the failure, so a crash before that leaves it due.
    """
    try:
        if schedule.compute_forecasts:
            computed = compute_forecasts(database, date, schedule.days)
            if date in computed.sample_days:
                raise SampleDayError(
                    "The sample holds this day, so your forecasts are not computed. Remove the sample."
                )
        prepared = prepare_run(database, schedule, date, schedule.cluster)
        with database.writing() as session:
            if firing := add_firing(session):
                start_run(session, firing, prepared)
            return firing
    except DATABASE_OUTAGE:
        raise
    except InputError as error:
        reason, cause = _explain(error, schedule)
    except Exception:
        # Trying again every few seconds would fill the log, and tell no user that the plan is missing.
        logger.exception("The %s could not plan %s", schedule_name(schedule.name), date)
        reason, cause = "internal_error", "Something went wrong in the server. Its log has the details."
    with database.writing() as session:
        if firing := add_firing(session):
            firing.end("failed", reason, cause)
            _publish_failure(session, firing)
        return firing


def prepare_run(database: Database, schedule: ScheduleRow, date: dt.date, cluster: str | None) -> list[PreparedRun]:
    """Return the runs to queue, with the problem of the day or the week frozen under the schedule's options.

    Raises `InputError` if the day cannot be planned.
    """
    request = RunRequest.parse(schedule.options | {"date": date, "cluster": cluster})
    with database.reading() as session:
        # A cluster's firing may plan again after its schedule was changed to a week.
        if schedule.days == 1 or cluster:
            return prepare_request(session, request, schedule.actor)
        fields = request.model_dump(exclude={"cluster", "problem"}) | {"days": schedule.days}
        return prepare_week(session, WeekRequest.parse(fields), schedule.actor)


def start_run(session: Session, firing: FiringRow, prepared: Sequence[PreparedRun]) -> None:
    run = queue_runs(session, prepared)
    if run.is_week:
        firing.week_id, action, noun = run.id, "plan week", "week"
    else:
        firing.run_id, action, noun = run.id, "start run", "run"
    if firing.local_date:
        record(session, firing.schedule.actor, action, f"{noun} {run.id} for {firing.date}")


def _explain(error: InputError, schedule: ScheduleRow) -> tuple[Reason, str]:
    if isinstance(error, SampleDayError):
        return "sample_day", error.cause
    if isinstance(error, NoForecastError):
        otherwise = (
            "there is no history to compute a forecast from"
            if schedule.compute_forecasts
            else "the schedule computes no forecasts"
        )
        whom = scope_in_words(schedule.cluster) if schedule.cluster else "an active retailer"
        return "no_forecast", f"No order was supplied for {whom}, and {otherwise}."
    if isinstance(error, NoHubError):
        return "no_hub", "There is no active hub for the day's retailers."
    return "invalid_data", f"The stored data cannot be planned: {error}"


def _record_missed(session: Session, schedule_id: str, now: dt.datetime) -> None:
    """Record all occurrences that it is too late for as one missed firing, however long the outage was."""
    schedule, settings = session.get(ScheduleRow, schedule_id), get_settings(session)
    if schedule is None:
        return
    missed = list(takewhile(lambda each: is_too_late(each, schedule, settings, now), pending_occurrences(schedule)))
    if missed:
        firing = _add_for_occurrence(session, schedule, missed[-1])
        firing.end("missed", "day_over", _missed_cause(missed))
        _publish_failure(session, firing)


def _missed_cause(missed: Sequence[Occurrence]) -> str:
    if len(missed) == 1:
        return "Hubroute could not run until the working day was over."
    days = f"{len(missed):,} days from {missed[0].date} to {missed[-1].date}"
    return f"{days} were not planned: Hubroute could not run until they were over."


def _awaits_approval(session: Session, schedule: ScheduleRow) -> bool:
    """Return whether an auto-approving schedule must wait for a firing that is still planning.

    Days that are caught up take turns, and so do clusters: each must start from what the one before leaves.
    """
    comes_first = (FiringRow.schedule_id == schedule.id) & FiringRow.due_at.is_not(None)
    if schedule.cluster:
        comes_first |= FiringRow.cluster.is_not(None) & ScheduleRow.auto_approve & (ScheduleRow.id != schedule.id)
    waiting = select(FiringRow).join(ScheduleRow).where(FiringRow.outcome == "planning", comes_first)
    return schedule.auto_approve and bool(session.scalar(select(waiting.exists())))


def _free_for_run_now(session: Session, schedule_id: str) -> ScheduleRow:
    schedule = get_schedule(session, schedule_id)
    by_hand = select(FiringRow.date).filter_by(schedule_id=schedule_id, due_at=None).join(RunRow, AWAITS_RUN)
    if date := session.scalar(by_hand.where(RunRow.finished_at.is_(None))):
        raise ConflictError(
            f"is still planning {date}; wait for that run or cancel it", record=schedule_name(schedule.name)
        )
    return schedule


def _add_for_occurrence(session: Session, schedule: ScheduleRow, occurrence: Occurrence) -> FiringRow:
    firing = _add(session, schedule, occurrence.date)
    firing.due_at = occurrence.due_at
    firing.local_date = schedule.last_local_date = occurrence.local_date
    return firing


def _add(session: Session, schedule: ScheduleRow, date: dt.date) -> FiringRow:
    newest_first = select(FiringRow.id).filter_by(schedule_id=schedule.id).order_by(FiringRow.id.desc())
    old = FiringRow.id.in_(newest_first.offset(FIRINGS_KEPT - 1))
    session.execute(delete(FiringRow).where(old, FiringRow.outcome != "planning"))
    firing = FiringRow(schedule=schedule, date=date, cluster=schedule.cluster, outcome="planning")
    session.add(firing)
    return firing


def _publish_failure(session: Session, firing: FiringRow) -> None:
    """Log a firing that made no run, and publish `schedule.failed`. No run's event will tell a waiting ERP."""
    session.flush()
    schedule = firing.schedule
    logger.warning("The %s did not plan %s: %s", schedule_name(schedule.name), firing.date, firing.cause)
    data = Firing.model_validate(firing).model_dump(mode="json", exclude={"run", "week"})
    links = {"api": f"/api/v1/schedules/{schedule.id}", "page": f"/schedules/{schedule.id}"}
    publish(session, "schedule.failed", {"schedule": schedule.id, "name": schedule.name, **data, "links": links})
