"""A hub's stock on any day: the last count, plus what has come in or come back since, less what has gone out."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from sqlalchemy import ScalarSelect, and_, func, select
from sqlalchemy.orm import Session, aliased

from app.data.network.models import HubRow
from app.data.stock.models import Shipment, StockCheckpoint, StockCount, StockMovement, Supply
from solvers import tidy


@dataclass(frozen=True)
class Balance:
    """The stock of one counted hub on one day.

    `left` goes below zero if a count, supply or arrival was lowered after an approval or a booking.
    """

    date: dt.date
    counted_on: dt.date
    carried: float
    """The stock before the day's supply: the day's own count if it has one, or else what the day before left."""
    supply: float
    approved: float
    returned: float = 0
    """What comes back undelivered that evening."""
    arrivals: float = 0
    """What booked transfers bring that morning."""
    departures: float = 0
    """What booked transfers take, after the arrivals and before the trucks load."""

    @property
    def morning(self) -> float:
        """The stock after the day's supply and arrivals, before anything leaves."""
        return tidy(self.carried + self.supply + self.arrivals)

    @property
    def opening(self) -> float:
        """The stock that the day can be planned with, after its supply and its transfers."""
        return max(0.0, tidy(self.morning - self.departures))

    @property
    def left(self) -> float:
        return tidy(self.morning - self.departures - self.approved)

    @property
    def overnight(self) -> float:
        return tidy(max(0.0, self.left) + self.returned)

    @property
    def is_before_first_count(self) -> bool:
        return self.counted_on > self.date


@dataclass
class Account:
    """One hub's counts, supplies, transfers and shipments by date.

    They begin at a count or a checkpoint, or before the hub's first count.
    """

    checkpoint: StockCheckpoint | None = None
    counts: dict[dt.date, float] = field(default_factory=dict)
    supplies: dict[dt.date, float] = field(default_factory=dict)
    shipments: dict[dt.date, float] = field(default_factory=lambda: defaultdict(float))
    returns: dict[dt.date, float] = field(default_factory=lambda: defaultdict(float))
    arrivals: dict[dt.date, float] = field(default_factory=lambda: defaultdict(float))
    departures: dict[dt.date, float] = field(default_factory=lambda: defaultdict(float))

    def balance_on(self, date: dt.date) -> Balance:
        return next(self.balances_from(date))

    def balances_from(self, first: dt.date) -> Iterator[Balance]:
        """Yield the balance of `first`, and then that of each later day with an entry."""
        counted_on, carried = (self.checkpoint.counted_on, self.checkpoint.carried) if self.checkpoint else (None, 0.0)
        flows = self.supplies, self.shipments, self.returns, self.arrivals, self.departures
        for date in sorted({first}.union(self.counts, *flows)):
            if date in self.counts:
                counted_on, carried = date, self.counts[date]
            supply, approved, _, arrivals, departures = figures = [each.get(date, 0) for each in flows]
            if counted_on is None:
                # The first count stands in for each earlier day. It was taken after that day's plan had shipped, so
                # it cannot show that plan to be short.
                first_count_date, first_count = min(self.counts.items())
                needed = approved + departures - supply - arrivals
                balance = Balance(date, first_count_date, max(first_count, needed), *figures)
            else:
                balance = Balance(date, counted_on, carried, *figures)
            carried = balance.overnight
            if date >= first:
                yield balance

    def tightest_from(self, date: dt.date) -> Balance:
        """Return the day with the least left, of `date` and the later days that draw on the same goods."""
        today, *later = self.balances_from(date)
        if today.is_before_first_count:
            return today
        return min([today, *takewhile(lambda day: day.date not in self.counts, later)], key=lambda day: day.left)

    def available_on(self, date: dt.date) -> float:
        """Return what the plans of `date` may ship in all without leaving a later plan or transfer short."""
        today = self.balance_on(date)
        return min(today.opening, tidy(today.approved + max(0.0, self.tightest_from(date).left)))


def read_accounts(session: Session, first: dt.date, last: dt.date = dt.date.max) -> dict[str, Account]:
    """Return, by hub, the entries that bear on the days from `first` to `last`. A hub never counted is absent."""
    accounts: dict[str, Account] = {}
    hubs_by_start: dict[dt.date, list[str]] = defaultdict(list)
    first_count = aliased(StockCount)
    query = (
        select(HubRow.id, first_count.date, first_count.quantity, _latest(StockCount, first), StockCheckpoint)
        .select_from(HubRow)
        .join(first_count, and_(first_count.hub == HubRow.id, first_count.date == _first_count_date()))
        .outerjoin(
            StockCheckpoint,
            and_(StockCheckpoint.hub == HubRow.id, StockCheckpoint.date == _latest(StockCheckpoint, first)),
        )
    )
    for hub, first_count_date, quantity, last_count_date, checkpoint in session.execute(query):
        if last_count_date is None:
            accounts[hub], start = Account(counts={first_count_date: quantity}), first
        elif checkpoint and checkpoint.date > last_count_date:
            accounts[hub], start = Account(checkpoint), checkpoint.date
        else:
            accounts[hub], start = Account(), last_count_date
        hubs_by_start[start].append(hub)

    def entries(table: type[StockCount | Supply | Shipment | StockMovement], *more: Any) -> Iterator[Any]:
        columns = select(table.hub, table.date, table.quantity, *more)
        for start, hubs in hubs_by_start.items():
            yield from session.execute(columns.where(table.hub.in_(hubs), table.date.between(start, last)))

    for hub, day, quantity in entries(StockCount):
        accounts[hub].counts[day] = quantity
    for hub, day, quantity in entries(Supply):
        accounts[hub].supplies[day] = quantity
    for hub, day, quantity, returned in entries(Shipment, Shipment.returned):
        accounts[hub].shipments[day] += quantity
        accounts[hub].returns[day] += returned
    for hub, day, quantity, is_arrival in entries(StockMovement, StockMovement.is_arrival):
        (accounts[hub].arrivals if is_arrival else accounts[hub].departures)[day] += quantity
    return accounts


def balances(session: Session, date: dt.date) -> dict[str, Balance]:
    """Return each hub's balance on `date`. A hub that was never counted is absent, and its stock unlimited."""
    return {hub: account.balance_on(date) for hub, account in read_accounts(session, date, date).items()}


# These two subqueries cost one index lookup for each hub, whereas GROUP BY would read every entry.


def _first_count_date() -> ScalarSelect[dt.date]:
    return select(func.min(StockCount.date)).where(StockCount.hub == HubRow.id).correlate(HubRow).scalar_subquery()


def _latest(table: type[StockCount | StockCheckpoint], until: dt.date) -> ScalarSelect[dt.date]:
    query = select(func.max(table.date)).where(table.hub == HubRow.id, table.date <= until)
    return query.correlate(HubRow).scalar_subquery()
