from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from app.core.access.roles import Role
from app.core.errors import ConflictError
from app.data.plans.numbering import renumbered
from app.problems.evaluator_cache import evaluator_of
from app.runs.editing import service
from app.runs.editing.outlining import outlines_of
from app.runs.editing.schemas import Draft, Restoration
from app.runs.planning.service import get_run
from app.web.common.authorization import CurrentCaller
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.forms import PostedForm
from app.web.common.rendering import redirect, render
from app.web.editing.api import PathVersion
from app.web.plans.pages import plan_context
from app.web.runs.api import VersionQuery
from app.web.runs.board import verdict
from solvers import Id

router = APIRouter(prefix="/runs/{id}")


@router.get("/adjust")
def show_editor(
    request: Request, id: Id, caller: CurrentCaller, database: Db, version: VersionQuery = None
) -> Response:
    with database.reading() as session:
        run = get_run(session, id)
        if not run.plans or not caller.role.includes(Role.planner):
            return redirect(f"/runs/{run.id}")
        return render(request, "editing/adjust.html", **plan_context(session, run, version))


@router.post("/adjust/verdict")
def judge_draft(id: Id, body: JsonBody, database: Db) -> Response:
    """Return the evaluation of the edited routes, cut down to what the editor shows."""
    draft = Draft.parse(body, "plan")
    with database.reading() as session:
        evaluator = evaluator_of(service.solved_run(session, id))
    evaluation = evaluator.evaluate(outlines_of(evaluator, draft.routes))
    return JSONResponse(verdict(evaluator, evaluation, renumbered(evaluation.violations, draft.numbers)))


@router.post("/versions/{version}/restore")
def restore_plan_version(
    request: Request,
    id: Id,
    version: PathVersion,
    form: PostedForm,
    caller: CurrentCaller,
    database: Db,
) -> Response:
    based_on = Restoration.parse(form.data(Restoration), "restore").based_on
    try:
        with database.writing() as session:
            service.restore_version(session, id, version, based_on, caller.label)
    except ConflictError as error:
        if error.field != "based_on":
            raise
        with database.reading() as session:
            run = get_run(session, id)
            return render(request, "editing/outdated.html", 409, run=run, wanted=version, seen=based_on)
    return redirect(f"/runs/{id}", done="restored")
