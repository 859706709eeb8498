"""Finding bookings, and showing them."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from sqlalchemy import ColumnElement, Select, exists, select
from sqlalchemy.orm import Session

from app.core.errors import NotFoundError
from app.core.paging import Page, fetch_page
from app.data.lanes.service import has_lanes
from app.data.products.amounts import lines_of
from app.data.products.catalog import StoredCatalog
from app.data.settings.service import get_settings
from app.data.transfers.models import State, TransferRow
from app.data.transfers.schemas import Booking, TransferFilter, TransferQuery

STANDS = TransferRow.cancelled_at.is_(None)
"""The condition that a booking is not cancelled."""


def has_transfers(session: Session) -> bool:
    return bool(session.scalar(select(exists().select_from(TransferRow))))


def uses_transfers(session: Session) -> bool:
    """Return whether the firm has any lane or booking. If not, no page mentions transfers."""
    return has_lanes(session) or has_transfers(session)


def get_transfer(session: Session, id: int) -> TransferRow:
    """Return the booking with this number. Raises `NotFoundError` if there is none."""
    if row := session.get(TransferRow, id):
        return row
    raise NotFoundError(f"transfer {id}")


def transfers_touching(session: Session, first: dt.date, last: dt.date) -> Sequence[TransferRow]:
    """Return the bookings that leave, are on the way or arrive from `first` to `last`, except cancelled ones."""
    rows = session.scalars(select(TransferRow).where(STANDS, *_touching(first, last)))
    return sorted(rows, key=lambda row: (row.leaves_on, row.id))


def booked_loads(session: Session, first: dt.date, last: dt.date) -> dict[dt.date, Counter[str]]:
    """Return the loads that are booked to leave on each day from `first` to `last`, by lane."""
    query = select(TransferRow.leaves_on, TransferRow.lane, TransferRow.loads)
    found: dict[dt.date, Counter[str]] = defaultdict(Counter)
    for date, lane, loads in session.execute(query.where(STANDS, TransferRow.leaves_on.between(first, last))):
        found[date][lane] += loads
    return found


def accepted_advice(session: Session, week: str) -> dict[int | None, TransferRow]:
    """Return the bookings that stand for a week plan's transfers, by their place in that plan."""
    return {row.week_index: row for row in session.scalars(select(TransferRow).where(STANDS).filter_by(week=week))}


def list_transfers(session: Session, wanted: TransferQuery) -> Page[Booking]:
    rows, total = fetch_page(session, matching(session, wanted), wanted)
    return Page(items=bookings_of(session, rows), total=total)


def matching(session: Session, wanted: TransferFilter) -> Select[TransferRow]:
    """Return the query for all bookings that pass the filter, the latest departure first."""
    same = wanted.model_dump(include={"is_confirmed", "supplier", "lane", "week", "reference"}, exclude_none=True)
    query = select(TransferRow).filter_by(**same)
    query = query.where(*_touching(wanted.date, wanted.date), *_touching(wanted.date_from, wanted.date_to))
    if wanted.hub:
        query = query.where((TransferRow.origin == wanted.hub) | (TransferRow.to == wanted.hub))
    if wanted.state:
        query = query.where(_in_state(wanted.state, get_settings(session).today()))
    return query.order_by(TransferRow.leaves_on.desc(), TransferRow.id.desc())


def bookings_of(session: Session, rows: Iterable[TransferRow]) -> list[Booking]:
    """Return the rows as the API, the webhooks and the pages show them."""
    today, catalog = get_settings(session).today(), StoredCatalog(session)

    def shown(row: TransferRow) -> Booking:
        derived: dict[str, object] = {"state": row.state_on(today)}
        for prefix, goods in (("", row.goods), ("arriving_", row.arriving)):
            derived[f"{prefix}quantity"] = catalog.load(goods)
            derived[f"{prefix}quantities"] = goods if lines_of(row.goods) else None
        return Booking.model_validate(
            derived | {name: getattr(row, name) for name in Booking.model_fields.keys() - derived.keys()}
        )

    return [shown(row) for row in rows]


def _touching(first: dt.date | None, last: dt.date | None) -> list[ColumnElement[bool]]:
    earliest = [TransferRow.arrives_on >= first] if first else []
    return earliest + ([TransferRow.leaves_on <= last] if last else [])


def _in_state(state: State, today: dt.date) -> ColumnElement[bool]:
    """Return `TransferRow.state_on` as a condition."""
    return {
        "cancelled": ~STANDS,
        "arrived": STANDS & (TransferRow.arrives_on <= today),
        "on_the_way": STANDS & (TransferRow.leaves_on <= today) & (TransferRow.arrives_on > today),
        "booked": STANDS & (TransferRow.leaves_on > today),
    }[state]
