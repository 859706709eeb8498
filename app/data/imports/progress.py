"""Which kinds of data a user has stored so far, and which a first plan still needs."""

import datetime as dt
from dataclasses import dataclass

from sqlalchemy import Select, exists, func, select
from sqlalchemy.orm import Session

from app.core.skip_scan import distinct_values
from app.data.calendar.models import HAS_RETAILERS, EventRow
from app.data.deliveries.models import StopRow
from app.data.history.models import HistoryRow
from app.data.lanes.models import LaneRow, SupplierRow
from app.data.network.models import HubRow, RetailerRow, TruckRow
from app.data.orders.backlog import HAS_QUANTITY
from app.data.orders.models import OrderRow
from app.data.products.models import ProductRow
from app.data.roads.models import MatrixRow
from app.data.settings.service import get_settings, is_set
from app.data.spreadsheets.reading import Kind
from app.data.stock.models import ProductEntry, StockCount

NEEDED: tuple[Kind, ...] = ("hubs", "retailers", "trucks", "orders")
_TYPABLE: tuple[Kind, ...] = ("hubs", "trucks")
_OWN_ORDERS = OrderRow.source != "sample", HAS_QUANTITY


@dataclass(frozen=True)
class Progress:
    stored: dict[Kind, int]
    """How much of each kind is stored, without the sample.

    It counts records of master data, days of dated tables and sites of matrices.
    """
    day: dt.date | None
    """The next day with orders from today on, or the earliest such day if all have passed."""
    has_stops: bool
    """Whether a plan has been approved, so that there can be deliveries."""
    has_unit: bool
    """Whether the firm's unit has been set."""

    @property
    def lacking(self) -> list[Kind]:
        """Which of hubs and trucks are lacking, once there are retailers to plan for. A few are quickly typed in."""
        return [kind for kind in _TYPABLE if self.stored["retailers"] and not self.stored[kind]]

    @property
    def missing(self) -> Kind | None:
        """The first kind that a plan still needs. A history can stand in for orders."""
        lacking = (kind for kind in NEEDED if not self.stored[kind])
        return next((kind for kind in lacking if kind != "orders" or not self.stored["history"]), None)


def read_progress(session: Session) -> Progress:
    days = distinct_values(session, OrderRow.date, *_OWN_ORDERS)
    queries: dict[Kind, Select[int]] = {
        "hubs": select(func.count()).where(~HubRow.is_sample),
        "retailers": select(func.count()).where(~RetailerRow.is_sample),
        "trucks": select(func.count()).where(~TruckRow.is_sample),
        "products": select(func.count()).select_from(ProductRow),
        "suppliers": select(func.count()).where(~SupplierRow.is_sample),
        "lanes": select(func.count()).where(~LaneRow.is_sample),
        "safety_stocks": select(func.count()).where(
            ~HubRow.is_sample, HubRow.safety_stock.is_not(None) | HubRow.safety_stocks.is_not(None)
        ),
        "events": select(func.count()).select_from(EventRow).where(HAS_RETAILERS),
        "distances": select(func.count()).where(MatrixRow.measure == "distance_km"),
        "durations": select(func.count()).where(MatrixRow.measure == "duration_minutes"),
    }
    stored = {kind: session.execute(query).scalar_one() for kind, query in queries.items()}
    stored["orders"] = len(days)
    stored["history"] = len(distinct_values(session, HistoryRow.date))
    counted = distinct_values(session, StockCount.date, StockCount.source != "sample")
    stored["stock"] = len({*counted, *distinct_values(session, ProductEntry.date)})
    today = get_settings(session).today()
    day = next((day for day in days if day >= today), days[0] if days else None)
    return Progress(stored, day, has_stops(session), has_unit=is_set(session, "unit"))


def first_day_with_orders(session: Session, first: dt.date) -> dt.date | None:
    return session.scalar(select(func.min(OrderRow.date)).where(OrderRow.date >= first, *_OWN_ORDERS))


def has_stops(session: Session) -> bool:
    return bool(session.scalar(select(exists().select_from(StopRow))))
