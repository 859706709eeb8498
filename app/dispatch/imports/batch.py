"""Drafts and stores the tables of several files together: all of them, or none."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.core.audit.service import record
from app.core.database import Database
from app.data.imports.draft import Draft
from app.data.imports.matchings import forget_other_kinds, lasting
from app.data.settings.service import change_settings
from app.data.spreadsheets.reading import Kind, Notice, TableError
from app.data.spreadsheets.reading.detection import family_of
from app.data.spreadsheets.schemas import BatchReport, LeftOut, SheetReport
from app.dispatch.imports.drop import DroppedSheet
from app.dispatch.imports.reading import Reading
from app.dispatch.imports.service import draft_import, remember_reading, report_of, write_draft

BUILDS_ON: dict[Kind, tuple[Kind, ...]] = {
    "hubs": (),
    "retailers": (),
    "products": (),
    "trucks": ("hubs",),
    "suppliers": ("products",),
    "lanes": ("hubs", "suppliers"),
    "safety_stocks": ("hubs", "products"),
    "distances": ("hubs", "retailers"),
    "durations": ("hubs", "retailers", "distances"),
    "stock": ("hubs", "products"),
    "history": ("hubs", "retailers", "products"),
    "events": ("retailers",),
    "forecasts": ("hubs", "retailers", "products"),
    "orders": ("hubs", "retailers", "products"),
    "deliveries": ("retailers", "products", "orders"),
}
"""The kinds in the order in which they are stored, each with those that its cells refer to."""
_CHECKED_AGAINST: tuple[Kind, ...] = ("hubs", "retailers", "products", "trucks", "distances")


@dataclass
class Step:
    """One table of a batch."""

    sheet: DroppedSheet
    reading: Reading
    draft: Draft
    waits_for: Kind | None = None
    """The kind of a faulty table that this one refers to. Only the reader has then checked it."""

    @property
    def label(self) -> str:
        return f"{self.sheet.label} as {self.reading.kind}"


@dataclass
class Batch:
    sheets: Sequence[DroppedSheet]
    steps: list[Step]
    is_stored: bool = False

    @property
    def is_sound(self) -> bool:
        is_read = not any(sheet.error or sheet.question for sheet in self.sheets)
        return is_read and bool(self.steps) and all(step.draft.is_sound for step in self.steps)

    @property
    def has_doubts(self) -> bool:
        return any(step.draft.doubts for step in self.steps)

    def check(self) -> None:
        """Raise `TableError` with the faults and open questions of all tables, if there are any."""
        if self.is_sound:
            return
        faults = [Notice(sheet.error, table=sheet.label) for sheet in self.sheets if sheet.error]
        questions = [sheet.question._replace(table=sheet.label) for sheet in self.sheets if sheet.question]
        for step in self.steps:
            faults += [fault._replace(table=step.label) for fault in step.draft.faults]
            questions += [question._replace(table=step.label) for question in step.draft.questions]
        raise TableError(faults or ([] if questions else [Notice("no sheet holds a table to import")]), questions)

    def report(self) -> BatchReport:
        tables = [
            SheetReport(file=step.sheet.choices.file, sheet=step.sheet.choices.sheet, **dict(report))
            for step in self.steps
            for report in [report_of(step.draft, is_stored=self.is_stored)]
        ]
        unread = [sheet.choices for sheet in self.sheets if not sheet.readings]
        left_out = [LeftOut(file=choices.file, sheet=choices.sheet) for choices in unread]
        return BatchReport(stored=self.is_stored, tables=tables, left_out=left_out)


class _Unfit(Exception):
    """Raised to roll back a batch that cannot be stored whole."""


def unchecked_batch(sheets: Sequence[DroppedSheet]) -> Batch:
    """Return the tables as the reader alone sees them."""
    return Batch(sheets, [Step(sheet, read, Draft.of(read.table, "")) for sheet in sheets for read in sheet.readings])


def preview_batch(database: Database, sheets: Sequence[DroppedSheet], actor: str, unit: str | None = None) -> Batch:
    """Return what storing the tables would change. `unit` would become the firm's."""
    # A table can be checked only once those that it refers to are written, so several need a trial transaction.
    needs_trial = unit or sum(len(sheet.readings) for sheet in sheets) > 1
    with database.rehearsing() if needs_trial else database.reading() as session:
        return _draft_all(session, sheets, actor, unit, is_trial=True)


def store_batch(
    database: Database, sheets: Sequence[DroppedSheet], actor: str, unit: str | None = None, *, is_seen: bool = False
) -> Batch:
    """Store all tables if they are sound, and else none. The batch says which.

    `is_seen` means that a person has the preview. Its doubts must then be answered, and its matchings are confirmed.
    """
    with suppress(_Unfit), database.writing() as session:
        batch = _draft_all(session, sheets, actor, unit, is_trial=False)
        if not batch.is_sound or (is_seen and batch.has_doubts):
            raise _Unfit
        for step in batch.steps:
            _note(session, step, actor, is_seen)
        batch.is_stored = True
    return batch


def _draft_all(
    session: Session, sheets: Sequence[DroppedSheet], actor: str, unit: str | None, *, is_trial: bool
) -> Batch:
    """Draft each table after writing those before it. A trial writes only what later tables are checked against."""
    batch = Batch(sheets, [])
    if unit:
        change_settings(session, {"unit": unit})
    order = list(BUILDS_ON)
    pending = [(sheet, reading) for sheet in sheets for reading in sheet.readings]
    pending.sort(key=lambda entry: order.index(entry[1].kind))
    failed: set[Kind] = set()
    for index, (sheet, reading) in enumerate(pending):
        kind, table = reading.kind, reading.table
        waits_for = next((other for other in BUILDS_ON[kind] if other in failed), None)
        draft = Draft.of(table, actor) if waits_for else draft_import(session, table, actor)
        batch.steps.append(Step(sheet, reading, draft, waits_for))
        later = [other.kind for _, other in pending[index + 1 :]]
        is_needed = any(kind in (other, *BUILDS_ON[other], *_CHECKED_AGAINST) for other in later)
        if waits_for or not draft.is_sound:
            failed.add(kind)
        elif is_needed or (later and draft.new_unit) or not is_trial:
            write_draft(session, draft)
    return batch


def _note(session: Session, step: Step, actor: str, is_seen: bool) -> None:
    """Add a stored table to the audit trail, and remember how it was read."""
    reading, is_chosen = step.reading, step.sheet.choices.kinds is not None
    if step.draft.has_changes:
        record(session, actor, "import table", reading.table.kind, f"{step.sheet.label}: {step.draft.outcome}")
    if is_seen and (is_chosen or reading.is_remembered):
        families = {family_of(kind) for kind in step.sheet.kinds}
        forget_other_kinds(session, reading.header, [kind for kind in BUILDS_ON if family_of(kind) in families])
    # What one kind of a sheet is remembered for must not hide the others next time.
    is_taught = is_chosen or any(lasting(other.table) for other in step.sheet.readings)
    remember_reading(session, reading, is_confirmed=is_seen, even_if_plain=is_seen and is_taught)
