"""Choosing the next thing that a planner should do for a day."""

import datetime as dt
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from app.core.formats import quantity
from app.data.orders.orders import Order
from app.data.products.amounts import PLAIN, Amounts
from app.data.roads.legs import listed
from app.dispatch.outlook.cover import Cover
from app.dispatch.outlook.schemas import DayPlan, NextStep, Step
from solvers import TOLERANCE


@dataclass(frozen=True)
class Resources:
    """What a day's orders can be served with."""

    hubs: int
    cover: Cover
    capacity: float
    """What the free trucks hold, on as many trips as each may make."""
    unit: str
    capacities: Mapping[str, float]
    """The same in each further measure. It is infinite if one of those trucks has no such limit."""
    can_order: Callable[[Amounts], bool]
    """Whether suppliers can still bring these goods in time."""


def step_without_orders(date: dt.date, *, has_retailers: bool, has_history: bool, has_zeros: bool) -> NextStep:
    if has_zeros:
        return NextStep(step="none", reason="Every order of this day is 0.", page=f"/forecasts/{date}")
    if not has_retailers:
        return NextStep(step="add_retailers", reason="There is no active retailer.", page="/retailers")
    if has_history:
        return NextStep(step="compute_orders", reason="Your sales history can give them.", page=f"/forecasts/{date}")
    return NextStep(step="enter_orders", reason="", page=f"/forecasts/{date}")


def step_before_plan(
    date: dt.date, orders: Collection[Order], resources: Resources, failed: DayPlan | None
) -> NextStep:
    delivery, pickup = math.fsum(order.delivery for order in orders), math.fsum(order.pickup for order in orders)

    def lacking(have: float, need: float, unit: str = resources.unit) -> str | None:
        shortfall = f"{need - have:,.3f}".rstrip("0").rstrip(".")
        return f"{shortfall} {unit}" if need > have + max(TOLERANCE, 0.0005) else None

    if not resources.hubs:
        return NextStep(step="add_hubs", reason="There is no active hub.", page="/hubs")
    if not resources.capacity:
        return NextStep(step="add_trucks", reason="There is no truck to use.", page="/trucks")
    if products := [f"{each.name} ({quantity(each.missing, '')})" for each in resources.cover.short_products]:
        if resources.can_order({each.product: each.missing for each in resources.cover.short_products}):
            return NextStep(step="plan_week", reason=f"Still to be ordered: {listed(products, 3)}.", page="/weeks")
        return NextStep(step="add_stock", reason=f"The stock is short of {listed(products, 3)}.", page=f"/stock/{date}")
    if resources.cover.stock is not None and (short := lacking(resources.cover.stock, delivery)):
        if resources.can_order({PLAIN: delivery - resources.cover.stock}):
            return NextStep(step="plan_week", reason=f"Still to be ordered: {short}.", page="/weeks")
        return NextStep(step="add_stock", reason=f"The stock is {short} short.", page=f"/stock/{date}")
    shortfalls = [lacking(resources.capacity, max(delivery, pickup))]
    shortfalls += [lacking(held, _size(orders, measure), measure) for measure, held in resources.capacities.items()]
    if short := " and ".join(filter(None, shortfalls)):
        return NextStep(step="add_trucks", reason=f"The trucks hold {short} too little.", page="/trucks")
    return NextStep(step="plan", reason="The last attempt failed." if failed else "", page="/")


def _size(orders: Collection[Order], measure: str) -> float:
    """Return the size of all deliveries or of all pickups, whichever is larger."""
    deliveries = math.fsum((order.delivery_sizes or {}).get(measure, 0) for order in orders if order.delivery)
    return max(deliveries, math.fsum((order.pickup_sizes or {}).get(measure, 0) for order in orders if order.pickup))


def step_with_plan(plan: DayPlan) -> NextStep:
    step, reason = _need_of(plan)
    return NextStep(step=step, reason=reason, page=f"/runs/{plan.run}{'/sheets' if step == 'print' else ''}")


def step_of_clusters(steps: Sequence[NextStep]) -> NextStep:
    """Return the step of the cluster that is least far along, as a day is done only when all its clusters are."""
    return min(steps, key=lambda each: {"watch": 1, "print": 2}.get(each.step, 0))


def _need_of(plan: DayPlan) -> tuple[Step, str]:
    if plan.version is None:
        return "watch", ""
    if plan.orders_changed:
        return "update", "The orders have changed since it was made."
    if plan.is_approved:
        return "print", "Some orders are not served." if plan.status == "partial" else ""
    if plan.status == "invalid":
        return "fix", "An edit breaks a rule."
    if plan.status == "partial":
        return "review", "The plan says what would help."
    return "approve", ""
