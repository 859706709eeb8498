from fastapi import APIRouter, Request, Response
from pydantic import ValidationError
from sqlalchemy import select

from app.data.network.models import TruckRow
from app.data.settings.service import get_settings
from app.dispatch.reports.schemas import Period
from app.dispatch.reports.service import make_report
from app.web.common.dependencies import Db
from app.web.common.forms import Form
from app.web.common.rendering import render
from app.web.reports import api, view
from app.web.reports.chart import daily_chart
from solvers import InputError, explain

router = APIRouter(prefix="/reports")
router.add_api_route("/export", api.export_report)


@router.get("")
def show_report(request: Request, database: Db) -> Response:
    form = Form({name: request.query_params.get(name, "") for name in Period.model_fields})
    with database.reading() as session:
        presets = view.presets(get_settings(session).today())
        has_measures = any(session.scalars(select(TruckRow.capacities)))
    try:
        report = make_report(database, _period(form))
        form = Form.holding({"date_from": report.date_from, "date_to": report.date_to})
    except InputError as error:
        report, form = None, form.refused(error)
    context = {"form": form, "report": report, "presets": presets, "view": view, "daily_chart": daily_chart}
    return render(request, "reports/report.html", form.status, has_measures=has_measures, **context)


def _period(form: Form) -> Period:
    typed = {name: text for name, text in form.values.items() if text}
    try:
        return Period.model_validate(typed)
    except ValidationError as error:
        raise explain(error.errors()[0], typed, "report") from None
