"""Prepares the draft of an import for the preview on the import page."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, get_args

from app.core.value_text import value_text
from app.data.imports.draft import Draft, Example, Outcome
from app.data.spreadsheets.reading import COLUMNS, Column, Notice
from app.data.spreadsheets.reading.body import row_spans
from app.data.spreadsheets.reading.definitions import SIZED_FIELDS, definition_of

USUAL_MEASURES = ("m3", "kg", "pallets")
WHOLE_FIELDS = {
    "windows": "Windows",
    "capacities": "Further limits",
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


@dataclass(frozen=True)
class Preview:
    draft: Draft

    @property
    def labels(self) -> dict[str, str]:
        """The label of everything that a column can be read as, with the usual measures and those of the file."""
        kind = self.draft.table.kind
        usual = [f"{field}.{measure}" for field in SIZED_FIELDS.get(kind, {}).values() for measure in USUAL_MEASURES]
        sizes = (definition_of(kind, field) for field in (*usual, *sorted(self.draft.table.matched)))
        return {column.field: column.label for column in (*COLUMNS[kind], *filter(None, sizes))}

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
    def sheet_choices(self) -> list[tuple[str, str]]:
        return [(sheet, sheet) for sheet in self.draft.table.sheets]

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
        shown = self.draft.table.fields | {"id", "date"}
        for example in self.draft.examples:
            shown |= {name for name, value in example.values.items() if value != example.before.get(name)}
        return [name for name in self.headings if name in shown and self._has_values(name)]

    def _has_values(self, field: str) -> bool:
        sides = (side for example in self.draft.examples for side in (example.values, example.before))
        return any(side.get(field) is not None for side in sides)

    def map_data(self) -> list[dict[str, Any]]:
        doubted = {warning.row for warning in self.draft.warnings if warning.field in ("lat", "lon") and warning.row}
        return [pin._asdict() | {"is_doubted": pin.row in doubted} for pin in self.draft.pins]

    @staticmethod
    def text(value: object) -> str:
        match value:
            case None:
                return ""
            case bool():
                return "yes" if value else "no"
            case float():
                return f"{value:.10g}"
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
