import datetime as dt

from pydantic import BaseModel, Field

from app.core.dates import Day, dates_between
from app.dispatch.approvals.schemas import Approval
from app.dispatch.deliveries.schemas import StopCounts
from app.dispatch.emissions.schemas import Estimates, Factor
from app.runs.empty_moves.schemas import EmptyMoveSums
from solvers import Mode


class Period(BaseModel):
    date_from: Day | None = Field(default=None, description="Absent: 30 days up to `date_to`.")
    date_to: Day | None = Field(
        default=None, description="Absent: today, or the last approved day of the next two weeks."
    )


class Figures(Estimates):
    """The totals of a day or a section. A share lies between 0 and 1, and is null if its divisor is 0.

    Cost, distance, hours, emissions and fill are the plans'. An order counts once, on the day that it was ordered for.
    A stop that nobody has recorded counts as planned.
    """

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
    delivered: float = Field(description="As planned.")
    picked_up: float = Field(description="As planned.")
    actual_delivered: float
    actual_picked_up: float
    stops: StopCounts
    unserved_quantity: float = Field(description="What no day has served of the orders, returns included.")
    orders: int
    forecasts: int = Field(description="Those of `orders` that are computed forecasts, which stood in for an order.")
    unserved_orders: int = Field(description="The orders that no day has completed.")
    late_orders: int = Field(description="The orders that a later day has completed.")
    cancelled_orders: int = Field(description="Cancelled before any stop was made for them. They are not in `orders`.")
    orders_not_due: int = Field(description="For today or later, and yet to be planned. They are not in `orders`.")
    truck_fill: float | None = Field(
        description="Load times km over capacity times km, on all legs, empty ones too. Each leg counts in its "
        "fullest measure."
    )
    peak_fill: float | None = Field(description="Each route's highest load over its capacity, in its fullest measure.")
    service_level: float | None = Field(
        description="Quantity served on any day over quantity ordered, returns included."
    )
    orders_served: float | None = Field(description="The share of orders that are served in full, on any day.")
    on_time_in_full: float | None = Field(description="The share of orders that are served in full on their own day.")
    empty_moves: EmptyMoveSums | None = Field(
        default=None,
        description="What it takes to bring the trucks back, after days on which they do not stay where they ended. "
        "`cost`, `distance_km` and the emissions never include it. Null if nothing.",
    )
    counted_moves: EmptyMoveSums | None = Field(
        default=None, description="The part of `empty_moves` in nights for which `trucks_overnight` was `move_back`."
    )
    total_cost: float = Field(description="`cost` with `counted_moves`.")
    total_distance_km: float = Field(description="`distance_km` with `counted_moves`.")
    total_co2_kg: float = Field(description="`co2_kg` with `counted_moves`.")

    @property
    def uncounted_moves(self) -> EmptyMoveSums | None:
        moves = self.empty_moves
        rest = moves.without(self.counted_moves) if moves and self.counted_moves else moves
        return rest if rest and rest.trucks else None

    @property
    def orders_on_time(self) -> int:
        return self.orders - self.unserved_orders - self.late_orders

    @property
    def has_vehicle_days(self) -> bool:
        """Whether vehicles and hours are worth showing: a vehicle makes a second trip, or hours have a price."""
        return self.routes > self.vehicles or self.time_cost > 0


class ReportDay(BaseModel):
    date: dt.date
    approvals: list[Approval]
    figures: Figures


class ProductFigures(BaseModel):
    """The items of one product that the plans hold, and those that were handed over."""

    product: str
    name: str
    planned: float
    actual: float


class Section(BaseModel):
    """The approved plans that can be added up: they have one currency and unit, and are all real or all sample."""

    is_sample: bool
    currency: str
    unit: str
    total: Figures
    days: list[ReportDay] = Field(description="The days with an approved plan, earliest first.")
    orders_without_plan: int = Field(description="The orders of other days, which count in the total only.")
    products: list[ProductFigures] = Field(description="By name. It is empty if the plans have no products.")
    factors: list[Factor]


class TransferSums(BaseModel):
    """The booked transfers and orders from suppliers that go by one mode and can be added up."""

    is_sample: bool
    currency: str
    mode: Mode
    bookings: int
    loads: int
    fare: float
    co2_kg: float


class Report(BaseModel):
    date_from: dt.date
    date_to: dt.date
    sections: list[Section] = Field(description="One for each currency and unit, and the sample's apart and last.")
    days_without_plan: list[dt.date] = Field(
        description="The days on which no plan is approved, or only a sample plan."
    )
    transfers: list[TransferSums] = Field(description="Those that leave on these days. No section includes them.")

    @property
    def has_empty_moves(self) -> bool:
        return any(section.total.empty_moves for section in self.sections)

    @property
    def has_counted_moves(self) -> bool:
        return any(section.total.counted_moves for section in self.sections)

    @property
    def has_vehicle_days(self) -> bool:
        return any(section.total.has_vehicle_days for section in self.sections)

    @property
    def dates(self) -> list[dt.date]:
        return dates_between(self.date_from, self.date_to)
