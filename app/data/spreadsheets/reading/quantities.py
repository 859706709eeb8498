"""Rows of forecasts, history and stock, with dates down a column or across the header."""

from typing import Any

from app.data.spreadsheets.reading.body import Body, rows_named
from app.data.spreadsheets.reading.compound import join_sizes
from app.data.spreadsheets.reading.dates import DateParser
from app.data.spreadsheets.reading.definitions import COLUMNS
from app.data.spreadsheets.reading.headers import quantity_fields
from app.data.spreadsheets.reading.types import MAX_ROWS, Notice, Question, ReadOptions, Table, column_letter
from app.data.spreadsheets.reading.values import ColumnReader, InvalidCell
from solvers import InputError, quoted


def read_quantities(
    body: Body, fields: dict[str, int], date_columns: dict[int, str], options: ReadOptions, table: Table
) -> None:
    reference = COLUMNS[table.kind][1].field
    reader = ColumnReader(body, {index: field for field, index in fields.items()} | date_columns, options, table)
    columns = {field: reader.read(index) for field, index in fields.items()}
    for field in ("date", reference):
        blank = (row for row, value in enumerate(columns.get(field, ())) if value is None)
        table.faults += [body.notice(row, fields[field], f"{field} is required", field) for row in blank]
    if date_columns or "date" in fields:
        if options.date:
            table.warnings.append(Notice("the file has dates of its own, so the option date is not used"))
    elif options.date:
        columns["date"] = [options.date.isoformat()] * len(body.rows)
    else:
        table.questions.append(Question("date", "the file has no date column, and no dates across its header", {}))
        return
    if date_columns:
        _read_wide_format(body, columns[reference], reference, date_columns, reader)
    else:
        _read_long_format(body, columns, reference, table)
    _refuse_repeats(reference, table)


def _read_long_format(body: Body, columns: dict[str, list[Any]], reference: str, table: Table) -> None:
    """Read a table that has one row for each site and date."""
    rows = [{"date": date, reference: name} for date, name in zip(columns["date"], columns[reference], strict=True)]
    quantities = quantity_fields(table.kind)
    for field in [field for field in dict.fromkeys((*quantities, *columns)) if field not in ("date", reference)]:
        for row, value in zip(rows, columns.get(field, ()), strict=False):
            if isinstance(value, float | str):
                row[field] = value
    if any("." in field for field in columns):
        for row in rows:
            join_sizes(row)
    empty = []
    for row, number in zip(rows, body.numbers, strict=True):
        if isinstance(row["date"], str) and isinstance(row[reference], str):
            table.rows.append(row)
            table.row_numbers.append(number)
            if row.keys().isdisjoint(quantities):
                empty.append(number)
    if empty and not table.faults:
        table.warnings.append(Notice(f"no quantity is given: {rows_named(empty)}"))


def _read_wide_format(
    body: Body, names: list[Any], reference: str, date_columns: dict[int, str], reader: ColumnReader
) -> None:
    """Read a table that has one row for each site, and a column for each date."""
    table = reader.table
    if len(date_columns) * len(names) > MAX_ROWS:
        raise InputError(f"the file has {len(date_columns) * len(names):,} dated cells; the limit is {MAX_ROWS:,}")
    parse = DateParser(table, reader.options.date_order, body.epoch, [body.header[index] for index in date_columns])
    by_date: dict[str, dict[str, list[Any]]] = {}
    dates = {}
    for index, field in date_columns.items():
        values = reader.read(index)
        try:
            dates[column_letter(index)] = date = parse(body.header[index])
            if by_date.setdefault(date, {}).setdefault(field, values) is not values:
                raise ValueError(f"{date} heads an earlier column too")
        except ValueError as error:
            table.faults.append(body.notice(None, index, f"date {error}", "date")._replace(row=table.header_row))
    table.columns = [column._replace(date=dates.get(column.letter)) for column in table.columns]
    for row, (name, number) in enumerate(zip(names, body.numbers, strict=True)):
        if name is None or isinstance(name, InvalidCell):
            continue
        for date, columns in by_date.items():
            if given := {field: values[row] for field, values in columns.items() if isinstance(values[row], float)}:
                table.rows.append({"date": date, reference: name, **given})
                table.row_numbers.append(number)


def _refuse_repeats(reference: str, table: Table) -> None:
    """Add a fault for a second row of one site and date, which could either correct the first or add to it."""
    first_rows: dict[str, dict[str, int]] = {}
    reported = 0
    for index, (row, number) in enumerate(zip(table.rows, table.row_numbers, strict=True)):
        first = first_rows.setdefault(row["date"], {}).setdefault(row[reference], number)
        if first != number != reported:
            message = f"{reference} {quoted(row[reference])} on {row['date']} repeats row {first}"
            table.faults.append(table.notice(index, reference, message))
            reported = number
