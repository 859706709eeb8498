"""A new run that keeps some routes of a plan and plans the rest of the day again."""

from collections.abc import Iterable
from dataclasses import replace

from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.plans.models import RunRow
from app.data.roads.legs import remarks
from app.data.settings.service import get_settings
from app.problems.evaluator_cache import evaluator_of
from app.problems.snapshot import ALSO_LOCKED, Snapshot, take_snapshot
from app.runs.editing import locking
from app.runs.editing.orders import follows_stored_data
from app.runs.editing.schemas import ReplanRequest
from app.runs.planning.idempotency import KeyedRequest
from app.runs.planning.limits import Limits
from app.runs.planning.lineage import Lineage, known_routes
from app.runs.planning.service import get_plan, get_run, inherit_options
from app.runs.planning.submission import PreparedRun, prepare_runs, submit
from solvers import InputError

SAME_VEHICLE = f"{ALSO_LOCKED}, as they are other trips of a locked route's vehicle"
SAME_CIRCUIT = f"{ALSO_LOCKED}, as they bring the trucks of a locked route's circuit back"


def replan(
    database: Database, run_id: str, request: ReplanRequest, requested_by: str, key: str | None, limits: Limits
) -> RunRow:
    """Queue and return a run that keeps the locked routes and plans the other orders again.

    Raises `ConflictError` if a locked route cannot be driven as things are now.
    """
    keyed = KeyedRequest(requested_by, key, request, f"replan {run_id}")
    return submit(database, keyed, limits, lambda session: _prepare(session, run_id, request, requested_by, limits))


def _prepare(
    session: Session, run_id: str, request: ReplanRequest, requested_by: str, limits: Limits
) -> list[PreparedRun]:
    run = get_run(session, run_id)
    routes = get_plan(session, run, request.version).read_routes()
    if unknown := [number for number in request.locked if number not in routes]:
        raise InputError(f"names route {unknown[0]}, which the plan does not have", record="replan", field="locked")
    options = inherit_options(run, request, limits)
    snapshot = _snapshot(session, run, request)

    days = locking.with_their_days(routes, request.locked)
    numbers = locking.with_their_circuits(routes, days) if run.network == "balanced" else days
    added = {SAME_VEHICLE: _named(days.difference(request.locked)), SAME_CIRCUIT: _named(numbers - days)}
    snapshot = replace(snapshot, notes=[*snapshot.notes, *remarks(added)])
    before, now = evaluator_of(run).problem, snapshot.problem
    followed, partial = locking.following_plates(before, now, routes), locking.served_in_part(before, now, routes)
    locked = locking.checked_locks(snapshot, followed, sorted(numbers), partial, run_id)
    others = known_routes(now, [followed[number] for number in sorted(followed.keys() - numbers)])
    is_copy = snapshot.copy_of is not None
    lineage = Lineage(
        "replan",
        run,
        scenario=run.scenario if is_copy else None,
        is_hypothetical=run.is_hypothetical and is_copy,
        start=[*locked.values(), *others],
        locked=list(locked),
    )
    return prepare_runs(session, [(snapshot, lineage)], options, requested_by)


def _named(numbers: Iterable[int]) -> list[str]:
    return [f"route {number} of the earlier plan" for number in sorted(numbers)]


def _snapshot(session: Session, run: RunRow, request: ReplanRequest) -> Snapshot:
    if request.refresh is False or (request.refresh is None and not follows_stored_data(run)):
        if request.shortage not in (None, run.shortage):
            raise InputError("can only change if the stored data is read again (refresh)", field="shortage")
        return Snapshot.of(run)
    if run.date is None:
        raise InputError("cannot be true for an inline problem, which has no stored data", field="refresh")
    shortage = request.shortage or run.shortage
    return take_snapshot(session, run.date, get_settings(session), run.cluster, shortage).on_network(run.network)
