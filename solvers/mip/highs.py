"""Running HiGHS on a PuLP model: from a known solution, within the clock, and with its bound."""

from __future__ import annotations

import math
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any

import highspy
import numpy as np
import pulp

from solvers.clock import POLL_SECONDS, Clock

ABSOLUTE_GAP = 1e-6
GRACE_SECONDS = 0.3
"""How long past the clock HiGHS is waited for. Some of its phases do not look at the time."""


@dataclass
class Answer:
    """What HiGHS found: its best solution, its lower bound, and whether it proved optimality."""

    chosen: set[str] | None = None
    """The names of the integer variables that are 1 in the best solution, if there is one."""
    bound: float = -math.inf
    is_optimal: bool = False
    values: list[float] = field(default_factory=list)
    is_running: bool = False
    """Whether HiGHS has not stopped in time. Its model must then be left alone."""


def new_highs() -> highspy.Highs:
    """Return a silent HiGHS that uses one thread."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def minimise(program: pulp.LpProblem, start: Mapping[str, int], clock: Clock, **options: Any) -> Answer:
    """Solve `program` until `clock` is over, with the HiGHS `options`. Raises `MemoryError` if HiGHS does.

    `start` gives the integer variables of a first solution by name. Any that it leaves out are 0.
    """
    answer = Answer()
    if clock.is_over:
        return answer
    highs = program.solverModel = new_highs()
    pulp.HiGHS().buildSolverModel(program)
    integers = [variable for variable in program.variables() if variable.cat == pulp.LpInteger]
    indices = np.array([variable.index for variable in integers], np.int32)
    highs.setSolution(len(indices), indices, np.array([float(start.get(each.name, 0)) for each in integers]))
    for name, value in ({"mip_rel_gap": 1e-9, "mip_abs_gap": ABSOLUTE_GAP} | options).items():
        highs.setOptionValue(name, value)
    run_within(highs, answer, clock)
    values = answer.values
    chosen = {variable.name for variable in integers if values[variable.index] > 0.5} if values else None
    return Answer(chosen, answer.bound, answer.is_optimal)


def run_within(highs: highspy.Highs, answer: Answer, clock: Clock) -> None:
    """Run HiGHS on another thread.

    `answer` is filled as it goes, and so is of use even if HiGHS does not stop in time.
    """

    def on_solution(event: Any) -> None:
        answer.values = list(event.data_out.mip_solution)

    def on_pause(event: Any) -> None:
        event.interrupt(clock.is_over)

    def run() -> None:
        highs.run()
        status, info = highs.getModelStatus(), highs.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            answer.values = list(highs.getSolution().col_value)
        if status.name in ("kOptimal", "kTimeLimit", "kInterrupt", "kSolutionLimit") and info.mip_node_count >= 0:
            answer.bound = info.mip_dual_bound
        answer.is_optimal = status == highspy.HighsModelStatus.kOptimal

    if clock.is_over:
        return
    # The limit of a linear program counts its earlier runs too. A MIP is ended by `on_pause`.
    highs.setOptionValue("time_limit", highs.getRunTime() + clock.seconds_left)
    highs.cbMipImprovingSolution.clear()
    highs.cbMipInterrupt.clear()
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_pause)
    executor = ThreadPoolExecutor(1, "highs")
    running = executor.submit(run)
    executor.shutdown(wait=False)
    while not running.done() and not clock.is_over:
        wait([running], POLL_SECONDS)
    if wait([running], GRACE_SECONDS).done:
        running.result()  # Raises what HiGHS raised, such as a MemoryError.
    else:
        answer.is_running = True
