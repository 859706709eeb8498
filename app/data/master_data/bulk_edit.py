"""Giving many retailers the same values in one step: all are changed, or none."""

from typing import Annotated, Any

from pydantic import Field
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.audit.service import record
from app.core.errors import NotFoundError
from app.core.formats import counted
from app.core.upserts import Upserted
from app.core.value_text import value_text
from app.data.master_data.service import RETAILERS, as_fields, save_records
from app.data.network.models import RetailerRow
from app.data.network.schemas import RetailerRecord
from solvers import MAX_RETAILERS, Id, InputError, Record, quoted

BULK_FIELDS = ("service_minutes", "window", "windows", "requires", "ready", "cluster", "priority")


class BulkEdit(Record):
    """The same changes for several retailers."""

    ids: Annotated[tuple[Id, ...], Field(min_length=1, max_length=MAX_RETAILERS)]
    changes: dict[str, Any] = Field(
        description=f"New values for any of {', '.join(BULK_FIELDS)}. Null puts a field back to its default."
    )


def edit_retailers(session: Session, edit: BulkEdit, actor: str) -> Upserted:
    """Make the changes, add one entry to the audit trail if any retailer differs, and return the counts.

    Raises `InputError` for a value or a field that cannot be set, and `NotFoundError` for an unknown retailer.
    """
    values, ids = _validated(edit.changes), dict.fromkeys(edit.ids)
    rows = {row.id: as_fields(row, RetailerRecord) for row in session.scalars(select(RetailerRow)) if row.id in ids}
    if unknown := [id for id in ids if id not in rows]:
        raise NotFoundError(RETAILERS.named(unknown[0]))
    differing = [id for id in ids if rows[id] | values != rows[id]]
    save_records(session, RETAILERS, [RetailerRecord.parse(rows[id] | values, RETAILERS.named(id)) for id in differing])
    if differing:
        shown = ", ".join(f"{field}: {value_text(values[field])}" for field in edit.changes)
        record(
            session,
            actor,
            "change retailers",
            counted(len(differing), "retailer"),
            f"{shown}; for {', '.join(differing)}",
        )
    return Upserted(added=0, changed=len(differing), unchanged=len(ids) - len(differing))


def _validated(changes: dict[str, Any]) -> dict[str, Any]:
    """Return the columns to set. Either of `window` and `windows` takes the place of both."""
    if not changes:
        raise InputError("must name at least one field", field="changes")
    if others := [field for field in changes if field not in BULK_FIELDS]:
        raise InputError(f"can set only {', '.join(BULK_FIELDS)}, not {quoted(others[0])}", field="changes")
    fields = {*changes, *(("window", "windows") if changes.keys() & {"window", "windows"} else ())}
    return RetailerRecord.parse(changes | {"id": "any"}, "changes").model_dump(mode="json", include=fields)
