"""Whole columns as typed values. Each distinct cell is parsed once."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import Any, NamedTuple

from pydantic import TypeAdapter, ValidationError

from app.core.units import unit_in_header, unit_of_label
from app.core.value_text import split_names
from app.data.network.schemas import TruckRecord
from app.data.spreadsheets.reading.body import Body, rows_named
from app.data.spreadsheets.reading.columns.bases import STOCK_LIMITS
from app.data.spreadsheets.reading.columns.clocks import TIME_TYPES, Clocks
from app.data.spreadsheets.reading.columns.definitions import definition_of
from app.data.spreadsheets.reading.columns.headers import DATED_KINDS, bracketed, header_key
from app.data.spreadsheets.reading.columns.measures import measure_in
from app.data.spreadsheets.reading.columns.priorities import priority_parser
from app.data.spreadsheets.reading.columns.words import factor_in, words_of
from app.data.spreadsheets.reading.formats import cells
from app.data.spreadsheets.reading.formats.coordinates import as_degrees
from app.data.spreadsheets.reading.formats.dates import DateParser
from app.data.spreadsheets.reading.formats.lane_cells import as_days, as_mode, as_weekdays
from app.data.spreadsheets.reading.formats.numbers import NumberParser, decimal_marks_in, values_by_decimal_mark
from app.data.spreadsheets.reading.formats.units import FIELD_UNITS, KM, MINUTES, RATE_ENDINGS, RATE_FIELDS, scaled
from app.data.spreadsheets.reading.types import Cell, Notice, ReadOptions, Table
from app.data.spreadsheets.writing import unguard_formula
from solvers import Amount, Id, explain, quoted

Parser = Callable[[Cell], Any]
_AMOUNT, _ID = TypeAdapter[float](Amount), TypeAdapter[str](Id)
_NOTHING = frozenset(("-", "–", "—", "null", "\\n"))
UNKNOWN = _NOTHING | {"na", "n/a", "nan", "none"}
_ANY_TIME = UNKNOWN | {"any", "anytime", "any time"}
_ALWAYS = _ANY_TIME | {"all day", "24/7", "24h", "24 h", "24 hours"}
_NUMERIC_TYPES = ("number", "size", "minutes", "hours", "days", "whole", "price", "latitude", "longitude")
_CURRENCY = re.compile(r"^[A-Z]{3} ?(?=\d)|(?<=\d) ?([A-Z]{3}|[Bb]aht|บาท)$")
_LONGEST_LOADING_MINUTES = 240
_WITH_BOTH_MARKS = re.compile(r"\d{1,3}([.,])\d{3}(?!\1)([.,])\d\d")
_UNLIMITED = frozenset(
    ("unlimited", "unltd", "no limit", "not limited", "limitless", "unbounded", "infinite", "infinity", "inf", "∞")
) | {
    *("any", "as needed", "as required", "on demand", "ilimitado", "ilimitada", "ilimitados", "sin límite"),
    *("sin limite", "sem limite", "infinito", "illimité", "illimitée", "illimite", "illimitato", "illimitati"),
    *("unbegrenzt", "unendlich", "beliebig", "onbeperkt", "bez limitu", "sınırsız", "tidak terbatas", "tak terbatas"),
    *("không giới hạn", "без ограничений", "неограниченно", "不限", "无限", "無限", "無制限", "무제한", "ไม่จำกัด"),
}
_LIMITS = ("stock", "range_km", "max_shift_hours", "max_loads")
"""Where these are blank, there is no limit."""
UNLIMITED_TRUCKS = 1_000
"""A count has to be a number, and pages that list a type's vehicles have to stay usable."""
_MOST_TRIPS: int = next(rule.le for rule in TruckRecord.model_fields["max_trips"].metadata if hasattr(rule, "le"))
_MOST_OF_UNLIMITED = {"count": (UNLIMITED_TRUCKS, "trucks"), "max_trips": (_MOST_TRIPS, "trips")}


class InvalidCell(NamedTuple):
    """Stands in a column's values for a cell that could not be read."""

    cause: str


def validating(adapter: TypeAdapter[Any], parse: Parser) -> Parser:
    """Return a parser that also validates what `parse` gives against the type of `adapter`."""

    def parse_and_check(cell: Cell) -> Any:
        try:
            return adapter.validate_python(parse(cell))
        except ValidationError as error:
            raise ValueError(explain(error.errors()[0], None).cause) from None

    return parse_and_check


def id_parser(column: Iterable[Cell], separator: str | None, table: Table) -> Parser:
    """Return a parser for a column of ids. It reads 1001.0 as 1001, unless the column also has ids such as 1.1."""
    numeric = [text for text in map(cells.cell_text, column) if re.fullmatch(r"\d+[.,]\d+", text)]
    were_floats = bool(numeric) and all(re.fullmatch(r"\d+[.,]0+", text) for text in numeric)

    def parse(cell: Cell) -> str:
        text = cells.as_id(cell)
        if were_floats and (match := re.fullmatch(r"(\d+)[.,]0+", text)):
            return match[1]
        return unguard_formula(text) if separator else text

    if were_floats:
        table.warnings.append(
            Notice(f"ids look like floats: {quoted(min(numeric))} is read as {parse(min(numeric))!r}")
        )
    return validating(_ID, parse)


def parse_column(
    body: Body, index: int, field: str, parse: Parser, table: Table, blanks: frozenset[str] = frozenset()
) -> list[Any]:
    """Return a column's values: None for a blank, and `InvalidCell` for a cell that is added to the table's faults.

    Texts in `blanks`, such as "n/a", count as blank, with a warning.
    """
    column = body.column(index)
    # As a key of `parsed`, True would be the same as 1, so a workbook's booleans become text.
    if body.separator is None:
        column = [str(cell).upper() if cell is True or cell is False else cell for cell in column]
    parsed: dict[Cell, Any] = {}
    dropped = set()
    has_faults = False
    for cell in dict.fromkeys(column):
        text = cells.cell_text(cell)
        try:
            if text.lower() in blanks:
                dropped.add(cell)
            parsed[cell] = parse(cell) if text and cell not in dropped else None
        except ValueError as error:
            parsed[cell], has_faults = InvalidCell(f"{field} {error}"), True
    values = [parsed[cell] for cell in column]
    if has_faults:
        faulty = ((row, value) for row, value in enumerate(values) if isinstance(value, InvalidCell))
        table.faults += [body.notice(row, index, value.cause, field) for row, value in faulty]
    if dropped:
        rows = rows_named([number for number, cell in zip(body.numbers, column, strict=True) if cell in dropped])
        words = ", ".join(sorted({quoted(cells.cell_text(cell)) for cell in dropped}))
        table.warnings.append(body.notice(None, index, f"{words} read as blank: {rows}", field))
    return values


class ColumnReader:
    """Reads the matched columns of one table. A decimal mark that one column proves also serves the others."""

    def __init__(self, body: Body, fields: dict[int, str], options: ReadOptions, table: Table) -> None:
        self.body, self.fields, self.options, self.table = body, fields, options, table
        self.types = {field: found.type for field in fields.values() if (found := definition_of(table.kind, field))}
        self.marks: dict[str, set[str]] = {}
        for index, field in fields.items():
            if self.types[field] in _NUMERIC_TYPES:
                marks = decimal_marks_in(set(body.column(index)), coordinates=field in ("lat", "lon"))
                self.marks.setdefault(field, set()).update(marks)
        in_file = set[str]().union(*self.marks.values()) or _marks_of_prices(body)
        self.numbers = {
            field: NumberParser(table, options.decimal, marks or in_file, body.separator)
            for field, marks in self.marks.items()
        }

    def read(self, index: int) -> list[Any]:
        field = self.fields[index]
        blanks = UNKNOWN if self.table.kind == "history" else _NOTHING
        if self.types[field] in ("id", "text", "date"):
            blanks = frozenset()
        elif self.types[field] == "names":
            blanks = UNKNOWN | {"no"}
        elif self.types[field] in TIME_TYPES:
            blanks = _ANY_TIME if self.types[field] == "time" else _ALWAYS
        elif field in _LIMITS:
            blanks |= _UNLIMITED
        elif field in STOCK_LIMITS:
            blanks = UNKNOWN | _UNLIMITED if field == "storage" else UNKNOWN
        values = parse_column(self.body, index, field, self._parser(index, field), self.table, blanks)
        if field == "loading_minutes" and any(
            isinstance(v, float | int) and v > _LONGEST_LOADING_MINUTES for v in values
        ):
            message = "is read as how long loading takes, which here is hours on end; a time of day belongs in Opens"
            self.table.warnings.append(self.body.notice(None, index, message, field))
        return values

    def _parser(self, index: int, field: str) -> Parser:
        body = self.body
        match self.types[field]:
            case "id":
                return id_parser(set(body.column(index)), body.separator, self.table)
            case "text":
                return self._text
            case "names":
                return lambda cell: split_names(self._text(cell)) or None
            case "date":
                return DateParser(self.table, self.options.date_order, body.epoch, dict.fromkeys(body.column(index)))
            case "latitude" | "longitude":
                return partial(as_degrees, hemispheres="ns" if field == "lat" else "ew")
            case "boolean":
                return partial(cells.as_boolean, beside=set(map(cells.normalized, set(body.column(index)))))
            case "outcome":
                return cells.as_outcome
            case "mode":
                return as_mode
            case "weekdays":
                return as_weekdays
            case "cancellation":
                return self._cancellation_parser(index)
            case "time":
                return self._clocks.parser(index)
            case "window":
                return partial(cells.as_window, time=self._clocks.parser(index))
            case "windows":
                return partial(cells.as_windows, time=self._clocks.parser(index))
            case "hours":
                return partial(_hours, self.numbers[field], self._minutes_per_number(index, field))
        number, factor = self.numbers[field], self._factor(index, field)
        if field == "priority":
            return priority_parser(body.header[index], number)
        if self.types[field] == "minutes":
            return partial(_minutes, number, factor)
        if self.types[field] == "days":
            return validating(_AMOUNT, partial(as_days, number, factor))
        if self.types[field] == "whole":
            return partial(_whole, validating(_AMOUNT, number))
        if self.types[field] == "price":
            return validating(_AMOUNT, lambda cell: number(_CURRENCY.sub("", cell) if isinstance(cell, str) else cell))
        if self.table.kind == "lanes" or field in STOCK_LIMITS:
            return validating(_AMOUNT, lambda cell: scaled(number(cell), factor))
        if self.types[field] == "size":
            return validating(_AMOUNT, partial(_size, number, field.partition(".")[2]))
        if self.table.kind in DATED_KINDS:
            stated = measure_in(body.header[index])
            return validating(_AMOUNT, partial(_size, number, stated.measure) if stated else number)
        if field in _MOST_OF_UNLIMITED:
            return partial(self._count, index, field, number)
        return lambda cell: scaled(number(cell), factor)

    @cached_property
    def _clocks(self) -> Clocks:
        columns = {index: self.types[field] for index, field in self.fields.items() if self.types[field] in TIME_TYPES}
        return Clocks(self.body, columns, self.options, self.table)

    def _count(self, index: int, field: str, number: NumberParser, cell: Cell) -> float:
        if cells.cell_text(cell).lower() not in _UNLIMITED:
            return number(cell)
        most, noun = _MOST_OF_UNLIMITED[field]
        message = (
            f"{quoted(cells.cell_text(cell))} is read as {most:,} {noun}, of which a plan uses, "
            "and pays for, only those that it needs"
        )
        self.table.warnings.append(self.body.notice(None, index, message, field))
        return most

    def _cancellation_parser(self, index: int) -> Parser:
        """Return a parser for a column of yes and no or, under a header such as "Status", for one of states."""
        header = self.body.header[index]
        if not cells.holds_states(header):
            return lambda cell: cells.is_cancellation(cell, header) or cells.as_boolean(cell)
        states = dict.fromkeys(filter(None, map(cells.cell_text, self.body.column(index))))
        if others := [state for state in states if not cells.is_cancellation(state, header)]:
            message = f"only says which orders are cancelled; those with {', '.join(map(quoted, others[:8]))} are taken"
            self.table.warnings.append(self.body.notice(None, index, message, "cancelled"))
        return lambda cell: cells.is_cancellation(cells.as_text(cell), header) or None

    def _text(self, cell: Cell) -> str:
        return unguard_formula(cells.as_text(cell)) if self.body.separator else cells.as_text(cell)

    def _minutes_per_number(self, index: int, field: str) -> float:
        """Return the minutes that a bare 1 stands for in a column of working times: an hour, if nothing says else."""
        header = cells.cell_text(self.body.header[index])
        if factor := MINUTES.get(bracketed(header)) or factor_in(header, MINUTES):
            return factor
        found = [min(values) for cell in self.body.column(index) if (values := values_by_decimal_mark(cell).values())]
        if found and min(found) >= 60:
            self.table.warnings.append(
                self.body.notice(None, index, "is too long for hours, so is read as minutes", field)
            )
            return 1
        return 60

    def _factor(self, index: int, field: str) -> float:
        """Return the factor from the unit in a column's header to the unit that is stored."""
        header = cells.cell_text(self.body.header[index])
        if field in RATE_FIELDS:
            return next((factor for ending, factor in RATE_ENDINGS.items() if header_key(header).endswith(ending)), 1)
        if field == "cost_per_km" and "mi" in words_of(header):
            self.table.warnings.append(self.body.notice(None, index, "is converted from a mile to a km", field))
            return 1 / KM["mi"]
        if field == "co2_kg" and (weight := unit_in_header(header)):
            return weight.factor_to(unit_of_label("kg")) or 1
        unit, units = bracketed(header), FIELD_UNITS.get(field)
        if not units:
            return 1
        factor = units.get(unit) or factor_in(header, units)
        if unit and not factor:
            self.table.warnings.append(self.body.notice(None, index, f"has an unknown unit, and is read as {field}"))
        return factor or 1


def _marks_of_prices(body: Body) -> set[str]:
    """Return the decimal marks of numbers such as 1.200,50, which are beyond doubt even in an unused column."""
    texts = (cell for row in body.rows[:200] for cell in row[:200] if isinstance(cell, str))
    return {match[2] for text in texts if (match := _WITH_BOTH_MARKS.fullmatch(text))}


def _whole(number: Parser, cell: Cell) -> int:
    if (value := number(cell)) % 1:
        raise ValueError(f"must be a whole number, not {quoted(cells.cell_text(cell))}")
    return int(value)


def _minutes(number: NumberParser, factor: float, cell: Cell) -> float:
    if (minutes := cells.elapsed_minutes(cell)) is not None:
        return minutes
    if match := re.fullmatch(r"([\d.,]+) ?(?:min|mins|minutes|minutos|minuten|นาที)\.?", cells.normalized(cell)):
        return number(match[1])
    return scaled(number(cell), factor)


def _hours(number: NumberParser, minutes_per_number: float, cell: Cell) -> float:
    """Parse a length of time such as 8.5, 8:30, 8h30, 8.5 h or 510 min into hours."""
    text = cells.normalized(cell)
    if match := re.fullmatch(r"(\d{1,3}) ?h ?([0-5]\d)(?: ?min)?", text):
        return scaled(int(match[1]) * 60 + int(match[2]), 1 / 60)
    if (match := re.fullmatch(r"([\d.,]+) ?(\D+?)\.?", text)) and match[2] in MINUTES:
        return scaled(number(match[1]), MINUTES[match[2]] / 60)
    if (minutes := cells.elapsed_minutes(cell)) is not None:
        return scaled(minutes, 1 / 60)
    return scaled(number(cell), minutes_per_number / 60)


def _size(number: NumberParser, measure: str, cell: Cell) -> float:
    """Parse a number, which may be followed by the column's own unit."""
    match = re.fullmatch(r"([\d.,]+) ?([^\d\s.,].*)", cells.normalized(cell))
    found = measure_in(match[2]) if match else None
    return number(match[1] if match and found and found.measure == measure and not header_key(found.rest) else cell)
