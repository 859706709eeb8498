"""Improves a choice by letting the MIP choose anew in one part of the week: some days, a region, or both."""

from __future__ import annotations

import time

import numpy as np

from solvers.arrays.model import UNDRIVABLE
from solvers.clock import Clock
from solvers.distances import Floats
from solvers.weeks.route_choice import Choice, Relaxed, RouteChoice

PART_SECONDS = 1.5
"""The limit for one part. Parts grow while they take less than a third of it, and shrink otherwise."""
FIRST_ROUTES, FEWEST_ROUTES, GROWTH = 8, 3, 1.15
OFFERED_COLUMNS = 600
DAY_WEIGHTS = (0.0, 1.0, 10.0)
"""How much the days between two routes count beside the km: not at all for a region, and most for a few days."""


class Parts:
    """One thread's parts of `program`, which are drawn with `random`."""

    def __init__(self, program: RouteChoice, relaxed: Relaxed, random: np.random.Generator) -> None:
        self.program, self.relaxed, self.random = program, relaxed, random
        self._routes = dict.fromkeys(DAY_WEIGHTS, float(FIRST_ROUTES))

    def improve(self, known: Choice, clock: Clock) -> Choice:
        """Return the best choice that is found by changing one part of `known`."""
        program, network, random = self.program, self.program.network, self.random
        day_weight, started = float(random.choice(DAY_WEIGHTS)), time.monotonic()
        nearest_first = known.columns[np.argsort(self._remoteness(known, day_weight))]
        freed, kept = np.split(nearest_first, [round(self._routes[day_weight])])
        fitting = np.flatnonzero(program.visits @ program.visits[kept].sum(axis=0) == 0)
        prices = self.relaxed.reduced_costs[fitting] * random.uniform(0.5, 1.5, len(fitting))
        offered = fitting[np.argsort(prices)[:OFFERED_COLUMNS]]
        hubs = program.hub[freed if known.solved.meets(self.relaxed.floors) else offered]
        kept_loads = ~np.isin(network.target, hubs) & ~np.isin(network.origin, hubs)
        found = program.improve(known, offered, self.relaxed.floors, clock.within(PART_SECONDS), kept, kept_loads)
        growth = GROWTH if time.monotonic() - started < PART_SECONDS / 3 else 1 / GROWTH
        self._routes[day_weight] = max(FEWEST_ROUTES, min(len(known.columns), self._routes[day_weight] * growth))
        return found

    def _remoteness(self, known: Choice, day_weight: float) -> Floats:
        """Return how far each column of `known` is from a random shop and day."""
        program, random, (days, hubs, _) = self.program, self.random, self.program.network.shape
        sites, visits = hubs + program.visit_retailer, program.visits[known.columns]
        km = program.pools[0].day.evaluator.distances.legs(random.choice(sites), sites)[0].clip(max=UNDRIVABLE)
        mean_km = (visits @ km) / np.diff(visits.indptr)
        days_away = abs(program.day[known.columns] - random.uniform(-0.5, days - 0.5)) / days
        return np.asarray(
            mean_km / mean_km.max(initial=1e-9) + day_weight * days_away + 0.1 * random.random(len(mean_km))
        )
