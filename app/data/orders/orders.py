"""The orders of a day: its forecasts plus the backorders carried into it."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Subquery, exists, null, select, union_all
from sqlalchemy.orm import Session, aliased

from app.data.backorders.models import CarriedRow
from app.data.network.models import RetailerRow
from app.data.orders.models import ForecastRow
from app.data.orders.sizes import ByMeasure, total_sizes
from app.data.settings.service import get_settings
from solvers import tidy


class Order(NamedTuple):
    delivery: float
    pickup: float
    is_carried: bool
    """Whether some of the order is a backorder from an earlier day."""
    owed_since: dt.date | None = None
    """The day for which its oldest backorder was first ordered."""
    delivery_sizes: ByMeasure | None = None
    """This and `pickup_sizes` include what the settings' size per unit gives."""
    pickup_sizes: ByMeasure | None = None
    ready: str | None = None


def orders_on(session: Session, date: dt.date) -> dict[str, Order]:
    """Return each retailer's whole order on `date`, including those of inactive retailers."""
    all_parts, parts = order_parts(), defaultdict(list)
    for part in session.execute(select(all_parts).where(all_parts.c.date == date)):
        parts[part[1]].append(part)
    per_unit = (get_settings(session).sizes_per_unit if parts else None) or {}
    return {retailer: _whole_order(found, per_unit) for retailer, found in parts.items()}


def _whole_order(parts: Sequence[Any], per_unit: ByMeasure) -> Order:
    """Return the sum of one retailer's rows of `order_parts`."""
    _, _, delivery, pickup, *details = parts[0]
    if len(parts) == 1 and not per_unit and not any(details):
        # The usual order, of which Home reads a week's worth.
        return Order(delivery, pickup, False)
    since = min((part.ordered_for for part in parts if part.ordered_for), default=None)
    delivery, pickup = sum(part.delivery for part in parts), sum(part.pickup for part in parts)
    return Order(
        tidy(delivery) if since else delivery,
        tidy(pickup) if since else pickup,
        since is not None,
        since,
        total_sizes(((part.delivery, part.delivery_sizes) for part in parts), per_unit),
        total_sizes(((part.pickup, part.pickup_sizes) for part in parts), per_unit),
        next((part.ready for part in parts if part.ready), None),
    )


def order_parts() -> Subquery:
    """Return a subquery of all forecasts and of the backorders in force.

    Its columns are `date`, `retailer`, `delivery`, `pickup`, their sizes, `ordered_for`, which is null for a forecast,
    and `ready`, which is null for a backorder.
    """

    def shared(table: type[ForecastRow | CarriedRow]) -> tuple[Any, ...]:
        return table.date, table.retailer, table.delivery, table.pickup, table.delivery_sizes, table.pickup_sizes

    carried = select(*shared(CarriedRow), CarriedRow.ordered_for, null().label("ready"))
    forecasts = select(*shared(ForecastRow), null(), ForecastRow.ready)
    return union_all(carried.where(is_in_force()), forecasts).subquery()


@cache
def is_in_force() -> ColumnElement[bool]:
    """Return the SQL condition that a `CarriedRow` counts among its day's orders.

    A real retailer's backorder always counts. A sample retailer's gives way, as the sample's forecasts do, on a day
    that has real orders and no forecasts for sample retailers.
    """

    def day_has(table: type[ForecastRow | CarriedRow], *, is_sample: bool) -> ColumnElement[bool]:
        order, shop = aliased(table), aliased(RetailerRow)
        is_found = exists().where(order.date == CarriedRow.date, order.retailer == shop.id, shop.is_sample == is_sample)
        return is_found.correlate(CarriedRow)

    owner = aliased(RetailerRow)
    is_real = CarriedRow.retailer.not_in(select(owner.id).where(owner.is_sample))
    is_real_day = day_has(ForecastRow, is_sample=False) | day_has(CarriedRow, is_sample=False)
    return is_real | day_has(ForecastRow, is_sample=True) | ~is_real_day
