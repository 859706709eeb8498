"""The annealing method as a whole: it divides the time into rounds, and recombines their routes with the MIP.

A round is one run from hot to cold on every chain. Each thread has one chain.
"""

from __future__ import annotations

import math
import os
import time
from functools import partial

import numpy as np

from solvers.annealing.budget import Budget
from solvers.annealing.chain import Cooling
from solvers.annealing.chains import new_chain
from solvers.annealing.fleet.insertion import FEW_NODES
from solvers.annealing.rounds import WARM, anneal, anneal_in_parts, in_parallel
from solvers.annealing.route_pool import pooled_routes
from solvers.annealing.scales import measure_scales
from solvers.arrays.instance import Instance, Solution, Tour
from solvers.arrays.model import Model
from solvers.arrays.overhead import is_too_late, overhead_seconds
from solvers.clock import Clock
from solvers.mip.formulation import Objective
from solvers.mip.set_partitioning import SetPartitioning, plan_hubs
from solvers.options import Options

MAX_DEFAULT_THREADS = 8
QUICK_SHARE, QUICK_STEPS_PER_VISIT = 0.04, 1_000
COOLINGS = (Cooling(), Cooling(hot=1.2, cold=0.1), Cooling(hot=6), Cooling(hot=1, cold=0.2))
"""Rounds use these schedules in turn. Distant clusters need a hotter start, and short routes a slower cooling."""
MIN_VISITS_TO_DECOMPOSE = 700
"""From this size on, each thread anneals a part of one solution instead of a whole solution of its own."""
ROUNDS_THAT_AGREE, ROUNDS_WITHOUT_IMPROVEMENT = 6, 40
"""The search has converged when so many rounds have ended on the best cost, or have failed to improve it."""
SEARCH_SETUP_SECONDS_PER_VISIT = 1e-4
"""For a new model and first plan, and one round. With less time, a large day gains nothing from another search."""
ROUND_OVERHEAD_SECONDS_PER_VISIT = 2.5e-5
"""For loading a plan into a chain, repairing the result and reading it back."""
RECOMBINING_SHARE = 0.1
RECOMBINED_VISITS = range(10, MIN_VISITS_TO_DECOMPOSE)
RECOMBINED_COLUMNS = 1_000
RECOMBINING_NODES = 100
RECOMBINED_HUB_PLANS = 60_000
RECOMBINING_SECONDS = 0.4
"""The time that even a small recombination needs. It gets that much if this is at most a quarter of the limit."""


def full_round_steps(visits: int) -> int:
    """Return the steps of a full round. Beyond that, two rounds find more than one that is twice as long."""
    return 15 * visits**2 + 2_000 * visits + 10_000


class Search:
    """An annealing search whose best solution is `best`.

    Constructing it makes a first solution by greedy insertion into `start`. `begin` improves that briefly, and `finish`
    for as long as is allowed.
    """

    def __init__(
        self, instance: Instance, model: Model, options: Options, start: Solution | None, clock: Clock
    ) -> None:
        self.instance, self.model, self.incumbent = instance, model, clock.incumbent
        scales, seeds = measure_scales(instance, model), np.random.SeedSequence(options.seed)
        self.chains = [new_chain(instance, model, scales, seed, clock) for seed in seeds.spawn(thread_count(options))]
        self.steps_left: float = options.iterations or math.inf
        self.steps_per_second = 0.0
        self.agreeing_rounds = self.rounds_without_improvement = 0
        self.chains[0].load(start.tours if start else [])
        self.chains[0].insert_unserved()
        self.best = instance.solution(self.chains[0].best_tours())
        self.offer(self.best)

    @property
    def has_converged(self) -> bool:
        # The larger the problem, the likelier that rounds agree on a plan that is only nearly the best.
        enough = max(ROUNDS_THAT_AGREE, self.instance.visit_count // 3)
        return self.agreeing_rounds >= enough or self.rounds_without_improvement >= ROUNDS_WITHOUT_IMPROVEMENT

    def offer(self, solution: Solution) -> None:
        """Keep `solution` if it beats the best one, and report it as progress."""
        if solution.beats(self.best):
            self.best, self.agreeing_rounds, self.rounds_without_improvement = solution, 0, 0
        self.incumbent.offer(solution.unserved, solution.cost)

    def begin(self, clock: Clock, share: float = QUICK_SHARE) -> None:
        """Run a quick round for at most `share` of the budget. It gives a good plan early, and measures the speed."""
        self._quick_round(self._less_overhead(clock), share)

    def _less_overhead(self, clock: Clock) -> Clock:
        """Return a clock that leaves time to end the last round. Python ends the chains one at a time."""
        whole_plans = 1 if self._can_be_decomposed else len(self.chains)
        return clock.less(whole_plans * overhead_seconds(self.instance, ROUND_OVERHEAD_SECONDS_PER_VISIT))

    @property
    def _can_be_decomposed(self) -> bool:
        has_routes_for_all = len(self.best.tours) >= 4 * len(self.chains) > 4
        return has_routes_for_all and not self.best.unserved and self.instance.visit_count >= MIN_VISITS_TO_DECOMPOSE

    def _quick_round(self, clock: Clock, share: float) -> None:
        if is_too_late(self.instance, clock):
            return
        self.incumbent.stage, started = "searching", time.monotonic()
        budget = self._all_left(clock).part(share)
        budget = budget._replace(steps=min(budget.steps, QUICK_STEPS_PER_VISIT * self.instance.visit_count))
        self._round(self.best.tours, budget, clock, [Cooling()] * len(self.chains))
        self.steps_per_second = (1 + self.chains[0].steps_taken) / (time.monotonic() - started + 1e-6)

    def finish(self, clock: Clock) -> None:
        """Search until `clock` is over, the iterations are used up, or the search has converged."""
        clock = self._less_overhead(clock)
        overhead = overhead_seconds(self.instance, ROUND_OVERHEAD_SECONDS_PER_VISIT)
        if not self.steps_per_second and overhead <= self._all_left(clock).part(QUICK_SHARE).seconds:
            self._quick_round(clock, QUICK_SHARE)
        self.incumbent.stage = "searching"
        visits = self.instance.visit_count
        recombines = visits in RECOMBINED_VISITS and self._steps_within(clock) > QUICK_STEPS_PER_VISIT * visits
        share = max(RECOMBINING_SHARE, min(0.25, RECOMBINING_SECONDS / (clock.seconds_left + 1e-9)))
        self._search(clock.share(1 - share) if recombines else clock)
        if recombines and not clock.is_over:
            self.recombine(clock)
            if not self.has_converged and self.steps_left == math.inf:
                self._round(self.best.tours, self._all_left(clock), clock, [WARM] * len(self.chains))

    def _all_left(self, clock: Clock) -> Budget:
        """Return the remaining budget. With an iteration limit it ignores time, so that the search can be repeated."""
        return Budget(self.steps_left, clock.seconds_left if self.steps_left == math.inf else math.inf)

    def _steps_within(self, clock: Clock) -> float:
        return self.steps_left if self.steps_left < math.inf else self.steps_per_second * clock.seconds_left

    def _search(self, clock: Clock) -> None:
        full_round, started = full_round_steps(self.instance.visit_count), 0
        # Where a product is used up, a plan that is built anew seldom finds hubs for all who have ordered it.
        counters = self.instance.counters
        keeps_sources = counters and counters.is_exhausted.any() and self.instance.visit_count > FEW_NODES
        while not self.has_converged and not clock.is_over and self.steps_left > 0:
            rounds = max(1, round(self._steps_within(clock) / full_round))
            budget = self._all_left(clock).part(1 / rounds) if rounds < 4 else Budget(full_round)
            coolings = [COOLINGS[(started + number) % len(COOLINGS)] for number in range(len(self.chains))]
            start = self.best.tours if (rounds == 1 and not started) or keeps_sources else ()
            for found in self._round(start, budget, clock, coolings):
                self.rounds_without_improvement += 1
                self.agreeing_rounds += not self.best.beats(found)
            started += len(self.chains)
            if rounds == 1:
                break

    def _round(self, start: tuple[Tour, ...], budget: Budget, clock: Clock, coolings: list[Cooling]) -> list[Solution]:
        """Run one round from the tours `start`, with one of `coolings` for each chain, and return its solutions."""
        chains, best = self.chains, self.best
        if self._can_be_decomposed:
            results = [anneal_in_parts(chains, best, budget, clock)]
        else:
            pairs = zip(chains, coolings, strict=True)
            results = in_parallel(
                [partial(anneal, chain, start, budget, clock, cooling) for chain, cooling in pairs], clock
            )
        self.steps_left -= budget.steps if self.steps_left < math.inf else 0
        for found in results:
            self.offer(found)
        return results

    def recombine(self, clock: Clock) -> None:
        """Look for a better solution by set partitioning over the routes that the chains have pooled."""
        routes = pooled_routes([chain.pool for chain in self.chains])
        if routes.routes.size:
            hub_plans = plan_hubs(self.instance, routes, clock.share(0.5), RECOMBINED_HUB_PLANS)
            partition = SetPartitioning(
                self.instance, routes, hub_plans, most_columns=RECOMBINED_COLUMNS, mip_max_nodes=RECOMBINING_NODES
            )
            if self.best.unserved:
                self.offer(partition.solve(Objective.MIN_UNSERVED, self.best, clock.share(0.5)).solution)
            self.offer(partition.solve(Objective.MIN_COST, self.best, clock).solution)


def thread_count(options: Options) -> int:
    """Return how many threads a solve with `options` uses."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return options.threads or min(usable or 1, MAX_DEFAULT_THREADS)
