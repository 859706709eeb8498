"""Reading and cancelling runs. They are made in `submission`, and what a worker does with them is in `lifecycle`."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.errors import ConflictError, NotFoundError
from app.core.paging import fetch_page
from app.data.approvals.models import ApprovalRow
from app.data.plans.models import NEWEST_FIRST, PlanRow, RunRow
from app.runs.planning.lifecycle import finish
from app.runs.planning.limits import Limits
from app.runs.planning.schemas import Plan, Run, RunFilter
from solvers import Options, quoted


def inherit_options(parent: RunRow, request: Options, limits: Limits) -> Options:
    """Return the solver options of a derived run: those that `request` sets, and the parent's for the rest."""
    asked = limits.fit(request).model_dump(include=request.model_fields_set & Options.model_fields.keys())
    inherited = parent.options | {"time_limit": min(parent.options["time_limit"], limits.time_limit)}
    return Options.parse(inherited | asked)


def get_run(session: Session, id: str) -> RunRow:
    """Return the run of one day with this id. Raises `NotFoundError` if there is none, or if the id is a week's."""
    run = get_day_or_week(session, id)
    if run.is_week:
        raise NotFoundError(f"run {quoted(id)}")
    return run


def get_day_or_week(session: Session, id: str) -> RunRow:
    run = session.get(RunRow, id)
    if run is None:
        raise NotFoundError(f"run {quoted(id)}")
    return run


def get_plan(session: Session, run: RunRow, version: int | None = None) -> PlanRow:
    """Return the given version of the run's plan, or by default the approved one, or else the latest.

    The approved version comes first so that no draft reaches those who carry a plan out. Raises `ConflictError` if the
    run has no plan, and `NotFoundError` if it has no such version.
    """
    if not run.plans:
        raise ConflictError(f"has no plan: its status is {run.status}", record=f"run {quoted(run.id)}")
    if version is None:
        return session.scalar(select(PlanRow).join(ApprovalRow).where(PlanRow.run_id == run.id)) or run.plans[-1]
    if not 1 <= version <= len(run.plans):
        raise NotFoundError(f"version {version} of run {quoted(run.id)}")
    return run.plans[version - 1]


def describe_run(session: Session, run: RunRow) -> Run:
    plan = Plan.of(run, get_plan(session, run)) if run.plans else None
    return Run.model_validate(run).model_copy(update={"plan": plan})


def list_runs(session: Session, wanted: RunFilter) -> tuple[Sequence[RunRow], int]:
    """Return a page of runs, newest first, and the number on all pages."""
    return fetch_page(session, select(RunRow).where(*wanted.conditions()).order_by(*NEWEST_FIRST), wanted)


def cancel_run(session: Session, id: str, *, keep_best: bool = False) -> RunRow:
    """Cancel a run at once or, with `keep_best`, ask its worker to end with the best plan so far.

    A run that has no plan yet then ends with its first. Repeating a request is harmless. Raises `ConflictError` if the
    run has ended in another way.
    """
    return cancel(get_run(session, id), f"run {quoted(id)}", keep_best=keep_best)


def cancel(run: RunRow, record: str, *, keep_best: bool) -> RunRow:
    """Do what `cancel_run` does, for a day or a week. `record` names it in an error."""
    if run.is_finished:
        if run.status != ("succeeded" if keep_best else "cancelled"):
            raise ConflictError(f"has already ended as {run.status}", record=record)
    elif keep_best:
        run.stop_requested = True
    else:
        finish(run, "cancelled")
    return run
