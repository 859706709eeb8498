"""`hubroute forecast`: forecast from a history file, without a server or database."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from app.cli.solve import _check_writable, _write
from solvers import InputError


def forecast(
    history_file: Annotated[Path, typer.Argument(metavar="HISTORY.csv", help="Any table that `import history` reads.")],
    days: Annotated[int, typer.Option(min=1, max=366, help="How many days after the history's last.")] = 7,
    output: Annotated[Path | None, typer.Option(metavar="OUT.csv", help="Default: standard output.")] = None,
    return_ratio: Annotated[
        float, typer.Option(help="Pickup per unit delivered, for retailers without a history of pickups.")
    ] = 0,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet.")] = None,
    encoding: Annotated[str | None, typer.Option(help="A text file's encoding, such as cp874.")] = None,
    decimal: Annotated[Literal[".", ","] | None, typer.Option(help="The decimal mark.")] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="Settles dates such as 03/04/2026.")
    ] = None,
    column: Annotated[list[str] | None, typer.Option(metavar="HEADER=FIELD", help="Match a column by hand.")] = None,
) -> None:
    """Forecast each retailer's deliveries and pickups for the days after a history."""
    from app.forecasting.files import forecast_file
    from app.settings.schemas import Settings
    from app.tables.reading import MAX_FILE_BYTES, ReadOptions, TableError
    from app.tables.schemas import parse_matches

    Settings.parse({"return_ratio": return_ratio}, "options")
    choices = {"sheet": sheet, "encoding": encoding, "decimal": decimal, "date_order": date_order}
    options = ReadOptions.parse(choices | {"columns": parse_matches(column or ())}, "options")
    try:
        with history_file.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {history_file}: {error.strerror}") from None
    if output:
        if output.is_file() and output.samefile(history_file):
            raise InputError(f"cannot write {output}: it is the history")
        _check_writable(output, history_file)

    try:
        document, warnings = forecast_file(content, options, days, return_ratio)
    except TableError as error:
        flags = {"columns": "--column"} | {name: f"--{name.replace('_', '-')}" for name in choices}
        questions = [asked._replace(option=flags.get(asked.option, asked.option)) for asked in error.questions]
        raise TableError(error.faults, questions) from None
    for warning in warnings:
        typer.echo(f"Warning: {warning}", err=True)
    if output:
        _write(output, document)
    else:
        typer.echo(document, nl=False)
