"""The days on which a hub lacks goods for its approved plans and booked transfers."""

import datetime as dt
from collections.abc import Collection
from functools import partial
from typing import NamedTuple

from sqlalchemy.orm import Session

from app.data.products.amounts import PLAIN, Amounts, less
from app.data.stock.ledger import Account, Balance, read_accounts
from app.data.stock.product_ledger import read_product_accounts


class Shortfall(NamedTuple):
    date: dt.date
    hub: str
    lacking: Amounts
    has_plan: bool
    """An approved plan ships some of the lacking goods. Otherwise only transfers take them."""


def shortfalls(session: Session, hubs: Collection[str], first: dt.date, last: dt.date = dt.date.max) -> list[Shortfall]:
    """Return what `hubs` lack on the days from `first` to `last`, the earliest first."""
    found: dict[tuple[dt.date, str], Shortfall] = {}

    def add(date: dt.date, hub: str, lacking: Amounts, has_plan: bool) -> None:
        if lacking and date <= last:
            known = found.get((date, hub), Shortfall(date, hub, {}, False))
            found[date, hub] = Shortfall(date, hub, known.lacking | lacking, known.has_plan or has_plan)

    for hub, account in read_accounts(session, first, last).items():
        for day in account.balances_from(first) if hub in hubs else ():
            add(day.date, hub, less({PLAIN: _lacking(account, day)}, {}), day.approved > 0)
    for hub, of_products in read_product_accounts(session, first, last).items():
        for items in of_products.balances_from(first) if hub in hubs else ():
            add(items.date, hub, items.lacking, not items.approved.keys().isdisjoint(items.lacking))
    return [found[key] for key in sorted(found)]


class ShortfallWatch:
    """Tells what a change to the stock of `hubs`, from the day `first` on, leaves short. Make it before the change."""

    def __init__(self, session: Session, hubs: Collection[str], first: dt.date) -> None:
        self._read = partial(shortfalls, session, hubs, first)
        self._before = {(each.date, each.hub): each.lacking for each in self._read()}

    def deepened(self) -> list[Shortfall]:
        """Return the shortfalls that are new or larger now, the earliest first."""
        return [each for each in self._read() if less(each.lacking, self._before.get((each.date, each.hub), {}))]


def _lacking(account: Account, day: Balance) -> float:
    if day.is_before_first_count and day.departures:
        # The ledger raises such a day's stock to what leaves, but a transfer may not take more than was counted.
        return day.carried - account.counts[day.counted_on]
    return -day.left
