import datetime as dt
from typing import Self

from pydantic import BaseModel, Field, model_validator

from solvers import Amount, Id, InputError, Items, Record


def _is_absent(figure: object) -> bool:
    return figure is None


class HubQuantity(Record):
    hub: Id
    quantity: Amount | None = Field(None, description="Required, unless `quantities` is sent.")
    quantities: Items | None = Field(
        None,
        description="Items by product id. They replace the hub's entries by product for this day, and `{}` removes "
        "those. Left out, they stay.",
    )

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.quantity is None and self.quantities is None:
            raise InputError("is required", field="quantity")
        return self


class HubItems(BaseModel):
    """The figures of a hub's day by product id. A product that is not listed has no entry, or no items."""

    count: dict[str, float] | None
    supply: dict[str, float] | None
    arrivals: dict[str, float] | None = Field(None, exclude_if=_is_absent)
    departures: dict[str, float] | None = Field(None, exclude_if=_is_absent)
    opening: dict[str, float] | None = Field(description="Null, like the rest, until a product is counted at the hub.")
    approved: dict[str, float] | None
    left: dict[str, float] | None
    returned: dict[str, float] | None


class HubDay(BaseModel):
    """One hub's stock on one day. A hub that was never counted has unlimited stock, and its figures are null."""

    hub: str
    name: str | None
    count: float | None = Field(
        description="The stock counted for this day, before its supply. Null if there is no such count."
    )
    supply: float | None = Field(description="What arrives before the day's trucks leave.")
    arrivals: float | None = Field(
        None, exclude_if=_is_absent, description="What booked transfers bring, beside `supply`. Absent if nothing."
    )
    departures: float | None = Field(
        None, exclude_if=_is_absent, description="What booked transfers take before the trucks load. Absent if nothing."
    )
    counted_on: dt.date | None = Field(description="The date of the count that the figures follow from.")
    opening: float | None = Field(
        description="The last count plus supply and arrivals, less departures and the approved plans since."
    )
    approved: float | None = Field(description="What the day's approved plans ship.")
    left: float | None = Field(
        description="The stock left after the day's approved plans. Below zero if a count, supply or arrival was "
        "lowered after the approval."
    )
    returned: float | None = Field(description="What comes back undelivered. It is stock from the next morning.")
    products: HubItems | None = Field(
        exclude_if=_is_absent,
        description="Absent if the hub has no entries by product. The other figures are about goods that name none.",
    )
