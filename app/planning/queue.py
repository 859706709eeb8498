"""The DBOS queue of runs. Its tables share the database with ours, so a run and its job commit together."""

from functools import cache

from dbos import DBOS, DBOSClient
from sqlalchemy import URL
from sqlalchemy.orm import Session

APPLICATION = "hubroute"
QUEUE = "runs"
WORKFLOW = "plan_run"
WORKFLOW_VERSION = "1"
"""DBOS resumes only jobs of its own version. Changing this strands those that are waiting during an upgrade."""


def connection_text(url: URL) -> str:
    return url.render_as_string(hide_password=False)


def prepare_queue(url: URL) -> None:
    """Create or update the tables of DBOS."""
    DBOS.migrate(connection_text(url))


def enqueue_run(session: Session, run_id: str) -> None:
    _client(session.connection().engine.url).enqueue_in_transaction(
        session,
        {"queue_name": QUEUE, "workflow_name": WORKFLOW, "workflow_id": run_id, "app_version": WORKFLOW_VERSION},
        run_id,
    )


@cache
def _client(url: URL) -> DBOSClient:
    # Lazy, and used only inside the caller's transaction, it never opens a connection of its own.
    return DBOSClient(system_database_url=connection_text(url), application_name=APPLICATION, lazy=True)
