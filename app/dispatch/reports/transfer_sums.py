"""The fares and emissions of booked transfers and orders from suppliers."""

import datetime as dt

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.data.transfers.models import TransferRow
from app.data.transfers.service import STANDS
from app.dispatch.reports.schemas import TransferSums
from solvers import tidy


def transfer_sums(session: Session, first: dt.date, last: dt.date) -> list[TransferSums]:
    """Return the sums of the bookings that leave from `first` to `last`, except cancelled ones."""
    keys = TransferRow.is_sample, TransferRow.currency, TransferRow.mode
    sums = (func.sum(column).label(column.key) for column in (TransferRow.loads, TransferRow.fare, TransferRow.co2_kg))
    query = select(*keys, func.count().label("bookings"), *sums).group_by(*keys).order_by(*keys)
    rows = session.execute(query.where(STANDS, TransferRow.leaves_on.between(first, last)))
    return [TransferSums(**row._asdict() | {"fare": tidy(row.fare), "co2_kg": tidy(row.co2_kg)}) for row in rows]
