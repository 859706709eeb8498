"""The audit entry and the webhook event of each change to a booking."""

from collections.abc import Sequence
from typing import Literal

from sqlalchemy.orm import Session

from app.core.audit.service import record
from app.data.transfers.models import TransferRow

TransferEvent = Literal["transfer.booked", "transfer.changed", "transfer.arrived", "transfer.cancelled"]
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
