"""What is left to plan on each of several days. A backorder counts once, on the first day that can take it."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.approvals.models import WHOLE_NETWORK, ApprovalRow
from app.data.orders.accounts import OrderAccount
from app.data.orders.backlog import HAS_QUANTITY, IS_WANTED
from app.data.orders.models import IS_DAY_TOTAL, OrderRow
from app.data.orders.orders import Order, OrderBook
from app.data.weeks.models import DayBasis
from app.problems.cluster_day import ClusterDay
from app.problems.reservations import Reserved, reserved_by


@dataclass(frozen=True)
class OrderDay:
    date: dt.date
    orders: dict[str, Order]
    """By active retailer. It lacks empty orders, and those that an approved plan has dealt with."""
    basis: DayBasis
    approved_clusters: list[str]
    reserved: Reserved
    """What the approved plans of those clusters use."""
    inactive: set[str]
    """The inactive retailers that have an order."""
    has_other_kind: bool
    """Whether it leaves out the sample's orders in a week of the user's own, or the reverse."""


class _WeekBook(OrderBook):
    """An order book that does not offer again what an earlier day of the week has taken."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.taken: set[int] = set()

    def due_on(self, date: dt.date, *, only_expected: bool = False) -> list[OrderAccount]:
        due = super().due_on(date, only_expected=only_expected)
        return [account for account in due if account.order.id not in self.taken]


class WeekOrders:
    """The orders of `dates`. The first day that has any decides whether the week is the sample's or the user's."""

    def __init__(self, session: Session, dates: Sequence[dt.date]) -> None:
        self._session, self._book, self._first = session, _WeekBook(session), dates[0]
        self.sample_flags: set[bool] = set()
        """The values of `is_sample` that its retailers, hubs and trucks may have."""
        self.days = [self._read(date) for date in dates]

    def _read(self, date: dt.date) -> OrderDay:
        book = self._book
        # No truck goes out on a day of rest for a backorder alone, unless it was carried to that very day.
        is_day_off = not any(book.backlog.has_own_orders(date, flag) for flag in self.sample_flags or (False, True))
        day = ClusterDay(self._session, date, book, only_expected=is_day_off)
        due = {id: order for id, order in day.orders(None).items() if order.delivery or order.pickup}
        self.sample_flags = self.sample_flags or {day.shops[id].is_sample for id in due}
        of_kind = {id: order for id, order in due.items() if day.shops[id].is_sample in self.sample_flags}
        approved = set(self._session.scalars(select(ApprovalRow.cluster).filter_by(date=date)))
        settled = {id for cluster in approved for id in day.orders(cluster or None)}
        orders = {id: order for id, order in of_kind.items() if id not in settled}
        accounts = book.due_on(date, only_expected=is_day_off)
        book.taken.update(account.order.id for account in accounts if account.order.retailer in orders)
        is_all_approved = WHOLE_NETWORK in approved or (approved and not orders)
        return OrderDay(
            date,
            orders,
            basis="approved" if is_all_approved else self._basis(date, orders),
            approved_clusters=sorted(approved - {WHOLE_NETWORK}),
            reserved=reserved_by(day.reservations),
            inactive=day.all_orders.keys() - day.shops.keys(),
            has_other_kind=len(of_kind) < len(due),
        )

    def _basis(self, date: dt.date, orders: dict[str, Order]) -> DayBasis:
        """Return what the day rests on. A day total is firm only on the first day, and not if computed."""
        totals = select(OrderRow.retailer).where(OrderRow.date == date, IS_DAY_TOTAL, IS_WANTED, HAS_QUANTITY)
        if date == self._first:
            totals = totals.where(OrderRow.source == "computed")
        forecast = orders.keys() & set(self._session.scalars(totals))
        if not forecast:
            return "orders" if orders else "none"
        return "forecasts" if len(forecast) == len(orders) else "both"
