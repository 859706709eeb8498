"""One worker's attempt at one run: settle its distances, solve it, trace its roads, and store the outcome."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from sqlalchemy.orm import Session

import solvers
from app.core.config import Config
from app.data.plans.inputs import pack_problems
from app.data.plans.models import RunRow
from app.data.roads.legs import Gaps
from app.data.roads.measuring import RoadLegs, measure, trace
from app.data.roads.schemas import DistanceBasis
from app.runs.planning import lifecycle
from app.runs.planning.lineage import measured_for_batch, starting_routes
from app.runs.planning.service import get_day_or_week
from app.runs.workers.compiler import Compiler
from app.runs.workers.priority import yield_to_requests
from app.runs.workers.retrying import Abandoned, Outcome, RetryingDatabase
from app.runs.workers.service import RunLease, holds
from app.runs.workers.watcher import INTERVAL_SECONDS, Watcher
from solvers import InputError, Options, Plan, Problem, Progress, Week

logger = logging.getLogger(__name__)


class Attempt:
    def __init__(self, retrying: RetryingDatabase, config: Config, lease: RunLease, compiler: Compiler) -> None:
        self._retrying, self._config, self._lease, self._compiler = retrying, config, lease, compiler
        self._database, self._watcher = retrying.database, Watcher(retrying.database, lease)

    def carry_out(self) -> None:
        """Solve the run, and store its plan or its failure.

        Raises `Abandoned` if the process is shutting down, or another worker has taken the run.
        """
        try:
            with self._watcher:
                if self._settle_distances() and self._wait_for_compiler():
                    is_week = self._retrying.read(lambda session: self._run(session).is_week)
                    (self._plan_week if is_week else self._plan)()
        except Exception as error:
            cause = _cause(error)
            self._store(lambda session: lifecycle.fail(session, self._lease.run_id, cause))

    def _settle_distances(self) -> bool:
        """Settle the run's distances, and return whether it goes on. A restarted run keeps those already settled."""

        def read_unsettled(session: Session) -> tuple[Problem, Gaps | None]:
            run = self._run(session)
            problem = run.input.read_week() if run.is_week else run.input.read()
            return problem, run.input.gaps_of(problem)

        if self._retrying.read(lambda session: self._run(session).distances) is not None:
            return True
        problem, gaps = self._retrying.read(read_unsettled)
        found = self._retrying.read(lambda session: measured_for_batch(session, self._run(session), problem))
        found = found or self._retrying.retry(
            lambda: measure(self._database, self._config, problem, gaps, self._should_stop)
        )
        run_id, packed = self._lease.run_id, pack_problems([found.problem])[0] if found.problem else None
        return self._store(
            lambda session: lifecycle.settle_distances(session, run_id, found.basis, packed, found.notes)
        )

    def _wait_for_compiler(self) -> bool:
        """Wait until the solver is compiled, and return whether the run goes on.

        The wait does not count against the run's time limit.
        """
        if self._compiler.finished.is_set():
            return True
        time_limit = self._retrying.read(lambda session: self._run(session).options["time_limit"])
        while not self._compiler.finished.wait(INTERVAL_SECONDS) and not self._is_unwanted():
            if self._compiler.is_compiling:
                self._watcher.note(Progress("compiling", 0, time_limit))
        self._watcher.note(Progress("preparing", 0, time_limit))
        return self._store(lambda session: not self._run(session).is_finished)

    def _plan(self) -> None:
        def read_input(session: Session) -> tuple[Problem, Options, DistanceBasis]:
            run = self._run(session)
            return run.input.read(), Options.parse(run.options), run.basis

        # Read back, so that what is solved is exactly the file that users can export.
        problem, options, basis = self._retrying.read(read_input)
        start, locked = self._retrying.read(lambda session: starting_routes(session, self._run(session), problem))
        plan = self._solve(partial(solvers.solve, problem, options, start=start, locked=locked))
        legs, notes = self._trace(problem, plan, basis)
        self._store(lambda session: lifecycle.succeed(session, self._lease.run_id, plan, legs, notes))

    def _plan_week(self) -> None:
        def read_input(session: Session) -> tuple[Week, Options, DistanceBasis]:
            run = self._run(session)
            return run.input.read_week(), Options.parse(run.options), run.basis

        week, options, basis = self._retrying.read(read_input)
        outcome = self._solve(partial(solvers.compare_week, week, options))
        # All days are traced as one plan, because a road map takes a while to open.
        routes = tuple(route for day in outcome.plan.days for route in day.routes)
        legs, notes = self._trace(week, outcome.plan.days[0].model_copy(update={"routes": routes}), basis)
        self._store(lambda session: lifecycle.succeed_week(session, self._lease.run_id, outcome, legs, notes))

    def _solve(self, solve: Callable[..., Outcome]) -> Outcome:
        # Solve on a thread of its own: a lowered priority cannot be raised again, and this thread must write quickly.
        with ThreadPoolExecutor(1, "run", initializer=yield_to_requests) as thread:
            return thread.submit(solve, on_progress=self._watcher.note, should_stop=self._should_stop).result()

    def _trace(self, problem: Problem, plan: Plan, basis: DistanceBasis) -> tuple[RoadLegs | None, list[str]]:
        return self._retrying.retry(
            lambda: trace(self._database, self._config, problem, plan, basis, self._is_unwanted)
        )

    def _should_stop(self) -> bool:
        return self._watcher.stop_solving.is_set() or self._retrying.stopping.is_set()

    def _is_unwanted(self) -> bool:
        return self._watcher.run_ended.is_set() or self._retrying.stopping.is_set()

    def _run(self, session: Session) -> RunRow:
        return get_day_or_week(session, self._lease.run_id)

    def _store(self, change: Callable[[Session], Outcome]) -> Outcome:
        """Apply `change` in a transaction if this attempt still holds the lease, or else raise `Abandoned`.

        After a takeover this attempt's search was cut short, so its result must not be stored.
        """

        def if_still_held(session: Session) -> Outcome:
            if not holds(session, self._lease):
                logger.warning("The run was taken from this worker, which stores nothing of it")
                raise Abandoned
            return change(session)

        return self._retrying.write(if_still_held)


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    logger.error("The run failed", exc_info=error)
    if isinstance(error, MemoryError):
        return "The server has too little memory for this problem."
    return f"Planning failed with an internal error ({type(error).__name__}). The server's log has the details."
