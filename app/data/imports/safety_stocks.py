"""Drafting the import of the hubs' safety stock, by product or for goods that name none."""

from functools import partial

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.imports.draft import Draft
from app.data.imports.names import Directory, stored_entries
from app.data.imports.products import ProductDirectory
from app.data.master_data.service import HUBS, as_fields, save_records
from app.data.network.models import HubRow
from app.data.network.schemas import HubRecord
from app.data.products.amounts import PLAIN


def draft_safety_stocks(session: Session, draft: Draft) -> None:
    """Add the changes to the safety stock to `draft`. A blank cell changes nothing, and 0 means to keep none."""
    hubs, products = Directory(stored_entries(session, HUBS), "hub"), ProductDirectory(session)
    indices_by_hub: dict[str, list[int]] = {}
    for index in range(len(draft.table.rows)):
        if id := hubs.resolve(draft, index, "hub"):
            indices_by_hub.setdefault(id, []).append(index)
    records = []
    for hub in session.scalars(select(HubRow).where(HubRow.id.in_(indices_by_hub)).order_by(HubRow.id)):
        indices = indices_by_hub[hub.id]
        # A firm with one product may well name it.
        lines = {PLAIN: indices[0]} if not (products.by_id or indices[1:]) else products.lines(draft, indices)
        stored = (hub.safety_stocks or {}) | ({} if hub.safety_stock is None else {PLAIN: hub.safety_stock})
        wanted = dict(stored)
        for product, index in (lines or {}).items():
            place = {"hub": hub.id, "product": None if product == PLAIN else product}
            before = stored.get(product)
            quantity = draft.table.rows[index].get("safety_stock", before)
            was = None if before is None and quantity is not None else place | {"safety_stock": before}
            draft.compare(index, place | {"safety_stock": quantity}, was)
            if quantity is not None:
                wanted[product] = quantity
        if wanted != stored:
            changes = {"safety_stock": wanted.pop(PLAIN, None), "safety_stocks": wanted or None}
            records.append(HubRecord.parse(as_fields(hub, HubRecord) | changes))
    draft.writes.append(partial(save_records, session, HUBS, records))
