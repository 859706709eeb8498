"""A hub's stock of products on any day. It follows the rules of `ledger`, for all products of a hub at once."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from app.data.network.models import HubRow
from app.data.products.amounts import Amounts, less, total
from app.data.stock.models import ProductCheckpoint, ProductEntry, Shipment, StockMovement


@dataclass(frozen=True)
class ProductBalance:
    """The items of one hub on one day. A product that is not listed has none."""

    date: dt.date
    carried: Amounts
    """The stock before the day's supply: the day's own count of a product, or else what the day before left."""
    supply: Amounts
    approved: Amounts
    returned: Amounts
    """What comes back undelivered that evening."""
    arrivals: Amounts
    departures: Amounts
    is_after_first_count: bool

    @cached_property
    def morning(self) -> Amounts:
        """The stock after the day's supply and arrivals, before anything leaves."""
        return total((self.carried, self.supply, self.arrivals)) if self.supply or self.arrivals else self.carried

    @cached_property
    def opening(self) -> Amounts:
        return less(self.morning, self.departures) if self.departures else self.morning

    @property
    def lacking(self) -> Amounts:
        """The items that the day's transfers and approved plans take beyond the stock."""
        return less(total((self.departures, self.approved)), self.morning)

    @cached_property
    def left(self) -> Amounts:
        return less(self.opening, self.approved) if self.approved else self.opening

    @property
    def overnight(self) -> Amounts:
        return total((self.left, self.returned)) if self.returned else self.left


@dataclass
class ProductAccount:
    """One hub's counts, supplies, transfers and shipments of products by date, from a checkpoint or the beginning."""

    first_count: dt.date
    checkpoint: ProductCheckpoint | None = None
    counts: dict[dt.date, dict[str, float]] = field(default_factory=dict)
    supplies: dict[dt.date, Amounts] = field(default_factory=dict)
    shipments: dict[dt.date, Amounts] = field(default_factory=lambda: defaultdict(dict))
    returns: dict[dt.date, Amounts] = field(default_factory=lambda: defaultdict(dict))
    arrivals: dict[dt.date, Amounts] = field(default_factory=lambda: defaultdict(dict))
    departures: dict[dt.date, Amounts] = field(default_factory=lambda: defaultdict(dict))

    def balance_on(self, date: dt.date) -> ProductBalance:
        return next(self.balances_from(date))

    def balances_from(self, first: dt.date) -> Iterator[ProductBalance]:
        """Yield the balance of `first`, and then that of each later day with an entry."""
        carried = self.checkpoint.carried if self.checkpoint else {}
        flows = self.supplies, self.shipments, self.returns, self.arrivals, self.departures
        for date in sorted({first}.union(self.counts, *flows)):
            if date <= self.first_count:
                # The first count stands in for each earlier day, and nothing earlier lasts beyond it.
                carried = self.counts[self.first_count]
            if date <= self.first_count or self.counts.get(date):
                carried = {id: items for id, items in (carried | self.counts.get(date, {})).items() if items}
            supply, approved, returned, arrivals, departures = (each.get(date, {}) for each in flows)
            is_after = date > self.first_count
            balance = ProductBalance(date, carried, supply, approved, returned, arrivals, departures, is_after)
            if date >= first:
                yield balance
            carried = balance.overnight

    def first_shortage(self, date: dt.date, more: Amounts) -> tuple[dt.date, Amounts] | None:
        """Return the first day that would lack items if `date` shipped `more`, with what it would lack, or None."""
        for balance in self.balances_from(date):
            if balance.date > date:
                if date < self.first_count:
                    break
                more = {id: items for id, items in more.items() if id not in self.counts.get(balance.date, ())}
            if lacking := less(more, balance.left):
                return balance.date, lacking
        return None


def read_product_accounts(session: Session, first: dt.date, last: dt.date = dt.date.max) -> dict[str, ProductAccount]:
    """Return, by hub, the entries that bear on the days from `first` to `last`.

    A hub at which no product was ever counted is absent.
    """
    is_count = (ProductEntry.hub == HubRow.id) & ProductEntry.counts.is_not(None)
    first_count = select(func.min(ProductEntry.date)).where(is_count).scalar_subquery()
    earlier = (ProductCheckpoint.hub == HubRow.id) & (ProductCheckpoint.date <= first)
    checkpoint_date = select(func.max(ProductCheckpoint.date)).where(earlier).scalar_subquery()
    accounts = {}
    for hub, counted_on, saved_on in session.execute(select(HubRow.id, first_count, checkpoint_date)).all():
        if counted_on is None:
            continue
        account = ProductAccount(counted_on, session.get(ProductCheckpoint, (hub, saved_on)) if saved_on else None)
        span = saved_on or min(first, counted_on), max(last, counted_on)
        entries = select(ProductEntry.date, ProductEntry.counts, ProductEntry.supply).filter_by(hub=hub)
        for date, counts, supply in session.execute(entries.where(ProductEntry.date.between(*span))):
            account.counts[date], account.supplies[date] = counts or {}, supply or {}
        shipments = select(Shipment.date, Shipment.items, Shipment.returned_items).filter_by(hub=hub)
        for date, items, returned in session.execute(shipments.where(Shipment.date.between(*span))):
            account.shipments[date] = total((account.shipments[date], items or {}))
            account.returns[date] = total((account.returns[date], returned or {}))
        movements = select(StockMovement.date, StockMovement.items, StockMovement.is_arrival).filter_by(hub=hub)
        for date, items, is_arrival in session.execute(movements.where(StockMovement.date.between(*span))):
            moved = account.arrivals if is_arrival else account.departures
            moved[date] = total((moved[date], items or {}))
        accounts[hub] = account
    return accounts


def hubs_counting_products(session: Session) -> set[str]:
    counts = exists().where(ProductEntry.hub == HubRow.id, ProductEntry.counts.is_not(None))
    return set(session.scalars(select(HubRow.id).where(counts)))


def product_balances(session: Session, date: dt.date) -> dict[str, ProductBalance]:
    """Return each hub's balance of products on `date`. A hub at which none was ever counted is absent."""
    return {hub: account.balance_on(date) for hub, account in read_product_accounts(session, date, date).items()}
