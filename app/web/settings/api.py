from fastapi import APIRouter

from app.data.overnight.following import change_settings_and_nights
from app.data.settings import service
from app.data.settings.schemas import Settings
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import takes

router = APIRouter(tags=["Settings"])

EXAMPLE = {"currency": "THB", "time_zone": "Asia/Bangkok", "speed_kmh": 55, "day": ["05:00", "19:00"]}


@router.get("/settings")
def get_settings(database: Db) -> Settings:
    """Returns the settings. Until they are changed, `max_driving_hours` is 9 and `day` is 06:00 to 20:00."""
    with database.reading() as session:
        return service.own_settings(session)


@router.patch("/settings", openapi_extra=takes(Settings, {"Thailand": EXAMPLE}))
def change_settings(body: JsonBody, database: Db) -> Settings:
    """Changes only the fields that are sent. Null lifts a limit, and puts any other field back to its default."""
    with database.writing() as session:
        return change_settings_and_nights(session, body)
