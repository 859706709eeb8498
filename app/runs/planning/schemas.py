import datetime as dt
from typing import Annotated, Any, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator
from sqlalchemy import ColumnElement

import solvers
from app.core.dates import Day
from app.core.paging import DatedPaging
from app.data.clusters.names import ClusterName
from app.data.plans.models import PlanRow, PlanStatus, Purpose, RunRow, RunStatus
from app.data.roads.schemas import DistanceBasis
from app.data.settings.schemas import Shortage
from app.runs.empty_moves.counting import day_totals
from app.runs.empty_moves.schemas import DayTotals
from solvers import ALSO_AS_FLOAT, Id, InputError, Network, Options, Problem, Progress, Record, Text, Violation

Version = Annotated[int, Field(strict=True, ge=1, le=10**6), ALSO_AS_FLOAT]


class DayOptions(Options):
    """The solver's options, and how a day is read from the stored data."""

    cluster: ClusterName | None = Field(
        None,
        description="Plan only this cluster; `(none)` means the retailers without one. Defaults to the whole network.",
    )
    shortage: Shortage | None = Field(
        None, description="The policy for a day on which not all orders can be served. Defaults to the settings'."
    )

    def refuse_with(self, source: str, why: str) -> None:
        """Raise `InputError` if `cluster` or `shortage` is set, for a problem that is not read from stored data."""
        for field in ("cluster", "shortage"):
            if getattr(self, field) is not None:
                raise InputError(f"cannot be given together with a {source}: {why}", field=field)


PLANNED_AS_SENT = "it is planned as it is sent, with all its sites and its own priorities and cut_in_proportion"


class RunRequest(DayOptions):
    """Give either `date` or `problem`."""

    date: Day | None = Field(None, description="Plan this day from the stored data.")
    problem: Problem | None = Field(None, description="Plan this problem. Stored data plays no part.")
    network: Network | None = Field(
        None, description="The kind of network to plan. Defaults to that of the settings, or of the inline problem."
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.date is None and self.problem is None:
            raise InputError("is required, unless a problem is given", field="date")
        if self.date is not None and self.problem is not None:
            raise InputError("cannot be given together with a problem", field="date")
        if self.problem is not None:
            self.refuse_with("problem", PLANNED_AS_SENT)
        return self


class RunFilter(DatedPaging):
    status: list[RunStatus] = Field(
        default=[], description="List only runs with this status. Repeat the parameter to allow several."
    )
    network: Network | None = None
    cluster: Text | None = Field(
        default=None, description="List only this cluster's runs. An empty value selects those of the whole network."
    )
    purpose: list[Purpose] = Field(
        default=[], description="List only runs with this purpose. Repeat the parameter to allow several."
    )
    parent: Id | None = None
    batch: Id | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        conditions = [~RunRow.is_week, *self.on(RunRow.date)]
        for column, any_of in ((RunRow.status, self.status), (RunRow.purpose, self.purpose)):
            if any_of:
                conditions.append(column.in_(set(any_of)))
        exact = self.model_dump(include={"network", "cluster", "parent", "batch"}, exclude_none=True)
        return conditions + [getattr(RunRow, name) == (value or None) for name, value in exact.items()]


class CancelRequest(Record):
    keep_best: Annotated[bool, Field(strict=True)] = Field(
        False, description="End as `succeeded` with the best plan so far, instead of `cancelled` with none."
    )


class RunSummary(BaseModel):
    model_config = ConfigDict(from_attributes=True)

    id: str
    status: RunStatus
    date: dt.date | None = Field(description="Null for an inline problem.")
    name: str | None
    network: Network
    cluster: str | None = Field(description="Null for the whole network.")
    shortage: Shortage | None = Field(
        description="The shortage policy that the run was made with. Null for an inline problem."
    )
    options: Options
    currency: str
    unit: str
    is_sample: bool
    purpose: Purpose
    parent: str | None = Field(description="The run that this one was derived from.")
    batch: str | None = Field(description="An id shared by the runs of one comparison or sweep.")
    scenario: dict[str, Any] | None = Field(description="How its problem differs from the stored data.")
    is_hypothetical: bool = Field(
        description="Whether the run assumes orders, trucks or prices that are not real. If so, it cannot be approved."
    )
    locked_routes: int = Field(description="How many routes of the earlier plan were locked.")
    locked: list[int] = Field(description="The numbers of the locked routes, which they had in the earlier plan too.")
    planned_from: str | None = Field(description="For a replan from now, the time as HH:MM. Otherwise null.")
    kept: list[int] = Field(description="The numbers of the routes that had begun by then, and stay as they were.")
    notes: list[str] = Field(description="What was left out or assumed when the stored data was read.")
    distances: DistanceBasis | None = Field(
        description="Where the distances come from. Null until they are settled, which is before the search."
    )
    progress: Progress | None = Field(description="Null until the run starts.")
    error: str | None = Field(description="Why a failed run failed.")
    created_at: dt.datetime
    started_at: dt.datetime | None
    finished_at: dt.datetime | None


class Plan(solvers.Plan):
    """The solver's plan or an edit of it, and where its distances come from."""

    status: PlanStatus = Field(  # type: ignore[assignment]
        description="optimal: proven, all served. feasible: all served. partial: some are not. "
        "invalid: edited so that it breaks a rule."
    )
    distances: DistanceBasis
    version: int | None = Field(description="1 is the solver's, and each saved edit adds one. Null if not saved.")
    violations: list[Violation] = Field(description="The rules that an edit breaks. `route` is an index into `routes`.")
    route_numbers: list[int] = Field(
        description="The number of each route on pages and sheets: 1, 2 and so on, but for gaps where a route has kept "
        "its number from an earlier plan."
    )
    day_totals: DayTotals | None = Field(
        default=None,
        description="`totals` never includes empty moves. These do, if the setting `trucks_overnight` is `move_back` "
        "for the night after the plan's day. Null if not saved.",
    )

    @classmethod
    def of(cls, run: RunRow, row: PlanRow) -> Self:
        stored = {"status": row.status, "version": row.version, "violations": row.violations or []}
        plan, totals = row.read(), day_totals(run, row)
        return cls(**dict(plan) | stored, distances=run.basis, route_numbers=row.numbers_of(plan), day_totals=totals)


class Run(RunSummary):
    plan: Plan | None = Field(
        default=None, description="The approved version, or else the latest. Null until the run has succeeded."
    )
