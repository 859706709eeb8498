"""The first half of a step for fleets: remove short strings of visits from a few trips that pass one spot."""

from __future__ import annotations

from typing import Any

from solvers.annealing.fleet.arena import START, Arena, append_call
from solvers.annealing.fleet.days import begin_change, rewrite, take_out
from solvers.annealing.random_numbers import random_below, uniform, with_probability
from solvers.annealing.ruin import (
    LARGE_STEP_FACTOR,
    LARGE_STEP_PROBABILITY,
    SEGMENT_END_PROBABILITY,
    SPLIT_STRING_PROBABILITY,
    choose_seed,
)
from solvers.annealing.state import UNSERVED, State
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model

MEAN_REMOVED, LONGEST_STRING = 6, 7
"""Fewer than on a day without fleet rules: a long string seldom fits anywhere else in time."""
WHOLE_DAY_PROBABILITY, LONGEST_DAY_REMOVED = 0.03, 15
"""A whole day is sometimes removed, if it has at most so many visits. Strings alone seldom save a vehicle."""


@inlined
def position_of(arena: Arena, route: Any, node: int) -> int:
    """Return the position of the visit `node` in the day `route`, or `NONE` if it is not there."""
    for position in range(route.offset + 1, route.offset + route.length - 1):
        if arena.nodes[position] == node:
            return int(position)
    return NONE


@inlined
def loading_of(model: Model, arena: Arena, position: int) -> int:
    """Return the position at which the trip is loaded that the leg out of `position` belongs to."""
    while arena.nodes[position] >= model.hub_count:
        position -= 1
    return position


@inlined
def _take_string(model: Model, state: State, node: int, longest: float) -> None:
    """Take out at most `longest` visits around `node`, within its trip. Sometimes a segment in their middle stays."""
    arena, route = state.arena, state.routes[state.links[node].route]
    position = position_of(arena, route, node)
    loading = loading_of(model, arena, position)
    trip_end = arena.calls[loading].trip_end
    size = trip_end - loading - 1
    length, spared = min(size, int(1 + uniform(state) * min(size, longest))), 0
    if 1 < length < size and with_probability(state, SPLIT_STRING_PROBABILITY):
        spared = 1
        while length + spared < size and not with_probability(state, SEGMENT_END_PROBABILITY):
            spared += 1
    span = length + spared
    first = min(max(position - random_below(state, span), loading + 1), trip_end - span)
    spared_from = first + 1 + random_below(state, length - 1)
    route.gap = arena.nodes[first - 1] if first - 1 > loading else NONE
    for at in range(loading + 1, trip_end):
        state.links[arena.nodes[at]].ruined_at = state.control[0].scan_number
        if first <= at < first + span and not spared_from <= at < spared_from + spared:
            take_out(model, state, arena.nodes[at])


@inlined
def _take_day(model: Model, state: State, route: Any) -> None:
    for position in range(route.offset, route.offset + route.length):
        if state.arena.nodes[position] >= model.hub_count:
            take_out(model, state, state.arena.nodes[position])


@inlined
def _close_gaps(model: Model, state: State, slot: int) -> None:
    """Write the day in `slot` anew, without the visits that were taken out."""
    arena, route, length = state.arena, state.routes[slot], START
    for position in range(route.offset, route.offset + route.length):
        node = arena.nodes[position]
        if node < model.hub_count or state.links[node].route != UNSERVED:
            length = append_call(arena, length, node)
    rewrite(model, state, slot, START, length)


@kernel
def ruin(model: Model, state: State) -> None:
    """Remove strings from the trips nearest to a random seed visit, and make their visits pending."""
    control, totals = state.control[0], state.totals[0]
    seed = choose_seed(model, state)
    control.scan_number += 1
    scale = LARGE_STEP_FACTOR if with_probability(state, LARGE_STEP_PROBABILITY) else 1
    served, seed_slot = control.member_count - totals.unserved_visits, state.links[seed].route
    trips_per_day = state.routes[seed_slot].trips if seed_slot >= 0 else 1
    longest = min(LONGEST_STRING * scale, served / max(1, totals.routes_used * trips_per_day))
    most_strings = max(3.0, 4 * scale * MEAN_REMOVED / (1 + max(longest, 4.0)) - 1)
    strings, takes_day = int(1 + uniform(state) * most_strings), with_probability(state, WHOLE_DAY_PROBABILITY)
    for rank in range(-1, model.neighbours.shape[1]):
        node = seed if rank < 0 else model.neighbours[seed, rank]
        slot = state.links[node].route
        if slot < 0 or state.links[node].ruined_at == control.scan_number:
            continue
        if not state.routes[slot].is_touched:
            begin_change(model, state, slot)
        if takes_day and rank < 0 and state.routes[slot].size <= LONGEST_DAY_REMOVED:
            _take_day(model, state, state.routes[slot])
        else:
            _take_string(model, state, node, longest + 1)
        strings -= 1
        if strings == 0:
            break
    for index in range(control.touched_count):
        _close_gaps(model, state, state.touched[index])
