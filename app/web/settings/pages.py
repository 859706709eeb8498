from fastapi import APIRouter, Request, Response

from app.data.settings import service
from app.data.settings.schemas import Settings, time_zones
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from solvers import InputError

router = APIRouter()


@router.get("/settings")
def show_settings(request: Request, database: Db) -> Response:
    with database.reading() as session:
        return _page(request, Form.showing(service.own_settings(session)).remembering())


@router.post("/settings")
def save_settings(request: Request, form: PostedForm, database: Db) -> Response:
    try:
        form.require("currency", "unit", "time_zone", "speed_kmh", "road_factor")
        with database.writing() as session:
            service.change_settings(session, form.changes(Settings))
    except InputError as error:
        return _page(request, form.refused(error))
    return redirect("/settings", done="saved")


def _page(request: Request, form: Form) -> Response:
    return render(request, "settings/form.html", form.status, form=form, time_zones=sorted(time_zones()))
