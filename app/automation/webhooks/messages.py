"""The payloads that webhook receivers get. A field may be added, but none renamed or removed."""

import datetime as dt
from typing import Any, Literal

from pydantic import BaseModel, Field

from app.core.outbox.models import DeliveryRow, TestEvent, TransferEvent
from app.dispatch.deliveries.messages import ClosingEventData, DeliveriesEventData
from app.dispatch.transfers.messages import TransferEventData
from app.runs.planning.messages import ApprovalEventData, RunEventData, WeekEventData


class _Event(BaseModel):
    type: str
    timestamp: dt.datetime = Field(description="When the event happened. It is the same on every attempt.")
    data: Any


class RunEvent(_Event):
    type: Literal["run.succeeded", "run.failed", "run.cancelled"]
    data: RunEventData


class ApprovalEvent(_Event):
    type: Literal["plan.approved", "approval.withdrawn"]
    data: ApprovalEventData


class DeliveriesEvent(_Event):
    type: Literal["deliveries.recorded"]
    data: DeliveriesEventData


class ClosingEvent(_Event):
    type: Literal["day.closed"]
    data: ClosingEventData


class WeekEvent(_Event):
    type: Literal["week.planned", "week.failed"]
    data: WeekEventData


class BookingEvent(_Event):
    type: TransferEvent
    data: TransferEventData


class OtherEvent(_Event):
    type: Literal["schedule.failed", TestEvent]
    data: dict[str, Any]


def payload_of(delivery: DeliveryRow, public_url: str | None) -> dict[str, Any]:
    """Return the JSON body of a delivery, with `public_url` put before its links.

    Links are stored as paths, because the transaction that makes an event does not know the configuration.
    """
    data = delivery.data
    if "links" in data:
        data = data | {"links": {name: (public_url or "") + path for name, path in data["links"].items()}}
    return _Event(type=delivery.event, timestamp=delivery.created_at, data=data).model_dump(mode="json")
