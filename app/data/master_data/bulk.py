"""Many records of one kind in one step: all are stored, or none."""

from collections.abc import Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.core.lists import first_repeat
from app.core.upserts import Upserted
from app.data.master_data.found_positions import FoundPositions
from app.data.master_data.references import References
from app.data.master_data.service import Kind, R, as_columns, as_fields, count_changed_stock, save_records
from app.data.network.schemas import HubRecord
from solvers import InputError


def upsert_records(session: Session, kind: Kind[R], records: Sequence[R]) -> Upserted:
    """Add or replace each record as `save_record` does, and return the counts. Other stored records stay."""
    if repeated := first_repeat(records, lambda record: record.id):
        raise InputError("is a duplicate", record=kind.named(repeated.id), field="id")
    stored = {row.id: as_fields(row, kind.record) for row in session.scalars(select(kind.table))}
    added = {record.id for record in records} - stored.keys()
    if (total := len(stored) + len(added)) > kind.limit:
        raise InputError(f"would then be {total:,}; the limit is {kind.limit:,}", field=f"{kind.noun}s")
    references = References(session)
    for record in records:
        references.check(record, kind.named(record.id))

    found = FoundPositions(session, kind.table)
    differing = [record for record in records if as_columns(found.kept_in(record)) != stored.get(record.id)]
    save_records(session, kind, differing)
    recounted = count_changed_stock(session, [record for record in records if isinstance(record, HubRecord)])
    changed = ({record.id for record in differing} | recounted) - added
    return Upserted(added=len(added), changed=len(changed), unchanged=len(records) - len(added) - len(changed))
