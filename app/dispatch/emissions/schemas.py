from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field

from solvers import Amount, Record, Text

FactorName = Literal[
    "fuel_load_effect",
    "electric_load_effect",
    "fuel_other_gases",
    "fuel_upstream",
    "electricity_upstream",
    "grid_intensity",
    "tonnes_per_unit",
]


def _not_blank(source: str) -> str:
    if not source.strip():
        raise ValueError("must say where the value comes from")
    return source.strip()


class FactorEdit(Record):
    value: Amount
    source: Annotated[Text, AfterValidator(_not_blank)] = Field(description="Shown beside the value.")


class Factor(BaseModel):
    name: FactorName
    label: str
    meaning: str
    unit: str
    value: float | None = Field(description="Null only for the weight of a unit that nobody has given.")
    source: str | None
    is_edited: bool = False
    default_value: float | None
    default_source: str | None


class Estimates(BaseModel):
    """Emissions as estimated from planned distances. None is a measurement."""

    co2_kg: float = Field(description="CO2 from distance alone. It is the only figure that is optimised.")
    co2_by_load_kg: float = Field(description="CO2 with a consumption that follows the load on each leg.")
    co2e_well_to_wheel_kg: float = Field(description="CO2 by load, plus other gases and the supply of energy.")
    tonne_km: float | None = Field(description="On direct distances. Null while the unit's weight is unknown.")
    co2e_g_per_tonne_km: float | None = Field(description="Well-to-wheel. Null without any tonne-km.")


class RouteEmissions(Estimates):
    route: int = Field(description="Counted from 1.")
    truck: str
    is_electric: bool
    distance_km: float
    day_km: float = Field(description="The distance of all trips of the route's vehicle.")
    range_km: float | None = Field(description="The range of the route's truck, for its day. Null without a limit.")
    fuel_l: float = Field(description="At the truck's stated consumption, as is `kwh`.")
    kwh: float


class TruckEnergy(BaseModel):
    """The energy that one type of truck uses on all its routes, at its stated consumption."""

    truck: str
    is_electric: bool
    lacks_grid_factor: bool = Field(description="Electric without `co2_g_per_kwh`, so that `co2_kg` is 0.")
    routes: int
    vehicles: int
    distance_km: float
    fuel_l: float
    kwh: float
    co2_kg: float
    longest_route_km: float
    longest_day_km: float = Field(description="The most that one vehicle drives, which is what `range_km` limits.")
    range_km: float | None


class PlanEmissions(BaseModel):
    run: str
    version: int
    total: Estimates
    routes: list[RouteEmissions]
    trucks: list[TruckEnergy] = Field(description="One entry for each type of truck that has a route.")
    uses_grid_intensity: bool = Field(
        description="An electric truck has no `co2_g_per_kwh`. It then counts in the well-to-wheel figures only."
    )
    factors: list[Factor]
