"""The compiled loops that Python calls: set a chain up, and let it take steps."""

from __future__ import annotations

import numpy as np

from solvers.annealing.penalties import is_time_to_recount, recount, update_penalties
from solvers.annealing.perturbation import perturb
from solvers.annealing.recreate import draw_threshold, insert_pending, recreate
from solvers.annealing.route_pool import Pool, collect_routes
from solvers.annealing.routes import forwards, rewrite
from solvers.annealing.ruin import add_pending, ruin
from solvers.annealing.state import State
from solvers.annealing.undo_log import begin_step, breaks_a_rule, keep_step, touch, undo_step
from solvers.arrays.jit import entry_point, inlined
from solvers.arrays.model import Model
from solvers.arrays.route_list import RouteList
from solvers.distances import Indices


@entry_point
def load_routes(model: Model, state: State, listed: RouteList) -> None:
    """Put the routes of `listed` into a state that has been emptied."""
    begin_step(state)
    for slot in range(listed.routes.shape[0]):
        given = listed.routes[slot]
        touch(model, state, slot)
        route = state.routes[slot]
        route.truck, route.start_hub, route.end_hub = given.truck, given.start_hub, given.end_hub
        for index in range(given.size):
            state.scratch[index] = listed.stops[given.offset + index]
        rewrite(model, state, slot, forwards(0, given.size), forwards(0, 0))
    recount(model, state)
    keep_step(model, state)


@entry_point
def insert_visits(model: Model, state: State, nodes: Indices) -> None:
    """Insert the unserved visits `nodes` in that order. A strict chain leaves out any that fit nowhere."""
    recount(model, state)
    for node in nodes:
        begin_step(state)
        add_pending(state, node)
        insert_pending(model, state, np.inf)
        if state.control[0].is_strict and breaks_a_rule(state):
            undo_step(model, state)
        else:
            keep_step(model, state)


@inlined
def _step(model: Model, state: State) -> None:
    control = state.control[0]
    threshold = draw_threshold(state)
    begin_step(state)
    ruin(model, state)
    perturb(model, state)
    if recreate(model, state, threshold) and not (control.is_strict and breaks_a_rule(state)):
        keep_step(model, state)
    else:
        undo_step(model, state)


@entry_point
def take_steps(model: Model, state: State, pool: Pool, steps: int, collects: bool) -> None:
    """Take `steps` annealing steps. At intervals, update the penalties and, if `collects`, add the routes to `pool`."""
    for _ in range(steps):
        _step(model, state)
        if is_time_to_recount(state):
            if not state.control[0].is_strict:
                update_penalties(state)
            recount(model, state)
            if collects:
                collect_routes(model, state, pool)
