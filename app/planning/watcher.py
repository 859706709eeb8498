"""The link between a solve and its run's row."""

import logging
import threading
from typing import Self

from sqlalchemy.exc import OperationalError

from app.database import Database
from app.planning import lifecycle
from app.planning.models import RunRow
from solvers import Progress

INTERVAL_SECONDS = 0.25

logger = logging.getLogger(__name__)


class Watcher:
    """Stores progress and looks out for a cancel, on its own thread so that a busy database never slows the search.

    Going through the row lets any process cancel a run that any other is solving.
    """

    def __init__(self, database: Database, run_id: str) -> None:
        self.database, self.run_id = database, run_id
        self.stop_solving = threading.Event()
        self.run_ended = threading.Event()
        self._latest: Progress | None = None
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._watch, name=f"watch-{run_id}", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._thread.join()

    def note(self, progress: Progress) -> None:
        self._latest = progress

    def _watch(self) -> None:
        stored = None
        while not self._done.wait(INTERVAL_SECONDS):
            try:
                with self.database.reading() as session:
                    run = session.get(RunRow, self.run_id)
                    if run is None or run.is_finished:
                        self.run_ended.set()
                    if run is None or run.is_finished or run.stop_requested:
                        self.stop_solving.set()
                if (latest := self._latest) is not None and latest != stored:
                    with self.database.writing() as session:
                        lifecycle.report_progress(session, self.run_id, latest)
                    stored = latest
            except OperationalError as error:
                logger.warning("Run %s goes on without its database: %s", self.run_id, error.orig)
