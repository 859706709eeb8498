"""Safety stock from the forecasts' bands: how far orders may pass their forecast while a load is on its way.

A shop's error on a day is the distance from its forecast to the top of its band, which one day in ten passes. Errors
count as independent, so their squares add up: over the shops that are nearest to the hub, and over the days that its
quickest lane takes. The result is divided among the products as those shops' forecasts are.
"""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.orders.backlog import IS_WANTED
from app.data.orders.models import OrderRow
from app.data.products.amounts import Amounts, amounts_of, goods_of, less, total
from app.data.products.catalog import StoredCatalog
from solvers import TOLERANCE, Distances, Week, tidy


@dataclass
class _Demand:
    """The computed forecasts of the shops that are nearest to one hub."""

    squared_errors: dict[dt.date, float] = field(default_factory=lambda: defaultdict(float))
    goods: Amounts = field(default_factory=dict)


def safety_from_bands(session: Session, week: Week, first: dt.date, last: dt.date) -> dict[str, Amounts]:
    """Return the safety stock of each hub of `week` that a lane reaches and that has a computed forecast nearby."""
    catalog, nearest = StoredCatalog(session), dict(_nearest_hubs(week))
    demands: dict[str, _Demand] = defaultdict(_Demand)
    columns = OrderRow.retailer, OrderRow.date, OrderRow.delivery, OrderRow.deliveries, OrderRow.pickup
    query = select(*columns, OrderRow.delivery_high).filter_by(source="computed")
    for row in session.execute(query.where(OrderRow.date.between(first, last), IS_WANTED)):
        if row.retailer in nearest and row.delivery_high and (goods := goods_of(amounts_of(row))):
            demand = demands[nearest[row.retailer]]
            demand.squared_errors[row.date] += max(0.0, row.delivery_high - catalog.load(goods)) ** 2
            demand.goods = total((demand.goods, goods))

    found = {}
    for hub, demand in demands.items():
        lead_days = min((lane.days for lane in week.lanes if lane.to == hub), default=0)
        if lead_days and (forecast := catalog.load(demand.goods)):
            load = math.sqrt(lead_days * math.fsum(demand.squared_errors.values()) / len(demand.squared_errors))
            found[hub] = _share_of(demand.goods, load / forecast, week.unit_step)
    return found


def _nearest_hubs(week: Week) -> Iterator[tuple[str, str]]:
    """Yield each retailer's id with that of its nearest hub. One that no hub reaches is left out."""
    hubs, sites = len(week.hubs), len(week.sites)
    km, _ = Distances(week).table(np.arange(hubs), np.arange(hubs, sites))
    for retailer, legs in zip(week.retailers, km.T, strict=True):
        if np.isfinite(legs.min()):
            yield retailer.id, week.hubs[int(legs.argmin())].id


def _share_of(goods: Mapping[str, float], share: float, step: float | None) -> Amounts:
    """Return that share of `goods`, rounded up to `step`, or else to a tenth."""
    step = step or 0.1
    return less({id: tidy(math.ceil(amount * share / step - TOLERANCE) * step) for id, amount in goods.items()}, {})
