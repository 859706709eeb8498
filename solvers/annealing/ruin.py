"""The first half of a step: remove short strings of visits from a few routes that pass one spot.

This is the string removal of Christiaens and Vanden Berghe (2020), "Slack induction by string removals".
"""

from __future__ import annotations

from solvers.annealing.random_numbers import HALF, random_below, uniform, with_probability
from solvers.annealing.refresh import refresh
from solvers.annealing.routes import remove_visit
from solvers.annealing.state import UNSERVED, State
from solvers.annealing.totals import update_totals
from solvers.annealing.undo_log import touch
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import NONE, Model

MEAN_REMOVED = 8
LONGEST_STRING = 10
LARGE_STEP_PROBABILITY, LARGE_STEP_FACTOR = 0.05, 3
SPLIT_STRING_PROBABILITY = 0.5
"""How often a segment in the middle of a string stays ("split string"). It is mostly all the rest of the route."""
SEGMENT_END_PROBABILITY = 0.02
UNSERVED_NEAR_SEED, UNSERVED_FROM_ANYWHERE = 8, 3
UNSERVED_SEED_PROBABILITY = 0.3


@inlined
def add_pending(state: State, node: int) -> None:
    """Add `node` to the visits that this step has to insert."""
    control = state.control[0]
    state.pending[control.pending_count] = node
    control.pending_count += 1


@inlined
def _remove_string(model: Model, state: State, node: int, longest: float) -> None:
    """Remove at most `longest` visits around `node`. Sometimes a segment in the middle of the string stays."""
    slot = state.links[node].route
    route = state.routes[slot]
    length = min(route.size, int(1 + uniform(state) * min(route.size, longest)))
    spared = 0
    if 1 < length < route.size and with_probability(state, SPLIT_STRING_PROBABILITY):
        spared = 1
        while length + spared < route.size and not with_probability(state, SEGMENT_END_PROBABILITY):
            spared += 1
    span = length + spared
    first, last = node, node
    before = random_below(state, span)
    for index in range(span - 1):
        at_start = state.links[first].previous >= model.nodes.shape[0]
        if state.links[last].next == NONE or (index < before and not at_start):
            first = state.links[first].previous
        else:
            last = state.links[last].next
    touch(model, state, slot)
    update_totals(state, slot, -1)
    route.gap = state.links[first].previous
    spared_from = 1 + random_below(state, length - 1)
    for index in range(span):
        following = state.links[first].next
        if not spared_from <= index < spared_from + spared:
            remove_visit(model, state, slot, first)
            add_pending(state, first)
        first = following
    refresh(model, state, slot)


@inlined
def _retry_if_unserved(state: State, node: int) -> None:
    if state.links[node].route != UNSERVED:
        return
    for index in range(state.control[0].pending_count):
        if state.pending[index] == node:
            return
    add_pending(state, node)


@kernel
def _retry_unserved(model: Model, state: State, seed: int) -> None:
    """Give unserved visits another try: those near the seed, and a few from anywhere."""
    control = state.control[0]
    _retry_if_unserved(state, seed)
    for rank in range(model.neighbours.shape[1]):
        if control.pending_count < UNSERVED_NEAR_SEED and with_probability(state, HALF):
            _retry_if_unserved(state, model.neighbours[seed, rank])
    for _ in range(UNSERVED_FROM_ANYWHERE):
        _retry_if_unserved(state, state.waiting[random_below(state, control.waiting_count)])


@inlined
def choose_seed(model: Model, state: State) -> int:
    """Return the random visit around which a step ruins. A strict chain also makes some unserved visits pending."""
    control = state.control[0]
    seed = state.members[random_below(state, control.member_count)]
    if control.is_strict and control.waiting_count > 0:
        if with_probability(state, UNSERVED_SEED_PROBABILITY):
            seed = state.waiting[random_below(state, control.waiting_count)]
        _retry_unserved(model, state, seed)
    return int(seed)


@kernel
def ruin(model: Model, state: State) -> None:
    """Remove strings from the routes nearest to a random seed visit, and make their visits pending."""
    control, totals = state.control[0], state.totals[0]
    seed = choose_seed(model, state)
    scale = LARGE_STEP_FACTOR if with_probability(state, LARGE_STEP_PROBABILITY) else 1
    longest = min(LONGEST_STRING * scale, (control.member_count - totals.unserved_visits) / max(1, totals.routes_used))
    # A step must be able to ruin three routes, or a full fleet could never trade visits.
    most_strings = max(3.0, 4 * scale * MEAN_REMOVED / (1 + max(longest, 4.0)) - 1)
    strings = int(1 + uniform(state) * most_strings)
    for rank in range(-1, model.neighbours.shape[1]):
        node = seed if rank < 0 else model.neighbours[seed, rank]
        slot = state.links[node].route
        if slot >= 0 and not state.routes[slot].is_touched:
            _remove_string(model, state, node, longest + 1)
            if control.touched_count >= strings:
                return
