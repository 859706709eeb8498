"""The options that the reader takes, and the table that it returns."""

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from pydantic import Field

from app.core.dates import Day
from app.data.spreadsheets.workbooks.details import EPOCH_1900
from solvers import InputError, Record, Text

Kind = Literal[
    "hubs",
    "retailers",
    "trucks",
    "products",
    "suppliers",
    "lanes",
    "safety_stocks",
    "orders",
    "forecasts",
    "history",
    "stock",
    "deliveries",
    "events",
    "distances",
    "durations",
]
"""`orders` have a reference. `forecasts` are day totals, which is what a table of orders without references gives."""
Unit = Literal["km", "m", "mi", "min", "s", "h"]
Cell = str | int | float | bool | dt.date | dt.time | dt.timedelta
"""A cell as the file holds it. An empty one is `""`."""

MAX_FILE_BYTES = 64 * 2**20
MAX_CELLS = 10_000_000
MAX_ROWS = 2_000_000
HEADER_WITHIN_ROWS = 50


class ReadOptions(Record):
    """Options that settle what is ambiguous in a file. Most files need none."""

    sheet: Text | None = Field(None, description="The name of the workbook's sheet.")
    encoding: Text | None = Field(None, description="A text file's encoding, such as cp874 or cp1252.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark of numbers written as text.")
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(None, description="The order of day, month and year.")
    columns: dict[Text, Text] = Field(
        default_factory=dict,
        description="Matches by hand, from a column's header or letter to a field. An empty field ignores the column.",
    )
    date: Day | None = Field(None, description="The date of every row in a file that has no dates.")
    unit: Unit | None = Field(
        None, description="The unit of a matrix, of x and y, or of times that are bare numbers (h: as on the clock)."
    )
    hub_types: tuple[Text, ...] | None = Field(None, description="The values of the type column that mean a hub.")
    add_up: tuple[Literal["delivery", "pickup"], ...] = Field(
        (), description="A quantity that is added up over the lines of an order, even where they repeat each other."
    )
    gaps: Literal["zero", "unknown"] | None = Field(
        None, description="What a day without a row means in a history: no order, or not known."
    )
    accept: tuple[Literal["legs", "units", "positions", "suppliers"], ...] = Field(
        (), description="A check whose doubt is overruled, because the file is right as it stands."
    )


class Notice(NamedTuple):
    """A fault or a warning. `row` and `column` are the spreadsheet's own, such as 7 and "C"."""

    message: str
    row: int | None = None
    column: str | None = None
    header: str | None = None
    field: str | None = None
    table: str | None = None
    """Which table it is about, where several are imported at once."""

    def __str__(self) -> str:
        place = [text for text in (self.table, self.row and f"row {self.row}") if text]
        if self.column:
            place.append(f"column {self.column} ({self.header})" if self.header else f"column {self.column}")
        return f"{', '.join(place)}: {self.message}" if place else self.message


class Question(NamedTuple):
    """An ambiguity in a file. Setting `option` of `ReadOptions` to a key of `choices` settles it."""

    option: str
    cause: str
    choices: dict[str, str]
    """Each value, with what it would mean for this file. Empty where the answer is free, as a date is."""
    table: str | None = None
    """Which table it is about, where several are imported at once."""

    def __str__(self) -> str:
        choices = " or ".join(f"{value!r} ({meaning})" for value, meaning in self.choices.items())
        cause = f"{self.table}: {self.cause}" if self.table else self.cause
        return f"{cause}; set the option {self.option}" + (f" to {choices}" if choices else "")


class Column(NamedTuple):
    """One of the file's columns. Without a `field` it is ignored."""

    letter: str
    header: str
    samples: tuple[str, ...]
    field: str | None
    date: str | None = None
    """The ISO date in its header, in a table with a column for each date."""


class Matrix(NamedTuple):
    """`values[i][j]` leads from `origins[i]` to `targets[j]`, in km or minutes. None is closed, and NaN not known."""

    origins: list[str]
    targets: list[str]
    values: list[list[float | None]]


class Grid(NamedTuple):
    """A sheet's cells from A1 on. Only a text file has a `separator`, and its rows can differ in length."""

    rows: list[list[Cell]]
    separator: str | None = None
    epoch: dt.date = EPOCH_1900
    """The day of serial number 0."""


class TableError(InputError):
    """A table cannot be stored. The message lists all its faults and open questions."""

    def __init__(self, faults: list[Notice], questions: list[Question]) -> None:
        self.faults, self.questions = faults, questions
        entries: list[Notice | Question] = [*questions, *faults]
        lines = list(map(str, entries))
        subject = "the files have" if any(entry.table for entry in entries) else "the file has"
        heading = [f"{subject} {len(lines):,} problems:"] if len(lines) > 1 else []
        super().__init__("\n".join(heading + lines))


@dataclass
class Table:
    """A file as read. It is fit to store only once `check` passes: until then, rows may be missing."""

    kind: Kind
    options: ReadOptions = field(default_factory=ReadOptions)
    """Those with which the file was read."""
    columns: list[Column] = field(default_factory=list)
    rows: list[dict[str, Any]] = field(default_factory=list)
    """The values of each row by field. A blank cell has no key; `fields` tells it from a missing column."""
    row_numbers: list[int] = field(default_factory=list)
    """The spreadsheet's row for each of `rows`, or for each origin of `matrix`."""
    matrix: Matrix | None = None
    matrix_unit: Unit | None = None
    """The unit in which the bare numbers of `matrix` were read, if it has any and the unit is known."""
    file_name: str = ""
    """Where it is known. It may state a unit."""
    faults: list[Notice] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    doubts: list[Question] = field(default_factory=list)
    """Questions that have a safe default. The browser wants an answer, and a program only gets a warning."""
    own_unit: str | None = None
    """The unit that the firm counts in, where it is known. A column may be headed by it."""
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    ids_from_names: bool = False
    """Whether the file has no ids, so that each row's name stands in for its id."""
    type_values: list[str] = field(default_factory=list)
    """The distinct values of a sites file's type column, from which `hub_types` picks."""
    hub_types: set[str] = field(default_factory=set)
    """The values of the type column that were taken to mean a hub."""
    repeated_types: dict[int, str] = field(default_factory=dict)
    """For each of `rows` whose truck type is listed at several hubs, the id that the file gives it."""
    product_rows: list[dict[str, int]] = field(default_factory=list)
    """For each order among `rows`, the spreadsheet's row that first names each of its products."""
    incomplete: set[int] = field(default_factory=set)
    """The indices of the orders or deliveries among `rows` that have a fault, and so may lack a value."""
    addable: list[str] = field(default_factory=list)
    """The quantities for which the option `add_up` makes a difference in this file."""

    @property
    def noun(self) -> str:
        """What a message calls the rows."""
        return "orders" if self.kind == "forecasts" else self.kind

    @property
    def matched(self) -> set[str]:
        """What the file's columns are read as. That can be a part of a field: `shift_end` or `capacities.m3`."""
        return {column.field for column in self.columns if column.field and column.field != "type"}

    @property
    def fields(self) -> set[str]:
        """The fields of `rows` that the file has a column for."""
        wholes = (re.sub(r"(?s)\..*|_start$|_end$", "", name) for name in self.matched)
        parts = {"window2": ("windows",), "position": ("lat", "lon")}
        return {field for name in wholes for field in parts.get(name, (name,))}

    def sizes(self, index: int, field: str) -> dict[str, float | None]:
        """Return `field` of `rows[index]` in every measure that has a column. A blank cell gives None."""
        measures = (name.partition(".")[2] for name in sorted(self.matched) if name.startswith(f"{field}."))
        return {measure: self.rows[index].get(field, {}).get(measure) for measure in measures}

    def notice(self, index: int, field: str, message: str) -> Notice:
        """Return a notice about the cell that gave `field` of `rows[index]`."""
        date = self.rows[index].get("date") if self.rows else None
        name = "name" if field == "id" and self.ids_from_names else field
        if name.startswith("windows"):
            name = "window2" if name != "windows[0]" and "windows" in self.fields else "window"
        if name in ("lat", "lon") and name not in self.matched:
            name = "position" if "position" in self.matched else "address"
        for column in self.columns:
            if column.field in (name, f"{name}_start") and column.date in (None, date):
                return Notice(message, self.row_numbers[index], column.letter, column.header, field)
        return Notice(message, self.row_numbers[index], field=field)

    def check(self) -> None:
        """Raises `TableError` if there is a fault or an open question."""
        if self.faults or self.questions:
            raise TableError(self.faults, self.questions)


def column_letter(index: int) -> str:
    """Return a column's letters in a spreadsheet: A for 0, and AA for 26."""
    rest, last = divmod(index, 26)
    return (column_letter(rest - 1) if rest else "") + chr(ord("A") + last)
