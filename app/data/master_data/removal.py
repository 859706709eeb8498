"""What else is lost when a record is deleted, so that a user can be told first."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy import func, select
from sqlalchemy.orm import InstrumentedAttribute, Session

from app.data.absences.models import AbsenceRow
from app.data.calendar.models import EventRetailerRow
from app.data.history.models import HistoryRow
from app.data.lanes.models import SupplierRow
from app.data.lanes.service import lane_ends, lanes_at
from app.data.master_data.product_uses import hubs_keeping, sole_suppliers_of, suppliers_of, use_of
from app.data.network.models import HubRow, MasterRow, RetailerRow, TruckRow
from app.data.orders.models import OrderRow
from app.data.products.models import ProductRow
from app.data.roads.models import MatrixSite
from app.data.stock.models import ProductEntry, Shipment, StockCount, StockMovement, Supply

_DEPENDENTS: dict[type[MasterRow], dict[str, InstrumentedAttribute[Any]]] = {
    HubRow: {
        "counts": StockCount.hub,
        "items": ProductEntry.hub,
        "supplies": Supply.hub,
        "shipments": Shipment.hub,
        "transfers": StockMovement.hub,
        "matrix": MatrixSite.hub,
    },
    RetailerRow: {
        "orders": OrderRow.retailer,
        "history": HistoryRow.retailer,
        "events": EventRetailerRow.retailer,
        "matrix": MatrixSite.retailer,
    },
    TruckRow: {"absences": AbsenceRow.truck},
}


@dataclass(frozen=True)
class Removal:
    losses: dict[str, int]
    """How many dependent rows of each kind would be deleted. Kinds without any are left out."""
    trucks: list[TruckRow]
    """The trucks that start at the hub. It cannot be deleted while there are any."""
    use: str | None
    """A record that names the product, and so keeps it from being deleted."""
    suppliers: list[SupplierRow]
    """The suppliers that supply only the product. It cannot be deleted while there are any."""
    lanes: list[str]
    """The names of the lanes that would be deleted with the hub or supplier."""

    @property
    def is_possible(self) -> bool:
        return not (self.trucks or self.use or self.suppliers)


def removal_of(session: Session, row: MasterRow) -> Removal:
    counts = {
        name: session.execute(select(func.count()).where(column == row.id)).scalar_one()
        for name, column in _DEPENDENTS.get(type(row), {}).items()
    }
    trucks = session.scalars(select(TruckRow).filter_by(hub=row.id)).all() if isinstance(row, HubRow) else []
    use, suppliers, lanes = None, [], []
    if isinstance(row, ProductRow):
        use, suppliers = use_of(session, row.id), sole_suppliers_of(session, row.id)
        counts |= {"listings": len(suppliers_of(session, row.id)), "safety": len(hubs_keeping(session, row.id))}
    if isinstance(row, HubRow | SupplierRow):
        ends = lane_ends(session)
        lanes = [lane.name or f"{ends[lane.id]}, by {lane.mode}" for lane in lanes_at(session, row)]
    return Removal({name: count for name, count in counts.items() if count}, list(trucks), use, suppliers, lanes)
