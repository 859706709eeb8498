"""Drafting the import of lanes, with the suppliers that they name."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from itertools import count
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.imports.draft import Draft
from app.data.imports.lane_ends import LaneEnds
from app.data.imports.master import refuse_too_many
from app.data.lanes.models import LaneRow
from app.data.lanes.schemas import LaneRecord
from app.data.master_data.service import LANES, SUPPLIERS, as_columns, as_fields, save_records
from solvers import InputError

Fields = dict[str, Any]
_ENDS = ("origin", "supplier", "to")
_LONGEST_END = 40
"""Two ends, a mode and a number must fit into an id."""
_LIKENESS = ("name", "capacity", "weekdays", "cost")
"""What tells lanes apart that have the same ends and mode, the most telling first."""


def draft_lanes(session: Session, draft: Draft) -> None:
    """Add the changes to the lanes to `draft`.

    A blank cell resets its field to the default, and a column that the file lacks keeps the stored values.
    """
    rows = session.scalars(select(LaneRow).order_by(LaneRow.id)).all()
    stored = {row.id: as_fields(row, LaneRecord) for row in rows}
    table, ends = draft.table, LaneEnds(session, draft)
    blanks = dict.fromkeys(table.fields - {"from", "supplier"})
    faulty = {fault.row for fault in table.faults}
    given = {}
    for index, row in enumerate(table.rows):
        if table.row_numbers[index] not in faulty and (resolved := ends.of(index)) is not None:
            given[index] = blanks | {field: value for field, value in row.items() if field != "from"} | resolved
    ends.conclude()

    records = []
    for index, id in _identify(draft, given, stored, {row.id for row in rows if row.is_sample}):
        before = stored.get(id)
        try:
            # A lane that is paid by the unit needs no fare for the load.
            record = LaneRecord.parse((before or {"cost": 0}) | given[index] | {"id": id})
        except InputError as error:
            draft.refuse(index, error.field or "id", f"{error.field or 'the row'} {error.cause}")
            continue
        if draft.compare(index, _as_in_a_file(as_columns(record)), before and _as_in_a_file(before)):
            records.append(record)
    draft.writes += [
        partial(save_records, session, SUPPLIERS, ends.new_suppliers),
        partial(save_records, session, LANES, records),
    ]
    refuse_too_many(draft, LANES, len(stored) + draft.counts["added"])


def _as_in_a_file(lane: Fields) -> Fields:
    return {"from" if field == "origin" else field: value for field, value in lane.items()}


def _identify(
    draft: Draft, given: dict[int, Fields], stored: dict[str, Fields], of_sample: Collection[str]
) -> Iterator[tuple[int, str]]:
    """Yield the index of each row of `given`, with the id to store it under. A row that repeats another is refused."""
    first_rows: dict[object, int] = {}
    lanes = {}
    for index, lane in given.items():
        key = lane.get("id") or repr([lane.get(field) for field in (*_ENDS, "mode", "name", "capacity", "weekdays")])
        if (first := first_rows.setdefault(key, index)) == index:
            lanes[index] = lane
        else:
            cure = "" if lane.get("id") else "; if it is another, give each a name"
            message = f"this lane is already in row {draft.table.row_numbers[first]}{cure}"
            draft.refuse(index, "id" if lane.get("id") else "to", message)
    ids = {index: lane["id"] for index, lane in lanes.items() if lane.get("id")}
    unclaimed = stored.keys() - {*ids.values(), *of_sample}
    ids |= _stored_ids({i: lane for i, lane in lanes.items() if i not in ids}, [stored[id] for id in sorted(unclaimed)])
    used = {*stored, *ids.values()}
    for index, lane in lanes.items():
        if index not in ids:
            used.add(ids.setdefault(index, _new_id(lane, used)))
        yield index, ids[index]


def _stored_ids(lanes: dict[int, Fields], stored: list[Fields]) -> dict[int, str]:
    """Return the stored lane that each row without an id means: of those with its ends and mode, the most alike."""
    by_ends = defaultdict(list)
    for lane in stored:
        by_ends[tuple(lane[field] for field in _ENDS)].append(lane)
    pairs = [
        ([lane.get(field) != other[field] for field in _LIKENESS], index, other["id"])
        for index, lane in lanes.items()
        for other in by_ends[tuple(lane.get(field) for field in _ENDS)]
        if "mode" not in lane or (lane["mode"] or "road") == other["mode"]
    ]
    found: dict[int, str] = {}
    taken = set()
    for _, index, id in sorted(pairs):
        if index not in found and id not in taken:
            taken.add(found.setdefault(index, id))
    return found


def _new_id(lane: Fields, used: Collection[str]) -> str:
    start = lane.get("origin") or lane.get("supplier") or "supplier"
    stem = f"{start[:_LONGEST_END]}-{lane['to'][:_LONGEST_END]}-{lane.get('mode') or 'road'}"
    return next(id for number in count(1) if (id := f"{stem}-{number}" if number > 1 else stem) not in used)
