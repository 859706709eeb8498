"""The moves between ruin and recreate, and how often each is made on a day that has a use for it."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from solvers.arrays.instance import Instance
from solvers.distances import Floats

MOST_MOVES = 3
"""The arena has room for so many moves in one step."""


class Move(IntEnum):
    """A move of `solvers.annealing.fleet.perturbation`."""

    START_VEHICLE = 0
    CHANGE_TRUCK = 1
    SWAP_TRUCKS = 2
    CHANGE_HUB = 3
    REVERSE = 4
    SWAP_TAILS = 5
    ADD_RELOAD = 6
    DROP_RELOAD = 7
    MOVE_TRIP = 8
    SWAP_ENDS = 9


PROBABILITIES = {
    Move.START_VEHICLE: 0.04,
    Move.CHANGE_TRUCK: 0.04,
    Move.SWAP_TRUCKS: 0.04,
    Move.CHANGE_HUB: 0.06,
    Move.REVERSE: 0.04,
    Move.SWAP_TAILS: 0.15,
    Move.ADD_RELOAD: 0.06,
    Move.DROP_RELOAD: 0.04,
    Move.MOVE_TRIP: 0.1,
    Move.SWAP_ENDS: 0.1,
}
"""The other steps make no move."""


def move_thresholds(instance: Instance) -> Floats:
    """Return the cumulative probabilities of the moves, in the order of `Move`. One that is of no use has none."""
    has_hubs, has_types = instance.hub_count > 1, len(instance.trucks) > 1
    applies = {
        Move.CHANGE_TRUCK: has_types,
        Move.SWAP_TRUCKS: has_types or has_hubs,
        Move.CHANGE_HUB: has_hubs,
        Move.SWAP_ENDS: has_hubs and not instance.fleet.returns_home.all() and instance.balanced,
    } | dict.fromkeys((Move.ADD_RELOAD, Move.DROP_RELOAD, Move.MOVE_TRIP), instance.has_reloads)
    return np.cumsum([PROBABILITIES[move] * applies.get(move, True) for move in Move])
