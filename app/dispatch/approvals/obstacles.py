"""The reasons why a version of a plan cannot be approved."""

from collections import defaultdict
from collections.abc import Iterator

from sqlalchemy import Select, exists, select
from sqlalchemy.orm import Session

from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.clusters.names import scope_in_words
from app.data.network.models import RetailerRow
from app.data.plans.models import PlanRow, RunRow
from app.data.roads.legs import listed
from app.dispatch.approvals.shortages import shortages
from app.dispatch.approvals.under_way import overtaken
from app.dispatch.approvals.week_days import left_out_clusters, unbooked_loads
from app.dispatch.backorders.outstanding import served_beyond_due
from app.dispatch.deliveries.booking import Booking
from app.problems.evaluator_cache import evaluator_of, under_way_of
from app.problems.fleet_day import FleetDay
from app.problems.recheck import recheck
from app.problems.reservations import Reserved, reservations_on, reserved_by_others
from solvers import Plan

MOST_FAULTS_NAMED = 6


def lasting_obstacle(run: RunRow, version: PlanRow) -> str | None:
    """Return why the version can never be approved, worded to follow the run's name, or None."""
    if run.date is None:
        return "is for an inline problem, which belongs to no day and no stored stock"
    if run.is_hypothetical:
        return "answers a what-if, with orders, trucks or prices that are not the real ones"
    if version.violations:
        return f"cannot be approved, as it breaks a rule. {version.violations[0]['message']}"
    return None


def present_obstacles(session: Session, run: RunRow, version: PlanRow) -> list[str]:
    """Return why the stored data, as it is now, does not allow a version that has no lasting obstacle."""
    return [*conflicts(session, run, version), *_no_longer_due(session, run, version)]


def conflicts(session: Session, run: RunRow, version: PlanRow) -> list[str]:
    """Return a sentence for each rule that the routes now break, and for each hub whose stock does not last."""
    assert run.date is not None
    plan, cluster = version.read(), run.cluster or WHOLE_NETWORK
    reserved = reserved_by_others(cluster, reservations_on(session, run.date))
    fleet = FleetDay(session, run.date, reserved, under_way_of(run))
    faults = [*recheck(session, run, version.routes_of(plan), fleet), *_served_twice(session, plan, reserved)]
    # Until it is approved, a plan can still be given other vehicles.
    if (missing := missing_vehicles(plan, fleet)) and session.scalar(_is_approved(version)):
        faults += missing
    if more := faults[MOST_FAULTS_NAMED:]:
        faults[MOST_FAULTS_NAMED:] = [f"And {len(more):,} more."]
    replan = ["Replan from now." if run.from_now else "Plan the day again."] if faults else []
    if not session.scalar(_is_approved(version)):
        replan += overtaken(session, run, version.routes_of(plan))
    booking = Booking(session, run, version.routes_of(plan))
    if lacking := list(shortages(session, run.date, cluster, booking.goods_by_hub)):
        lacking += unbooked_loads(session, run, booking.goods_by_hub)
    return [*faults, *replan, *_lost_deliveries(session, booking), *left_out_clusters(session, run), *lacking]


def missing_vehicles(plan: Plan, fleet: FleetDay) -> list[str]:
    """Return a sentence for each vehicle that the plan calls by its name or plate, and that cannot be had."""
    return [f"The vehicle {each.name} {why}." for each, why in fleet.not_free(plan.routes).items() if each.name]


def _is_approved(version: PlanRow) -> Select[bool]:
    return select(exists().where(ApprovalRow.plan_id == version.id))


def _served_twice(session: Session, plan: Plan, reserved: Reserved) -> Iterator[str]:
    by_cluster = defaultdict(list)
    for id in dict.fromkeys(stop.retailer for route in plan.routes for stop in route.stops):
        if id in reserved.retailers:
            retailer = session.get(RetailerRow, id)
            by_cluster[reserved.retailers[id]].append((retailer and retailer.name) or id)
    for cluster, names in by_cluster.items():
        yield f"The approved plan for {scope_in_words(cluster)} already serves {listed(names)}."


def _no_longer_due(session: Session, run: RunRow, version: PlanRow) -> Iterator[str]:
    is_approved = bool(session.scalar(_is_approved(version)))
    if ids := set(served_beyond_due(session, run, version.read(), is_approved=is_approved)):
        names = [shop.name or shop.id for shop in evaluator_of(run).problem.retailers if shop.id in ids]
        why = "it has been cancelled, lowered, or taken by another day"
        yield f"Some of what it plans for {listed(names)} is no longer due that day, as {why}; plan the day again."


def _lost_deliveries(session: Session, booking: Booking) -> Iterator[str]:
    if ids := list(dict.fromkeys(stop["retailer"] for stop in booking.lost)):
        names = [((shop := session.get(RetailerRow, id)) and shop.name) or id for id in ids]
        yield f"It lacks the stops that have been made at {listed(names)}; replan from now, which keeps them."
