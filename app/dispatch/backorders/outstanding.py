"""Working out what a plan still owes its retailers, and whether it matches the backorders now due on its day."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.approvals.models import ApprovalRow
from app.data.backorders.models import CarriedRow
from app.data.network.models import RetailerRow
from app.data.network.schemas import HIGHEST_PRIORITY
from app.data.orders.models import ForecastRow
from app.data.orders.orders import is_in_force
from app.data.orders.sizes import ByMeasure, SizedOrder, in_proportion
from app.data.plans.models import PlanRow, RunRow
from app.problems.cluster_day import ClusterDay
from app.problems.evaluator_cache import evaluator_of
from app.runs.planning.service import get_run
from solvers import TOLERANCE, tidy

Quantities = tuple[float, float]
"""A delivery and a pickup, in that order."""
NOTHING = (0.0, 0.0)


@dataclass(frozen=True)
class Backorder:
    """An unserved order, with those columns of `CarriedRow` that do not depend on the day it is carried into."""

    retailer: str
    delivery: float
    pickup: float
    ordered_for: dt.date
    rest_of: int | None
    delivery_sizes: ByMeasure | None = field(hash=False)
    pickup_sizes: ByMeasure | None = field(hash=False)

    @classmethod
    def of(cls, row: CarriedRow) -> "Backorder":
        return cls(
            row.retailer, row.delivery, row.pickup, row.ordered_for, row.rest_of, row.delivery_sizes, row.pickup_sizes
        )


def backorders_of(session: Session, run: RunRow, version: PlanRow) -> list[Backorder]:
    """Return what the version leaves owed to each retailer. What a retailer gets settles its oldest order first.

    An order that was carried in after the plan was made is still owed, and one that has lapsed since is not.
    """
    assert run.date is not None
    carried, planned = _carried_into(session, run), {shop.id: shop for shop in evaluator_of(run).problem.retailers}
    missing: dict[str, Quantities] = defaultdict(lambda: NOTHING)
    for rest in version.read().unserved:
        missing[rest.retailer] = missing[rest.retailer][0] + rest.delivery, missing[rest.retailer][1] + rest.pickup
    mixed = backordered_retailers(run) | carried.keys()
    forecasts = _forecasts(session, run.date) if mixed else {}
    backorders = []
    for id in sorted((mixed | missing.keys()) & set(session.scalars(select(RetailerRow.id)))):
        own_order: SizedOrder | None = planned.get(id)
        own = _quantities(own_order)
        served = _less(own, missing[id])
        if id in mixed:
            # The frozen problem has only the sum of the day's own order and the carried ones.
            forecast = _quantities(own_order := forecasts.get(id))
            own = min(own[0], forecast[0]), min(own[1], forecast[1])
        parts = [(row, _quantities(row), row.ordered_for, row.id) for row in carried.get(id, [])]
        for order, ordered, ordered_for, origin in (*parts, (own_order, own, run.date, None)):
            left, served = _less(ordered, served), _less(served, ordered)
            if order and any(left):
                delivery_sizes = in_proportion(order.delivery_sizes, left[0], order.delivery)
                pickup_sizes = in_proportion(order.pickup_sizes, left[1], order.pickup)
                backorders.append(Backorder(id, *left, ordered_for, origin, delivery_sizes, pickup_sizes))
    return backorders


def backordered_retailers(run: RunRow) -> set[str]:
    """Return the ids of the retailers that had a backorder when the run was made.

    They are known by their priority in the frozen problem, which is above every priority that a user can store.
    """
    return {shop.id for shop in evaluator_of(run).problem.retailers if (shop.priority or 0) > HIGHEST_PRIORITY}


def approved_runs(session: Session, date: dt.date) -> list[RunRow]:
    approvals = session.scalars(select(ApprovalRow).filter_by(date=date).order_by(ApprovalRow.cluster)).all()
    return [get_run(session, approval.plan.run_id) for approval in approvals]


def runs_to_replan(session: Session, date: dt.date) -> list[str]:
    """Return the ids of the day's approved runs that lack a backorder, or hold one that is no longer due that day."""
    return [run.id for run in approved_runs(session, date) if _have_backorders_changed(session, run, date)]


def no_longer_owed(session: Session, run: RunRow, date: dt.date) -> set[str]:
    """Return the ids of the retailers for which the run plans a backorder that is no longer due in full that day.

    The frozen problem has only the sum of a retailer's orders, so a lowered forecast beside a carried order counts too.
    """
    if not (backordered := backordered_retailers(run)):
        return set()
    planned, ordered = _planned(run), _with_carried(session, run, date)
    return {id for id in backordered if id not in ordered or any(_less(planned[id], ordered[id]))}


def _have_backorders_changed(session: Session, run: RunRow, date: dt.date) -> bool:
    """Return whether the backorders now due on the day differ from those that the run was made with."""
    planned, ordered = _planned(run), _with_carried(session, run, date)
    if backordered_retailers(run) != ordered.keys():
        return True
    return any(any(_less(now, planned[id]) + _less(planned[id], now)) for id, now in ordered.items())


def _with_carried(session: Session, run: RunRow, date: dt.date) -> dict[str, Quantities]:
    """Return the current forecast plus backorders of each of the run's retailers that has a backorder."""
    carried = _carried_into(session, run)
    forecasts, ordered = _forecasts(session, date) if carried else {}, {}
    for id, rows in carried.items():
        delivery, pickup = _quantities(forecasts.get(id))
        ordered[id] = delivery + sum(row.delivery for row in rows), pickup + sum(row.pickup for row in rows)
    return ordered


def _carried_into(session: Session, run: RunRow) -> dict[str, list[CarriedRow]]:
    """Return the backorders due on the run's day, oldest first, for each retailer that the run should cover."""
    query = select(CarriedRow).where(CarriedRow.date == run.date, is_in_force())
    rows = session.scalars(query.order_by(CarriedRow.ordered_for, CarriedRow.id)).all()
    if not rows:
        return {}
    covered = _planned(run).keys() | ClusterDay(session, rows[0].date).orders(run.cluster).keys()
    carried = defaultdict(list)
    for row in rows:
        if row.retailer in covered:
            carried[row.retailer].append(row)
    return dict(carried)


def _planned(run: RunRow) -> dict[str, Quantities]:
    return {shop.id: (shop.delivery, shop.pickup) for shop in evaluator_of(run).problem.retailers}


def _forecasts(session: Session, date: dt.date) -> Mapping[str, SizedOrder]:
    return {row.retailer: row for row in session.execute(select(ForecastRow.__table__).filter_by(date=date))}


def _quantities(order: SizedOrder | None) -> Quantities:
    return (order.delivery, order.pickup) if order else NOTHING


def _less(whole: Quantities, part: Quantities) -> Quantities:
    delivery, pickup = (tidy(a - b) if a - b > TOLERANCE else 0.0 for a, b in zip(whole, part, strict=True))
    return delivery, pickup
