from fastapi import APIRouter

from app.demand import service
from app.demand.schemas import Forecast, ForecastDetail, parse_forecasts
from app.web.bodies import JsonBody
from app.web.dependencies import Db
from app.web.openapi import PathDate, takes

router = APIRouter(prefix="/forecasts", tags=["Forecasts"])

EXAMPLE = [{"retailer": "R1", "delivery": 22, "pickup": 19}]


@router.put("/{date}", openapi_extra=takes(list[Forecast], {"One retailer": EXAMPLE}))
def put_forecasts(date: PathDate, body: JsonBody, database: Db) -> list[Forecast]:
    """Replaces the whole day: a retailer that is left out has no order. An empty list clears the day.

    Every entry becomes a supplied forecast, which computing never changes. Computing does fill in retailers that are
    left out, so send 0 for one that must get nothing.
    """
    forecasts = parse_forecasts(body)
    with database.writing() as session:
        service.replace_forecasts(session, date, forecasts)
    return forecasts


@router.get("/{date}")
def get_forecasts(date: PathDate, database: Db) -> list[Forecast]:
    """An empty list for a day that has none."""
    with database.reading() as session:
        return service.get_forecasts(session, date)


@router.get("/{date}/details")
def get_forecast_details(date: PathDate, database: Db) -> list[ForecastDetail]:
    """The day's forecasts with their source and, where they are computed, their bands."""
    with database.reading() as session:
        return service.get_details(session, date)
