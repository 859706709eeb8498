import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import attrgetter

from sqlalchemy import case, delete, func, insert, select
from sqlalchemy.orm import Session

from app.core.columns import Source
from app.core.lists import first_repeat
from app.core.paging import Page, fetch_page
from app.core.upserts import Upserted, replace_rows
from app.data.backorders.models import CarriedRow
from app.data.network.models import RetailerRow
from app.data.orders.models import ForecastRow
from app.data.orders.orders import order_parts
from app.data.orders.schemas import (
    ORDER_FIELDS,
    Band,
    DatedForecast,
    DayDemand,
    Forecast,
    ForecastDetail,
    ForecastFilter,
    forecast_name,
)
from solvers import InputError

_order_values = attrgetter(*ORDER_FIELDS)


def get_forecasts(session: Session, date: dt.date) -> list[Forecast]:
    rows = session.scalars(select(ForecastRow).where(ForecastRow.date == date).order_by(ForecastRow.retailer))
    return [Forecast.model_validate(row, from_attributes=True) for row in rows]


def list_forecasts(session: Session, wanted: ForecastFilter) -> Page[DatedForecast]:
    query = select(ForecastRow).filter_by(**wanted.model_dump(include={"retailer", "source"}, exclude_none=True))
    query = query.where(*wanted.on(ForecastRow.date)).order_by(ForecastRow.date, ForecastRow.retailer)
    rows, total = fetch_page(session, query, wanted)
    return Page(items=[DatedForecast.model_validate(row, from_attributes=True) for row in rows], total=total)


def get_details(session: Session, date: dt.date) -> list[ForecastDetail]:
    query = select(ForecastRow, RetailerRow.name, RetailerRow.active).join(RetailerRow).where(ForecastRow.date == date)
    return [
        ForecastDetail(
            retailer=row.retailer,
            name=name,
            active=active,
            delivery=row.delivery,
            pickup=row.pickup,
            source=row.source,
            delivery_band=_band(row.source, row.delivery_low, row.delivery_high),
            pickup_band=_band(row.source, row.pickup_low, row.pickup_high),
        )
        for row, name, active in session.execute(query.order_by(ForecastRow.retailer))
    ]


def _band(source: Source, low: float | None, high: float | None) -> Band | None:
    return None if source != "computed" or low is None or high is None else Band(low=low, high=high)


def replace_forecasts(
    session: Session, date: dt.date, forecasts: Sequence[Forecast], source: Source = "supplied"
) -> None:
    """Make `forecasts` the whole of that day's demand. Raises `InputError` for an unknown or repeated retailer."""
    known, seen = set(session.scalars(select(RetailerRow.id))), set()
    for forecast in forecasts:
        if forecast.retailer in seen or forecast.retailer not in known:
            cause = "is a duplicate" if forecast.retailer in seen else "is not one of the stored retailers"
            raise InputError(cause, record=forecast_name(forecast.retailer), field="retailer")
        seen.add(forecast.retailer)
    session.execute(delete(ForecastRow).where(ForecastRow.date == date))
    if forecasts:
        rows = [dict(forecast, date=date, source=source) for forecast in forecasts]
        # Rows with nulls in different columns would otherwise each get a statement of their own.
        session.execute(insert(ForecastRow).execution_options(render_nulls=True), rows)


def upsert_forecasts(session: Session, forecasts: Sequence[DatedForecast], source: Source = "supplied") -> Upserted:
    """Add or replace these forecasts, and return the counts.

    Other forecasts stay, except that the sample's are deleted on a day that gets a real retailer's order. Raises
    `InputError` for an unknown retailer, or one that is repeated on a day.
    """
    if repeated := first_repeat(forecasts, lambda forecast: (forecast.date, forecast.retailer)):
        raise InputError(
            f"is a duplicate on {repeated.date}", record=forecast_name(repeated.retailer), field="retailer"
        )
    is_sample = dict(session.execute(select(RetailerRow.id, RetailerRow.is_sample)).all())
    if unknown := next((forecast.retailer for forecast in forecasts if forecast.retailer not in is_sample), None):
        raise InputError("is not one of the stored retailers", record=forecast_name(unknown), field="retailer")

    days = {forecast.date for forecast in forecasts}
    own_days = {forecast.date for forecast in forecasts if not is_sample[forecast.retailer]}
    sample_days = session.scalars(select(ForecastRow.date).filter_by(source="sample").distinct())
    session.execute(
        delete(ForecastRow).filter_by(source="sample").where(ForecastRow.date.in_(own_days & {*sample_days}))
    )
    columns = ForecastRow.date, ForecastRow.retailer, *_order_values(ForecastRow), ForecastRow.source
    in_span = ForecastRow.date.between(min(days, default=dt.date.max), max(days, default=dt.date.min))
    stored = {(date, retailer): values for date, retailer, *values in session.execute(select(*columns).where(in_span))}
    differing = [
        forecast
        for forecast in forecasts
        if stored.get((forecast.date, forecast.retailer)) != [*_order_values(forecast), source]
    ]
    replace_rows(session, ForecastRow, [dict(forecast, source=source) for forecast in differing])
    changed = sum((forecast.date, forecast.retailer) in stored for forecast in differing)
    return Upserted(added=len(differing) - changed, changed=changed, unchanged=len(forecasts) - len(differing))


def demand_on(session: Session, date: dt.date) -> DayDemand | None:
    """Return the sums of the active retailers' orders, carried ones included, or None if nothing is ordered."""
    part = order_parts().c
    sample_retailers = func.count(case((RetailerRow.is_sample, part.retailer)).distinct())
    query = (
        select(func.count(part.retailer.distinct()), func.sum(part.delivery), func.sum(part.pickup), sample_retailers)
        .join(RetailerRow, RetailerRow.id == part.retailer)
        .where(part.date == date, RetailerRow.active, part.delivery + part.pickup > 0)
    )
    demand = DayDemand(date, *session.execute(query).one())
    return demand if demand.retailers else None


def demand_by_day(session: Session, first: dt.date, limit: int, *, earlier: bool = False) -> list[DayDemand]:
    """Return the nearest `limit` days that have an order, from `first` on or, if `earlier`, before it."""
    demands = (demand_on(session, date) for date in _dates_with_rows(session, first, earlier))
    return list(islice(filter(None, demands), limit))


def _dates_with_rows(session: Session, first: dt.date, earlier: bool) -> Iterator[dt.date]:
    """Yield the dates that have forecasts or backorders, from `first` on or, if `earlier`, back from the day before.

    Each date costs one index lookup in each table, whereas GROUP BY would read every order.
    """
    day = dt.timedelta(days=1)
    while True:
        nearest = [
            select(func.max(date)).where(date < first) if earlier else select(func.min(date)).where(date >= first)
            for date in (ForecastRow.date, CarriedRow.date)
        ]
        if not (found := [date for query in nearest if (date := session.scalar(query))]):
            return
        yield (date := max(found) if earlier else min(found))
        first = date if earlier else date + day
