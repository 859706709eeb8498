"""Improves a choice of routes and loads by solving one part of the week after another, and then tries a proof."""

from __future__ import annotations

import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from solvers.clock import Clock
from solvers.weeks.ranked_program import NOISE, Rank
from solvers.weeks.route_choice import Choice, Relaxed, RouteChoice
from solvers.weeks.stock_flows import SHORTFALL


def E(n: str, d: float) -> float:
    return float(os.environ.get(n, d))


PART_SECONDS = E("PS", 1.5)
PART_COLUMNS = int(E("PC", 600))
FIRST_PART_ROUTES = E("FR", 10)
PART_OPTIONS = eval(os.environ.get("PO", "{}"))
TRACE = os.environ.get("TRACE")


class Proof(NamedTuple):
    """No choice that meets the `goals` costs less than `bound`. If it `is_optimal`, none does better in them."""

    bound: float
    goals: dict[Rank, float]
    is_optimal: bool = False

    def covers(self, shortfall: float) -> bool:
        """Return whether the bound holds for plans that serve all, and lack so much of the safety stock."""
        return shortfall <= self.goals[SHORTFALL] + 10 * NOISE


class NeighbourhoodSearch:
    def __init__(
        self, program: RouteChoice, start: Choice, relaxed: Relaxed, on_better: Callable[[Choice], None]
    ) -> None:
        self.program, self.best, self.relaxed, self.on_better = program, start, relaxed, on_better
        self.proof = Proof(relaxed.bound, relaxed.floors)
        self.failures = 0
        self._lock = threading.Lock()
        self._sizes = [FIRST_PART_ROUTES] * 3
        self.t0 = time.monotonic()

    def run(self, threads: int, seed: int, clock: Clock) -> None:
        self._prove(clock.share(0.05))
        if not self.best.columns.size:
            self._prove(clock)
            return
        with ThreadPoolExecutor(threads, "week") as executor:
            seeds = np.random.SeedSequence(seed).spawn(threads)
            for future in [executor.submit(self._search, np.random.default_rng(s), clock, E("PAT", 30)) for s in seeds]:
                future.result()
        self._prove(clock)

    def _prove(self, clock: Clock) -> None:
        if self.proof.is_optimal or clock.is_over:
            return
        known, relaxed = self.best, self.relaxed
        room = known.solved.cost - relaxed.bound if known.solved.meets(relaxed.floors) else math.inf
        found = self.program.improve(
            known, np.flatnonzero(relaxed.reduced_costs <= room + NOISE), relaxed.floors, clock
        )
        self._offer(found)
        if found is not known and (found.solved.bound > self.proof.bound or found.solved.is_optimal):
            self.proof = Proof(found.solved.bound, found.solved.goals, found.solved.is_optimal)

    def _offer(self, found: Choice) -> bool:
        with self._lock:
            if is_better := found.beats(self.best):
                self.best, self.failures = found, 0
                self.on_better(found)
            return is_better

    def _search(self, random: np.random.Generator, clock: Clock, patience: float) -> None:
        program, network = self.program, self.program.network
        while not clock.is_over and self.failures < patience and not self.proof.is_optimal:
            known, kind = self.best, int(random.integers(3))
            columns = known.columns
            days = program.day[columns]
            d = program.pools[0].day.evaluator.distances
            H = network.shape[1]
            seed = H + random.choice(program.visit_retailer)
            km = d.legs(seed, H + program.visit_retailer)[0]
            far = (program.visits[columns] @ km) / np.diff(program.visits.indptr)[columns]
            far = far / far.max() + 0.1 * random.random(len(far))
            when = abs(days - random.uniform(-0.5, network.shape[0] - 0.5)) / network.shape[0]
            score = [far, when * 10 + far, when + far][kind]
            order = columns[np.argsort(score)]
            size = round(self._sizes[kind])
            kept = order[size:]
            is_kept = program.visits[kept].sum(axis=0)
            eligible = np.flatnonzero(program.visits @ is_kept == 0)
            noise = self.relaxed.reduced_costs[eligible] * random.uniform(0.5, 1.5, len(eligible))
            offered = eligible[np.argsort(noise)[:PART_COLUMNS]]
            hubs = np.unique(program.hub[order[:size]])
            kept_loads = ~np.isin(network.target, hubs) & ~np.isin(network.origin, hubs) if E("KL", 1) else None
            t = time.monotonic()
            found = program.improve(
                known, offered, self.relaxed.floors, clock.within(PART_SECONDS), kept, kept_loads, **PART_OPTIONS
            )
            took = time.monotonic() - t
            self._sizes[kind] = min(
                len(columns), max(3, self._sizes[kind] * (1.15 if took < PART_SECONDS * E("TG", 0.4) else 0.87))
            )
            better = self._offer(found)
            self.failures += not better
            if TRACE:
                print(
                    f"{time.monotonic() - self.t0:5.1f} k{kind} n{size} el{len(eligible)} {took:.2f}s {found.solved.cost:.1f} {'*' * better}"  # noqa: E501
                )
