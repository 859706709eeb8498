"""Drafts and stores one table. Read the file first: only storing needs the write lock."""

from collections.abc import Callable, Iterable
from functools import partial

from sqlalchemy.orm import Session

from app.data.imports.dated import draft_forecasts, draft_history, draft_stock
from app.data.imports.draft import Draft
from app.data.imports.events import draft_events
from app.data.imports.lanes import draft_lanes
from app.data.imports.master import draft_records
from app.data.imports.matchings import lasting, remember
from app.data.imports.matrices import draft_matrix
from app.data.imports.orders import draft_orders
from app.data.imports.own_unit import draft_in_own_unit
from app.data.imports.safety_stocks import draft_safety_stocks
from app.data.master_data.service import HUBS, PRODUCTS, RETAILERS, SUPPLIERS, TRUCKS
from app.data.spreadsheets.reading import Kind, Notice, Table, TableError
from app.data.spreadsheets.schemas import CellNotice, ImportReport
from app.dispatch.imports.deliveries import draft_deliveries
from app.dispatch.imports.reading import Reading

_DRAFTERS: dict[Kind, Callable[[Session, Draft], None]] = {
    "hubs": partial(draft_records, HUBS),
    "retailers": partial(draft_records, RETAILERS),
    "trucks": partial(draft_records, TRUCKS),
    "products": partial(draft_records, PRODUCTS),
    "suppliers": partial(draft_records, SUPPLIERS),
    "lanes": draft_lanes,
    "safety_stocks": draft_safety_stocks,
    "orders": draft_orders,
    "forecasts": draft_forecasts,
    "history": draft_history,
    "stock": draft_stock,
    "deliveries": draft_deliveries,
    "events": draft_events,
    "distances": partial(draft_matrix, "distance_km"),
    "durations": partial(draft_matrix, "duration_minutes"),
}


def draft_import(session: Session, table: Table, actor: str) -> Draft:
    """Return what importing `table` would change, with all its faults and warnings. Nothing is written."""
    draft = Draft.of(table, actor)
    draft_in_own_unit(_DRAFTERS[table.kind], session, draft)
    draft.faults, draft.warnings = _in_order(draft.faults), _in_order(draft.warnings)
    return draft


def import_table(session: Session, reading: Reading, actor: str, *, dry_run: bool = False) -> Draft:
    """Store all of a table that a program has sent, or raise `TableError` with every fault and open question."""
    draft = draft_import(session, reading.table, actor)
    if not draft.is_sound:
        raise TableError(draft.faults, draft.questions)
    if not dry_run:
        write_draft(session, draft)
        remember_reading(session, reading, is_confirmed=False)
    return draft


def write_draft(session: Session, draft: Draft) -> None:
    for write in draft.writes:
        write()
    session.flush()


def remember_reading(session: Session, reading: Reading, *, is_confirmed: bool, even_if_plain: bool = False) -> None:
    """Keep the options with which a table was read for the next one with its header, if it needed any."""
    if reading.header and (even_if_plain or lasting(reading.table)):
        remember(session, reading.header, reading.kind, reading.table, is_confirmed=is_confirmed)


def report_of(draft: Draft, *, is_stored: bool) -> ImportReport:
    columns = {column.header or column.letter: column.field for column in draft.table.columns}
    warnings = CellNotice.listing([*draft.warnings, *(Notice(str(doubt)) for doubt in draft.doubts)])
    return ImportReport(kind=draft.table.kind, stored=is_stored, columns=columns, warnings=warnings, **draft.counts)


def _in_order(notices: Iterable[Notice]) -> list[Notice]:
    """Return the notices sorted by cell, without repeats.

    Repeats arise when dates run across the columns, because one name cell then serves many records.
    """
    return sorted(dict.fromkeys(notices), key=lambda notice: (notice.row or 0, (notice.column or "").rjust(3)))
