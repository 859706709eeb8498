import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.core.dates import Day
from app.core.paging import Paging
from app.data.products.amounts import PLAIN, Amounts, less
from app.data.transfers.models import State
from solvers import ALSO_AS_FLOAT, Amount, Id, InputError, Items, Record


class _WithGoods(Record):
    quantity: Amount | None = Field(None, description="Goods that name no product, in the settings' unit.")
    quantities: Items | None = Field(
        None, description=f"Instead of `quantity`: items by product id. `{PLAIN}` stands for goods that name none."
    )

    @property
    def goods(self) -> Amounts | None:
        """The stated goods, or None if the record states none."""
        if self.quantities is not None:
            return less(self.quantities, {})
        return None if self.quantity is None else less({PLAIN: self.quantity}, {})

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if self.quantity is not None and self.quantities is not None:
            raise InputError("cannot be given together with quantities", field="quantity")
        return self


class NewTransfer(_WithGoods):
    """Goods to send by a lane, from a supplier or from a hub."""

    lane: Id
    leaves_on: Day | None = Field(None, description="Absent: the first day from today on which the lane runs.")
    loads: Annotated[int, Field(strict=True, ge=1, le=1_000_000), ALSO_AS_FLOAT] | None = Field(
        None, description="Absent: the fewest that hold the goods."
    )
    reference: Id | None = Field(
        None, description="Your own number for it. A booking that is sent again with its reference is booked once."
    )

    @model_validator(mode="after")
    def _carries_something(self) -> Self:
        if not self.goods:
            field = "quantity" if self.quantities is None else "quantities"
            raise InputError("is required, and must be more than 0", field=field)
        return self


class AdvisedTransfer(NewTransfer):
    """One of a week plan's transfers. Accepting it twice books it once."""

    week: str
    week_index: int


class Arrival(_WithGoods):
    """When the goods come, and how much of them. What is left out stays as it was expected."""

    arrives_on: Day | None = Field(
        None, description="Today or earlier: they came on that day. Later: they are now expected then."
    )


class Booking(BaseModel):
    """A booked transfer between hubs, or an order from a supplier."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: int
    reference: str | None
    state: State = Field(description="It follows from the dates: goods leave and arrive in the morning.")
    is_confirmed: bool = Field(description="Someone has recorded that it came. Otherwise `arrived` is assumed.")
    lane: str
    origin: str | None = Field(alias="from", description="The hub that it leaves. Null for an order from a supplier.")
    supplier: str | None
    origin_name: str = Field(alias="from_name", description="The name of that hub or supplier when it was booked.")
    to: str
    to_name: str
    mode: Literal["road", "rail"]
    loads: int
    quantity: float = Field(description="The load that is sent, in the settings' unit.")
    quantities: dict[str, float] | None = Field(description="Its items by product id, or null without products.")
    leaves_on: dt.date
    due_on: dt.date = Field(description="The day of arrival by the lane's timetable.")
    arrives_on: dt.date = Field(description="The day on which it came or is now expected.")
    arriving_quantity: float = Field(description="The load that came or is now expected.")
    arriving_quantities: dict[str, float] | None
    fare: float = Field(description="For all loads, at the lane's prices when it was booked.")
    currency: str
    co2_kg: float
    week: str | None = Field(description="The week plan that advised it.")
    week_index: int | None = Field(description="Its place among that plan's transfers, from 0.")
    booked_by: str
    booked_at: dt.datetime
    recorded_by: str | None = Field(description="Who last recorded something about its arrival.")
    recorded_at: dt.datetime | None
    cancelled_by: str | None
    cancelled_at: dt.datetime | None


class ChangedBooking(Booking):
    warnings: list[str] = Field(description="What the change leaves short: an approved plan, or another booking.")


class TransferFilter(BaseModel):
    date: Day | None = Field(None, description="Only those that leave, are on the way or arrive on this day.")
    date_from: Day | None = Field(None, description="Only those that arrive on this day or later.")
    date_to: Day | None = Field(None, description="Only those that leave on this day or earlier.")
    state: State | None = None
    is_confirmed: bool | None = None
    hub: Id | None = Field(None, description="Only those that leave or reach this hub.")
    supplier: Id | None = None
    lane: Id | None = None
    week: Id | None = Field(None, description="Only those that this week plan advised.")
    reference: Id | None = None


class TransferQuery(Paging, TransferFilter):
    pass
