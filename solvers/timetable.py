"""Works out a vehicle's shortest timetable: when it loads, reaches each stop and rests, in minutes from midnight."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from solvers.fields import clock_minutes
from solvers.problem import Retailer, Rules, Truck
from solvers.segments import (
    NO_PARENT,
    Breaks,
    NextCall,
    TimeSegment,
    begin_timetables,
    breaks_due,
    call_time,
    drive_leg,
    extend_timetables,
    join_times,
    shortest_timetable,
)

Span = tuple[float, float]
ALWAYS: Span = (0.0, math.inf)
NO_BREAKS = Breaks(math.inf, 0.0)


class Call(NamedTuple):
    """Loading at a hub, a stop, or the end of a trip. It follows `driving` minutes, and begins in one of `windows`."""

    driving: float
    minutes: float
    windows: Sequence[Span]


class CallTimes(NamedTuple):
    """The times of one call. `breaks` are the starts of the breaks since the call before."""

    arrival: float
    start: float
    departure: float
    is_late_by: float
    breaks: Sequence[float]


class _Choice(NamedTuple):
    """The window in which a call begins, and whether the driver takes a break on arriving for it."""

    window: Span
    rests_on_arrival: bool = False


@dataclass(slots=True)
class _Label:
    duration: float = 0.0
    time_warp: float = 0.0
    earliest: float = 0.0
    latest: float = 0.0
    since_break: float = 0.0
    parent: int = NO_PARENT
    window: int = 0
    rests_on_arrival: int = 0


def span_minutes(span: tuple[str, str] | None) -> Span:
    """Return the start and end of a pair of `HH:MM` times, in minutes from midnight. None gives 0 and infinity."""
    return (clock_minutes(span[0]), clock_minutes(span[1])) if span else ALWAYS


def window_minutes(retailer: Retailer) -> Sequence[Span]:
    """Return the windows of `retailer` in minutes, earliest first. A retailer without any has one that never ends."""
    return sorted(map(span_minutes, retailer.windows)) if retailer.windows else (span_minutes(retailer.window),)


def shift_minutes(rules: Rules, truck: Truck) -> Span:
    """Return the part of the day in which `truck` may work. It ends before it starts if there is no such part."""
    day, shift = span_minutes(rules.day), span_minutes(truck.shift)
    return max(day[0], shift[0]), min(day[1], shift[1])


def breaks_of(rules: Rules) -> Breaks:
    """Return the break rule in minutes."""
    rule = rules.break_rule
    return Breaks(rule.after_driving_hours * 60, rule.minutes) if rule else NO_BREAKS


def make_timetable(trips: Sequence[Sequence[Call]], rule: Breaks) -> list[list[CallTimes]]:
    """Return the times of each call of a vehicle's `trips`, each of which runs from its loading to its end.

    The day is as short as it can be, and then as early. Each trip leaves as late as it can without ending later. If
    no timetable keeps every window, the calls that are too late say by how much.
    """
    choices = iter(_choose(list(chain.from_iterable(trips)), rule))
    chosen = [[(call, next(choices)) for call in trip] for trip in trips]
    timetable, since_break = [], 0.0
    clock = -math.inf
    for trip, earliest_loading in zip(chosen, _earliest_loadings(chosen, rule), strict=True):
        times, not_before = [], earliest_loading
        for call, ((opens, closes), rests_on_arrival) in trip:
            breaks: Sequence[float] = ()
            arrival, since_break_before = clock + call.driving, since_break
            since_break += call.driving
            if since_break > rule.after_driving:
                between, since_break = drive_leg(rule, since_break_before, call.driving)
                arrival, breaks = clock + between, _breaks_on_leg(rule, clock, since_break_before, call.driving)
            free_at = arrival
            if rests_on_arrival:
                breaks, since_break, free_at = [*breaks, arrival], 0.0, arrival + rule.minutes
            start = max(free_at, opens, not_before)
            clock, not_before = start + call.minutes, 0.0
            times.append(CallTimes(arrival, start, clock, start - closes, breaks))
        timetable.append(times)
    return timetable


def _breaks_on_leg(rule: Breaks, departure: float, since_break: float, driving: float) -> list[float]:
    first = departure + rule.after_driving - since_break
    return [first + n * (rule.after_driving + rule.minutes) for n in range(breaks_due(rule, since_break + driving))]


def _choose(calls: Sequence[Call], rule: Breaks) -> list[_Choice]:
    """Return the choices of the shortest timetable for `calls`."""
    driving_after = sum(call.driving for call in calls)
    if not breaks_due(rule, driving_after) and all(len(call.windows) == 1 for call in calls):
        return [_Choice(call.windows[0]) for call in calls]
    labels: dict[int, _Label] = defaultdict(_Label)
    begin_timetables(labels, call_time(calls[0].minutes, *calls[0].windows[0]))
    first, end = 0, 1
    for call in calls[1:]:
        driving_after -= call.driving
        next_call = NextCall(call.driving, driving_after, call.minutes, 0, len(call.windows))
        first, end = end, extend_timetables(rule, labels, first, end, next_call, call.windows)
    number, choices = shortest_timetable(labels, first, end), []
    for call in reversed(calls):
        choices.append(_Choice(call.windows[labels[number].window], bool(labels[number].rests_on_arrival)))
        number = labels[number].parent
    return choices[::-1]


def _earliest_loadings(trips: Sequence[Sequence[tuple[Call, _Choice]]], rule: Breaks) -> list[float]:
    """Return for each trip the minute before which loading would only add waiting. The first is that of the day."""
    if len(trips) == 1 and not any(choice.window[0] for _, choice in trips[0][1:]):
        return [0.0]
    day: TimeSegment | None = None
    loadings, since_break = [], 0.0
    for trip in trips:
        so_far: TimeSegment | None = None
        for call, (window, rests_on_arrival) in trip:
            between, since_break = drive_leg(rule, since_break, call.driving)
            if rests_on_arrival:
                between, since_break = between + rule.minutes, 0.0
            own = call_time(call.minutes, *window)
            so_far = join_times(so_far, between, own) if so_far else own
            day = join_times(day, between, own) if day else own
        loadings.append(so_far.earliest if so_far else 0.0)
    return [day.earliest if day else 0.0, *loadings[1:]]
