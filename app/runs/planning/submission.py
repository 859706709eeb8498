"""Making runs. Their problems are frozen and packed while reading, so that other writers wait only for the inserts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from uuid import uuid4

from sqlalchemy.orm import Session

from app.core.database import Database
from app.core.dates import now
from app.data.plans.inputs import PackedProblem, pack_problems, store_problem
from app.data.plans.models import RunInput, RunRow
from app.data.settings.service import get_settings
from app.data.weeks.models import WeekRow
from app.problems.snapshot import Snapshot, take_snapshot
from app.runs.planning.idempotency import KeyedRequest
from app.runs.planning.limits import Limits
from app.runs.planning.lineage import Lineage
from app.runs.planning.queue import enqueue_run
from app.runs.planning.schemas import RunRequest
from app.runs.planning.service import get_run
from solvers import Options, RouteOutline, check_size


@dataclass(frozen=True)
class PreparedRun:
    """A run that is ready to be stored. Its row belongs to no session yet."""

    row: RunRow
    problem: PackedProblem
    week: WeekRow | None = None


def submit_run(
    database: Database,
    request: RunRequest,
    requested_by: str,
    idempotency_key: str | None = None,
    *,
    limits: Limits | None = None,
) -> RunRow:
    """Freeze the problem, queue it and return the run. A caller who repeats a key gets the run that it first made.

    Raises `InputError` if the day cannot be planned, and `ConflictError` if the key came with another request.
    Under `limits` it raises `QueueFullError` too.
    """

    def prepare(session: Session) -> list[PreparedRun]:
        fitted = limits.fit(request) if limits else request
        if limits:
            # A caller who retries against a full queue must not cost a frozen problem each time.
            limits.require_room(session)
        return prepare_request(session, fitted, requested_by)

    return submit(database, KeyedRequest(requested_by, idempotency_key, request), limits, prepare)


def submit(
    database: Database, keyed: KeyedRequest, limits: Limits | None, prepare: Callable[[Session], Sequence[PreparedRun]]
) -> RunRow:
    """Queue the runs that `prepare` gives and return the first, or the run that the request's key has made before."""
    with database.reading() as session:
        if earlier := keyed.earlier(session):
            return earlier
        prepared = prepare(session)
    with database.writing() as session:
        if earlier := keyed.earlier(session):
            return earlier
        if limits:
            limits.require_room(session, len(prepared))
        keyed.mark(prepared[0].row)
        return queue_runs(session, prepared)


def prepare_request(session: Session, request: RunRequest, requested_by: str) -> list[PreparedRun]:
    """Return the one run of a stored day or an inline problem. Raises `InputError` if it cannot be planned."""
    if request.problem is not None:
        snapshot = Snapshot.as_sent(request.problem)
    else:
        assert request.date is not None
        snapshot = take_snapshot(session, request.date, get_settings(session), request.cluster, request.shortage)
    return prepare_runs(session, [(snapshot.on_network(request.network), Lineage())], request, requested_by)


def prepare_runs(
    session: Session, members: Sequence[tuple[Snapshot, Lineage]], options: Options, requested_by: str
) -> list[PreparedRun]:
    """Return a run for each member. Each waits for the one before it, so that it can start from that one's plan.

    Raises `InputError` if a problem is too large to be solved.
    """
    problems = [snapshot.problem for snapshot, _ in members]
    for problem in problems:
        check_size(problem)
    rows: list[RunRow] = []
    for snapshot, lineage in members:
        rows.append(_row(session, snapshot, lineage, options, requested_by, waits_for=rows[-1].id if rows else None))
    return [PreparedRun(row, problem) for row, problem in zip(rows, pack_problems(problems), strict=True)]


def queue_runs(session: Session, prepared: Sequence[PreparedRun]) -> RunRow:
    """Store the runs, give the first its job in the queue, and return that one."""
    first = prepared[0].row
    if first.parent:
        # It may have been deleted since it was read.
        get_run(session, first.parent)
    for run in prepared:
        store_run(session, run)
    enqueue_run(session, first.id)
    return first


def store_run(session: Session, run: PreparedRun) -> None:
    """Store the run without giving it a job."""
    store_problem(session, run.row.input, run.problem)
    session.add(run.week or run.row)
    session.flush()


def _row(
    session: Session, snapshot: Snapshot, lineage: Lineage, options: Options, requested_by: str, waits_for: str | None
) -> RunRow:
    labels = snapshot.copy_of or get_settings(session)
    start = [RouteOutline.model_validate(route.model_dump()).model_dump() for route in lineage.start]
    return RunRow(
        id=uuid4().hex,
        created_at=now(),
        date=snapshot.date,
        name=snapshot.problem.name,
        network=snapshot.problem.network,
        cluster=snapshot.cluster,
        shortage=snapshot.shortage,
        is_sample=snapshot.is_sample,
        notes=list(snapshot.notes),
        distances=snapshot.distances and snapshot.distances.model_dump(),
        input=RunInput(
            gaps=snapshot.gaps and snapshot.gaps.pack(),
            start=start or None,
            uploads_until=snapshot.uploads_until,
            backordered=list(snapshot.backordered) or None,
            firm_orders=list(snapshot.firm_orders) or None,
        ),
        options=options.model_dump(include=set(Options.model_fields)),
        currency=labels.currency,
        unit=labels.unit,
        time_zone=labels.time_zone,
        requested_by=requested_by,
        purpose=lineage.purpose,
        parent=lineage.parent and lineage.parent.id,
        batch=lineage.batch,
        waits_for=waits_for,
        scenario=lineage.scenario,
        is_hypothetical=lineage.is_hypothetical,
        locked_routes=len(lineage.locked),
        locked_numbers=list(lineage.locked) or None,
        from_now_fields=snapshot.from_now and snapshot.from_now.model_dump(),
    )
