"""Cutting a run of compiled steps into calls that are short enough to stop between."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from solvers.clock import Clock

CALL_SECONDS = 0.01
STAGES = 400


class Allowance(NamedTuple):
    """A run ends with whichever is used up first. With endless seconds, it is reproducible."""

    steps: float
    seconds: float = math.inf

    @property
    def is_timed(self) -> bool:
        return self.seconds < math.inf

    def part(self, share: float) -> Allowance:
        return Allowance(self.steps * share, self.seconds * share)


def paced(allowance: Allowance, clock: Clock) -> Iterator[tuple[int, float]]:
    """Yields how many steps to take next, and how far the run has come, from 0 to 1."""
    steps = math.ceil(min(allowance.steps, 1e15))
    # Progress by steps moves in fixed stages, so that it does not depend on how the calls happen to be cut.
    stage = math.ceil(steps / STAGES)
    started, done, batch = time.monotonic(), 0, 1
    while done < steps and not clock.is_over and (now := time.monotonic()) - started < allowance.seconds:
        taken = min(batch, stage - done % stage, steps - done)
        yield taken, max((done - done % stage) / steps, (now - started) / allowance.seconds)
        done += taken
        batch = max(1, min(4 * batch, int(taken * CALL_SECONDS / (time.monotonic() - now + 1e-9))))
