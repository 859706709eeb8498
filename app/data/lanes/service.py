"""The stored lanes as a week's problem and the pages take them. They are written as master data."""

import datetime as dt
from collections.abc import Collection

from sqlalchemy import exists, or_, select
from sqlalchemy.orm import Session

from app.core.dates import WEEKDAYS, dates_from
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.network.models import HubRow
from app.data.products.amounts import PLAIN
from solvers import Lane, Link

UNNAMED_SUPPLIER = "Supplier"


def has_lanes(session: Session) -> bool:
    """Return whether the firm has any lane, active or not. If not, pages say next to nothing of weeks."""
    return bool(session.scalar(select(exists().select_from(LaneRow))))


def week_lanes(
    session: Session, first: dt.date, days: int, hubs: Collection[str], products: Collection[str] = ()
) -> list[Lane]:
    """Return the active lanes among `hubs`, in the order of their ids, for `days` days from the date `first`.

    `products` are the ids of the problem's products, with `PLAIN` if it is one of them. A problem without any has only
    goods that name no product. A lane is left out if its supplier is inactive or has none of the problem's goods.
    """
    weekdays = [WEEKDAYS[date.weekday()] for date in dates_from(first, days)]
    goods = set(products) or {PLAIN}
    lanes = []
    query = select(LaneRow, SupplierRow).outerjoin(SupplierRow).where(LaneRow.active).order_by(LaneRow.id)
    for row, supplier in session.execute(query):
        if row.to not in hubs or (row.origin is not None and row.origin not in hubs):
            continue
        supplied = [id for id in supplier.products if id in goods] if supplier and supplier.products else None
        if supplied == [] or (supplier and not supplier.active):
            continue
        on_days = [day for day in range(days) if weekdays[day] in row.weekdays] if row.weekdays else None
        fields = {field: getattr(row, field) for field in Link.model_fields}
        lanes.append(Lane.parse(fields | {"on_days": on_days, "products": supplied if products else None}))
    return lanes


def lane_ends(session: Session) -> dict[str, str]:
    """Return the ends of each lane by its id, in words such as "Chiang Rai farm to Lampang"."""
    hubs, suppliers = (
        {id: name or id for id, name in session.execute(select(table.id, table.name))}
        for table in (HubRow, SupplierRow)
    )
    return {
        id: f"{hubs[origin] if origin else suppliers[supplier] if supplier else UNNAMED_SUPPLIER} to {hubs[to]}"
        for id, origin, supplier, to in session.execute(
            select(LaneRow.id, LaneRow.origin, LaneRow.supplier, LaneRow.to)
        )
    }


def lanes_at(session: Session, end: HubRow | SupplierRow) -> list[LaneRow]:
    """Return the lanes that leave or reach a hub, or that leave a supplier."""
    columns = (LaneRow.origin, LaneRow.to) if isinstance(end, HubRow) else (LaneRow.supplier,)
    query = select(LaneRow).where(or_(*(column == end.id for column in columns)))
    return list(session.scalars(query.order_by(LaneRow.id)))
