"""What webhooks say about bookings. A field may be added, but none renamed or removed."""

from pydantic import BaseModel, Field

from app.data.transfers.schemas import Booking
from app.runs.planning.messages import EventLinks


class TransferEventData(BaseModel):
    transfer: Booking = Field(description="The booking as it now stands.")
    warnings: list[str] = Field(description="What the change leaves short: an approved plan, or another booking.")
    is_sample: bool
    unit: str
    links: EventLinks
