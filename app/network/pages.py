"""The truck pages. An id travels in the query or the form, where a browser leaves slashes and dots alone."""

from fastapi import APIRouter, Request, Response
from sqlalchemy import select

from app.database import Database
from app.network import service
from app.network.models import HubRow, TruckRow
from app.network.schemas import TruckRecord
from app.network.service import TRUCKS
from app.settings.service import get_settings
from app.web.dependencies import Db
from app.web.forms import Form, PostedForm
from app.web.rendering import redirect, render
from solvers import InputError
from solvers.fields import Id

router = APIRouter(prefix="/trucks")


@router.get("")
def list_trucks(request: Request, database: Db) -> Response:
    with database.reading() as session:
        trucks = session.execute(select(TruckRow, HubRow.name).outerjoin(HubRow).order_by(TruckRow.id)).all()
        return render(request, "network/trucks.html", trucks=trucks, settings=get_settings(session))


@router.get("/new")
def show_new_truck(request: Request, database: Db) -> Response:
    return _form_page(request, database, Form({"count": "1", "active": "true"}), None)


@router.get("/edit")
def show_truck(request: Request, id: Id, database: Db) -> Response:
    with database.reading() as session:
        truck = service.get_record(session, TRUCKS, id)
    return _form_page(request, database, Form.showing(truck), id)


@router.post("/new")
def add_truck(request: Request, form: PostedForm, database: Db) -> Response:
    return _save(request, database, form, None)


@router.post("/edit")
def change_truck(request: Request, id: Id, form: PostedForm, database: Db) -> Response:
    return _save(request, database, form, id)


@router.post("/delete")
def delete_truck(id: Id, database: Db) -> Response:
    with database.writing() as session:
        service.delete_record(session, TRUCKS, id)
    return redirect("/trucks", done="deleted")


def _save(request: Request, database: Database, form: Form, id: str | None) -> Response:
    try:
        # The default cost per km is the paper's, which no real truck reaches.
        form.require("capacity", "count", "cost_per_km")
        truck = TruckRecord.parse(form.data(TruckRecord) | ({"id": id} if id else {}))
        with database.writing() as session:
            service.save_record(session, TRUCKS, truck, may_replace=id is not None)
    except InputError as error:
        return _form_page(request, database, form.refused(error), id)
    return redirect("/trucks", done="saved")


def _form_page(request: Request, database: Database, form: Form, id: str | None) -> Response:
    with database.reading() as session:
        hubs = {hub.id: hub.name or hub.id for hub in session.scalars(select(HubRow).order_by(HubRow.id))}
        settings = get_settings(session)
    defaults = {name: field.default for name, field in TruckRecord.model_fields.items()}
    context = {"form": form, "id": id, "hubs": hubs, "settings": settings, "defaults": defaults}
    return render(request, "network/truck_form.html", form.status, **context)
