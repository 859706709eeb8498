"""Moves between ruin and recreate, for the changes that inserting visits one by one rarely makes."""

from __future__ import annotations

import numpy as np

from solvers.annealing.balance import refill_one_way_routes, restore_balance, swap_ends
from solvers.annealing.random_numbers import HALF, random_below, uniform, with_probability
from solvers.annealing.reassignment import change_hub_or_truck, start_new_route, start_one_way, swap_hubs_or_trucks
from solvers.annealing.state import State
from solvers.annealing.two_opt import two_opt, two_opt_star
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model

NEW_ROUTE_BELOW, CHANGE_BELOW, REVERSE_BELOW, CROSS_BELOW, SWAP_BELOW = 0.08, 0.18, 0.26, 0.7, 0.76
"""Cumulative probabilities of the moves. A draw above the last makes no move."""
END_SWAP_PROBABILITY, FURTHER_MOVE_PROBABILITY = 0.15, 0.2


@inlined
def partner_of(state: State, slot: int) -> int:
    """Return another route, preferably one of this step, or `NONE` if the draw finds none."""
    other = state.touched[random_below(state, state.control[0].touched_count)]
    if other == slot:
        other = random_below(state, state.routes.shape[0])
    return int(other) if other != slot and state.routes[other].size > 0 else NONE


@kernel
def _make_random_move(model: Model, state: State, slot: int) -> None:
    control, draw = state.control[0], uniform(state)
    if draw < NEW_ROUTE_BELOW and control.pending_count > 0:
        slot = start_new_route(model, state, np.int64(NONE))
        if model.balanced and slot != NONE and with_probability(state, HALF):
            start_one_way(model, state, slot)
    elif control.touched_count == 0 or state.routes[slot].size == 0:
        return
    elif model.balanced and with_probability(state, END_SWAP_PROBABILITY):
        swap_ends(model, state, slot, partner_of(state, slot) if with_probability(state, HALF) else NONE)
    elif draw < CHANGE_BELOW:
        change_hub_or_truck(model, state, slot)
    elif draw < REVERSE_BELOW:
        two_opt(model, state, slot)
    elif draw < SWAP_BELOW:
        other = partner_of(state, slot)
        has_nothing_to_swap = model.hub_count == 1 and model.trucks.shape[0] == 1
        if other != NONE and (draw < CROSS_BELOW or has_nothing_to_swap):
            two_opt_star(model, state, slot, other)
        elif other != NONE:
            swap_hubs_or_trucks(model, state, slot, other)


@kernel
def perturb(model: Model, state: State) -> None:
    """Make at most one larger move on the ruined routes. A balanced network may get several, to change a circuit."""
    if model.balanced:
        refill_one_way_routes(model, state)
    _make_random_move(model, state, state.touched[0])
    if model.balanced:
        while with_probability(state, FURTHER_MOVE_PROBABILITY):
            _make_random_move(model, state, state.touched[random_below(state, state.control[0].touched_count)])
        restore_balance(model, state)
