from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response

from app.automation.webhooks import service
from app.automation.webhooks.messages import (
    ApprovalEvent,
    BookingEvent,
    ClosingEvent,
    DeliveriesEvent,
    OtherEvent,
    RunEvent,
    WeekEvent,
)
from app.automation.webhooks.schemas import Delivery, Webhook, WebhookChange, WebhookRequest, WebhookWithSecret
from app.core.outbox.models import DeliveryRow, DeliveryStatus
from app.core.paging import Page, Paging
from app.web.common.authorization import admin_only
from app.web.common.bodies import JsonBody
from app.web.common.dependencies import Db
from app.web.common.openapi import takes
from solvers import Id

router = APIRouter(prefix="/webhooks", tags=["Webhooks"], dependencies=[Depends(admin_only)])
_receiver = APIRouter()

EXAMPLES = {"Approvals": {"url": "https://erp.example.com/hubroute", "events": ["plan.approved", "approval.withdrawn"]}}
CHANGE_EXAMPLES = {"Disable it": {"enabled": False}}
NOT_CACHED = {"Cache-Control": "no-store"}


class DeliveryFilter(Paging):
    status: DeliveryStatus | None = None


@_receiver.post(
    "{$request.body#/url}",
    status_code=204,
    response_description="Any 2xx counts as delivered.",
    responses={410: {"description": "Disables the webhook."}, "default": {"description": "It is tried again."}},
)
def receive_event(
    event: RunEvent | ApprovalEvent | DeliveriesEvent | ClosingEvent | WeekEvent | BookingEvent | OtherEvent,
    webhook_id: Annotated[str, Header(description="The delivery's id, which is the same on every attempt.")],
    webhook_timestamp: Annotated[int, Header(description="The time of this attempt, in seconds since 1970.")],
    webhook_signature: Annotated[str, Header(description="The signature, as Standard Webhooks defines it.")],
) -> None:
    """Hubroute sends this request to the webhook's URL for each event."""


@router.post("", status_code=201, openapi_extra=takes(WebhookRequest, EXAMPLES), callbacks=_receiver.routes)
def create_webhook(request: Request, response: Response, body: JsonBody, database: Db) -> WebhookWithSecret:
    """Adds a webhook. Keep the `secret`, which is shown only here. All webhook routes need the admin role."""
    new = WebhookRequest.parse(body, "webhook")
    with database.writing() as session:
        webhook = service.create_webhook(session, new, allow_private=request.app.state.config.allow_private_webhooks)
        response.headers.update(NOT_CACHED | {"Location": request.url_for("get_webhook", id=webhook.id).path})
        return WebhookWithSecret.of(webhook)


@router.get("")
def list_webhooks(paging: Annotated[Paging, Query()], database: Db) -> Page[Webhook]:
    """Returns the webhooks, oldest first."""
    with database.reading() as session:
        rows, total = service.list_webhooks(session, paging)
        return Page(items=[Webhook.of(row) for row in rows], total=total)


@router.get("/{id}")
def get_webhook(id: Id, database: Db) -> Webhook:
    with database.reading() as session:
        return Webhook.of(service.get_webhook(session, id))


@router.patch("/{id}", openapi_extra=takes(WebhookChange, CHANGE_EXAMPLES))
def change_webhook(request: Request, id: Id, body: JsonBody, database: Db) -> Webhook:
    """Changes only the fields that are sent. If the URL changes, pending deliveries go to the new one."""
    change, allowed = WebhookChange.parse(body, "webhook"), request.app.state.config.allow_private_webhooks
    with database.writing() as session:
        return Webhook.of(service.change_webhook(session, id, change, allow_private=allowed))


@router.delete("/{id}", status_code=204)
def delete_webhook(id: Id, database: Db) -> None:
    """Deletes the webhook with all its deliveries, pending ones included."""
    with database.writing() as session:
        service.delete_webhook(session, id)


@router.post("/{id}/secret")
def rotate_webhook_secret(response: Response, id: Id, database: Db) -> WebhookWithSecret:
    """Makes a new secret. For 24 hours, messages are signed with the old one too."""
    response.headers.update(NOT_CACHED)
    with database.writing() as session:
        return WebhookWithSecret.of(service.rotate_secret(session, id))


@router.post("/{id}/test", status_code=202)
def test_webhook(request: Request, response: Response, id: Id, database: Db) -> Delivery:
    """Queues a `webhook.test` event, which is tried once. Poll the address in `Location` for the result."""
    with database.writing() as session:
        return _queued(request, response, service.queue_test(session, id))


@router.get("/{id}/deliveries")
def list_deliveries(
    request: Request, id: Id, query: Annotated[DeliveryFilter, Query()], database: Db
) -> Page[Delivery]:
    """Returns the webhook's deliveries with their attempts, newest first."""
    with database.reading() as session:
        rows, total = service.list_deliveries(session, id, query, query.status)
        return Page(items=[described(request, row) for row in rows], total=total)


@router.get("/{id}/deliveries/{delivery}")
def get_delivery(request: Request, id: Id, delivery: Id, database: Db) -> Delivery:
    with database.reading() as session:
        return described(request, service.get_delivery(session, id, delivery))


@router.post("/{id}/deliveries/{delivery}/resend", status_code=202)
def resend_delivery(request: Request, response: Response, id: Id, delivery: Id, database: Db) -> Delivery:
    """Queues the delivery to be sent again now, with the same `webhook-id`."""
    with database.writing() as session:
        return _queued(request, response, service.send_again(session, id, delivery))


def described(request: Request, delivery: DeliveryRow) -> Delivery:
    return Delivery.of(delivery, request.app.state.config.public_url)


def _queued(request: Request, response: Response, delivery: DeliveryRow) -> Delivery:
    response.headers["Location"] = request.url_for("get_delivery", id=delivery.webhook_id, delivery=delivery.id).path
    return described(request, delivery)
