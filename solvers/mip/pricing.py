"""A binary program with far more columns than a MIP solver takes.

Its linear relaxation is solved by pricing. A column whose reduced cost exceeds the gap between that bound and the best
known solution is in no better solution, so the MIP needs only the few others.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import pulp
from scipy.sparse import csr_array

from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.mip.highs import ABSOLUTE_GAP, minimise, new_highs

FIRST_MIP_COLUMNS = 600
MOST_MIP_COLUMNS = 30_000


@dataclass(frozen=True)
class Program:
    """Choose columns of least `cost` whose sum lies between `lower` and `upper`."""

    columns: csr_array
    """One row of this matrix is one column of the program."""
    cost: Floats
    lower: Floats
    upper: Floats
    most_chosen: int
    """No solution has more columns."""


def choose_columns(
    program: Program, known: Indices, clock: Clock, most_columns: int = MOST_MIP_COLUMNS, **options: Any
) -> tuple[Indices, float, bool]:
    """The best columns found, starting from the `known` solution; a lower bound; and whether they are optimal."""
    reduced_costs, relaxed = _relax(program, known, clock)
    best, bound, size = known, relaxed, FIRST_MIP_COLUMNS if most_columns == MOST_MIP_COLUMNS else most_columns
    while (gap := program.cost[best].sum() - relaxed) > ABSOLUTE_GAP:
        if clock.is_over:
            return best, bound, False
        promising = np.flatnonzero(reduced_costs < gap)
        promising = promising[np.argsort(reduced_costs[promising], kind="stable")]
        size = min(most_columns, len(promising) if len(promising) < 2 * size else size)
        using_the_rest = relaxed + reduced_costs[promising[size]] if size < len(promising) else math.inf
        chosen, mip_bound, is_optimal = _solve_mip(program, np.union1d(promising[:size], best), best, clock, options)
        best = min(best, chosen, key=lambda columns: program.cost[columns].sum())
        bound = max(bound, min(mip_bound, using_the_rest))
        if is_optimal and using_the_rest >= mip_bound - ABSOLUTE_GAP:
            break
        if not is_optimal or size == most_columns:
            return best, bound, False
        size *= 4
    return best, bound, True


def _relax(program: Program, known: Indices, clock: Clock) -> tuple[Floats, float]:
    """Reduced costs and the bound that goes with them. The bound holds even where the clock cuts pricing short."""
    highs, rows = new_highs(), len(program.lower)
    highs.setOptionValue("simplex_strategy", 4)  # Primal: new columns leave the last basis feasible.
    highs.addRows(rows, program.lower, program.upper, 0, np.zeros(rows, np.int32), [], [])
    is_included = np.zeros(len(program.cost), dtype=bool)
    entering, best = known, (program.cost, -math.inf)
    while entering.size and not clock.is_over:
        new, count = program.columns[entering], len(entering)
        is_included[entering] = True
        bounds = (np.zeros(count), np.full(count, np.inf))
        highs.addCols(count, program.cost[entering], *bounds, new.nnz, new.indptr[:-1], new.indices, new.data)
        highs.setOptionValue("time_limit", highs.getRunTime() + min(clock.seconds_left, 1.0))
        highs.run()
        while highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit and not clock.is_over:
            highs.setOptionValue("time_limit", highs.getRunTime() + min(clock.seconds_left, 1.0))
            highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            break
        reduced_costs, bound = _price(program, np.array(highs.getSolution().row_dual))
        best = max(best, (reduced_costs, bound), key=lambda pair: pair[1])
        entering = np.flatnonzero((reduced_costs < -1e-9) & ~is_included)
        if len(entering) > (batch := max(200, 2 * rows)):
            entering = entering[np.argpartition(reduced_costs[entering], batch)[:batch]]
    return best


def _price(program: Program, duals: Floats) -> tuple[Floats, float]:
    sides = np.where(duals > 0, program.lower, program.upper)
    has_side = np.isfinite(sides)
    reduced_costs = program.cost - program.columns @ np.where(has_side, duals, 0)
    return reduced_costs, float(duals[has_side] @ sides[has_side] + program.most_chosen * reduced_costs.min(initial=0))


def _solve_mip(
    program: Program, offered: Indices, start: Indices, clock: Clock, options: dict[str, Any]
) -> tuple[Indices, float, bool]:
    mip = pulp.LpProblem("columns")
    variables = [mip.add_variable(f"use_{column}", cat=pulp.LpBinary) for column in offered]
    mip += pulp.LpAffineExpression(zip(variables, program.cost[offered].tolist(), strict=True))
    by_row = program.columns[offered].T.tocsr()
    for row, (lower, upper) in enumerate(zip(program.lower.tolist(), program.upper.tolist(), strict=True)):
        span = slice(by_row.indptr[row], by_row.indptr[row + 1])
        terms = [
            (variables[index], value) for index, value in zip(by_row.indices[span], by_row.data[span], strict=True)
        ]
        total = pulp.LpAffineExpression(terms)
        if terms and lower == upper:
            mip += total == lower
        elif terms and math.isfinite(lower):
            mip += total >= lower
        elif terms and math.isfinite(upper):
            mip += total <= upper
    answer = minimise(mip, {f"use_{column}": 1 for column in start}, clock, **options)
    if answer.chosen is None:
        return start, answer.bound, False
    return offered[[variable.name in answer.chosen for variable in variables]], answer.bound, answer.is_optimal
