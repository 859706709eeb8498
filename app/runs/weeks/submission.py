"""Making weeks. They are frozen, packed and queued as runs are."""

from dataclasses import replace

from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.settings.service import get_settings
from app.data.weeks.models import WeekDayRow, WeekRow
from app.problems.week.freezing import FrozenWeek, freeze_week
from app.runs.planning.idempotency import KeyedRequest
from app.runs.planning.limits import Limits
from app.runs.planning.lineage import Lineage
from app.runs.planning.submission import PreparedRun, prepare_runs, submit
from app.runs.weeks.schemas import DEFAULT_DAYS, WeekRequest
from solvers import check_size


def submit_week(
    database: Database,
    request: WeekRequest,
    requested_by: str,
    idempotency_key: str | None = None,
    *,
    limits: Limits | None = None,
) -> str:
    """Freeze the week, queue it and return its id. A caller who repeats a key gets the week that it first made.

    It raises what `submit_run` does.
    """

    def prepare(session: Session) -> list[PreparedRun]:
        fitted = limits.fit(request, "week") if limits else request
        if limits:
            limits.require_room(session)
        return prepare_week(session, fitted, requested_by)

    return submit(database, KeyedRequest(requested_by, idempotency_key, request, "week"), limits, prepare).id


def prepare_week(session: Session, request: WeekRequest, requested_by: str) -> list[PreparedRun]:
    """Return the one run of a stored or an inline week. Raises `InputError` if it cannot be planned."""
    if request.week is not None:
        frozen = FrozenWeek.as_sent(request.week)
    else:
        settings = get_settings(session)
        first, days = request.date or settings.today(), request.days or DEFAULT_DAYS
        frozen = freeze_week(session, first, days, settings, request.shortage)
    for number in range(len(frozen.days)):
        check_size(frozen.week.day_problem(number))
    (run,) = prepare_runs(session, [(frozen.snapshot.on_network(request.network), Lineage())], request, requested_by)
    run.row.is_week = True
    week = WeekRow(
        id=run.row.id,
        run=run.row,
        date=frozen.first,
        hub_names={hub.id: hub.name or hub.id for hub in frozen.week.hubs},
        suppliers=[supplier.model_dump() for supplier in frozen.suppliers],
        known_bookings=[booking.model_dump(mode="json") for booking in frozen.bookings],
        days=[WeekDayRow(number=number, **day._asdict()) for number, day in enumerate(frozen.days)],
    )
    week.last_date = week.date_of(len(frozen.days) - 1)
    return [replace(run, week=week)]
