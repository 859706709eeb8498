"""The arithmetic of load and time, as segments of a vehicle's day that join in constant time.

The idea is from Vidal et al. (2013), "A hybrid genetic algorithm with adaptive diversity management for a large class
of vehicle routing problems with time-windows". The evaluator runs these functions as Python, and the kernels for fleets
compile the same ones. They therefore use only numbers, named tuples and indexing, and allocate nothing.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

ROUNDING_MINUTES = 1e-9
"""Two times that differ by less than this are the same time."""
MAX_LABELS_PER_CALL = 64
NO_PARENT = -1


class LoadSegment(NamedTuple):
    """Consecutive stops of one trip, in one measure: what comes off, what goes on, and their highest load together."""

    delivery: float
    pickup: float
    peak: float


class TimeSegment(NamedTuple):
    """Consecutive calls, in minutes. Begun between `earliest` and `latest`, they take `duration`, which is the least.

    A vehicle that comes too late for a window is set back to its end, and the minutes count as `time_warp`.
    """

    duration: float
    time_warp: float
    earliest: float
    latest: float


def stop_load(delivery: float, pickup: float) -> LoadSegment:
    """Return the load segment of a single stop."""
    return LoadSegment(delivery, pickup, max(delivery, pickup))


def join_loads(first: Any, second: Any) -> LoadSegment:
    """Return `first` followed by `second`. Later deliveries ride through earlier stops, and earlier pickups ride on."""
    peak = max(first.peak + second.delivery, second.peak + first.pickup)
    return LoadSegment(first.delivery + second.delivery, first.pickup + second.pickup, peak)


def store_loads(target: Any, segment: LoadSegment) -> None:
    """Copy a load segment into a record that has the same fields."""
    target.delivery, target.pickup, target.peak = segment.delivery, segment.pickup, segment.peak


def call_time(minutes: float, opens: float, closes: float) -> TimeSegment:
    """Return the time segment of a single call that takes `minutes`, and begins between `opens` and `closes`."""
    return TimeSegment(minutes, max(0.0, opens - closes), opens, max(opens, closes))


def join_times(first: Any, between: float, second: Any) -> TimeSegment:
    """Return the time segment `first`, followed by `between` minutes on the road and the time segment `second`."""
    offset = first.duration - first.time_warp + between
    waiting = max(0.0, second.earliest - offset - first.latest)
    time_warp = max(0.0, first.earliest + offset - second.latest)
    return TimeSegment(
        first.duration + between + waiting + second.duration,
        first.time_warp + time_warp + second.time_warp,
        max(second.earliest - offset, first.earliest) - waiting,
        min(second.latest - offset, first.latest) + time_warp,
    )


def earliest_end(segment: Any) -> float:
    """Return the earliest minute at which the time segment can end."""
    return float(segment.earliest + segment.duration - segment.time_warp)


def store_times(target: Any, segment: Any) -> None:
    """Copy a time segment into a record that has the same fields."""
    target.duration, target.time_warp = segment.duration, segment.time_warp
    target.earliest, target.latest = segment.earliest, segment.latest


def times_of(record: Any) -> TimeSegment:
    """Return the time segment that `store_times` has put into `record`."""
    return TimeSegment(record.duration, record.time_warp, record.earliest, record.latest)


class Breaks(NamedTuple):
    """The break rule in minutes: no more than `after_driving` without a break that lasts `minutes`."""

    after_driving: float
    minutes: float


def breaks_due(rule: Breaks, driving: float) -> int:
    """Return how many breaks `driving` minutes need. Driving exactly up to the limit needs none."""
    if driving <= rule.after_driving + ROUNDING_MINUTES:
        return 0
    return math.ceil((driving - ROUNDING_MINUTES) / rule.after_driving) - 1


def drive_leg(rule: Breaks, since_break: float, driving: float) -> tuple[float, float]:
    """Return a leg's minutes with each break taken when it is due, and the driving since the last break at its end."""
    count = breaks_due(rule, since_break + driving)
    if count == 0:
        return driving, since_break + driving
    return driving + count * rule.minutes, since_break + driving - count * rule.after_driving


class NextCall(NamedTuple):
    """A call by which timetables are extended. Its windows are the rows from `first_window` up to `end_window`."""

    driving: float
    """The minutes on the road before it."""
    driving_after: float
    """The minutes on the road in the rest of the day."""
    minutes: float
    first_window: int
    end_window: int


def is_no_slower(rule: Breaks, label: Any, other: Any) -> bool:
    """Return whether every way to continue the timetable `other` is open to `label`, and takes no longer.

    A driver who has driven more since the last break can make up for that with a break.
    """
    if abs(label.time_warp - other.time_warp) > ROUNDING_MINUTES:
        return bool(label.time_warp < other.time_warp)
    lead = (rule.minutes if label.since_break > other.since_break + ROUNDING_MINUTES else 0.0) - ROUNDING_MINUTES
    return bool(
        label.duration + lead <= other.duration
        and earliest_end(label) + lead <= earliest_end(other)
        and label.latest >= other.latest - ROUNDING_MINUTES
    )


def copy_label(target: Any, label: Any) -> None:
    """Copy a timetable's label into the record `target`."""
    store_times(target, label)
    target.since_break, target.parent = label.since_break, label.parent
    target.window, target.rests_on_arrival = label.window, label.rests_on_arrival


def _admit(rule: Breaks, labels: Any, first: int, new: int) -> int:
    """Add the label at `new` to those from `first` on, keep only the undominated, and return where they end."""
    for number in range(first, new):
        if is_no_slower(rule, labels[number], labels[new]):
            return new
    end = first
    for number in range(first, new + 1):
        if number == new or not is_no_slower(rule, labels[new], labels[number]):
            if end != number:
                copy_label(labels[end], labels[number])
            end += 1
    return min(end, first + MAX_LABELS_PER_CALL)


def begin_timetables(labels: Any, loading: Any) -> None:
    """Make the first of `labels` the timetable that has only the time segment of the day's first `loading`."""
    label = labels[0]
    store_times(label, loading)
    label.since_break, label.parent, label.window, label.rests_on_arrival = 0.0, NO_PARENT, 0, 0


def extend_timetables(rule: Breaks, labels: Any, first: int, end: int, call: NextCall, windows: Any) -> int:
    """Extend the timetables `labels[first:end]` by `call`. The results follow from `end` on; return where they end.

    A label is a time segment with its choices: a window for each call, and whether the driver rests on arrival. It is
    enough to take a break when it is due, or on an arrival that may be early. `windows` has rows of two minutes.
    """
    new = end
    for parent in range(first, end):
        before = labels[parent]
        between, since_break = drive_leg(rule, before.since_break, call.driving)
        if breaks_due(rule, since_break + call.driving_after) == 0:
            since_break = 0.0
        for window in range(call.first_window, call.end_window):
            opens, closes = windows[window][0], windows[window][1]
            may_rest = since_break > 0 and earliest_end(before) + between < opens
            for rests in range(2 if may_rest else 1):
                label = labels[new]
                store_times(
                    label, join_times(before, between + rests * rule.minutes, call_time(call.minutes, opens, closes))
                )
                label.since_break, label.parent = 0.0 if rests else since_break, parent
                label.window, label.rests_on_arrival = window, rests
                new = _admit(rule, labels, end, new)
    return new


def shortest_timetable(labels: Any, first: int, end: int) -> int:
    """Return the number of the shortest among the timetables `labels[first:end]`. Of equals, it is the earliest."""
    best = first
    for number in range(first + 1, end):
        longer = labels[number].duration - labels[best].duration
        if longer < -ROUNDING_MINUTES or (
            longer <= ROUNDING_MINUTES and labels[number].earliest < labels[best].earliest
        ):
            best = number
    return best
