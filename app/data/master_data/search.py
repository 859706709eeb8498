"""Finding and ordering records. Python does both, as the two databases treat text beyond ASCII differently."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.core.collation import search_form, sort_key
from app.data.clusters.names import cluster_of
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.lanes.service import lane_ends
from app.data.master_data.filters import RecordFilter
from app.data.network.models import HubRow, MasterRow, RetailerRow, SiteRow, TruckRow
from app.data.products.models import ProductRow
from app.data.settings.service import get_settings
from app.data.stock.ledger import balances
from solvers import clock_minutes

SEARCHED = ("id", "name", "cluster", "address", "phone", "hub", "origin", "supplier", "to", "mode")


def matching_ids(session: Session, table: type[MasterRow], wanted: RecordFilter) -> list[str]:
    """Return the ids of the records that match the filter, sorted by `wanted.sort` or else by id."""
    columns = table.__table__.columns
    searched = [columns[name] for name in SEARCHED if name in columns] if wanted.q else [columns.id]
    query = select(*searched).order_by(table.id)
    if table is TruckRow and wanted.q:
        query = query.add_columns(HubRow.name).outerjoin(HubRow)
    if wanted.active is not None:
        query = query.where(table.active == wanted.active)
    rows = session.execute(query).all()
    if words := search_form(wanted.q).split():
        ends = lane_ends(session) if table is LaneRow else {}
        texts = (search_form(" ".join(filter(None, (*row, ends.get(row[0]))))) for row in rows)
        rows = [row for row, text in zip(rows, texts, strict=True) if all(word in text for word in words)]
    ids = [row[0] for row in rows]
    if issubclass(table, SiteRow) and (cluster := getattr(wanted, "cluster", None)):
        clusters = dict(session.execute(select(table.id, table.cluster)).all())
        ids = [id for id in ids if cluster_of(clusters[id]) == cluster]
    return _sorted(ids, _values(session, table, wanted.sort), wanted.descending) if wanted.sort else ids


def hub_names(session: Session) -> dict[str, str]:
    """Return each hub's name by its id, sorted by name."""
    return _names(session, HubRow)


def product_names(session: Session) -> dict[str, str]:
    """Return each product's name by its id, sorted by name."""
    return _names(session, ProductRow)


def supplier_names(session: Session) -> dict[str, str]:
    """Return each supplier's name by its id, sorted by name."""
    return _names(session, SupplierRow)


def _names(session: Session, table: type[MasterRow]) -> dict[str, str]:
    names = _values(session, table, "name")
    return {id: names[id] for id in _sorted(list(names), names, descending=False)}


def _values(session: Session, table: type[MasterRow], field: str) -> dict[str, Any]:
    """Return, by id, the value to sort each record by, which is the value that a list shows for `field`."""
    if field == "stock":
        return {hub: balance.opening for hub, balance in balances(session, get_settings(session).today()).items()}
    if field == "name" and table is LaneRow:
        ends = lane_ends(session)
        return {id: name or ends[id] for id, name in session.execute(select(table.id, table.name))}
    column = func.coalesce(func.nullif(table.name, ""), table.id) if field == "name" else getattr(table, field)
    values = dict(session.execute(select(table.id, column).where(column.is_not(None))).all())
    if field == "hub":
        names = hub_names(session)
        return {id: names[hub] for id, hub in values.items()}
    if field == "window":
        several = session.execute(select(RetailerRow.id, RetailerRow.windows).where(RetailerRow.windows.is_not(None)))
        values |= {id: windows[0] for id, windows in several if windows}
        return {id: tuple(map(clock_minutes, window)) for id, window in values.items()}
    return values


def _sorted(ids: list[str], values: Mapping[str, Any], descending: bool) -> list[str]:
    def key(id: str) -> Any:
        return sort_key(value) if isinstance(value := values[id], str) else value

    # Ties keep this order, so that pages neither overlap nor differ between the databases.
    ids = sorted(ids, key=sort_key)
    with_value = sorted((id for id in ids if id in values), key=key, reverse=descending)
    return with_value + [id for id in ids if id not in values]
