import datetime as dt
from urllib.parse import parse_qsl, urlencode

from fastapi import APIRouter, Request, Response
from sqlalchemy import select

from app.core.collation import sort_key
from app.core.database import Database
from app.core.dates import Day
from app.data.approvals.models import ApprovalRow
from app.data.network.models import HubRow, TruckRow
from app.data.overnight import service
from app.data.overnight.following import change_settings_and_nights
from app.data.overnight.schemas import Correction, Vehicles
from app.data.settings.service import get_settings
from app.dispatch.approvals.service import obstacles_to_driving
from app.runs.planning.service import get_run
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from solvers import Id, InputError

router = APIRouter(prefix="/overnight")


@router.get("")
def show_vehicle_places(request: Request, database: Db, date: Day | None = None) -> Response:
    return _page(request, database, date, Form.holding({"count": 1}))


@router.post("/choice")
def choose_what_trucks_do_overnight(form: PostedForm, database: Db, run: Id | None = None) -> Response:
    form.require("trucks_overnight")
    with database.writing() as session:
        path = f"/runs/{get_run(session, run).id}" if run else "/overnight"
        change_settings_and_nights(session, {"trucks_overnight": form.text("trucks_overnight")})
    return redirect(path, done="overnight")


@router.post("/balanced")
def choose_balanced_network(database: Db) -> Response:
    with database.writing() as session:
        change_settings_and_nights(session, {"network": "balanced"})
    return redirect("/settings", done="saved")


@router.post("/{date}/corrections")
def correct_vehicle_places(request: Request, date: Day, form: PostedForm, database: Db) -> Response:
    """Record a correction. The control `which` holds the fields that pick the vehicles, as `_which` writes them."""
    try:
        form.require("which")
        picked = Form(dict(parse_qsl(form.text("which")))).data(Correction)
        count = form.number("count") if picked["truck"] and not picked["vehicle"] else None
        correction = Correction.parse(picked | {"count": count, "hub": form.text("hub") or None}, service.RECORD)
        with database.writing() as session:
            service.correct(session, date, correction)
    except InputError as error:
        return _page(request, database, date, form.refused(error))
    return redirect(f"/overnight?date={date}", done="corrected")


@router.post("/{date}/corrections/delete")
def delete_corrections(date: Day, database: Db) -> Response:
    with database.writing() as session:
        service.take_back_corrections(session, date)
    return redirect(f"/overnight?date={date}", done="taken-back")


def _which(vehicles: Vehicles) -> str:
    fields = {"vehicle": vehicles.vehicle} if vehicles.vehicle else {"from_hub": vehicles.hub or ""}
    return urlencode({"truck": vehicles.truck} | fields)


def _page(request: Request, database: Database, date: dt.date | None, form: Form) -> Response:
    with database.reading() as session:
        morning = service.get_morning(session, date or service.next_morning(session))
        hubs = sorted(session.scalars(select(HubRow).where(HubRow.active)), key=lambda h: sort_key(h.name or h.id))
        approved = session.scalars(select(ApprovalRow).filter_by(date=morning.date)) if morning.trucks_stay else ()
        plans = [(get_run(session, each.plan.run_id), each.plan) for each in approved]
        context = {
            "morning": morning,
            "hubs": {hub.id: hub.name or hub.id for hub in hubs},
            "trucks": {id: name or id for id, name in session.execute(select(TruckRow.id, TruckRow.name))},
            "stuck": [(run, found) for run, plan in plans if (found := obstacles_to_driving(session, run, plan))],
            "choice": get_settings(session).trucks_overnight,
        }
        return render(request, "overnight/morning.html", form.status, form=form, which=_which, **context)
