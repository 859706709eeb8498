"""`hubroute import`: store spreadsheets, or show how they are read."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.files import options_as_flags, table_content, with_flag
from app.cli.store import configured_database
from solvers import InputError, quoted

if TYPE_CHECKING:
    from app.data.spreadsheets.reading import Kind, ReadOptions, Table
    from app.dispatch.imports.batch import Batch
    from app.dispatch.imports.drop import DroppedFile, SheetChoices

KINDS = (
    "hubs, retailers, trucks, products, suppliers, lanes, safety_stocks, orders, forecasts, history, stock, "
    "deliveries, events, distances or durations"
)


def import_file(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of {KINDS}. With all, Hubroute works it out.")],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV, xlsx, xls or ods file.")],
    more_files: Annotated[list[Path] | None, typer.Argument(metavar="[FILE]...", help="More files.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the rows as JSON. Stored data is neither read nor changed.")
    ] = False,
    sheet: Annotated[str | None, typer.Option(help="The name of the workbook's sheet.")] = None,
    encoding: Annotated[str | None, typer.Option(help="A text file's encoding, such as cp874.")] = None,
    decimal: Annotated[str | None, typer.Option(metavar=".|,", help="The decimal mark.")] = None,
    date_order: Annotated[str | None, typer.Option(metavar="dmy|mdy|ymd", help="How to read 03/04/2026.")] = None,
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The day of a file without dates.")] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="km|m|mi|min|s|h", help="Of a matrix, x and y, or bare times.")
    ] = None,
    column: Annotated[
        list[str] | None, typer.Option(metavar="HEADER=FIELD", help="Match a column by hand; HEADER= ignores it.")
    ] = None,
    hub_type: Annotated[list[str] | None, typer.Option(help="A value of the type column that means a hub.")] = None,
    add_up: Annotated[
        list[str] | None, typer.Option(metavar="delivery|pickup", help="Add it up over lines that repeat each other.")
    ] = None,
    gaps: Annotated[
        str | None, typer.Option(metavar="zero|unknown", help="What a day without a row means in a history.")
    ] = None,
    accept: Annotated[
        list[str] | None,
        typer.Option(metavar="legs|units|positions|suppliers", help="Overrule a check: the file is right."),
    ] = None,
) -> None:
    """Import tables: all of them, or nothing and a list of their faults. Repeating it changes nothing."""
    from app.data.spreadsheets.reading import COLUMNS, ReadOptions
    from app.data.spreadsheets.schemas import parse_matches

    spellings = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "date_order": date_order}
    meanings = {"date": date, "unit": unit, "hub_types": hub_type, "add_up": add_up, "gaps": gaps, "accept": accept}
    options = ReadOptions.parse(spellings | meanings | {"columns": parse_matches(column or ()) or None}, "options")
    if kind != "all" and kind not in COLUMNS:
        raise InputError(f"must be {KINDS}, or all, not {quoted(kind)}", field="KIND")
    if kind != "all" and more_files:
        raise InputError("only `hubroute import all` takes several files", field="FILE")
    with options_as_flags():
        if kind in COLUMNS:
            (_show_table if dry_run else _store_table)(table_content(file), kind, options)
        else:
            (_show_all if dry_run else _store_all)(*_dropped([file, *(more_files or ())], options))


def _show_table(content: bytes, kind: Kind, options: ReadOptions) -> None:
    from app.data.spreadsheets.reading.dated.day_totals import as_printed
    from app.dispatch.imports.reading import read_file

    table = read_file(content, kind, options).table
    table.check()
    table = as_printed(table)
    _warn([*table.warnings, *map(with_flag, table.doubts)])
    _print_list(_rows_of(table))


def _store_table(content: bytes, kind: Kind, options: ReadOptions) -> None:
    from app.core.audit.service import COMMAND_LINE, record
    from app.dispatch.imports.reading import Firm, read_file
    from app.dispatch.imports.service import import_table

    with configured_database() as database:
        with database.reading() as session:
            firm = Firm.of(session)
        reading = read_file(content, kind, options, firm)
        with database.writing() as session:
            draft = import_table(session, reading, COMMAND_LINE)
            if draft.has_changes:
                record(session, COMMAND_LINE, "import table", draft.table.kind, draft.outcome)
    _warn([*draft.warnings, *map(with_flag, draft.doubts)])
    typer.echo(f"Imported {draft.table.kind}: {draft.outcome}.")


def _dropped(paths: list[Path], options: ReadOptions) -> tuple[list[DroppedFile], list[SheetChoices]]:
    from app.dispatch.imports.drop import DroppedFile, SheetChoices

    if options.columns or options.sheet:
        cure = "import that table once by its own kind, and its matching is remembered"
        raise InputError(f"--column and --sheet are about one table; {cure}")
    files = [DroppedFile(str(path), table_content(path)) for path in paths]
    return files, [SheetChoices(file=file.name, options=options) for file in files]


def _show_all(files: list[DroppedFile], choices: list[SheetChoices]) -> None:
    from app.data.spreadsheets.reading.dated.day_totals import as_printed
    from app.dispatch.imports.batch import unchecked_batch
    from app.dispatch.imports.drop import read_drop
    from app.dispatch.imports.reading import Firm

    batch = unchecked_batch(read_drop(files, choices, Firm()))
    _check(batch)
    places = ((step.sheet.choices, as_printed(step.reading.table)) for step in batch.steps)
    _print_list(
        [{"file": at.file, "sheet": at.sheet, "kind": table.kind, "rows": _rows_of(table)} for at, table in places]
    )


def _store_all(files: list[DroppedFile], choices: list[SheetChoices]) -> None:
    from app.core.audit.service import COMMAND_LINE
    from app.dispatch.imports.batch import store_batch
    from app.dispatch.imports.drop import read_drop
    from app.dispatch.imports.reading import Firm

    with configured_database() as database:
        with database.reading() as session:
            firm = Firm.of(session)
        batch = store_batch(database, read_drop(files, choices, firm), COMMAND_LINE)
    _check(batch)
    for step in batch.steps:
        typer.echo(f"Imported {step.reading.table.kind} from {step.sheet.label}: {step.draft.outcome}.")


def _check(batch: Batch) -> None:
    """Raise `InputError` unless the batch is sound, and else print its warnings."""
    if unknown := next((sheet for sheet in batch.sheets if sheet.question), None):
        raise InputError(f"the columns of {unknown.label} do not show what it holds; import it by its own kind")
    batch.check()
    _warn(f"{sheet.label} holds no known table, and is left out" for sheet in batch.sheets if not sheet.readings)
    for step in batch.steps:
        _warn(entry._replace(table=step.label) for entry in step.draft.warnings)
        _warn(with_flag(doubt)._replace(table=step.label) for doubt in step.draft.doubts)


def _warn(warnings: Iterable[object]) -> None:
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)


def _rows_of(table: Table) -> list[dict[str, Any]]:
    if not (matrix := table.matrix):
        return table.rows
    measure = "distance_km" if table.kind == "distances" else "duration_minutes"
    return [
        {"from": origin, "to": target, measure: leg}
        for origin, legs in zip(matrix.origins, matrix.values, strict=True)
        for target, leg in zip(matrix.targets, legs, strict=True)
        if leg is None or not math.isnan(leg)
    ]


def _print_list(entries: list[dict[str, Any]]) -> None:
    lines = ",\n".join(map(json.JSONEncoder(ensure_ascii=False).encode, entries))
    sys.stdout.buffer.write(f"[\n{lines}\n]\n".encode())
