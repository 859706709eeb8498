"""Projected stock of products. It follows the rules of `projection`, for all products of a hub at once."""

import datetime as dt
from collections.abc import Collection, Mapping, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.network.models import HubRow
from app.data.orders.orders import OrderBook
from app.data.products.amounts import Amounts, least, less, lines_of, total
from app.data.settings.service import get_settings
from app.data.stock.ledger import read_accounts
from app.data.stock.product_ledger import ProductAccount, read_product_accounts
from app.data.stock.projection import Demand, hubs_to_draw_on, unapproved_demands

ItemsByHub = dict[str, Amounts]


def project_items(
    session: Session, dates: Collection[dt.date], book: OrderBook
) -> dict[dt.date, tuple[ItemsByHub, ItemsByHub]]:
    """Return the opening and the projected items on each of `dates`, for the hubs that count products."""
    today, last = get_settings(session).today(), max(dates)
    if not (accounts := read_product_accounts(session, min(today, *dates))):
        return {date: ({}, {}) for date in dates}
    demands = unapproved_demands(session, book, today, last)
    days = sorted({*demands, *dates})
    projections = {hub: _HubProjection(account, days) for hub, account in accounts.items()}
    without_products = read_accounts(session, today, today).keys() - accounts.keys()
    rows = session.scalars(select(HubRow).where(HubRow.active).order_by(HubRow.id))
    hubs = [hub for hub in rows if hub.id not in without_products]
    found = {}
    for date in days:
        opening = {hub: each.opening[date] for hub, each in projections.items()}
        projected = opening if date < today else {hub: each.begin(date) for hub, each in projections.items()}
        found[date] = opening, projected
        for demand in demands.get(date, ()):
            _ship(demand, date, hubs, projections)
    return {date: found[date] for date in dates}


class _HubProjection:
    """One hub's items while the coming `days` are gone through in order."""

    def __init__(self, account: ProductAccount, days: Sequence[dt.date]) -> None:
        self.account = account
        # Only a day with an entry gets a balance.
        for day in days:
            account.supplies.setdefault(day, {})
        self._balances = {balance.date: balance for balance in account.balances_from(days[0])}
        self.opening = {day: self._balances[day].opening for day in days}
        self._date, self._taken = dt.date.min, Amounts()
        self._free: Amounts = {}

    def begin(self, date: dt.date) -> Amounts:
        """Go on to `date`, and return what its plans may ship in all."""
        counts = self.account.counts
        if self._date < self.account.first_count:
            self._taken = {}
        for day in (day for day in counts if self._date < day <= date):
            self._taken = {id: items for id, items in self._taken.items() if id not in counts[day]}
        today = self._balances[date]
        self._date, self._free = date, less(self._to_spare(date), self._taken)
        return least(today.opening, total((self._free, today.approved))) if today.approved else self._free

    def take(self, wanted: Amounts) -> Amounts:
        """Set aside as much of `wanted` as is free, and return the rest."""
        taken = least(wanted, self._free)
        self._free, self._taken = less(self._free, taken), total((self._taken, taken))
        return less(wanted, taken)

    def _to_spare(self, date: dt.date) -> Amounts:
        """Return the least that is left of each product on `date` or a later day before its next count."""
        spare = dict(self._balances[date].left)
        recounted: set[str] = set()
        for day, balance in self._balances.items() if date >= self.account.first_count else ():
            if day > date:
                recounted.update(self.account.counts.get(day, ()))
                for id in {*balance.approved, *balance.departures} - recounted:
                    spare[id] = min(spare.get(id, 0), balance.left.get(id, 0))
        return spare


def _ship(demand: Demand, date: dt.date, hubs: Sequence[HubRow], projections: Mapping[str, _HubProjection]) -> None:
    def next_count(hub: str) -> dt.date:
        if hub not in projections or date < projections[hub].account.first_count:
            return dt.date.min
        counts = projections[hub].account.counts
        return min((day for day in counts if day > date and counts[day]), default=dt.date.max)

    missing = lines_of(demand.goods)
    for hub in hubs_to_draw_on(demand, hubs, next_count):
        if hub not in projections or not missing:
            return
        missing = projections[hub].take(missing)
