import datetime as dt
from collections.abc import Iterator, Sequence

from fastapi import APIRouter, Request, Response

from app.database import Database
from app.dates import Day
from app.settings.service import get_settings
from app.stock import service
from app.stock.models import StockCount, Supply
from app.stock.schemas import HubDay, HubQuantity
from app.web.dependencies import Db
from app.web.forms import Form, PostedForm
from app.web.rendering import redirect, render
from solvers import InputError

router = APIRouter(prefix="/stock")

COLUMNS: dict[str, service.Entries] = {"count": StockCount, "supply": Supply}


@router.get("")
def show_stock(request: Request, database: Db, date: Day | None = None) -> Response:
    with database.reading() as session:
        date = date or get_settings(session).today()
    return _page(request, database, date, None)


@router.get("/{date}")
def show_stock_of_day(request: Request, date: Day, database: Db) -> Response:
    return _page(request, database, date, None)


@router.post("/{date}")
def save_stock(request: Request, date: Day, form: PostedForm, database: Db) -> Response:
    try:
        with database.writing() as session:
            hubs = service.stock_of_day(session, date)
            for column, table in COLUMNS.items():
                service.replace_entries(session, table, date, list(_entries(form, column, hubs)))
    except InputError as error:
        return _page(request, database, date, form.refused(error))
    return redirect(f"/stock/{date}", done="saved")


def _entries(form: Form, column: str, hubs: Sequence[HubDay]) -> Iterator[HubQuantity]:
    """A hub that was added after the page was shown has no control, and keeps what it has."""
    for hub in hubs:
        control = f"{column}:{hub.hub}"
        quantity = form.number(control) if control in form.values else getattr(hub, column)
        if quantity is not None:
            try:
                yield HubQuantity.parse({"hub": hub.hub, "quantity": quantity})
            except InputError as error:
                raise InputError(error.cause, field=control) from None


def _page(request: Request, database: Database, date: dt.date, form: Form | None) -> Response:
    with database.reading() as session:
        hubs, settings = service.stock_of_day(session, date), get_settings(session)
    form = form or Form.holding({f"{column}:{hub.hub}": getattr(hub, column) for hub in hubs for column in COLUMNS})
    context = {"date": date, "one_day": dt.timedelta(days=1), "hubs": hubs, "settings": settings}
    return render(request, "stock/day.html", form.status, form=form, **context)
