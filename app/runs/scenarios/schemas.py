"""The API's answers for comparisons and sweeps."""

from typing import Literal

from pydantic import BaseModel, Field

from app.data.plans.models import PlanStatus
from app.data.plans.workdays import duty_hours
from app.data.settings.schemas import Overnight
from app.runs.planning.schemas import RunSummary
from solvers import HubBalance, Plan, Totals, vehicle_days

Measure = Literal[
    "cost",
    "transport_cost",
    "fixed_cost",
    "time_cost",
    "holding_cost",
    "carbon_cost",
    "distance_km",
    "co2_kg",
    "delivered",
    "picked_up",
    "unserved_quantity",
    "trucks_used",
    "trips",
    "duty_hours",
    "reloads_elsewhere",
    "open_routes",
    "retailers_served",
    "trucks_to_move",
    "empty_move_cost",
    "restored_cost",
    "restored_co2_kg",
    "restored_distance_km",
]
CaveatCode = Literal[
    "invalid", "unserved", "currency", "unit", "date", "orders", "prices", "resources", "distances", "stopped"
]


class Work(BaseModel):
    """The vehicles of a plan, and how long they work."""

    trucks_used: int = Field(description="How many vehicles drive at least one trip.")
    trips: int
    duty_hours: float = Field(description="From each vehicle's first loading to its last arrival, added up.")
    time_cost: float = Field(0, description="The vehicles' hours at their `cost_per_hour`.")

    @classmethod
    def of(cls, plan: Plan) -> "Work":
        vehicles, hours = len(vehicle_days(plan.routes)), duty_hours(plan.routes)
        return Work(trucks_used=vehicles, trips=len(plan.routes), duty_hours=hours, time_cost=plan.totals.time_cost)

    @property
    def has_vehicle_days(self) -> bool:
        """Whether trips and hours are worth showing: a vehicle makes a second trip, or hours have a price."""
        return self.trips > self.trucks_used or self.time_cost > 0


class Figures(Work, Totals):
    reloads_elsewhere: int = Field(description="How many trips load at another hub than their vehicle began at.")
    open_routes: int = Field(description="How many routes end at another hub than they start from.")
    retailers_served: int = Field(description="How many retailers are served in full.")
    trucks_to_move: int = Field(description="How many trucks must drive empty to give every hub its fleet back.")
    empty_move_cost: float = Field(description="The cost of the cheapest such empty moves. It is not part of `cost`.")
    restored_cost: float = Field(description="`cost` plus the cost of the empty moves.")
    restored_co2_kg: float = Field(description="`co2_kg` plus the CO2 of the empty moves.")
    restored_distance_km: float = Field(description="`distance_km` plus the distance of the empty moves.")
    overnight: Overnight = Field(
        description="What the trucks do after this day. With `move_back`, the day's totals are the `restored_` "
        "figures, and the verdict goes by them."
    )


class ComparedPlan(BaseModel):
    version: int
    status: PlanStatus
    lower_bound: float | None
    figures: Figures
    hubs: list[HubBalance]


class Difference(BaseModel):
    amount: float = Field(description="This plan's figure minus the first plan's.")
    percent: float | None = Field(description="`amount` as a percentage of the first plan's figure. Null if that is 0.")


class Caveat(BaseModel):
    code: CaveatCode
    message: str


class Verdict(BaseModel):
    """How a plan differs from the first plan of the comparison."""

    headline: str
    detail: str
    next_morning: str = Field(
        description="A text that says whether every hub has its fleet next morning and, if not, what the empty moves "
        "change."
    )
    proof: Literal["exact", "at_least", "unproven"] | None = Field(
        description="What is proven of the difference in cost between the best possible plans of the two problems: "
        "its size (`exact`), its direction (`at_least`) or nothing (`unproven`). Null if their costs "
        "cannot be compared, or the problem is the same."
    )
    counts_moves: bool = Field(description="Whether `headline` and `detail` go by the totals with the empty moves.")
    moves_eat_saving: bool = Field(
        description="Whether this plan is the cheaper one only until its empty moves, which count, are added."
    )
    is_like_for_like: bool
    caveats: list[Caveat]
    differences: dict[Measure, Difference] = Field(
        description="The difference in each figure. Figures in different currencies or units are left out."
    )


class Compared(BaseModel):
    name: str
    run: RunSummary
    changes: list[str] = Field(
        description="The assumptions of this run's scenario that not all the compared runs share."
    )
    plan: ComparedPlan | None = Field(description="Null until the run has succeeded.")
    verdict: Verdict | None = Field(
        description="How this plan differs from the first. Null for the first entry, and until both have a plan."
    )


class Comparison(BaseModel):
    is_finished: bool
    shared_changes: list[str] = Field(description="The assumptions that the scenarios of all the compared runs share.")
    entries: list[Compared]


class TradeOff(Work):
    """One plan of a sweep, with its cost and CO2."""

    run: str
    version: int
    is_parent: bool
    carbon_prices: list[float] = Field(description="The sweep's carbon prices that led to this cost and CO2.")
    cost_without_carbon: float
    co2_kg: float
    distance_km: float
    unserved_quantity: float
    cost_per_tonne_avoided: float | None = Field(
        default=None,
        description="The extra cost per tonne of CO2 saved, against the next cheaper point. Null for the cheapest.",
    )


class SweepRun(BaseModel):
    carbon_price: float
    run: RunSummary
    outcome: Literal["on_front", "duplicate", "dominated", "serves_less"] | None = Field(
        description="Whether the run's plan is on the Pareto front, or why not. Null if the run has no plan."
    )


class Sweep(BaseModel):
    batch: str
    is_finished: bool
    is_proven: bool = Field(description="Whether every price has a plan that is proven optimal.")
    currency: str
    summary: str
    points: list[TradeOff] = Field(
        description="The Pareto front, cheapest first. No plan of the sweep beats one of these in both cost and CO2."
    )
    parent: TradeOff = Field(description="The plan that the sweep began from.")
    parent_outcome: Literal["on_front", "dominated", "serves_less", "invalid"]
    runs: list[SweepRun] = Field(description="One run for each carbon price, lowest price first.")
