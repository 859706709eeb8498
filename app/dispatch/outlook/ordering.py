"""Whether goods that a day lacks can still be ordered from a supplier."""

import datetime as dt
import math
from collections.abc import Collection

from sqlalchemy.orm import Session

from app.data.lanes.service import week_lanes
from app.data.products.amounts import Amounts
from app.data.products.catalog import StoredCatalog
from solvers import MAX_DAYS, Lane


def can_order(
    session: Session, catalog: StoredCatalog, hubs: Collection[str], today: dt.date, date: dt.date, goods: Amounts
) -> bool:
    """Return whether the suppliers' lanes offer all of `goods`, and have the room to bring them to `hubs` by `date`.

    This only looks at the timetables. Whether the hubs can store the goods is for the week's plan to say.
    """
    ahead = (date - today).days
    if ahead < 1:
        return False
    days = min(ahead, MAX_DAYS)

    def room(lane: Lane) -> float:
        departures = sum(day + lane.days <= ahead for day in (range(days) if lane.on_days is None else lane.on_days))
        return departures and departures * lane.capacity * (math.inf if lane.max_loads is None else lane.max_loads)

    lanes = [lane for lane in week_lanes(session, today, days, hubs, list(goods)) if lane.origin is None and room(lane)]
    is_offered = all(any(lane.products is None or id in lane.products for lane in lanes) for id in goods)
    return is_offered and sum(map(room, lanes)) >= catalog.load(goods)
