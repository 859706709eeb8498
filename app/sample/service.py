"""Loading and removing the sample. Neither changes a user's own records, forecasts, counts, settings or plans."""

import datetime as dt
from itertools import count

from sqlalchemy import ColumnElement, delete, exists, func, select, update
from sqlalchemy.orm import Session

from app.approvals.service import withdraw_sample_approvals
from app.carrying.models import CarriedRow, CarryOverRow
from app.dates import dates_from
from app.demand.models import ForecastRow
from app.demand.schemas import Forecast
from app.demand.service import replace_forecasts
from app.forecasting.models import HistoryRow
from app.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.network.schemas import HubRecord, RetailerRecord, TruckRecord
from app.network.service import as_columns
from app.planning.models import PlanRow, RunRow
from app.sample import data
from app.settings.service import get_settings
from app.stock.models import StockCount, Supply

DAYS = 14
TABLES = (TruckRow, RetailerRow, HubRow)


def is_loaded(session: Session) -> bool:
    return any(_sample_ids(session, table) for table in TABLES)


def last_day(session: Session) -> dt.date | None:
    return session.scalar(select(func.max(ForecastRow.date)).where(ForecastRow.source == "sample"))


def load_sample(session: Session, first_day: dt.date | None = None) -> None:
    """Add the sample if it is absent, and fill the next `DAYS` days that have no forecast, from today on."""
    if not is_loaded(session):
        _add_network(session)
    first_day = first_day or get_settings(session).today()
    own = select(ForecastRow.date).where(ForecastRow.date >= first_day, ForecastRow.source != "sample").distinct()
    owed = select(CarriedRow.date).join(RetailerRow).where(CarriedRow.date >= first_day, ~RetailerRow.is_sample)
    taken = set(session.scalars(own.union(owed)))
    days = dates_from(first_day, DAYS + len(taken))
    for day in [day for day in days if day not in taken][:DAYS]:
        _fill_day(session, day)


def remove_sample(session: Session) -> int:
    """Remove the sample, and return how many of its records stay because a user edited or built on them.

    Those become the user's own.
    """
    withdraw_sample_approvals(session)
    _remove_carried_orders(session)
    session.execute(delete(ForecastRow).where(ForecastRow.source == "sample"))
    on_sample_count = (StockCount.hub == Supply.hub) & (StockCount.date == Supply.date)
    session.execute(delete(Supply).where(exists().where(on_sample_count, StockCount.source == "sample")))
    session.execute(delete(StockCount).where(StockCount.source == "sample"))
    uses: dict[type[MasterRow], list[ColumnElement[bool]]] = {
        RetailerRow: [ForecastRow.retailer == RetailerRow.id, HistoryRow.retailer == RetailerRow.id],
        HubRow: [StockCount.hub == HubRow.id, Supply.hub == HubRow.id, TruckRow.hub == HubRow.id],
    }
    kept = 0
    for table in TABLES:
        unused = [~exists().where(use) for use in uses.get(table, [])]
        session.execute(delete(table).where(table.is_sample, ~table.is_edited, *unused))
        kept += len(_sample_ids(session, table))
        session.execute(update(table).where(table.is_sample).values(is_sample=False, is_edited=False))
    return kept


def _remove_carried_orders(session: Session) -> None:
    """Even those of a record that stays, which would otherwise become real orders."""
    retailers = select(RetailerRow.id).where(RetailerRow.is_sample)
    session.execute(delete(CarriedRow).where(CarriedRow.retailer.in_(retailers)))
    plans = select(PlanRow.id).join(RunRow).where(RunRow.is_sample)
    has_orders = exists().where(CarriedRow.from_date == CarryOverRow.date, CarriedRow.cluster == CarryOverRow.cluster)
    session.execute(delete(CarryOverRow).where(CarryOverRow.plan_id.in_(plans), ~has_orders))


def _sample_ids(session: Session, table: type[MasterRow]) -> dict[str, str]:
    """The stored ids by the codes in `data`."""
    return {id.partition("-")[2]: id for id in session.scalars(select(table.id).where(table.is_sample))}


def _free_prefix(session: Session) -> str:
    """Records that a user kept from an earlier sample still hold its ids."""
    ids = (id for table in TABLES for id in session.scalars(select(table.id).where(table.id.startswith("sample"))))
    used = {id.partition("-")[0] for id in ids}
    return next(prefix for number in count(1) if (prefix := f"sample{number if number > 1 else ''}") not in used)


def _add_network(session: Session) -> None:
    prefix = _free_prefix(session)
    for code, (name, lat, lon, holding_cost) in data.HUB_TOWNS.items():
        hub = HubRecord(id=f"{prefix}-{code}", name=name, lat=lat, lon=lon, holding_cost=holding_cost)
        session.add(HubRow(**as_columns(hub), is_sample=True))
    for code, (name, lat, lon) in data.RETAILER_TOWNS.items():
        shop = RetailerRecord(id=f"{prefix}-{code}", name=name, lat=lat, lon=lon, service_minutes=data.SERVICE_MINUTES)
        session.add(RetailerRow(**as_columns(shop), is_sample=True))
    truck = TruckRecord.parse({"id": f"{prefix}-T", **data.TRUCK})
    session.add(TruckRow(**as_columns(truck), is_sample=True))
    session.flush()


def _fill_day(session: Session, day: dt.date) -> None:
    quantities = data.quantities_for(day)
    forecasts = [
        Forecast(retailer=id, delivery=quantities.delivery[code], pickup=quantities.pickup[code])
        for code, id in _sample_ids(session, RetailerRow).items()
    ]
    # A day that is there already may have been edited.
    if not session.scalar(select(exists().where(ForecastRow.date == day))):
        replace_forecasts(session, day, forecasts, source="sample")
    counted = set(session.scalars(select(StockCount.hub).where(StockCount.date == day)))
    for code, id in _sample_ids(session, HubRow).items():
        if id not in counted:
            session.add(StockCount(hub=id, date=day, quantity=quantities.stock[code], source="sample"))
