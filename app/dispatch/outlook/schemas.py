import datetime as dt
from typing import Literal

from pydantic import BaseModel, Field

from app.core.dates import Day
from app.data.plans.models import PlanStatus, RunStatus
from solvers import Network

Step = Literal[
    "add_retailers",
    "enter_orders",
    "compute_orders",
    "add_hubs",
    "add_trucks",
    "add_stock",
    "plan_week",
    "plan",
    "watch",
    "update",
    "fix",
    "review",
    "approve",
    "print",
    "none",
]


class DayRange(BaseModel):
    date_from: Day | None = Field(
        default=None, description="The first day. Defaults to today, in the time zone of the settings."
    )
    days: int = Field(default=7, ge=1, le=31)


class DayPlan(BaseModel):
    run: str
    network: Network
    status: RunStatus | PlanStatus = Field(description="The plan's status, or the run's while it has no plan.")
    version: int | None
    is_approved: bool
    cost: float | None
    total_cost: float | None = Field(
        description="`cost` with the empty moves, if trucks move back in the night after this day."
    )
    currency: str
    orders_changed: bool = Field(
        description="Whether the day's orders have changed since the plan was made. False for a past day."
    )
    is_closed: bool = Field(False, description="Whether it is approved and all its stops have been recorded.")


class NextStep(BaseModel):
    step: Step
    reason: str = Field(description="An explanation for people to read. Its wording may change, so do not parse it.")
    page: str = Field(description="The path of the web page on which the step is done.")
    cluster: str | None = Field(
        default=None, description="The cluster that the step is for. Null for the whole network."
    )


class ShortProduct(BaseModel):
    product: str
    name: str = Field(description="Its name, or else its id.")
    missing: float = Field(description="By how many items the orders exceed the stock.")


class Outlook(BaseModel):
    """The orders, stock, plan and next step of a day.

    Orders count only if their retailer is active and a quantity is above 0.
    """

    orders: int
    backorders: int = Field(description="How many of those retailers are still owed something from an earlier day.")
    delivery: float
    pickup: float
    stock: float | None = Field(
        description="The opening stock of the hubs that serve these orders, less `needed_by_other_days`. Null if one "
        "of the hubs is unlimited."
    )
    needed_by_other_days: float = Field(
        description="The stock set aside for the orders of earlier unapproved days, from today on, and for later "
        "approved days. It is 0 once the day itself is approved."
    )
    short_products: list[ShortProduct] = Field(description="The products that this stock lacks, the most missed first.")
    plan: DayPlan | None = Field(description="The approved plan, or else the latest plan that is not a what-if.")
    newer_plan: DayPlan | None = Field(description="A plan that was made after the approved one, if there is any.")
    next: NextStep


class ClusterOutlook(Outlook):
    """The outlook of one cluster on one day.

    Its stock is that of its own and the shared hubs, less what the other clusters' approved plans ship.
    """

    cluster: str = Field(description="The cluster's name, or `(none)` for the retailers without a cluster.")


class DayOutlook(Outlook):
    """The outlook of one day. `plan` and `newer_plan` are plans of the whole network."""

    date: dt.date
    is_sample: bool
    by_cluster: bool = Field(
        description="Whether the day is being planned cluster by cluster. If so, `next` is a cluster's step."
    )
    clusters: list[ClusterOutlook] = Field(
        description="The outlook of each cluster. Empty if no order has a cluster, or if a plan of the whole network "
        "is approved."
    )
