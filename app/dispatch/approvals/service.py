import datetime as dt
from collections.abc import Sequence

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError
from app.core.paging import fetch_page
from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.clusters.names import scope_in_words
from app.data.network.models import HubRow
from app.data.orders import storing
from app.data.orders.matching import match_orders
from app.data.overnight.following import follow_vehicles
from app.data.plans.models import PlanRow, RunRow
from app.data.roads.legs import listed
from app.data.settings.service import get_settings
from app.data.stock.models import Shipment
from app.data.stock.on_hand import opening_loads
from app.dispatch.approvals.closures import closed_retailers
from app.dispatch.approvals.events import approval_withdrawn, plan_approved
from app.dispatch.approvals.obstacles import lasting_obstacle, present_obstacles
from app.dispatch.approvals.schemas import Approval, ApprovalFilter, ApprovalState
from app.dispatch.approvals.stand_ins import StandIns
from app.dispatch.approvals.under_way import fail_stranded_stops
from app.dispatch.backorders.outstanding import left_by
from app.dispatch.deliveries.booking import Booking, recorded_stops
from app.dispatch.driver_links.service import provide_links
from app.dispatch.drivers.service import store_inherited_names
from app.dispatch.emissions.service import activity_row
from app.problems.evaluator_cache import evaluator_of
from app.problems.reservations import Reservation
from app.runs.planning.service import get_plan, get_run
from solvers import quoted


def approve(
    session: Session,
    run_id: str,
    approved_by: str,
    *,
    accept_partial: bool = False,
    version: int | None = None,
    accept_replacing: bool = True,
    accept_overlapping: bool = False,
    keep_open: bool = False,
) -> ApprovalRow:
    """Approve a run's plan for its day and cluster, replacing any other. Approving it again changes nothing.

    If free vehicles must stand in for some that it names, a new version with those is stored and approved. With
    `keep_open`, what it leaves of day totals goes to later days without being carried over.

    Raises `ConflictError` if the run has no valid plan of a real, stored day, or if the data as it is now does not
    allow the plan. The error has a `field` only where a confirmation is all that is missing.
    """
    run, record = get_run(session, run_id), f"run {quoted(run_id)}"
    plan, earlier = get_plan(session, run, version), current_approval(session, run)
    if cause := lasting_obstacle(run, plan):
        raise ConflictError(cause, record=record)
    assert run.date is not None
    stand_ins = StandIns(session, run, plan)
    if earlier and (earlier.plan_id == plan.id or stand_ins.are_stored_as(earlier.plan)):
        if keep_open:
            _keep_rest_open(session, run)
        return earlier
    if found := present_obstacles(session, run, plan):
        raise ConflictError(f"cannot be approved. {' '.join(found)}", record=record)
    if plan.status == "partial" and not accept_partial:
        cause = "must be true, as this plan leaves orders unserved"
        raise ConflictError(cause, record=record, field="accept_partial")
    if earlier and not accept_replacing:
        cause = f"must be true, as version {earlier.plan.version} of run {quoted(earlier.plan.run_id)} is approved"
        raise ConflictError(cause, record=record, field="accept_replacing")
    if (overlapping := overlapping_approvals(session, run)) and not accept_overlapping:
        scopes = listed([scope_in_words(each.cluster) for each in overlapping])
        cause = f"must be true, as this would withdraw what is approved on {run.date} for {scopes}"
        raise ConflictError(cause, record=record, field="accept_overlapping")

    plan, content, cluster = stand_ins.store(approved_by), stand_ins.plan, run.cluster or WHOLE_NETWORK
    reservation = None
    if run.cluster:
        reservation = Reservation.of(evaluator_of(run).problem, content, opening_loads(session, run.date)).model_dump()
    fail_stranded_stops(session, run, approved_by)
    booking = Booking(session, run, plan.routes_of(content))
    booking.remember_allocations()
    for each in overlapping:
        approval_withdrawn(each)
    for each in filter(None, (earlier, *overlapping)):
        session.delete(each)
    session.flush()
    approval = ApprovalRow(date=run.date, cluster=cluster, plan=plan, approved_by=approved_by, reservation=reservation)
    session.add(approval)
    session.flush()
    booking.store()
    follow_vehicles(session, run.date)
    if keep_open:
        _keep_rest_open(session, run)
    session.merge(activity_row(run, plan))
    store_inherited_names(session, run, plan)
    provide_links(session, run, plan)
    session.flush()
    plan_approved(approval)
    return approval


def _keep_rest_open(session: Session, run: RunRow) -> None:
    storing.keep_open(session, [account.order for account in left_by(session, run)])


def approval_state(session: Session, run: RunRow, version: PlanRow) -> ApprovalState:
    """Return what stands in the way of approving a version or, if it is approved, of driving it."""
    current, lasting = current_approval(session, run), lasting_obstacle(run, version)
    is_approved = current is not None and current.plan_id == version.id
    if lasting:
        obstacles = [f"This plan {lasting.removesuffix('.')}."]
    elif is_approved:
        obstacles = obstacles_to_driving(session, run, version)
    else:
        obstacles = present_obstacles(session, run, version)
    return ApprovalState(
        version=version.version,
        is_approved=is_approved,
        is_partial=version.status == "partial",
        current=Approval.of(current) if current else None,
        overlapping=[Approval.of(each) for each in overlapping_approvals(session, run)],
        obstacles=obstacles,
        vehicle_changes=[] if is_approved or obstacles else StandIns(session, run, version).sentences,
        closed_retailers=[] if lasting else closed_retailers(session, run, version),
    )


def obstacles_to_driving(session: Session, run: RunRow, version: PlanRow) -> list[str]:
    """Return why an approved version can no longer be driven.

    A past day has no obstacles, as later changes such as selling a truck do not affect it.
    """
    assert run.date is not None
    return [] if run.date < get_settings(session).today() else present_obstacles(session, run, version)


def withdraw(session: Session, run_id: str) -> None:
    """Withdraw a run's approval, which frees its stock and orders. If another run has replaced it, that one stays.

    Raises `ConflictError` if one of its stops has been recorded.
    """
    plans = [plan.id for plan in get_run(session, run_id).plans]
    approval = session.scalar(select(ApprovalRow).where(ApprovalRow.plan_id.in_(plans)))
    if approval and (made := recorded_stops(session, approval.date, approval.cluster)):
        cause = f"cannot be withdrawn, as {len(made):,} of its stops {'have' if made[1:] else 'has'} been recorded"
        # A failed stop that an earlier plan has left cannot be taken back.
        advice = "Replan from now, or take those entries back first" if all(made) else "Replan from now instead"
        raise ConflictError(f"{cause}. {advice}", record=f"run {quoted(run_id)}")
    _withdraw_all(session, ApprovalRow.plan_id.in_(plans))


def withdraw_sample_approvals(session: Session) -> None:
    """Withdraw the approvals of the sample's plans.

    Those that ship from a user's own hub stay, because that hub's stock must not change.
    """
    sample_plans = select(PlanRow.id).join(RunRow).where(RunRow.is_sample)
    own_shipments = select(Shipment).join(HubRow).where(~HubRow.is_sample)
    own_shipments = own_shipments.where(Shipment.date == ApprovalRow.date, Shipment.cluster == ApprovalRow.cluster)
    _withdraw_all(session, ApprovalRow.plan_id.in_(sample_plans) & ~own_shipments.exists())


def _withdraw_all(session: Session, condition: ColumnElement[bool]) -> None:
    dates = set()
    for approval in session.scalars(select(ApprovalRow).where(condition)).all():
        dates.add(approval.date)
        approval_withdrawn(approval)
        session.delete(approval)
    match_orders(session, dates)
    if dates:
        follow_vehicles(session, min(dates))


def approval_on(session: Session, date: dt.date, cluster: str | None = None) -> ApprovalRow | None:
    return session.get(ApprovalRow, (date, cluster or WHOLE_NETWORK))


def current_approval(session: Session, run: RunRow) -> ApprovalRow | None:
    """Return the approval of the run's day and cluster, which may be the run's own, or None."""
    return approval_on(session, run.date, run.cluster) if run.date else None


def overlapping_approvals(session: Session, run: RunRow) -> Sequence[ApprovalRow]:
    """Return the approvals of clusters on the run's day if it plans the whole network, and the reverse.

    A day is approved either as a whole or cluster by cluster, so approving the run would withdraw them.
    """
    other_kind = ApprovalRow.cluster == WHOLE_NETWORK if run.cluster else ApprovalRow.cluster != WHOLE_NETWORK
    query = select(ApprovalRow).where(ApprovalRow.date == run.date, other_kind)
    return session.scalars(query.order_by(ApprovalRow.cluster)).all()


def approval_of(session: Session, version: PlanRow) -> ApprovalRow | None:
    return session.scalar(select(ApprovalRow).filter_by(plan_id=version.id))


def list_approvals(session: Session, wanted: ApprovalFilter) -> tuple[Sequence[ApprovalRow], int]:
    """Return a page of approvals, latest day first, and the number on all pages."""
    query = select(ApprovalRow).order_by(ApprovalRow.date.desc(), ApprovalRow.cluster)
    if wanted.cluster is not None:
        query = query.filter_by(cluster=wanted.cluster)
    return fetch_page(session, query.where(*wanted.on(ApprovalRow.date)), wanted)
