"""Bookings and their goods in words, for refusals, warnings and the audit trail."""

from sqlalchemy.orm import Session

from app.data.network.models import HubRow
from app.data.products.amounts import PLAIN, Amounts, lines_of
from app.data.products.catalog import StoredCatalog
from app.data.roads.legs import listed
from app.data.settings.service import get_settings
from app.data.stock.shortfalls import Shortfall
from app.data.transfers.models import TransferRow


class Wording:
    def __init__(self, session: Session) -> None:
        self._session, self._unit = session, get_settings(session).unit
        self.catalog = StoredCatalog(session)

    def load(self, load: float) -> str:
        return f"{load:,.10g} {self._unit}".strip()

    def goods(self, goods: Amounts) -> str:
        if not lines_of(goods):
            return self.load(goods[PLAIN]) if goods else "nothing"
        return listed([f"{items:,.10g} of {self.catalog.name(id)}" for id, items in goods.items()])

    def booking(self, row: TransferRow) -> str:
        way = f"from {row.origin_name} to {row.to_name} by {row.mode}"
        return f"{self.goods(row.goods)} {way}, leaving on {row.leaves_on}"

    def arrival(self, row: TransferRow) -> str:
        return f"{self.goods(row.arriving)} {'came' if row.is_confirmed else 'expected'} on {row.arrives_on}"

    def what_is_short(self, short: Shortfall) -> str:
        return f"the approved plan of {short.date}" if short.has_plan else f"the transfers booked for {short.date}"

    def warning(self, short: Shortfall) -> str:
        hub = self._session.get_one(HubRow, short.hub)
        remedy = "Plan that day again" if short.has_plan else "Cancel one of them"
        lack = f"{hub.name or hub.id} now lacks {self.goods(short.lacking)} for {self.what_is_short(short)}"
        return f"{lack}. {remedy}, or bring in other goods."
