from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, Generic, TypeVar, cast

from sqlalchemy import func, insert, select, update
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, NotFoundError
from app.core.paging import Page, Paging, fetch_page
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.lanes.schemas import MOST_SUPPLIERS, LaneRecord, SupplierRecord
from app.data.lanes.service import lanes_at
from app.data.master_data.filters import (
    HubFilter,
    LaneFilter,
    ProductFilter,
    RecordFilter,
    RetailerFilter,
    SupplierFilter,
    TruckFilter,
)
from app.data.master_data.found_positions import FoundPositions, note_edit_by_hand
from app.data.master_data.product_uses import forget_product, sole_suppliers_of, use_of
from app.data.master_data.references import References
from app.data.master_data.search import matching_ids
from app.data.network.models import HubRow, MasterRow, RetailerRow, SiteRow, TruckRow
from app.data.network.schemas import STOCK_FIELDS, HubRecord, RetailerRecord, TruckRecord
from app.data.products.models import ProductRow
from app.data.products.schemas import MOST_PRODUCTS, ProductRecord
from app.data.settings.service import get_settings
from app.data.stock.product_entries import count_whole_stocks, stated_stocks
from app.data.stock.service import record_count, stated_stock
from solvers import MAX_HUBS, MAX_LANES, MAX_RETAILERS, MAX_TRUCK_TYPES, InputError, Record, Site, quoted

MasterRecord = HubRecord | RetailerRecord | TruckRecord | ProductRecord | SupplierRecord | LaneRecord
R = TypeVar("R", bound=MasterRecord)


@dataclass(frozen=True)
class Kind(Generic[R]):
    """One kind of master data, such as hubs, with all that this module needs to know of it."""

    noun: str
    table: type[MasterRow]
    record: type[R]
    limit: int
    filter: type[RecordFilter]

    def named(self, id: str) -> str:
        return f"{self.noun} {quoted(id)}"


HUBS = Kind("hub", HubRow, HubRecord, MAX_HUBS, HubFilter)
RETAILERS = Kind("retailer", RetailerRow, RetailerRecord, MAX_RETAILERS, RetailerFilter)
TRUCKS = Kind("truck", TruckRow, TruckRecord, MAX_TRUCK_TYPES, TruckFilter)
PRODUCTS = Kind("product", ProductRow, ProductRecord, MOST_PRODUCTS, ProductFilter)
SUPPLIERS = Kind("supplier", SupplierRow, SupplierRecord, MOST_SUPPLIERS, SupplierFilter)
LANES = Kind("lane", LaneRow, LaneRecord, MAX_LANES, LaneFilter)


def get_record(session: Session, kind: Kind[R], id: str) -> R:
    """Return the record with this id, or raise `NotFoundError`."""
    return _as_records(session, kind, [find_row(session, kind, id)])[0]


def list_records(session: Session, kind: Kind[R], paging: Paging) -> Page[R]:
    rows, total = list_rows(session, kind, paging if isinstance(paging, RecordFilter) else RecordFilter(**dict(paging)))
    return Page(items=_as_records(session, kind, rows), total=total)


def list_rows(session: Session, kind: Kind[Any], wanted: RecordFilter) -> tuple[Sequence[MasterRow], int]:
    """Return one page of the matching rows, and the number of matches on all pages."""
    query = select(kind.table)
    if not (wanted.q or wanted.sort or getattr(wanted, "cluster", None)):
        query = query.filter_by(**wanted.model_dump(include={"active"}, exclude_none=True))
        return fetch_page(session, query.order_by(kind.table.id), wanted)
    ids = matching_ids(session, kind.table, wanted)
    shown = ids[wanted.offset : wanted.offset + wanted.limit]
    rows = {row.id: row for row in session.scalars(query.where(kind.table.id.in_(shown)))}
    return [rows[id] for id in shown], len(ids)


def count_records(session: Session, kind: Kind[Any]) -> int:
    return session.execute(select(func.count()).select_from(kind.table)).scalar_one()


def save_record(session: Session, kind: Kind[R], record: R, *, may_replace: bool = True) -> bool:
    """Add or replace a record, and return whether it is new. A hub's changed `stock` becomes today's count."""
    row = session.get(kind.table, record.id)
    is_new = row is None
    if not is_new and not may_replace:
        raise ConflictError("is already in use", record=kind.named(record.id), field="id")
    if is_new and count_records(session, kind) >= kind.limit:
        raise InputError(f"cannot be added: the limit is {kind.limit:,} {kind.noun}s", record=kind.named(record.id))
    References(session).check(record, kind.named(record.id))

    row, found = row or kind.table(), FoundPositions(session, kind.table, record.id)
    for field, value in _with_lookup(record, found).items():
        setattr(row, field, value)
    if row.is_sample and session.is_modified(row):
        row.is_edited = True
    session.add(row)
    session.flush()
    if isinstance(record, HubRecord):
        count_changed_stock(session, [record])
    return is_new


def count_changed_stock(session: Session, hubs: Sequence[HubRecord]) -> set[str]:
    """Record today's count for each hub whose `stock` or `stocks` differ from the stated, and return their ids."""
    given = {hub.id: hub.stock for hub in hubs if hub.stock is not None}
    today = get_settings(session).today()
    stated = stated_stock(session, today) if given else {}
    changed = {hub for hub, quantity in given.items() if quantity != stated.get(hub)}
    for hub in changed:
        record_count(session, hub, today, given[hub])
    by_product = {hub.id: hub.stocks for hub in hubs if hub.stocks is not None}
    return changed | count_whole_stocks(session, today, by_product) if by_product else changed


def change_record(session: Session, kind: Kind[Any], id: str, changes: Mapping[str, Any]) -> None:
    """Set the given fields and keep the rest. A `stock` among them is a count, even if it is the expected one."""
    row = find_row(session, kind, id)
    record = kind.record.parse(as_fields(row, kind.record) | dict(changes) | {"id": id}, kind.named(id))
    if isinstance(row, SiteRow) and isinstance(record, Site):
        note_edit_by_hand(row, record)
    save_record(session, kind, record)
    if isinstance(record, HubRecord) and record.stock is not None:
        record_count(session, id, get_settings(session).today(), record.stock)


def set_active(session: Session, kind: Kind[Any], id: str, active: bool) -> None:
    """Activate or deactivate a record.

    This does not mark a sample record as edited, so it is still removed with the sample.
    """
    find_row(session, kind, id).active = active


def save_records(session: Session, kind: Kind[R], records: Sequence[R]) -> None:
    """Add or replace many records that differ from what is stored.

    Unlike `save_record`, it leaves the limit, the `References` and a hub's `stock` to the caller.
    """
    is_sample = dict(session.execute(select(kind.table.id, kind.table.is_sample)).all())
    found = FoundPositions(session, kind.table)
    rows = [_with_lookup(record, found) | {"is_edited": is_sample.get(record.id, False)} for record in records]
    if added := [row for row in rows if row["id"] not in is_sample]:
        # Rows with nulls in different columns would otherwise each get a statement of their own.
        session.execute(insert(kind.table).execution_options(render_nulls=True), added)
    if changed := [row for row in rows if row["id"] in is_sample]:
        session.execute(update(kind.table), changed)


def delete_record(session: Session, kind: Kind[Any], id: str) -> None:
    """Delete a record and the rows that depend on it, such as a hub's counts and lanes or a retailer's forecasts.

    Plans keep their own copy. Raises `ConflictError` for a hub at which a truck starts, and for a product that orders
    or stock name, or that is all a supplier supplies.
    """
    row = find_row(session, kind, id)
    if isinstance(row, HubRow) and (truck := session.scalar(select(TruckRow.id).where(TruckRow.hub == id).limit(1))):
        raise ConflictError(f"{TRUCKS.named(truck)} starts here; move or delete it first", record=kind.named(id))
    if isinstance(row, ProductRow):
        if use := use_of(session, id):
            raise ConflictError(f"cannot be deleted, as {use} names it. Deactivate it instead", record=kind.named(id))
        if suppliers := sole_suppliers_of(session, id):
            cause = f"is all that {SUPPLIERS.named(suppliers[0].id)} supplies; change or delete that first"
            raise ConflictError(cause, record=kind.named(id))
        forget_product(session, id)
    if isinstance(row, HubRow | SupplierRow):
        # The database would delete them too, but unseen by the audit trail.
        for lane in lanes_at(session, row):
            session.delete(lane)
        session.flush()
    session.delete(row)
    session.flush()


def as_columns(record: MasterRecord) -> dict[str, Any]:
    return record.model_dump(mode="json", by_alias=False, exclude=set(STOCK_FIELDS))


def _with_lookup(record: MasterRecord, found: FoundPositions) -> dict[str, Any]:
    record = found.kept_in(record)
    return as_columns(record) | found.outdated_by(record)


def as_fields(row: MasterRow, record: type[Record]) -> dict[str, Any]:
    """Return the values of those columns of `row` that `record` has a field for."""
    return {field: getattr(row, field) for field in _shared_fields(type(row), record)}


@cache
def _shared_fields(table: type[MasterRow], record: type[Record]) -> list[str]:
    return [field for field in record.model_fields if field in table.__table__.columns]


def find_row(session: Session, kind: Kind[Any], id: str) -> MasterRow:
    row = session.get(kind.table, id)
    if row is None:
        raise NotFoundError(kind.named(id))
    return row


def _as_records(session: Session, kind: Kind[R], rows: Sequence[MasterRow]) -> list[R]:
    records = [as_fields(row, kind.record) for row in rows]
    if kind.table is HubRow:
        today = get_settings(session).today()
        stock, stocks = stated_stock(session, today), stated_stocks(session, today)
        for record in records:
            record |= {"stock": stock.get(record["id"]), "stocks": stocks.get(record["id"])}
    return [cast(R, kind.record.parse(record)) for record in records]
