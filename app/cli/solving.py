"""What the commands that plan a file share: their options, loading the solver, Ctrl-C, and writing the plan."""

import gc
import signal
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer
from pydantic import BaseModel

import solvers
from app.cli.files import write_whole
from app.cli.memory import exit_if_memory_runs_out, require_memory
from solvers import Network, Problem, Progress

MEGABYTES_TO_LOAD = 350
"""The address space that the solver's libraries take at least."""

PlanT = TypeVar("PlanT", bound=BaseModel)
Solver = Callable[[Callable[[Progress], None], Callable[[], bool]], PlanT]
"""Takes `on_progress` and `should_stop`."""

Output = Annotated[
    Path | None, typer.Option(metavar="PLAN.json", help="Where to write the plan. Without it, a pipe gets the JSON.")
]
NetworkChoice = Annotated[Network | None, typer.Option(help="Overrides the problem's.")]
TimeLimit = Annotated[float, typer.Option(help="Seconds for the whole solve.")]
Seed = Annotated[int, typer.Option(help="Another seed gives another search.")]
Threads = Annotated[int | None, typer.Option(help="Default: the machine's cores, at most 8.")]


def solve_until_interrupted(problem: Problem, solver: Solver[PlanT], time_limit: float) -> PlanT:
    """Return the plan of `solver` for `problem`, with a progress bar. Ctrl-C stops the search and keeps its best."""
    exit_if_memory_runs_out("loading the solver", lambda: _load_solver(problem))
    return exit_if_memory_runs_out("solving", lambda: _solve(solver, time_limit), ", or use fewer --threads")


def write_plan(plan: BaseModel | str, output: Path | None, print_summary: Callable[[], None]) -> None:
    """Write the plan as JSON, or its text, to `output` or to a pipe. Print a summary unless that is standard output."""

    def write() -> None:
        document = plan.encode() if isinstance(plan, str) else plan.model_dump_json(indent=1).encode() + b"\n"
        if output:
            write_whole(output, document)
        if output or sys.stdout.isatty():
            print_summary()
        else:
            sys.stdout.buffer.write(document)

    exit_if_memory_runs_out("writing the plan", write)


def _load_solver(problem: Problem) -> None:
    """Numba loads a great many objects that stay for good. Searching them for garbage slows a small solve."""

    first_use = threading.Event()

    def on_compile() -> None:
        first_use.set()
        gc.enable()
        typer.echo("Compiling the solver. This happens once and takes about two minutes.", err=True)

    # OpenBLAS, which SciPy loads, retries a failed allocation for ever instead of reporting it.
    require_memory(MEGABYTES_TO_LOAD)
    gc.disable()
    solvers.warm_up(on_compile, problem=problem)
    if first_use.is_set():
        # One wait for everything, so that no later call in a script takes minutes longer than its limit.
        solvers.warm_up()
    gc.freeze()
    gc.enable()


def _solve(solver: Solver[PlanT], time_limit: float) -> PlanT:
    from app.cli.summary import progress_bar

    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        with progress_bar(time_limit) as show:
            return solver(show, interrupted.is_set)
    finally:
        signal.signal(signal.SIGINT, previous)
