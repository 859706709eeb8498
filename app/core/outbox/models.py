import datetime as dt
from typing import Any, Literal
from uuid import uuid4

from sqlalchemy import ForeignKey, Index, String
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.core.columns import Base, Json
from app.core.dates import now

PlanningEvent = Literal[
    "run.succeeded", "run.failed", "run.cancelled", "plan.approved", "approval.withdrawn", "schedule.failed"
]
TransferEvent = Literal["transfer.booked", "transfer.changed", "transfer.arrived", "transfer.cancelled"]
EventType = Literal[PlanningEvent, "deliveries.recorded", "day.closed", "week.planned", "week.failed", TransferEvent]
TestEvent = Literal["webhook.test"]
TEST_EVENT: TestEvent = "webhook.test"
DeliveryStatus = Literal["pending", "delivered", "failed", "cancelled"]


class WebhookRow(Base):
    """A webhook, which is a URL that receives events. Its secrets are not hashed, because signing needs them."""

    __tablename__ = "webhooks"

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: uuid4().hex)
    name: Mapped[str]
    url: Mapped[str]
    events: Mapped[list[EventType]] = mapped_column(Json)
    enabled: Mapped[bool]
    gone_at: Mapped[dt.datetime | None]
    """When the receiver disabled it by answering 410."""
    secret: Mapped[str]
    old_secret: Mapped[str | None]
    old_secret_until: Mapped[dt.datetime | None]
    paused_until: Mapped[dt.datetime | None]
    """Nothing is sent before this time, because the receiver sent `Retry-After` or was overloaded."""
    leased_until: Mapped[dt.datetime | None]
    """When the lease of the dispatcher that is sending to it ends. The value also tells one lease from the next."""
    created_at: Mapped[dt.datetime] = mapped_column(default=now)

    @property
    def secrets(self) -> list[str]:
        """The secrets that sign a message now: the current one, and the old one for a while after a rotation."""
        if self.old_secret and self.old_secret_until and self.old_secret_until > now():
            return [self.secret, self.old_secret]
        return [self.secret]


class DeliveryRow(Base):
    """One event for one webhook. The row is the outbox entry while it is pending, and the log entry afterwards."""

    __tablename__ = "webhook_deliveries"
    __table_args__ = (Index(None, "webhook_id", "created_at"),)

    id: Mapped[str] = mapped_column(primary_key=True, default=lambda: f"msg_{uuid4().hex}")
    webhook_id: Mapped[str] = mapped_column(ForeignKey(WebhookRow.id, ondelete="CASCADE"))
    event: Mapped[EventType | TestEvent] = mapped_column(String)
    data: Mapped[dict[str, Any]] = mapped_column(Json)
    status: Mapped[DeliveryStatus] = mapped_column(default="pending")
    due_at: Mapped[dt.datetime | None] = mapped_column(index=True)
    """When the next attempt is due. It is set only while the delivery is pending."""
    failures: Mapped[int] = mapped_column(default=0)
    """How many retries have been scheduled, which is the index of the next wait in the retry schedule."""
    attempts: Mapped[list[dict[str, Any]]] = mapped_column(Json, default=list)
    """The fields of each `Attempt` as JSON, oldest first."""
    created_at: Mapped[dt.datetime]

    webhook: Mapped[WebhookRow] = relationship()

    @property
    def next_attempt_at(self) -> dt.datetime | None:
        return self.due_at and max(self.due_at, self.webhook.paused_until or self.due_at)
