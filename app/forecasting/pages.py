import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.database import Database
from app.dates import Day
from app.demand.service import demand_by_day, get_details
from app.forecasting import service
from app.forecasting.chart import Chart
from app.forecasting.history import SILENT_DAYS
from app.forecasting.schemas import Computation, Horizon
from app.settings.service import get_settings
from app.web.dependencies import Db
from app.web.forms import Form, PostedForm
from app.web.rendering import render
from solvers import InputError
from solvers.fields import Id, Text

router = APIRouter(prefix="/forecasts")

ROWS_SHOWN = 200


@router.get("")
def show_forecasts(request: Request, database: Db, date: Day | None = None) -> Response:
    if date is None:
        with database.reading() as session:
            today = get_settings(session).today()
            date = next((day.date for day in demand_by_day(session, today, 1)), today)
    return _page(request, database, date)


@router.get("/{date}")
def show_forecasts_of_day(
    request: Request, date: Day, database: Db, search: Text = "", offset: Annotated[int, Query(ge=0)] = 0
) -> Response:
    return _page(request, database, date, search=search.strip(), offset=offset)


@router.post("/{date}/compute")
def compute(request: Request, date: Day, form: PostedForm, database: Db) -> Response:
    """Answers with the page and no redirect, to say what was left out. Sending it again does no harm."""
    try:
        horizon = Horizon.parse(form.data(Horizon))
        computation = service.compute_forecasts(database, date, horizon.days)
    except InputError as error:
        return _page(request, database, date, form.refused(error))
    return _page(request, database, date, Form.showing(horizon), computation)


@router.get("/{date}/outlook")
def show_outlook(request: Request, date: Day, retailer: Id, database: Db) -> Response:
    with database.reading() as session:
        outlook, settings = service.get_outlook(session, retailer, date), get_settings(session)
    context = {"date": date, "outlook": outlook, "settings": settings, "chart_of": Chart.of}
    return render(request, "forecasting/outlook.html", **context)


def _page(
    request: Request,
    database: Database,
    date: dt.date,
    form: Form | None = None,
    computation: Computation | None = None,
    *,
    search: str = "",
    offset: int = 0,
) -> Response:
    form, one_day = form or Form.showing(Horizon()), dt.timedelta(days=1)
    with database.reading() as session:
        forecasts = get_details(session, date)
        found = [row for row in forecasts if search.casefold() in f"{row.retailer} {row.name or ''}".casefold()]
        nearest = [*demand_by_day(session, date, 1, earlier=True), *demand_by_day(session, date + one_day, 1)]
        history_end = service.last_history_day(session, date)
        return render(
            request,
            "forecasting/day.html",
            form.status,
            form=form,
            date=date,
            one_day=one_day,
            settings=get_settings(session),
            computation=computation,
            forecasts=forecasts,
            found=found,
            search=search,
            offset=offset,
            rows_shown=ROWS_SHOWN,
            nearest=nearest,
            history_end=history_end,
            history_is_old=history_end and (date - history_end).days > SILENT_DAYS,
            charted=service.retailers_with_history(session, date),
        )
