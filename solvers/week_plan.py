"""A week's plan: a plan for each day, the transfers, and the stock that follows from them."""

from __future__ import annotations

from pydantic import ConfigDict, Field

from solvers.fields import Network, is_absent
from solvers.plan import Plan, Result, Status
from solvers.week import Mode


class TransferOutline(Result):
    """The decision to send goods by a lane on one day. The evaluator derives all else from it."""

    lane: str
    day: int = Field(description="The day on which it leaves, from 0.")
    loads: int
    quantity: float = 0
    quantities: dict[str, float] | None = Field(
        None, exclude_if=is_absent, description="With products: the items by product id. `quantity` is their load."
    )


class Transfer(TransferOutline):
    """An order from a supplier, or a transfer between hubs."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    origin: str | None = Field(alias="from", description="The hub that it leaves. Null for a supplier.")
    supplier: str | None
    to: str
    mode: Mode
    arrival_day: int
    fare: float
    holding_cost: float = Field(description="The holding of the hub that it left, for each night on the way.")
    carbon_cost: float
    cost: float = Field(description="The sum of those three.")
    co2_kg: float


class StockDay(Result):
    """The load at one hub with limited stock, on one day."""

    hub: str
    day: int
    arrived: float = Field(description="Supply and transfers that arrive in the morning.")
    morning: float = Field(description="The stock after those arrivals, which `storage` limits.")
    sent: float = Field(description="Transfers and withdrawals that leave.")
    shipped: float = Field(description="What the day's routes take.")
    left: float
    storage: float | None
    safety_stock: float
    shortfall: float = Field(description="What the evening lacks of the safety stock, summed over the products.")
    left_items: dict[str, float] | None = Field(None, exclude_if=is_absent, description="With products: by id.")
    shortfall_items: dict[str, float] | None = Field(None, exclude_if=is_absent, description="With products: by id.")


class WeekTotals(Result):
    cost: float = Field(description="The sum of the four costs below.")
    route_cost: float = Field(description="Transport, fixed and hourly costs of the days' routes.")
    transfer_cost: float = Field(description="The fares.")
    holding_cost: float = Field(description="At the hubs and on the way.")
    carbon_cost: float = Field(description="Of routes and transfers.")
    co2_kg: float = Field(description="Of routes and transfers.")
    transfer_co2_kg: float
    distance_km: float = Field(description="Of the routes.")
    delivered: float
    picked_up: float
    unserved_quantity: float = Field(description="Delivery plus pickup.")
    safety_shortfall: float = Field(description="The sum of every hub's `shortfall` over the days.")


class WeekPlan(Result):
    name: str | None = None
    status: Status = Field(description="optimal: proven, all served. feasible: all served. partial: some are not.")
    method: str = Field(description="mip or sa: the method that made the routes.")
    method_reason: str = Field(description="How the week was planned and how that ended, in plain words.")
    network: Network
    lower_bound: float | None = Field(
        description="No plan costs less that serves every order in one visit, and keeps as much of the safety stock. "
        "Null if none is proven."
    )
    gap: float | None = Field(description="(cost - lower_bound) / cost")
    days: tuple[Plan, ...] = Field(description="Their hubs open with the stock that is left for routes.")
    transfers: tuple[Transfer, ...]
    stock: tuple[StockDay, ...] = Field(description="By day, and then in the order of the hubs.")
    totals: WeekTotals
    seed: int
    solve_seconds: float


class WeekComparison(Result):
    """A week's plan, and the totals of the best plans that were found in two simpler ways."""

    plan: WeekPlan
    from_nearest_hubs: WeekTotals | None = Field(
        description="With each shop served from its nearest hub. Null if no such plan was found, or with one hub."
    )
    without_rail: WeekTotals | None = Field(description="Null if the plan uses no rail, or if none was found.")
