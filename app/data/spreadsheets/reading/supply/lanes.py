"""Rows of lanes. Their ends stay as they are written, since only stored data tells a hub from a supplier."""

import math
from contextlib import suppress
from typing import Any

from app.core.dates import WEEKDAYS, Weekday
from app.data.spreadsheets.reading.body import Body, rows_named
from app.data.spreadsheets.reading.columns.headers import matched_by_hand
from app.data.spreadsheets.reading.columns.values import ColumnReader, InvalidCell, parse_column
from app.data.spreadsheets.reading.dated.quantities import read_lines, require_cells
from app.data.spreadsheets.reading.formats.cells import as_boolean, cell_text, is_boolean, normalized
from app.data.spreadsheets.reading.formats.lane_cells import as_weekdays
from app.data.spreadsheets.reading.types import Cell, Notice, ReadOptions, Table, column_letter
from solvers import MAX_DAYS, MAX_LANES, InputError, quoted


def settle_lane_columns(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> None:
    """Read a column "Days" as the timetable if it names weekdays, and not as the lead time."""
    index = fields.get("days")
    if index is None or "weekdays" in fields or index in matched_by_hand(body.header, options, table.kind):
        return
    if any(map(_weekdays_in, body.sample(index))):
        fields["weekdays"] = fields.pop("days")


def _weekdays_in(cell: Cell) -> list[Weekday]:
    with suppress(ValueError):
        return as_weekdays(cell)
    return []


def read_lanes(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> None:
    """Give `table` a row for each lane in `body`."""
    if len(body.rows) > MAX_LANES:
        raise InputError(f"the file has {len(body.rows):,} lanes; the limit is {MAX_LANES:,}")
    reader = ColumnReader(body, {index: field for field, index in fields.items()}, options, table)
    columns = {field: reader.read(index) for field, index in fields.items()}
    if "weekdays" not in fields and (ticked := _ticked_weekdays(body, fields, options, table)):
        columns["weekdays"] = ticked
    if "cost_per_unit" in columns and "cost" in columns:
        fares = zip(columns["cost"], columns["cost_per_unit"], strict=True)
        columns["cost"] = [0.0 if cost is None and rate is not None else cost for cost, rate in fares]
    require_cells(body, fields, columns, table, "to", "capacity", "cost" if "cost" in columns else "cost_per_unit")
    table.rows, table.row_numbers = read_lines(columns, table), body.numbers
    _in_whole_days(table)
    for index, row in enumerate(table.rows):
        if "from" in row and normalized(row["from"]) == normalized(row.get("to", "")):
            message = f"to is {quoted(row['to'])}, which the lane leaves: it leads to itself"
            table.faults.append(table.notice(index, "to", message))


def _ticked_weekdays(body: Body, fields: dict[str, int], options: ReadOptions, table: Table) -> list[Any]:
    """Return each row's timetable if the table has a column for each weekday, and else nothing."""
    taken = {*fields.values(), *matched_by_hand(body.header, options, table.kind)}
    named = {index: _weekdays_in(cell) for index, cell in enumerate(body.header) if index not in taken and cell != ""}
    columns = {days[0]: index for index, days in named.items() if len(days) == 1}
    if len(columns) < 2:
        return []
    letters = set(map(column_letter, columns.values()))
    table.columns = [each._replace(field="weekdays") if each.letter in letters else each for each in table.columns]
    ticks = {day: parse_column(body, index, "weekdays", _is_ticked, table) for day, index in columns.items()}
    timetables: list[Any] = []
    for row, number in enumerate(body.numbers):
        days = [day for day in WEEKDAYS if day in ticks and ticks[day][row]]
        timetables.append(days or InvalidCell("is blank"))
        if not days:
            table.faults.append(Notice("no weekday is ticked, so the lane would never run", number, field="weekdays"))
    return timetables


def _is_ticked(cell: Cell) -> bool:
    return (is_boolean(cell) or cell_text(cell) not in "-–—") and as_boolean(cell)


def _in_whole_days(table: Table) -> None:
    """Round each lead time up, as a load arrives in the morning of a later day."""
    rounded = []
    for index, row in enumerate(table.rows):
        if "days" in row:
            given, row["days"] = row["days"], max(1, math.ceil(row["days"]))
            if given != row["days"]:
                rounded.append(index)
            if row["days"] >= MAX_DAYS:
                message = (
                    f"is {row['days']:,} days, too long for a plan of {MAX_DAYS}; if it holds hours, add (h) to it"
                )
                table.warnings.append(table.notice(index, "days", message))
    if rounded:
        rows = rows_named([table.row_numbers[index] for index in rounded])
        message = f"is rounded up to whole days, and at least 1, as a load arrives on a later morning: {rows}"
        table.warnings.append(table.notice(rounded[0], "days", message)._replace(row=None))
