import datetime as dt
from typing import Annotated, Any, Self, get_args

from pydantic import AfterValidator, BaseModel, Field

from app.automation.webhooks.messages import payload_of
from app.automation.webhooks.targets import without_password
from app.core.outbox.models import DeliveryRow, DeliveryStatus, EventType, PlanningEvent, TestEvent, WebhookRow
from solvers import Id, Record

EVENT_TYPES: tuple[EventType, ...] = get_args(EventType)


def _each_once(events: list[EventType]) -> list[EventType]:
    return [event for event in EVENT_TYPES if event in events]


Url = Annotated[str, Field(strict=True, max_length=2000), AfterValidator(str.strip)]
Events = Annotated[list[EventType], Field(min_length=1, max_length=100), AfterValidator(_each_once)]
Switch = Annotated[bool, Field(strict=True)]


class WebhookRequest(Record):
    url: Url = Field(description="An http or https URL. `user:password@` in it is sent as basic authentication.")
    name: Id | None = Field(None, description="If absent, the URL's host.")
    events: Events = Field(
        list(get_args(PlanningEvent)),
        description="The events to send. If absent, those of runs, approvals and schedules.",
    )
    enabled: Switch = True


class WebhookChange(Record):
    """The fields of a webhook to change. A field that is absent stays as it is."""

    url: Url | None = None
    name: Id | None = None
    events: Events | None = None
    enabled: Switch | None = Field(None, description="Disabling cancels the pending deliveries.")


class Webhook(BaseModel):
    id: str
    name: str
    url: str = Field(description="The receiver's URL, with `***` in place of any password.")
    events: list[EventType]
    enabled: bool
    gone_at: dt.datetime | None = Field(description="When the receiver disabled the webhook by answering 410.")
    created_at: dt.datetime

    @classmethod
    def of(cls, row: WebhookRow) -> Self:
        fields = {name: getattr(row, name) for name in cls.model_fields}
        return cls(**fields | {"url": without_password(row.url)})


class WebhookWithSecret(Webhook):
    secret: str = Field(description="The key for verifying signatures. It is not shown again.")


class Attempt(BaseModel):
    at: dt.datetime
    seconds: float
    http_status: int | None = Field(default=None, description="The receiver's status, or null if none came.")
    error: str | None = Field(default=None, description="Why the attempt failed, or null if it succeeded.")
    answer: str | None = Field(default=None, description="The start of the response's body, if its status was not 2xx.")


class Delivery(BaseModel):
    id: str = Field(description="The `webhook-id` header of every attempt.")
    event: EventType | TestEvent
    status: DeliveryStatus
    created_at: dt.datetime
    next_attempt_at: dt.datetime | None
    attempts: list[Attempt] = Field(description="Oldest first.")
    payload: dict[str, Any]

    @classmethod
    def of(cls, row: DeliveryRow, public_url: str | None) -> Self:
        fields = {name: getattr(row, name) for name in cls.model_fields if name != "payload"}
        return cls(**fields, payload=payload_of(row, public_url))
