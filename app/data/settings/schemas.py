import datetime as dt
from functools import cache
from typing import Annotated, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, Field

from app.core.dates import now
from app.core.languages.wording import Language
from app.core.units import is_counted
from solvers import BreakRule, Id, Number, Rules, Sizes, Step, quoted

DEFAULT_LIMITS = {"max_driving_hours": 9, "day": ("06:00", "20:00")}
"""The limits that apply until a user sets them. They are not field defaults, because null must lift a limit."""
BREAK_RULES = {
    "eu": BreakRule(after_driving_hours=4.5, minutes=45),
    "thailand": BreakRule(after_driving_hours=4, minutes=30),
}
"""The break rules that the settings page offers by name."""


@cache
def time_zones() -> frozenset[str]:
    return frozenset(available_timezones() - {"localtime", "Factory"})


def _known_time_zone(name: str) -> str:
    if name not in time_zones():
        raise ValueError(f"must be a time zone's name, such as 'Asia/Bangkok', not {quoted(name)}")
    return name


def _short(label: str) -> str:
    if len(label) > 20:
        raise ValueError("must have at most 20 characters")
    return label


Label = Annotated[Id, AfterValidator(_short)]
Shortage = Literal["most", "priority", "proportional"]
Overnight = Literal["uncounted", "stay", "move_back"]
ServiceMinutes = Annotated[Number, Field(ge=0, le=1_440)]
ReturnRatio = Annotated[Number, Field(ge=0, le=10)]


class Settings(Rules):
    """The settings of every plan made from stored data. A null `max_driving_hours` or `day` means no limit."""

    currency: Label = Field("EUR", description="Shown beside every cost. Nothing is converted.")
    unit: Label = Field(
        "t",
        description="Shown beside every quantity. Changing it converts nothing. An imported column whose header "
        "states another weight or volume is converted to it. Until it is set, the first stated unit becomes it.",
    )
    unit_step: Step | None = Field(
        None,
        description="Quantities that Hubroute works out, such as forecasts and parts of orders, are multiples of "
        "this. Null: 1 for a unit that is counted, such as cases, and no step for a weight or volume.",
    )
    time_zone: Annotated[Id, AfterValidator(_known_time_zone)] = Field(
        "UTC", description="The IANA time zone, such as `Asia/Bangkok`, that decides which date is today."
    )
    language: Language = Field("en", description="That of driver sheets, loading lists and the drivers' phones.")
    return_ratio: ReturnRatio = Field(
        0, description="The computed pickup per unit delivered, for retailers without a history of pickups."
    )
    shortage: Shortage = Field(
        "most",
        description="What to do when not all orders can be served. `most`: serve as much as possible. `priority`: "
        "follow the retailers' priority. `proportional`: if stock is short, deliver a share of every "
        "order. Carried orders always come first.",
    )
    trucks_overnight: Overnight = Field(
        "uncounted",
        description="For trucks that end their day at another hub. `uncounted`: they are back next morning, and the "
        "way back is in no total. `stay`: they start where they stand. `move_back`: they drive back empty, which "
        "counts in the day's cost and CO2. A change holds from the night after the latest approved day that has begun.",
    )
    default_service_minutes: ServiceMinutes = Field(
        0, description="The length of a stop at a retailer whose own `service_minutes` are 0."
    )
    service_minutes_per_unit: ServiceMinutes = Field(
        0, description="Added to every stop, for each unit that its order delivers or collects."
    )
    sizes_per_unit: Sizes | None = Field(
        None, description='The size of one unit, such as `{"m3": 0.04}`, for orders that state none in that measure.'
    )
    safety_stock_from_forecasts: bool = Field(
        False,
        strict=True,
        description="In plans of a week, a hub without a safety stock of its own gets one from the forecasts' bands.",
    )

    def step(self) -> float | None:
        """Return the step of worked-out quantities, or None if the unit can be divided freely."""
        return self.unit_step or (1.0 if is_counted(self.unit) else None)

    def today(self) -> dt.date:
        return now().astimezone(ZoneInfo(self.time_zone)).date()
