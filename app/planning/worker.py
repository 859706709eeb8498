"""Takes runs from the queue and solves them. DBOS brings back a run whose process ended before it did."""

import logging
import threading
from collections.abc import Callable
from typing import Self, TypeVar

from dbos import DBOS
from sqlalchemy.exc import OperationalError
from sqlalchemy.orm import Session

import solvers
from app.config import Config
from app.database import Database
from app.planning import lifecycle, queue
from app.planning.models import RunInput
from app.planning.service import get_run
from app.planning.watcher import Watcher
from app.roads.legs import Gaps
from app.roads.measuring import measure, trace
from solvers import InputError, Options

POLL_SECONDS = 0.2
RETRY_SECONDS = 1

T = TypeVar("T")
logger = logging.getLogger(__name__)


class _ShuttingDown(BaseException):
    """DBOS records an `Exception` as a job's outcome. This leaves the job open, to be resumed at the next start."""


class Worker:
    """Solves runs for as long as its `with` block lasts. DBOS allows one to a process."""

    def __init__(self, database: Database, config: Config) -> None:
        self.database, self.config = database, config
        self._stopping = threading.Event()
        self._in_hand: set[str] = set()

    def __enter__(self) -> Self:
        DBOS(
            config={
                "name": queue.APPLICATION,
                "system_database_url": queue.connection_text(self.database.url),
                "application_version": queue.WORKFLOW_VERSION,
                "executor_id": self.config.worker_id,
                "enable_otlp": False,
                "log_level": "WARNING",
            }
        )

        # Attempts are limited in `lifecycle`, where giving up can tell the user why.
        @DBOS.workflow(name=queue.WORKFLOW, max_recovery_attempts=None)
        def plan_run(run_id: str) -> None:
            DBOS.run_step({"name": "solve"}, self._carry_out, run_id)

        DBOS.launch()
        DBOS.register_queue(
            queue.QUEUE, worker_concurrency=self.config.concurrent_runs, polling_interval_sec=POLL_SECONDS
        )
        threading.Thread(target=_warm_up, name="warm-up", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        in_hand = self._in_hand.copy()
        DBOS.destroy(destroy_registry=True)
        try:
            for run_id in in_hand:
                with self.database.writing() as session:
                    lifecycle.hand_back(session, run_id)
        except OperationalError as error:
            logger.warning("Unfinished runs will show as running until the next start: %s", error.orig)

    def _carry_out(self, run_id: str) -> None:
        self._in_hand.add(run_id)
        try:
            if self._store(lambda session: lifecycle.begin_attempt(session, run_id)):
                with Watcher(self.database, run_id) as watcher:
                    self._plan(run_id, watcher)
        except Exception as error:
            cause = _cause(run_id, error)
            self._store(lambda session: lifecycle.fail(session, run_id, cause))
        self._in_hand.discard(run_id)

    def _plan(self, run_id: str, watcher: Watcher) -> None:
        def should_stop() -> bool:
            return watcher.stop_solving.is_set() or self._stopping.is_set()

        def is_unwanted() -> bool:
            return watcher.run_ended.is_set() or self._stopping.is_set()

        if not self._settle_distances(run_id, should_stop):
            return
        # Read back, so that what is solved is exactly the file that users can export.
        with self.database.reading() as session:
            run = get_run(session, run_id)
            problem, options, basis = run.input.read(), Options.parse(run.options), run.basis
        plan = solvers.solve(problem, options, on_progress=watcher.note, should_stop=should_stop)
        # After a warning the server has just failed this run, and would only keep the plan waiting again.
        has_shapes = self.config.osrm_url is not None and basis.source != "estimated" and not basis.warning
        legs, notes = trace(self.database, self.config, problem, plan, is_unwanted) if has_shapes else (None, [])
        self._store(lambda session: lifecycle.succeed(session, run_id, plan, legs, notes))

    def _settle_distances(self, run_id: str, should_stop: Callable[[], bool]) -> bool:
        """Returns whether the run goes on. After a restart it keeps the distances of its first attempt."""
        with self.database.reading() as session:
            run = get_run(session, run_id)
            if run.distances is not None:
                return True
            problem = run.input.read()
            gaps = Gaps.unpack(run.input.gaps, len(problem.sites)) if run.input.gaps else None
        found = measure(self.database, self.config, problem, gaps, should_stop)
        document = RunInput.document_of(found.problem) if found.problem else None
        return self._store(
            lambda session: lifecycle.settle_distances(session, run_id, found.basis, document, found.notes)
        )

    def _store(self, change: Callable[[Session], T]) -> T:
        """Waits out a database that is away. After shutdown began it stores nothing: a plan would be cut short."""
        while not self._stopping.is_set():
            try:
                with self.database.writing() as session:
                    return change(session)
            except OperationalError as error:
                logger.warning("Waiting for the database: %s", error.orig)
                self._stopping.wait(RETRY_SECONDS)
        raise _ShuttingDown


def _cause(run_id: str, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    logger.error("Run %s failed", run_id, exc_info=error)
    if isinstance(error, MemoryError):
        return "The server has too little memory for this problem."
    return f"Planning failed with an internal error ({type(error).__name__}). The server's log has the details."


def _warm_up() -> None:
    solvers.warm_up(lambda: logger.info("Compiling the solver, once. A run that is started meanwhile waits for it."))
