from fastapi import APIRouter, Request, Response

from app.automation.schedules import service
from app.automation.schedules.firing import FIRINGS_KEPT, run_now
from app.automation.schedules.schemas import RunNowRequest, ScheduleOptions, ScheduleRequest
from app.core.database import Database
from app.core.dates import WEEKDAYS, now
from app.core.paging import Paging
from app.data.clusters.service import clusters_to_plan
from app.data.lanes.service import has_lanes
from app.data.settings.schemas import time_zones
from app.data.settings.service import get_settings
from app.web.common.dependencies import Db
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.schedules.view import DAY_CHOICES, SPAN_CHOICES, ScheduleView
from solvers import Id, InputError

router = APIRouter(prefix="/schedules")

FIRINGS_LISTED = 5


@router.get("")
def show_schedules(request: Request, database: Db) -> Response:
    with database.reading() as session:
        rows, _ = service.list_schedules(session, Paging(limit=service.MAX_SCHEDULES))
        views = [ScheduleView.of(session, row, FIRINGS_LISTED) for row in rows]
        return render(request, "schedules/schedules.html", views=views)


@router.get("/new")
def show_new_schedule(request: Request, database: Db) -> Response:
    with database.reading() as session:
        zone = get_settings(session).time_zone
    options = ScheduleOptions()
    options = options.replace(time_limit=min(options.time_limit, request.app.state.config.max_time_limit))
    schedule = ScheduleRequest(name="Daily plan", time="22:00", time_zone=zone, options=options)
    return _form_page(request, database, _showing(schedule), None)


@router.post("/new")
def add_schedule(request: Request, form: PostedForm, database: Db) -> Response:
    return _save(request, database, form, None)


@router.get("/{id}")
def show_schedule(request: Request, id: Id, database: Db) -> Response:
    with database.reading() as session:
        view = ScheduleView.of(session, service.get_schedule(session, id), FIRINGS_KEPT)
        return render(request, "schedules/schedule.html", view=view)


@router.get("/{id}/edit")
def show_schedule_form(request: Request, id: Id, database: Db) -> Response:
    with database.reading() as session:
        schedule = ScheduleRequest.parse(service.stored_fields(service.get_schedule(session, id)))
    return _form_page(request, database, _showing(schedule), id)


@router.post("/{id}/edit")
def edit_schedule(request: Request, id: Id, form: PostedForm, database: Db) -> Response:
    return _save(request, database, form, id)


@router.post("/{id}/run")
def run_schedule(id: Id, form: PostedForm, database: Db) -> Response:
    firing = run_now(database, id, now(), RunNowRequest.parse(form.data(RunNowRequest), "firing").date)
    if firing.week_id:
        return redirect(f"/weeks/{firing.week_id}")
    return redirect(f"/runs/{firing.run_id}" if firing.run_id else f"/schedules/{firing.schedule_id}")


@router.post("/{id}/delete")
def remove_schedule(id: Id, database: Db) -> Response:
    with database.writing() as session:
        service.delete_schedule(session, id)
    return redirect("/schedules", done="removed")


def _showing(schedule: ScheduleRequest) -> Form:
    fields = schedule.model_dump(exclude={"weekdays", "options"})
    return Form.holding(fields | dict(schedule.options) | dict.fromkeys(schedule.weekdays, True))


def _save(request: Request, database: Database, form: Form, id: str | None) -> Response:
    weekdays = [day for day in WEEKDAYS if form.values.get(day) == "true"]
    try:
        data = form.data(ScheduleRequest) | {"weekdays": weekdays, "options": form.data(ScheduleOptions)}
        schedule = ScheduleRequest.parse(data, "schedule")
        with database.writing() as session:
            service.save_schedule(session, schedule, request.app.state.config, id)
    except InputError as error:
        # The form has the options beside the other fields, and a control for each weekday.
        fault = InputError(error.cause, record=error.record, field=error.field and error.field.removeprefix("options."))
        return _form_page(request, database, Form({**form.values, "weekdays": ""}, fault), id)
    return redirect("/schedules", done="stored")


def _form_page(request: Request, database: Database, form: Form, id: str | None) -> Response:
    with database.reading() as session:
        clusters = clusters_to_plan(session)
        offers_week = has_lanes(session) or form.values.get("days", "1") != "1"
    choices = {"weekdays": WEEKDAYS, "day_choices": DAY_CHOICES, "time_zones": sorted(time_zones())}
    choices["span_choices"] = SPAN_CHOICES if offers_week else []
    return render(request, "schedules/form.html", form.status, form=form, id=id, clusters=clusters, **choices)
