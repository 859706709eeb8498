"""Loading a sample. It never changes a user's own records, forecasts, counts, settings or plans."""

import datetime as dt
from collections.abc import Mapping
from itertools import count

from sqlalchemy import delete, exists, func, select
from sqlalchemy.orm import Session

from app.core.dates import dates_from
from app.core.errors import ConflictError
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.master_data.service import as_columns
from app.data.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.data.orders.day_totals import replace_forecasts
from app.data.orders.models import CarriedRow, OrderRow
from app.data.sample.city import CITY
from app.data.sample.definition import Sample
from app.data.sample.pineapples import PINEAPPLES
from app.data.settings.models import SampleSetting
from app.data.settings.service import get_settings
from app.data.stock.models import StockCount, Supply
from app.data.stock.service import Entries, entries_on

DAYS = 14
TABLES = (LaneRow, SupplierRow, TruckRow, RetailerRow, HubRow)
"""Each stands before those that it refers to."""
_IDS = ("id", "hub", "origin", "supplier", "to")
SAMPLES = {sample.name: sample for sample in (PINEAPPLES, CITY)}


def loaded_sample(session: Session) -> Sample | None:
    """Return the sample of which any record is stored, or None. No two samples share a code."""
    code = next((code for table in TABLES for code in sample_ids(session, table)), None)
    return None if code is None else next((each for each in SAMPLES.values() if code in each.codes), PINEAPPLES)


def last_day(session: Session) -> dt.date | None:
    return session.scalar(select(func.max(OrderRow.date)).where(OrderRow.source == "sample"))


def load_sample(session: Session, first_day: dt.date | None = None, sample: Sample | None = None) -> None:
    """Add the sample if it is absent, and fill the next `DAYS` days that have no forecast, from today on.

    `sample` defaults to the loaded one, or else the pineapples. Raises `ConflictError` if another one is loaded.
    """
    loaded = loaded_sample(session)
    sample = sample or loaded or PINEAPPLES
    if loaded is None:
        _add_network(session, sample)
    elif loaded is not sample:
        raise ConflictError("Another sample is loaded. Remove it first.")
    first_day = first_day or get_settings(session).today()
    own = select(OrderRow.date).where(OrderRow.date >= first_day, OrderRow.source != "sample").distinct()
    owed = (
        select(CarriedRow.to_date)
        .join(OrderRow)
        .join(RetailerRow)
        .where(CarriedRow.to_date >= first_day, ~RetailerRow.is_sample)
    )
    own_days = set(session.scalars(own.union(owed)))
    days = dates_from(first_day, DAYS + len(own_days))
    days = [day for day in days if day not in own_days][:DAYS]
    if not sample_ids(session, LaneRow):
        # Nothing can be ordered, so the hubs are refilled each morning. Earlier releases stored the pineapples so too.
        for day in days:
            _store_stock(session, StockCount, day, sample.day(day).stock)
    elif not _has_orders(session, days[0]):
        _store_stock(session, StockCount, days[0], sample.day(days[0]).stock)
        for day, share in zip(days[1:], sample.supplied_shares, strict=False):
            _store_stock(
                session, Supply, day, {hub: round(need * share) for hub, need in sample.day(day).needs.items()}
            )
    for day in days:
        _store_orders(session, sample, day)


def sample_ids(session: Session, table: type[MasterRow]) -> dict[str, str]:
    """Return the stored id of each sample record, keyed by its code, such as "H1"."""
    return {id.partition("-")[2]: id for id in session.scalars(select(table.id).where(table.is_sample))}


def _free_prefix(session: Session) -> str:
    """Return an unused prefix for the sample's ids. Records kept from an earlier sample still hold its prefix."""
    ids = (id for table in TABLES for id in session.scalars(select(table.id).where(table.id.startswith("sample"))))
    used = {id.partition("-")[0] for id in ids}
    return next(prefix for number in count(1) if (prefix := f"sample{number if number > 1 else ''}") not in used)


def _add_network(session: Session, sample: Sample) -> None:
    prefix = _free_prefix(session)
    for table, records in zip(reversed(TABLES), sample.records, strict=True):
        for columns in map(as_columns, records):
            ids = {field: f"{prefix}-{columns[field]}" for field in _IDS if columns.get(field)}
            session.add(table(**columns | ids, is_sample=True))
        session.flush()
    session.execute(delete(SampleSetting))
    session.add_all(SampleSetting(name=name, value=value) for name, value in sample.settings.items())


def _has_orders(session: Session, day: dt.date) -> bool:
    return bool(session.scalar(select(exists().where(OrderRow.date == day))))


def _store_orders(session: Session, sample: Sample, day: dt.date) -> None:
    # Keep a day that already has forecasts, as a user may have edited them.
    if not _has_orders(session, day):
        orders, ids = sample.day(day).orders, sample_ids(session, RetailerRow)
        forecasts = [order.replace(retailer=ids[order.retailer]) for order in orders if order.retailer in ids]
        replace_forecasts(session, day, forecasts, source="sample")


def _store_stock(session: Session, table: Entries, day: dt.date, quantities: Mapping[str, float]) -> None:
    """Give each of the sample's hubs its count or supply for the day, unless it has one."""
    entered = entries_on(session, table, day)
    for code, id in sample_ids(session, HubRow).items():
        if id not in entered:
            session.add(table(hub=id, date=day, quantity=quantities[code], source="sample"))
