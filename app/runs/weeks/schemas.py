import datetime as dt
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

import solvers
from app.core.dates import Day
from app.core.paging import DatedPaging
from app.data.plans.models import RunStatus
from app.data.roads.schemas import DistanceBasis
from app.data.settings.schemas import Shortage
from app.data.transfers.schemas import Booking
from app.data.weeks.models import DayBasis
from solvers import (
    ALSO_AS_FLOAT,
    MAX_DAYS,
    InputError,
    Network,
    Options,
    Progress,
    Record,
    Status,
    Transfer,
    Week,
    WeekComparison,
    WeekTotals,
)

DEFAULT_DAYS = 7
DayCount = Annotated[int, Field(strict=True, ge=1, le=MAX_DAYS), ALSO_AS_FLOAT]
Number = Annotated[int, Field(strict=True, ge=0, le=10**6), ALSO_AS_FLOAT]


class WeekRequest(Options):
    """Without `week`, the stored data is planned."""

    date: Day | None = Field(None, description="The first day. Defaults to today.")
    days: DayCount | None = Field(None, description=f"How many days to plan. Defaults to {DEFAULT_DAYS}.")
    week: Week | None = Field(None, description="Plan this week file. Stored data plays no part.")
    network: Network | None = Field(None, description="Defaults to that of the settings, or of the inline week.")
    shortage: Shortage | None = Field(
        None, description="The policy for a day on which not all orders can be served. Defaults to the settings'."
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        for field in ("date", "days", "shortage"):
            if self.week is not None and getattr(self, field) is not None:
                raise InputError("cannot be given together with a week, which is planned as it is sent", field=field)
        return self


class WeekFilter(DatedPaging):
    """The dates apply to a week's first day."""

    status: list[RunStatus] = Field(
        default=[], description="List only weeks with this status. Repeat the parameter to allow several."
    )


class AcceptRequest(Record):
    transfers: Annotated[tuple[Number, ...], Field(max_length=100_000, fail_fast=True)] | None = Field(
        None, description="The `index` of each piece of advice to book. Absent: all that leave on the first day."
    )
    accept_outdated: Annotated[bool, Field(strict=True)] = Field(
        False, description="Must be true if something has been booked that this plan knows nothing of."
    )


class Advice(Transfer):
    """An order from a supplier or a transfer that a week's plan advises, and what has become of it."""

    index: int = Field(description="Its place in `plan.transfers`, from 0.")
    leaves_on: dt.date | None = Field(description="This and `arrives_on` are null for an inline week.")
    arrives_on: dt.date | None
    origin_name: str | None = Field(alias="from_name", description="That of the hub or the supplier, if it has one.")
    to_name: str
    booking: Booking | None = Field(description="Null until it is accepted, and again if that booking is cancelled.")
    has_passed: bool = Field(description="Whether its day is over, so that it can no longer be booked.")


class WeekDay(BaseModel, from_attributes=True):
    number: int = Field(description="From 0.")
    date: dt.date | None
    basis: DayBasis = Field(
        description="What its quantities are: firm `orders`, `forecasts`, `both` or `none`. "
        "`approved`: the day already had its plan, which the week takes as given."
    )
    approved_clusters: list[str] = Field(description="The clusters that it leaves out, as their plans were approved.")
    run: str | None = Field(validation_alias="run_id", description="The run that it has been opened as, if any.")


class WeekDayPlan(solvers.Plan):
    """The plan of one day of a week."""


class WeekPlan(solvers.WeekPlan):
    # With the solver's own class, the API's document would have two schemas named `Plan`, and rename both.
    days: tuple[WeekDayPlan, ...] = Field(description="Their hubs open with the stock that is left for routes.")


class Outcome(WeekComparison):
    plan: WeekPlan


class WeekSummary(BaseModel):
    id: str
    status: RunStatus
    date: dt.date | None = Field(description="The first day. This and `last_date` are null for an inline week.")
    last_date: dt.date | None
    name: str | None
    network: Network
    shortage: Shortage | None
    options: Options
    currency: str
    unit: str
    is_sample: bool
    notes: list[str] = Field(description="What was left out or assumed when the stored data was read.")
    distances: DistanceBasis | None = Field(description="Where the distances come from. Null until they are settled.")
    progress: Progress | None = Field(description="Null until planning starts.")
    error: str | None = Field(description="Why a failed week failed.")
    plan_status: Status | None = Field(description="This and `totals` are those of the plan, once there is one.")
    totals: WeekTotals | None
    created_at: dt.datetime
    started_at: dt.datetime | None
    finished_at: dt.datetime | None


class WeekRun(WeekSummary):
    days: list[WeekDay]
    plan: WeekPlan | None = Field(description="Null until the week has succeeded.")
    from_nearest_hubs: WeekTotals | None = Field(
        description="The best plan found that serves each shop from its nearest hub. Null if none, or with one hub."
    )
    without_rail: WeekTotals | None = Field(description="The best plan found without rail. Null if this one uses none.")
    advice: list[Advice] = Field(description="The plan's transfers with their dates, names and bookings.")
    known_bookings: list[Booking] = Field(description="The bookings that the plan takes as given, as they then were.")
    is_outdated: bool = Field(
        description="Whether bookings have changed since, other than by accepting its advice. If so, plan again."
    )
