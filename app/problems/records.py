"""Converting stored rows to the solvers' records, both for a new problem and for the check of a stored plan."""

from collections.abc import Iterable
from typing import Any

from sqlalchemy.orm import Session

from app.data.master_data.service import as_fields
from app.data.network.models import HubRow, RetailerRow, TruckRow
from app.data.orders.orders import Order, orders_on
from app.data.orders.schemas import ORDER_FIELDS
from app.data.plans.models import RunRow
from app.data.settings.schemas import Settings
from app.data.settings.service import get_settings
from solvers import Hub, Problem, Retailer, Rules, Truck, quoted, tidy

LONGEST_SERVICE_MINUTES = 60_000


def rules_of(settings: Settings) -> dict[str, Any]:
    return {field: getattr(settings, field) for field in Rules.model_fields}


def hub_of(row: HubRow, stock: float | None) -> Hub:
    return Hub.parse(as_fields(row, Hub) | {"stock": stock})


def retailer_of(row: RetailerRow, order: Order | Retailer, settings: Settings, priority: int = 0) -> Retailer:
    """Return the retailer with its `order`, and with the service time that the settings give such an order."""
    fields = as_fields(row, Retailer) | {field: getattr(order, field) for field in ORDER_FIELDS}
    fields["ready"] = order.ready or row.ready
    fields["service_minutes"] = service_minutes(row, order.delivery + order.pickup, settings)
    return Retailer.parse(fields | {"priority": priority or None}, f"retailer {quoted(row.id)}")


def retailers_as_planned(
    session: Session, run: RunRow, frozen: Problem, rows: Iterable[RetailerRow]
) -> tuple[Retailer, ...]:
    """Return the retailers as they are stored now, each with the quantities and sizes of the run's `frozen` problem."""
    assert run.date is not None
    planned = {shop.id: shop for shop in frozen.retailers}
    ready = {id: order.ready for id, order in orders_on(session, run.date).items()}
    settings = get_settings(session)
    return tuple(
        retailer_of(row, planned[row.id].model_copy(update={"ready": ready.get(row.id)}), settings) for row in rows
    )


def service_minutes(row: RetailerRow, handled: float, settings: Settings) -> float:
    """Return the length of a stop that delivers and collects `handled` units in all."""
    minutes = row.service_minutes or settings.default_service_minutes
    if settings.service_minutes_per_unit:
        minutes = tidy(minutes + settings.service_minutes_per_unit * handled)
    return min(minutes, LONGEST_SERVICE_MINUTES)


def truck_of(row: TruckRow, count: int) -> Truck:
    return Truck.parse(as_fields(row, Truck) | {"count": count})
