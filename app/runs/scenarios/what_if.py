"""What-ifs: runs of another run's frozen problem with something changed. Stored data plays no part."""

from dataclasses import replace
from math import inf

from sqlalchemy.orm import Session

from app.core.database import Database
from app.data.plans.models import PlanRow, Purpose, RunRow
from app.problems.recheck import is_no_stricter
from app.problems.snapshot import Snapshot
from app.runs.planning.idempotency import KeyedRequest
from app.runs.planning.limits import Limits
from app.runs.planning.lineage import Lineage, Routes
from app.runs.planning.service import get_plan, get_run, inherit_options
from app.runs.planning.submission import PreparedRun, prepare_runs, submit
from app.runs.scenarios.changing import SCALED, apply_changes, describe_changes, effective_changes
from app.runs.scenarios.requests import Changes, TruckChange, WhatIfRequest
from app.runs.scenarios.steps import Step, scenario_after, steps_of
from solvers import InputError, Problem, Truck, span_minutes


def ask_what_if(
    database: Database, run_id: str, request: WhatIfRequest, requested_by: str, key: str | None, limits: Limits
) -> RunRow:
    """Queue and return the what-if's run. Raises `ConflictError` if the parent has no plan to start from."""
    keyed = KeyedRequest(requested_by, key, request, f"what-if {run_id}")
    return submit(database, keyed, limits, lambda session: _prepare(session, run_id, request, requested_by, limits))


def _prepare(
    session: Session, run_id: str, request: WhatIfRequest, requested_by: str, limits: Limits
) -> list[PreparedRun]:
    parent = get_run(session, run_id)
    plan = get_plan(session, parent, request.version)
    frozen = Snapshot.of(parent)
    changes = effective_changes(frozen.problem, request)
    if changes == Changes():
        raise InputError("changes nothing: at least one value must differ from the plan's", record="what-if")
    member = derive("what_if", parent, frozen, plan, plan.read().routes, changes)
    return prepare_runs(session, [member], inherit_options(parent, request, limits), requested_by)


def derive(
    purpose: Purpose, parent: RunRow, frozen: Snapshot, plan: PlanRow, start: Routes, changes: Changes
) -> tuple[Snapshot, Lineage]:
    """Return the snapshot and lineage of a run that differs from `parent` by `changes`."""
    recounted = {truck.id for truck in changes.trucks if truck.count is not None}
    step = Step(
        run=parent.id,
        version=plan.version,
        changes=changes.model_dump(mode="json", exclude_defaults=True),
        words=list(describe_changes(frozen.problem, changes, parent.currency, parent.unit)),
        counts_before={truck.id: truck.count for truck in frozen.problem.trucks if truck.id in recounted},
    )
    is_hypothetical = parent.is_hypothetical or _is_hypothetical(changes, [*steps_of(parent), step])
    is_hypothetical |= _loosens_hours(frozen.problem, changes)
    scenario = scenario_after(parent, step)
    lineage = Lineage(purpose, parent, scenario=scenario, is_hypothetical=is_hypothetical, start=start)
    return replace(frozen, problem=apply_changes(frozen.problem, changes)), lineage


def _is_hypothetical(changes: Changes, steps: list[Step]) -> bool:
    """Return whether the changes assume orders, costs or extra trucks that are not real.

    A plan with fewer hubs or trucks can still be driven, and the network and the carbon price are the user's choice.
    """
    real_counts = {truck: count for step in reversed(steps) for truck, count in step.counts_before.items()}
    return (
        any(getattr(changes, f"{field}_percent") for field in SCALED)
        or any(hub.holding_cost is not None for hub in changes.hubs)
        or any(truck.cost_per_km is not None or truck.fixed_cost is not None for truck in changes.trucks)
        or any(truck.cost_per_hour is not None for truck in changes.trucks)
        or any(truck.count > real_counts[truck.id] for truck in changes.trucks if truck.count is not None)
    )


def _loosens_hours(problem: Problem, changes: Changes) -> bool:
    """Return whether the changes allow a trip, an hour of work or a missing break that `problem` does not."""

    def allows_more(change: TruckChange, truck: Truck) -> bool:
        (start, end), (new_start, new_end) = span_minutes(truck.shift), span_minutes(change.shift or truck.shift)
        is_longer = (change.max_shift_hours or 0) > (truck.max_shift_hours or inf)
        return (change.max_trips or 0) > truck.max_trips or new_start < start or new_end > end or is_longer

    trucks = {truck.id: truck for truck in problem.trucks}
    return (
        changes.without_breaks
        or not is_no_stricter(problem.break_rule, than=changes.break_rule or problem.break_rule)
        or any(allows_more(change, trucks[change.id]) for change in changes.trucks)
    )
