"""A clock for work without which a search's result would be lost, such as finding the transfers for its routes."""

from __future__ import annotations

import time
from dataclasses import dataclass, field

from solvers.clock import Clock

GRACE_SECONDS = 2.0


@dataclass(frozen=True)
class _GraceClock(Clock):
    stopped_at: list[float] = field(default_factory=list)

    @property
    def seconds_left(self) -> float:
        now = time.monotonic()
        if self.stop.is_set() and not self.stopped_at:
            self.stopped_at.append(now)
        return max(0.0, min([self.deadline, *(moment + GRACE_SECONDS for moment in self.stopped_at)]) - now)


def with_grace(clock: Clock) -> Clock:
    """Return a clock that goes on for a moment after `clock` has ended or is stopped."""
    return _GraceClock(max(clock.deadline, time.monotonic()) + GRACE_SECONDS, clock.stop, clock.incumbent)
