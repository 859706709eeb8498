"""One program over all days: choose routes from the pools, and whole loads, so that the stock adds up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, hstack

from solvers.clock import Clock
from solvers.distances import Flags, Floats, Indices
from solvers.mip.route_matrices import one_hot, surplus_by_hub, visits_served
from solvers.plan import RouteOutline
from solvers.weeks.ranked_program import NOISE, Rank, Solved
from solvers.weeks.route_pool import RoutePool
from solvers.weeks.stock_flows import StockFlows, unserved_rank

ENTERING_COLUMNS = 3_000


@dataclass(frozen=True)
class Choice:
    """A solution: the columns that are driven, and the loads by departure."""

    columns: Indices
    loads: Floats
    left: Floats
    """The evening's stock by day, hub and product."""
    solved: Solved
    flow_values: Floats
    """The values of the variables that are not columns."""

    def beats(self, other: Choice) -> bool:
        for rank, value in sorted(self.solved.goals.items()):
            if abs(value - other.solved.goals[rank]) > 10 * NOISE:
                return value < other.solved.goals[rank]
        return self.solved.cost < other.solved.cost - 1e-7 * (1 + abs(other.solved.cost))


class Relaxed(NamedTuple):
    """The linear relaxation over all columns. A solution that uses a column costs at least `bound` plus its price."""

    reduced_costs: Floats
    bound: float
    floors: dict[Rank, float]


class RouteChoice:
    """Each column is a vehicle's day from one of `pools`. Visits are numbered through all days."""

    def __init__(self, pools: Sequence[RoutePool]) -> None:
        self.pools, self.network = pools, pools[0].day.network
        self.is_complete = all(pool.is_complete for pool in pools)
        counts = [len(pool.listed.routes) for pool in pools]
        self.first_column = np.cumsum([0, *counts])
        self.day = np.repeat(np.arange(len(pools)), counts)
        self.cost = np.concatenate([pool.listed.routes["cost"] for pool in pools])
        self.hub = np.concatenate([pool.day.hub_numbers[pool.listed.routes["start_hub"]] for pool in pools])
        self.visits = block_diag([visits_served(pool.instance, pool.listed) for pool in pools], format="csr")
        visits = [(pool.day, visit) for pool in pools for visit in pool.instance.visits]
        self.visit_day = np.array([day.number for day, _ in visits], np.int64)
        self.visit_retailer = np.array([visit.retailer for _, visit in visits], np.int64)
        self.quantity = np.array([visit.delivery + visit.pickup for _, visit in visits])
        self.priority = np.array([day.priorities[visit.retailer] for day, visit in visits], np.int64)

        trucks = [one_hot(pool.listed.routes["truck"], len(pool.instance.trucks)) for pool in pools]
        balances = [
            surplus_by_hub(pool.listed.routes, pool.instance.hub_count)[0]
            if pool.instance.balanced
            else csr_array((count, 0))
            for pool, count in zip(pools, counts, strict=True)
        ]
        self.truck = np.concatenate([pool.listed.routes["truck"] for pool in pools])
        self.fleet_use = hstack([block_diag(trucks), block_diag(balances)], format="csr")
        """What each column adds to the fleet's rows: one for each day's truck types, and those of the balance."""
        self.fleet_upper = np.zeros(self.fleet_use.shape[1])
        counts_by_type = np.concatenate([pool.instance.truck_count for pool in pools])
        self.fleet_upper[: len(counts_by_type)] = counts_by_type
        self.draws = block_diag([pool.draws() for pool in pools], format="csr")
        self.matrix = hstack([self.visits, self.fleet_use, self.draws], format="csr")

    def columns_of(self, numbers: Sequence[Indices]) -> Indices:
        """Return the columns of the routes with these numbers in each day's pool."""
        return np.concatenate([some + first for some, first in zip(numbers, self.first_column[:-1], strict=True)])

    def routes(self, choice: Choice) -> list[list[RouteOutline]]:
        """Return each day's trips."""
        columns = choice.columns
        return [
            pool.outlines(columns[self.day[columns] == n] - self.first_column[n]) for n, pool in enumerate(self.pools)
        ]

    def shipped(self, choice: Choice) -> Floats:
        """Return what the routes take, by day, hub and product."""
        return np.asarray(self.draws[choice.columns].sum(axis=0)).reshape(self.network.shape)

    def complete(self, columns: Indices, loads: Floats, clock: Clock) -> Choice | None:
        """Return the solution that drives `columns` and sends `loads`, or None if there is none."""
        program = _Program(self, columns)
        program.fix(program.chosen, 1)
        program.fix(program.loads, loads)
        return program.choice(program.solve(clock))

    def relax(self, known: Choice, clock: Clock) -> Relaxed | None:
        """Return the relaxation, found by adding columns to those of `known`, or None if `clock` ends first."""
        per_visit = self.cost / np.diff(self.visits.indptr)
        # A goal's duals are not at hand to price by, so all columns are needed to find out how far it can be met.
        first = len(self.cost) if known.solved.misses_a_goal else ENTERING_COLUMNS
        columns = np.union1d(known.columns, np.argsort(per_visit)[:first])
        while True:
            program = _Program(self, columns)
            program.is_whole[:], program.upper[program.chosen] = False, np.inf
            if not (solved := program.solve(clock)) or not solved.is_optimal:
                return None
            reduced_costs = self.cost - self.matrix @ solved.duals[program.column_rows]
            entering = np.setdiff1d(np.flatnonzero(reduced_costs < -1e-7), columns)
            if not entering.size:
                return Relaxed(reduced_costs, solved.cost, solved.goals)
            columns = np.union1d(columns, entering[np.argsort(reduced_costs[entering])[:ENTERING_COLUMNS]])

    def improve(
        self,
        known: Choice,
        offered: Indices,
        floors: dict[Rank, float],
        clock: Clock,
        kept: Indices | None = None,
        kept_loads: Flags | None = None,
        **options: Any,
    ) -> Choice:
        """Return the best solution found among the columns of `known` and those `offered`.

        The `kept` columns stay, and so do the `kept_loads`. `options` go to HiGHS.
        """
        program = _Program(self, np.union1d(known.columns, offered))
        if kept is not None:
            program.fix(program.chosen[np.isin(program.columns, kept)], 1)
        if kept_loads is not None:
            program.fix(program.loads[kept_loads], known.loads[kept_loads])
        start = np.append(known.flow_values, np.isin(program.columns, known.columns)).astype(float)
        return program.choice(program.solve(clock, start, floors, **options)) or known


class _Program(StockFlows):
    """The program with only some `columns`, whose variables are `chosen`."""

    def __init__(self, whole: RouteChoice, columns: Indices) -> None:
        super().__init__(whole.network)
        self.columns, once = columns, np.ones(len(whole.visit_day))
        served, left_out = self.rows(once, once), self.variables(0, once)
        self.add(served, left_out)
        for level in np.unique(whole.priority).tolist():
            self.minimise_first(
                unserved_rank(level), *(each[whole.priority == level] for each in (left_out, whole.quantity))
            )
        self.column_rows = np.concatenate([served, self.rows(0, whole.fleet_upper), self.balance.ravel()])
        self.chosen = self.variables(whole.cost[columns], 1, whole=True)
        entries = whole.matrix[columns].tocoo()
        self.add(self.column_rows[entries.col], self.chosen[entries.row], entries.data)

    def choice(self, solved: Solved | None) -> Choice | None:
        if solved is None:
            return None
        values = solved.values
        others = values[: len(values) - len(self.columns)]
        return Choice(self.columns[values[self.chosen] > 0.5], values[self.loads], values[self.left], solved, others)
