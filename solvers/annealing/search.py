"""The annealing method as a whole."""

from __future__ import annotations

import math
import time

import numpy as np

from solvers.annealing.chain import Chain
from solvers.annealing.scales import measure_scales
from solvers.clock import Clock
from solvers.instance import Instance, Solution
from solvers.model import Model
from solvers.options import Options
from solvers.shortages import fleet_shortage, stock_shortage


class Search:
    def __init__(
        self, instance: Instance, model: Model, options: Options, start: Solution | None, clock: Clock
    ) -> None:
        self.instance, self.model, self.standing = instance, model, clock.standing
        self.chain = Chain(instance, model, measure_scales(instance, model), np.random.SeedSequence(options.seed))
        self.chain.load(start.tours if start else [])
        self.chain.insert_unserved()
        self.best = instance.solution(self.chain.best_tours())
        self.offer(self.best)
        self.has_settled = False
        self.steps = options.iterations or 2000 * instance.visit_count

    def offer(self, solution: Solution) -> None:
        if solution.beats(self.best):
            self.best = solution
        self.standing.offer(solution.unserved, solution.cost)

    def begin(self, clock: Clock) -> None:
        self.standing.stage = "searching"
        for is_strict in (False, True):
            if is_strict and not self.best.unserved:
                break
            chain, started, seconds, done = self.chain, time.monotonic(), clock.seconds_left / 2, 0
            chain.load(self.best.tours)
            if not is_strict:
                chain.relax()
                chain.insert_unserved()
            while (
                not clock.is_over and (progress := max(done / self.steps, (time.monotonic() - started) / seconds)) < 1
            ):
                chain.advance(200, progress, False)
                done += 200
            self.offer(self.instance.solution(chain.best_tours()))

    finish = begin
