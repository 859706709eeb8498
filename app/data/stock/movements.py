"""What booked transfers bring to each hub and take from it. Both follow from the bookings."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass, field

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.data.network.models import HubRow
from app.data.products.amounts import PLAIN, Amounts, lines_of, total
from app.data.stock.models import StockMovement
from app.data.transfers.models import TransferRow


@dataclass
class Movements:
    """The goods that bookings move on one morning, by hub. A hub without any is absent."""

    arrivals: dict[str, Amounts] = field(default_factory=dict)
    departures: dict[str, Amounts] = field(default_factory=dict)

    def at(self, hub: str) -> dict[str, Amounts]:
        """Return the hub's `arrivals` and `departures` under those names."""
        return {"arrivals": self.arrivals.get(hub, {}), "departures": self.departures.get(hub, {})}


def book_movements(session: Session, transfer: TransferRow) -> None:
    """Store the movements of a booking as it now is."""
    session.execute(delete(StockMovement).filter_by(transfer_id=transfer.id))
    ends = [
        (False, transfer.origin, transfer.leaves_on, transfer.goods),
        (True, transfer.to, transfer.arrives_on, transfer.arriving),
    ]
    for is_arrival, hub, date, goods in [] if transfer.cancelled_at else ends:
        if goods and hub and session.get(HubRow, hub):
            amounts = {"quantity": goods.get(PLAIN, 0), "items": lines_of(goods) or None}
            session.add(StockMovement(transfer_id=transfer.id, is_arrival=is_arrival, hub=hub, date=date, **amounts))
    session.flush()


def movements_between(session: Session, first: dt.date, last: dt.date) -> dict[dt.date, Movements]:
    """Return the movements of the days from `first` to `last`. A day without any gives empty `Movements`."""
    found: dict[dt.date, Movements] = defaultdict(Movements)
    for row in session.scalars(select(StockMovement).where(StockMovement.date.between(first, last))):
        by_hub = found[row.date].arrivals if row.is_arrival else found[row.date].departures
        plain = {PLAIN: row.quantity} if row.quantity else {}
        by_hub[row.hub] = total((by_hub.get(row.hub, {}), plain, row.items or {}))
    return found
