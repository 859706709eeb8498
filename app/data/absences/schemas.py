import datetime as dt
from collections import Counter
from typing import Annotated, Self

from pydantic import BaseModel, Field, model_validator

from app.core.dates import Day
from app.core.paging import DatedPaging
from solvers import ALSO_AS_FLOAT, Id, InputError, Record, Text, quoted

MOST_VEHICLES_NAMED = 2_000


class Absence(Record):
    """Trucks of one type that cannot be used on some days."""

    id: Id
    truck: Id
    count: Annotated[int, Field(strict=True, ge=1, le=1_000_000), ALSO_AS_FLOAT] | None = Field(
        None,
        description="How many trucks are unavailable; those in `vehicles`, or else all of the type, if left out. "
        "Overlapping absences add up, to at most the truck's `count`.",
    )
    vehicles: Annotated[tuple[Id, ...], Field(max_length=MOST_VEHICLES_NAMED)] | None = Field(
        None, description="Which vehicles are unavailable, from the truck's `vehicle_names`."
    )
    date_from: Day
    date_to: Day | None = Field(None, description="The last day of the absence. Defaults to `date_from`.")
    note: Text | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.date_to and self.date_to < self.date_from:
            raise InputError(f"must not be before the first day, {self.date_from}", field="date_to")
        return self

    @model_validator(mode="after")
    def _names_each_vehicle_once(self) -> Self:
        for name, times in Counter(self.vehicles or ()).items():
            if times > 1:
                raise InputError(f"has {quoted(name)} twice", field="vehicles")
        if self.vehicles and self.count not in (None, len(self.vehicles)):
            raise InputError(f"must be empty, or {len(self.vehicles):,} as the vehicles named", field="count")
        return self


class Clash(BaseModel):
    """A day whose approved plans use more trucks of a type than are left, or a vehicle that is named as absent."""

    date: dt.date
    runs: list[str]
    used: int
    available: int
    vehicles: list[str] = Field(description="The vehicles that are named as absent, and that these plans use.")


class SavedAbsence(Absence):
    clashes: list[Clash] = Field(
        description="The days, from today on, whose approved plans use more of these trucks than are left, or one of "
        "these vehicles. The plans stay approved: plan those days again."
    )


class AbsenceFilter(DatedPaging):
    truck: Id | None = None
