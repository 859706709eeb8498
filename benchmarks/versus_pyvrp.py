"""Hubroute beside PyVRP on folders of problems: the same time, the same cores, one after the other, one judge.

Usage: python -m benchmarks.versus_pyvrp FOLDER... [--time-limit 10] [--threads 1]

A folder's `best_known.csv` (columns `problem` and `cost`) gives the reference; without it, the better result does.
An optional column `rounding` says how a published set rounds its distances: `whole`, or down to `tenths`.
"""

from __future__ import annotations

import csv
import math
import multiprocessing
import os
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Annotated, NamedTuple

import numpy as np
import typer

from benchmarks.peer import LOAD_SCALINGS, solve_with_pyvrp, unsupported_feature
from solvers import Distances, Options, Problem, RouteOutline, evaluate, read_problem, solve, warm_up

LEVEL = 1.001


class Match(NamedTuple):
    name: str
    reference: float
    ours: float
    theirs: float
    """PyVRP's cost. Like `ours`, it is infinite without a valid plan that serves everyone."""

    def gap(self, cost: float) -> float:
        return 100 * (cost / self.reference - 1)


def judged_cost(problem: Problem, routes: list[RouteOutline]) -> float:
    verdict = evaluate(problem, routes)
    return math.inf if verdict.violations or verdict.left_behind else verdict.totals.cost


def pyvrp_cost(problem: Problem, seconds: float, threads: int, seed: int) -> float:
    """Return the cost of PyVRP's best plan, over two load scalings.

    PyVRP runs on one core, so it gets a process with its own seed for each of the `threads`. The scalings run side by
    side if there is a core for each process.
    """
    jobs = list(product(LOAD_SCALINGS, range(seed, seed + threads)))
    at_once = len(jobs) if len(jobs) <= (os.cpu_count() or 1) else threads
    with ProcessPoolExecutor(at_once, multiprocessing.get_context("spawn")) as processes:
        runs = [processes.submit(solve_with_pyvrp, problem, seconds, own_seed, scaling) for scaling, own_seed in jobs]
        return min(judged_cost(problem, run.result()) for run in runs)


def best_known(folder: Path) -> dict[str, dict[str, str]]:
    if not (path := folder / "best_known.csv").exists():
        return {}
    with path.open(encoding="utf-8-sig", newline="") as file:
        return {row["problem"]: row for row in csv.DictReader(file)}


def as_published(problem: Problem, rounding: str | None) -> Problem:
    """Return `problem` with its distances rounded as those were that its best known cost is for."""
    if not rounding:
        return problem
    sites = np.arange(len(problem.sites))
    km = Distances(problem).table(sites, sites)[0]
    return problem.replace(
        distance_km={"whole": np.floor(km + 0.5), "tenths": np.floor(km * 10) / 10}[rounding].tolist()
    )


def summary(matches: list[Match]) -> str:
    level = sum(match.ours <= match.theirs * LEVEL and match.ours < math.inf for match in matches)
    ahead = sum(match.theirs > match.ours * LEVEL for match in matches)
    text = f"Level (within 0.1%) or ahead on {level} of {len(matches)}; ahead on {ahead}."
    if both := [match for match in matches if max(match.ours, match.theirs) < math.inf]:
        ours, theirs = fmean(m.gap(m.ours) for m in both), fmean(m.gap(m.theirs) for m in both)
        text += f" Mean gap on the {len(both)} that both solved: Hubroute {ours:.2f}%, PyVRP {theirs:.2f}%."
    return text


def main(
    folders: Annotated[list[Path], typer.Argument(exists=True, file_okay=False)],
    time_limit: float = 10,
    threads: int = 1,
    seed: int = 1,
) -> None:
    """Print a Markdown table of costs and gaps."""
    warm_up()
    print("| Problem | Best known | Hubroute | Gap | PyVRP | Gap |\n|---|--:|--:|--:|--:|--:|")
    matches, skipped = [], []
    for folder in folders:
        references = best_known(folder)
        for path in sorted(folder.glob("*.json")):
            reference = references.get(path.stem, {})
            problem = as_published(read_problem(path), reference.get("rounding"))
            if reason := unsupported_feature(problem):
                skipped.append(f"{path.stem} ({reason})")
                continue
            plan = solve(problem, Options(time_limit=time_limit, threads=threads, seed=seed))
            costs = judged_cost(problem, list(plan.routes)), pyvrp_cost(problem, time_limit, threads, seed)
            matches.append(match := Match(path.stem, float(reference.get("cost", min(costs))), *costs))
            cells = (f"{cost:.2f} | {match.gap(cost):z.2f}%" if cost < math.inf else "no plan |" for cost in costs)
            print(f"| {match.name} | {match.reference:.2f} | {' | '.join(cells)} |", flush=True)
    print(f"\n{summary(matches)}")
    if skipped:
        print(f"Left out, as PyVRP cannot express them: {', '.join(skipped)}.")


if __name__ == "__main__":
    typer.run(main)
