"""The rounds of the week's annealing. Each goes from hot to cold, and raises the penalties until the limits hold."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from solvers.clock import Clock
from solvers.distances import Floats, Indices
from solvers.weeks.annealing.chain_arrays import Chain
from solvers.weeks.annealing.chains import Chains
from solvers.weeks.annealing.steps import take_steps
from solvers.weeks.route_choice import Choice, RouteChoice


class Cooling(NamedTuple):
    """Temperatures and `breach_penalty` are shares of a route's mean cost."""

    steps_per_visit: int
    stages: int
    hot: float
    cold: float
    breach_penalty: float
    penalty_growth: float
    """After a stage that ends with a limit broken, the penalties grow by this factor."""


COOLINGS = (
    Cooling(500, 20, 0.08, 0.025, 0.15, 1.4),
    Cooling(500, 20, 0.1, 0.02, 0.25, 1.4),
    Cooling(500, 20, 0.06, 0.01, 0.1, 1.5),
    Cooling(1_500, 40, 0.2, 0.03, 0.4, 1.15),
)
"""Rounds use these in turn. The last is hot enough to find another pattern of loads, and the others refine one."""
UNIT_PENALTY = 1.3
"""What a unit that overflows or lacks costs at first, as a multiple of the mean fare of a unit."""
FREE_SHARE, PENALTY_EASING, HIGHEST_GROWTH = 0.3, 0.7, 1e4
"""In the first `FREE_SHARE` of a round, the penalties stay low, so that the chain can cross invalid states."""
MOST_STEPS_AT_ONCE = 20_000
"""A stage has no more, so that a stop is noticed soon."""


class State(NamedTuple):
    cost: float
    columns: Indices
    loads: Floats


class Rounds:
    """Runs rounds on the `chains` for `program`, at the scales of the choice `start`."""

    def __init__(self, program: RouteChoice, start: Choice) -> None:
        self.chains, network = Chains(program, start), program.network
        self.route_cost = float(program.cost[start.columns].mean()) or 1.0
        all_load = program.quantity.sum()
        fares = network.load_cost / np.minimum(network.capacity, all_load) + network.unit_cost
        mean_fare = float(np.average(fares, weights=start.loads)) if start.loads.any() else 0.0
        self.unit_penalty = UNIT_PENALTY * max(mean_fare, self.route_cost * len(start.columns) / all_load)
        # Without all routes, few regroupings are listed, and the routes move as wholes.
        self.size = len(self.chains.listing.served) if program.is_complete else len(start.columns)

    def run(self, chain: Chain, start: State, cooling: Cooling, clock: Clock) -> State | None:
        """Return the best valid state that a round from `start` reaches, or None if it reaches none."""
        chains, totals, growth = self.chains, chain.totals, 1.0
        steps = min(MOST_STEPS_AT_ONCE, cooling.steps_per_visit * self.size // cooling.stages)
        chains.load(chain, start.columns, start.loads)
        for stage, progress in enumerate(np.linspace(0, 1, cooling.stages)):
            if clock.is_over:
                break
            if stage == 1:
                totals["best_cost"] = math.inf  # The start itself is no result.
            totals["temperature"] = self.route_cost * cooling.hot * (cooling.cold / cooling.hot) ** progress
            totals["fleet_penalty"] = self.route_cost * growth
            totals["breach_penalty"] = self.route_cost * cooling.breach_penalty * growth
            chains.reset_flow(chain, self.unit_penalty * growth)
            take_steps(chains.listing, chain, steps)
            if progress > FREE_SHARE:
                is_valid = not (totals["breaches"][0] or totals["fleet_violation"][0])
                growth = float(
                    np.clip(growth * (PENALTY_EASING if is_valid else cooling.penalty_growth), 1, HIGHEST_GROWTH)
                )
        cost = float(totals["best_cost"][0])
        return State(cost, *chains.best_of(chain)) if cost < math.inf else None
