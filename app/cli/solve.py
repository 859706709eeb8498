"""`hubroute solve`: plan a problem file, without a server or database."""

import gc
import signal
import sys
import threading
from pathlib import Path
from typing import Annotated

import typer

import solvers
from app.cli.files import check_writable, write_whole
from app.cli.memory import exit_if_memory_runs_out, require_memory
from solvers import Method, Network, Options, Plan, Problem, RouteOutline

MEGABYTES_TO_LOAD = 350
"""The address space that the solver's libraries take at least."""


def solve(
    problem_file: Annotated[Path, typer.Argument(metavar="PROBLEM.json", help="The problem to plan.")],
    output: Annotated[
        Path | None,
        typer.Option(metavar="PLAN.json", help="Where to write the plan. Without it, a pipe gets the JSON."),
    ] = None,
    method: Annotated[
        Method, typer.Option(help="auto picks mip or sa; the others are the paper's baselines.")
    ] = "auto",
    network: Annotated[Network | None, typer.Option(help="Overrides the problem's.")] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds for the whole solve.")] = 30,
    seed: Annotated[int, typer.Option(help="Another seed gives another search.")] = 0,
    threads: Annotated[int | None, typer.Option(help="Default: the machine's cores, at most 8.")] = None,
    iterations: Annotated[
        int | None, typer.Option(help="Search steps per thread. With a seed, makes the plan reproducible.")
    ] = None,
    start: Annotated[Path | None, typer.Option(metavar="PLAN.json", help="A plan to search from.")] = None,
) -> None:
    """Plan a problem file. Ctrl-C stops the search and keeps the best plan so far."""
    choices = {"method": method, "time_limit": time_limit, "seed": seed, "threads": threads, "iterations": iterations}
    options = Options.parse(choices)
    problem = exit_if_memory_runs_out(f"reading {problem_file}", lambda: _read_problem(problem_file, network))
    routes = exit_if_memory_runs_out(f"reading {start}", lambda: solvers.read_routes(start)) if start else None
    if output:
        check_writable(output, problem_file, "the problem file")

    exit_if_memory_runs_out("loading the solver", lambda: _load_solver(problem))
    plan = exit_if_memory_runs_out(
        "solving", lambda: _solve_until_interrupted(problem, options, routes), ", or use fewer --threads"
    )
    exit_if_memory_runs_out("writing the plan", lambda: _write_plan(problem, plan, output))


def _read_problem(file: Path, network: Network | None) -> Problem:
    problem = solvers.read_problem(file)
    return problem.replace(network=network) if network else problem


def _write_plan(problem: Problem, plan: Plan, output: Path | None) -> None:
    """Write the JSON to `output` or to a pipe. Print a summary unless the JSON takes standard output."""
    document = plan.model_dump_json(indent=1).encode() + b"\n"
    if output:
        write_whole(output, document)
    if output or sys.stdout.isatty():
        from app.cli.summary import print_summary

        print_summary(problem, plan, output)
    else:
        sys.stdout.buffer.write(document)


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


def _solve_until_interrupted(problem: Problem, options: Options, start: tuple[RouteOutline, ...] | None) -> Plan:
    from app.cli.summary import progress_bar

    interrupted = threading.Event()
    previous = signal.signal(signal.SIGINT, lambda *_: interrupted.set())
    try:
        with progress_bar(options.time_limit) as show:
            return solvers.solve(problem, options, start=start, on_progress=show, should_stop=interrupted.is_set)
    finally:
        signal.signal(signal.SIGINT, previous)
