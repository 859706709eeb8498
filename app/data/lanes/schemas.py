"""Suppliers and lanes as they are stored. What the API returns for one can be sent back unchanged."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from app.core.dates import WEEKDAYS, Weekday, Weekdays
from app.data.network.schemas import Active
from app.data.products.amounts import PLAIN
from app.data.products.schemas import MOST_PRODUCTS
from solvers import Id, InputError, Latitude, Link, Longitude, PlanarKm, Record, Site, Text

MOST_SUPPLIERS = 2_000


def _each_once(products: tuple[str, ...]) -> tuple[str, ...]:
    if not products:
        raise ValueError("must name at least one product; leave it out for all")
    return tuple(dict.fromkeys(products))


class SupplierRecord(Record):
    """A farm, factory or wholesaler, whose lanes bring goods to hubs. Its stock has no limit."""

    id: Id
    name: Text | None = None
    address: Text | None = None
    phone: Text | None = None
    lat: Latitude | None = Field(None, description="The position is only for the map.")
    lon: Longitude | None = None
    x: PlanarKm | None = None
    y: PlanarKm | None = None
    products: Annotated[tuple[Id, ...], Field(max_length=MOST_PRODUCTS + 1), AfterValidator(_each_once)] | None = Field(
        None, description=f"The ids of what it supplies, with `{PLAIN}` for goods that name no product. Absent: all."
    )
    active: Active = True

    @model_validator(mode="after")
    def _placed_as_a_site(self) -> Self:
        try:
            Site.parse(self.model_dump(include={"id", "lat", "lon", "x", "y"}))
        except InputError as error:
            raise InputError(error.cause, field=error.field) from None
        return self


class LaneRecord(Link):
    """A way to bring goods to a hub in whole loads: from another hub, or else from a supplier, named or not."""

    weekdays: Weekdays | None = Field(None, description="The weekdays on which loads leave. Absent: all.")
    active: Active = True

    @field_validator("weekdays")
    @classmethod
    def _absent_for_all(cls, weekdays: tuple[Weekday, ...] | None) -> tuple[Weekday, ...] | None:
        return None if weekdays == WEEKDAYS else weekdays

    @model_validator(mode="before")
    @classmethod
    def _by_weekday(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        if data.get("on_days") is not None:
            cause = 'counts the days of one week file; a stored lane has weekdays, such as ["mon", "thu"]'
            raise InputError(cause, field="on_days")
        return {name: value for name, value in data.items() if name != "on_days"}
