"""Bookings as a table for an ERP, with a row for each product."""

from collections.abc import Iterator

from sqlalchemy.orm import Session

from app.data.products.amounts import PLAIN
from app.data.settings.service import get_settings
from app.data.spreadsheets.writing import Cell, Sheet
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import TransferFilter
from app.data.transfers.service import matching

HEADER = [
    *("id", "reference", "state", "lane", "from", "supplier", "from_name", "to", "to_name", "mode"),
    *("leaves_on", "due_on", "arrives_on", "is_confirmed"),
    *("product", "quantity", "arriving_quantity", "unit"),
    *("loads", "fare", "currency", "co2_kg", "booked_by", "is_sample"),
]


def transfer_sheet(session: Session, wanted: TransferFilter) -> Sheet:
    """Return all bookings that pass the filter, in the order of their numbers."""
    settings = get_settings(session)

    def lines(row: TransferRow) -> Iterator[list[Cell]]:
        about: list[Cell] = [row.id, row.reference, row.state_on(settings.today()), row.lane, row.origin, row.supplier]
        about += [row.origin_name, row.to, row.to_name, row.mode]
        about += [row.leaves_on, row.due_on, row.arrives_on, row.is_confirmed]
        # These stand in a booking's first row only, so that their columns can be summed.
        charges: list[Cell] = [row.loads, row.fare, row.currency, row.co2_kg]
        for id, amount in row.goods.items():
            product, unit = (None, settings.unit) if id == PLAIN else (id, "items")
            yield [*about, product, amount, row.arriving.get(id, 0), unit, *charges, row.booked_by, row.is_sample]
            charges = [None] * len(charges)

    rows = session.scalars(matching(session, wanted).order_by(None).order_by(TransferRow.id))
    return Sheet("Transfers", HEADER, [line for row in rows for line in lines(row)])
