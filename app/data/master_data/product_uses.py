"""What still names a product, and so keeps it from being deleted or has to forget it."""

import json
from typing import Any

from sqlalchemy import ColumnElement, Text, cast, func, select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.data.deliveries.models import StopRow
from app.data.history.models import HistoryRow
from app.data.lanes.models import SupplierRow
from app.data.network.models import HubRow
from app.data.orders.models import OrderRow
from app.data.stock.models import ProductEntry, StockMovement
from app.data.stock.product_entries import record_items
from solvers import quoted

_USES: list[tuple[str, InstrumentedAttribute[str], Any, InstrumentedAttribute[Any]]] = [
    ("an order of retailer", OrderRow.retailer, OrderRow.date, OrderRow.deliveries),
    ("an approved stop at retailer", StopRow.retailer, StopRow.date, StopRow.planned),
    ("a stock count of hub", ProductEntry.hub, ProductEntry.date, ProductEntry.counts),
    ("the supply of hub", ProductEntry.hub, ProductEntry.date, ProductEntry.supply),
    ("a booked transfer at hub", StockMovement.hub, StockMovement.date, StockMovement.items),
    ("the history of retailer", HistoryRow.retailer, HistoryRow.date, HistoryRow.deliveries),
]


def use_of(session: Session, product: str) -> str | None:
    """Return one record that has items of the product, in words, or None if there is none."""
    for words, owner, day, column in _USES:
        query = select(owner, day, column).where(_may_name(column, product)).order_by(day.desc())
        with session.execute(query.execution_options(yield_per=100)) as rows:
            for id, date, items in rows:
                if items.get(product):
                    return f"{words} {quoted(id)} for {date}"
    return None


def suppliers_of(session: Session, product: str) -> list[SupplierRow]:
    """Return the suppliers that list the product."""
    rows = session.scalars(select(SupplierRow).where(SupplierRow.products.is_not(None)).order_by(SupplierRow.id))
    return [row for row in rows if product in (row.products or ())]


def sole_suppliers_of(session: Session, product: str) -> list[SupplierRow]:
    """Return the suppliers that list nothing else. Without the product, they would seem to supply everything."""
    return [row for row in suppliers_of(session, product) if row.products == [product]]


def hubs_keeping(session: Session, product: str) -> list[HubRow]:
    """Return the hubs that have a safety stock of the product."""
    rows = session.scalars(select(HubRow).where(_may_name(HubRow.safety_stocks, product)))
    return [row for row in rows if product in (row.safety_stocks or {})]


def forget_product(session: Session, product: str) -> None:
    """Remove a product without a `use_of` from suppliers' lists, safety stocks and counts. Its counts are all 0."""
    for supplier in suppliers_of(session, product):
        supplier.products = [id for id in supplier.products or () if id != product]
    for hub in hubs_keeping(session, product):
        hub.safety_stocks = {id: items for id, items in (hub.safety_stocks or {}).items() if id != product} or None
    query = select(ProductEntry.hub, ProductEntry.date).where(_may_name(ProductEntry.counts, product))
    record_items(session, "counts", {(hub, date): {product: None} for hub, date in session.execute(query)})


def _may_name(column: InstrumentedAttribute[Any], product: str) -> ColumnElement[bool]:
    # The text is searched, as a JSON path cannot hold every id on SQLite. Its LIKE would ignore case.
    text = cast(column, Text)
    return func.replace(text, f"{json.dumps(product)}:", "") != text
