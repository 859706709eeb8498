"""What becomes of a booking: it arrives, perhaps late or short, or it is cancelled."""

import datetime as dt

from sqlalchemy.orm import Session

from app.core.dates import now
from app.core.errors import ConflictError
from app.core.outbox.models import TransferEvent
from app.data.products.amounts import Amounts, less, lines_of
from app.data.settings.service import get_settings
from app.data.stock.movements import book_movements
from app.data.stock.shortfalls import ShortfallWatch
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import Arrival
from app.dispatch.transfers.announcing import announce
from app.dispatch.transfers.wording import Wording
from solvers import InputError


def record_arrival(session: Session, row: TransferRow, arrival: Arrival, actor: str) -> list[str]:
    """Record when a booking arrives and with what, and return a warning for each day that this leaves short.

    A date up to today confirms that it came. Raises `InputError` for a date or goods that cannot be true of it, and
    `ConflictError` if it is cancelled.
    """
    if row.cancelled_at:
        raise ConflictError("is cancelled, so nothing arrives", record=row.title)
    wording, today = Wording(session), get_settings(session).today()
    date, goods = _date_of(row, arrival, today), _goods_of(row, arrival, wording)
    if (date, goods, date <= today) == (row.arrives_on, row.arriving, row.is_confirmed):
        return []
    before = wording.arrival(row)
    row.arrives_on, row.received, row.is_confirmed = date, goods if less(row.goods, goods) else None, date <= today
    row.recorded_by, row.recorded_at = actor, now()
    warnings = _move_stock(session, row, wording)
    event: TransferEvent = "transfer.arrived" if row.is_confirmed else "transfer.changed"
    announce(session, event, row, actor, f"{before} → {wording.arrival(row)}", warnings)
    return warnings


def cancel_transfer(session: Session, row: TransferRow, actor: str) -> list[str]:
    """Cancel a booking as if it had never left, and return a warning for each day that this leaves short.

    Raises `ConflictError` if someone has recorded that it came.
    """
    if row.cancelled_at:
        return []
    if row.is_confirmed:
        raise ConflictError(f"came on {row.arrives_on}; if that is wrong, correct its arrival", record=row.title)
    row.cancelled_by, row.cancelled_at = actor, now()
    wording = Wording(session)
    warnings = _move_stock(session, row, wording)
    announce(session, "transfer.cancelled", row, actor, wording.booking(row), warnings)
    return warnings


def _date_of(row: TransferRow, arrival: Arrival, today: dt.date) -> dt.date:
    if arrival.arrives_on is None and arrival.goods is None and row.arrives_on > today:
        cause = f"is required, as the goods are not expected before {row.arrives_on}"
        raise InputError(cause, record=row.title, field="arrives_on")
    if (date := arrival.arrives_on or row.arrives_on) <= row.leaves_on:
        raise InputError(f"must be after {row.leaves_on}, when the goods leave", record=row.title, field="arrives_on")
    return date


def _goods_of(row: TransferRow, arrival: Arrival, wording: Wording) -> Amounts:
    if (goods := arrival.goods) is None:
        return row.arriving
    if arrival.quantity and lines_of(row.goods):
        raise InputError("cannot say which products came; use quantities", record=row.title, field="quantity")
    if surplus := less(goods, row.goods):
        cause = f"must not exceed what was booked, but has {wording.goods(surplus)} more; enter a surplus as supply"
        raise InputError(cause, record=row.title, field="quantity" if arrival.quantities is None else "quantities")
    return goods


def _move_stock(session: Session, row: TransferRow, wording: Wording) -> list[str]:
    watch = ShortfallWatch(session, {row.to}, row.leaves_on)
    book_movements(session, row)
    return [wording.warning(short) for short in watch.deepened()]
