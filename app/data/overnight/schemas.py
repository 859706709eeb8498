import datetime as dt
from typing import Self

from pydantic import BaseModel, Field, model_validator

from solvers import Id, InputError, Record, VehicleNumber


class Vehicles(BaseModel):
    """One vehicle, or several of one type that are only counted and stand together."""

    truck: str
    vehicle: int | None = Field(description="Its number. Null for vehicles that are only counted.")
    name: str | None = Field(description="Its name or plate, if it has one.")
    count: int
    hub: str | None = Field(description="Null if they can start anywhere, as they have no hub and have not driven.")
    since: dt.date | None = Field(
        description="The morning after their latest plan, or of their correction. Null if they have had neither."
    )
    is_corrected: bool = Field(description="Whether a user has said so, rather than an approved plan.")


class Morning(BaseModel):
    date: dt.date
    trucks_stay: bool = Field(
        description="Whether trucks stay where they ended in the night before. If not, they start as their types say."
    )
    vehicles: list[Vehicles] = Field(description="The active trucks' vehicles. It is empty unless `trucks_stay`.")
    has_corrections: bool = Field(description="Whether any correction is for this very morning.")


class Correction(Record):
    """Says where some vehicles stand. It is about all that match `truck`, `vehicle`, `name` and `from_hub`."""

    truck: Id | None = Field(None, description="Absent: every active type.")
    vehicle: VehicleNumber | None = None
    name: Id | None = Field(None, description="A vehicle's name or plate.")
    from_hub: Id | None = Field(None, description="The hub at which they were thought to stand.")
    count: VehicleNumber | None = Field(None, description="Only so many of them. Absent: all.")
    hub: Id | None = Field(None, description="Where they stand. Absent: they start as their truck type says.")

    @model_validator(mode="after")
    def _of_one_type(self) -> Self:
        for field in ("vehicle", "count"):
            if self.truck is None and getattr(self, field):
                raise InputError(f"is required when {field} is given", field="truck")
        return self
