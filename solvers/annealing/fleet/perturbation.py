"""Draws the moves between ruin and recreate, for the changes that inserting visits one by one rarely makes."""

from __future__ import annotations

from solvers.annealing.fleet.move_mix import MOST_MOVES, Move
from solvers.annealing.fleet.reassignment import (
    change_hub,
    change_truck,
    restore_balance,
    start_vehicle,
    swap_ends,
    swap_trucks,
)
from solvers.annealing.fleet.resequencing import add_reload, drop_reload, move_trip, reverse, swap_tails
from solvers.annealing.perturbation import partner_of
from solvers.annealing.random_numbers import HALF, random_below, uniform, with_probability
from solvers.annealing.state import State
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model

FURTHER_MOVE_PROBABILITY, FURTHER_MOVE_VISITS = 0.5, 10
"""How often another move follows on a day of up to so many visits. On a larger day it is rarer, in proportion."""


@kernel
def _make_move(model: Model, state: State, move: int, slot: int) -> None:
    """Make a move on the day in `slot`, which is `NONE` if the step has no such day."""
    other = NONE if slot == NONE else partner_of(state, slot)
    if move == Move.START_VEHICLE.value:
        # Round trips may all be too long for a balanced network, so two new vehicles may swap their ends.
        slot = other = NONE
        for _ in range(2 if model.balanced and with_probability(state, HALF) else 1):
            slot, other = start_vehicle(model, state, NONE if slot == NONE else state.routes[slot].truck), slot
        if not model.balanced or with_probability(state, HALF):
            return
        move = Move.SWAP_ENDS.value
    if slot == NONE:
        return
    if move == Move.CHANGE_TRUCK.value:
        change_truck(model, state, slot)
    elif move == Move.CHANGE_HUB.value:
        change_hub(model, state, slot)
    elif move == Move.REVERSE.value:
        reverse(model, state, slot)
    elif move == Move.ADD_RELOAD.value:
        add_reload(model, state, slot)
    elif move == Move.DROP_RELOAD.value:
        drop_reload(model, state, slot)
    elif move == Move.MOVE_TRIP.value:
        move_trip(model, state, slot, other)
    elif move == Move.SWAP_ENDS.value:
        swap_ends(model, state, slot, other)
    elif move == Move.SWAP_TAILS.value and other != NONE:
        swap_tails(model, state, slot, other)
    elif move == Move.SWAP_TRUCKS.value and other != NONE:
        swap_trucks(model, state, slot, other)


@inlined
def perturb(model: Model, state: State) -> None:
    """Maybe make a larger move on the ruined days, seldom several, and leave a balanced network in balance."""
    control, thresholds = state.control[0], state.arena.move_thresholds
    further = FURTHER_MOVE_PROBABILITY * min(1.0, FURTHER_MOVE_VISITS / control.member_count)
    for number in range(MOST_MOVES):
        draw, move = uniform(state), 0
        while move < thresholds.shape[0] and draw >= thresholds[move]:
            move += 1
        if move < thresholds.shape[0]:
            slot = state.touched[random_below(state, control.touched_count) if number else 0]
            is_usable = control.touched_count > 0 and state.routes[slot].size > 0
            _make_move(model, state, move, slot if is_usable else NONE)
        if not with_probability(state, further):
            break
    if model.balanced:
        restore_balance(model, state)
