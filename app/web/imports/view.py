"""Prepares the draft of one table for the preview on the import page."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from app.core.value_text import value_text
from app.data.imports.draft import Draft, Example, Outcome
from app.data.spreadsheets.reading import COLUMNS, Column, Kind, Notice
from app.data.spreadsheets.reading.body import row_spans
from app.data.spreadsheets.reading.columns.definitions import SIZED_FIELDS, definition_of
from app.data.spreadsheets.reading.columns.headers import names_field
from app.data.spreadsheets.reading.files.encodings import ENCODINGS

USUAL_MEASURES = ("m3", "kg", "pallets")
MOST_ENTRIES_SHOWN = 8
MOST_LIST_COLUMNS = 12
LIST_FIELDS = {
    "distances": {"from": "From", "to": "To", "distance": "Distance"},
    "durations": {"from": "From", "to": "To", "duration": "Driving time"},
}
WHOLE_FIELDS = {
    "windows": "Windows",
    "capacities": "Further limits",
    "sizes": "Size of one item",
    "deliveries": "Products",
    "delivery_sizes": "Size of the delivery",
    "pickup_sizes": "Size of the pickup",
    "source": "Source",
}


class Finding(NamedTuple):
    """A fault or warning, with all the rows of one column that it applies to."""

    rows: str
    column: str | None
    header: str | None
    message: str

    @property
    def place(self) -> str:
        """Its cells in words, such as "rows 2 to 5, column C (Lat)". It is empty for the whole table."""
        rows = self.rows and f"{'row' if self.rows.isdigit() else 'rows'} {self.rows}"
        column = self.column and f"column {self.column}" + (f" ({self.header})" if self.header else "")
        return ", ".join(filter(None, (rows, column)))


@dataclass(frozen=True)
class Preview:
    draft: Draft
    kind: Kind
    """The kind that the user chose. The table's is another for orders without numbers."""
    has_products: bool

    @property
    def names_products(self) -> bool:
        """Whether one of the file's columns is read as products, or is headed like one."""
        return any(
            column.field == "product" or names_field(column.header, "product", self.kind)
            for column in self.draft.table.columns
        )

    @property
    def labels(self) -> dict[str, str]:
        """The label of everything that a column can be read as, with the usual measures and those of the file."""
        kind = self.kind
        if kind in LIST_FIELDS:
            # A matrix has no columns to match, unless it was meant to be a list.
            is_square = "origin" in self.draft.table.matched
            is_short = len(self.draft.table.columns) <= MOST_LIST_COLUMNS
            return LIST_FIELDS[kind] if not is_square or (self.draft.faults and is_short) else {}
        usual = [f"{field}.{measure}" for field in SIZED_FIELDS.get(kind, {}).values() for measure in USUAL_MEASURES]
        sizes = (definition_of(kind, field) for field in (*usual, *sorted(self.draft.table.matched)))
        labels = {column.field: column.label for column in (*COLUMNS[kind], *filter(None, sizes))}
        if not (self.has_products or self.names_products):
            labels.pop("product", None)
        return labels

    @property
    def headings(self) -> dict[str, str]:
        """The label of each field of the records as they will be stored."""
        return self.labels | WHOLE_FIELDS

    @property
    def named_columns(self) -> list[Column]:
        return [column for column in self.draft.table.columns if not column.date]

    @property
    def date_columns(self) -> list[Column]:
        return [column for column in self.draft.table.columns if column.date]

    @property
    def options(self) -> dict[str, Any]:
        """The options in force, remembered ones included, from which the page's script starts a change."""
        return self.draft.table.options.model_dump(mode="json", exclude_defaults=True)

    @property
    def addable(self) -> list[tuple[str, str]]:
        return [(field, self.labels[field]) for field in self.draft.table.addable]

    @property
    def accepted(self) -> list[tuple[str, str]]:
        return [(check, f"The {check}") for check in self.draft.table.options.accept]

    @property
    def hub_choices(self) -> list[tuple[str, str]]:
        """The values that may mean a hub: those of a type column, or else the names that were taken so."""
        table = self.draft.table
        return [(value, value) for value in table.type_values or sorted(table.hub_types)]

    @property
    def encodings(self) -> list[tuple[str, str]]:
        return list(ENCODINGS.items())

    @property
    def days(self) -> list[dt.date]:
        """The first and the last of the table's dates, or its only one."""
        dates = {row["date"] for row in self.draft.table.rows if "date" in row}
        return [dt.date.fromisoformat(date) for date in sorted({min(dates), max(dates)})] if dates else []

    @property
    def first_leg(self) -> tuple[str, str, float] | None:
        """The matrix's first positive leg, as origin, target and km or minutes. Showing it reveals a wrong unit."""
        if matrix := self.draft.table.matrix:
            for origin, legs in zip(matrix.origins, matrix.values, strict=True):
                for target, leg in zip(matrix.targets, legs, strict=True):
                    if leg and leg > 0:
                        return origin, target, leg
        return None

    @property
    def examples(self) -> list[Example]:
        """The example rows, with changes to stored records first, since those may cost a user something."""
        return sorted(self.draft.examples, key=lambda example: get_args(Outcome).index(example.outcome))

    @property
    def fields(self) -> list[str]:
        """The names of the fields that the file gives or changes."""
        shown = self.draft.table.fields | {"id", "date", "retailer", "supplier", "status", "deliveries"}
        for example in self.draft.examples:
            shown |= {name for name, value in example.values.items() if value != example.before.get(name)}
        names = [name for name in self.headings if name != "deliveries"]
        if "product" in names:
            names.insert(names.index("product"), "deliveries")
        return [name for name in names if name in shown and self._has_values(name)]

    def _has_values(self, field: str) -> bool:
        sides = (side for example in self.draft.examples for side in (example.values, example.before))
        if field == "delivery":
            # Beside an order's products it is 0.
            sides = (side for side in sides if side.get(field) or not side.get("deliveries"))
        return any(side.get(field) is not None for side in sides)

    @staticmethod
    def text(value: object) -> str:
        match value:
            case None:
                return ""
            case bool():
                return "yes" if value else "no"
            case float():
                return f"{value:.10g}"
            case dict() if len(value) > MOST_ENTRIES_SHOWN:
                first = dict(list(value.items())[:MOST_ENTRIES_SHOWN])
                return f"{value_text(first)} and {len(value) - MOST_ENTRIES_SHOWN:,} more"
            case list() | dict():
                return value_text(value)
            case dt.date():
                return f"{value.day} {value:%b %Y}"
        return str(value)


def findings(notices: Sequence[Notice]) -> list[Finding]:
    rows: dict[tuple[str | None, str | None, str], list[int]] = defaultdict(list)
    for notice in notices:
        rows[notice.column, notice.header, notice.message] += [notice.row] if notice.row else []
    return [Finding(_rows_text(numbers), *place) for place, numbers in rows.items()]


def _rows_text(rows: Sequence[int], most: int = 12) -> str:
    """Return ascending row numbers as text, such as "2 to 5, 9". Rows beyond `most` spans are only counted."""
    spans = row_spans(rows)
    text = ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in spans[:most])
    rest = sum(last - first + 1 for first, last in spans[most:])
    return f"{text} and {rest:,} more" if rest else text
