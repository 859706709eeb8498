"""Adds a request's changes to the audit trail, in the transaction that makes them and without help from the route."""

from collections.abc import Iterator
from contextlib import contextmanager

from fastapi import Request
from sqlalchemy.orm import Session

from app.core.audit.changes import Changes
from app.core.audit.service import ANONYMOUS, record, recorded_actors
from app.core.database import Database
from app.data.plans.models import RunRow

ACTIONS = {
    "plan_day": "start run",
    "submit_run": "start run",
    "stop_run": "cancel run",
    "approve_run": "approve plan",
    "stop_week": "cancel week",
    "approve_week_day": "approve plan",
    "withdraw_plan": "withdraw approval",
    "import_tables": "import table",
    "plan_imported_day": "start run",
    "compute": "compute forecasts",
    "put_forecasts": "save orders",
    "upsert_forecasts": "save orders",
    "change_forecasts": "change orders",
    "save_settings": "change settings",
    "choose_what_trucks_do_overnight": "change settings",
    "choose_balanced_network": "change settings",
    "clear_road_cache": "delete road cache",
    "remove_sample": "remove sample",
    "run_schedule_now": "run schedule",
}
"""The audit actions that are not just their route's name in words, so that a page and the API use the same one."""
_VERBS = {"put": "save", "upsert": "save", "edit": "change", "replace": "change", "create": "add", "remove": "delete"}
_NOUNS = {"forecasts": "orders", "distances": "distances", "settings": "settings", "imports": "", "import": ""}


class AuditedDatabase(Database):
    """The database as one request uses it. Each writing block that changes something adds an audit entry."""

    def __init__(self, database: Database, request: Request) -> None:
        vars(self).update(vars(database))
        self._request = request

    @contextmanager
    def writing(self) -> Iterator[Session]:
        with super().writing() as session:
            changes = Changes(session)
            yield session
            session.flush()
            caller, recorded = getattr(self._request.state, "caller", None), recorded_actors(session)
            is_recorded = caller.label in recorded if caller else bool(recorded)
            if not is_recorded and (summary := changes.summary()):
                subject = _with_day(session, _subject(self._request, changes))
                record(session, caller.label if caller else ANONYMOUS, _action(self._request), subject, summary)


def _action(request: Request) -> str:
    name: str = request.scope["route"].name
    verb, *rest = name.split("_")
    return ACTIONS.get(name) or " ".join([_VERBS.get(verb, verb), *rest])


def _subject(request: Request, changes: Changes) -> str:
    """Return an entry's subject, such as `hub H1`, from the request's URL or else from the one record that it added."""
    section = request.scope["path"].removeprefix("/api/v1").split("/")[1]
    noun = _NOUNS.get(section, section.removesuffix("s"))
    named = list(request.path_params.values())
    # An `id` that the route does not read must not let a caller choose the entry's words.
    if any(parameter.name == "id" for parameter in request.scope["route"].dependant.query_params):
        named += request.query_params.getlist("id")[-1:]
    if named:
        return " ".join([noun, *map(str, named)]).strip()
    return changes.added_one(noun or "run") or section


def _with_day(session: Session, subject: str) -> str:
    """Return the subject with the planned date added if it is a run, because a run's id alone says little."""
    run = session.get(RunRow, subject.split()[1]) if subject.startswith("run ") else None
    return f"{subject} for {run.date}" if run and run.date else subject
