"""What webhooks say about a run, its approval or a week. A field may be added, but none renamed or removed."""

import datetime as dt
from typing import Self

from pydantic import BaseModel, Field

from app.data.plans.models import PlanRow, RunStatus
from app.data.plans.workdays import duty_hours
from solvers import Status as PlanStatus
from solvers import WeekTotals, vehicle_days


class EventLinks(BaseModel):
    """Links to the run. They are paths, or whole URLs if `HUBROUTE_PUBLIC_URL` is set."""

    api: str
    page: str


class EventPlan(BaseModel):
    version: int
    status: PlanStatus
    cost: float
    distance_km: float
    co2_kg: float
    unserved_quantity: float
    routes: int = Field(description="Each trip is one route.")
    vehicles: int
    duty_hours: float = Field(description="From each vehicle's first loading to its last arrival, added up.")
    time_cost: float = Field(description="The part of `cost` that is for those hours.")

    @classmethod
    def of(cls, row: PlanRow) -> Self:
        plan = row.read()
        work = {"routes": len(plan.routes), "vehicles": len(vehicle_days(plan.routes))}
        about = {"version": row.version, "status": row.status, "duty_hours": duty_hours(plan.routes)}
        return cls.model_validate(dict(plan.totals) | work | about)


class _AboutRun(BaseModel):
    run: str
    date: dt.date | None = Field(description="Null for an inline problem.")
    cluster: str | None = Field(description="Null for the whole network.")
    is_sample: bool = Field(description="Whether the run plans the sample data instead of a real day.")
    currency: str
    unit: str
    plan: EventPlan | None = Field(description="Null for a run that failed or was cancelled.")
    links: EventLinks


class RunEventData(_AboutRun):
    name: str | None
    status: RunStatus
    error: str | None


class ApprovalEventData(_AboutRun):
    approved_by: str
    approved_at: dt.datetime


class WeekEventData(BaseModel):
    week: str
    date: dt.date | None = Field(description="The first day. Null for an inline week.")
    days: int
    is_sample: bool
    currency: str
    unit: str
    plan_status: PlanStatus | None = Field(description="This and `totals` are null for a week that failed.")
    totals: WeekTotals | None
    transfers: int = Field(description="How many orders from suppliers and transfers it advises. None is booked.")
    error: str | None
    links: EventLinks
