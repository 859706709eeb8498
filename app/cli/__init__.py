"""The `hubroute` command. Each command imports what it needs when it runs, so that `solve` starts quickly."""

import atexit
import gc
import os
import sys

import typer

from app.cli.backup import backup, restore
from app.cli.forecast import forecast
from app.cli.importing import import_file
from app.cli.keys import keys
from app.cli.roads import roads
from app.cli.serve import serve, worker
from app.cli.solve import solve, solve_week
from app.cli.study.command import study
from app.cli.users import users
from app.core.machine_faults import machine_fault
from solvers import InputError

cli = typer.Typer(
    help="Daily truck planning for Physical Internet networks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
cli.command()(solve)
cli.command()(solve_week)
cli.command()(serve)
cli.command()(worker)
cli.command("import")(import_file)
cli.command()(forecast)
cli.add_typer(roads, name="roads")
cli.add_typer(keys, name="keys")
cli.add_typer(users, name="users")
cli.command()(backup)
cli.command()(restore)
cli.command()(study)


def main() -> None:
    """Run the command line. Bad input, a full disk or too little memory ends it with one message and exit code 2."""
    # The libraries load a great many objects that stay. Searching them for garbage takes a third of a short command.
    gc.set_threshold(50_000, 10, 10)
    atexit.register(gc.freeze)
    try:
        _run_and_flush()
        return
    except InputError as error:
        cause = str(error)
    except Exception as error:
        if (fault := machine_fault(error)) is None:
            raise
        cause = fault.cause
    # Only here is the memory free that the error's traceback held.
    typer.echo(f"Error: {cause}", err=True)
    raise SystemExit(2)


def _run_and_flush() -> None:
    """Left to Python's own exit, output that does not fit on its disk would end in a traceback."""
    try:
        cli()
    finally:
        try:
            if sys.stdout:
                sys.stdout.flush()
        except OSError as error:
            # Python flushes once more as it exits.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            if not isinstance(error, BrokenPipeError):
                raise
