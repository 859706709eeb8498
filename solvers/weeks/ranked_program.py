"""A mixed-integer program with ranked goals. Each is minimised in turn and then held, and the cost comes last."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.mip.highs import ABSOLUTE_GAP, Answer, new_highs, run_within

NOISE = 1e-6
"""Values of a solution that differ by less count as equal."""
GOAL_SHARE = 0.4
"""A goal gets at most this share of the time that is left."""
GOAL_WEIGHT = 100
"""Only the speed depends on it."""
PRIMAL_SIMPLEX = 4
Rank = tuple[int, ...]


class Goal(NamedTuple):
    variables: Indices
    weights: Floats


@dataclass(frozen=True)
class Solved:
    """The best solution that was found. `goals` has the value of each goal by its rank."""

    values: Floats
    goals: dict[Rank, float]
    cost: float
    bound: float
    """No solution that does as well in every goal costs less."""
    is_optimal: bool
    duals: Floats
    """By row, for the cost. They mean something only where no variable is whole."""

    @property
    def misses_a_goal(self) -> bool:
        return any(value > NOISE for value in self.goals.values())

    def meets(self, goals: dict[Rank, float]) -> bool:
        """Return whether it does as well as `goals` in each of them."""
        return all(self.goals[rank] <= value + NOISE for rank, value in goals.items())


class RankedProgram:
    """Variables and rows are added as arrays of any shape, and are known by their indices in that shape."""

    def __init__(self) -> None:
        self.cost, self.lower, self.upper, self.is_whole = np.zeros(0), np.zeros(0), np.zeros(0), np.zeros(0, bool)
        self.row_lower, self.row_upper = np.zeros(0), np.zeros(0)
        self.goals: dict[Rank, Goal] = {}
        self._entries: list[list[Any]] = []

    def variables(self, cost: ArrayLike, upper: ArrayLike = math.inf, *, whole: bool = False) -> Indices:
        """Add a variable from 0 to `upper` for each entry of `cost`."""
        cost, upper = np.broadcast_arrays(cost, upper)
        first = len(self.cost)
        self.cost, self.upper = np.append(self.cost, cost), np.append(self.upper, upper)
        self.lower = np.append(self.lower, np.zeros(cost.size))
        self.is_whole = np.append(self.is_whole, np.full(cost.size, whole))
        return np.arange(first, len(self.cost)).reshape(cost.shape)

    def rows(self, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf) -> Indices:
        """Add rows whose sums lie between `lower` and `upper`."""
        lower, upper = np.broadcast_arrays(lower, upper)
        first = len(self.row_lower)
        self.row_lower, self.row_upper = np.append(self.row_lower, lower), np.append(self.row_upper, upper)
        return np.arange(first, len(self.row_lower)).reshape(lower.shape)

    def add(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add `factors` times `variables` to the sums of `rows`. The three broadcast."""
        self._entries.append([each.ravel() for each in np.broadcast_arrays(rows, variables, factors)])

    def minimise_first(self, rank: Rank, variables: Indices, weights: ArrayLike = 1.0) -> None:
        """Add the weighted `variables` to the goal of this `rank`. The lowest rank is minimised first."""
        earlier = self.goals.get(rank, Goal(np.zeros(0, np.int64), np.zeros(0)))
        weights = np.broadcast_to(weights, variables.shape)
        self.goals[rank] = Goal(np.append(earlier.variables, variables), np.append(earlier.weights, weights))

    def fix(self, variables: Indices, values: ArrayLike) -> None:
        """Give `variables` these `values`, and no longer require them to be whole."""
        self.lower[variables] = self.upper[variables] = values
        self.is_whole[variables] = False

    def solve(
        self, clock: Clock, start: Floats | None = None, floors: dict[Rank, float] | None = None, **options: Any
    ) -> Solved | None:
        """Return the best solution found by `clock`, or None. `start` is a solution, and `options` go to HiGHS.

        `floors` has, by rank, a value that the goal cannot go below. A start that reaches it spares that goal's search.
        """
        highs, count = self._in_highs(options), len(self.cost)
        everything, is_proven = np.arange(count, dtype=np.int32), True

        def minimise(objective: Floats, within: Clock) -> Answer:
            answer = Answer()
            highs.changeColsCost(count, everything, objective)
            if start is not None and self.is_whole.any():
                highs.setSolution(count, everything, start)
            run_within(highs, answer, within)
            return answer

        if not self.is_whole.any():
            # A goal alone has so many equally good solutions that the simplex method wanders among them. With
            # weights it comes close to the final solution, and the primal method goes on from there.
            answer = minimise(self._weighted(), clock)
            if not answer.is_optimal:
                return None if start is None else self._solved(start, -math.inf, False, None)
            start = np.array(answer.values)
            highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        for rank, (variables, weights) in sorted(self.goals.items()):
            if start is None or start[variables] @ weights > (floors or {}).get(rank, 0.0) + NOISE:
                objective = np.bincount(variables, weights, count).astype(float)
                answer = minimise(objective, clock.share(GOAL_SHARE) if self.is_whole.any() else clock)
                start, is_proven = np.array(answer.values) if answer.values else start, is_proven and answer.is_optimal
                if start is None or answer.is_running:
                    return None if start is None else self._solved(start, -math.inf, False, None)
            if (reached := float(start[variables] @ weights)) <= NOISE:
                zeros = np.zeros(len(variables))
                highs.changeColsBounds(len(variables), variables.astype(np.int32), zeros, zeros)
            else:
                highs.addRow(-math.inf, reached + 1e-9, len(variables), variables.astype(np.int32), weights)
        answer = minimise(self.cost, clock)
        if not answer.values:
            return None if start is None else self._solved(start, -math.inf, False, None)
        duals = None if self.is_whole.any() or not answer.is_optimal else np.array(highs.getSolution().row_dual)
        return self._solved(np.array(answer.values), answer.bound, is_proven and answer.is_optimal, duals)

    def _weighted(self) -> Floats:
        """Return the cost plus the goals, each of which weighs more than the next."""
        objective, weight = self.cost.copy(), GOAL_WEIGHT * float(abs(self.cost).mean() or 1)
        for place, (_, goal) in enumerate(sorted(self.goals.items(), reverse=True), 1):
            objective[goal.variables] += weight * place**2 * goal.weights
        return objective

    def _solved(self, values: Floats, bound: float, is_optimal: bool, duals: Floats | None) -> Solved:
        values = np.where(self.is_whole, values.round(), values)
        cost, rows = float(self.cost @ values), len(self.row_lower)
        goals = {rank: float(values[variables] @ weights) for rank, (variables, weights) in self.goals.items()}
        bound = cost if is_optimal else bound if self.is_whole.any() else -math.inf
        return Solved(values, goals, cost, bound, is_optimal, np.zeros(rows) if duals is None else duals[:rows])

    def _in_highs(self, options: dict[str, Any]) -> highspy.Highs:
        rows, variables, factors = (np.concatenate(parts) for parts in zip(*self._entries, strict=True))
        matrix = csc_array((factors.astype(float), (rows, variables)), (len(self.row_lower), len(self.cost)))
        matrix.eliminate_zeros()
        highs, count = new_highs(), len(self.cost)
        for name, value in ({"mip_rel_gap": 1e-9, "mip_abs_gap": ABSOLUTE_GAP} | options).items():
            highs.setOptionValue(name, value)
        highs.addRows(matrix.shape[0], self.row_lower, self.row_upper, 0, np.zeros(matrix.shape[0], np.int32), [], [])
        entries = matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32), matrix.data
        highs.addCols(count, self.cost, self.lower, self.upper, matrix.nnz, *entries)
        whole = np.flatnonzero(self.is_whole).astype(np.int32)
        highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
        return highs
