"""The changes of a run's state. A job may be carried out twice, so each leaves a finished run alone."""

from collections.abc import Sequence
from dataclasses import asdict
from itertools import islice
from typing import Any

from sqlalchemy.orm import Session

from app.core.dates import now
from app.data.plans.inputs import PackedProblem, store_problem
from app.data.plans.models import PlanRow, RunRow, RunStatus
from app.data.plans.numbering import fill_numbers
from app.data.roads.basis import estimated
from app.data.roads.schemas import DistanceBasis
from app.data.weeks.models import WeekRow
from app.runs.planning.events import run_ended
from app.runs.planning.lineage import release_waiting_runs
from solvers import Plan, Progress, WeekComparison, WeekPlan

MAX_ATTEMPTS = 3
"""The limit on attempts, so that a problem that kills its process (by memory, say) cannot do so at every restart."""


def begin_attempt(session: Session, run_id: str) -> bool:
    """Mark the run as running, and return whether it is to be solved."""
    run = _unfinished(session, run_id)
    if run is None:
        return False
    if run.attempts >= MAX_ATTEMPTS:
        finish(run, "failed", f"The server died {MAX_ATTEMPTS} times during this run. It may have too little memory.")
        return False
    run.status, run.started_at, run.attempts = "running", now(), run.attempts + 1
    run.progress = asdict(Progress("preparing", 0, run.options["time_limit"]))
    return True


def report_progress(session: Session, run_id: str, progress: Progress) -> None:
    if (run := _unfinished(session, run_id)) and run.status == "running":
        run.progress = asdict(progress)


def hand_back(session: Session, run_id: str, *, orderly: bool = True) -> None:
    """Let a run wait for another worker. An orderly shutdown does not count as an attempt."""
    if (run := _unfinished(session, run_id)) and run.status == "running":
        run.status, run.started_at, run.progress = "queued", None, None
        if orderly:
            run.attempts -= 1


def settle_distances(
    session: Session, run_id: str, basis: DistanceBasis, problem: PackedProblem | None, notes: Sequence[str]
) -> bool:
    """Make the run's input final, and return whether the run goes on.

    `problem` replaces the stored one if measuring the roads has changed it.
    """
    run = _unfinished(session, run_id)
    if run is not None and run.distances is None:
        run.distances, run.notes = basis.model_dump(), [*run.notes, *notes]
        if problem is not None:
            store_problem(session, run.input, problem)
            run.input.gaps = None
    return run is not None


def succeed(
    session: Session, run_id: str, plan: Plan, road_legs: list[Any] | None = None, notes: Sequence[str] = ()
) -> None:
    run = _unfinished(session, run_id)
    if run is None:
        return
    run.plans.append(_numbered(plan, road_legs, run))
    _end_with(run, plan, notes)


def succeed_week(
    session: Session, run_id: str, outcome: WeekComparison, road_legs: list[Any] | None, notes: Sequence[str]
) -> None:
    """Store the plan of a week. `road_legs` has the shapes of all its routes, day after day."""
    run = _unfinished(session, run_id)
    if run is None:
        return
    week, plan = session.get_one(WeekRow, run_id), outcome.plan
    week.outcome, week.plan_status, week.totals = outcome.model_dump_json(), plan.status, plan.totals.model_dump()
    week.transfer_fields = [transfer.model_dump() for transfer in plan.transfers]
    shapes = iter(road_legs or ())
    for day, day_plan in zip(week.days, plan.days, strict=True):
        day.road_legs = list(islice(shapes, len(day_plan.routes))) or None
    _end_with(run, plan, notes)


def _end_with(run: RunRow, plan: Plan | WeekPlan, notes: Sequence[str]) -> None:
    run.notes = [*run.notes, *notes]
    # Whatever was never measured was planned on estimates.
    run.distances = run.distances or estimated().model_dump()
    run.progress = asdict(
        Progress(
            stage="proving" if plan.method == "mip" else "searching",
            elapsed_seconds=plan.solve_seconds,
            time_limit=run.options["time_limit"],
            best_cost=plan.totals.cost,
            unserved_quantity=plan.totals.unserved_quantity,
            lower_bound=plan.lower_bound,
        )
    )
    finish(run, "succeeded")


def _numbered(plan: Plan, road_legs: list[Any] | None, run: RunRow) -> PlanRow:
    """Return version 1, with the routes in the order of their numbers. Kept and locked ones come first in `plan`."""
    staying, retired = [*run.kept, *run.locked], run.from_now.retired if run.from_now else []
    numbers = fill_numbers([*staying, *[None] * (len(plan.routes) - len(staying)), *retired])[: len(plan.routes)]
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    plan = plan.model_copy(update={"routes": tuple(plan.routes[index] for index in order)})
    road_legs = road_legs and [road_legs[index] for index in order]
    return PlanRow.of(plan, 1, road_legs=road_legs, route_numbers=sorted(numbers))


def fail(session: Session, run_id: str, cause: str) -> None:
    if run := _unfinished(session, run_id):
        finish(run, "failed", cause)


def finish(run: RunRow, status: RunStatus, error: str | None = None) -> None:
    """End the run, publish its event and release the runs that wait for it. Every run ends here, exactly once."""
    run.status, run.error, run.finished_at = status, error, now()
    run_ended(run)
    release_waiting_runs(run)


def _unfinished(session: Session, run_id: str) -> RunRow | None:
    run = session.get(RunRow, run_id)
    return None if run is None or run.is_finished else run
