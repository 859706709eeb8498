from typing import Annotated

from fastapi import APIRouter, Path, Query, Response
from sqlalchemy.orm import Session

from app.core.lists import parse_list
from app.core.paging import Page
from app.data.spreadsheets.writing import XLSX_TYPE
from app.data.transfers import service
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import Arrival, Booking, ChangedBooking, NewTransfer, TransferFilter, TransferQuery
from app.dispatch.transfers import booking, recording
from app.dispatch.transfers.export import transfer_sheet
from app.web.common.authorization import CurrentCaller
from app.web.common.bodies import JsonBody, OptionalJsonBody
from app.web.common.dependencies import Db
from app.web.common.downloads import TableFormat, download_table
from app.web.common.openapi import takes

router = APIRouter(prefix="/transfers", tags=["Transfers"])

MOST_AT_ONCE = 1_000
ARRIVALS = {"As expected": {}, "Late": {"arrives_on": "2027-03-04"}, "Short": {"quantity": 40}}
TransferId = Annotated[int, Path(ge=1, le=2**31 - 1)]


class ExportQuery(TransferFilter):
    format: TableFormat = "xlsx"


@router.post("", openapi_extra=takes(list[NewTransfer], {"The next train": [{"lane": "L1", "quantity": 48}]}))
def book_transfers(body: JsonBody, caller: CurrentCaller, database: Db) -> list[Booking]:
    """Books transfers between hubs and orders from suppliers: all of them, or none. One may feed another.

    409 if a lane is full, if the goods alone overflow a hub, or if they leave an approved plan or a booking short.
    """
    wanted = parse_list(body, NewTransfer, MOST_AT_ONCE, name="transfers", noun="booking", key="lane")
    with database.writing() as session:
        return service.bookings_of(session, booking.book_transfers(session, wanted, caller.label))


@router.get("")
def list_transfers(wanted: Annotated[TransferQuery, Query()], database: Db) -> Page[Booking]:
    """Returns the bookings, the latest departure first."""
    with database.reading() as session:
        return service.list_transfers(session, wanted)


@router.get(
    "/export",
    response_class=Response,
    responses={200: {"description": "The file.", "content": {XLSX_TYPE: {}, "text/csv": {}}}},
)
def export_transfers(wanted: Annotated[ExportQuery, Query()], database: Db) -> Response:
    """Returns the bookings as a table, with a row for each product. Loads, fare and CO2 are in a booking's first."""
    with database.reading() as session:
        sheet = transfer_sheet(session, wanted)
    return download_table("transfers", wanted.format, [sheet])


@router.get("/{id}")
def get_transfer(id: TransferId, database: Db) -> Booking:
    with database.reading() as session:
        return service.bookings_of(session, [service.get_transfer(session, id)])[0]


@router.post(
    "/{id}/arrival",
    openapi_extra=takes(Arrival, ARRIVALS, required=False),
)
def record_arrival(id: TransferId, body: OptionalJsonBody, caller: CurrentCaller, database: Db) -> ChangedBooking:
    """Records that the goods came, or when and how much of them are now expected. It can be corrected later."""
    arrival = Arrival.parse(body, "arrival")
    with database.writing() as session:
        row = service.get_transfer(session, id)
        return _changed(session, row, recording.record_arrival(session, row, arrival, caller.label))


@router.post("/{id}/cancel")
def cancel_transfer(id: TransferId, caller: CurrentCaller, database: Db) -> ChangedBooking:
    """Cancels a booking, as if the goods had never left. 409 once it is recorded that they came."""
    with database.writing() as session:
        row = service.get_transfer(session, id)
        return _changed(session, row, recording.cancel_transfer(session, row, caller.label))


def _changed(session: Session, row: TransferRow, warnings: list[str]) -> ChangedBooking:
    return ChangedBooking(**dict(service.bookings_of(session, [row])[0]), warnings=warnings)
