"""The compiled loop. A step regroups two routes, moves routes to other hubs, or changes a few loads."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from solvers.annealing.random_numbers import HALF, random_below, uniform, with_probability
from solvers.arrays.jit import entry_point, inlined, kernel
from solvers.arrays.model import NONE, UNDRIVABLE
from solvers.weeks.annealing.chain_arrays import Chain, Listing
from solvers.weeks.annealing.changes import keep, try_columns, try_loads
from solvers.weeks.annealing.min_cost_flow import rebalance

LOAD_MOVES, HUB_MOVES = 0.3, 0.15
"""Their shares of all steps. The others regroup two routes."""
SWAPS, MIXES = 0.45, 0.25
"""The shares of regroupings that swap two visits, and that share out both routes at random. The others move one."""
ADDS, REMOVES, SHIFTS = 0.15, 0.1, 0.4
"""The shares of load moves that add one, remove one, and shift one. The others trade two for one, or one for two."""
KEEPS_PLACE = 0.7
"""How likely a regrouped route keeps its hub and truck type."""
HUB_NOISE = 0.8
"""A route that looks for another hub may take one that is dearer by up to this share."""
PARTNER_TRIES = 20
NOTHING: Any = np.int64(NONE)
"""For passing to a kernel. With `NONE`, Numba would compile that kernel a second time, for the literal."""


@kernel
def _pick(listing: Listing, chain: Chain, group: int, place: int, other_than: int) -> int:
    """Return a column of `group`: the cheapest at `place` if there is one, and else a cheap one at random."""
    best, lowest = NONE, math.inf
    for number in range(listing.group_starts[group], listing.group_starts[group + 1]):
        column = listing.columns[number]
        cost = column.cost - UNDRIVABLE if column.place == place else column.cost * (1 + HUB_NOISE * uniform(chain))
        if cost < lowest and number != other_than:
            best, lowest = number, cost
    return best


@inlined
def _group_of(listing: Listing, key: int) -> int:
    low, high = 0, listing.group_keys.shape[0] - 1
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if listing.group_keys[middle] < key else (low, middle)
    return low if listing.group_keys[low] == key else NONE


@inlined
def _regroup(listing: Listing, chain: Chain, visit: int, allowance: float) -> None:
    """Move `visit` to the route of a neighbour or to a new one, and perhaps other visits both ways with it."""
    neighbour = listing.neighbours[visit, int(uniform(chain) ** 2 * listing.neighbours.shape[1])]
    one, other = chain.visits[visit].column, chain.visits[neighbour].column
    other = NONE if other == one else other
    moved, mode = chain.visits[visit].key, uniform(chain)
    if other != NONE and mode < SWAPS:
        moved -= chain.visits[neighbour].key
    elif mode < SWAPS + MIXES:
        for number, sign in ((one, 1), (other, -1)):
            if number != NONE:
                for place in range(listing.columns[number].first_visit, listing.columns[number].end_visit):
                    if listing.members[place] != visit and with_probability(chain, HALF):
                        moved += sign * chain.visits[listing.members[place]].key
    keys = listing.columns[one].key - moved, moved + (0 if other == NONE else listing.columns[other].key)
    groups = (NONE if keys[0] == 0 else _group_of(listing, keys[0]), _group_of(listing, keys[1]))
    if (groups[0] == NONE and keys[0] != 0) or groups[1] == NONE:
        return
    first_place = listing.columns[one].place if with_probability(chain, KEEPS_PLACE) else NONE
    second_place = (
        listing.columns[one if other == NONE else other].place if with_probability(chain, KEEPS_PLACE) else NONE
    )
    first = NONE if groups[0] == NONE else _pick(listing, chain, groups[0], first_place, NOTHING)
    second = _pick(listing, chain, groups[1], second_place, NOTHING)
    try_columns(listing, chain, (one, other), (first, second), allowance)


@inlined
def _rehome(listing: Listing, chain: Chain, visit: int, allowance: float) -> None:
    """Drive the route of `visit` from another hub. One from that hub, on any day, may take its place."""
    one = chain.visits[visit].column
    first = _pick(listing, chain, listing.columns[one].group, NOTHING, one)
    if first == NONE:
        return
    other = second = NOTHING
    if with_probability(chain, HALF):
        for _ in range(PARTNER_TRIES):
            number = chain.visits[listing.served[random_below(chain, listing.served.shape[0])]].column
            if number != one and listing.columns[number].place == listing.columns[first].place:
                second = _pick(listing, chain, listing.columns[number].group, listing.columns[one].place, number)
                other = NONE if second == NONE else number
                break
    try_columns(listing, chain, (one, other), (first, second), allowance)


@inlined
def _change_loads(listing: Listing, chain: Chain, allowance: float) -> None:
    """Take away up to two loads, and add up to two that are related to them."""
    departures, count = chain.departures, chain.departures.shape[0]
    seed, mode, width = random_below(chain, count), uniform(chain), listing.related.shape[1]
    if mode >= ADDS:
        for _ in range(count):
            if departures[seed].loads > 0:
                break
            seed = random_below(chain, count)
    related = listing.related[seed, int(uniform(chain) ** 2 * width)]
    third = listing.related[related, int(uniform(chain) ** 2 * width)]
    if mode < ADDS:
        changes = 1, 0, 0
    elif mode < ADDS + REMOVES:
        changes = -1, 0, 0
    elif mode < ADDS + REMOVES + SHIFTS:
        changes = -1, 1, 0
    else:
        changes = -1, 1, -1 if departures[third].loads > 0 else 1
    try_loads(chain, (seed, related, third), changes, allowance)


@entry_point
def take_steps(listing: Listing, chain: Chain, steps: int) -> None:
    """Find the flow for the excesses that the chain has been given, and take so many `steps`."""
    rebalance(chain.flow, math.inf)
    keep(chain)
    for _ in range(steps):
        allowance, move = -chain.totals[0].temperature * math.log(1 - uniform(chain)), uniform(chain)
        visit = listing.served[random_below(chain, listing.served.shape[0])]
        if move < LOAD_MOVES and chain.departures.shape[0]:
            _change_loads(listing, chain, allowance)
        elif move < LOAD_MOVES + HUB_MOVES:
            _rehome(listing, chain, visit, allowance)
        else:
            _regroup(listing, chain, visit, allowance)
