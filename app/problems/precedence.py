"""How a day's problem puts backorders first, so that no shop is dropped day after day."""

from collections.abc import Mapping, Sequence

from app.data.network.schemas import HIGHEST_PRIORITY
from app.data.orders.orders import Order
from solvers import TOLERANCE, Hub

CARRIED_PRIORITY = HIGHEST_PRIORITY + 1
MUST_CUT = "The stock cannot cover the shops with carried orders in full, so deliveries may be cut."


def priorities_of(orders: Mapping[str, Order], stored: Mapping[str, int]) -> dict[str, int]:
    """Return each retailer's priority in the day's problem, given the priorities that users have `stored`.

    Retailers with a backorder rank above all others. Among them the longest wait ranks highest or, if all have waited
    equally long, the stored priority decides.
    """
    days = sorted({order.owed_since for order in orders.values() if order.owed_since})
    by_wait = {day: max(0, HIGHEST_PRIORITY - place) for place, day in enumerate(days)} if len(days) > 1 else {}
    return {
        id: CARRIED_PRIORITY + by_wait.get(order.owed_since, stored[id]) if order.owed_since else stored[id]
        for id, order in orders.items()
    }


def backorders_exceed_stock(orders: Mapping[str, Order], hubs: Sequence[Hub]) -> bool:
    """Return whether the stock is too small to serve in full all orders that include a backorder.

    Such orders are cut. If they were left out, they would only grow. One that no single hub holds can be split.
    """
    stocks = [hub.stock for hub in hubs if hub.stock is not None]
    owed = [order.delivery for order in orders.values() if order.is_carried]
    if not owed or not any(stocks) or len(stocks) < len(hubs):
        return False
    return sum(owed) > sum(stocks) + TOLERANCE
