from collections.abc import Sequence

from fastapi import APIRouter, Request, Response

from app.core.database import Database
from app.core.errors import ConflictError
from app.data.approvals.models import ApprovalRow
from app.dispatch.approvals import service
from app.dispatch.approvals.schemas import ApprovalRequest
from app.problems.evaluator_cache import evaluator_of, preload_evaluator
from app.runs.empty_moves.counting import day_totals
from app.runs.planning.service import get_plan, get_run
from app.web.common.authorization import CurrentCaller
from app.web.common.dependencies import Db
from app.web.common.forms import PostedForm
from app.web.common.rendering import redirect, render
from app.web.runs.api import VersionQuery
from solvers import Id

router = APIRouter(prefix="/runs")


@router.get("/{id}/approve")
def show_confirmation(request: Request, id: Id, database: Db, version: VersionQuery = None) -> Response:
    return _confirmation(request, database, id, version, 200)


@router.post("/{id}/approve")
def approve_plan(request: Request, id: Id, form: PostedForm, caller: CurrentCaller, database: Db) -> Response:
    choice = ApprovalRequest.parse(form.data(ApprovalRequest))
    preload_evaluator(database, id)
    try:
        with database.writing() as session:
            # A confirmation holds only for the plan that it named. Another may have been approved since.
            run = get_run(session, id)
            current, overlapping = service.current_approval(session, run), service.overlapping_approvals(session, run)
            is_confirmed = current is None or form.text("replaces") == str(current.plan_id)
            answers = dict(choice) | {"accept_replacing": is_confirmed, "keep_open": True}
            answers["accept_overlapping"] = form.text("withdraws") == _token(overlapping)
            approval = service.approve(session, id, caller.label, **answers)
    except ConflictError:
        return _confirmation(request, database, id, choice.version, 409)
    return redirect(f"/runs/{id}?version={approval.plan.version}", done="approved")


@router.post("/{id}/withdraw")
def withdraw_plan(id: Id, database: Db) -> Response:
    with database.writing() as session:
        service.withdraw(session, id)
    return redirect(f"/runs/{id}", done="withdrawn")


def _token(approvals: Sequence[ApprovalRow]) -> str:
    return ",".join(str(approval.plan_id) for approval in approvals)


def _confirmation(request: Request, database: Database, id: str, version: int | None, status: int) -> Response:
    """Return the page that says what approving would leave unserved and replace, or why it cannot be done."""
    with database.reading() as session:
        run = get_run(session, id)
        shown = get_plan(session, run, version)
        state = service.approval_state(session, run, shown)
        if state.is_approved:
            return redirect(f"/runs/{id}?version={shown.version}")
        if state.obstacles:
            return render(request, "approvals/refused.html", status, run=run, version=shown, state=state)
        names = {retailer.id: retailer.name or retailer.id for retailer in evaluator_of(run).problem.retailers}
        context = {"run": run, "version": shown, "plan": shown.read(), "names": names, "was_refused": status != 200}
        overlapping = service.overlapping_approvals(session, run)
        with_runs = [(approval, get_run(session, approval.plan.run_id)) for approval in overlapping]
        context |= {
            "overlapping": with_runs,
            "withdraws": _token(overlapping),
            "state": state,
            "day_totals": day_totals,
        }
        current = service.current_approval(session, run)
        replaced_run = current and get_run(session, current.plan.run_id)
        return render(request, "approvals/confirm.html", status, current=current, replaced_run=replaced_run, **context)
