"""The reasons why a version of a plan cannot be approved."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Mapping

from sqlalchemy import Select, exists, func, select
from sqlalchemy.orm import Session

from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.clusters.names import scope_in_words
from app.data.network.models import HubRow, RetailerRow
from app.data.plans.models import PlanRow, RunRow
from app.data.roads.legs import listed
from app.data.stock.ledger import Account, read_accounts
from app.data.stock.models import Shipment
from app.dispatch.backorders.outstanding import no_longer_owed
from app.problems.evaluator_cache import evaluator_of
from app.problems.fleet_day import FleetDay
from app.problems.recheck import recheck
from app.problems.reservations import Reserved, reservations_on, reserved_by_others
from solvers import TOLERANCE, Plan, tidy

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
    assert run.date is not None
    return [*conflicts(session, run, version), *_no_longer_due(session, run, run.date)]


def conflicts(session: Session, run: RunRow, version: PlanRow) -> list[str]:
    """Return a sentence for each rule that the routes now break, and for each hub whose stock does not last."""
    assert run.date is not None
    plan, cluster = version.read(), run.cluster or WHOLE_NETWORK
    reserved = reserved_by_others(cluster, reservations_on(session, run.date))
    fleet = FleetDay(session, run.date, reserved)
    faults = [*recheck(session, run, version.routes_of(plan), fleet), *_served_twice(session, plan, reserved)]
    # Until it is approved, a plan can still be given other vehicles.
    if (missing := missing_vehicles(plan, fleet)) and session.scalar(_is_approved(version)):
        faults += missing
    if more := faults[MOST_FAULTS_NAMED:]:
        faults[MOST_FAULTS_NAMED:] = [f"And {len(more):,} more."]
    replan = ["Plan the day again."] if faults else []
    return [*faults, *replan, *_shortages(session, run.date, cluster, shipments_of(plan))]


def missing_vehicles(plan: Plan, fleet: FleetDay) -> list[str]:
    """Return a sentence for each vehicle that the plan calls by its name or plate, and that cannot be had."""
    return [f"The vehicle {each.name} {why}." for each, why in fleet.not_free(plan.routes).items() if each.name]


def _is_approved(version: PlanRow) -> Select[bool]:
    return select(exists().where(ApprovalRow.plan_id == version.id))


def shipments_of(plan: Plan) -> dict[str, float]:
    return {hub.hub: hub.shipped for hub in plan.hubs if hub.shipped}


def _served_twice(session: Session, plan: Plan, reserved: Reserved) -> Iterator[str]:
    by_cluster = defaultdict(list)
    for id in dict.fromkeys(stop.retailer for route in plan.routes for stop in route.stops):
        if id in reserved.retailers:
            retailer = session.get(RetailerRow, id)
            by_cluster[reserved.retailers[id]].append((retailer and retailer.name) or id)
    for cluster, names in by_cluster.items():
        yield f"The approved plan for {scope_in_words(cluster)} already serves {listed(names)}."


def _no_longer_due(session: Session, run: RunRow, date: dt.date) -> Iterator[str]:
    if ids := no_longer_owed(session, run, date):
        names = [shop.name or shop.id for shop in evaluator_of(run).problem.retailers if shop.id in ids]
        excess = "and some of what it plans for them is no longer due that day"
        yield f"It holds carried orders for {listed(names)}, {excess}; plan the day again."


def _shortages(session: Session, date: dt.date, cluster: str, shipped: Mapping[str, float]) -> Iterator[str]:
    query = select(Shipment.hub, func.sum(Shipment.quantity)).filter_by(date=date).group_by(Shipment.hub)
    if cluster != WHOLE_NETWORK:
        query = query.where(Shipment.cluster.in_((cluster, WHOLE_NETWORK)))
    replaced = dict(session.execute(query).all())
    accounts = read_accounts(session, date)
    for hub, quantity in shipped.items():
        if hub in accounts and (why := _shortage(accounts[hub], date, quantity, replaced.get(hub, 0))):
            yield f"It ships {quantity:,.10g} from {session.get_one(HubRow, hub).name or hub}, {why}."


def _shortage(account: Account, date: dt.date, quantity: float, replaced: float) -> str | None:
    """Return why a hub cannot ship `quantity` in place of `replaced`, on this day or for a later approved one."""
    more, left = quantity - replaced, account.balance_on(date).left
    if more > left + TOLERANCE:
        return f"which now has only {max(0, tidy(left + replaced)):,.10g} for that day; plan the day again"
    # A later shortage that this plan does not deepen is not its fault.
    if more > TOLERANCE and more > (tightest := account.tightest_from(date)).left + TOLERANCE:
        harm = f"which leaves the approved plan of {tightest.date} short by {tidy(more - tightest.left):,.10g}"
        return f"{harm}; withdraw that one or add supply"
    return None
