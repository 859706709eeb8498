"""Stored data as tables that the import reads back."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Literal

from sqlalchemy import ColumnElement, exists, select, true
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.core.value_text import join_names
from app.data.calendar.merging import occurrences_of
from app.data.calendar.models import HAS_RETAILERS, EventRow
from app.data.calendar.own_events import events_where
from app.data.deliveries.models import StopRow
from app.data.history.models import HistoryRow
from app.data.lanes.models import SupplierRow
from app.data.lanes.service import has_lanes
from app.data.master_data.replacing import later_fields
from app.data.master_data.service import HUBS, LANES, PRODUCTS, RETAILERS, SUPPLIERS, TRUCKS, Kind, as_fields
from app.data.network.models import HubRow, RetailerRow
from app.data.network.schemas import STOCK_FIELDS
from app.data.orders.models import IS_DAY_TOTAL, OrderRow
from app.data.orders.schemas import ORDER_FIELDS
from app.data.products.amounts import PICKUP, PLAIN, goods_of
from app.data.products.catalog import StoredCatalog, has_products
from app.data.spreadsheets.reading.columns.definitions import REMINDERS, SIZED_FIELDS, SPAN_FIELDS, written_header
from app.data.spreadsheets.writing import Sheet
from app.data.stock.models import StockCount, Supply
from app.data.stock.product_entries import EntryKind, read_items
from app.data.stock.service import Entries
from app.dispatch.deliveries.stops import stops_where
from solvers import InputError

DataKind = Literal[
    "hubs",
    "retailers",
    "trucks",
    "products",
    "suppliers",
    "lanes",
    "safety_stocks",
    "stock",
    "orders",
    "forecasts",
    "history",
    "deliveries",
    "events",
]
Table = tuple[list[str], list[Any]]
Line = dict[str, Any]

_OPTIONAL_FIELDS = ("product", "product name", "ready", "window", "note", "cancelled")
"""In a table with dates, each gets a column only if a row has a value for it."""
_STOCK_SOURCES: tuple[tuple[str, Entries, EntryKind], ...] = (
    ("count", StockCount, "counts"),
    ("supply", Supply, "supply"),
)
_HAS_NUMBER = OrderRow.reference.is_not(None) & (OrderRow.source == "supplied")


def stored_sheet(session: Session, kind: DataKind, date: dt.date | None = None) -> Sheet:
    """Return all that is stored of `kind`, or its rows of `date`. Raises `InputError` if the kind has no dates."""
    if kind in _DATED:
        return Sheet(kind, *_DATED[kind](session, date))
    if date:
        raise InputError(f"cannot be given for {kind}, which have no dates", record="query", field="date")
    return Sheet(
        kind, *(_safety_stocks(session) if kind == "safety_stocks" else _master_data(_MASTER_DATA[kind], session))
    )


def optional_kinds_in_use(session: Session) -> set[DataKind]:
    """Return those kinds that not every firm has, and of which this one has any."""
    used: dict[DataKind, object] = {
        "products": has_products(session),
        "suppliers": session.scalar(select(exists().select_from(SupplierRow))),
        "lanes": has_lanes(session),
        "safety_stocks": session.scalar(select(exists().where(HubRow.safety_stocks.is_not(None)))),
        "orders": session.scalar(select(exists().where(_HAS_NUMBER))),
        "deliveries": session.scalar(select(exists().select_from(StopRow))),
        "events": session.scalar(select(EventRow.id).where(HAS_RETAILERS).limit(1)),
    }
    return {kind for kind, is_used in used.items() if is_used}


def _master_data(kind: Kind[Any], session: Session) -> Table:
    """Return the header and rows of one kind of master data.

    A hub's stock is exported only in the dated stock table. Imported from here on a later day, it would become that
    day's count. The fields of real fleets get a column only if some record uses them. Safety stocks by
    product have a table of their own.
    """
    records = [as_fields(row, kind.record) for row in session.scalars(select(kind.table).order_by(kind.table.id))]
    later, defaults = later_fields(kind), kind.record.model_fields
    unused = {field for field in later if all(record[field] == defaults[field].default for record in records)}
    fields = [field for field in defaults if field not in (*STOCK_FIELDS, *later)] + [
        f for f in later if f not in (*unused, "safety_stocks")
    ]
    if kind is RETAILERS:
        for record in records:
            first, *others = record["windows"] or [record["window"]]
            record["window"], record["windows"] = first, others
    header, rows = _table(records, sorted(fields, key=lambda field: field in ("window", "windows")))
    return ["from" if name == "origin" else name for name in header], rows


def _safety_stocks(session: Session) -> Table:
    hubs = session.execute(select(HubRow.id, HubRow.safety_stocks).order_by(HubRow.id))
    rows = [(hub, *entry) for hub, items in hubs for entry in sorted((items or {}).items())]
    return ["hub", "product", "safety_stock"], rows


def _orders(session: Session, date: dt.date | None) -> Table:
    fields = ["reference", "date", "retailer", *ORDER_FIELDS, "window", "note"]
    query = select(*(getattr(OrderRow, field) for field in fields), OrderRow.cancelled_at)
    query = query.where(_HAS_NUMBER, _on(OrderRow.date, date)).order_by(OrderRow.date, OrderRow.reference)
    orders = (
        {**order, "cancelled": True if order["cancelled_at"] else None} for order in session.execute(query).mappings()
    )
    return _lines_table(orders, [*fields, "cancelled"])


def _forecasts(session: Session, date: dt.date | None) -> Table:
    fields = ["date", "retailer", *ORDER_FIELDS]
    # Read back, a computed forecast would pass for a supplied one and never be computed again. A day total has
    # no column that says it is cancelled.
    query = select(*(getattr(OrderRow, field) for field in fields)).where(IS_DAY_TOTAL, OrderRow.source != "computed")
    query = query.where(OrderRow.cancelled_at.is_(None), _on(OrderRow.date, date))
    query = query.order_by(OrderRow.date, OrderRow.retailer)
    return _lines_table(session.execute(query).mappings(), fields)


def _history(session: Session, date: dt.date | None) -> Table:
    fields = ["date", "retailer", "delivery", "deliveries", "pickup"]
    query = select(*(getattr(HistoryRow, field) for field in fields)).where(_on(HistoryRow.date, date))
    return _lines_table(session.execute(query.order_by(HistoryRow.date, HistoryRow.retailer)).mappings(), fields)


def _stock(session: Session, date: dt.date | None) -> Table:
    lines: dict[tuple[dt.date, str, str], Line] = defaultdict(dict)
    for field, table, kind in _STOCK_SOURCES:
        for day, hub, amount in session.execute(
            select(table.date, table.hub, table.quantity).where(_on(table.date, date))
        ):
            lines[day, hub, ""][field] = amount
        for (hub, day), items in read_items(session, kind, date or dt.date.min, date or dt.date.max).items():
            for product, amount in items.items():
                lines[day, hub, product][field] = amount
    rows = [lines[key] | {"date": key[0], "hub": key[1], "product": key[2] or None} for key in sorted(lines)]
    return _dated_table(rows, ["date", "hub", "product", "count", "supply"])


def _deliveries(session: Session, date: dt.date | None) -> Table:
    """Return the stops of approved plans with a row for each product. What is not recorded is left blank."""
    names, catalog = dict(session.execute(select(RetailerRow.id, RetailerRow.name)).all()), StoredCatalog(session)
    shop_name, product_name, planned_delivery, planned_pickup = REMINDERS
    lines = []
    for stop in stops_where(session, _on(StopRow.date, date)):
        shared = {"date": stop.date, "route": stop.route, "retailer": stop.retailer, "stop_id": stop.id}
        shared |= {shop_name: names.get(stop.retailer), "status": stop.outcome, "reason": stop.reason}
        was_made = stop.outcome in ("delivered", "short")
        once = {planned_pickup: stop.planned.get(PICKUP), "pickup": stop.actual.get(PICKUP, 0) if was_made else None}
        for id, loaded in (goods_of(stop.planned) or {PLAIN: 0}).items():
            line = {planned_delivery: loaded, "delivery": stop.actual.get(id, 0) if was_made else None}
            lines.append(
                shared | once | line | ({} if id == PLAIN else {"product": id, product_name: catalog.name(id)})
            )
            once = {}
    fields = ["date", "route", "retailer", shop_name, "product", product_name, planned_delivery, planned_pickup]
    return _dated_table(lines, [*fields, "status", "delivery", "pickup", "reason", "stop_id"])


def _events(session: Session, date: dt.date | None) -> Table:
    """Return a row for each retailer of each event. With `date`, they are the events that include that day."""
    events = events_where(session, *((EventRow.date_from <= date, EventRow.date_to >= date) if date else ()))
    rows = [(*span, retailer, name) for name, retailer, span in occurrences_of(events)]
    return ["date", "until", "retailer", "event"], rows


def _on(column: InstrumentedAttribute[dt.date], date: dt.date | None) -> ColumnElement[bool]:
    return true() if date is None else column == date


def _lines_table(records: Iterable[Mapping[Any, Any]], fields: Sequence[str]) -> Table:
    """Return `records` with a row for each of their `deliveries`. The pickup is on the first row only."""
    lines: list[Mapping[Any, Any]] = []
    for record in records:
        if not record["deliveries"]:
            lines.append(record)
        for place, (id, items) in enumerate((record["deliveries"] or {}).items()):
            line = {**record, "product": None if id == PLAIN else id, "delivery": items}
            lines.append(line | {"pickup": None, "pickup_sizes": None} if place else line)
    columns = [field for field in fields if field != "deliveries"]
    columns.insert(columns.index("delivery"), "product")
    return _dated_table(lines, columns)


def _dated_table(lines: Sequence[Mapping[Any, Any]], fields: Sequence[str]) -> Table:
    used = [field for field in fields if field not in _OPTIONAL_FIELDS or any(line.get(field) for line in lines)]
    return _table(lines, used)


def _table(records: Sequence[Mapping[Any, Any]], fields: Sequence[str]) -> Table:
    columns = {
        header: cells for field in fields for header, cells in _columns(field, [each.get(field) for each in records])
    }
    return list(columns), list(zip(*columns.values(), strict=True))


def _columns(field: str, values: list[Any]) -> Iterator[tuple[str, list[Any]]]:
    """Yield the header and the cells of each column that holds a field: two for a span, and one for each measure."""
    if field in SPAN_FIELDS:
        for side, end in enumerate(("start", "end")):
            yield f"{field}_{end}", [span[side] if span else None for span in values]
    elif field == "windows":
        yield "window2", [", ".join(map("-".join, spans)) or None for spans in values]
    elif any(field in fields.values() for fields in SIZED_FIELDS.values()):
        for measure in sorted({measure for sizes in values for measure in sizes or ()}):
            yield f"{field}.{measure}", [(sizes or {}).get(measure) for sizes in values]
    else:
        yield written_header(field), [join_names(value) if isinstance(value, list) else value for value in values]


_MASTER_DATA: dict[DataKind, Kind[Any]] = {
    "hubs": HUBS,
    "retailers": RETAILERS,
    "trucks": TRUCKS,
    "products": PRODUCTS,
    "suppliers": SUPPLIERS,
    "lanes": LANES,
}
_DATED: dict[DataKind, Callable[[Session, dt.date | None], Table]] = {
    "stock": _stock,
    "orders": _orders,
    "forecasts": _forecasts,
    "history": _history,
    "deliveries": _deliveries,
    "events": _events,
}
