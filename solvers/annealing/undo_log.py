"""Undoing or keeping a step, and remembering the best solution. Only the routes that changed are copied."""

from __future__ import annotations

from solvers.annealing.state import UNSERVED, State, head_of
from solvers.annealing.totals import update_totals
from solvers.arrays.jit import inlined, kernel
from solvers.arrays.model import EPSILON, NONE, Model


@inlined
def begin_step(state: State) -> None:
    """Empty the undo log, and save the totals."""
    control = state.control[0]
    control.pending_count = control.touched_count = control.saved_count = 0
    state.saved_totals[0] = state.totals[0]


@inlined
def save_route(state: State, slot: int) -> None:
    """Save the record of a route that this step has not touched yet."""
    route, control = state.routes[slot], state.control[0]
    state.touched[control.touched_count] = slot
    state.saved_routes[control.touched_count] = route
    control.touched_count += 1
    route.is_touched = True


@inlined
def touch(model: Model, state: State, slot: int) -> None:
    """Save a route before its first change in this step."""
    route, control = state.routes[slot], state.control[0]
    if route.is_touched:
        return
    save_route(state, slot)
    number, count = head_of(model, slot), control.saved_count
    while number != NONE:
        state.saved_link_numbers[count] = number
        state.saved_links[count] = state.links[number]
        if model.has_limits:
            state.saved_timings[count] = state.timings[number]
        count += 1
        number = state.links[number].next
    control.saved_count = count


@inlined
def undo_step(model: Model, state: State) -> None:
    """Restore the routes and totals that `begin_step` found."""
    control = state.control[0]
    for index in range(control.pending_count):
        state.links[state.pending[index]].route = UNSERVED
    for index in range(control.saved_count):
        state.links[state.saved_link_numbers[index]] = state.saved_links[index]
        if model.has_limits:
            state.timings[state.saved_link_numbers[index]] = state.saved_timings[index]
    for index in range(control.touched_count):
        slot = state.touched[index]
        update_totals(state, slot, -1)
        state.routes[slot] = state.saved_routes[index]
        update_totals(state, slot, 1)
    state.totals[0] = state.saved_totals[0]


@inlined
def breaks_a_rule(state: State) -> bool:
    """Return whether the current solution breaks a limit of load, time, range or stock, or is out of balance."""
    totals = state.totals[0]
    return bool(totals.overloaded_routes + totals.violating_routes + totals.overdrawn_hubs + totals.surplus_trucks > 0)


@kernel
def keep_step(model: Model, state: State) -> None:
    """Accept the step, and remember the solution if it keeps every rule and is the best so far."""
    if accept_step(state):
        _copy_to_best(model, state)


@inlined
def accept_step(state: State) -> bool:
    """Accept the step. If the solution is now the best that keeps every rule, note its cost and return true."""
    control, totals = state.control[0], state.totals[0]
    for index in range(control.touched_count):
        route = state.routes[state.touched[index]]
        route.is_touched = route.is_pooled = False
        if not route.differs_from_best:
            route.differs_from_best = True
            state.changed[control.changed_count] = state.touched[index]
            control.changed_count += 1
    if breaks_a_rule(state) or totals.unserved > control.best_unserved + EPSILON:
        return False
    cost = totals.route_cost - totals.holding_saved
    if totals.unserved < control.best_unserved - EPSILON or cost < control.best_cost - 1e-9:
        control.best_cost, control.best_unserved = cost, totals.unserved
        return True
    return False


@inlined
def _copy_to_best(model: Model, state: State) -> None:
    control = state.control[0]
    for index in range(control.changed_count):
        slot = state.changed[index]
        state.routes[slot].differs_from_best = False
        state.best_routes[slot] = state.routes[slot]
        number = head_of(model, slot)
        while number != NONE:
            state.best_next[number] = state.links[number].next
            number = state.links[number].next
    control.changed_count = 0
