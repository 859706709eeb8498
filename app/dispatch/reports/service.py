"""Adds up the approved plans of a range of days, with what came of them."""

import datetime as dt
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.collation import sort_key
from app.core.database import Database
from app.core.dates import FIRST_YEAR, dates_between
from app.data.approvals.models import ApprovalRow
from app.data.overnight.nights import Nights
from app.data.products.amounts import less, lines_of
from app.data.products.catalog import StoredCatalog
from app.data.settings.schemas import Overnight
from app.data.settings.service import get_settings
from app.dispatch.deliveries.schemas import StopCounts
from app.dispatch.emissions.activity import Activity
from app.dispatch.emissions.estimates import estimate
from app.dispatch.emissions.factors import Factors
from app.dispatch.emissions.service import get_factors
from app.dispatch.reports.order_sums import OrderSums, order_sums
from app.dispatch.reports.schemas import Figures, Period, ProductFigures, Report, ReportDay, Section
from app.dispatch.reports.scopes import Scope, Scopes
from app.dispatch.reports.stop_sums import StopSums, stop_sums
from app.dispatch.reports.stored_sums import ApprovedPlan, SectionKey, activity_of, approved_plans, empty_moves_of
from app.dispatch.reports.transfer_sums import transfer_sums
from app.problems.reservations import holding_cost
from app.runs.empty_moves.schemas import EmptyMoveSums
from solvers import InputError, tidy

USUAL_DAYS, DAYS_AHEAD, MOST_DAYS = 30, 14, 1830


class DaySums(NamedTuple):
    activity: Activity
    empty_moves: EmptyMoveSums
    counted_moves: EmptyMoveSums
    stops: StopSums
    orders: OrderSums


class Results(NamedTuple):
    """What came of the plans and the orders. A scope without any has empty sums."""

    stops: Mapping[Scope, StopSums]
    orders: Mapping[Scope, OrderSums]
    product_names: Mapping[str, str]
    nights: Nights


def make_report(database: Database, period: Period) -> Report:
    """Return the report of a period. Raises `InputError` if that is backwards or too long.

    It takes the database instead of a session, because it stores any sums that it had to work out.
    """
    with database.reading() as session:
        first, last = _date_range(session, period)
        plans = approved_plans(session, first, last)
        factors = {unit: get_factors(session, unit) for _, _, unit in {plan.section for plan in plans}}
        results = _results(session, first, last, Scopes(plans))
        transfers = transfer_sums(session, first, last)
    sections: dict[SectionKey, list[ApprovedPlan]] = defaultdict(list)
    for plan in plans:
        sections[plan.section].append(plan)
    planned = {plan.approval.date for (is_sample, _, _), group in sections.items() if not is_sample for plan in group}
    return Report(
        date_from=first,
        date_to=last,
        sections=[_section(database, key, sections[key], factors[key.unit], results) for key in sorted(sections)],
        days_without_plan=[date for date in dates_between(first, last) if date not in planned],
        transfers=transfers,
    )


def _results(session: Session, first: dt.date, last: dt.date, scopes: Scopes) -> Results:
    stops, catalog = stop_sums(session, first, last, scopes), StoredCatalog(session)
    names = {id: catalog.name(id) for id in set().union(*(day.planned_goods for day in stops.values()))}
    return Results(stops, order_sums(session, first, last, scopes), names, Nights(session))


def _date_range(session: Session, period: Period) -> tuple[dt.date, dt.date]:
    """Return the first and the last day, with the defaults for those that the period leaves open."""
    last = period.date_to
    if last is None:
        today = get_settings(session).today()
        ahead = ApprovalRow.date.between(today, today + dt.timedelta(days=DAYS_AHEAD))
        last = max(session.scalar(select(func.max(ApprovalRow.date)).where(ahead)) or today, period.date_from or today)
    first = period.date_from or max(last - dt.timedelta(days=USUAL_DAYS - 1), dt.date(FIRST_YEAR, 1, 1))
    if last < first:
        raise InputError(f"must not lie before the first day, {first}", field="date_to")
    if (last - first).days >= MOST_DAYS:
        raise InputError(f"makes {(last - first).days + 1:,} days; the limit is {MOST_DAYS:,}", field="date_from")
    return first, last


def _section(
    database: Database, key: SectionKey, plans: Sequence[ApprovedPlan], factors: Factors, results: Results
) -> Section:
    by_date: dict[dt.date, list[ApprovedPlan]] = defaultdict(list)
    for plan in plans:
        by_date[plan.approval.date].append(plan)
    sums = {
        date: DaySums(
            *_planned_sums(database, day, results.nights.after(date)),
            results.stops[Scope(key, date)],
            results.orders[Scope(key, date)],
        )
        for date, day in by_date.items()
    }
    days = [
        ReportDay(date=date, approvals=[plan.approval for plan in day], figures=_figures(sums[date], factors))
        for date, day in by_date.items()
    ]
    activities, empty_moves, counted_moves, stops, orders = zip(*sums.values(), strict=True)
    unplanned = results.orders[Scope(key, None)]
    total = DaySums(
        Activity.total(activities),
        EmptyMoveSums.total(empty_moves),
        EmptyMoveSums.total(counted_moves),
        StopSums.total(stops),
        OrderSums.total([*orders, unplanned]),
    )
    is_sample, currency, unit = key
    return Section(
        is_sample=is_sample,
        currency=currency,
        unit=unit,
        total=_figures(total, factors),
        days=days,
        orders_without_plan=unplanned.orders,
        products=_products(total.stops, results.product_names),
        factors=list(factors.values()),
    )


def _products(sums: StopSums, names: Mapping[str, str]) -> list[ProductFigures]:
    planned = less(sums.planned_goods, {})
    actual = less(planned, sums.undelivered_goods)
    rows = (
        ProductFigures(product=id, name=names[id], planned=items, actual=actual.get(id, 0))
        for id, items in planned.items()
    )
    return sorted(rows, key=lambda row: sort_key(row.name)) if lines_of(planned) else []


def _planned_sums(
    database: Database, day: Sequence[ApprovedPlan], overnight: Overnight
) -> tuple[Activity, EmptyMoveSums, EmptyMoveSums]:
    """Return what a day's plans do, the empty moves after them, and those of the moves that count."""
    activity = Activity.total(activity_of(database, plan) for plan in day)
    as_approved = sorted(day, key=lambda plan: plan.approval.approved_at)
    # Each cluster's plan bears the holding cost of the hubs that it shares, which the day must count only once.
    if reservations := [plan.reservation for plan in as_approved if plan.reservation]:
        activity = replace(activity, holding_cost=holding_cost(reservations))
    none = EmptyMoveSums.total([])
    moves = none if overnight == "stay" else empty_moves_of(database, as_approved)
    return activity, moves, moves if overnight == "move_back" else none


def _figures(day: DaySums, factors: Factors) -> Figures:
    sums, empty_moves, counted, stops, orders = day
    cost = tidy(sums.transport_cost + sums.fixed_cost + sums.time_cost + sums.holding_cost + sums.carbon_cost)
    estimates = estimate(sums, factors)
    # A plan's own count of orders has each backorder again, so that of the order book takes its place.
    added_up = asdict(sums) | asdict(orders)
    return Figures(
        **{name: round(value, 9) for name, value in added_up.items() if name in Figures.model_fields},
        **dict(estimates),
        cost=cost,
        total_cost=tidy(cost + counted.cost),
        total_distance_km=tidy(sums.distance_km + counted.distance_km),
        total_co2_kg=tidy(estimates.co2_kg + counted.co2_kg),
        counted_moves=counted if counted.trucks else None,
        truck_fill=_share(sums.load_km, sums.capacity_km),
        peak_fill=_share(sums.peak_load, sums.capacity),
        actual_delivered=tidy(max(sums.delivered - stops.undelivered, 0)),
        actual_picked_up=tidy(sums.picked_up - stops.uncollected),
        stops=StopCounts.of(stops.outcomes),
        service_level=_share(orders.quantity - orders.unserved_quantity, orders.quantity),
        orders_served=_share(orders.orders - orders.unserved_orders, orders.orders),
        on_time_in_full=_share(orders.orders - orders.unserved_orders - orders.late_orders, orders.orders),
        empty_moves=empty_moves if empty_moves.trucks else None,
    )


def _share(part: float, whole: float) -> float | None:
    return tidy(min(part / whole, 1)) if whole else None
