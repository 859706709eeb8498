"""Days at a glance: orders against stock, the plan, and what to do next."""

import datetime as dt
import math
from collections.abc import Sequence
from functools import cached_property, partial

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from app.core.dates import dates_from
from app.data.absences.service import absent_on
from app.data.clusters.names import NO_CLUSTER, serves
from app.data.history.models import HistoryRow
from app.data.network.models import HubRow, RetailerRow, TruckRow
from app.data.orders.backlog import IS_WANTED
from app.data.orders.demand import demand_by_day
from app.data.orders.models import OrderRow
from app.data.orders.orders import OrderBook
from app.data.orders.schemas import DayDemand
from app.data.overnight.nights import Nights
from app.data.plans.models import PlanRow, RunRow
from app.data.settings.service import get_settings
from app.data.stock.on_hand import sample_flags_of
from app.data.stock.shipments import shipped_by_others
from app.dispatch.approvals.obstacles import conflicts
from app.dispatch.outlook import steps
from app.dispatch.outlook.cover import Cover, Covers
from app.dispatch.outlook.day_plans import DayPlans
from app.dispatch.outlook.ordering import can_order
from app.dispatch.outlook.schemas import ClusterOutlook, DayOutlook, DayPlan, DayRange, NextStep, Outlook
from app.problems.cluster_day import ClusterDay
from app.problems.fleet_day import FleetDay
from app.runs.planning.service import get_plan, get_run
from solvers import tidy

DAYS_SHOWN = 7
LEAST_RECORDED_HISTORY = dt.timedelta(days=14)


def list_days(session: Session, wanted: DayRange) -> list[DayOutlook]:
    """Return the outlook of every day of the range, with or without orders."""
    first = wanted.date_from or get_settings(session).today()
    days = _Days(session)
    return days.outlooks(dates_from(first, wanted.days), demand_by_day(session, first, wanted.days, book=days.book))


def coming_days(session: Session, today: dt.date) -> list[DayOutlook]:
    """Return the outlooks of the week from today, and of later days with orders until `DAYS_SHOWN` days have some."""
    days = _Days(session)
    demands = demand_by_day(session, today, DAYS_SHOWN, book=days.book)
    return days.outlooks(sorted({*dates_from(today, DAYS_SHOWN), *(day.date for day in demands)}), demands)


def earlier_days(session: Session, today: dt.date) -> list[DayOutlook]:
    """Return the outlooks of the last `DAYS_SHOWN` days before today that have orders, latest first."""
    days = _Days(session)
    demands = demand_by_day(session, today, DAYS_SHOWN, earlier=True, book=days.book)
    return days.outlooks([day.date for day in demands], demands)


class _Days:
    """Builds the outlooks of several days, and reads the data that they share only once."""

    def __init__(self, session: Session) -> None:
        self._session, self._settings = session, get_settings(session)
        self.book = OrderBook(session)
        self._conflicts_by_run: dict[str, list[str]] = {}

    def outlooks(self, dates: Sequence[dt.date], demands: Sequence[DayDemand]) -> list[DayOutlook]:
        by_date = {demand.date: demand for demand in demands}
        covers = Covers(self._session, dates, self.book)
        return [self._outlook(date, by_date.get(date), covers) for date in dates]

    def _outlook(self, date: dt.date, demand: DayDemand | None, covers: Covers) -> DayOutlook:
        day = ClusterDay(self._session, date, self.book, only_expected=True)
        whole = self._part(day, None, covers)
        has_clusters = (day.reservations or day.clusters not in ([], [NO_CLUSTER])) and not (
            whole.plan and whole.plan.is_approved
        )
        clusters = [
            ClusterOutlook(**dict(self._part(day, name, covers)), cluster=name) for name in day.clusters if has_clusters
        ]
        by_cluster = bool(day.reservations) or self._is_newer([each.plan for each in clusters], whole.plan)
        if by_cluster:
            whole.next = steps.step_of_clusters([each.next for each in clusters])
        is_sample = bool(demand and demand.sample_retailers)
        return DayOutlook(**dict(whole), date=date, is_sample=is_sample, by_cluster=by_cluster, clusters=clusters)

    def _part(self, day: ClusterDay, cluster: str | None, covers: Covers) -> Outlook:
        orders = {id: order for id, order in day.orders(cluster).items() if order.delivery or order.pickup}
        delivery = tidy(math.fsum(order.delivery for order in orders.values()))
        pickup = tidy(math.fsum(order.pickup for order in orders.values()))
        sample_flags = {day.shops[id].is_sample for id in orders}
        plan, newer = DayPlans(self._session, day, self._settings, cluster, is_sample=True in sample_flags).find()
        is_approved_by_cluster = day.reservations and day.reservations.keys() >= set(day.clusters)
        is_approved = bool(is_approved_by_cluster or (plan and plan.is_approved))
        sample_flags = sample_flags or self._sample_flags_without_orders
        hubs = [hub.id for hub in self._hubs if hub.is_sample in sample_flags and serves(hub.cluster, cluster)]
        gone = shipped_by_others(self._session, day.date, cluster) if day.reservations else {}
        cover = covers.of(day.date, orders.values(), hubs, gone, is_approved=is_approved)
        if plan and plan.status != "failed" and (orders or plan.is_approved):
            step = self._step_with_plan(day, cluster, plan, newer)
        elif orders:
            resources = self._resources(day, cluster, sample_flags, hubs, cover)
            step = steps.step_before_plan(day.date, orders.values(), resources, failed=plan)
        else:
            step = self._step_without_orders(day.date)
        step.cluster = cluster
        return Outlook(
            orders=len(orders),
            delivery=delivery,
            pickup=pickup,
            backorders=sum(order.is_carried for order in orders.values()),
            stock=cover.stock,
            needed_by_other_days=cover.needed_by_other_days,
            short_products=list(cover.short_products),
            plan=plan,
            newer_plan=newer,
            next=step,
        )

    def _step_with_plan(self, day: ClusterDay, cluster: str | None, plan: DayPlan, newer: DayPlan | None) -> NextStep:
        """Return the next step for a day that has a plan.

        The step is about `plan`, unless its orders have changed or it cannot be driven: then it may be about `newer`.
        """
        if newer and newer.status != "failed":
            has_newer_orders = plan.orders_changed and not newer.orders_changed
            if has_newer_orders or self._conflicts(day.date, plan):
                plan = newer
        step = steps.step_with_plan(plan)
        if step.step not in ("approve", "review", "print") or not (found := self._conflicts(day.date, plan)):
            return step
        if self._lacks_absent_trucks(day, cluster, plan):
            return NextStep(step="plan", reason="Trucks that it uses are unavailable.", page="/")
        if plan.is_approved:
            return NextStep(step="update", reason=found[0], page=f"/runs/{plan.run}")
        # Plans that were made side by side may count on the same stock and trucks, which only one of them gets.
        if cluster and day.reservations:
            return NextStep(step="plan", reason="What it needs is no longer free.", page="/")
        return NextStep(step="review", reason=found[0], page=step.page)

    def _conflicts(self, date: dt.date, plan: DayPlan) -> list[str]:
        """Return why today's data does not allow the plan. A past day is left as it was."""
        if date < self._settings.today():
            return []
        if plan.run not in self._conflicts_by_run:
            self._conflicts_by_run[plan.run] = conflicts(self._session, *self._stored(plan))
        return self._conflicts_by_run[plan.run]

    def _lacks_absent_trucks(self, day: ClusterDay, cluster: str | None, plan: DayPlan) -> bool:
        fleet = FleetDay(self._session, day.date, day.reserved_by_others(cluster))
        return any(truck in fleet.absent for truck in fleet.shortages(self._stored(plan)[1].read().routes))

    def _stored(self, plan: DayPlan) -> tuple[RunRow, PlanRow]:
        run = get_run(self._session, plan.run)
        return run, get_plan(self._session, run, plan.version)

    def _is_newer(self, of_clusters: Sequence[DayPlan | None], whole: DayPlan | None) -> bool:
        made = [self._session.get_one(RunRow, plan.run).created_at for plan in of_clusters if plan]
        return bool(made) and (whole is None or max(made) > self._session.get_one(RunRow, whole.run).created_at)

    def _step_without_orders(self, date: dt.date) -> NextStep:
        forecasts = select(OrderRow).join(RetailerRow).where(OrderRow.date == date, RetailerRow.active, IS_WANTED)
        return steps.step_without_orders(
            date,
            has_retailers=self._has_retailers,
            has_history=self._history_start is not None and self._history_start < date,
            has_zeros=bool(self._session.scalar(select(forecasts.exists()))),
        )

    def _resources(
        self, day: ClusterDay, cluster: str | None, sample_flags: set[bool], hubs: Sequence[str], cover: Cover
    ) -> steps.Resources:
        reserved, absent = day.reserved_by_others(cluster), absent_on(self._session, day.date)
        # A truck that stays where it ended may stand at this cluster's hub, although its own is another's.
        may_be_anywhere = self._nights.staying_since(day.date) is not None
        loads = [
            (truck, trips)
            for truck in self._trucks
            if truck.is_sample in sample_flags and (may_be_anywhere or truck.hub is None or truck.hub in hubs)
            if (trips := truck.max_trips * reserved.trucks_left(truck, absent))
        ]
        capacity = sum(truck.capacity * trips for truck, trips in loads)
        capacities = {
            measure: sum((truck.capacities or {}).get(measure, math.inf) * trips for truck, trips in loads)
            for measure in sorted({measure for truck, _ in loads for measure in truck.capacities or ()})
        }
        in_time = partial(can_order, self._session, self.book.catalog, hubs, self._settings.today(), day.date)
        return steps.Resources(len(hubs), cover, capacity, self._settings.unit, capacities, in_time)

    @cached_property
    def _nights(self) -> Nights:
        return Nights(self._session)

    @cached_property
    def _hubs(self) -> Sequence[HubRow]:
        return self._session.scalars(select(HubRow).where(HubRow.active)).all()

    @cached_property
    def _trucks(self) -> Sequence[TruckRow]:
        return self._session.scalars(select(TruckRow).where(TruckRow.active)).all()

    @cached_property
    def _sample_flags_without_orders(self) -> set[bool]:
        return sample_flags_of(self._session, None)

    @cached_property
    def _has_retailers(self) -> bool:
        return bool(self._session.scalar(select(exists().where(RetailerRow.active))))

    @cached_property
    def _history_start(self) -> dt.date | None:
        """The day after which there is history enough to suggest a forecast."""
        # This costs one index lookup for each retailer, whereas a plain minimum would read the whole history.
        start = select(func.min(HistoryRow.date)).where(HistoryRow.retailer == RetailerRow.id).scalar_subquery()
        first = self._session.scalar(select(func.min(start)).where(RetailerRow.active, ~RetailerRow.is_sample))
        is_imported = self._session.scalar(select(exists().where(HistoryRow.date == first, ~HistoryRow.is_recorded)))
        return first + LEAST_RECORDED_HISTORY if first and not is_imported else first
