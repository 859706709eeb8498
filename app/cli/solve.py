"""`hubroute solve` and `hubroute solve-week`: plan a file, without a server or database."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, TypeVar

import typer

import solvers
from app.cli.files import check_writable
from app.cli.memory import exit_if_memory_runs_out
from app.cli.solving import NetworkChoice, Output, Seed, Threads, TimeLimit, solve_until_interrupted, write_plan
from solvers import InputError, Method, Network, Options, Problem, Rounding, VrplibInstance

ProblemT = TypeVar("ProblemT", bound=Problem)


def solve(
    problem_file: Annotated[
        Path, typer.Argument(metavar="PROBLEM.json", help="The problem to plan, or a VRPLIB file.")
    ],
    output: Output = None,
    method: Annotated[
        Method, typer.Option(help="auto picks mip or sa; the others are the paper's baselines.")
    ] = "auto",
    network: NetworkChoice = None,
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    threads: Threads = None,
    iterations: Annotated[
        int | None, typer.Option(help="Search steps per thread. With a seed, makes the plan reproducible.")
    ] = None,
    start: Annotated[Path | None, typer.Option(metavar="PLAN.json", help="A plan to search from.")] = None,
    rounding: Annotated[Rounding, typer.Option(help="How a VRPLIB file's distances are rounded.")] = "none",
) -> None:
    """Plan a problem file. Ctrl-C stops the search and keeps the best plan so far."""
    choices = {"method": method, "time_limit": time_limit, "seed": seed, "threads": threads, "iterations": iterations}
    options = Options.parse(choices)
    instance = _vrplib_instance(problem_file, rounding, network)
    problem = instance.problem if instance else _read(solvers.read_problem, problem_file, network)
    routes = exit_if_memory_runs_out(f"reading {start}", lambda: solvers.read_routes(start)) if start else None
    if output:
        check_writable(output, problem_file, "the problem file")
    plan = solve_until_interrupted(
        problem,
        lambda show, stop: solvers.solve(problem, options, start=routes, on_progress=show, should_stop=stop),
        time_limit,
    )
    from app.cli.summary import print_summary

    as_solution = instance and not (output and output.suffix.lower() == ".json")
    text = solvers.vrplib_solution(instance, plan) if instance and as_solution else None
    write_plan(text or plan, output, lambda: print_summary(problem, plan, output))


def solve_week(
    week_file: Annotated[Path, typer.Argument(metavar="WEEK.json", help="The days and lanes to plan.")],
    output: Output = None,
    network: NetworkChoice = None,
    time_limit: TimeLimit = 30,
    seed: Seed = 0,
    threads: Threads = None,
) -> None:
    """Plan up to 14 days together: their routes, and what to order and transfer. Ctrl-C keeps the best plan so far."""
    options = Options.parse({"time_limit": time_limit, "seed": seed, "threads": threads})
    week = _read(solvers.read_week, week_file, network)
    if output:
        check_writable(output, week_file, "the week file")
    plan = solve_until_interrupted(
        week, lambda show, stop: solvers.solve_week(week, options, on_progress=show, should_stop=stop), time_limit
    )
    from app.cli.week_summary import print_week_summary

    write_plan(plan, output, lambda: print_week_summary(week, plan, output))


def _vrplib_instance(file: Path, rounding: Rounding, network: Network | None) -> VrplibInstance | None:
    if not solvers.is_vrplib(file):
        if rounding != "none":
            raise InputError(f"is for VRPLIB files, and {file} is not one", field="--rounding")
        return None
    if network not in (None, "closed"):
        raise InputError("must be closed for a VRPLIB file, whose routes end where they began", field="--network")
    return exit_if_memory_runs_out(f"reading {file}", lambda: solvers.read_vrplib(file, rounding))


def _read(reader: Callable[[Path], ProblemT], file: Path, network: Network | None) -> ProblemT:
    def read() -> ProblemT:
        return reader(file).replace(network=network) if network else reader(file)

    return exit_if_memory_runs_out(f"reading {file}", read)
