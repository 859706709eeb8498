import datetime as dt
from dataclasses import dataclass

from pydantic import BaseModel, Field

from app.columns import Source
from solvers import InputError
from solvers.errors import quoted
from solvers.fields import Amount, Id, Record
from solvers.problem import MAX_RETAILERS


class Forecast(Record):
    """One retailer's order for one day."""

    retailer: Id
    delivery: Amount = 0
    pickup: Amount = Field(0, description="Returns to collect.")


class Band(BaseModel):
    """Meant to hold the actual quantity on 80% of days."""

    low: float
    high: float


class ForecastDetail(BaseModel):
    retailer: str
    name: str | None
    active: bool = Field(description="Plans leave out an inactive retailer.")
    delivery: float
    pickup: float
    source: Source = Field(description="`supplied` is by a person or an ERP; `computed` is from history.")
    delivery_band: Band | None = Field(description="Only a computed forecast has bands.")
    pickup_band: Band | None


@dataclass(frozen=True)
class DayDemand:
    """The orders of one day's active retailers, summed."""

    date: dt.date
    retailers: int
    delivery: float
    pickup: float
    sample_retailers: int


def forecast_name(retailer: str) -> str:
    return f"forecast for retailer {quoted(retailer)}"


def parse_forecasts(data: object) -> list[Forecast]:
    """Raises `InputError` for the first fault."""
    if not isinstance(data, list):
        raise InputError("must be a list of {retailer, delivery, pickup}", record="forecasts")
    if len(data) > MAX_RETAILERS:
        raise InputError(f"has {len(data):,} entries; the limit is {MAX_RETAILERS:,}", field="forecasts")
    forecasts = []
    for number, entry in enumerate(data, 1):
        retailer = entry.get("retailer") if isinstance(entry, dict) else None
        name = forecast_name(retailer) if isinstance(retailer, str) else f"forecast number {number}"
        forecasts.append(Forecast.parse(entry, name))
    return forecasts
