"""The audit entry and the webhook event of each change to a booking."""

from collections.abc import Sequence

from sqlalchemy.orm import Session

from app.core.audit.service import record
from app.core.outbox.models import TransferEvent
from app.core.outbox.service import is_wanted, publish
from app.data.settings.service import get_settings
from app.data.transfers.models import TransferRow
from app.data.transfers.service import bookings_of
from app.dispatch.transfers.messages import TransferEventData
from app.runs.planning.messages import EventLinks

_ACTIONS: dict[TransferEvent, str] = {
    "transfer.booked": "book transfer",
    "transfer.changed": "change arrival",
    "transfer.arrived": "record arrival",
    "transfer.cancelled": "cancel transfer",
}


def announce(
    session: Session, event: TransferEvent, row: TransferRow, actor: str, detail: str, warnings: Sequence[str] = ()
) -> None:
    record(session, actor, _ACTIONS[event], row.title, detail)
    if is_wanted(session, event):
        settings = get_settings(session)
        data = TransferEventData(
            transfer=bookings_of(session, [row])[0],
            warnings=list(warnings),
            is_sample=row.is_sample,
            unit=settings.unit,
            links=EventLinks(api=f"/api/v1/transfers/{row.id}", page=f"/transfers/{row.id}"),
        )
        publish(session, event, data)
