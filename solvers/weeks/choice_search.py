"""The search for the best routes and loads among those listed: annealing, the MIP on parts, and a proof."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from typing import NamedTuple

import numpy as np

from solvers.clock import Clock
from solvers.weeks.annealing.rounds import COOLINGS, Rounds, State
from solvers.weeks.grace import with_grace
from solvers.weeks.parts import Parts
from solvers.weeks.ranked_program import NOISE, Rank
from solvers.weeks.route_choice import Choice, Relaxed, RouteChoice
from solvers.weeks.stock_flows import EXCESS, SHORTFALL

GOALS_SHARE, PROOF_SHARE = 0.3, 0.8
ACCEPTED_WORSENING = 0.002
"""A chain goes on from a round's result that is dearer than its start by up to this share."""
FAILURES_PER_VISIT_SQUARED, FEWEST_FAILURES = 0.05, 4
"""After so many rounds or parts without a better choice, one thread turns to the proof."""
MOST_FAILURES_OF_PARTS = 30
MISJUDGED_ROUNDS = 4
"""Annealing tells no products apart. A thread gives it up after so many results in a row that fail for that."""
ROUNDS_PER_PART = 8


class Proof(NamedTuple):
    """No choice that meets the `goals` costs less than `bound`. If it `is_optimal`, none does better in them."""

    bound: float
    goals: dict[Rank, float]
    is_optimal: bool = False

    def covers(self, shortfall: float) -> bool:
        """Return whether the bound holds for plans that serve all, and lack so much of the safety stock."""
        return shortfall <= self.goals[SHORTFALL] + 10 * NOISE


class ChoiceSearch:
    """Searches for the `best` choice of `program`, and calls `on_better` with each one that is the best so far."""

    def __init__(
        self, program: RouteChoice, start: Choice, relaxed: Relaxed, on_better: Callable[[Choice], None]
    ) -> None:
        self.program, self.best, self.relaxed, self.on_better = program, start, relaxed, on_better
        self.proof = Proof(relaxed.bound, relaxed.floors)
        self._failures, self._lock, self._has_ended = 0, threading.Lock(), False

    def run(self, threads: int, seed: int, clock: Clock) -> None:
        """Search until `clock` is over or the best choice is proven."""
        if not self.best.solved.meets(self.relaxed.floors) or not self.best.columns.size:
            self._prove(clock.share(GOALS_SHARE))
        if self.proof.is_optimal or not self.best.columns.size:
            self._prove(clock)
            return
        rounds = Rounds(self.program, self.best) if self.best.solved.goals[EXCESS] <= NOISE else None
        with ThreadPoolExecutor(threads, "week") as executor:
            seeds = enumerate(np.random.SeedSequence(seed).spawn(threads))
            running = [executor.submit(self._work, rounds, each, clock, proves=not number) for number, each in seeds]
            for future in running:
                future.result()

    def _work(self, rounds: Rounds | None, seed: np.random.SeedSequence, clock: Clock, *, proves: bool) -> None:
        try:
            for patience in self._attempts(rounds, seed, clock):
                if proves and self._failures >= patience:
                    self._prove(clock.share(PROOF_SHARE))
                    proves = False
                if clock.is_over or self.proof.is_optimal or self._has_ended:
                    return
        finally:
            self._has_ended = True

    def _attempts(self, rounds: Rounds | None, seed: np.random.SeedSequence, clock: Clock) -> Iterator[float]:
        """Try a round or a part at a time, without end. After each, yield how many failures mean a stall."""
        parts = Parts(self.program, self.relaxed, np.random.default_rng(seed))
        patience = max(FEWEST_FAILURES, FAILURES_PER_VISIT_SQUARED * (rounds.size if rounds else math.inf) ** 2)
        for number, _ in enumerate(self._annealing(rounds, seed, clock) if rounds else (), 1):
            # Only the MIP changes which visits are served, or swaps whole sets of routes that were seen.
            needs_parts = not (self.program.is_complete and self.best.solved.meets(self.relaxed.floors))
            if needs_parts and number % ROUNDS_PER_PART == 1:
                self._offer(parts.improve(self.best, clock))
            yield patience
        while True:
            self._offer(parts.improve(self.best, clock))
            yield min(patience, MOST_FAILURES_OF_PARTS)

    def _annealing(self, rounds: Rounds, seed: np.random.SeedSequence, clock: Clock) -> Iterator[None]:
        """Run one round at a time, for as long as their results hold and no other visits are served."""
        first, chain, misjudged = self.best, rounds.chains.new_chain(seed), 0
        current = State(math.inf, first.columns, first.loads)
        for cooling in cycle(COOLINGS):
            if misjudged == MISJUDGED_ROUNDS or not first.solved.meets(self.best.solved.goals):
                return
            if (cooling is COOLINGS[0] and not self.program.is_complete) or misjudged:
                current = State(self.best.solved.cost, self.best.columns, self.best.loads)
            found, choice = rounds.run(chain, current, cooling, clock), None
            if found and found.cost < current.cost * (1 + ACCEPTED_WORSENING):
                current = found
            if found and found.cost < self.best.solved.cost * (1 - NOISE):
                choice = self.program.complete(found.columns, found.loads, with_grace(clock))
                misjudged = 0 if choice and choice.solved.meets(first.solved.goals) else misjudged + 1
            self._offer(choice)
            yield

    def _prove(self, clock: Clock) -> None:
        """Solve the whole program, without the columns that are too dear for any better choice."""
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

    def _offer(self, found: Choice | None) -> None:
        with self._lock:
            self._failures += 1
            if found and found.beats(self.best):
                self.best, self._failures = found, 0
                self.on_better(found)
