"""Gives a firing its outcome once its run has ended, and approves the plan if the schedule asks for that."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence

from sqlalchemy import or_, select, update
from sqlalchemy.orm import Session

from app.automation.schedules.firing import prepare_run, start_run
from app.automation.schedules.models import AWAITS_RUN, FiringRow, Reason, ScheduleRow
from app.automation.schedules.timing import is_over, past_start
from app.core.audit.service import record
from app.core.database import Database
from app.core.errors import ConflictError
from app.core.formats import counted, quantity
from app.data.approvals.models import ApprovalRow
from app.data.clusters.names import scope_in_words
from app.data.plans.models import PlanRow, RunRow
from app.data.plans.workdays import start_minute
from app.data.roads.legs import listed
from app.data.settings.service import get_settings
from app.data.weeks.models import WeekRow
from app.dispatch.approvals.closures import closed_retailers
from app.dispatch.approvals.service import approval_on, approve, overlapping_approvals
from app.problems.evaluator_cache import preload_evaluator
from app.runs.weeks.day_runs import open_day
from solvers import InputError, Plan


def ready_for_follow_up(session: Session) -> Sequence[int]:
    """Return the ids of the firings without an outcome whose runs have ended or been deleted.

    The earliest day comes first, because stock passes from day to day.
    """
    ended = or_(RunRow.finished_at.is_not(None), RunRow.id.is_(None))
    query = select(FiringRow.id).outerjoin(RunRow, AWAITS_RUN).where(FiringRow.outcome == "planning", ended)
    return session.scalars(query.order_by(FiringRow.date, FiringRow.id)).all()


def follow_up(database: Database, firing_id: int, now: dt.datetime) -> None:
    """Give the firing its outcome, unless another process already has.

    Only the solver's plan counts, as a hand edit is for its author to approve.
    """
    _take_first_day(database, firing_id)
    with database.reading() as session:
        to_approve = select(FiringRow.run_id).filter_by(id=firing_id).join(ScheduleRow).where(ScheduleRow.auto_approve)
        run_id = session.scalar(to_approve)
    preload_evaluator(database, run_id)
    with database.writing() as session:
        firing = session.get(FiringRow, firing_id)
        if firing is None or firing.outcome != "planning" or _is_waiting(firing):
            return
        refusal = _end(session, firing, now)
        if firing.week and firing.week.plan_status == "partial" and firing.outcome in ("planned", "approved"):
            firing.cause = f"{firing.cause or ''} A later day of the week cannot be served in full.".strip()
        schedule = firing.schedule
    if refusal:
        _plan_again(database, firing, schedule, refusal)


def _take_first_day(database: Database, firing_id: int) -> None:
    """Make the first day of a firing's week its run, if that day has a plan that could be approved."""
    with database.reading() as session:
        firing = session.get(FiringRow, firing_id)
        if not (firing and firing.outcome == "planning" and (week := firing.week) and _lacks_first_day(firing)):
            return
        actor = firing.schedule.actor
    run_id = open_day(database, week.id, 0, actor)
    with database.writing() as session:
        session.execute(update(FiringRow).filter_by(id=firing_id, outcome="planning").values(run_id=run_id))


def _lacks_first_day(firing: FiringRow) -> bool:
    week = firing.week
    if firing.run_id or week is None or week.run.status != "succeeded":
        return False
    return week.days[0].basis not in ("approved", "none") and not week.days[0].approved_clusters


def _is_waiting(firing: FiringRow) -> bool:
    run = firing.run or (firing.week.run if firing.week else None)
    return run is not None and (not run.is_finished or _lacks_first_day(firing))


def _end_without_day(firing: FiringRow, week: WeekRow) -> None:
    """End a firing whose week gave it no run."""
    if week.run.status == "cancelled":
        firing.end("cancelled")
    elif week.run.status == "failed":
        firing.end("failed", "run_failed", f"The week could not be planned. {week.run.error}")
    elif week.days[0].basis == "none":
        firing.end("planned", None, "Its first day has no orders.")
    else:
        firing.end("planned", "already_approved", "What is approved for its first day stays in place.")


def _end(session: Session, firing: FiringRow, now: dt.datetime) -> str | None:
    """End the firing and return None, or return why approval was refused if planning again may overcome that."""
    run = firing.run
    if run is None and firing.week:
        _end_without_day(firing, firing.week)
    elif run is None or run.status == "cancelled":
        firing.end("cancelled")
    elif not run.plans:
        firing.end("failed", "run_failed", f"The run failed. {run.error}")
    elif run.plans[0].status == "partial":
        plan = run.plans[0].read()
        firing.end("partial" if plan.routes else "failed", *_why_unserved(plan, run.unit))
    elif firing.schedule.auto_approve:
        return _approve(session, firing, run, now)
    else:
        firing.end("planned")
    return None


def _approve(session: Session, firing: FiringRow, run: RunRow, now: dt.datetime) -> str | None:
    earlier, actor = approval_on(session, firing.date, run.cluster), firing.schedule.actor
    settings = get_settings(session)

    def start_of(version: PlanRow) -> str | None:
        return past_start(firing.date, version.read(), firing.schedule, settings, now)

    if earlier and earlier.plan.run_id == run.id:
        firing.end("approved")
    elif earlier and not _may_replace_approval(session, earlier, firing):
        firing.end("planned", "already_approved", f"The plan that {earlier.approved_by} approved stays in place.")
    elif overlapping := overlapping_approvals(session, run):
        plan = f"The plan that {overlapping[0].approved_by} approved for {scope_in_words(overlapping[0].cluster)}"
        firing.end("planned", "already_approved", f"{plan} stays in place.")
    elif is_over(firing.date, firing.schedule, settings, now):
        firing.end("planned", "day_over", "It was not approved, as the day was already over.")
    elif earlier and (start := start_of(earlier.plan)):
        firing.end("planned", "already_begun", f"The approved plan stays in place, as it began at {start}.")
    elif start := start_of(run.plans[0]):
        is_loaded = any(start_minute(route) < route.departure_minute for route in run.plans[0].read().routes)
        cause = f"It was not approved, as its first truck should have {'begun' if is_loaded else 'left'} at {start}."
        firing.end("planned", "starts_in_past", cause)
    elif closed := closed_retailers(session, run, run.plans[0]):
        names = listed([shop.name or shop.id for shop in closed])
        firing.end("planned", "retailer_closed", f"It was not approved, as the calendar has {names} closed that day.")
    else:
        try:
            firing.approved_at = approve(session, run.id, actor, version=1).approved_at
        except ConflictError as error:
            refusal = f"The plan {error.cause}"
            if _was_overtaken(session, run):
                return refusal
            firing.end("failed", "approval_refused", refusal)
        else:
            firing.end("approved")
            record(session, actor, "approve plan", f"run {run.id} for {firing.date}", "Everyone is served.")
    return None


def _was_overtaken(session: Session, run: RunRow) -> bool:
    """Return whether another cluster was approved since `run` was made. Retrying only then bounds the retries."""
    meanwhile = select(ApprovalRow).where(ApprovalRow.date == run.date, ApprovalRow.approved_at >= run.created_at)
    return bool(run.cluster and session.scalar(select(meanwhile.where(ApprovalRow.cluster != run.cluster).exists())))


def _plan_again(database: Database, refused: FiringRow, schedule: ScheduleRow, refusal: str) -> None:
    """Give the firing a new run with the stock and trucks that are left, or fail it if there can be none."""
    try:
        prepared = prepare_run(database, schedule, refused.date, refused.cluster)
    except InputError:
        prepared = []
    with database.writing() as session:
        firing = session.get(FiringRow, refused.id)
        if firing is None or (firing.outcome, firing.run_id) != ("planning", refused.run_id):
            return
        if prepared:
            start_run(session, firing, prepared)
        else:
            firing.end("failed", "approval_refused", refusal)


def _may_replace_approval(session: Session, approval: ApprovalRow, firing: FiringRow) -> bool:
    """Return whether `firing` may replace the approval, which it may only if an earlier firing made it.

    The approver's label would be no proof of that, because a key can have any name.
    """
    made_by = select(FiringRow.id).filter_by(run_id=approval.plan.run_id, approved_at=approval.approved_at)
    return session.scalar(made_by.where(FiringRow.id < firing.id)) is not None


def _why_unserved(plan: Plan, unit: str) -> tuple[Reason, str]:
    """Return the commonest reason for unserved orders, and a message with the solver's advice for its first case."""
    commonest = Counter(order.reason for order in plan.unserved).most_common(1)[0][0]
    example = next(order for order in plan.unserved if order.reason == commonest)
    retailers = counted(len({order.retailer for order in plan.unserved}), "retailer")
    known: dict[str, tuple[Reason, str]] = {
        "stock": ("stock", "Stock is short"),
        "fleet": ("fleet", "The trucks do not suffice"),
        "features": ("unserved", "No truck has what some retailers require"),
        "shift": ("unserved", "The shifts do not allow every order"),
    }
    reason, lead = known.get(commonest, ("unserved", "Not every order fits"))
    extent = f"{retailers} with {quantity(plan.totals.unserved_quantity, unit)} cannot be served"
    return reason, f"{lead}: {extent}. {example.retailer}: {example.message}"
