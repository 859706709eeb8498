from fastapi import APIRouter

from app.core.dates import Day
from app.data.overnight import service
from app.data.overnight.schemas import Correction, Morning
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import takes

router = APIRouter(prefix="/overnight", tags=["Trucks"])

EXAMPLES = {
    "One vehicle was driven back": {"name": "AB-1", "hub": "H1"},
    "Two of a type were": {"truck": "T1", "from_hub": "H2", "count": 2, "hub": "H1"},
}


@router.get("/{date}")
def get_vehicle_places(date: Day, database: Db) -> Morning:
    """Returns where each vehicle stands on that morning, as follows from the approved plans and the corrections."""
    with database.reading() as session:
        return service.get_morning(session, date)


@router.post("/{date}/corrections", openapi_extra=takes(Correction, EXAMPLES))
def correct_vehicle_places(date: Day, body: JsonBody, database: Db) -> Morning:
    """Says where vehicles stand on that morning. 409 unless the setting `trucks_overnight` is `stay` for its night."""
    correction = Correction.parse(body, service.RECORD)
    with database.writing() as session:
        service.correct(session, date, correction)
        return service.get_morning(session, date)


@router.delete("/{date}/corrections", status_code=204)
def delete_corrections(date: Day, database: Db) -> None:
    """Takes back all corrections for that morning."""
    with database.writing() as session:
        service.take_back_corrections(session, date)
