import datetime as dt
from collections.abc import Sequence

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError
from app.data.network.models import HubRow
from app.data.products.amounts import PLAIN, lines_of
from app.data.stock.ledger import balances
from app.data.stock.models import StockCount, Supply
from app.data.stock.movements import Movements, movements_between
from app.data.stock.product_entries import read_items, replace_items
from app.data.stock.product_ledger import product_balances
from app.data.stock.schemas import HubDay, HubItems, HubQuantity
from solvers import InputError, quoted

Entries = type[StockCount] | type[Supply]


def record_count(session: Session, hub: str, date: dt.date, quantity: float) -> None:
    """Store a hub's count for `date`, replacing any earlier count for that day."""
    session.merge(StockCount(hub=hub, date=date, quantity=quantity, source="supplied"))


def stated_stock(session: Session, date: dt.date) -> dict[str, float]:
    """Return the `stock` field of each counted hub's record: what it carried into `date`, before the supply.

    A record that is sent back with this figure must not be stored as a count. Otherwise a program that reads and writes
    a hub would pin its stock, and withdrawing an earlier approval would no longer return the goods.
    """
    return {hub: balance.carried for hub, balance in balances(session, date).items()}


def record_supply(session: Session, hub: str, date: dt.date, quantity: float) -> None:
    """Store a hub's whole supply for `date`. It replaces any earlier figure, and is not added to it."""
    session.merge(Supply(hub=hub, date=date, quantity=quantity, source="supplied"))


def _record(session: Session, table: Entries, hub: str, date: dt.date, quantity: float) -> None:
    (record_count if table is StockCount else record_supply)(session, hub, date, quantity)


def replace_entries(session: Session, table: Entries, date: dt.date, entries: Sequence[HubQuantity]) -> None:
    """Make `entries` all of a day's counts or supply. Those by product stay for a hub that is sent none.

    Raises `InputError` for an unknown or repeated hub, and for an unknown product.
    """
    known, wanted = set(session.scalars(select(HubRow.id))), {}
    for entry in entries:
        if entry.hub in wanted or entry.hub not in known:
            cause = "is a duplicate" if entry.hub in wanted else "is not one of the stored hubs"
            raise InputError(cause, record=f"entry for hub {quoted(entry.hub)}", field="hub")
        wanted[entry.hub] = entry.quantity
    by_product = {(each.hub, date): each.quantities or None for each in entries if each.quantities is not None}
    replace_items(session, "counts" if table is StockCount else "supply", by_product)
    stored, plain = entries_on(session, table, date), {hub: each for hub, each in wanted.items() if each is not None}
    session.execute(delete(table).where(table.date == date, table.hub.not_in(plain)))
    for hub, quantity in plain.items():
        # An unchanged count of the sample stays the sample's.
        if stored.get(hub) != quantity:
            _record(session, table, hub, date, quantity)


def change_entry(
    session: Session, table: Entries, date: dt.date, hub: str, quantity: float | None, was: float | None
) -> None:
    """Set one count or supply, or remove it if `quantity` is None.

    A count of the sample stays the sample's, and is removed with it. Raises `ConflictError` if someone else has changed
    it from `was`.
    """
    row: StockCount | Supply | None = session.get(table, (hub, date))  # type: ignore[assignment]
    require_unchanged(row.quantity if row else None, was, quantity)
    if row and quantity is None:
        session.delete(row)
    elif row and quantity is not None:
        row.quantity = quantity
    elif quantity is not None:
        _record(session, table, hub, date, quantity)


def require_unchanged(stored: float | None, was: float | None, quantity: float | None) -> None:
    """Raise `ConflictError` if an entry that `was` seen and is to become `quantity` is now stored as something else."""
    if stored not in (was, quantity):
        raise ConflictError("has been removed meanwhile" if stored is None else f"has become {stored:,.10g} meanwhile")


def stock_of_day(session: Session, date: dt.date) -> list[HubDay]:
    by_hub, counts, supplies = (
        balances(session, date),
        entries_on(session, StockCount, date),
        entries_on(session, Supply, date),
    )
    moved = movements_between(session, date, date)[date]
    days, items = [], _items_of_day(session, date, moved)
    for hub, name in session.execute(select(HubRow.id, HubRow.name).order_by(HubRow.id)):
        figures = {
            key: getattr(by_hub.get(hub), key, None)
            for key in ("counted_on", "opening", "approved", "left", "returned")
        }
        figures |= {kind: goods.get(PLAIN) for kind, goods in moved.at(hub).items()}
        figures["products"] = items.get(hub)
        days.append(HubDay(hub=hub, name=name, count=counts.get(hub), supply=supplies.get(hub), **figures))
    return days


def _items_of_day(session: Session, date: dt.date, moved: Movements) -> dict[str, HubItems]:
    by_hub = product_balances(session, date)
    counts, supplies = read_items(session, "counts", date, date), read_items(session, "supply", date, date)
    found = {}
    moving = (hub for hub, goods in (*moved.arrivals.items(), *moved.departures.items()) if lines_of(goods))
    for hub in {*by_hub, *(hub for hub, _ in supplies), *moving}:
        figures = {key: getattr(by_hub.get(hub), key, None) for key in ("opening", "approved", "left", "returned")}
        if balance := by_hub.get(hub):
            figures["left"] = balance.left | {id: -items for id, items in balance.lacking.items()}
        figures |= {kind: lines_of(goods) or None for kind, goods in moved.at(hub).items()}
        found[hub] = HubItems(count=counts.get((hub, date)), supply=supplies.get((hub, date)), **figures)
    return found


def entries_on(session: Session, table: Entries, date: dt.date) -> dict[str, float]:
    """Return the counts or supplies that were entered for `date`, by hub."""
    return dict(session.execute(select(table.hub, table.quantity).where(table.date == date)).all())
