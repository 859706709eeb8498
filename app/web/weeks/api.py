from typing import Annotated

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from app.core.paging import Page
from app.dispatch.weeks import accepting
from app.runs.planning.limits import Limits
from app.runs.planning.schemas import CancelRequest, Run
from app.runs.planning.service import describe_run, get_run
from app.runs.weeks import day_runs, service, submission
from app.runs.weeks.schemas import AcceptRequest, Advice, WeekFilter, WeekRequest, WeekRun, WeekSummary
from app.web.common.authorization import CurrentCaller
from app.web.common.bodies import JsonBody, OptionalJsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import EXAMPLE_DATE, takes
from app.web.runs.api import CANCEL_EXAMPLES, EXAMPLE_PROBLEM, IdempotencyKey
from app.web.runs.waiting import Wait, wait_for_end
from solvers import MAX_DAYS, Id, Week

router = APIRouter(prefix="/weeks", tags=["Weeks"])

EXAMPLE_WEEK = EXAMPLE_PROBLEM | {
    "name": "two days",
    "retailers": [{"id": "R1", "lat": 18.78, "lon": 99.25}],
    "days": [{"orders": [{"retailer": "R1", "delivery": 60}]}] * 2,
    "lanes": [{"id": "L1", "to": "H1", "mode": "rail", "capacity": 40, "cost": 120}],
}
WEEK_EXAMPLES = {
    "From stored data": {"date": EXAMPLE_DATE, "days": 7, "time_limit": 10},
    "An inline week": {"week": EXAMPLE_WEEK},
}
ACCEPT_EXAMPLES: dict[str, object] = {"All that leave on the first day": {}}
DayNumber = Annotated[int, Path(ge=0, lt=MAX_DAYS, description="From 0.", examples=[0])]


@router.post(
    "",
    status_code=202,
    responses={200: {"model": WeekRun, "description": "The week has ended within `wait`."}},
    openapi_extra=takes(WeekRequest, WEEK_EXAMPLES),
)
async def plan_week(
    request: Request,
    response: Response,
    body: JsonBody,
    caller: CurrentCaller,
    database: Db,
    key: IdempotencyKey = None,
    wait: Wait = 0,
) -> WeekRun:
    """Freezes the input and queues the week with the runs. Poll the address in `Location` until it has ended."""

    def submit() -> str:
        wanted, limits = WeekRequest.parse(body, "week"), Limits.of(request.app.state.config)
        return submission.submit_week(database, wanted, caller.label, key or None, limits=limits)

    week = await get_week(request, await run_in_threadpool(submit), database, wait)
    response.headers["Location"] = request.url_for("get_week", id=week.id).path
    response.status_code = 200 if wait and week.finished_at else 202
    return week


@router.get("")
def list_weeks(wanted: Annotated[WeekFilter, Query()], database: Db) -> Page[WeekSummary]:
    """Returns the weeks without their plans, newest first. The date filters apply to a week's first day."""
    with database.reading() as session:
        weeks, total = service.list_weeks(session, wanted)
        return Page(items=[service.summarise_week(week) for week in weeks], total=total)


@router.get("/{id}")
async def get_week(request: Request, id: Id, database: Db, wait: Wait = 0) -> WeekRun:
    """Returns the week with its plan, what that saves, and which of its advice is booked.

    A week can succeed with a `partial` plan: check `plan_status`, and each day's `unserved`.
    """

    def read() -> WeekRun:
        with database.reading() as session:
            return service.describe_week(session, service.get_week(session, id))

    await wait_for_end(request, database, id, wait, lambda session, id: service.get_week(session, id).run)
    return await run_in_threadpool(read)


@router.get("/{id}/problem", response_model=Week)
def get_week_problem(id: Id, database: Db) -> Response:
    """Returns the frozen input, as a file that `hubroute solve-week` reads.

    Road distances are included once the week's `distances` field is set.
    """
    with database.reading() as session:
        week = service.frozen_week(service.get_week(session, id))
    return Response(week.model_dump_json(exclude_none=True), media_type="application/json")


@router.post("/{id}/accept", openapi_extra=takes(AcceptRequest, ACCEPT_EXAMPLES, required=False))
def accept_advice(id: Id, body: OptionalJsonBody, caller: CurrentCaller, database: Db) -> list[Advice]:
    """Books the chosen orders and transfers, all or none, and returns them. Repeating it books nothing twice.

    409 if their day has passed, if a lane or a hub no longer allows one, or if the plan is unaware of a later booking.
    """
    request = AcceptRequest.parse(body, "acceptance")
    with database.writing() as session:
        return accepting.accept_advice(session, id, request, caller.label)


@router.put("/{id}/days/{day}/run")
def open_week_day(id: Id, day: DayNumber, caller: CurrentCaller, database: Db) -> Run:
    """Returns one day's plan as an ordinary run, to print, edit or approve. The first call makes that run.

    409 if the week has no plan, or the day had no orders or was approved already.
    """
    run_id = day_runs.open_day(database, id, day, caller.label)
    with database.reading() as session:
        return describe_run(session, get_run(session, run_id))


@router.post("/{id}/cancel", openapi_extra=takes(CancelRequest, CANCEL_EXAMPLES, required=False))
def cancel_week(id: Id, body: OptionalJsonBody, database: Db) -> WeekRun:
    """Cancels the week or, with `keep_best`, stops it with the best plan so far. 409 if it has ended in another way."""
    request = CancelRequest.parse(body, "cancel")
    with database.writing() as session:
        return service.describe_week(session, service.cancel_week(session, id, keep_best=request.keep_best))


@router.delete("/{id}", status_code=204)
def delete_week(id: Id, database: Db) -> None:
    """Deletes the week. Its bookings stay, and so do the runs that its days were opened as. 409 if it has not ended."""
    with database.writing() as session:
        service.delete_week(session, id)
