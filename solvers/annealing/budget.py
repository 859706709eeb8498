"""The budget of a search, and its division into kernel calls that are short enough for a prompt stop."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from solvers.clock import Clock

CALL_SECONDS = 0.01
STAGES, FEWEST_STAGES, STAGE_STEPS = 400, 25, 250
"""A short run has fewer stages, of about `STAGE_STEPS`, as the call for each takes longer than a few steps do."""


class Budget(NamedTuple):
    """A limit in steps and in seconds, of which the first reached ends a run.

    Without seconds, a run is reproducible.
    """

    steps: float
    seconds: float = math.inf

    @property
    def is_timed(self) -> bool:
        return self.seconds < math.inf

    def part(self, share: float) -> Budget:
        """Return the fraction `share` of this budget."""
        return Budget(self.steps * share, self.seconds * share)


def step_batches(budget: Budget, clock: Clock) -> Iterator[tuple[int, float]]:
    """Yield how many steps to take next and the run's progress from 0 to 1, until `budget` or `clock` runs out."""
    steps = math.ceil(min(budget.steps, 1e15))
    # Progress by steps moves in fixed stages, so that it does not depend on how the calls happen to be cut.
    stage = math.ceil(steps / min(STAGES, max(FEWEST_STAGES, steps // STAGE_STEPS)))
    started, done, batch = time.monotonic(), 0, 1
    while done < steps and not clock.is_over and (now := time.monotonic()) - started < budget.seconds:
        taken = min(batch, stage - done % stage, steps - done)
        yield taken, max((done - done % stage) / steps, (now - started) / budget.seconds)
        done += taken
        batch = max(1, min(4 * batch, int(taken * CALL_SECONDS / (time.monotonic() - now + 1e-9))))
