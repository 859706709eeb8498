"""Watches a transaction, to tell whether it changed anything and what."""

import re
from collections import Counter, defaultdict
from typing import Any

import sqlalchemy as sa
from sqlalchemy.orm import Session

from app.core.columns import Base
from app.core.value_text import value_text

HOUSEKEEPING = {"user_sessions", "known_browsers", "password_attempts", "audit_entries", "driver_taps"}
"""Writing to these tables does not count as a change."""
SHOWN_IN_FULL = {"hubs", "retailers", "trucks", "products", "suppliers", "lanes", "settings"}
"""Only these tables' values are quoted, so that no other, present or future, can leak a secret."""
MAX_ROWS_SHOWN = 20

_WRITE = re.compile(r'\b(INSERT(?: OR \w+)?\s+INTO|DELETE\s+FROM|UPDATE)\s+"?(\w+)', re.IGNORECASE)
_INTERNAL_COLUMNS = {"is_edited", "is_sample", "lookup_doubt", "lookup_provider", "lookup_candidates", "corrected_from"}
_FIELD_NAMES = {"origin": "from"}
_LONG_MAPPINGS = {"safety_stocks"}


class Changes:
    def __init__(self, session: Session) -> None:
        self._added: dict[str, list[object]] = defaultdict(list)
        self._rows: Counter[tuple[str, str]] = Counter()
        self._unfetched: list[tuple[tuple[str, str], Any, int]] = []
        self._last_insert: object = None
        self._edits: list[tuple[str, str]] = []
        sa.event.listen(session.connection(), "after_cursor_execute", self._note_statement)
        sa.event.listen(session, "after_flush", self._note_objects)

    def summary(self) -> str:
        """Return the transaction's changes as one line of text, which is empty if nothing has changed."""
        rows = self._rows.copy()
        for kind, cursor, count in self._unfetched:
            # SQLite counts the rows of a statement with RETURNING only as they are fetched.
            rows[kind] += abs(max(count, cursor.rowcount))
        edits = self._edits if len(self._edits) <= MAX_ROWS_SHOWN else []
        rows.subtract((table, "written") for table, _ in edits)
        counts = [f"{table.replace('_', ' ')}: {count:,} {verb}" for (table, verb), count in (+rows).items()]
        return "; ".join([text for _, text in edits] + counts)

    def added_one(self, noun: str) -> str | None:
        """Return the added record's name, such as `truck T1`, if exactly one `noun` was added, or else None."""
        ids = self._added[f"{noun}s"]
        return f"{noun} {ids[0]}" if len(ids) == 1 else None

    def _note_statement(self, _: object, cursor: Any, sql: str, parameters: object, context: Any, many: bool) -> None:
        for verb, table in _WRITE.findall(sql):
            if table not in Base.metadata.tables or table in HOUSEKEEPING:
                continue
            kind = table, "deleted" if verb.upper().startswith("DELETE") else "written"
            if "RETURNING" not in sql.upper():
                # A driver that cannot tell says -1, which must not pass for no change.
                self._rows[kind] += abs(cursor.rowcount)
            elif not context.isinsert:
                self._unfetched.append((kind, cursor, cursor.rowcount))
            elif context is not self._last_insert:
                # One such insert may go out in several batches.
                self._rows[kind] += len(context.compiled_parameters)
                self._last_insert = context

    def _note_objects(self, session: Session, _: object) -> None:
        added = session.new
        for row in (*added, *session.dirty):
            table = row.__tablename__
            if row in added and hasattr(row, "id"):
                self._added[table].append(row.id)
            is_shown = table in SHOWN_IN_FULL and (row not in added or table == "settings")
            if is_shown and len(self._edits) <= MAX_ROWS_SHOWN and (text := _edit_of(row)):
                self._edits.append((table, text))


def _edit_of(row: Any) -> str:
    """Return a row's changed values as text, such as `T1 capacity: 30 → 40, count: 2 → 3`."""
    is_setting, parts = row.__tablename__ == "settings", []
    state = sa.inspect(row)
    for name in ["value"] if is_setting else state.mapper.column_attrs.keys():
        history = state.attrs[name].history
        if history.added and name not in _INTERNAL_COLUMNS:
            values = [*history.deleted, *history.added]
            shown = " → ".join(map(value_text, _differing_entries(values) if name in _LONG_MAPPINGS else values))
            parts.append(f"{row.name if is_setting else _FIELD_NAMES.get(name, name)}: {shown}")
    text = ", ".join(parts)
    return text if is_setting or not text else f"{row.id} {text}"


def _differing_entries(versions: list[Any]) -> list[Any]:
    """Return the old and the new mapping without the entries that they share."""
    old, new = (version or {} for version in (versions[0], versions[-1]))
    shared = old.items() & new.items() if versions[1:] else set()
    return [dict(entry for entry in (each or {}).items() if entry not in shared) or None for each in versions]
