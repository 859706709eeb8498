from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError
from app.data.clusters.service import clusters_to_plan
from app.data.plans.models import RunRow
from app.data.settings.service import get_settings
from app.data.weeks.models import WeekRow
from app.dispatch import run_removal
from app.problems.evaluator_cache import evaluator_of
from app.runs.editing.orders import has_stored_orders, order_changes
from app.runs.planning import service
from app.runs.planning.schemas import CancelRequest
from app.web.approvals import panel as approvals
from app.web.backorders import panel as backorders
from app.web.common.dependencies import Db
from app.web.common.forms import PostedForm
from app.web.common.rendering import redirect, render
from app.web.deliveries import panel as deliveries
from app.web.emissions import panel as emissions
from app.web.empty_moves import panel as empty_moves
from app.web.handouts import panel as handouts
from app.web.plans.day_state import day_state
from app.web.plans.listing import ListFilter, approved_versions, list_entries
from app.web.plans.queue_position import latest_replan, queue_position
from app.web.runs.api import VersionQuery
from app.web.runs.board import board_data
from app.web.runs.view import PlanView
from app.web.scenarios import panel as scenarios
from solvers import Id

router = APIRouter(prefix="/runs")

PANELS = {
    "approvals": approvals,
    "backorders": backorders,
    "deliveries": deliveries,
    "emissions": emissions,
    "handouts": handouts,
    "empty_moves": empty_moves,
    "scenarios": scenarios,
}
"""The modules whose `plan_panel` returns the data for one part of the plan page."""
MOST_ROWS = 200
"""The most rows that the page shows of a list that grows with the problem. The downloads hold all of them."""


@router.get("")
def show_runs(request: Request, wanted: Annotated[ListFilter, Query()], database: Db) -> Response:
    with database.reading() as session:
        entries, total = list_entries(session, wanted)
        context = {"settings": get_settings(session), "clusters": clusters_to_plan(session)}
        context["has_weeks"] = session.scalar(select(exists().select_from(WeekRow)))
        return render(request, "plans/runs.html", entries=entries, total=total, wanted=wanted, **context)


@router.get("/{id}")
def show_run(request: Request, id: Id, database: Db, version: VersionQuery = None) -> Response:
    with database.reading() as session:
        run = service.get_run(session, id)
        if not run.plans:
            return render(request, "plans/run.html", run=run, position=queue_position(session, run))
        context = plan_context(session, run, version)
        panels = {name: panel.plan_panel(session, run, context["version"]) for name, panel in PANELS.items()}
        return render(request, "plans/plan.html", **context, panels=panels, replan=latest_replan(session, run))


def plan_context(session: Session, run: RunRow, version: int | None) -> dict[str, Any]:
    """Return the template context that the plan page and the editor share.

    Unlike the API, they default to the latest version, because that is the one being worked on.
    """
    shown = service.get_plan(session, run, version or len(run.plans))
    view = PlanView(evaluator_of(run).problem, shown)
    return {
        "run": run,
        "version": shown,
        "approved": approved_versions(session, [run.id]).get(run.id),
        "view": view,
        "plan": view.plan,
        "board": board_data(run, shown, view),
        "changes": order_changes(session, run, shown),
        "can_refresh": has_stored_orders(session, run),
        "day_state": day_state(session, run, view),
        "most_rows": MOST_ROWS,
    }


@router.get("/{id}/progress")
def show_progress(request: Request, id: Id, database: Db) -> Response:
    """Return the progress section of an unfinished run's page, or 204 once the run has ended."""
    with database.reading() as session:
        run = service.get_run(session, id)
        if run.is_finished:
            return Response(status_code=204)
        return render(request, "plans/_progress.html", run=run, position=queue_position(session, run))


@router.post("/{id}/cancel")
def stop_run(id: Id, form: PostedForm, database: Db) -> Response:
    request = CancelRequest.parse(form.data(CancelRequest))
    # A run that ended just before the click needs no error: its page shows how it ended.
    with suppress(ConflictError), database.writing() as session:
        service.cancel_run(session, id, keep_best=request.keep_best)
    return redirect(f"/runs/{id}")


@router.post("/{id}/delete")
def delete_run(id: Id, database: Db) -> Response:
    with database.writing() as session:
        run_removal.delete_run(session, id)
    return redirect("/runs", done="run-deleted")
