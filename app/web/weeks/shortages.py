"""The first day on which a week leaves orders unserved, and the first on which it misses a safety stock."""

from dataclasses import dataclass
from typing import ClassVar

from app.data.products.amounts import total
from app.web.weeks.view import NEGLIGIBLE, WeekView
from solvers import StockDay, Unserved


@dataclass(frozen=True)
class ShortOrders:
    kind: ClassVar[str] = "orders"
    day: int
    later_days: int
    """On how many later days it happens again."""
    entries: list[Unserved]
    """The largest first."""
    products: list[tuple[str, float]]
    remedy: str
    """What would bring more stock. It is empty if no order stays behind for want of stock."""


@dataclass(frozen=True)
class LowStock:
    kind: ClassVar[str] = "safety_stock"
    day: int
    later_days: int
    hubs: list[tuple[StockDay, str]]
    """Each hub's day, with what would help. The largest shortfall is first."""


def first_shortages(view: WeekView) -> list[ShortOrders | LowStock]:
    """Return the first shortage of each kind, the earlier one first."""
    return sorted(filter(None, (_short_orders(view), _low_stock(view))), key=lambda shortage: shortage.day)


def _short_orders(view: WeekView) -> ShortOrders | None:
    days = [number for number, plan in enumerate(view.plan.days) if plan.unserved]
    if not days:
        return None
    entries = sorted(view.plan.days[days[0]].unserved, key=lambda entry: -entry.delivery - entry.pickup)
    products = view.named_items(total(entry.deliveries or {} for entry in entries))
    remedy = _more_stock(view, days[0], None) if any(entry.reason == "stock" for entry in entries) else ""
    return ShortOrders(days[0], len(days) - 1, entries, products, remedy)


def _low_stock(view: WeekView) -> LowStock | None:
    low = [stock for stock in view.plan.stock if stock.shortfall > NEGLIGIBLE]
    if not low:
        return None
    first = sorted((stock for stock in low if stock.day == low[0].day), key=lambda stock: -stock.shortfall)
    hubs = [(stock, _more_safety_stock(view, stock)) for stock in first]
    return LowStock(low[0].day, len({stock.day for stock in low}) - 1, hubs)


def _more_safety_stock(view: WeekView, stock: StockDay) -> str:
    if stock.storage is not None and stock.safety_stock > stock.storage:
        return "Its storage limit is below its safety stock. Change one of them."
    return _more_stock(view, stock.day, stock.hub)


def _more_stock(view: WeekView, day: int, hub: str | None) -> str:
    """Return what would bring more goods by `day` to `hub`, or with None into the network."""
    week = view.week
    lanes = [lane for lane in week.lanes if (lane.to == hub if hub else lane.origin is None)]
    if not lanes:
        return f"No lane {'leads to it' if hub else 'comes from a supplier'}. Add one, or enter more supply."
    arrivals = [
        start + lane.days for lane in lanes for start in range(len(week.days)) if week.loads_left(lane, start) != 0
    ]
    if not arrivals:
        return "No further load can arrive within these days. More supply, or a quicker lane, would help."
    if min(arrivals) > day:
        return (
            f"The first new load can arrive {view.days.when(min(arrivals))}. Until then, only more supply would help."
        )
    return "More supply, more loads on the lanes or more storage may help."
