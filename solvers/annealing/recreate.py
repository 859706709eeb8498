"""The second half of a step: put the removed visits back, one by one, each at its cheapest place."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solvers.annealing.insertion import cheapest_insertion
from solvers.annealing.random_numbers import uniform, with_probability
from solvers.annealing.routes import empty_slot, insert_after
from solvers.annealing.state import UNSERVED, State, head_of
from solvers.annealing.undo_log import touch
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, UNLIMITED, Model

FORBIDDEN = 1e30
"""The weight of a broken rule in a strict search."""
MAX_FEASIBLE_COST = 1e21
"""Above every real cost, and below `FORBIDDEN` times the smallest excess that counts."""
RANDOM_BELOW, LARGEST_BELOW, FARTHEST_BELOW, NEAREST_BELOW, NARROWEST_BELOW, EARLIEST_BELOW = 4, 8, 10, 11, 13, 14
"""Cumulative weights of the insertion orders: random, largest, farthest, nearest, narrowest and earliest window."""
REQUIRED_LEAD = UNLIMITED / 1000
GIVE_UP_PROBABILITY = 0.75


@inlined
def objective(state: State) -> float:
    """Return what the search minimises: cost, plus penalties for broken rules or, if strict, for unserved visits."""
    totals, control = state.totals[0], state.control[0]
    if control.is_strict:
        return float(totals.route_cost - totals.holding_saved + control.unserved_weight * totals.unserved)
    penalties = control.load_weight * totals.overload + control.violation_weight * totals.violation
    return float(totals.route_cost + totals.stock_charge + penalties + control.lowest_price * totals.unserved_delivery)


@inlined
def draw_threshold(state: State) -> float:
    """Return the highest objective that Metropolis acceptance lets the next step end at.

    It is drawn beforehand, so that a hopeless step can be given up early.
    """
    return float(objective(state) - state.control[0].temperature * math.log(1 - uniform(state)))


@inlined
def give_up_level(model: Model, state: State, threshold: float) -> float:
    """Return the objective above which a step is given up before all its visits are inserted.

    An insertion adds cost, so that is mostly `threshold`. With a given matrix it may also shorten a route, so some of
    those steps are completed anyway.
    """
    may_give_up = not state.control[0].is_strict and (
        model.direct_is_best or with_probability(state, GIVE_UP_PROBABILITY)
    )
    return threshold if may_give_up else np.inf


@inlined
def insertion_limit(model: Model, state: State, node: int, give_up_above: float) -> float:
    """Return the cost from which an insertion of `node` is of no use."""
    control = state.control[0]
    if control.is_strict:
        return MAX_FEASIBLE_COST
    allowance = (control.lowest_price + control.highest_discount) * model.nodes[node].delivery
    return float(give_up_above - objective(state) + allowance)


@inlined
def _sort_key(visit: Any, order: float, noise: float) -> float:
    if order < RANDOM_BELOW:
        return noise
    if order < LARGEST_BELOW:
        return float(-max(visit.delivery, visit.pickup) * (1 + noise * 1e-3))
    if order < NEAREST_BELOW:
        return float(-visit.nearest_end_km if order < FARTHEST_BELOW else visit.nearest_end_km)
    return float(noise + (visit.closes - visit.opens if order < NARROWEST_BELOW else visit.opens))


@inlined
def sort_pending(model: Model, state: State) -> None:
    """Sort the pending visits by a criterion that is drawn at random. Required visits always come first."""
    order = uniform(state) * (EARLIEST_BELOW if model.has_deadlines else NEAREST_BELOW)
    for index in range(state.control[0].pending_count):
        node = state.pending[index]
        visit = model.nodes[node]
        key = _sort_key(visit, order, uniform(state)) - REQUIRED_LEAD * visit.is_required
        at = index
        while at > 0 and state.sort_keys[at - 1] > key:
            state.sort_keys[at], state.pending[at] = state.sort_keys[at - 1], state.pending[at - 1]
            at -= 1
        state.sort_keys[at], state.pending[at] = key, node


@inlined
def open_route(model: Model, state: State, truck: int, hub: int) -> int:
    """Start a route for a `truck` type at `hub`, and return its slot. It must get a visit next."""
    slot = empty_slot(state)
    touch(model, state, slot)
    route = state.routes[slot]
    route.truck, route.start_hub, route.end_hub, route.gap = truck, hub, hub, head_of(model, slot)
    return slot


@kernel
def insert_pending(model: Model, state: State, give_up_above: float) -> bool:
    """Insert the pending visits in order. Return false as soon as the objective must end above `give_up_above`."""
    control = state.control[0]
    for index in range(control.pending_count):
        node = state.pending[index]
        if state.links[node].route != UNSERVED:
            continue
        if objective(state) > give_up_above:
            return False
        place = cheapest_insertion(model, state, node, insertion_limit(model, state, node, give_up_above))
        slot, link = place.slot, place.link
        if place.truck != NONE:
            slot = open_route(model, state, place.truck, place.hub)
            link = head_of(model, slot)
        if slot != NONE:
            touch(model, state, slot)
            insert_after(model, state, slot, link, node)
        elif not control.is_strict:
            return False
    return True


@inlined
def recreate(model: Model, state: State, threshold: float) -> bool:
    """Insert the pending visits, and return whether the objective is then at most `threshold`."""
    sort_pending(model, state)
    return insert_pending(model, state, give_up_level(model, state, threshold)) and objective(state) <= threshold
