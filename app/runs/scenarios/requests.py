"""The requests for comparisons, what-ifs and sweeps. Solver options that are left out are the parent run's."""

from collections import Counter
from typing import Annotated, Self

from pydantic import Field, model_validator

from app.core.dates import Day
from app.runs.planning.schemas import PLANNED_AS_SENT, DayOptions, Version
from solvers import (
    ALSO_AS_FLOAT,
    MAX_HUBS,
    MAX_TRUCK_TYPES,
    Amount,
    BreakRule,
    Id,
    InputError,
    Network,
    Number,
    Options,
    Problem,
    Record,
    TimeSpan,
    Truck,
    quoted,
)

MOST_PRICES = 12

Percent = Annotated[Number, Field(ge=-100, le=1000)]


class FromPlan(Options):
    version: Version | None = Field(
        None, description="The version to start from. Defaults to the approved one, or else the latest."
    )


class ComparisonRequest(FromPlan, DayOptions):
    """Give one of `run`, `date` and `problem`. The time limit is for each network."""

    run: Id | None = Field(None, description="Use this run's frozen input, and its options where none are given.")
    date: Day | None = Field(None, description="Plan this day from the stored data.")
    problem: Problem | None = Field(None, description="Plan this problem. Its `network` plays no part.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [name for name in ("run", "date", "problem") if getattr(self, name) is not None]
        if not given:
            raise InputError("is required, unless a run or a problem is given", field="date")
        if len(given) > 1:
            raise InputError(f"cannot be given together with a {given[0]}", field=given[1])
        if self.version and self.run is None:
            raise InputError("can only be given with a run", field="version")
        if self.date is None:
            self.refuse_with(given[0], PLANNED_AS_SENT if self.problem else "the comparison keeps the run's")
        return self


class HubChange(Record):
    id: Id
    closed: Annotated[bool, Field(strict=True)] = Field(
        False,
        description="Close the hub: no route starts or ends there, but its stock still has a holding cost. False does "
        "not reopen a closed hub.",
    )
    holding_cost: Amount | None = None


class TruckChange(Record):
    id: Id
    count: Annotated[int, Field(strict=True, ge=0, le=1_000_000), ALSO_AS_FLOAT] | None = Field(
        None, description="The new number of trucks of this type, not a difference."
    )
    cost_per_km: Amount | None = None
    fixed_cost: Amount | None = None
    cost_per_hour: Amount | None = None
    max_trips: Annotated[int, Field(strict=True, ge=1), ALSO_AS_FLOAT] | None = None
    shift: TimeSpan | None = Field(None, description="The new shift, as two HH:MM times. It stays inside `day`.")
    max_shift_hours: Annotated[Amount, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _fits_a_truck(self) -> Self:
        Truck.parse({"capacity": 1} | dict(self))
        return self


class Changes(Record):
    """Changes to a problem. What is left out stays as it is. A percentage applies last, and -10 means a tenth less."""

    hubs: tuple[HubChange, ...] = Field((), max_length=MAX_HUBS, fail_fast=True)
    trucks: tuple[TruckChange, ...] = Field((), max_length=MAX_TRUCK_TYPES, fail_fast=True)
    delivery_percent: Percent = 0
    pickup_percent: Percent = 0
    cost_per_km_percent: Percent = 0
    fixed_cost_percent: Percent = 0
    cost_per_hour_percent: Percent = 0
    holding_cost_percent: Percent = 0
    carbon_price: Amount | None = Field(None, description="Cost per tonne of CO2.")
    network: Network | None = None
    break_rule: BreakRule | None = None
    without_breaks: Annotated[bool, Field(strict=True)] = Field(False, description="Lift the break rule.")

    @model_validator(mode="after")
    def _one_change_of_breaks(self) -> Self:
        if self.without_breaks and self.break_rule:
            raise InputError("cannot be given together with break_rule", field="without_breaks")
        return self

    @model_validator(mode="after")
    def _each_record_once(self) -> Self:
        for kind, records in (("hub", self.hubs), ("truck", self.trucks)):
            for id, times in Counter(record.id for record in records).items():
                if times > 1:
                    raise InputError("is a duplicate", record=f"{kind} {quoted(id)}", field="id")
        return self


class WhatIfRequest(Changes, FromPlan):
    """A what-if, with at least one change. What is left out stays as the run has it, and a percentage applies last."""


class SweepRequest(FromPlan):
    """A request to plan a run's problem at several carbon prices.

    `time_limit` applies to each price. It defaults to the run's, shortened so that the whole sweep takes at most a
    minute.
    """

    prices: tuple[Amount, ...] | None = Field(
        None,
        min_length=1,
        max_length=MOST_PRICES,
        description="The carbon prices, per tonne of CO2. Defaults to up to six, chosen from the plan's own costs.",
    )
