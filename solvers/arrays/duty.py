"""The arithmetic of a vehicle's day in compiled code, on a model with fleet rules.

A day is a sequence of nodes, its calls. The first is a hub, as is the last; each hub in between is a reload.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from solvers import segments
from solvers.arrays.jit import compile_in_kernels, inlined, kernel
from solvers.arrays.model import UNLIMITED, ZERO, Model, Records, excess, km_from, leg_minutes, record_type
from solvers.arrays.route_violation import route_violation
from solvers.distances import Floats, Indices
from solvers.segments import (
    MAX_LABELS_PER_CALL,
    LoadSegment,
    NextCall,
    TimeSegment,
    begin_timetables,
    breaks_due,
    call_time,
    copy_label,
    extend_timetables,
    shortest_timetable,
    stop_load,
)

compile_in_kernels(segments)

TIME_FIELDS = " ".join(TimeSegment._fields)
TIMETABLE_LABEL = record_type(f"{TIME_FIELDS} since_break", "parent window rests_on_arrival")
TIMETABLE_LABELS = 8 * MAX_LABELS_PER_CALL


@inlined
def loading_time(model: Model, truck: Any, hub: int, ready: float) -> TimeSegment:
    """Return the time segment of loading at `hub`, for goods that are `ready` by that minute."""
    site = model.nodes[np.uintp(hub)]
    return call_time(site.service, max(site.opens, truck.shift_start, ready), site.closes)


@inlined
def end_time(model: Model, truck: Any, hub: int) -> TimeSegment:
    """Return the time segment of the day's last arrival, at `hub`."""
    return TimeSegment(0.0, 0.0, 0.0, min(model.nodes[np.uintp(hub)].closes, truck.shift_end))


@inlined
def shares_a_stop(model: Model, previous: int, node: int) -> bool:
    """Return whether the visit `node` and the call before it are pieces of one order, and so are served together."""
    return bool(model.fleet.has_pieces and model.nodes[previous].site == model.nodes[node].site)


@inlined
def visit_time(model: Model, previous: int, node: int) -> TimeSegment:
    """Return the time segment of the visit `node` after the call `previous`. Several windows count as their hull."""
    if shares_a_stop(model, previous, node):
        return TimeSegment(0.0, 0.0, 0.0, UNLIMITED)
    visit = model.nodes[np.uintp(node)]
    return TimeSegment(visit.service, 0.0, visit.opens, visit.closes)


@inlined
def visit_load(model: Model, node: int, measure: int) -> LoadSegment:
    """Return the load segment of the visit `node` in one measure."""
    size = model.fleet.sizes[np.uintp(node), np.uintp(measure)]
    return stop_load(size.delivery, size.pickup)


@inlined
def overload_of(model: Model, truck_type: int, measure: int, load: float) -> float:
    """Return by how much `load` passes a truck type's limit in `measure`, converted to units of measure 0."""
    limit = model.fleet.capacities[np.uintp(truck_type), np.uintp(measure)]
    return float(excess(load, limit) * model.fleet.measure_weights[np.uintp(measure)])


@inlined
def may_serve(model: Model, truck_type: int, node: int) -> bool:
    """Return whether a truck type has the features that the visit `node` requires."""
    return bool(model.fleet.may_serve[np.uintp(truck_type), np.uintp(model.nodes[np.uintp(node)].needs)])


@inlined
def has_several_windows(visit: Any) -> bool:
    """Return whether the record of a visit has more than one window."""
    return bool(visit.end_window - visit.first_window > 1)


@inlined
def needs_a_break(model: Model, driving: float) -> bool:
    """Return whether a day with `driving` minutes on the road needs a break."""
    return breaks_due(model.fleet.breaks, driving) > 0


@inlined
def duty_violation(model: Model, truck: Any, km: float, driving: float, duty: float, time_warp: float) -> float:
    """Return a day's `route_violation`, plus the minutes by which it is on `duty` for too long."""
    return route_violation(model, truck, km, driving, time_warp) + excess(duty, truck.max_duty)


@inlined
def _ready_minute(model: Model, calls: Indices, loading: int) -> float:
    """Return when the goods of the trip that is loaded at `calls[loading]` are ready."""
    ready, position = 0.0, loading + 1
    while calls[position] >= model.hub_count:
        ready = max(ready, model.nodes[calls[position]].ready)
        position += 1
    return ready


@kernel
def exact_times(
    model: Model, truck: Any, calls: Indices, driving: float, labels: Records, windows: Floats
) -> tuple[float, float]:
    """Return the duration and time warp of the shortest timetable for `calls`, with its breaks and chosen windows.

    `driving` is the day's minutes on the road. `labels` is room to work in, and `windows` is a copy of the model's,
    whose first row is overwritten.
    """
    begin_timetables(labels, loading_time(model, truck, calls[0], _ready_minute(model, calls, ZERO)))
    first, end, last = ZERO, ZERO + 1, calls.shape[0] - 1
    for position in range(1, last + 1):
        previous, node = calls[position - 1], calls[position]
        minutes = leg_minutes(model, previous, node, km_from(model, previous, node))
        driving -= minutes
        site = model.nodes[node]
        if node < model.hub_count:
            if position == last:
                own = end_time(model, truck, node)
            else:
                ready = _ready_minute(model, calls, position)
                own = loading_time(model, truck, node, ready)
            windows[0, 0], windows[0, 1] = own.earliest, own.latest - own.time_warp
            call = NextCall(minutes, driving, own.duration, ZERO, ZERO + 1)
        elif shares_a_stop(model, previous, node):
            continue
        else:
            call = NextCall(minutes, driving, site.service, site.first_window, site.end_window)
        if end > TIMETABLE_LABELS - 2 * MAX_LABELS_PER_CALL:
            for number in range(first, end):
                copy_label(labels[number - first], labels[number])
            first, end = ZERO, end - first
        first, end = end, extend_timetables(model.fleet.breaks, labels, first, end, call, windows)
    best = labels[shortest_timetable(labels, first, end)]
    return best.duration, best.time_warp
