"""What a week's plan saves against the plans that were found in simpler ways."""

import math
from dataclasses import dataclass

from app.web.weeks.view import NEGLIGIBLE
from solvers import WeekPlan, WeekTotals


@dataclass(frozen=True)
class Saving:
    """A plan against another. Each figure is above 0 where the plan is the better one, and 0 if it would not show."""

    other: WeekTotals
    cost: float
    co2_kg: float
    served: float
    safety_stock: float

    @property
    def is_comparable(self) -> bool:
        """Whether both do the same job. It is cheaper to serve less, or to keep less in stock."""
        return not (self.served or self.safety_stock)

    @property
    def is_better_anyway(self) -> bool:
        """Whether the plan does more than the other, and still costs less."""
        return (self.served or self.safety_stock) > 0 and self.cost > 0


def saving(totals: WeekTotals, other: WeekTotals | None) -> Saving | None:
    if other is None:
        return None
    return Saving(
        other,
        cost=round(other.cost - totals.cost, 2),
        co2_kg=round(other.co2_kg - totals.co2_kg),
        served=_visible(other.unserved_quantity - totals.unserved_quantity),
        safety_stock=_visible(other.safety_shortfall - totals.safety_shortfall),
    )


def rail_load(plan: WeekPlan) -> tuple[float, float]:
    """Return what the plan's orders and transfers carry by rail, and in all."""
    by_rail = math.fsum(transfer.quantity for transfer in plan.transfers if transfer.mode == "rail")
    return by_rail, math.fsum(transfer.quantity for transfer in plan.transfers)


def _visible(difference: float) -> float:
    return difference if abs(difference) > NEGLIGIBLE else 0
