from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.core.database import Database
from app.core.errors import ConflictError, NotFoundError
from app.core.paging import Paging
from app.data.lanes.service import has_lanes
from app.data.settings.service import get_settings
from app.dispatch.approvals import service as approvals
from app.dispatch.weeks import accepting
from app.problems.evaluator_cache import preload_evaluator
from app.runs.planning.limits import Limits
from app.runs.planning.schemas import CancelRequest
from app.runs.planning.service import get_plan, get_run
from app.runs.weeks import service
from app.runs.weeks.day_runs import open_day
from app.runs.weeks.schemas import DEFAULT_DAYS, AcceptRequest, WeekFilter, WeekRequest
from app.runs.weeks.submission import submit_week
from app.web.common.authorization import CurrentCaller
from app.web.common.dependencies import Db
from app.web.common.errors import headers_of, status_of
from app.web.common.forms import Form, PostedForm
from app.web.common.rendering import redirect, render
from app.web.plans.queue_position import queue_position
from app.web.weeks.api import DayNumber
from app.web.weeks.plan_page import plan_context
from solvers import Id, InputError, Options

router = APIRouter(prefix="/weeks")


@router.get("")
def show_weeks(request: Request, paging: Annotated[Paging, Query()], database: Db) -> Response:
    return _list_page(request, database, paging, Form({}))


@router.post("")
def plan_week(request: Request, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    try:
        wanted = WeekRequest.parse(form.data(WeekRequest))
        id = submit_week(database, wanted, caller.label, limits=Limits.of(request.app.state.config))
    except InputError as error:
        page = _list_page(request, database, Paging(), form.refused(error))
        page.status_code = status_of(error)
        page.headers.update(headers_of(error))
        return page
    return redirect(f"/weeks/{id}")


@router.get("/{id}")
def show_week(request: Request, id: Id, database: Db, product: str | None = None) -> Response:
    with database.reading() as session:
        week = service.get_week(session, id)
        if week.run.status != "succeeded":
            position = queue_position(session, week.run)
            return render(request, "weeks/run.html", week=week, run=week.run, position=position)
        return render(request, "weeks/week.html", **plan_context(session, week, product), refusal=None)


@router.get("/{id}/progress")
def show_week_progress(request: Request, id: Id, database: Db) -> Response:
    """Return the progress section of an unfinished week's page, or 204 once it has ended."""
    with database.reading() as session:
        run = service.get_week(session, id).run
        if run.is_finished:
            return Response(status_code=204)
        return render(request, "plans/_progress.html", run=run, position=queue_position(session, run))


@router.post("/{id}/cancel")
def cancel_week(id: Id, form: PostedForm, database: Db) -> Response:
    request = CancelRequest.parse(form.data(CancelRequest))
    # A week that ended just before the click needs no error: its page shows how it ended.
    with suppress(ConflictError), database.writing() as session:
        service.cancel_week(session, id, keep_best=request.keep_best)
    return redirect(f"/weeks/{id}")


@router.post("/{id}/accept")
def accept_advice(request: Request, id: Id, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    form.require("transfers")
    chosen = [Form({"index": text}).number("index") for text in form.text("transfers").split()]
    wanted = AcceptRequest.parse(form.data(AcceptRequest) | {"transfers": chosen})
    try:
        with database.writing() as session:
            accepting.accept_advice(session, id, wanted, caller.label)
    except InputError as error:
        with database.reading() as session:
            week = service.get_week(session, id)
            service.require_stored_plan(week)
            # The week is there, so what is missing is a lane or a hub that has been deleted since.
            status = 409 if isinstance(error, NotFoundError) else status_of(error)
            context = plan_context(session, week, None)
            return render(request, "weeks/week.html", status, **context, refusal=form.refused(error))
    return redirect(f"/weeks/{id}", done="booked")


@router.post("/{id}/days/{day}/open")
def open_week_day(id: Id, day: DayNumber, caller: CurrentCaller, database: Db) -> Response:
    return redirect(f"/runs/{open_day(database, id, day, caller.label)}")


@router.post("/{id}/days/{day}/approve")
def approve_week_day(id: Id, day: DayNumber, caller: CurrentCaller, database: Db) -> Response:
    """Approve the day's plan or, if there is anything to know or confirm first, lead to the page that says it."""
    run_id = open_day(database, id, day, caller.label)
    preload_evaluator(database, run_id)
    with suppress(ConflictError), database.writing() as session:
        run = get_run(session, run_id)
        state = approvals.approval_state(session, run, get_plan(session, run, len(run.plans)))
        # An edited plan is no longer the one that the week's page shows.
        if state.is_approved or not (state.version > 1 or state.vehicle_changes or state.closed_retailers):
            approvals.approve(
                session, run_id, caller.label, version=state.version, accept_replacing=False, keep_open=True
            )
            return redirect(f"/weeks/{id}", done="day-approved")
    return redirect(f"/runs/{run_id}/approve?version={state.version}")


@router.post("/{id}/delete")
def delete_week(id: Id, database: Db) -> Response:
    with database.writing() as session:
        service.delete_week(session, id)
    return redirect("/weeks", done="week-deleted")


def _list_page(request: Request, database: Database, paging: Paging, posted: Form) -> Response:
    with database.reading() as session:
        settings = get_settings(session)
        options = Limits.of(request.app.state.config).fit(Options())
        usual = Form.showing(options, date=settings.today(), days=DEFAULT_DAYS, network=settings.network)
        weeks, total = service.list_weeks(session, WeekFilter(**dict(paging)))
        context = {"weeks": weeks, "total": total, "paging": paging, "has_lanes": has_lanes(session)}
        form = Form({**usual.values, **posted.values}, posted.error)
        return render(request, "weeks/weeks.html", form=form, settings=settings, **context)
