"""The hubs' stock over a week, apart from what is to be planned: what they open with, gain and lose in any case."""

import datetime as dt
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from app.data.products.amounts import PLAIN, Amounts, least, less, total
from app.data.stock.ledger import Account, read_accounts
from app.data.stock.product_ledger import ProductAccount, read_product_accounts
from app.data.transfers.schemas import Booking
from app.data.transfers.service import bookings_of, transfers_touching

ONE_DAY = dt.timedelta(days=1)


@dataclass
class HubStock:
    """The goods of one counted hub. `supply` and `withdrawals` have an entry for each day."""

    opening: Amounts
    """What it holds before the first morning's arrivals."""
    supply: list[Amounts] = field(default_factory=list)
    """Entered supply, booked arrivals, and what came back undelivered the evening before."""
    withdrawals: list[Amounts] = field(default_factory=list)
    """Booked departures and what approved plans ship, as far as the stock goes."""
    lacks_on: dt.date | None = None
    """The first day on which it does not go that far."""
    later_counts: list[dt.date] = field(default_factory=list)
    is_before_first_count: bool = False

    @property
    def first_morning(self) -> Amounts:
        return total((self.opening, self.supply[0]))

    @property
    def all_goods(self) -> list[Amounts]:
        return [self.opening, *self.supply, *self.withdrawals]


def week_stock(
    session: Session, hubs: Iterable[str], dates: Sequence[dt.date], *, by_product: bool
) -> dict[str, HubStock]:
    """Return the stock of each of `hubs` that has been counted. That of the others is unlimited."""
    plain = read_accounts(session, dates[0], dates[-1])
    items = read_product_accounts(session, dates[0], dates[-1]) if by_product else {}
    return {hub: _stock(plain.get(hub), items.get(hub), dates) for hub in hubs if hub in plain or hub in items}


def bookings_at(session: Session, hubs: Collection[str], first: dt.date, last: dt.date) -> list[Booking]:
    """Return the bookings that leave one of `hubs`, or are bound for one, in the days from `first` to `last`."""
    rows = transfers_touching(session, first, last)
    return bookings_of(session, (row for row in rows if row.to in hubs or row.origin in hubs))


def _stock(plain: Account | None, items: ProductAccount | None, dates: Sequence[dt.date]) -> HubStock:
    def goods(date: dt.date, *flows: str) -> Amounts:
        parts = [{PLAIN: getattr(plain, flow).get(date, 0)} for flow in flows] if plain else []
        parts += [getattr(items, flow).get(date, {}) for flow in flows] if items else []
        return less(total(parts), {})

    first = dates[0]
    opening = {PLAIN: plain.balance_on(first).carried} if plain else {}
    stock = HubStock(less(opening | (items.balance_on(first).carried if items else {}), {}))
    held = stock.opening
    for date in dates:
        returned = goods(date - ONE_DAY, "returns") if date > first else {}
        stock.supply.append(total((goods(date, "supplies", "arrivals"), returned)))
        held, wanted = total((held, stock.supply[-1])), goods(date, "departures", "shipments")
        # As in the ledger, no more leaves than is there. A late arrival must not keep the week from being planned.
        stock.withdrawals.append(least(wanted, held))
        if less(wanted, held):
            stock.lacks_on = stock.lacks_on or date
        held = less(held, wanted)

    accounts: list[Account | ProductAccount] = [each for each in (plain, items) if each]
    for account in accounts:
        counted = sorted(date for date, count in account.counts.items() if count != {})
        stands_in = _first_count_after(account, first)
        stock.is_before_first_count |= stands_in is not None
        stock.later_counts += [date for date in counted if first < date <= dates[-1] and date != stands_in]
    return stock


def _first_count_after(account: Account | ProductAccount, date: dt.date) -> dt.date | None:
    """Return the day of the hub's first count if that is after `date`. The ledger then lets it stand in."""
    counted_on = account.balance_on(date).counted_on if isinstance(account, Account) else account.first_count
    return counted_on if counted_on > date else None
