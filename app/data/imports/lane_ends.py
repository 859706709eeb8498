"""Finds the hubs and suppliers that a table of lanes names."""

import difflib
import re
from collections.abc import Iterable

from sqlalchemy.orm import Session

from app.data.imports.draft import Draft
from app.data.imports.master import refuse_too_many
from app.data.imports.names import Directory, Entry, folded, stored_entries
from app.data.lanes.schemas import SupplierRecord
from app.data.master_data.service import HUBS, SUPPLIERS
from app.data.spreadsheets.reading import Question
from app.data.spreadsheets.reading.columns.words import words_of
from solvers import quoted

Ends = dict[str, str | None]
_LIKE_A_HUB, _LIKE_A_SUPPLIER = 0.75, 0.9
"""How alike two spellings must be to ask. A hub that is taken for a supplier would be a source without limit."""
_MOST_NAMED = 5


class LaneEnds:
    """Resolves the ends of each row. A start that is not stored becomes one of the `new_suppliers`."""

    def __init__(self, session: Session, draft: Draft) -> None:
        self._draft = draft
        self._stored_hubs, self._stored_suppliers = stored_entries(session, HUBS), stored_entries(session, SUPPLIERS)
        self._hubs = Directory(self._stored_hubs, "hub")
        self._suppliers = Directory(self._stored_suppliers, "supplier")
        self._starts = Directory([*self._stored_hubs, *self._stored_suppliers], "hub or supplier")
        self._new: dict[str, SupplierRecord] = {}
        self._suspects: list[str] = []

    @property
    def new_suppliers(self) -> list[SupplierRecord]:
        return list(self._new.values())

    def of(self, index: int) -> Ends | None:
        """Return the `to` of a row and, if the table has a column for it, its start. None follows a fault."""
        to, start = self._hubs.resolve(self._draft, index, "to"), self._start(index)
        return None if to is None or start is None else start | {"to": to}

    def conclude(self) -> None:
        """Ask about the new suppliers whose names may be misspelt, and refuse too many."""
        draft = self._draft
        if self._suspects and "suppliers" not in draft.table.options.accept:
            more = f"; and {len(self._suspects) - _MOST_NAMED:,} more" if self._suspects[_MOST_NAMED:] else ""
            cause = f"{'; '.join(self._suspects[:_MOST_NAMED])}{more}. If that is a slip, correct the file"
            draft.questions.append(Question("accept", cause, {"suppliers": "Add each as a new supplier"}))
        refuse_too_many(draft, SUPPLIERS, len(self._stored_suppliers) + len(self._new))

    def _start(self, index: int) -> Ends | None:
        draft, row, fields = self._draft, self._draft.table.rows[index], self._draft.table.fields
        if "supplier" in row:
            if "from" in row and self._hubs.find(row["from"]):
                message = "a lane leaves a hub or a supplier, not both; if this is the carrier, leave the column out"
                draft.refuse(index, "supplier", message)
                return None
            if "from" in row:
                draft.warn(index, "from", "is no hub, so the lane starts at its supplier")
            return self._found(self._suppliers, index, "supplier")
        if "from" not in row:
            if "supplier" not in fields:
                draft.warn(index, "to", "the lane has no start, so it comes from a supplier without a name")
            return {} if "id" in row and fields.isdisjoint(("from", "supplier")) else {"origin": None, "supplier": None}
        # Where suppliers have a column of their own, one of them may share a hub's id.
        is_a_hub = "supplier" in fields and (self._hubs.find(row["from"]) or not self._suppliers.find(row["from"]))
        return self._found(self._hubs if is_a_hub else self._starts, index, "from")

    def _found(self, directory: Directory, index: int, field: str) -> Ends | None:
        text = self._draft.table.rows[index][field]
        found = directory.find(text)
        if not found and directory is not self._hubs:
            return {"origin": None, "supplier": self._new_supplier(index, field, text)}
        if len(found) != 1:
            self._draft.refuse(index, field, directory.explain(text))
            return None
        return {"origin": None, "supplier": None} | {"origin" if found[0].noun == "hub" else "supplier": found[0].id}

    def _new_supplier(self, index: int, field: str, text: str) -> str:
        if folded(text) not in self._new:
            self._new[folded(text)] = SupplierRecord(id=text, name=text)
            unknown = f"{quoted(text)} is no stored {'hub or ' * (field == 'from')}supplier"
            self._draft.warn(index, field, f"{unknown}, so it is added as a supplier")
            # More than that many are refused anyway, and each search reads every name.
            if len(self._new) <= HUBS.limit and (resemblance := self._resemblance(text, may_be_a_hub=field == "from")):
                self._suspects.append(f"{unknown}, but {resemblance}")
        return self._new[folded(text)].id

    def _resemblance(self, text: str, *, may_be_a_hub: bool) -> str | None:
        hubs = _labels(self._stored_hubs if may_be_a_hub else ())
        suppliers, name = _labels(self._stored_suppliers), folded(text)
        # H9 is numbered as H1 is, and "North" is short for "North hub".
        alike = [hub for hub in hubs if _numbered(hub) == _numbered(name) or _bare(hub) == _bare(name)]
        if alike := difflib.get_close_matches(name, hubs, n=1, cutoff=_LIKE_A_HUB) or alike:
            return f"looks like the hub {quoted(hubs[alike[0]])}"
        if alike := difflib.get_close_matches(name, suppliers, n=1, cutoff=_LIKE_A_SUPPLIER):
            return f"looks like the supplier {quoted(suppliers[alike[0]])}"
        return "is called like a hub" if may_be_a_hub and "hub" in words_of(text) else None


def _labels(entries: Iterable[Entry]) -> dict[str, str]:
    """Return the ids and names of the user's own records, by their folded form."""
    return {
        folded(label): label for entry in entries if not entry.is_sample for label in (entry.id, entry.name) if label
    }


def _numbered(name: str) -> str:
    return re.sub(r"\d+", "0", name)


def _bare(name: str) -> list[str]:
    return [word for word in words_of(name) if word != "hub"] or [name]
