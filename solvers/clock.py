"""The time limit, the stop signal and the progress that the threads of one solve share."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field, replace
from typing import Literal, TypeVar

from solvers.options import Progress

Outcome = TypeVar("Outcome")

POLL_SECONDS = 0.05
REPORT_SECONDS = 0.25


@dataclass
class Standing:
    """The best that any thread has found so far."""

    stage: Literal["preparing", "searching", "proving"] = "preparing"
    best: tuple[float, float] = (math.inf, math.inf)
    """Unserved quantity and cost."""
    never_served: float = 0.0
    """The quantity that was ruled out before the search."""
    settled_cost: float = 0.0
    """That of locked routes and of stock at unavailable hubs, which the search does not see."""
    lower_bound: float | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)

    def offer(self, unserved: float, cost: float) -> None:
        with self.lock:
            self.best = min(self.best, (round(unserved + self.never_served, 6) + 0.0, cost + self.settled_cost))


@dataclass(frozen=True)
class Clock:
    deadline: float
    stop: threading.Event = field(default_factory=threading.Event)
    standing: Standing = field(default_factory=Standing)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def is_over(self) -> bool:
        return self.seconds_left == 0

    def share(self, fraction: float) -> Clock:
        """A clock that ends after a fraction of the time that is left."""
        return self.within(fraction * self.seconds_left)

    def less(self, seconds: float) -> Clock:
        """A clock that leaves so much time for what comes after it."""
        return replace(self, deadline=self.deadline - seconds)

    def within(self, seconds: float) -> Clock:
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))


def supervise(
    work: Callable[[], Outcome],
    clock: Clock,
    started: float,
    time_limit: float,
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Outcome:
    """Do `work` on another thread, so that the callbacks and Ctrl-C are served on time, on the caller's own."""

    def report() -> None:
        standing = clock.standing
        unserved, cost = standing.best if math.isfinite(standing.best[1]) else (None, None)
        bound = None if standing.lower_bound is None else standing.lower_bound + standing.settled_cost
        if on_progress:
            on_progress(Progress(standing.stage, time.monotonic() - started, time_limit, cost, unserved, bound))

    with ThreadPoolExecutor(1, "solve") as executor:
        future = executor.submit(work)
        next_report = 0.0
        try:
            while not future.done():
                if should_stop and should_stop():
                    clock.stop.set()
                if time.monotonic() >= next_report:
                    report()
                    next_report = time.monotonic() + REPORT_SECONDS
                wait([future], POLL_SECONDS)
        except BaseException:
            clock.stop.set()
            raise
    outcome = future.result()
    report()
    return outcome
