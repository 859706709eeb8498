"""Removing the sample, with its approvals and bookings. A user's own data, settings and plans stay."""

from sqlalchemy import ColumnElement, delete, exists, select, update
from sqlalchemy.orm import Session

from app.data.backorders.models import CarryOverRow
from app.data.history.models import HistoryRow
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.data.orders.matching import match_orders
from app.data.orders.models import CarriedRow, OrderRow
from app.data.orders.storing import delete_orders
from app.data.plans.models import PlanRow, RunRow
from app.data.sample.service import TABLES, sample_ids
from app.data.settings.models import SampleSetting
from app.data.stock.models import ProductEntry, StockCount, Supply
from app.data.transfers.models import TransferRow
from app.dispatch.approvals.service import withdraw_sample_approvals


def remove_sample(session: Session) -> int:
    """Remove the sample, and return how many of its records stay because a user edited or built on them.

    The records that stay become the user's own.
    """
    withdraw_sample_approvals(session)
    _remove_carried_orders(session)
    delete_orders(session, OrderRow.source == "sample")
    _remove_bookings(session)
    session.execute(delete(SampleSetting))
    session.execute(delete(Supply).where(Supply.source == "sample"))
    on_sample_count = (StockCount.hub == Supply.hub) & (StockCount.date == Supply.date)
    session.execute(delete(Supply).where(exists().where(on_sample_count, StockCount.source == "sample")))
    session.execute(delete(StockCount).where(StockCount.source == "sample"))
    uses: dict[type[MasterRow], list[ColumnElement[bool]]] = {
        RetailerRow: [OrderRow.retailer == RetailerRow.id, HistoryRow.retailer == RetailerRow.id],
        HubRow: [
            StockCount.hub == HubRow.id,
            Supply.hub == HubRow.id,
            ProductEntry.hub == HubRow.id,
            TruckRow.hub == HubRow.id,
            (LaneRow.origin == HubRow.id) | (LaneRow.to == HubRow.id),
            (TransferRow.origin == HubRow.id) | (TransferRow.to == HubRow.id),
        ],
        SupplierRow: [LaneRow.supplier == SupplierRow.id],
    }
    kept = 0
    for table in TABLES:
        unused = [~exists().where(use) for use in uses.get(table, [])]
        session.execute(delete(table).where(table.is_sample, ~table.is_edited, *unused))
        kept += len(sample_ids(session, table))
        session.execute(update(table).where(table.is_sample).values(is_sample=False, is_edited=False))
    return kept


def _remove_bookings(session: Session) -> None:
    """Delete what is booked on the sample's lanes. What moves the stock of a user's own hub stays, as their own."""
    own_hub = exists().where(~HubRow.is_sample, (TransferRow.origin == HubRow.id) | (TransferRow.to == HubRow.id))
    session.execute(delete(TransferRow).where(TransferRow.is_sample, ~own_hub))
    session.execute(update(TransferRow).where(TransferRow.is_sample).values(is_sample=False))


def _remove_carried_orders(session: Session) -> None:
    """Delete the sample's backorders and carry-overs.

    That includes the backorders of a sample retailer that stays, which would otherwise become real orders.
    """
    retailers = select(RetailerRow.id).where(RetailerRow.is_sample)
    of_sample = CarriedRow.order_id.in_(select(OrderRow.id).where(OrderRow.retailer.in_(retailers)))
    dates = set(session.scalars(select(CarriedRow.from_date).where(of_sample)))
    session.execute(delete(CarriedRow).where(of_sample))
    match_orders(session, dates)
    plans = select(PlanRow.id).join(RunRow).where(RunRow.is_sample)
    has_orders = exists().where(CarriedRow.from_date == CarryOverRow.date, CarriedRow.cluster == CarryOverRow.cluster)
    session.execute(delete(CarryOverRow).where(CarryOverRow.plan_id.in_(plans), ~has_orders))
