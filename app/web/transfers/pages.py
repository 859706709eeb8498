import datetime as dt
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy.orm import Session

from app.core.database import Database
from app.core.dates import Day
from app.core.paging import Paging, fetch_page
from app.data.lanes.service import has_lanes
from app.data.master_data.search import hub_names
from app.data.products.catalog import StoredCatalog, has_products
from app.data.products.models import ProductRow
from app.data.settings.service import get_settings
from app.data.stock.shortfalls import shortfalls
from app.data.transfers import service
from app.data.transfers.models import TransferRow
from app.data.transfers.schemas import Arrival, TransferFilter
from app.dispatch.transfers import booking, recording
from app.web.common.authorization import CurrentUser
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.orders.naming import Names
from app.web.orders.order_form import typed_lines
from app.web.transfers import api, forms
from app.web.transfers.api import TransferId
from solvers import MAX_DAYS, Id, InputError

router = APIRouter(prefix="/transfers")
router.add_api_route("/export", api.export_transfers)

TIME_TO_CONFIRM = dt.timedelta(days=7)
"""How long the list goes on showing an arrival that nobody has confirmed."""


class View(Paging):
    all: bool = False
    date: Day | None = None
    hub: Id | None = None


@router.get("")
def show_transfers(request: Request, view: Annotated[View, Query()], database: Db) -> Response:
    with database.reading() as session:
        settings, hubs = get_settings(session), hub_names(session)
        today = settings.today()
        query = service.matching(session, TransferFilter(date=view.date, hub=view.hub))
        if not (view.all or view.date):
            is_open = ~TransferRow.is_confirmed & (TransferRow.arrives_on >= today - TIME_TO_CONFIRM)
            query = query.where(service.STANDS, is_open).order_by(None).order_by(TransferRow.arrives_on, TransferRow.id)
        rows, total = fetch_page(session, query, view)
        return render(
            request,
            "transfers/list.html",
            view=view,
            bookings=service.bookings_of(session, rows),
            total=total,
            hubs=hubs,
            settings=settings,
            catalog=StoredCatalog(session),
            shortfalls=shortfalls(session, hubs, today),
            has_lanes=has_lanes(session),
            has_transfers=service.has_transfers(session),
        )


@router.get("/new")
def show_new_transfer(request: Request, database: Db, lane: Id | None = None) -> Response:
    with database.reading() as session:
        return _booking_page(request, session, Form.holding({"lane": lane}))


@router.post("/new")
def book_transfer(request: Request, form: PostedForm, user: CurrentUser, database: Db) -> Response:
    try:
        with database.writing() as session:
            (row,) = booking.book_transfers(session, [forms.new_transfer(session, form)], user.label)
    except InputError as error:
        with database.reading() as session:
            return _booking_page(request, session, form.refused(error))
    return redirect(f"/transfers/{row.id}", done="booked")


@router.get("/{id}")
def show_transfer(request: Request, id: TransferId, database: Db) -> Response:
    return _page(request, database, id, None)


@router.post("/{id}/arrival")
def record_arrival(request: Request, id: TransferId, form: PostedForm, user: CurrentUser, database: Db) -> Response:
    try:
        with database.writing() as session:
            row = service.get_transfer(session, id)
            recording.record_arrival(session, row, forms.arrival(form, row), user.label)
    except InputError as error:
        return _page(request, database, id, form.refused(error))
    return redirect(f"/transfers/{id}", done="recorded")


@router.post("/{id}/confirm")
def confirm_arrival(request: Request, id: TransferId, user: CurrentUser, database: Db) -> Response:
    try:
        with database.writing() as session:
            recording.record_arrival(session, service.get_transfer(session, id), Arrival.parse({}), user.label)
    except InputError as error:
        return _page(request, database, id, None, error)
    return redirect("/transfers", done="confirmed")


@router.post("/{id}/cancel")
def cancel_transfer(request: Request, id: TransferId, user: CurrentUser, database: Db) -> Response:
    try:
        with database.writing() as session:
            recording.cancel_transfer(session, service.get_transfer(session, id), user.label)
    except InputError as error:
        return _page(request, database, id, None, error)
    return redirect(f"/transfers/{id}", done="cancelled")


def _booking_page(request: Request, session: Session, form: Form) -> Response:
    settings, lines = get_settings(session), typed_lines(form)
    products = Names(session, ProductRow).suggestions() if lines or has_products(session) else None
    context = {"lanes": forms.lane_choices(session, settings), "lines": lines, "products": products}
    return render(request, "transfers/new.html", form.status, form=form, settings=settings, **context)


def _page(
    request: Request, database: Database, id: int, form: Form | None, error: InputError | None = None
) -> Response:
    """Return a booking's page, with `form` as it was refused, or else with the stored arrival and any `error`."""
    with database.reading() as session:
        row = service.get_transfer(session, id)
        form = form or Form(forms.arrival_form(row).values, error)
        span = min(row.due_on, row.arrives_on), row.arrives_on + dt.timedelta(days=MAX_DAYS)
        return render(
            request,
            "transfers/transfer.html",
            form.status,
            form=form,
            row=row,
            booking=service.bookings_of(session, [row])[0],
            hubs=hub_names(session),
            settings=get_settings(session),
            catalog=StoredCatalog(session),
            shortfalls=shortfalls(session, {row.to}, *span),
        )
