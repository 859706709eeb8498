import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.collation import sort_key
from app.core.dates import LAST_YEAR, now
from app.core.errors import ConflictError
from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.backorders.models import CarriedRow, CarryOverRow
from app.data.network.models import RetailerRow
from app.data.orders.orders import is_in_force
from app.data.orders.service import demand_by_day, demand_on
from app.data.plans.models import PlanRow, RunRow
from app.data.settings.service import get_settings
from app.dispatch.backorders.outstanding import (
    Backorder,
    approved_runs,
    backordered_retailers,
    backorders_of,
    runs_to_replan,
)
from app.dispatch.backorders.schemas import CarriedOrder, CarryOver
from app.runs.planning.service import get_plan, get_run
from solvers import InputError, quoted, tidy

LONGEST_BREAK = 7
"""How many days ahead to look for the next working day. Orders further ahead do not show a break until then."""


def carry(session: Session, run_id: str, carried_by: str, to_date: dt.date | None = None) -> None:
    """Add what the run's approved plan leaves unserved to a later day's orders. Doing it again adds nothing.

    Raises `ConflictError` if the plan is not approved, or the day cannot take the orders.
    """
    run, record = get_run(session, run_id), f"run {quoted(run_id)}"
    version = get_plan(session, run)
    if obstacle := _obstacle(session, run, version):
        raise ConflictError(f"cannot be carried over. {obstacle}", record=record)
    assert run.date is not None
    backorders, earlier = backorders_of(session, run, version), _find_carry_over(session, run)
    to_date = to_date or (earlier.to_date if earlier else _next_working_day(session, run, run.date))
    if to_date <= run.date or to_date.year > LAST_YEAR:
        raise InputError(f"must be a day after {run.date}", record=record, field="to_date")
    _check_sample_kept_apart(session, backorders, to_date, record)
    if earlier and earlier.to_date != to_date:
        _check_not_planned(session, earlier, {backorder.retailer for backorder in backorders}, record)
    if backorders:
        _record_carry_over(session, run, version, earlier, to_date, carried_by)
    elif earlier:
        session.delete(earlier)
    _store(session, run, backorders, to_date)
    _update_later_days(session, run.date)


def undo(session: Session, run_id: str) -> None:
    """Delete the run's carry-over and its backorders.

    If the carry-over has lapsed, only its record is left to delete.
    """
    run = get_run(session, run_id)
    if not (carry_over := _find_carry_over(session, run)):
        return
    if _is_live(session, carry_over) and carry_over.plan_id not in [plan.id for plan in run.plans]:
        return
    _check_not_planned(session, carry_over, {row.retailer for row in _stored(session, run)}, f"run {quoted(run_id)}")
    session.execute(delete(CarriedRow).filter_by(from_date=carry_over.date, cluster=carry_over.cluster))
    session.delete(carry_over)
    session.flush()
    _update_later_days(session, carry_over.date)


def carry_over_of(session: Session, run: RunRow, version: PlanRow) -> CarryOver:
    backorders = backorders_of(session, run, version) if _is_of_stored_day(run) else []
    carry_over, obstacle = _find_carry_over(session, run), _obstacle(session, run, version)
    if carry_over and not _is_live(session, carry_over):
        status = "lapsed"
    elif carry_over and not obstacle:
        status = "carried" if Counter(map(Backorder.of, _stored(session, run))) == Counter(backorders) else "outdated"
    else:
        status, carry_over = "not_carried", None
    days = [day for day in (None if obstacle else run.date, carry_over.to_date if carry_over else None) if day]
    default = _next_working_day(session, run, run.date) if run.date and backorders and not carry_over else None
    return CarryOver(
        status=status,
        to_date=carry_over.to_date if carry_over else default,
        obstacle=obstacle,
        retailers=len({backorder.retailer for backorder in backorders}),
        delivery=tidy(sum(backorder.delivery for backorder in backorders)),
        pickup=tidy(sum(backorder.pickup for backorder in backorders)),
        carried_by=carry_over.carried_by if carry_over else None,
        carried_at=carry_over.carried_at if carry_over else None,
        runs_to_replan=[id for day in days for id in runs_to_replan(session, day)],
    )


def carried_into(session: Session, date: dt.date) -> list[CarriedOrder]:
    """Return the backorders that are due on `date`, oldest first and then by the retailer's name."""
    row = CarriedRow
    columns = row.retailer, row.delivery, row.pickup, row.ordered_for, row.from_date
    query = select(*columns, RetailerRow.name, RetailerRow.active, PlanRow.run_id.label("run")).select_from(row)
    query = query.join(RetailerRow).join(ApprovalRow).join(PlanRow).where(row.date == date, is_in_force())
    orders = [CarriedOrder(**found) for found in session.execute(query).mappings()]
    return sorted(orders, key=lambda order: (order.ordered_for, sort_key(order.name or order.retailer)))


def lapsed_carry_overs(session: Session, date: dt.date) -> dict[dt.date, str]:
    """Return a run id for each day whose carry-over into `date` has lapsed with its approval.

    The run is the one now approved for that day and cluster or, if there is none, the one that was carried over.
    """
    lapsed = {}
    for carry_over in session.scalars(select(CarryOverRow).filter_by(to_date=date).order_by(CarryOverRow.date)).all():
        if not _is_live(session, carry_over):
            approval = session.get(ApprovalRow, (carry_over.date, carry_over.cluster))
            lapsed[carry_over.date] = session.get_one(PlanRow, (approval or carry_over).plan_id).run_id
    return lapsed


def _is_of_stored_day(run: RunRow) -> bool:
    return run.date is not None and not run.is_hypothetical


def _cluster(run: RunRow) -> str:
    return run.cluster or WHOLE_NETWORK


def _obstacle(session: Session, run: RunRow, version: PlanRow) -> str | None:
    if not _is_of_stored_day(run):
        return "It does not plan the real orders of a day."
    approval = session.get(ApprovalRow, (run.date, _cluster(run)))
    if approval is None:
        return "Approve this plan first: until then, another may yet serve these orders."
    if approval.plan_id != version.id:
        return "Another plan is approved for this day, and only what that one leaves is owed."
    return None


def _find_carry_over(session: Session, run: RunRow) -> CarryOverRow | None:
    """Return the carry-over of the run's day and cluster, or else a lapsed one that overlaps the run, or None."""
    if not _is_of_stored_day(run):
        return None
    query = select(CarryOverRow).filter_by(date=run.date).join(PlanRow).join(RunRow).filter_by(is_sample=run.is_sample)
    carry_overs = {row.cluster: row for row in session.scalars(query.order_by(CarryOverRow.cluster))}
    overlapping = (row for cluster, row in carry_overs.items() if WHOLE_NETWORK in (cluster, _cluster(run)))
    return carry_overs.get(_cluster(run)) or next((row for row in overlapping if not _is_live(session, row)), None)


def _is_live(session: Session, carry_over: CarryOverRow) -> bool:
    """Return whether the approval that the carry-over was made for is still in force."""
    approval = session.get(ApprovalRow, (carry_over.date, carry_over.cluster))
    return (
        approval is not None
        and approval.plan_id == carry_over.plan_id
        and approval.approved_at <= carry_over.carried_at
    )


def _record_carry_over(
    session: Session, run: RunRow, version: PlanRow, earlier: CarryOverRow | None, to_date: dt.date, carried_by: str
) -> None:
    if earlier and earlier.to_date == to_date and _is_live(session, earlier):
        return
    if earlier:
        session.delete(earlier)
        session.flush()
    key = {"date": run.date, "cluster": _cluster(run)}
    session.merge(CarryOverRow(**key, to_date=to_date, plan_id=version.id, carried_by=carried_by, carried_at=now()))


def _next_working_day(session: Session, run: RunRow, date: dt.date) -> dt.date:
    """Return the first day after `date` that has orders, and never a day that has passed.

    Only sample days count for a sample run, and only real days for a real one. If there is none within `LONGEST_BREAK`
    days, return the earliest day that is allowed.
    """
    first = max(date + dt.timedelta(days=1), get_settings(session).today())
    for day in demand_by_day(session, first, LONGEST_BREAK):
        if (day.date - first).days < LONGEST_BREAK and bool(day.sample_retailers) == run.is_sample:
            return day.date
    return first


def _check_sample_kept_apart(session: Session, backorders: Sequence[Backorder], to_date: dt.date, record: str) -> None:
    """Raise `ConflictError` if sample orders would be carried into a real day, or real orders into a sample day."""
    day = demand_on(session, to_date)
    if not backorders or not day:
        return
    sample = set(session.scalars(select(RetailerRow.id).where(RetailerRow.is_sample)))
    is_sample = all(backorder.retailer in sample for backorder in backorders)
    if is_sample and not day.sample_retailers:
        cause = f"cannot be {to_date}: that day has real orders, and these are the sample's"
        raise ConflictError(cause, record=record, field="to_date")
    if not is_sample and day.sample_retailers == day.retailers:
        cause = f"cannot be {to_date}: that is a day of the sample. Enter its real orders first, or remove the sample"
        raise ConflictError(cause, record=record, field="to_date")


def _check_not_planned(session: Session, carry_over: CarryOverRow, retailers: set[str], record: str) -> None:
    """Raise `ConflictError` if an approved plan of the target day holds backorders of these retailers.

    Moving those orders to another day would have them delivered twice.
    """
    if any(backordered_retailers(run) & retailers for run in approved_runs(session, carry_over.to_date)):
        cause = f"has its carried orders in the approved plan of {carry_over.to_date}. Withdraw that approval first"
        raise ConflictError(cause, record=record)


def _stored(session: Session, run: RunRow) -> Sequence[CarriedRow]:
    return session.scalars(select(CarriedRow).filter_by(from_date=run.date, cluster=_cluster(run))).all()


def _store(session: Session, run: RunRow, backorders: Sequence[Backorder], to_date: dt.date) -> None:
    """Make `backorders` the stored ones of the run's day and cluster.

    Unchanged rows keep their ids, so that the backorders which later days carried on from them stay too.
    """
    new = set(backorders)
    for row in _stored(session, run):
        if row.date == to_date and Backorder.of(row) in new:
            new.remove(Backorder.of(row))
        else:
            session.delete(row)
    session.flush()
    place = {"from_date": run.date, "cluster": _cluster(run), "date": to_date}
    session.add_all(CarriedRow(**asdict(backorder), **place) for backorder in backorders if backorder in new)
    session.flush()


def _update_later_days(session: Session, date: dt.date) -> None:
    """Recompute the carry-overs after `date`, since what is carried into a day changes what that day owes."""
    later = select(CarryOverRow).where(CarryOverRow.date > date).order_by(CarryOverRow.date)
    for carry_over in session.scalars(later).all():
        if _is_live(session, carry_over):
            version = session.get_one(PlanRow, carry_over.plan_id)
            run = get_run(session, version.run_id)
            _store(session, run, backorders_of(session, run, version), carry_over.to_date)
