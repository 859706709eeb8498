"""Checking that the hubs, suppliers and products which a record names are stored."""

from collections.abc import Iterator

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.lanes.models import SupplierRow
from app.data.lanes.schemas import LaneRecord, SupplierRecord
from app.data.network.models import HubRow, MasterRow
from app.data.network.schemas import HubRecord, TruckRecord
from app.data.products.amounts import PLAIN
from app.data.products.models import ProductRow
from solvers import InputError, Record, quoted


class References:
    """The ids that records may name. Those of a table are read once, when they are first needed."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._ids: dict[type[MasterRow], set[str]] = {}

    def check(self, record: Record, name: str) -> None:
        """Raise `InputError` for the first id in `record` that is not stored. The message calls the record `name`."""
        if isinstance(record, HubRecord) and PLAIN in (record.safety_stocks or {}):
            raise InputError(
                f"names {quoted(PLAIN)}, which belongs in safety_stock", record=name, field="safety_stocks"
            )
        for field, table, id in _named_by(record):
            if id is None:
                continue
            if table not in self._ids:
                self._ids[table] = set(self._session.scalars(select(table.id)))
            if id not in self._ids[table]:
                raise InputError(f"{quoted(id)} is not one of the {table.__tablename__}", record=name, field=field)


def _named_by(record: Record) -> Iterator[tuple[str, type[MasterRow], str | None]]:
    match record:
        case TruckRecord():
            yield "hub", HubRow, record.hub
        case LaneRecord():
            yield "from", HubRow, record.origin
            yield "supplier", SupplierRow, record.supplier
            yield "to", HubRow, record.to
        case SupplierRecord():
            yield from (("products", ProductRow, id) for id in record.products or () if id != PLAIN)
        case HubRecord():
            yield from (("safety_stocks", ProductRow, id) for id in record.safety_stocks or ())
