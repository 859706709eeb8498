"""Drafting the import of hubs, retailers, trucks, products and suppliers."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.data.imports.draft import Draft, Pin
from app.data.imports.names import Directory, folded, stored_entries
from app.data.imports.partial_fields import PartialFields
from app.data.imports.products import resolve_supplied_products
from app.data.imports.trucks import fields_from_plates, ids_at_hubs
from app.data.master_data.found_positions import FoundPositions
from app.data.master_data.service import (
    HUBS,
    PRODUCTS,
    RETAILERS,
    SUPPLIERS,
    TRUCKS,
    Kind,
    as_columns,
    as_fields,
    save_records,
)
from app.data.network.models import HubRow, RetailerRow
from app.data.settings.service import get_settings
from app.data.spreadsheets.reading import Notice, site_warnings
from app.data.spreadsheets.reading.columns.headers import is_listed
from app.data.stock.service import record_count, stated_stock
from solvers import InputError, quoted

_OTHER_POSITION = {"lat": ("x", "y"), "x": ("lat", "lon")}


def draft_records(kind: Kind[Any], session: Session, draft: Draft) -> None:
    """Add the changes to the records of one kind to `draft`.

    A blank cell resets its field to the default, and a column that the file lacks keeps the stored values.
    """
    stored = {row.id: as_fields(row, kind.record) for row in session.scalars(select(kind.table))}
    hubs = Directory(stored_entries(session, HUBS), "hub")
    today = get_settings(session).today()
    stated = stated_stock(session, today)
    blanks: dict[str, Any] = dict.fromkeys(draft.table.fields - {"position"})
    if "position" in draft.table.fields:
        blanks |= {"lat": None, "lon": None}
    faulty = {fault.row for fault in draft.table.faults}
    records, accepted = [], {}
    partial_fields, found_positions = PartialFields(draft), FoundPositions(session, kind.table)
    if kind is SUPPLIERS:
        resolve_supplied_products(session, draft)
    settled = ids_at_hubs(session, draft.table, hubs) if kind is TRUCKS else {}
    for index, id in _identify(session, kind, draft, settled):
        given, before = blanks | draft.table.rows[index], stored.get(id)
        given["id"] = id
        if before and draft.table.ids_from_names:
            # The name only served to find the record, and may be its id or another spelling.
            given["name"] = before["name"]
        if given.get("hub") is not None:
            given["hub"] = hubs.resolve(draft, index, "hub")
        # A cell that the reader refused is missing from its row. Parsing the row would report it a second time.
        if draft.table.row_numbers[index] in faulty:
            continue
        given |= partial_fields.of(index, before or {})
        if kind is TRUCKS:
            given |= fields_from_plates(draft, index, before or {})
        replaced = {
            name: None for mark, names in _OTHER_POSITION.items() if given.get(mark) is not None for name in names
        }
        try:
            record = found_positions.kept_in(kind.record.parse((before or {}) | replaced | given))
        except InputError as error:
            draft.refuse(index, error.field or "id", f"{error.field or 'the row'} {error.cause}")
            continue
        values = accepted[index] = as_columns(record)
        if values != before:
            records.append(record)
        if (stock := getattr(record, "stock", None)) is not None:
            values, before = values | {"stock": stock}, before and before | {"stock": stated.get(id)}
            if stock != stated.get(id):
                draft.writes.append(partial(record_count, session, id, today, stock))
        draft.compare(index, values, before)
    draft.writes.insert(0, partial(save_records, session, kind, records))

    refuse_too_many(draft, kind, len(stored) + draft.counts["added"])
    if kind is PRODUCTS and draft.counts["added"] and "load" not in draft.table.fields:
        unit = get_settings(session).unit
        draft.warnings.append(Notice(f"no column gives the load of one item, so it is 1 in your unit, {quoted(unit)}"))
    if kind in (HUBS, RETAILERS):
        _place_sites(session, kind, draft, accepted)


def refuse_too_many(draft: Draft, kind: Kind[Any], total: int) -> None:
    if total > kind.limit:
        draft.faults.append(Notice(f"this would make {total:,} {kind.noun}s; the limit is {kind.limit:,}"))


def _identify(session: Session, kind: Kind[Any], draft: Draft, settled: dict[int, str]) -> Iterator[tuple[int, str]]:
    """Yield the index of each usable row, with the id to store it under. `settled` has that id for some rows."""
    table = draft.table
    # A sample record is matched only by its exact id, as a user's shop may well be named after the same town.
    entries = stored_entries(session, kind)
    own = Directory((entry for entry in entries if not entry.is_sample), kind.noun)
    ids_in_file = {row.get("id") for row in table.rows}
    are_ids_guessed = any(c.field == "id" and not is_listed(c.header, "id", table.kind) for c in table.columns)
    names = Counter(row.get("name") for row in table.rows)
    named_ids = {e.id for e in entries if e.id == e.name and names[e.id] == 1 and not e.is_sample} - ids_in_file
    first_rows: dict[str, int] = {}
    seen: set[str] = set()
    for index, row in enumerate(table.rows):
        # The reader has reported an id that is missing or repeated.
        if "id" not in row or row["id"] in seen:
            continue
        seen.add(id := row["id"])
        id, found = settled.get(index, id), [] if index in settled else own.find(id)
        if table.ids_from_names and len(found) > 1:
            draft.refuse(index, "id", own.explain(id))
            continue
        # Before its column of ids was understood, the same file stored its names as ids.
        if are_ids_guessed and not found and row.get("name") in named_ids:
            id = row["name"]
        if len(found) == 1 and found[0].id != id:
            entry = found[0]
            has_its_name = entry.name and folded(entry.name) == folded(row.get("name", ""))
            if table.ids_from_names or (has_its_name and entry.id not in ids_in_file):
                id = entry.id
            elif entry.id not in ids_in_file:
                draft.warn(index, "id", f"{quoted(id)} is taken as a new {kind.noun}, beside {kind.named(entry.id)}")
        if first_rows.setdefault(id, index) == index:
            yield index, id
        else:
            draft.refuse(index, "id", f"{kind.named(id)} is already in row {table.row_numbers[first_rows[id]]}")


def _place_sites(session: Session, kind: Kind[Any], draft: Draft, sites: dict[int, dict[str, Any]]) -> None:
    """Add map pins for the file's sites and the user's stored ones, and warn of suspicious positions.

    Comparing with the stored sites reveals a file whose latitudes and longitudes are all swapped.
    """
    ids = {site["id"] for site in sites.values()}
    for table in (HubRow, RetailerRow):
        query = select(table.id, table.name, table.lat, table.lon).where(~table.is_sample, table.active)
        for id, name, lat, lon in session.execute(query):
            if lat is not None and lon is not None and not (table is kind.table and id in ids):
                draft.pins.append(Pin(name or id, lat, lon, table is HubRow, None))
    others = [(pin.lat, pin.lon) for pin in draft.pins]

    placed = {index: site for index, site in sites.items() if site["lat"] is not None}
    indices, rows = list(placed), draft.table.row_numbers
    for index, site in placed.items():
        draft.pins.append(Pin(site["name"] or site["id"], site["lat"], site["lon"], kind is HUBS, rows[index]))
    warned = {warning.row for warning in draft.warnings if warning.field in ("lat", "lon")}
    for place, message in site_warnings([(site["lat"], site["lon"]) for site in placed.values()], others):
        if rows[index := indices[place]] not in warned:
            draft.warn(index, "lat", f"{quoted(placed[index]['name'] or placed[index]['id'])} {message}")
