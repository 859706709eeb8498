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
class Incumbent:
    """The best result that any thread has found so far, as it is reported to `on_progress`."""

    stage: Literal["preparing", "searching", "proving"] = "preparing"
    best: tuple[float, float] = (math.inf, math.inf)
    """The unserved quantity and the cost."""
    unservable_quantity: float = 0.0
    """The quantity that was ruled out before the search."""
    constant_cost: float = 0.0
    """The cost that the search cannot change: that of locked routes, and of the stock at unavailable hubs."""
    lower_bound: float | None = None
    shows_bound: bool = True
    """False where the search's bound holds only for its own way of splitting the orders."""
    lock: threading.Lock = field(default_factory=threading.Lock)

    def offer(self, unserved: float, cost: float) -> None:
        """Record the search's `unserved` quantity and `cost`, if they are the best so far."""
        with self.lock:
            self.best = min(self.best, (round(unserved + self.unservable_quantity, 6) + 0.0, cost + self.constant_cost))

    def show(self, unserved: float, cost: float) -> None:
        """Report this `unserved` quantity and `cost`, of a plan that is the best by a ranking of the caller's own."""
        with self.lock:
            self.best = unserved, cost


@dataclass(frozen=True)
class Clock:
    """A deadline in seconds of `time.monotonic`. Clocks derived from one another share `stop` and `incumbent`."""

    deadline: float
    stop: threading.Event = field(default_factory=threading.Event)
    incumbent: Incumbent = field(default_factory=Incumbent)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.deadline - time.monotonic())

    @property
    def is_over(self) -> bool:
        return self.seconds_left == 0

    def share(self, fraction: float) -> Clock:
        """Return a clock that ends after `fraction` of the time that is left."""
        return self.within(fraction * self.seconds_left)

    def less(self, seconds: float) -> Clock:
        """Return a clock that ends `seconds` earlier, to leave time for later work."""
        return replace(self, deadline=self.deadline - seconds)

    def within(self, seconds: float) -> Clock:
        """Return a clock that ends `seconds` from now, or with this one if that is sooner."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))


def supervise(
    work: Callable[[], Outcome],
    clock: Clock,
    started: float,
    time_limit: float,
    on_progress: Callable[[Progress], None] | None,
    should_stop: Callable[[], bool] | None,
) -> Outcome:
    """Return the result of `work`, or raise its error.

    It runs on another thread, so that the caller's thread can serve the callbacks and Ctrl-C on time. `started` (by
    `time.monotonic`) and `time_limit` are in seconds, and only go into the progress reports.
    """

    def report() -> None:
        incumbent = clock.incumbent
        unserved, cost = incumbent.best if math.isfinite(incumbent.best[1]) else (None, None)
        bound = incumbent.lower_bound if incumbent.shows_bound else None
        bound = None if bound is None else bound + incumbent.constant_cost
        if on_progress:
            on_progress(Progress(incumbent.stage, time.monotonic() - started, time_limit, cost, unserved, bound))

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
