import datetime as dt

from pydantic import BaseModel, Field

from app.core.dates import Day, dates_between
from app.dispatch.approvals.schemas import Approval
from app.dispatch.emissions.schemas import Estimates, Factor
from app.runs.empty_moves.schemas import EmptyMoveSums


class Period(BaseModel):
    date_from: Day | None = Field(default=None, description="Absent: 30 days up to `date_to`.")
    date_to: Day | None = Field(
        default=None, description="Absent: today, or the last approved day of the next two weeks."
    )


class Figures(Estimates):
    """The totals of a day or a section. A share lies between 0 and 1, and is null if its divisor is 0."""

    cost: float
    transport_cost: float
    fixed_cost: float
    time_cost: float = Field(description="The vehicles' hours at their `cost_per_hour`.")
    holding_cost: float
    carbon_cost: float
    distance_km: float
    routes: int = Field(description="Each trip is one route.")
    vehicles: int = Field(description="A vehicle counts once for each day on which it is used.")
    duty_hours: float = Field(description="From each vehicle's first loading to its last arrival, added up.")
    delivered: float
    picked_up: float
    unserved_quantity: float
    orders: int
    unserved_orders: int = Field(description="The orders that stay behind in whole or in part.")
    truck_fill: float | None = Field(
        description="Load times km over capacity times km, on all legs, empty ones too. Each leg counts in its "
        "fullest measure."
    )
    peak_fill: float | None = Field(description="Each route's highest load over its capacity, in its fullest measure.")
    service_level: float | None = Field(description="Quantity served over quantity ordered, returns included.")
    orders_served: float | None = Field(description="The share of orders that are served in full.")
    empty_moves: EmptyMoveSums | None = Field(
        default=None,
        description="What it takes to bring the trucks back. No other figure includes it. Null if nothing.",
    )

    @property
    def has_vehicle_days(self) -> bool:
        """Whether vehicles and hours are worth showing: a vehicle makes a second trip, or hours have a price."""
        return self.routes > self.vehicles or self.time_cost > 0


class ReportDay(BaseModel):
    date: dt.date
    approvals: list[Approval]
    figures: Figures


class Section(BaseModel):
    """The approved plans that can be added up: they have one currency and unit, and are all real or all sample."""

    is_sample: bool
    currency: str
    unit: str
    total: Figures
    days: list[ReportDay] = Field(description="The days with an approved plan, earliest first.")
    factors: list[Factor]


class Report(BaseModel):
    date_from: dt.date
    date_to: dt.date
    sections: list[Section] = Field(description="One for each currency and unit, and the sample's apart and last.")
    days_without_plan: list[dt.date] = Field(
        description="The days on which no plan is approved, or only a sample plan."
    )

    @property
    def has_empty_moves(self) -> bool:
        return any(section.total.empty_moves for section in self.sections)

    @property
    def has_vehicle_days(self) -> bool:
        return any(section.total.has_vehicle_days for section in self.sections)

    @property
    def dates(self) -> list[dt.date]:
        return dates_between(self.date_from, self.date_to)
